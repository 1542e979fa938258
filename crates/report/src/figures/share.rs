//! The share of the demand that is reached against time, a line for each layout.

use geometry::plane::{Vec2, vec2};
use solve::{Measures, Objective};
use study::experiment::Figure;

use super::drawing::{Axis, Key, MUTED, Scale, Stroke, text, with_unit};
use super::radius::style;
use super::sweep::Sweep;

pub(super) fn draw(sweep: Sweep, figure: &Figure, cases: &[usize]) -> Result<String, String> {
    let (experiment, sweep) = (sweep.experiment, Sweep { quantity: Objective::Mean, ..sweep });
    sweep.solved(cases)?;
    let lines: Vec<(usize, &Measures)> = cases
        .iter()
        .filter_map(|&case| Some((case, sweep.covering(case)?.measures.as_ref()?)))
        .collect();
    let mut times: Vec<f64> =
        cases.iter().filter_map(|&case| experiment.cases[case].problem.within_time()).collect();
    times.dedup();
    let end: f64 = lines
        .iter()
        .map(|line| line.1.latest)
        .chain(times.iter().copied())
        .fold(f64::MIN_POSITIVE.sqrt(), f64::max)
        * 1.03;
    let x = Axis::new(
        with_unit("time since the start", experiment.time_unit()),
        Scale::Linear,
        [0.0, end],
    );
    let y = Axis::new("demand reached (%)", Scale::Linear, [0.0, 103.0]);
    let names = experiment.telling_apart(cases);
    sweep.graph(figure, [x, y], None).render(|plot| {
        let standard = Stroke::dashed(MUTED, 0.9);
        if let [time] = times[..] {
            plot.line(&[vec2(time, 0.0), vec2(time, 103.0)], standard);
        }
        for (index, &(case, measures)) in lines.iter().enumerate() {
            let ((stroke, mark), step) = (style(index, lines.len()), measures.latest / (measures.curve.len() - 1) as f64);
            let mut curve: Vec<Vec2> = (0..).zip(&measures.curve).map(|(at, share)| vec2(step * f64::from(at), 100.0 * share)).collect();
            curve.extend(curve.last().map(|last| vec2(end, last.y)));
            plot.line(&curve, stroke);
            let share = experiment.cases[case].problem.within_time().zip(measures.share);
            plot.marks(&Vec::from_iter(share.map(|(time, share)| vec2(time, 100.0 * share.value))), mark);
            let share = share.map(|(time, share)| format!("{:.1}% within {}", 100.0 * share.value, text::number(time)));
            let label = [Some(experiment.label_by(case, &names)), share].into_iter().flatten().filter(|part| !part.is_empty());
            let label = label.collect::<Vec<_>>().join(": ");
            if !label.is_empty() {
                plot.legend.add(if measures.share.is_some() { Key::MarkedLine(stroke, mark) } else { Key::Line(stroke) }, label);
            }
        }
        if cases.iter().any(|&case| !experiment.cases[case].worst_case.is_empty()) {
            plot.legend.note("Each line is of the scenario that is worst for its objective, and each mark of that for the share.");
        }
        sweep.troubles(cases).into_iter().flatten().for_each(|trouble| plot.legend.note(format!("Some are {trouble}.")));
    })
}
