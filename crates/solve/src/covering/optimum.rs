//! The last descent of an optimisation, and what it has to report.

use geometry::plane::Vec2;

use super::descend::{Ending, descend};
use super::evaluator::Evaluator;
use crate::objective::Layout;
use arrival::last_covered;

pub(crate) struct Optimum {
    pub centers: Vec<Vec2>,
    pub value: f64,
    /// No layout has a smaller radius, if the method could show that.
    pub bound: Option<f64>,
    /// Whether other layouts of the same value were left uncompared.
    pub has_open_ties: bool,
    ending: Ending,
    evaluations: usize,
    failures: usize,
}

impl Optimum {
    /// Descends from `start` until no center has an empty zone.
    pub(super) fn below(evaluator: &mut Evaluator, start: Layout) -> Self {
        let (mut layout, mut ending) = descend(evaluator, start, f64::INFINITY);
        for _ in 0..layout.centers.len() {
            let Some(idle) = without_zone(evaluator, &layout) else { break };
            let Some(last) = last_covered(&layout.witnesses, 0.0).next() else { break };
            let mut centers = layout.centers.clone();
            centers[idle] = last.point;
            // It may have had work that no witness shows: early points, or a first arrival of several.
            let ceiling = layout.value * (1.0 + 100.0 * evaluator.noise());
            let Some(moved) =
                evaluator.evaluate(centers).ok().filter(|moved| moved.value <= ceiling)
            else {
                break;
            };
            (layout, ending) = descend(evaluator, moved, f64::INFINITY);
        }
        let Evaluator { evaluations, failures, .. } = *evaluator;
        Self {
            centers: layout.centers,
            value: layout.value,
            bound: None,
            has_open_ties: false,
            ending,
            evaluations,
            failures,
        }
    }

    /// One that was chosen, not descended to.
    pub fn chosen(Layout { centers, value, .. }: Layout) -> Self {
        Self {
            centers,
            value,
            bound: None,
            has_open_ties: false,
            ending: Ending::Converged,
            evaluations: 1,
            failures: 0,
        }
    }

    /// A draft that could not be evaluated in full.
    pub(super) fn unrefined(centers: Vec<Vec2>) -> Self {
        Self {
            centers,
            value: f64::INFINITY,
            bound: None,
            has_open_ties: false,
            ending: Ending::Blocked,
            evaluations: 1,
            failures: 1,
        }
    }

    /// Adds the evaluations that led up to it.
    pub(super) fn count(&mut self, evaluator: &Evaluator) {
        self.evaluations += evaluator.evaluations;
        self.failures += evaluator.failures;
    }

    /// What a user should know about how the centers were found.
    pub fn remarks(&self) -> Vec<String> {
        let Self { ending, evaluations, failures, .. } = *self;
        let stall = match ending {
            Ending::Converged | Ending::Outdone => None,
            Ending::OutOfSteps => Some("it ran out of steps"),
            Ending::Blocked => Some("the engine failed on the layouts nearby"),
        };
        let stall =
            stall.map(|why| format!("refining stalled, perhaps short of a local optimum: {why}"));
        let failed = (failures > 0)
            .then(|| format!("the engine failed on {failures} of the {evaluations} layouts tried"));
        let ties = self.has_open_ties.then(|| "another choice with this radius may have a smaller mean time; a higher effort would compare them".into());
        stall.into_iter().chain(failed).chain(ties).collect()
    }
}

/// A center that reaches no point of the region first: it stands on another, or outside the region
/// with nothing to do.
fn without_zone(evaluator: &Evaluator, layout: &Layout) -> Option<usize> {
    /// Centers this close together are one.
    const SAME_PLACE: f64 = 1e-9;
    let (region, centers, speeds) =
        (&evaluator.objective.scene().region, &layout.centers, layout.speeds());
    evaluator.objective.fleet().free().filter(|&index| speeds[index] == 0.0).find(|&index| {
        let mut others = (0..centers.len()).filter(|&other| other != index);
        region.distance(centers[index]) > SAME_PLACE
            || others.any(|other| (centers[other] - centers[index]).norm() < SAME_PLACE)
    })
}
