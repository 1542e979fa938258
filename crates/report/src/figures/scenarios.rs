//! One layout's radius over the values of its worst case, beside the best radius if the centers could
//! move. The gap between the two is the price of standing still.

use geometry::plane::{Vec2, vec2};
use solve::{Objective, Scenario, Span};
use study::experiment::Style;

use super::drawing::{ALERT, Aspect, Axis, Chart, DISTINCT, Key, Mark, Scale, Stroke, Symbol};
use super::sweep::{self, Sweep};

const WORST: Mark = Mark::new(Symbol::DIAMOND, ALERT, 4.5);

/// `released` holds values of the first span, each with the best radius there.
pub(super) fn draw(
    sweep: Sweep,
    style: &Style,
    case: usize,
    released: &[[f64; 2]],
) -> Result<String, String> {
    let (experiment, solved) = (sweep.experiment, sweep.solved(&[case])?);
    let (covering, spans) = (solved[0], &experiment.cases[case].worst_case);
    let (variable, span) = &spans[0];
    // A share is better the greater it is.
    let (sign, worst) =
        (if sweep.quantity == Objective::Share { -1.0 } else { 1.0 }, sweep.value(covering).value);
    let worst_of = |alike: &[Scenario]| {
        vec2(
            alike[0].values[0],
            sign * alike.iter().map(|own| sign * own.radius).fold(f64::NEG_INFINITY, f64::max),
        )
    };
    let alike = covering.scenarios.chunk_by(|one, next| one.values[0] == next.values[0]);
    let standing: Vec<Vec2> = alike.map(worst_of).collect();
    // A short search may end above the layout itself, which is a candidate too.
    let best = |&[value, radius]: &[f64; 2]| {
        let own = standing.iter().find(|own| own.x == value);
        vec2(value, sign * (sign * radius).min(sign * own.map_or(worst, |own| own.y)))
    };
    let released = covering.yardsticks.as_ref().map_or(released, |own| &own.separate);
    let moving: Vec<Vec2> = released.iter().map(best).collect();
    let resting: Vec<Vec2> =
        covering.yardsticks.iter().flat_map(|own| &own.standing).map(|&own| own.into()).collect();
    let own =
        if covering.tracks.is_some() { "sensors on their tracks" } else { "one layout for all" };

    let x = Axis::new(sweep.label(*variable), Scale::Linear, span.range()).padded(0.04);
    let y = sweep::radius_axis(
        sweep,
        &solved,
        standing.iter().chain(&moving).chain(&resting).map(|point| point.y),
    )
    .padded(0.08);
    let subtitle = experiment.label(case);
    Chart { style, subtitle, x, y, aspect: Aspect::Free, colours: None }.render(|plot| {
        let is_listed = matches!(span, Span::Values(_));
        let lines = [
            (0, &standing, Stroke::solid(DISTINCT[0], 1.8), is_listed, own),
            (2, &resting, Stroke::dashed(DISTINCT[2], 1.3), is_listed, "the best layout for all"),
            (1, &moving, Stroke::dashed(DISTINCT[1], 1.3), true, "the best layout for each"),
        ];
        for (index, points, stroke, is_marked, label) in
            lines.into_iter().filter(|line| !line.1.is_empty())
        {
            let mark = Mark::new(Symbol::DISTINCT[index], stroke.colour, 3.2);
            plot.line(points, stroke);
            plot.marks(if is_marked { points } else { &[] }, mark);
            let key = if is_marked { Key::MarkedLine(stroke, mark) } else { Key::Line(stroke) };
            plot.legend.add(key, label);
        }
        plot.marks(&[vec2(covering.worst[0], worst)], WORST);
        plot.legend.add(Key::Mark(WORST), "worst");
        if spans.len() > 1 {
            let others: Vec<&str> = spans[1..].iter().map(|span| sweep.symbol(span.0)).collect();
            plot.legend.note(format!("Each value is the worst over {}.", others.join(" and ")));
        }
        if sweep::is_inexact(covering) {
            plot.legend.note(format!("Inexact: {}", covering.message));
        }
    })
}
