//! A lower bound on the time that any path needs from somewhere to a target.
//!
//! The path must cross every ring round the target, and can be no faster in a ring than the bound
//! on the speed there. Rings round its start add to that where the start lies in slow ground.

use std::f64::consts::FRAC_PI_2;

use geometry::plane::{Rect, unit_at};

use super::{EVERYWHERE, Medium};

/// A ring that takes less than this fraction of the time is followed by one three times as far.
const NEGLIGIBLE_RING: f64 = 1e-4;

/// How finely the rings are drawn. The bound holds for any, and is tighter for finer ones.
#[derive(Clone, Copy)]
pub struct Rings {
    /// Each ring is this fraction of its distance wide, and of the region's size at least.
    pub width: f64,
    /// The boxes that cover a quarter turn.
    pub sectors: u32,
}

pub struct Approach {
    target: Rect,
    /// Rising distances from the target, each with the least time in which it can be covered.
    rings: Vec<(f64, f64)>,
}

impl Approach {
    /// For paths that end by `deadline`.
    pub fn new(medium: &Medium, target: Rect, deadline: f64, rings: Rings) -> Self {
        let mut table = vec![(0.0, 0.0)];
        let (mut inner, mut time, mut widest) = (0.0_f64, 0.0, false);
        while time < deadline && inner < EVERYWHERE.max.x {
            let outer = if widest { 3.0 * inner } else { inner + rings.width * inner.max(0.1) };
            let boxes = cover(target, [inner, outer], rings.sectors);
            let top = boxes.map(|area| medium.top_speed([0.0, deadline], area)).fold(0.0, f64::max);
            // A ring that is all wall takes all the time that there is.
            let crossing = ((outer - inner) / top).min(deadline);
            widest = outer > 1.0 && crossing < NEGLIGIBLE_RING * deadline * (outer / inner).ln();
            (inner, time) = (outer, time + crossing);
            table.push((inner, time));
        }
        Self { target, rings: table }
    }

    /// The least time from `distance` away.
    pub fn time_from(&self, distance: f64) -> f64 {
        let beyond = self.rings.partition_point(|ring| ring.0 < distance).max(1);
        let (inner, early) = self.rings[beyond - 1];
        self.rings.get(beyond).map_or(early, |&(outer, late)| {
            early + (late - early) * ((distance - inner) / (outer - inner)).max(0.0)
        })
    }

    /// The distance from which no path gets to the target within `time`, if there is one.
    pub fn range_in(&self, time: f64) -> Option<f64> {
        let beyond = self.rings.partition_point(|ring| ring.1 < time).max(1);
        let ((inner, early), &(outer, late)) = (self.rings[beyond - 1], self.rings.get(beyond)?);
        Some(inner + (outer - inner) * (time - early) / (late - early))
    }

    /// Whether no path that is in `area` at `time` gets to the target by `deadline`. The true
    /// target may lie deeper in its box: it is at least `clearance` from `area`.
    pub fn is_too_late(
        &self,
        medium: &Medium,
        area: Rect,
        [time, deadline]: [f64; 2],
        clearance: f64,
    ) -> bool {
        let gap = area.gap_to(self.target);
        let clearance = clearance.max(gap);
        let (mut gone, mut reach) = (0.0, (area.size().max() / 4.0).max(1e-6 * clearance));
        let mut now = time;
        while now + self.time_from(gap - gone) < deadline {
            let top = medium.top_speed([time, deadline], area.grown(reach.min(clearance)));
            let rest = (clearance - gone) / top;
            // Further rings are no slower than this one.
            if gone >= clearance || now + rest + self.time_from(gap - gone) < deadline {
                return false;
            }
            now += (reach.min(clearance) - gone) / top;
            (gone, reach) = (reach.min(clearance), 1.4 * reach);
        }
        true
    }
}

/// Boxes that cover the points between two distances from `target`.
fn cover(target: Rect, distances: [f64; 2], sectors: u32) -> impl Iterator<Item = Rect> {
    let corners = target.corners();
    // The ring runs round each corner in turn, and then along the side to the next.
    let post = move |index: u32| {
        let (corner, step) = (index / (sectors + 1) % 4, index % (sectors + 1));
        let turn = f64::from(corner + 2) + f64::from(step) / f64::from(sectors);
        distances.map(|distance| corners[corner as usize] + unit_at(FRAC_PI_2 * turn) * distance)
    };
    (0..4 * (sectors + 1))
        .map(move |index| Rect::around(post(index).into_iter().chain(post(index + 1))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Formula;
    use geometry::frame::Frame;
    use geometry::plane::vec2;

    #[test]
    fn the_bound_is_below_the_hyperbolic_distance_and_near_it() {
        let speed = Formula::parse("y", &[]).unwrap().into();
        let (medium, _) = Medium::new(&speed, Frame::IDENTITY, 1.0);
        let (target, rings) = (vec2(0.0, 1.0), Rings { width: 0.04, sectors: 8 });
        for (start, share) in
            [(vec2(0.0, 9.0), 0.95), (vec2(0.0, 1e-3), 0.7), (vec2(3.0, 1.0), 0.5)]
        {
            let exact = (1.0 + (start - target).norm_squared() / (2.0 * start.y)).acosh();
            let late = |deadline: f64| {
                let approach = Approach::new(&medium, Rect::at(target), deadline, rings);
                approach.is_too_late(&medium, Rect::at(start), [0.0, deadline], 0.0)
            };
            assert!(!late(exact) && late(share * exact), "{start}");
        }
    }
}
