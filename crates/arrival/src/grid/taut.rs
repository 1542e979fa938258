//! A traced path, pulled taut and timed on its own. It is a real path, so no signal is later than that.
//!
//! No mesh follows a jump that moves. A march across one is first order and erratic, and along one it can be
//! early or late on every mesh alike. The taut path measures that error, and takes most of it out.

use std::cell::Cell;

use geometry::plane::{Rect, Vec2, left_of};
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::bracket::Bracket;
use super::peak::Peak;
use super::stopwatch::Stopwatch;
use super::tuning::taut::{
    ASTRAY, CHECKING_STEPS, CORNER_CELLS, FLANK_CELLS, LEAST_GAIN, LEAST_LEG, MAX_PEAKS,
    PULLING_STEPS, REACHES, RIVAL_ANGLE, RIVAL_CELLS, RIVAL_SHARE, SETTLED, SHIFTS, TRIALS, WINDOW,
};
use crate::medium::Medium;
use crate::scene::Scene;
use crate::{Arrival, Mobility, Sources, Witness};

/// The radius by the taut paths to the latest peaks.
#[derive(Clone, Copy)]
pub(super) struct Taut {
    pub radius: f64,
    /// Whether one is far later than the march, or is later and has left the march's way, and so says nothing of that.
    pub is_astray: bool,
}

/// `None` if a path could not be timed.
pub(super) fn measure(
    scene: &Scene,
    bracket: &Bracket,
    centers: Sources,
    cell: f64,
) -> Option<Taut> {
    let (pass, steps_left) = (bracket.real(), &Cell::new(PULLING_STEPS));
    let is_astray = Cell::new(false);
    let time = |peak: &Peak| {
        let Witness { point, time, arrivals, .. } = &peak.witness;
        let taut = |center: usize, path: &[Vec2]| {
            taut_path(
                scene,
                scene.class(centers.class(center)),
                path,
                [centers.delay(center), *time],
                cell,
                steps_left,
            )
        };
        let mut paths = pass.paths(peak, centers);
        let reach = RIVAL_CELLS * cell + RIVAL_SHARE * (point - paths[0][0]).norm();
        let traced = |(path, arrival): (&Vec<Vec2>, &Arrival)| {
            let (own, corners) = taut(arrival.center, path);
            is_astray.update(|known| {
                known
                    || (own > *time * (1.0 + RIVAL_SHARE / 2.0)
                        || (own > *time && strays(&corners, path, ASTRAY * reach)))
            });
            own
        };
        if let (Mobility::Edge(tangent), [one, other]) = (peak.witness.mobility, &arrivals[..]) {
            let way = |arrival: &Arrival, path: &Vec<Vec2>, steps: f64| {
                let side =
                    -(arrival.point_gradient * 2.0 - one.point_gradient - other.point_gradient)
                        .dot(&tangent)
                        .signum();
                let end = point + tangent * (side * steps * FLANK_CELLS * cell);
                let mut path = path.clone();
                path.retain(|place| {
                    (place - point).norm() > 3.0 * FLANK_CELLS * cell
                        || *place == centers[arrival.center]
                });
                path.push(end);
                traced((&path, arrival))
            };
            let flanks = [(one, &paths[0]), (other, &paths[1])]
                .map(|(arrival, path)| [1.0, 2.0].map(|steps| way(arrival, path, steps)));
            if let Some(time) = crest(flanks) {
                return time;
            }
        }
        let times: Vec<f64> = paths.iter().zip(arrivals).map(traced).collect();
        // Where fronts tie, the point moves as their times do, and the weights say what that leaves.
        if arrivals.len() > 1 && arrivals.iter().all(|arrival| arrival.weight > 0.0) {
            return arrivals.iter().zip(times).map(|(arrival, time)| arrival.weight * time).sum();
        }
        // A way that the march takes for a little slower is the first to some point nearby.
        let mut least = times.into_iter().fold(f64::INFINITY, f64::min);
        let length = (point - paths[0][0]).norm();
        let mut headings: Vec<Vec2> =
            arrivals.iter().map(|arrival| arrival.point_gradient).collect();
        for beside in Rect::at(*point).grown(reach).corners() {
            let Some(probe) = pass.march.probe(beside) else { continue };
            let center = usize::from(probe.front.center);
            let mut path = pass.march.path(centers, center, beside);
            let heading = probe.front.heading;
            let is_turned = headings
                .iter()
                .all(|known| known.angle(&heading) > RIVAL_ANGLE + 2.0 * reach / length);
            if is_turned || paths.iter().all(|known| strays(&path, known, 2.0 * reach)) {
                headings.push(heading);
                path.retain(|place| {
                    (place - point).norm() > 2.0 * reach || *place == centers[center]
                });
                path.push(*point);
                least = least.min(taut(center, &path).0);
                paths.push(path);
            }
        }
        least
    };
    let mut peaks: Vec<&Peak> = pass.peaks.iter().collect();
    peaks.sort_by(|a, b| b.witness.time.total_cmp(&a.witness.time));
    // The march may be as far off at one peak as at another, either way.
    let (mut radius, mut doubt) = (0.0, RIVAL_SHARE / 2.0 * peaks[0].witness.time);
    for (index, peak) in peaks.into_iter().enumerate() {
        let marched = peak.witness.time;
        if marched + doubt > radius {
            let own = if index < MAX_PEAKS { time(peak) } else { marched };
            (radius, doubt) = (own.max(radius), doubt.max(2.0 * (own - marched).abs()));
        }
    }
    radius.is_finite().then_some(Taut { radius, is_astray: is_astray.get() })
}

/// The top of a peak, from the times one step and two steps down each of its flanks. At the peak itself both paths
/// would be pulled into the sooner one. `None` unless both flanks fall.
fn crest([[near, far], [other_near, other_far]]: [[f64; 2]; 2]) -> Option<f64> {
    let (rise, other_rise) = (near - far, other_near - other_far);
    let top = (other_rise * (near + rise) + rise * (other_near + other_rise)) / (rise + other_rise);
    (rise > 0.0 && other_rise > 0.0 && top.is_finite()).then(|| top.max(near).max(other_near))
}

/// Whether some point of `path` is farther than `distance` from all those of another.
fn strays(path: &[Vec2], other: &[Vec2], distance: f64) -> bool {
    let is_far = |point: &Vec2| other.iter().all(|own| (own - point).norm() > distance);
    path.iter().step_by(path.len().div_ceil(32)).any(is_far)
}

/// Its time and its corners. By the march, `path` is left at `start` and ends at `duration`.
fn taut_path(
    scene: &Scene,
    medium: &Medium,
    path: &[Vec2],
    [start, duration]: [f64; 2],
    cell: f64,
    steps_left: &Cell<usize>,
) -> (f64, Vec<Vec2>) {
    let checking = &Cell::new(CHECKING_STEPS);
    let watch = |is_checked, steps_left| Stopwatch {
        medium,
        domain: scene.domain.as_deref(),
        start,
        duration,
        is_checked,
        steps_left,
    };
    let quick = watch(false, steps_left);
    let mut traced = vec![path[0]];
    simplify(path, CORNER_CELLS * cell, &mut traced);
    // A signal that keeps just ahead of a jump is overtaken for good if it cuts the least corner.
    let starts = SHIFTS.map(|shift| shifted(&traced, shift * cell));
    let timed = starts.into_iter().map(|own| (quick.arrival(&own, start), own));
    let mut corners = timed.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(traced, |best| best.1);
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    // A signal gains nothing by arriving later, so each part of the path can be pulled by itself.
    let (mut best, mut idle) = (f64::INFINITY, 0);
    for (sweep, reach) in REACHES.into_iter().enumerate() {
        // A path bends at each jump, however near that is to another corner.
        if sweep % 2 == 0 {
            corners = quick.with_corners_at_jumps(&corners, LEAST_LEG * cell);
        } else {
            drop_corners(&quick, &mut corners, reach * cell, rng);
        }
        if corners.len() == 2 {
            corners.insert(1, corners[0].lerp(&corners[1], 0.5));
        }
        let (mut first, mut time) = (0, start);
        while first + 2 < corners.len() {
            let end = corners.len().min(first + WINDOW + 2);
            pull(&quick, &mut corners[first..end], time, reach * cell, rng);
            let next = if end == corners.len() { end - 1 } else { end - 3 };
            (time, first) = (quick.arrival(&corners[first..=next], time), next);
        }
        idle = if time < (1.0 - LEAST_GAIN) * best { 0 } else { idle + 1 };
        best = time;
        if idle == 2 {
            break;
        }
    }
    // One that is left half pulled would pass for a poor way.
    let time = if steps_left.get() == 0 {
        f64::INFINITY
    } else {
        watch(true, checking).arrival(&corners, start)
    };
    (time, corners)
}

/// With its inner corners moved `distance` to the left.
fn shifted(corners: &[Vec2], distance: f64) -> Vec<Vec2> {
    let mut moved = corners.to_vec();
    for (corner, [before, _, after]) in moved[1..].iter_mut().zip(corners.array_windows()) {
        *corner += left_of(after - before).try_normalize(0.0).unwrap_or_default() * distance;
    }
    moved
}

/// Takes out each corner without which the path, pulled again there, is no later. On a ride along a
/// moving jump the time at a corner is the jump's, so that moving one that is needless gains nothing.
fn drop_corners(watch: &Stopwatch, corners: &mut Vec<Vec2>, reach: f64, rng: &mut ChaCha8Rng) {
    let mut index = 1;
    while index + 1 < corners.len() {
        let around = index.saturating_sub(2)..corners.len().min(index + 3);
        let time = watch.arrival(&corners[..=around.start], watch.start);
        let mut without = corners[around.clone()].to_vec();
        let before = watch.arrival(&without, time);
        without.remove(index - around.start);
        pull(watch, &mut without, time, reach, rng);
        if watch.arrival(&without, time) <= before {
            corners.splice(around, without);
        } else {
            index += 1;
        }
    }
}

/// Adds the corners of `path` after its first point, by Douglas and Peucker's rule.
fn simplify(path: &[Vec2], tolerance: f64, corners: &mut Vec<Vec2>) {
    let (from, to) = (path[0], path[path.len() - 1]);
    let along = (to - from).try_normalize(0.0).unwrap_or(Vec2::x());
    let offset = |&index: &usize| along.perp(&(path[index] - from)).abs();
    match (1..path.len() - 1).max_by(|a, b| offset(a).total_cmp(&offset(b))) {
        Some(farthest) if offset(&farthest) > tolerance => {
            simplify(&path[..=farthest], tolerance, corners);
            simplify(&path[farthest..], tolerance, corners);
        }
        _ => corners.push(to),
    }
}

/// Moves the inner points of `path` so that a signal that leaves at `time` arrives sooner. The time has
/// a crease wherever a corner lies on a jump, so this is the (1+1) evolution strategy that learns its
/// steps' shape (Igel, Suttorp and Hansen, GECCO 2006), with their constants.
fn pull(watch: &Stopwatch, path: &mut [Vec2], time: f64, mut reach: f64, rng: &mut ChaCha8Rng) {
    let (inner, settled) = (path.len() - 2, SETTLED * reach);
    let size = 2.0 * inner as f64;
    let (learning, mut successes) = (2.0 / (size * size + 6.0), 2.0 / 11.0);
    let (mut shape, mut best) =
        (DMatrix::<f64>::identity(2 * inner, 2 * inner), watch.arrival(path, time));
    for _ in 0..TRIALS * inner {
        // A sum of three is near enough to normal.
        let draw = DVector::from_fn(2 * inner, |_, _| {
            (0..3).map(|_| rng.random_range(-1.0..1.0)).sum::<f64>()
        });
        let (step, mut trial) = (&shape * &draw, path.to_vec());
        for (point, step) in trial[1..].iter_mut().zip(step.as_slice().chunks(2)) {
            *point += Vec2::from_row_slice(step) * reach;
        }
        let arrival = watch.arrival(&trial, time);
        successes += (f64::from(arrival < best) - successes) / 12.0;
        reach *= ((successes - 2.0 / 11.0) / (9.0 / 11.0) / (1.0 + size / 2.0)).exp();
        if arrival < best {
            best = arrival;
            path.copy_from_slice(&trial);
            let (kept, square) = ((1.0 - learning).sqrt(), draw.norm_squared());
            let gain = kept / square * ((1.0 + learning * square / (1.0 - learning)).sqrt() - 1.0);
            shape = shape * kept + step * draw.transpose() * gain;
        }
        if reach < settled {
            break;
        }
    }
}
