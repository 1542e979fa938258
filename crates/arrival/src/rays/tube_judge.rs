//! Decides what becomes of each tube of a front in one step.
//!
//! A tube is refined until its patch can be trusted, wherever it is. It may end short of that in
//! three ways only: it is provably too late to get back to the region; it is noted as an
//! obstruction, to be checked against the last point; or it is so small that all it can hide is
//! added to the error.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use geometry::plane::{Rect, Vec2};

use super::class::Class;
use super::estimates;
use super::fineness::Fineness;
use super::leg::{Leg, Ray};
use super::tube::{Fate, Tube};
use super::tube_step::TubeStep;
use super::tube_survey::{Resolution, Resolved, Surveyor};
use super::tuning::integrator::WALL_STEP;
use super::tuning::passes::FAR;
use super::tuning::tube_judge::{
    DETAIL, FLOOR, INSTANT, KINK_FLOOR, MAX_FAR_SURVEYS, MAX_TUBE_SURVEYS, OUTSIDE_LEEWAY, REMOTE,
    RUNAWAY, WORTH_ASKING,
};
use super::tuning::tube_step::{FOLDING, UNEVEN};
use crate::formula::Survey;
use crate::medium::{Approach, passable};

/// How hard it is for a polynomial patch to follow a tube.
#[derive(Clone, Copy)]
struct Strain {
    /// The step's length, as a multiple of the longest that would do.
    load: f64,
    too_wide: bool,
}

/// A fate, and the step's length as a multiple of the longest that would do for the tube.
type Ruling = (Fate, f64);

pub(super) struct TubeJudge<'a> {
    fineness: Fineness,
    surveyor: Surveyor<'a>,
    horizon: f64,
    /// About the greatest speed in the region.
    top_speed: f64,
    class: &'a Class<'a>,
    approach: OnceCell<Arc<Approach>>,
    /// Those that runaway tubes may still spend.
    far_surveys: Cell<u32>,
}

impl<'a> TubeJudge<'a> {
    pub fn new(class: &'a Class<'a>, fineness: Fineness, horizon: f64) -> Self {
        let top_speed = estimates::top_speed(class, [0.0, horizon]);
        let (approach, far_surveys) = (OnceCell::new(), Cell::new(MAX_FAR_SURVEYS));
        let surveyor = Surveyor::new(class.medium, fineness);
        Self { fineness, surveyor, horizon, top_speed, class, approach, far_surveys }
    }

    pub fn ray_tolerance(&self) -> f64 {
        // The integrator's estimate is that of a lower order than the one it returns.
        2.0 * self.fineness.time_error
    }

    /// Gives a fate to each tube that has none, and returns the step's length as a multiple of the
    /// longest that would do for them. Above 1, the fates mean nothing.
    pub fn judge(
        &self,
        tubes: &mut [Tube],
        rays: &[Ray],
        legs: &[Leg],
        launch_speed: f64,
        resolved: &mut Resolved,
    ) -> f64 {
        let (mut load, count) = (0.0_f64, tubes.len());
        let runs = tubes.chunk_by_mut(|a, b| a.fate.is_none() == b.fate.is_none());
        for run in runs.filter(|run| run[0].fate.is_none()) {
            let mut rule = |tube: &mut Tube, resolution| {
                let tube_step = TubeStep::new(tube.rays, rays, legs);
                let ruling = if tube_step.legs.iter().all(|leg| leg.arrived) {
                    self.judge_whole(&tube_step, resolution, launch_speed)
                } else {
                    self.judge_broken(&tube_step)
                };
                let is_hidden = ruling.0 == Fate::Keep && tube_step.is_swept_back();
                let ruling = if is_hidden { (Fate::Runaway, ruling.1) } else { ruling };
                tube.is_uneven = tube_step.is_lopsided(UNEVEN);
                (tube.fate, load) = (Some(ruling.0), load.max(ruling.1));
            };
            self.surveyor.survey_run(run, count, legs, resolved, &mut rule);
        }
        load
    }

    /// For a tube whose rays all lasted the step: accept it, set it aside, or refine it.
    fn judge_whole(
        &self,
        tube_step: &TubeStep,
        resolution: Resolution,
        launch_speed: f64,
    ) -> Ruling {
        // Where the front stands still its time has no slope, so no patch can give it.
        let stalls =
            tube_step.recedes() && !tube_step.is_swept_back() && self.clearance(tube_step) == 0.0;
        let (strain, resolution) =
            (self.strain(tube_step), if stalls { Resolution::Kinked } else { resolution });
        if strain.load <= 1.0 && !strain.too_wide && resolution == Resolution::Resolved {
            return self.accept(tube_step, strain);
        }
        let clearance = self.clearance(tube_step);
        match self.set_aside(tube_step, strain, clearance, launch_speed) {
            Some(fate) => (fate, 0.0),
            None => self.refine(tube_step, resolution, strain, clearance),
        }
    }

    fn strain(&self, tube_step: &TubeStep) -> Strain {
        let bounds = tube_step.bounds();
        let near = bounds.grown(0.1 * bounds.size().max()).meets(self.class.region.bounds());
        let leeway = if near { 1.0 } else { OUTSIDE_LEEWAY };
        Strain {
            load: tube_step.step_load() / leeway,
            too_wide: tube_step.is_distorted(&self.fineness, self.horizon, leeway),
        }
    }

    fn is_fast(&self, tube_step: &TubeStep) -> bool {
        tube_step.top_speed() > RUNAWAY * self.top_speed
    }

    fn accept(&self, tube_step: &TubeStep, strain: Strain) -> Ruling {
        let fate = if tube_step.is_inside_out() { Fate::Inverted } else { Fate::Keep };
        // A runaway must not hold back the growth of the step either.
        (fate, if self.is_fast(tube_step) && self.infinity_is_near() { 0.0 } else { strain.load })
    }

    /// The fate of a tube that is not worth refining, since it runs away or comes too late.
    fn set_aside(
        &self,
        tube_step: &TubeStep,
        strain: Strain,
        clearance: f64,
        launch_speed: f64,
    ) -> Option<Fate> {
        if clearance > 0.0 && self.is_fast(tube_step) && self.runs_away(tube_step) {
            return Some(runaway_fate(tube_step, strain.too_wide, clearance));
        }
        if self.fineness.trusts_far_field && self.is_falling_behind(tube_step, clearance) {
            return Some(Fate::Late);
        }
        let is_small = tube_step.length().min(tube_step.last_width()) < WORTH_ASKING * clearance;
        let crawls = tube_step.top_speed() < WORTH_ASKING * launch_speed;
        if (is_small || crawls) && self.is_too_late(tube_step, clearance) {
            return Some(Fate::Late);
        }
        self.is_stranded(tube_step, clearance).then_some(Fate::Escaped)
    }

    /// Whether the tube has come back from near infinity into slow ground far from the region. Such
    /// a front is too long to resolve, and could return only by running away again.
    fn is_stranded(&self, tube_step: &TubeStep, clearance: f64) -> bool {
        let range = tube_step.top_speed() * (self.horizon - tube_step.times()[0]);
        clearance > range.max(REMOTE) && self.infinity_is_near()
    }

    /// Whether the tube slows down, and would be late at twice its speed. That is a guess, not a bound.
    fn is_falling_behind(&self, tube_step: &TubeStep, clearance: f64) -> bool {
        let slows = |leg: &&Leg| {
            leg.speed_gradient.dot(&leg.ray.heading) < 0.0 && leg.drift == Vec2::zeros()
        };
        tube_step.legs.iter().all(slows)
            && clearance > 2.0 * tube_step.top_speed() * (self.horizon - tube_step.times()[0])
    }

    /// Splits the tube or shortens the step, down to the floors.
    fn refine(
        &self,
        tube_step: &TubeStep,
        resolution: Resolution,
        Strain { mut too_wide, mut load }: Strain,
        clearance: f64,
    ) -> Ruling {
        let (medium, bounds, times) = (self.class.medium, tube_step.bounds(), tube_step.times());
        let (mut length, width) =
            (tube_step.length(), tube_step.first_width().max(tube_step.last_width()));
        if resolution == Resolution::Kinked && length.max(width) <= KINK_FLOOR + DETAIL * clearance
        {
            return (Fate::Obstructed, 0.0);
        }
        if resolution != Resolution::Resolved {
            if width > length.max(FLOOR)
                && self.surveyor.resolution([times[1]; 2], self.surveyor.padded(bounds))
                    != Resolution::Resolved
            {
                too_wide = true;
            } else {
                load = load.max(1.6);
                // A signal at rest may yet get a burst of speed in the middle of the step.
                let burst = medium.survey_step(times, bounds).ground.high * tube_step.duration();
                length = if burst.is_finite() { length.max(burst) } else { length };
            }
        }
        let fate = if too_wide && width > FLOOR {
            let has_room = tube_step.is_first() || tube_step.first_width() > 1e-5 * FLOOR;
            if has_room { Fate::Split } else { Fate::Obstructed }
        } else if resolution != Resolution::Resolved {
            let range = medium.survey_step(times, self.surveyor.padded(bounds)).ground;
            let hidden =
                (1.0 - range.low / range.high) * tube_step.duration().max(width / range.low);
            if range.least_speed() > 0.0 { Fate::Unresolved(hidden) } else { Fate::Obstructed }
        } else if tube_step.is_inside_out() {
            Fate::Inverted
        } else {
            Fate::Keep
        };
        (fate, load.min(length / FLOOR))
    }

    /// For a tube in which some ray did not last the step.
    fn judge_broken(&self, tube_step: &TubeStep) -> Ruling {
        let clearance = self.clearance(tube_step);
        let floor = (DETAIL * clearance).max(KINK_FLOOR / 4.0);
        let has_escaped = |leg: &&Leg| {
            (leg.speed > RUNAWAY * self.top_speed || leg.ray.point.norm() > 10.0)
                && !self.faces_wall(leg)
        };
        let mut stopped = tube_step.legs.into_iter().filter(|leg| !leg.arrived);
        if clearance > 0.0 && stopped.all(|leg| has_escaped(&leg)) && self.runs_away(tube_step) {
            let some_left = tube_step.legs.iter().any(|leg| leg.arrived);
            let splits = some_left && tube_step.first_width() > 1e-2 * floor;
            (if splits { Fate::Split } else { Fate::Escaped }, 0.0)
        } else if self.is_too_late(tube_step, clearance) {
            (Fate::Late, 0.0)
        } else if tube_step.length() > floor {
            (Fate::Obstructed, 2.0)
        } else if tube_step.first_width() > floor {
            (Fate::Split, 0.0)
        } else {
            (Fate::Obstructed, 0.5)
        }
    }

    fn approach(&self) -> &Approach {
        self.approach.get_or_init(|| self.class.approach(self.horizon))
    }

    fn is_too_late(&self, tube_step: &TubeStep, clearance: f64) -> bool {
        let start = tube_step.start();
        let gap = || self.class.region.distance(start.middle()) - start.size().norm() / 2.0;
        clearance > 0.0
            && self.approach().is_too_late(
                self.class.medium,
                start,
                [tube_step.times()[0], self.horizon],
                gap(),
            )
    }

    fn infinity_is_near(&self) -> bool {
        self.approach().time_from(FAR) < self.horizon
    }

    /// Whether a fast tube is on its way to infinity, through a medium with nothing to find in it.
    fn runs_away(&self, tube_step: &TubeStep) -> bool {
        let passes_nothing = || {
            let allowed = self.far_surveys.get().min(MAX_TUBE_SURVEYS);
            let mut left = allowed;
            let found = self.is_featureless(tube_step.times(), tube_step.bounds(), &mut left);
            self.far_surveys.set(self.far_surveys.get() - (allowed - left));
            found
        };
        self.infinity_is_near() && (self.fineness.trusts_far_field || passes_nothing())
    }

    /// Whether the speed in `area` has no detail much finer than its distance from the region. It
    /// counts as having some when the `surveys` run out.
    fn is_featureless(&self, times: [f64; 2], area: Rect, surveys: &mut u32) -> bool {
        let Survey { ground: range, resolved, switches, .. } =
            self.class.medium.survey_step(times, area);
        let size = area.size();
        if !switches.in_space() && (resolved || size.max() < INSTANT * self.horizon * range.low) {
            return true;
        }
        *surveys = surveys.saturating_sub(1);
        // A Rust type is resolved only at its feature size, which no one means to hold at infinity.
        !self.class.medium.has_bounds()
            || (*surveys > 0
                && size.max() > DETAIL * area.gap_to(self.class.region.bounds()).clamp(0.1, 3.0)
                && (area.halves(size.imax()).into_iter())
                    .all(|half| self.is_featureless(times, half, surveys)))
    }

    fn faces_wall(&self, leg: &Leg) -> bool {
        let course = leg.ray.heading + leg.drift / leg.speed;
        let stride = course * (leg.speed * (leg.until - leg.from) * WALL_STEP).min(1.0);
        [1.0, 2.0, 4.0].into_iter().any(|strides| {
            let speed = self.class.medium.speed(leg.until, leg.ray.point + stride * strides);
            !passable(speed) && speed != f64::INFINITY
        })
    }

    /// How far the tube keeps from the region at both ends of the step.
    fn clearance(&self, tube_step: &TubeStep) -> f64 {
        let ends = tube_step.starts.into_iter().chain(tube_step.legs.map(|leg| &leg.ray));
        let mut nearest = f64::INFINITY;
        for ray in ends {
            nearest = nearest.min(self.class.region.distance(ray.point));
            if nearest <= tube_step.first_width() / 4.0 {
                return 0.0;
            }
        }
        let stride = self.top_speed * tube_step.duration();
        // A front bulges beyond its rays by far less than its width, but a corner can poke between them.
        (nearest - tube_step.first_width() / 4.0 - tube_step.length().min(stride) / 2.0).max(0.0)
    }
}

/// Rays that pass infinity on either side can come back parallel, far apart. But a tube that is
/// narrow for where it ends is left alone: what seems distorted in it is noise.
fn runaway_fate(tube_step: &TubeStep, too_wide: bool, clearance: f64) -> Fate {
    let ends = tube_step.legs.iter().map(|leg| leg.ray.point.norm());
    let (remoteness, width) = (ends.fold(f64::INFINITY, f64::min), tube_step.last_width());
    let floor = FLOOR + DETAIL * clearance;
    let too_wide = (too_wide || (tube_step.is_lopsided(FOLDING) && width > 0.2 * remoteness))
        && width > DETAIL * (remoteness - 1.0)
        && width.max(tube_step.first_width()) > floor;
    match too_wide {
        true if tube_step.is_first() || tube_step.first_width() > 1e-6 * floor => Fate::Split,
        true => Fate::Escaped,
        false if tube_step.is_inside_out() => Fate::RunawayInverted,
        false => Fate::Runaway,
    }
}
