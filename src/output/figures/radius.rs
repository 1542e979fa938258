//! The radius against a swept value, a line for each series.

use super::axis::{Axis, Scale};
use super::canvas::{Mark, Shape, Stroke};
use super::chart::{Aspect, Chart, Plot};
use super::legend::Key;
use super::palette::{ALERT, DISTINCT, MUTED, Ramp};
use super::sweep::{self, RADIUS_LABEL, Sweep, is_inexact};
use crate::experiment::{Series, Variable};
use crate::geometry::{Vec2, vec2};
use crate::problem::Covering;

/// With more cases than this in a series, or in all, marks would only thicken the lines.
const MOST_MARKED_IN_SERIES: usize = 50;
const MOST_MARKED: usize = 400;

/// Shorter error bars, in pixels, would hide behind their marks.
const SHORTEST_BAR: f64 = 2.0;
const MOST_BARS: usize = 500;

const FAILED: Mark = Mark::new(Shape::Cross, ALERT, 3.5);

/// A case at its position along the axis. A failed one has no covering.
type Sample<'a> = (f64, Option<&'a Covering>);

pub(super) fn draw(
    sweep: Sweep,
    title: &str,
    along: Variable,
    series: &[Series],
) -> Result<String, String> {
    let cases = sweep::cases_of(series);
    let solved = sweep.solved(&cases)?;
    let x = sweep.axis(along, &cases).padded(0.04);
    let range = sweep::radius_range(&solved, solved.iter().flat_map(|covering| bar_ends(covering)));
    let y = Axis::new(RADIUS_LABEL, Scale::Linear, range).padded(0.08);
    let floor = y.range[0] + 0.03 * y.span();
    let samples = |series: &Series| {
        let sample = |&case| (x.scale.position(sweep.number(case, along)), sweep.covering(case));
        let mut samples: Vec<Sample> = series.cases.iter().map(sample).collect();
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        samples
    };
    let lines: Vec<Vec<Sample>> = series.iter().map(samples).collect();
    let marked =
        cases.len() <= MOST_MARKED && lines.iter().all(|line| line.len() <= MOST_MARKED_IN_SERIES);

    let subtitle = sweep.common(&cases);
    Chart { title, subtitle, x, y, aspect: Aspect::Free, colours: None }.render(|plot| {
        let mut marks = Vec::new();
        for (index, line) in lines.iter().enumerate() {
            marks.extend(draw_series(plot, line, style(index, lines.len()), marked));
        }
        let has_bars = draw_error_bars(plot, &lines);
        plot.scatter(&marks);
        let failures = lines.iter().flatten().filter(|sample| sample.1.is_none());
        plot.scatter(&failures.map(|sample| (vec2(sample.0, floor), FAILED)).collect::<Vec<_>>());

        if series.len() > 1 {
            for index in sweep::named(series.len(), &mut plot.legend) {
                let (stroke, mark) = style(index, series.len());
                let key = if marked { Key::MarkedLine(stroke, mark) } else { Key::Line(stroke) };
                plot.legend.add(key, &series[index].label);
            }
        }
        let keys = [FAILED, Mark::new(Shape::Disk, MUTED, 3.5).hollow(true)];
        plot.legend.add_marks(keys, sweep.troubles(&cases));
        if has_bars {
            plot.legend.note("Bars show the estimated error of the radius.");
        }
    })
}

/// The ends of an error bar. It is cut at the size of the radius, so as not to flatten the rest.
fn bar_ends(covering: &Covering) -> [f64; 2] {
    let error = covering.radius_error.min(covering.radius);
    [covering.radius - error, covering.radius + error]
}

fn style(index: usize, count: usize) -> (Stroke, Mark) {
    if count <= DISTINCT.len() {
        let colour = DISTINCT[index];
        return (Stroke::solid(colour, 1.6), Mark::new(Shape::DISTINCT[index], colour, 3.4));
    }
    // The ramp's pale end is left out, since thin lines vanish there.
    let skipped = count.div_ceil(8);
    let colour = Ramp::VIRIDIS.pick(index + skipped, count + skipped);
    (Stroke::solid(colour, 1.1), Mark::new(Shape::Disk, colour, 2.2))
}

/// Draws the line, broken at failed cases, and returns the marks that go on it.
fn draw_series(
    plot: &mut Plot,
    samples: &[Sample],
    (stroke, mark): (Stroke, Mark),
    marked: bool,
) -> Vec<(Vec2, Mark)> {
    let mut marks = Vec::new();
    for run in samples.split(|sample| sample.1.is_none()) {
        let solved = run.iter().filter_map(|&(x, covering)| Some((x, covering?)));
        let points: Vec<Vec2> =
            solved.clone().map(|(x, covering)| vec2(x, covering.radius)).collect();
        plot.line(&points, stroke);
        for (&point, (_, covering)) in points.iter().zip(solved) {
            if marked || is_inexact(covering) || run.len() == 1 {
                marks.push((point, mark.hollow(is_inexact(covering))));
            }
        }
    }
    marks
}

/// Returns whether any was long enough to show. Of very many, an even sample is drawn.
fn draw_error_bars(plot: &mut Plot, lines: &[Vec<Sample>]) -> bool {
    let bars: Vec<[Vec2; 2]> = lines
        .iter()
        .flatten()
        .filter_map(|&(x, covering)| Some(bar_ends(covering?).map(|y| plot.pixel(vec2(x, y)))))
        .filter(|[low, high]| low.y - high.y >= 2.0 * SHORTEST_BAR)
        .collect();
    let cap = vec2(2.5, 0.0);
    for &[low, high] in bars.iter().step_by(bars.len().div_ceil(MOST_BARS).max(1)) {
        let path = [low - cap, low + cap, low, high, high - cap, high + cap];
        plot.canvas.line(&path, Stroke::solid(MUTED, 0.7));
    }
    !bars.is_empty()
}
