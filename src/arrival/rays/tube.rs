//! Decides what becomes of each tube of a front in one step.
//!
//! A tube is refined until its patch can be trusted, wherever it is. It may end short of that in
//! three ways only: it is provably too late to get back to the region; it is noted as an
//! obstruction, to be checked against the last point; or it is so small that all it can hide is
//! added to the error.

use std::cell::OnceCell;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::integrator::{Leg, Ray, WALL_STEP};
use super::outskirts::Outskirts;
use super::passage::Passage;
use super::patch::Ancestry;
use super::{FAR, Fineness, reach};
use crate::formula::Survey;
use crate::geometry::Rect;
use crate::medium::{Approach, passable};
use crate::scene::Scene;

/// No times are read from a patch outside the region, so it may be this much coarser.
const OUTSIDE_LEEWAY: f64 = 1.8;
/// No tube is refined below this length in the solver's frame. What it hides counts as error.
const FLOOR: f64 = 1e-7;
/// Toward a kink or wall, refining gains nothing. The tube becomes an obstruction at this size,
/// plus the fraction [`DETAIL`] of its distance from the region.
const KINK_FLOOR: f64 = 0.02;
const DETAIL: f64 = 0.03;
/// Asking whether a tube is too late costs more than refining it, until it is down to this fraction
/// of its distance from the region, or of its first speed.
const WORTH_ASKING: f64 = 0.1;
/// Where infinity is near in time, a ray this many times faster than any in the region is running
/// away. It is still followed, but no longer shortens the steps of the whole front.
const RUNAWAY: f64 = 4.0;
/// A box that is crossed in this fraction of the horizon can hide nothing that counts.
const INSTANT: f64 = 1e-12;

/// Three neighbouring rays, anticlockwise.
#[derive(Clone, Copy)]
pub(super) struct Tube {
    pub rays: [usize; 3],
    pub ancestry: Option<Ancestry>,
    /// On the step being tried.
    pub fate: Option<Fate>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fate {
    Keep,
    /// Keep it, though it may hide this much time.
    Unresolved(f64),
    Split,
    /// Running away outside the region: follow it, but read no times from it.
    Remote,
    /// Past a caustic: keep its patch, but follow it no further.
    Inverted,
    /// Remote and past a caustic.
    Lost,
    /// It cannot get to the region by the horizon.
    Late,
    /// Gone toward infinity.
    Escaped,
    /// At a wall or kink, along which paths may run that rays do not show.
    Obstructed,
}

/// What a survey of a tube's box found.
#[derive(Clone, Copy, PartialEq)]
enum Texture {
    Resolved,
    Unresolved,
    Kinked,
}

/// A fate, and the step's length as a multiple of the longest that would do for the tube.
type Ruling = (Fate, f64);

pub(super) struct Inspector<'a> {
    scene: &'a Scene,
    fineness: Fineness,
    horizon: f64,
    /// About the greatest speed in the region.
    top_speed: f64,
    outskirts: &'a Outskirts<'a>,
    approach: OnceCell<Arc<Approach>>,
}

impl<'a> Inspector<'a> {
    pub fn new(outskirts: &'a Outskirts<'a>, fineness: Fineness, horizon: f64) -> Self {
        let scene = outskirts.scene;
        let top_speed = reach::top_speed(scene, [0.0, horizon]);
        Self { scene, fineness, horizon, top_speed, outskirts, approach: OnceCell::new() }
    }

    pub fn ray_tolerance(&self) -> f64 {
        // The integrator's estimate is that of a lower order than the one it returns.
        2.0 * self.fineness.time_error
    }

    /// Gives a fate to each tube that has none, and returns the step's length as a multiple of the
    /// longest that would do for them. Above 1, the fates mean nothing.
    pub fn judge(&self, tubes: &mut [Tube], rays: &[Ray], legs: &[Leg], launch_speed: f64) -> f64 {
        let mut load = 0.0_f64;
        let runs = tubes.chunk_by_mut(|a, b| a.fate.is_none() == b.fate.is_none());
        for run in runs.filter(|run| run[0].fate.is_none()) {
            let boxes: SmallVec<[Rect; 32]> =
                run.iter().map(|tube| Passage::new(tube.rays, rays, legs).bounds()).collect();
            let mut textures: SmallVec<[Texture; 32]> = smallvec![Texture::Resolved; run.len()];
            self.survey([legs[0].from, legs[0].until], &boxes, &mut textures);
            for (tube, texture) in run.iter_mut().zip(textures) {
                let passage = Passage::new(tube.rays, rays, legs);
                let ruling = if passage.legs.iter().all(|leg| leg.arrived) {
                    self.judge_whole(&passage, texture, launch_speed)
                } else {
                    self.judge_broken(&passage)
                };
                (tube.fate, load) = (Some(ruling.0), load.max(ruling.1));
            }
        }
        load
    }

    /// Surveys a run of tubes at once, and its thirds only if that is not enough.
    fn survey(&self, times: [f64; 2], boxes: &[Rect], textures: &mut [Texture]) {
        let texture = self.texture(times, boxes.iter().copied().fold(Rect::EMPTY, Rect::union));
        if boxes.len() == 1 {
            textures[0] = texture;
        } else if texture != Texture::Resolved {
            let part = boxes.len().div_ceil(3);
            for (boxes, textures) in boxes.chunks(part).zip(textures.chunks_mut(part)) {
                self.survey(times, boxes, textures);
            }
        }
    }

    fn texture(&self, times: [f64; 2], bounds: Rect) -> Texture {
        let medium = &self.scene.medium;
        let Survey { range, resolved, switches } = medium.survey_step(times, self.padded(bounds));
        // Rays run aground on a shore where the speed vanishes like a root.
        if switches.in_space() || (medium.power > 1.0 && range.least_speed() == 0.0) {
            Texture::Kinked
        } else if resolved && !switches.in_time {
            Texture::Resolved
        } else {
            Texture::Unresolved
        }
    }

    /// Fronts bulge beyond their rays, and a finer mesh must resolve a larger box.
    fn padded(&self, bounds: Rect) -> Rect {
        bounds.grown(bounds.size().max() * (0.02 + 0.25 * (1.0 / self.fineness.scale - 1.0)))
    }

    fn judge_whole(&self, passage: &Passage, texture: Texture, launch_speed: f64) -> Ruling {
        let bounds = passage.bounds();
        let near = bounds.grown(0.1 * bounds.size().max()).meets(self.scene.region.bounds());
        let leeway = if near { 1.0 } else { OUTSIDE_LEEWAY };
        let load = passage.step_load(&self.fineness, self.horizon) / leeway;
        let too_wide = passage.is_distorted(&self.fineness, self.horizon, leeway);
        let is_fast = passage.top_speed() > RUNAWAY * self.top_speed;
        if load <= 1.0 && !too_wide && texture == Texture::Resolved {
            let fate = if passage.is_inside_out() { Fate::Inverted } else { Fate::Keep };
            // A runaway must not hold back the growth of the step either.
            return (fate, if is_fast && self.infinity_is_near() { 0.0 } else { load });
        }
        let clearance = self.clearance(passage);
        if clearance > 0.0 && is_fast && self.runs_away(passage) {
            return (runaway_fate(passage, too_wide, clearance), 0.0);
        }
        let is_small = passage.length().min(passage.last_width()) < WORTH_ASKING * clearance;
        let crawls = passage.top_speed() < WORTH_ASKING * launch_speed;
        if (is_small || crawls) && self.is_too_late(passage, clearance) {
            return (Fate::Late, 0.0);
        }
        self.refine(passage, texture, (too_wide, load), clearance)
    }

    /// Splits the tube or shortens the step, down to the floors.
    fn refine(
        &self,
        passage: &Passage,
        texture: Texture,
        (mut too_wide, mut load): (bool, f64),
        clearance: f64,
    ) -> Ruling {
        let (medium, bounds, times) = (&self.scene.medium, passage.bounds(), passage.times());
        let (mut length, width) =
            (passage.length(), passage.first_width().max(passage.last_width()));
        if texture == Texture::Kinked && length.max(width) <= KINK_FLOOR + DETAIL * clearance {
            return (Fate::Obstructed, 0.0);
        }
        if texture != Texture::Resolved {
            if width > length.max(FLOOR) && self.texture([times[1]; 2], bounds) != Texture::Resolved
            {
                too_wide = true;
            } else {
                load = load.max(1.6);
                // A signal at rest may yet get a burst of speed in the middle of the step.
                let burst = medium.survey_step(times, bounds).range.high * passage.duration();
                length = if burst.is_finite() { length.max(burst) } else { length };
            }
        }
        let fate = if too_wide && width > FLOOR {
            let has_room = times[0] == 0.0 || passage.first_width() > 1e-5 * FLOOR;
            if has_room { Fate::Split } else { Fate::Obstructed }
        } else if texture != Texture::Resolved {
            let range = medium.survey_step(times, self.padded(bounds)).range;
            let hidden = (1.0 - range.low / range.high) * passage.duration().max(width / range.low);
            if range.least_speed() > 0.0 { Fate::Unresolved(hidden) } else { Fate::Obstructed }
        } else if passage.is_inside_out() {
            Fate::Inverted
        } else {
            Fate::Keep
        };
        (fate, load.min(length / FLOOR))
    }

    /// For a tube in which some ray did not last the step.
    fn judge_broken(&self, passage: &Passage) -> Ruling {
        let clearance = self.clearance(passage);
        let floor = (DETAIL * clearance).max(KINK_FLOOR / 4.0);
        let has_escaped = |leg: &&Leg| {
            (leg.speed > RUNAWAY * self.top_speed || leg.ray.point.norm() > 10.0)
                && !self.faces_wall(leg)
        };
        let mut stopped = passage.legs.into_iter().filter(|leg| !leg.arrived);
        if clearance > 0.0 && stopped.all(|leg| has_escaped(&leg)) && self.runs_away(passage) {
            let some_left = passage.legs.iter().any(|leg| leg.arrived);
            let splits = some_left && passage.first_width() > 1e-2 * floor;
            (if splits { Fate::Split } else { Fate::Escaped }, 0.0)
        } else if self.is_too_late(passage, clearance) {
            (Fate::Late, 0.0)
        } else if passage.length() > floor {
            (Fate::Obstructed, 2.0)
        } else if passage.first_width() > floor {
            (Fate::Split, 0.0)
        } else {
            (Fate::Obstructed, 0.5)
        }
    }

    fn approach(&self) -> &Approach {
        self.approach.get_or_init(|| self.outskirts.approach(self.horizon))
    }

    fn is_too_late(&self, passage: &Passage, clearance: f64) -> bool {
        let start = passage.start();
        let gap = || self.scene.region.distance(start.middle()) - start.size().norm() / 2.0;
        clearance > 0.0
            && self.approach().is_too_late(
                &self.scene.medium,
                start,
                [passage.times()[0], self.horizon],
                gap(),
            )
    }

    fn infinity_is_near(&self) -> bool {
        self.approach().time_from(FAR) < self.horizon
    }

    /// Whether a fast tube is on its way to infinity, through a medium with nothing to find in it.
    fn runs_away(&self, passage: &Passage) -> bool {
        self.infinity_is_near()
            && (self.fineness.trusts_far_field
                || self.is_featureless(passage.times(), passage.bounds(), &mut 400))
    }

    /// Whether the speed in `area` has no detail much finer than its distance from the region. It
    /// counts as having some when the `surveys` run out.
    fn is_featureless(&self, times: [f64; 2], area: Rect, surveys: &mut u32) -> bool {
        let Survey { range, resolved, switches } = self.scene.medium.survey_step(times, area);
        let size = area.size();
        if !switches.in_space() && (resolved || size.max() < INSTANT * self.horizon * range.low) {
            return true;
        }
        *surveys = surveys.saturating_sub(1);
        // A Rust type is resolved only at its feature size, which no one means to hold at infinity.
        !self.scene.medium.has_bounds()
            || (*surveys > 0
                && size.max() > DETAIL * area.gap_to(self.scene.region.bounds()).clamp(0.1, 3.0)
                && (area.halves(size.imax()).into_iter())
                    .all(|half| self.is_featureless(times, half, surveys)))
    }

    fn faces_wall(&self, leg: &Leg) -> bool {
        let stride = leg.ray.heading * (leg.speed * (leg.until - leg.from) * WALL_STEP).min(1.0);
        [1.0, 2.0, 4.0].into_iter().any(|strides| {
            let speed = self.scene.medium.speed(leg.until, leg.ray.point + stride * strides);
            !passable(speed) && speed != f64::INFINITY
        })
    }

    /// How far the tube keeps from the region at both ends of the step.
    fn clearance(&self, passage: &Passage) -> f64 {
        let ends = passage.starts.into_iter().chain(passage.legs.map(|leg| &leg.ray));
        let nearest =
            ends.map(|ray| self.scene.region.distance(ray.point)).fold(f64::INFINITY, f64::min);
        let stride = self.top_speed * passage.duration();
        // A front bulges beyond its rays by far less than its width, but a corner can poke between them.
        (nearest - passage.first_width() / 4.0 - passage.length().min(stride) / 2.0).max(0.0)
    }
}

/// Rays that pass infinity on either side can come back parallel, far apart. But a tube that is
/// narrow for where it ends is left alone: what seems distorted in it is noise.
fn runaway_fate(passage: &Passage, too_wide: bool, clearance: f64) -> Fate {
    let ends = passage.legs.iter().map(|leg| leg.ray.point.norm());
    let (remoteness, width) = (ends.fold(f64::INFINITY, f64::min), passage.last_width());
    let floor = FLOOR + DETAIL * clearance;
    let too_wide = (too_wide || (passage.is_lopsided() && width > 0.2 * remoteness))
        && width > DETAIL * (remoteness - 1.0)
        && width.max(passage.first_width()) > floor;
    match too_wide {
        true if passage.times()[0] == 0.0 || passage.first_width() > 1e-6 * floor => Fate::Split,
        true => Fate::Escaped,
        false if passage.is_inside_out() => Fate::Lost,
        false => Fate::Remote,
    }
}
