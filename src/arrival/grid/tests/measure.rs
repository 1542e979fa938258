//! The engine on a lattice of a given size, for `benches/peers`. No setting fixes that size.

use std::time::Instant;

use super::*;
use crate::arrival::grid::LATE;
use crate::arrival::grid::features::Scrutiny;
use crate::arrival::grid::lines::{Lines, Spacing};
use crate::arrival::grid::pace::Bias;
use crate::arrival::grid::plan::Window;

/// Reads the columns, rows, rectangle and centers from `ISOCOVER_LATTICE` and the formula from
/// `ISOCOVER_SPEED`. Prints the radius, the seconds from the formula to it, and the peak bytes.
#[test]
#[ignore = "a measurement, which benches/peers/run.sh drives"]
fn on_a_given_lattice() {
    let Ok(numbers) = std::env::var("ISOCOVER_LATTICE") else { return };
    let numbers: Vec<f64> = numbers.split(' ').map(|number| number.parse().unwrap()).collect();
    let [counts, x, y, centers @ ..] = numbers.as_chunks::<2>().0 else {
        panic!("too few numbers")
    };
    let speed = formula(&std::env::var("ISOCOVER_SPEED").unwrap());

    let start = Instant::now();
    let scene = Scene::new(&Problem::new(rectangle(*x, *y), speed));
    let (plan, core) = (Plan::new(&scene).unwrap(), scene.region.bounds());
    let step = |axis: usize| core.size()[axis] / (counts[axis] - 1.0);
    let [xs, ys] = [0, 1].map(|axis| {
        (0..counts[axis] as u32).map(|line| core.min[axis] + f64::from(line) * step(axis)).collect()
    });
    let lines = Lines { xs, ys, spacing: Spacing::new(core, step(0).min(step(1)), 1.0) };
    let centers = local(&scene, centers);
    let (window, horizon) = (Window { lines, is_open: false }, plan.extent(&centers, 0).horizon);
    let stage = plan.stage(window, horizon, &Scrutiny::default(), &centers, None).unwrap();
    let (peaks, _) = plan.sweep(&stage, &centers, LATE, Bias::Neutral).unwrap();
    let radius = peaks.iter().map(|peak| peak.witness.time).fold(0.0, f64::max);
    println!("measured {radius} {} {}", start.elapsed().as_secs_f64(), peak_bytes().unwrap_or(0));
    assert!(radius.is_finite());
}

/// The most memory that this process has held. Only Linux tells.
fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(1024 * kilobytes.parse::<u64>().ok()?)
}
