//! The radius against a swept value, a line for each series.

use geometry::plane::{Vec2, vec2};
use rustc_hash::FxHashMap;
use solve::Estimate;
use study::experiment::{Figure, Panel, Series, Variable, sorted_by};

use super::drawing::{ALERT, DISTINCT, Key, MUTED, Mark, Plot, Ramp, Stroke, Symbol};
use super::sweep::{self, Sweep, is_inexact};

/// With more cases than this in a series, or in all, marks would only thicken the lines.
const MOST_MARKED_IN_SERIES: usize = 50;
const MOST_MARKED: usize = 400;

/// Shorter error bars, in pixels, would hide behind their marks.
const SHORTEST_BAR: f64 = 2.0;
const MOST_BARS: usize = 500;

const FAILED: Mark = Mark::new(Symbol::Cross, ALERT, 3.5);

/// A case, in positions along the axes.
struct Sample {
    /// A failed case sits just above the frame.
    point: Vec2,
    /// The ends of its error bar, or `None` if it failed.
    bar: Option<[f64; 2]>,
    inexact: bool,
}

pub(super) fn draw(
    sweep: Sweep,
    figure: &Figure,
    along: Variable,
    panels: &[Panel],
) -> Result<String, String> {
    let cases = figure.kind.cases();
    let solved = sweep.solved(&cases)?;
    let x = sweep.axis(along, &cases).padded(0.04);
    let shown = solved.iter().flat_map(|covering| bar_ends(sweep.value(covering)));
    let y = sweep::radius_axis(sweep, &solved, shown).padded(0.08);
    let floor = y.range[0] + 0.03 * y.span();
    let sample = |&case: &usize| {
        let covering = sweep.covering(case);
        let height =
            covering.map_or(floor, |covering| y.scale.position(sweep.value(covering).value));
        Sample {
            point: vec2(x.scale.position(sweep.number(case, along)), height),
            bar: covering
                .map(|covering| bar_ends(sweep.value(covering)).map(|end| y.scale.position(end))),
            inexact: covering.is_some_and(is_inexact),
        }
    };
    let samples =
        |series: &Series| sorted_by(series.cases.iter().map(sample).collect(), |own| own.point.x);
    let lines: Vec<Vec<Vec<Sample>>> =
        panels.iter().map(|panel| panel.series.iter().map(samples).collect()).collect();
    let marked = lines.iter().all(|lines| {
        lines.iter().map(Vec::len).sum::<usize>() <= MOST_MARKED
            && lines.iter().all(|line| line.len() <= MOST_MARKED_IN_SERIES)
    });
    let (labels, looks) = looks(panels);

    let headings: Vec<&str> = panels.iter().map(|panel| panel.label.as_str()).collect();
    sweep.graph(figure, [x, y], None).render_panels(&headings, |panel, plot| {
        let (lines, mut marks) = (&lines[panel], Vec::new());
        for (line, &look) in lines.iter().zip(&looks[panel]) {
            marks.extend(draw_series(plot, line, style(look, labels.len()), marked));
        }
        let has_bars = draw_error_bars(plot, lines);
        plot.scatter(marks);
        let failures = lines.iter().flatten().filter(|sample| sample.bar.is_none());
        plot.scatter(failures.map(|sample| (sample.point, FAILED)).collect());

        if labels.len() > 1 {
            for index in sweep::named(labels.len(), &mut plot.legend) {
                let (stroke, mark) = style(index, labels.len());
                let key = if marked { Key::MarkedLine(stroke, mark) } else { Key::Line(stroke) };
                plot.legend.add(key, labels[index]);
            }
        }
        let keys = [FAILED, Mark::new(Symbol::Disk, MUTED, 3.5).hollow(true)];
        plot.legend.add_marks(keys, sweep.troubles(&cases));
        if has_bars {
            plot.legend.note(format!(
                "Bars show the estimated error of the {}.",
                sweep.quantity.in_words()
            ));
        }
    })
}

/// The entries of the legend, and that of each series. Series with one label look alike in all panels.
fn looks(panels: &[Panel]) -> (Vec<&str>, Vec<Vec<usize>>) {
    let (mut labels, mut known) = (Vec::new(), FxHashMap::default());
    let mut looks = vec![Vec::new(); panels.len()];
    for (panel, own) in panels.iter().zip(&mut looks) {
        for Series { label, .. } in &panel.series {
            own.push(*known.entry(label).or_insert_with(|| {
                labels.push(label.as_str());
                labels.len() - 1
            }));
        }
    }
    (labels, looks)
}

/// The ends of an error bar. It stops short of zero, which a logarithmic axis does not have.
fn bar_ends(Estimate { value, error, .. }: Estimate) -> [f64; 2] {
    [(value - error).max(0.1 * value), value + error]
}

pub(super) fn style(index: usize, count: usize) -> (Stroke, Mark) {
    if count <= DISTINCT.len() {
        let colour = DISTINCT[index];
        return (Stroke::solid(colour, 1.6), Mark::new(Symbol::DISTINCT[index], colour, 3.4));
    }
    // The ramp's pale end is left out, since thin lines vanish there.
    let skipped = count.div_ceil(8);
    let colour = Ramp::VIRIDIS.pick(index + skipped, count + skipped);
    (Stroke::solid(colour, 1.1), Mark::new(Symbol::Disk, colour, 2.2))
}

/// Draws the line, broken at failed cases, and returns the marks that go on it.
fn draw_series(
    plot: &mut Plot,
    samples: &[Sample],
    (stroke, mark): (Stroke, Mark),
    marked: bool,
) -> Vec<(Vec2, Mark)> {
    let mut marks = Vec::new();
    for run in samples.split(|sample| sample.bar.is_none()) {
        plot.line(&run.iter().map(|sample| sample.point).collect::<Vec<_>>(), stroke);
        let shown = run.iter().filter(|sample| marked || sample.inexact || run.len() == 1);
        marks.extend(shown.map(|sample| (sample.point, mark.hollow(sample.inexact))));
    }
    marks
}

/// Returns whether any was long enough to show. Of very many, an even sample is drawn.
fn draw_error_bars(plot: &mut Plot, lines: &[Vec<Sample>]) -> bool {
    let bar = |own: &Sample| Some(own.bar?.map(|y| plot.pixel(vec2(own.point.x, y))));
    let mut bars: Vec<[Vec2; 2]> = lines.iter().flatten().filter_map(bar).collect();
    bars.retain(|[low, high]| low.y - high.y >= 2.0 * SHORTEST_BAR);
    let cap = vec2(2.5, 0.0);
    for &[low, high] in bars.iter().step_by(bars.len().div_ceil(MOST_BARS).max(1)) {
        let path = [low - cap, low + cap, low, high, high - cap, high + cap];
        plot.canvas.line(&path, Stroke::solid(MUTED, 0.7));
    }
    !bars.is_empty()
}
