//! Where rays have already been. In a rough medium most rays run far behind the first arrival and
//! multiply there; one that is provably late can never be first again, and is dropped.

use geometry::plane::{Rect, Vec2};
use rustc_hash::FxHashMap;

use super::tuning::first_visits::CELL;
use crate::medium::Medium;

#[derive(Default)]
pub(super) struct FirstVisits(FxHashMap<[i32; 2], (Vec2, f64)>);

impl FirstVisits {
    /// Notes a tube of this `width` at `point`, and says whether an earlier visitor could have got to
    /// all of it and around it `margin` sooner.
    pub fn is_late(
        &mut self,
        medium: &Medium,
        point: Vec2,
        time: f64,
        speed: f64,
        width: f64,
        margin: f64,
    ) -> bool {
        let first = self
            .0
            .entry([point.x, point.y].map(|value| (value / CELL).floor() as i32))
            .or_insert((point, time));
        if time <= first.1 {
            *first = (point, time);
            return false;
        }
        // The boxes that look for witnesses among these tubes are about as wide as they are.
        let detour = (point - first.0).norm() + 2.0 * width;
        let beaten_at = |speed: f64| first.1 + detour / speed + margin < time;
        beaten_at(speed) && {
            let slowest = medium
                .survey([first.1, time], Rect::at(point).including(first.0).grown(2.0 * width))
                .ground;
            slowest.least_speed() > 0.0 && beaten_at(slowest.low)
        }
    }
}
