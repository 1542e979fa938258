//! The radius over two swept values, a cell for each case.

use geometry::plane::{Rect, vec2};
use study::experiment::{Figure, Panel, Variable, sort};

use super::drawing::{ALERT, Axis, ColourScale, FAINT, INK, Mark, Symbol};
use super::sweep::{self, Sweep, is_inexact};
use crate::maps::{Curve, boxed};

/// Cells overlap by this fraction of the plot, a quarter pixel, or seams show in print.
const OVERLAP: f64 = 5e-4;

/// One swept value: its axis, cut into a strip for each of its values.
struct Strips {
    axis: Axis,
    /// The strip of each case, in the order of the figure's cases.
    of_case: Vec<usize>,
    /// Halfway between neighbouring values.
    edges: Vec<f64>,
}

impl Strips {
    fn new(sweep: Sweep, variable: Variable, cases: &[usize]) -> Self {
        let axis = sweep.axis(variable, cases);
        let positions: Vec<f64> =
            cases.iter().map(|&case| axis.scale.position(sweep.number(case, variable))).collect();
        let mut distinct = positions.clone();
        sort(&mut distinct);
        distinct.dedup();
        let inner: Vec<f64> = distinct.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
        let range = match (inner.first(), inner.last()) {
            (Some(first), Some(last)) => [2.0 * axis.range[0] - first, 2.0 * axis.range[1] - last],
            _ => axis.range,
        };
        let strip = |at: &f64| distinct.partition_point(|other| other < at);
        Self {
            of_case: positions.iter().map(strip).collect(),
            edges: [&range[..1], &inner, &range[1..]].concat(),
            axis: Axis { range, ..axis },
        }
    }
}

pub(super) fn draw(
    sweep: Sweep,
    figure: &Figure,
    variables: [Variable; 2],
    panels: &[Panel],
) -> Result<String, String> {
    let cases = &figure.kind.cases();
    let solved = sweep.solved(cases)?;
    let radii = solved.iter().map(|covering| sweep.value(covering).value);
    let colours = ColourScale::continuous(sweep::radius_axis(sweep, &solved, radii));
    let [x, y] = variables.map(|variable| Strips::new(sweep, variable, cases));
    let overlap = vec2(x.axis.span(), y.axis.span()) * OVERLAP;
    let area = |row: usize, first: usize, last: usize| Rect {
        min: vec2(x.edges[first], y.edges[row]) - overlap,
        max: vec2(x.edges[last + 1], y.edges[row + 1]) + overlap,
    };
    // Failed cases get a band of their own, after the scale's.
    let band = |case: usize| {
        sweep
            .covering(case)
            .map_or(colours.bands(), |covering| colours.band_of(sweep.value(covering).value))
    };

    let headings: Vec<&str> = panels.iter().map(|panel| panel.label.as_str()).collect();
    let chart = sweep.graph(figure, [x.axis.clone(), y.axis.clone()], Some(&colours));
    chart.render_panels(&headings, |panel, plot| {
        let first = panels[..panel].iter().flat_map(Panel::cases).count();
        let own = || (first..).zip(panels[panel].cases());
        let mut cells: Vec<(usize, usize, usize)> =
            own().map(|(k, case)| (y.of_case[k], x.of_case[k], band(case))).collect();
        cells.sort_unstable();
        let mut areas: Vec<Vec<Curve>> = vec![Vec::new(); colours.bands() + 1];
        for run in cells.chunk_by(|a, b| (a.0, a.1 + 1, a.2) == *b) {
            let (row, first, band) = run[0];
            areas[band].push(boxed(area(row, first, first + run.len() - 1)));
        }
        plot.canvas.begin_group(r#"shape-rendering="crispEdges""#);
        for (band, rings) in areas.iter().enumerate() {
            plot.fill(rings, if band < colours.bands() { colours.colour(band) } else { FAINT });
        }
        plot.canvas.end_group();

        let cell = (plot.frame.size().x / x.edges.len() as f64)
            .min(plot.frame.size().y / y.edges.len() as f64);
        let marks = |size: f64| {
            [Mark::new(Symbol::Cross, ALERT, size), Mark::new(Symbol::Disk, INK, size).hollow(true)]
        };
        let [failed, inexact] = marks((cell / 4.0).clamp(1.0, 4.0));
        let flag = |(k, case): (usize, usize)| {
            let mark = match sweep.covering(case) {
                None => failed,
                Some(covering) => is_inexact(covering).then_some(inexact)?,
            };
            Some((area(y.of_case[k], x.of_case[k], x.of_case[k]).middle(), mark))
        };
        plot.scatter(own().filter_map(flag).collect());
        plot.legend.add_marks(marks(3.5), sweep.troubles(cases));
    })
}
