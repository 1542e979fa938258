//! Sequential quadratic programming on the witnesses, down to a local optimum.
//!
//! It is a minimax method in the manner of Madsen (IMA J. Appl. Math. 16, 1975), with damping in place of
//! a trust region. It needs the witnesses' gradients. The radius never rises, and the result is a
//! stationary layout, unless the steps or the damping run out first.

use nalgebra::DMatrix;

use super::bfgs::{learn, model_curvature};
use super::evaluator::Evaluator;
use super::minimax::{Minimax, Step};
use super::model::{Constraint, Scaling, limit_moves};
use super::tuning::descend::{
    DAMPING_RANGE, FIRST_DAMPING, MAX_DRAFT_STEPS, MAX_FINE_STEPS, MAX_LEARNED_VARIABLES,
    SMALL_GAIN, STEPS_BEFORE_LEARNING,
};
use crate::objective::Layout;
use arrival::Detail;

/// Why a descent ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// No step gains more than noise.
    Converged,
    /// The radius will plainly stay above the cutoff.
    Outdone,
    OutOfSteps,
    /// The engine failed on the steps that should have helped.
    Blocked,
}

/// Descends until the gain is noise, or until it is plain that the radius will stay above `cutoff`.
pub(super) fn descend(evaluator: &mut Evaluator, layout: Layout, cutoff: f64) -> (Layout, Ending) {
    if layout.value == 0.0 {
        return (layout, Ending::Converged);
    }
    let mut descent = Descent::new(evaluator, layout);
    let ending = descent.run(cutoff);
    (descent.layout, ending)
}

struct Descent<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    layout: Layout,
    scaling: Scaling<'a>,
    /// Takes the place of the witnesses' own curvature, once there is one.
    learned: Option<DMatrix<f64>>,
    /// Witnesses of rejected trials: they correct the model where it was just seen to be wrong.
    cuts: Vec<Constraint>,
    damping: f64,
    /// The last predicted gain, as a guess at the next.
    last_gain: f64,
    /// Witnesses within this fraction of the radius enter the model.
    active_band: f64,
    small_steps: usize,
    /// Trials since the last that was accepted.
    rejections: usize,
    /// The evaluator's failures up to the last step that was accepted at the first try.
    failures_before: usize,
}

/// The step that the model suggests.
struct Proposal {
    constraints: Vec<Constraint>,
    step: Step,
    longest_move: f64,
    /// The predicted fall in the radius, as a fraction of it.
    gain: f64,
}

impl<'e, 'a> Descent<'e, 'a> {
    fn new(evaluator: &'e mut Evaluator<'a>, layout: Layout) -> Self {
        Self {
            scaling: Scaling::new(evaluator.objective, &layout),
            failures_before: evaluator.failures,
            evaluator,
            layout,
            learned: None,
            cuts: Vec::new(),
            damping: FIRST_DAMPING,
            last_gain: 0.02,
            active_band: 1.0,
            small_steps: 0,
            rejections: 0,
        }
    }

    fn run(&mut self, cutoff: f64) -> Ending {
        let is_fine = self.evaluator.detail == Detail::Fine;
        for _ in 0..if is_fine { MAX_FINE_STEPS } else { MAX_DRAFT_STEPS } {
            let proposal = self.propose();
            if self.is_stationary(&proposal) {
                return self.standstill();
            }
            if proposal.gain <= self.evaluator.noise() {
                // Heavy damping hides gain, so a small prediction under it proves little.
                self.damping /= 30.0;
                continue;
            }
            if self.cannot_reach(cutoff, &proposal) {
                return Ending::Outdone;
            }
            let trial = self.try_step(&proposal);
            self.adapt(&proposal, trial.as_ref());
            match trial {
                _ if self.damping > DAMPING_RANGE.1 => return self.standstill(),
                Some(trial) if trial.value < self.layout.value => self.accept(&proposal, trial),
                Some(trial) => self.add_cuts(&proposal, &trial),
                None => {}
            }
        }
        Ending::OutOfSteps
    }

    /// Failed trials damp the steps as rejected ones do, but show nothing about the radius.
    fn standstill(&self) -> Ending {
        if self.evaluator.failures > self.failures_before {
            Ending::Blocked
        } else {
            Ending::Converged
        }
    }

    fn propose(&mut self) -> Proposal {
        let Self { layout, scaling, learned, .. } = &*self;
        let circles = layout.centers.len();
        let mut constraints = constraints_of(scaling, layout, self.active_band, learned.is_none());
        constraints.extend(self.cuts.iter().cloned());
        constraints.extend(scaling.shores(&layout.centers));
        let model = Minimax {
            constraints: &constraints,
            variables: scaling.variables(),
            damping: self.damping / circles as f64,
            shared_curvature: learned.as_ref(),
            costs: &[],
        };
        let mut step = model.solve(self.last_gain, self.evaluator.noise());
        let longest_move = limit_moves(&mut step.moves);
        let gain = model.gain(&step.moves);
        self.evaluator.charge(circles, step.iterations);
        Proposal { constraints, step, longest_move, gain }
    }

    fn is_stationary(&self, &Proposal { gain, .. }: &Proposal) -> bool {
        let is_trusted = self.rejections > 0 || self.damping <= FIRST_DAMPING / 10.0;
        (gain <= self.evaluator.noise() && is_trusted) || !gain.is_finite()
    }

    fn cannot_reach(&self, cutoff: f64, proposal: &Proposal) -> bool {
        self.damping <= FIRST_DAMPING
            && self.scaling.relative(self.layout.value - cutoff) > 4.0 * proposal.gain + 2e-3
    }

    fn try_step(&mut self, proposal: &Proposal) -> Option<Layout> {
        let centers = self.scaling.moved(&self.layout.centers, &proposal.step.moves);
        self.evaluator.evaluate_near(&self.layout, centers)
    }

    /// Sets the damping by how much of the predicted gain came true, as Levenberg and Marquardt do.
    fn adapt(&mut self, proposal: &Proposal, trial: Option<&Layout>) {
        let ratio = trial.map_or(f64::NEG_INFINITY, |trial| {
            self.scaling.relative(self.layout.value - trial.value) / proposal.gain
        });
        let factor = match ratio {
            0.7.. => 0.25,
            0.25.. => 1.0,
            _ if ratio > 0.0 || (self.rejections == 0 && trial.is_some()) => 2.0,
            _ => 8.0,
        };
        self.damping = (self.damping * factor).max(DAMPING_RANGE.0);
        if self.rejections > 0 {
            // Damping that is far too light would take many rejections to bite.
            let squared: f64 = proposal.step.moves.iter().map(|value| value * value).sum();
            let biting = proposal.gain * self.layout.centers.len() as f64 / squared;
            self.damping = self.damping.max(biting.min(1.0));
        }
        self.last_gain = proposal.gain.max(self.evaluator.noise());
        self.active_band = (4.0 * proposal.longest_move + 0.02).max(self.active_band / 3.0);
        self.rejections += 1;
    }

    /// Carries the latest witnesses of a rejected trial back to the current layout.
    fn add_cuts(&mut self, proposal: &Proposal, trial: &Layout) {
        let Self { scaling, layout, learned, cuts, .. } = self;
        let mut back = scaling.step_between(&layout.centers, &trial.centers);
        back.iter_mut().for_each(|value| *value = -*value);
        let rise = scaling.relative(trial.value - layout.value);
        let near_top =
            constraints_of(scaling, trial, rise + 2.0 * proposal.gain, learned.is_none());
        cuts.extend(near_top.into_iter().map(|constraint| {
            let (value, gradient) = constraint.after(&back);
            Constraint { value: (value + rise).min(0.0), gradient, ..constraint }
        }));
    }

    fn accept(&mut self, Proposal { constraints, step, gain, .. }: &Proposal, trial: Layout) {
        self.small_steps += usize::from(*gain < SMALL_GAIN);
        let (scaling, variables) = (&self.scaling, self.scaling.variables());
        if self.evaluator.detail == Detail::Fine
            && self.small_steps >= STEPS_BEFORE_LEARNING
            && variables <= MAX_LEARNED_VARIABLES
            && scaling.links.is_empty()
        {
            let matrix = self
                .learned
                .get_or_insert_with(|| model_curvature(constraints, &step.weights, variables));
            let moves = scaling.step_between(&self.layout.centers, &trial.centers);
            learn(
                matrix,
                constraints,
                &step.weights,
                &constraints_of(scaling, &trial, 1.0, false),
                moves,
            );
        }
        if self.rejections == 1 {
            self.failures_before = self.evaluator.failures;
        }
        (self.layout, self.rejections) = (trial, 0);
        self.cuts.clear();
        if self.learned.is_none() {
            self.scaling = Scaling::new(self.evaluator.objective, &self.layout);
        }
    }
}

/// The constraints of the witnesses within `active_band` of the radius.
fn constraints_of(
    scaling: &Scaling,
    layout: &Layout,
    active_band: f64,
    curved: bool,
) -> Vec<Constraint> {
    let near = layout
        .witnesses
        .iter()
        .filter(|witness| scaling.relative(layout.value - witness.time) <= active_band);
    let mut constraints: Vec<Constraint> =
        near.map(|witness| scaling.constraint(witness, layout.value)).collect();
    if !curved {
        constraints.iter_mut().for_each(|constraint| constraint.curvature.fill(0.0));
    }
    constraints
}
