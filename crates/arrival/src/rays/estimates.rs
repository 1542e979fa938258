//! Estimates that size a pass before any ray is traced. A poor one costs time, never accuracy.

use geometry::plane::{Lattice, Vec2};

use super::class::Class;
use crate::medium::{Flow, passable};
use crate::scene::Scene;
use crate::straight::Straight;
use crate::{Sources, Witness};

/// About the greatest speed over the ground in the region between two times.
pub(super) fn top_speed(class: &Class, times: [f64; 2]) -> f64 {
    let lattice = Lattice { window: class.region.bounds(), columns: 4, rows: 4 };
    let places = times.into_iter().flat_map(|time| lattice.nodes().map(move |node| (time, node)));
    let open = class.medium.flows(places).into_iter().filter(|flow| passable(flow.speed));
    open.map(Flow::downstream).fold(f64::MIN_POSITIVE, f64::max)
}

/// For each start and center: the speed at the start, and a time in which that changes little along any ray.
pub(super) fn launches(
    class: &Class,
    centers: impl Iterator<Item = (f64, Vec2)>,
) -> Vec<(f64, f64)> {
    const NUDGE: f64 = 1e-6;
    const CHANGE: f64 = 0.25;
    const LONGEST: f64 = 0.4;
    let places = centers.flat_map(|(time, center)| {
        [Vec2::zeros(), Vec2::x(), Vec2::y()].map(|axis| (time, center + axis * NUDGE))
    });
    let launch = |&[speed, east, north]: &[f64; 3]| {
        let slope = Vec2::new(east - speed, north - speed).norm() / NUDGE;
        (speed, (LONGEST / speed).min(CHANGE / slope))
    };
    class.medium.speeds(places).as_chunks().0.iter().map(launch).collect()
}

/// A guess at the radius: the time along straight lines to the Euclidean witnesses. NaN if a
/// signal cannot leave at once.
pub(super) fn guess_radius(scene: &Scene, centers: Sources) -> f64 {
    const PIECES: u32 = 4;
    struct Line {
        start: Vec2,
        run: Vec2,
        stride: f64,
        time: f64,
        speed: f64,
    }
    let launch_speeds = scene
        .medium
        .speeds((0..centers.len()).map(|center| (centers.delay(center), centers[center])));
    if !launch_speeds.iter().all(|&speed| passable(speed)) {
        return f64::NAN;
    }
    let targets = Straight { scene }.ranked(centers, 1);
    let line = |target: &Witness, center: usize| Line {
        start: centers[center],
        run: target.point - centers[center],
        // A slower sensor has farther to go, in effect.
        stride: target.time * scene.medium.factor / f64::from(PIECES),
        time: centers.delay(center),
        speed: launch_speeds[center],
    };
    let mut lines: Vec<Line> = targets
        .iter()
        .flat_map(|target| target.arrivals.iter().map(|arrival| line(target, arrival.center)))
        .collect();
    for piece in 0..PIECES {
        let fraction = (f64::from(piece) + 0.5) / f64::from(PIECES);
        let middle = |line: &Line| {
            (line.time + line.stride / (2.0 * line.speed), line.start + line.run * fraction)
        };
        let ways = lines
            .iter()
            .map(|line| (middle(line), line.run.try_normalize(0.0).unwrap_or_default()));
        let speeds = scene.medium.all_along(&ways.collect::<Vec<_>>());
        for (line, speed) in lines.iter_mut().zip(speeds) {
            // The true path avoids what is very slow, and the horizon can always grow.
            line.speed = if passable(speed) { speed.max(line.speed / 2.0) } else { line.speed };
            line.time += line.stride / line.speed;
        }
    }
    // Zones are not Euclidean, so where several meet the truth is nearer their mean.
    let mut times = lines.iter().map(|line| line.time);
    let mean = |target: &Witness| {
        times.by_ref().take(target.arrivals.len()).sum::<f64>() / target.arrivals.len() as f64
    };
    targets.iter().map(mean).fold(0.0, f64::max)
}
