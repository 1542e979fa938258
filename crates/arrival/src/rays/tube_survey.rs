//! Whether the boxes of tubes are resolved, from as few surveys as will tell.

use geometry::plane::Rect;
use smallvec::SmallVec;

use super::fineness::Fineness;
use super::leg::Leg;
use super::tube::Tube;
use crate::formula::Survey;
use crate::medium::Medium;

/// What a survey of a tube's box found.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Resolution {
    Resolved,
    Unresolved,
    Kinked,
}

/// What the surveys of a fan have shown.
#[derive(Default)]
pub(super) struct Resolved {
    /// The first few boxes that were found resolved in a step. They hold for a shorter try at it too.
    pub boxes: SmallVec<[Rect; 8]>,
    /// Whether the whole front has outgrown one survey.
    is_outgrown: bool,
}

pub(super) struct Surveyor<'a> {
    medium: &'a Medium,
    /// The share of its size by which a box is grown.
    padding: f64,
}

impl<'a> Surveyor<'a> {
    /// Fronts bulge beyond their rays, and a finer mesh must resolve a larger box.
    pub fn new(medium: &'a Medium, fineness: Fineness) -> Self {
        Self { medium, padding: 0.02 + 0.25 * (1.0 / fineness.scale - 1.0) }
    }

    /// Gives each tube of a `run` to `rule`, with what is known of its box. The front has `count` tubes.
    pub fn survey_run(
        &self,
        run: &mut [Tube],
        count: usize,
        legs: &[Leg],
        resolved: &mut Resolved,
        rule: &mut impl FnMut(&mut Tube, Resolution),
    ) {
        if run.len() < count {
            self.survey(run, legs, resolved, rule);
        } else if resolved.is_outgrown {
            self.survey_thirds(run, legs, resolved, rule);
        } else {
            resolved.is_outgrown = self.survey(run, legs, resolved, rule) != Resolution::Resolved;
        }
    }

    /// Surveys a run of tubes at once, and its thirds only if that is not enough.
    fn survey(
        &self,
        run: &mut [Tube],
        legs: &[Leg],
        resolved: &mut Resolved,
        rule: &mut impl FnMut(&mut Tube, Resolution),
    ) -> Resolution {
        let mut bounds = Rect::EMPTY;
        for &Tube { rays: [a, m, b], .. } in &*run {
            bounds = bounds.union(legs[a].extent.union(legs[m].extent).union(legs[b].extent));
        }
        let (times, area) = ([legs[0].from, legs[0].until], self.padded(bounds));
        let boxes = &mut resolved.boxes;
        let is_known =
            boxes.iter().any(|known| known.contains(area.min) & known.contains(area.max));
        let resolution = if is_known { Resolution::Resolved } else { self.resolution(times, area) };
        if resolution == Resolution::Resolved && !is_known && boxes.len() < boxes.inline_size() {
            boxes.push(area);
        }
        if resolution == Resolution::Resolved || run.len() == 1 {
            run.iter_mut().for_each(|tube| rule(tube, resolution));
        } else {
            self.survey_thirds(run, legs, resolved, rule);
        }
        resolution
    }

    fn survey_thirds(
        &self,
        run: &mut [Tube],
        legs: &[Leg],
        resolved: &mut Resolved,
        rule: &mut impl FnMut(&mut Tube, Resolution),
    ) {
        for third in run.chunks_mut(run.len().div_ceil(3)) {
            self.survey(third, legs, resolved, rule);
        }
    }

    pub fn resolution(&self, times: [f64; 2], area: Rect) -> Resolution {
        let medium = self.medium;
        let Survey { range, resolved, switches, .. } = medium.survey_step(times, area);
        // Rays run aground on a shore where the speed vanishes like a root.
        if switches.in_space()
            || (medium.power > 1.0 && range.least_speed() == 0.0)
            || medium.turns_abruptly(times, area)
        {
            Resolution::Kinked
        } else if resolved && !switches.in_time {
            Resolution::Resolved
        } else {
            Resolution::Unresolved
        }
    }

    pub fn padded(&self, bounds: Rect) -> Rect {
        bounds.grown(bounds.size().max() * self.padding)
    }
}
