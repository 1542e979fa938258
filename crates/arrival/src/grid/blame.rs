//! Where on the deciding path the largest term of an error arises.

use geometry::plane::Vec2;

use super::bracket::Bracket;
use crate::Sources;
use crate::budget::Cause;

pub(super) fn place(cause: Cause, bracket: &Bracket, centers: Sources) -> Vec2 {
    let (fast, real) = (&bracket.fast, bracket.real());
    let pass = if matches!(cause, Cause::Unresolved | Cause::Unbounded) { fast } else { real };
    let last = pass.last().witness.point;
    let path = pass.paths(pass.last(), centers).swap_remove(0);
    // The place is that at which this changes most from one point to the next.
    let level = |point: Vec2| match cause {
        Cause::Unresolved | Cause::Unbounded => {
            let slow = real.march.probe(point).map_or(f64::MAX, |probe| probe.front.time);
            Some(slow - fast.march.probe(point)?.front.time)
        }
        Cause::Rounding | Cause::SkippedSamples => None,
        _ => Some(real.march.probe(point)?.front.speed.ln()),
    };
    let levels: Vec<(Vec2, f64)> =
        path.iter().filter_map(|&point| Some((point, level(point)?))).collect();
    let changes =
        levels.array_windows().map(|[before, after]| (after.0, (after.1 - before.1).abs()));
    changes.fold((last, 0.0), |most, own| if own.1 > most.1 { own } else { most }).0
}
