//! Quadrature, roots and maxima in one variable.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::grid::spaced;
use crate::shape::{Point, Shape, polar};

const ORDER: usize = 12;

/// The Gauss–Legendre nodes and weights on [-1, 1], by Newton's method.
static GAUSS: LazyLock<[(f64, f64); ORDER]> = LazyLock::new(|| {
    std::array::from_fn(|k| {
        let n = ORDER as f64;
        let (mut x, mut slope) = ((PI * (k as f64 + 0.75) / (n + 0.5)).cos(), 0.0);
        for _ in 0..10 {
            let (before, value) = (1..ORDER)
                .map(|j| j as f64)
                .fold((1.0, x), |(a, b), j| (b, ((2.0 * j + 1.0) * x * b - j * a) / (j + 1.0)));
            slope = n * (x * value - before) / (x * x - 1.0);
            x -= value / slope;
        }
        (x, 2.0 / ((1.0 - x * x) * slope * slope))
    })
});

/// Nodes and weights for the panels between ascending knots.
pub fn nodes(knots: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    knots.windows(2).flat_map(|ends| {
        let (middle, half) = ((ends[0] + ends[1]) / 2.0, (ends[1] - ends[0]) / 2.0);
        GAUSS.iter().map(move |(x, weight)| (middle + half * x, half * weight))
    })
}

pub fn integral(f: impl Fn(f64) -> f64, knots: &[f64]) -> f64 {
    nodes(knots).map(|(x, weight)| weight * f(x)).sum()
}

/// Knots that resolve a feature of some `width` at a place, and its tails out to a distance of 8.
pub fn knots_around(at: f64, width: f64) -> Vec<f64> {
    let steps = (-6..).map(|k| width * (f64::from(k) / 2.0).exp2()).take_while(|&step| step < 8.0);
    steps.flat_map(|step| [at - step, at + step]).chain([at]).collect()
}

/// The two ends and the knots between them, ascending.
pub fn clipped(knots: impl IntoIterator<Item = f64>, [low, high]: [f64; 2]) -> Vec<f64> {
    let inner = knots.into_iter().filter(|&knot| low < knot && knot < high);
    let mut knots: Vec<_> = inner.chain([low, high]).collect();
    knots.sort_by(f64::total_cmp);
    // Knots that differ by rounding alone would make false peaks.
    knots.dedup_by(|next, kept| *next - *kept < 1e-14 && *next != high);
    knots
}

/// Where a condition that holds at `low` stops holding.
pub fn bisect(holds: impl Fn(f64) -> bool, [mut low, mut high]: [f64; 2]) -> f64 {
    for _ in 0..64 {
        let middle = (low + high) / 2.0;
        *(if holds(middle) { &mut low } else { &mut high }) = middle;
    }
    high
}

#[derive(Clone, Copy)]
pub struct Peak<T> {
    pub at: T,
    pub value: f64,
}

pub fn highest<T>(peaks: impl IntoIterator<Item = Peak<T>>) -> Peak<T> {
    let numbers = peaks.into_iter().inspect(|peak| assert!(!peak.value.is_nan()));
    numbers.max_by(|a, b| a.value.total_cmp(&b.value)).unwrap()
}

/// Golden-section steps that give the value of a peak to rounding.
pub const SMOOTH: usize = 36;
pub const KINKED: usize = 66;

/// The local maxima that show at ascending samples, each refined between its neighbours.
pub fn peaks(f: impl Fn(f64) -> f64, samples: &[f64], steps: usize) -> Vec<Peak<f64>> {
    let seen: Vec<_> = samples.iter().map(|&at| Peak { at, value: f(at) }).collect();
    peaks_among(f, &seen, steps)
}

fn peaks_among(f: impl Fn(f64) -> f64, seen: &[Peak<f64>], steps: usize) -> Vec<Peak<f64>> {
    let probe = |at: f64| Peak { at, value: f(at) };
    let last = seen.len() - 1;
    let refine = |k: usize| {
        let (before, here, after) = (seen[k.saturating_sub(1)], seen[k], seen[last.min(k + 1)]);
        if (k > 0 && before.value >= here.value) || after.value > here.value {
            return None;
        }
        // Most peaks at an end are the end itself, which a few probes show at less cost.
        let inward = before.at + after.at - 2.0 * here.at;
        let falls = |n| f(here.at + inward / 8.0_f64.powi(n)) <= here.value;
        if (k == 0 || k == last) && (1..9).all(falls) {
            return Some(here);
        }
        // The best point stays inside the bracket, so the search cannot lose it.
        let (mut low, mut best, mut high) = (before.at, here, after.at);
        for _ in 0..steps {
            let far = if high - best.at > best.at - low { high } else { low };
            let trial = probe(best.at + 0.381_966 * (far - best.at));
            let worse =
                if trial.value > best.value { std::mem::replace(&mut best, trial) } else { trial };
            *(if worse.at < best.at { &mut low } else { &mut high }) = worse.at;
        }
        Some(best)
    };
    (0..=last).filter_map(refine).collect()
}

/// Where two arrivals tie, a peak can hide between samples. So each gap that could hold the maximum,
/// at three times the steepest slope seen, is first halved up to four times.
fn maximum(f: impl Fn(f64) -> f64, samples: &[f64]) -> Peak<f64> {
    let probe = |at: f64| Peak { at, value: f(at) };
    let mut seen: Vec<_> = samples.iter().map(|&at| probe(at)).collect();
    for _ in 0..4 {
        let gaps: Vec<_> = seen.windows(2).map(|pair| (pair[0], pair[1])).collect();
        let slopes = gaps.iter().map(|(a, b)| (b.value - a.value).abs() / (b.at - a.at));
        let (slope, best) = (3.0 * slopes.fold(0.0, f64::max), highest(seen.clone()).value);
        for (a, b) in gaps {
            if b.at - a.at > 1e-6 && a.value + b.value + slope * (b.at - a.at) > 2.0 * best {
                seen.push(probe((a.at + b.at) / 2.0));
            }
        }
        seen.sort_by(|a, b| a.at.total_cmp(&b.at));
    }
    highest(peaks_among(f, &seen, KINKED))
}

/// The latest time on the boundary, from so many samples on each side or quarter circle.
pub fn last_on_boundary(shape: &Shape, samples: usize, time: impl Fn(Point) -> f64) -> Peak<Point> {
    last_across_levels(shape, samples, &[], time)
}

/// The same, with further samples where the boundary crosses given levels of y.
pub fn last_across_levels(
    shape: &Shape,
    samples: usize,
    levels: &[f64],
    time: impl Fn(Point) -> f64,
) -> Peak<Point> {
    let along = |curve: &dyn Fn(f64) -> Point, crossing: &dyn Fn(f64) -> f64, samples: usize| {
        let crossings = levels.iter().map(|&y| crossing(y));
        let samples = clipped(crossings.chain(spaced([0.0, 1.0], samples)), [0.0, 1.0]);
        let peak = maximum(|s| time(curve(s)), &samples);
        Peak { at: curve(peak.at), value: peak.value }
    };
    match shape {
        Shape::Disk { center, radius } => highest([-PI, PI].map(|half| {
            let curve = |s: f64| center + polar(*radius, PI / 2.0 + half * s);
            along(&curve, &|y| ((y - center.y) / radius).acos() / PI, 2 * samples)
        })),
        _ => highest(
            shape
                .sides()
                .iter()
                .map(|[a, b]| along(&|s| a.lerp(b, s), &|y| (y - a.y) / (b.y - a.y), samples)),
        ),
    }
}
