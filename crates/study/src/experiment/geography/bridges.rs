//! Gives width to a line of samples that leads through missing ones.
//!
//! A cell is open if its four samples have values, so such a line would have no width and be closed.
//! Where it joins open cells it becomes as wide as its pixels. A dead end stays closed.

use geometry::angles::Turn;

/// The coordinates along x and y, and the values of each frame.
pub(super) type Samples = ([Vec<f64>; 2], Vec<f64>);

/// Adds lines halfway to the neighbours of each bridge, and changes no value elsewhere.
pub(super) fn widened(mut samples: Samples, turn: Option<Turn>) -> Samples {
    let counts = |[xs, ys]: &[Vec<f64>; 2]| [xs.len(), ys.len()];
    let [columns, rows] = counts(&samples.0);
    if columns == 0 || rows == 0 || !samples.1.iter().any(|value| value.is_nan()) {
        return samples;
    }
    let mut marks: Vec<Mark> =
        samples.1.chunks(columns * rows).flat_map(|frame| bridges(frame, columns)).collect();
    for axis in 0..2 {
        let stride = if axis == 0 { 1 } else { samples.0[0].len() };
        (samples, marks) = with_midlines(samples, marks, axis, stride, turn);
    }
    samples
}

/// Whether a sample is to be widened along x, and along y.
type Mark = [bool; 2];

/// Those of one frame.
fn bridges(frame: &[f64], columns: usize) -> Vec<Mark> {
    let has = |node: usize| frame.get(node).is_some_and(|value| !value.is_nan());
    let is_open = |cell: usize| {
        cell % columns + 1 < columns
            && [0, 1, columns, columns + 1].iter().all(|corner| has(cell + corner))
    };
    let is_open_before = |node: usize, back: usize| node.checked_sub(back).is_some_and(is_open);
    let steps = [1, columns];
    // Whether a bridge leads from each sample to the next along x, and along y.
    let is_link = |node: usize, axis: usize| {
        has(node)
            && has(node + steps[axis])
            && (axis == 1 || node % columns + 1 < columns)
            && !is_open(node)
            && !is_open_before(node, steps[1 - axis])
    };
    let mut links: Vec<Mark> =
        (0..frame.len()).map(|node| [is_link(node, 0), is_link(node, 1)]).collect();
    let ends = |node: usize| {
        let before = (0..2).filter_map(move |axis| Some((node.checked_sub(steps[axis])?, axis)));
        before.chain([(node, 0), (node, 1)])
    };
    for start in 0..frame.len() {
        let mut node = start;
        while has(node) {
            let mut own = ends(node).filter(|&(from, axis)| links[from][axis]);
            let (Some((from, axis)), None) = (own.next(), own.next()) else { break };
            if [0, 1, columns, columns + 1].iter().any(|&back| is_open_before(node, back)) {
                break;
            }
            links[from][axis] = false;
            node = if from == node { node + steps[axis] } else { from };
        }
    }
    let across =
        |node: usize, axis: usize| ends(node).any(|(from, own)| own != axis && links[from][own]);
    (0..frame.len()).map(|node| [across(node, 0), across(node, 1)]).collect()
}

/// Neighbours along `axis` are `stride` apart.
fn with_midlines(
    (mut axes, values): Samples,
    marks: Vec<Mark>,
    axis: usize,
    stride: usize,
    turn: Option<Turn>,
) -> (Samples, Vec<Mark>) {
    let count = axes[axis].len();
    let mut is_split = vec![false; count];
    for node in (0..marks.len()).filter(|&node| marks[node][axis]) {
        let line = node / stride % count;
        is_split[line.saturating_sub(1)..=line].fill(true);
    }
    is_split[count - 1] = false;
    if !is_split.contains(&true) {
        return ((axes, values), marks);
    }
    let mean = |ends: [f64; 2]| ends[0].midpoint(ends[1]);
    let between = |ends: [usize; 2]| match ends.map(|end| values[end].is_nan()) {
        [false, false] => {
            let own = ends.map(|end| values[end]);
            let mark = [0, 1].map(|axis| marks[ends[0]][axis] && marks[ends[1]][axis]);
            (turn.map_or_else(|| mean(own), |turn| turn.mixed(own, mean)), mark)
        }
        _ => (ends.into_iter().find(|&end| marks[end][axis]))
            .map_or((f64::NAN, [false; 2]), |end| (values[end], marks[end])),
    };
    let (mut new_values, mut new_marks) = (Vec::new(), Vec::new());
    for first in (0..values.len()).step_by(stride) {
        new_values.extend(&values[first..][..stride]);
        new_marks.extend(&marks[first..][..stride]);
        if is_split[first / stride % count] {
            for (value, mark) in (first..first + stride).map(|node| between([node, node + stride]))
            {
                new_values.push(value);
                new_marks.push(mark);
            }
        }
    }
    let nodes = &axes[axis];
    let lines = |line: usize| {
        std::iter::once(nodes[line])
            .chain(is_split[line].then(|| mean([nodes[line], nodes[line + 1]])))
    };
    axes[axis] = (0..count).flat_map(lines).collect();
    ((axes, new_values), new_marks)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(rows: &[&str]) -> Samples {
        let line = |count: usize| (0..count).map(|index| index as f64).collect();
        let values = rows.concat().chars().map(|c| if c == '#' { f64::NAN } else { 1.0 }).collect();
        ([line(rows[0].len()), line(rows.len())], values)
    }

    #[test]
    fn a_bridge_is_widened_and_a_dead_end_is_not() {
        let ([xs, ys], values) =
            widened(drawn(&["..###..", ".......", "..###..", "....#..", "..###.."]), None);
        assert_eq!((xs.len(), &ys[..]), (7, &[0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0][..]));
        let open: Vec<bool> =
            values.chunks(7).map(|row| row.iter().all(|value| *value == 1.0)).collect();
        assert_eq!(open, [false, true, true, true, false, false, false]);
    }
}
