//! Whether the sensors can follow tracks that are given.

use geometry::numbers::{rounded, short};
use geometry::plane::Vec2;

use super::tuning::ROUNDING;
use super::ways::Ways;
use super::{moves_of, starts_of};
use crate::instance::Instance;
use crate::problem::Problem;
use crate::task::{Method, Task};
use crate::tracks::{Moves, Tracks, Waypoint};

/// A place that is typed onto a shore or a line may miss it by this much of the region's size.
const ALLOWANCE: f64 = 1e-3;

/// Why a track is refused: the index of its circle, that of the waypoint, and the cause.
type Fault = (usize, usize, String);

impl Problem {
    /// The first waypoint that its sensor cannot get to. Any fault of the problem itself is left to solving.
    #[doc(hidden)]
    pub fn fault_in(&self, tracks: &Tracks) -> Option<Fault> {
        let (circles, starts) = (tracks.0.len(), starts_of(self)?.range());
        self.check_layout(circles).ok()?;
        let Instance { scene, fleet, .. } = &Instance::new(
            self.in_scenario(&self.lowest_scenario()),
            &Task::new(Method::Evaluate, circles),
        )
        .ok()?;
        let (ways, moves) = (Ways::new(self, scene, fleet), moves_of(self, circles));
        tracks.0.iter().enumerate().find_map(|(circle, track)| {
            let (waypoint, cause) = fault(&ways, circle, moves[circle], track, starts)?;
            Some((circle, waypoint, format!("circle {} {cause}", circle + 1)))
        })
    }
}

fn fault(
    ways: &Ways,
    circle: usize,
    moves: Moves,
    track: &[Waypoint],
    [first, last]: [f64; 2],
) -> Option<(usize, String)> {
    let (Ways { scene, fleet, .. }, blur) = (ways, 1e-9 * (last - first).max(first.abs()));
    let place = |own: &Waypoint| scene.frame.to_local(own.1.into());
    let is_allowed = |point: Vec2| match fleet.fixed[circle] {
        Some(fixed) => (fixed - point).norm() <= ALLOWANCE,
        None => fleet.nearest(scene, point).is_some_and(|site| (site - point).norm() <= ALLOWANCE),
    };
    for (index, own @ &(time, _)) in track.iter().enumerate() {
        let (before, at) = (&track[index.saturating_sub(1)], short(time));
        let ends = [place(before), place(own)];
        let (way, duration) = ((ends[1] - ends[0]).norm(), time - before.0);
        let cause = if !(time + way).is_finite() || (index > 0 && duration <= 0.0) {
            format!(
                "needs finite places at rising times, and has t0 = {at} after {}",
                short(before.0)
            )
        } else if !is_allowed(ends[1]) {
            format!("is not where it may stand at t0 = {at}")
        } else if way
            > ways.in_frame(moves.speed * (duration + blur), ends) * (1.0 + ROUNDING[0])
                + ROUNDING[1]
        {
            let speed = rounded(way / ways.in_frame(duration, ends), 7);
            format!(
                "moves at a speed of {} up to t0 = {at}, and its limit is {}",
                short(speed),
                short(moves.speed)
            )
        } else if way > 0.0 && !(ways.is_clear(ends) && is_allowed(ends[0].lerp(&ends[1], 0.5))) {
            format!("leaves the domain or its sites on the way to t0 = {at}")
        } else {
            continue;
        };
        return Some((index, cause));
    }
    let whole = Tracks(vec![track.into()]);
    let ends = [first, last].map(|start| whole.at(start).first().map(|&own| place(&(start, own))));
    match (track, ends) {
        ([one, .., other], _) if one.0 > first + blur || other.0 < last - blur => Some((
            0,
            format!(
                "has a track from t0 = {} to {}, but the starts run from {} to {}",
                short(one.0),
                short(other.0),
                short(first),
                short(last)
            ),
        )),
        (_, [Some(start), Some(end)]) => (moves.cyclic && (end - start).norm() > 1e-6).then(|| {
            (track.len() - 1, "does not end where it began, though its track is cyclic".into())
        }),
        _ => Some((0, "has no track".into())),
    }
}
