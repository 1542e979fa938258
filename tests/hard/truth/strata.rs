//! First arrivals where the slowness s depends on y alone.
//!
//! Of the paths that advance by x and sweep a given range of y, the fastest takes
//! max over p ≤ min s of p x + ∫ sqrt(s² − p²) |dy|. Where the bound on p is active, it is a head
//! wave. The first arrival is the least of these over how far the path swings beyond its ends. It
//! need swing one way only, to the fastest level that it visits.

use super::numerics::{SMOOTH, bisect, clipped, highest, nodes, peaks};

pub struct Strata<S> {
    /// At a jump it must give the lesser value.
    slowness: S,
    /// They span the levels that paths may visit, resolve the slowness, and include its jumps.
    knots: Vec<f64>,
    /// The levels at which the speed peaks.
    crests: Vec<f64>,
}

impl<S: Fn(f64) -> f64> Strata<S> {
    pub fn new(slowness: S, knots: Vec<f64>, span: [f64; 2]) -> Self {
        let knots = clipped(knots, span);
        let crests: Vec<_> =
            peaks(|y| -slowness(y), &knots, SMOOTH).iter().map(|peak| peak.at).collect();
        let knots = clipped(knots.into_iter().chain(crests.clone()), span);
        Self { slowness, knots, crests }
    }

    /// The time between two levels, `x` apart along the layers. It never falls as `x` grows.
    pub fn time(&self, from: f64, to: f64, x: f64) -> f64 {
        // A knot within rounding of an end would merge with it, and its head wave would be lost.
        let to = self.knots.iter().copied().find(|knot| (knot - to).abs() < 2e-14).unwrap_or(to);
        let ends @ [low, high] = [from.min(to), from.max(to)];
        let least = self.least_slowness(ends);
        // A swing pays only if it reaches a faster level.
        let pays = |y: f64| (self.slowness)(y) < least;
        let faster = || self.knots.iter().copied().filter(|&y| pays(y));
        let swings = [
            faster().find(|&y| y < low).map(|y| [y, low]),
            faster().rfind(|&y| y > high).map(|y| [high, y]),
        ];
        // The gain dips where a swing begins to pay, which can hide its peak between two knots.
        let brinks = self.knots.windows(2).filter(|pair| pays(pair[0]) != pays(pair[1]));
        let brinks = brinks.flat_map(|pair| {
            let brink = bisect(|y| pays(y) == pays(pair[0]), [pair[0], pair[1]]);
            let deeper = pair[usize::from(pays(pair[1]))];
            [0.0, 0.125, 0.25, 0.5].map(|share| brink + share * (deeper - brink))
        });
        let known = || self.knots.iter().copied().chain(ends);
        // Two samples within rounding of each other would hide it too.
        let brinks = brinks.filter(|brink| known().all(|y| (y - brink).abs() > 1e-6));
        let knots: Vec<f64> = brinks.chain(known()).collect();
        let best_swing = |range: [f64; 2]| {
            let gain = |y: f64| -self.sweeping([low.min(y), high.max(y)], ends, x);
            let mut samples = clipped(knots.clone(), range);
            // Few knots resolve a slowness with kinks, but not the gain.
            while (2..12).contains(&samples.len()) {
                let middles = samples.windows(2).map(|pair| pair[0].midpoint(pair[1]));
                let finer = clipped(middles.chain(samples.clone()), range);
                if finer.len() == samples.len() {
                    break;
                }
                samples = finer;
            }
            -highest(peaks(gain, &samples, SMOOTH)).value
        };
        swings.into_iter().flatten().map(best_swing).fold(self.sweeping(ends, ends, x), f64::min)
    }

    fn least_slowness(&self, range: [f64; 2]) -> f64 {
        let levels = clipped(self.knots.clone(), range);
        levels.into_iter().map(&self.slowness).fold(f64::INFINITY, f64::min)
    }

    /// The least time of a path that sweeps `range`: once between its `ends`, and twice beyond.
    fn sweeping(&self, range @ [low, high]: [f64; 2], ends: [f64; 2], x: f64) -> f64 {
        let least = self.least_slowness(range);
        // The integrand is nearly singular wherever the ray is nearly level.
        let crests = self.crests.iter().copied().filter(|y| (low..high).contains(y));
        let level = crests.chain(range).filter(|&y| (self.slowness)(y) < 2.0 * least);
        let graded = level.flat_map(|y| {
            let steps = (1..13).map(|k| (high - low).min(1.0) / 4.0_f64.powi(k));
            steps.flat_map(move |step| [y - step, y + step])
        });
        let knots = clipped(graded.chain(ends).chain(self.knots.clone()), range);
        let layer = |(y, weight): (f64, f64)| {
            let (passes, s) =
                (if y < ends[0] || y > ends[1] { 2.0 } else { 1.0 }, (self.slowness)(y));
            (passes * weight, ((s - least) * (s + least)).max(0.0))
        };
        through_layers(&nodes(&knots).map(layer).collect::<Vec<_>>(), least, x)
    }
}

/// Maximises over p. Each layer is its thickness and its s² − `least`².
fn through_layers(layers: &[(f64, f64)], least: f64, x: f64) -> f64 {
    // The ray is named by k = tan(its angle at the fastest level). Its advance is concave in k, so
    // Newton's method climbs to the root from below, or runs off to infinity for a head wave.
    let mut k = 0.0_f64;
    loop {
        let (mut advance, mut slope, mut delay) = (0.0, 0.0, 0.0);
        for &(thickness, excess) in layers {
            let s2 = least * least + excess;
            let root = (s2 + excess * k * k).sqrt();
            let share = thickness * least / root;
            advance += share * k;
            slope += share * s2 / (root * root);
            delay += thickness * root;
        }
        let secant = k.hypot(1.0);
        // The time is concave in p, which bounds what a better p could add.
        if (x - advance) * (1.0 - k / secant) <= 1e-15 * x {
            return (least * k * x + delay) / secant;
        }
        k = (k + (x - advance) / slope).min(1e16);
    }
}

#[test]
fn a_head_wave_matches_its_closed_form() {
    let strata = Strata::new(|y| if y < 5.0 { 0.5 } else { 1.0 / 6.0 }, vec![5.0], [-9.0, 9.0]);
    let exact = 50.0 / 6.0 + 9.0 * (0.25 - 1.0 / 36.0_f64).sqrt();
    assert!((strata.time(0.0, 1.0, 50.0) - exact).abs() < 1e-13);
    assert!((strata.time(0.0, 3.0, 4.0) - 2.5).abs() < 1e-13);
}

#[test]
fn turning_rays_match_the_sphere() {
    // This is the metric of Mercator's map.
    let knots = super::numerics::knots_around(0.0, 1.0);
    let strata = Strata::new(|y: f64| 1.0 / y.cosh(), knots, [-3.0, 3.0]);
    for [a, b, x] in [[0.3_f64, 0.3, 1.0], [0.1, 1.5, 2.0], [-1.0, 0.5, 0.7], [1.0, 1.2, 0.1]] {
        let exact = (a.tanh() * b.tanh() + x.cos() / (a.cosh() * b.cosh())).acos();
        assert!((strata.time(a, b, x) - exact).abs() < 1e-12, "{a} {b} {x}");
    }
}

#[test]
fn gaussian_lanes_match_their_examples() {
    let radius = |base: f64, boost: f64, width: f64, from: f64, x: f64| {
        let slowness = |y: f64| 1.0 / (base + boost * (-((y - 3.0) / width).powi(2)).exp());
        Strata::new(slowness, super::numerics::knots_around(3.0, width), [-1.0, 5.0])
            .time(from, 0.0, x)
    };
    let [wide, thin] = [radius(30.0, 80.0, 0.05, 0.0, 21.0), radius(1.0, 4.0, 0.005, 0.5, 10.0)];
    assert!((wide - 0.3798691504).abs() < 5e-11, "{wide}");
    assert!((thin - 7.377213395).abs() < 5e-10, "{thin}");
}

/// The time is that of the best of a family of smooth paths, found by direct minimisation.
#[test]
fn a_swing_into_a_faint_triangular_lane_is_found() {
    let (boost, width) = (0.014_976_665_654_455_75, 0.076_338_269_244_732_9);
    let slowness = |y: f64| 1.0 / (1.0 + boost * (1.0 - y.abs() / width).max(0.0));
    for knots in [vec![-width, 0.0, width], super::numerics::knots_around(0.0, width)] {
        let strata = Strata::new(slowness, knots, [-8.0, 8.0]);
        let time = strata.time(-0.076_635_269_617, -0.090_203_299_229, 0.901_102_675_052);
        assert!((time - 0.901_051_4).abs() < 2e-6, "{time}");
    }
}
