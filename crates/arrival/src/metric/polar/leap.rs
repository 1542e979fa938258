//! Long straight legs from a center or a corner, where the front is too curved for a step across one face.
//!
//! In a uniform and steady medium they go as far as they can see, and are exact. That is Theta* (Nash, Daniel,
//! Koenig and Felner, AAAI 2007). In any other they are timed by Gauss's rule, over a few cells.

use geometry::plane::{Rect, Vec2};

use super::step::{Arrival, Diagrams, Signal, is_uniform};
use super::tuning::LEAP_CELLS;
use crate::formula::Switches;
use crate::grid::mesh::TOUCHING;
use crate::grid::step::Front;
use crate::grid::wavefront::Wavefront;
use crate::medium::Side;

#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub signal: Signal,
    /// Within this distance and up to this time, the medium hides nothing.
    pub reach: f64,
    until: f64,
}

impl Anchor {
    pub fn new(wave: &Wavefront, front: Front) -> Self {
        let (medium, signal) = (wave.mesh.field.medium, Signal::leaving(front));
        if is_uniform(medium) {
            return Self { signal, reach: f64::INFINITY, until: f64::INFINITY };
        }
        let with = |cells: f64| {
            let reach = cells * wave.mesh.lines.spacing.least;
            Self { signal, reach, until: front.time + 4.0 * reach / front.speed }
        };
        let is_plain = |own: &Self| {
            let survey =
                medium.survey_step([front.time, own.until], Rect::at(front.point).grown(own.reach));
            survey.resolved
                && survey.switches == Switches::default()
                && 2.0 * survey.range.least_speed() > survey.range.high
        };
        let mut found = [1.0, 0.5, 0.25]
            .map(|share| with(share * LEAP_CELLS))
            .into_iter()
            .find(is_plain)
            .unwrap_or(with(0.0));
        if !medium.varies_in_time() {
            found.until = f64::INFINITY;
        }
        found
    }

    /// The arrival at `target`, if that is in sight and before `deadline`.
    pub fn leap(
        &self,
        wave: &Wavefront,
        diagrams: &mut Diagrams,
        target: Vec2,
        deadline: f64,
    ) -> Option<Arrival> {
        let (mesh, foot) = (wave.mesh, self.signal.front);
        let (medium, run) = (mesh.field.medium, target - foot.point);
        if !(1e-14..=self.reach).contains(&run.norm()) {
            return None;
        }
        // Samples may differ from each cell to the next.
        let is_sampled = medium.grids().any(|grid| grid.varies_in_space());
        let pieces = (run.norm()
            / mesh.lines.spacing.least
            / if is_sampled { 1.0 } else { LEAP_CELLS / 2.0 })
        .ceil();
        let pieces = if is_uniform(medium) { 1.0 } else { pieces };
        let (side, spread) = (Side::point(run / pieces), 0.5 / 3f64.sqrt());
        let (mut time, mut duration, mut gradients) =
            (foot.time, run.norm() / pieces / foot.speed, None::<[Vec2; 2]>);
        let mut is_round = false;
        for piece in 0..pieces as u32 {
            let mut ways = [None; 2];
            for _ in 0..if medium.varies_in_time() { 3 } else { 1 } {
                ways = [0.5 - spread, 0.5 + spread].map(|share| {
                    let place = foot.point + side.offset * (f64::from(piece) + share);
                    diagrams.fastest(wave, (time + share * duration, place), side, |top| top)
                });
                duration = ways[0]?.duration.midpoint(ways[1]?.duration);
            }
            is_round = diagrams.fine.is_round_at(&ways[1]?);
            let [first, last] = [ways[0]?.gradient, ways[1]?.gradient];
            (time, gradients) =
                (time + duration, Some([gradients.map_or(first, |known| known[0]), last]));
            if time >= deadline.min(self.until) {
                return None;
            }
        }
        if mesh.domain.is_some_and(|domain| !domain.holds_line([foot.point, target], TOUCHING)) {
            return None;
        }
        let clearance = self.signal.clearance_after(run, diagrams.fine.cone());
        Some(Arrival {
            end: Signal { front: self.signal.after(target, time, gradients?), clearance, is_round },
            foot,
        })
    }
}
