//! The times of one parcel, from a few samples, and how far off they may be.
//!
//! Where surveys show that the medium hides nothing, the samples lie on a lattice. The mean is then that of
//! parabolas, and a share that of planes. Elsewhere they are random, so that no wall or pixel can bias them.

use arrival::scene::Scene;
use arrival::timer::{Reading, Times};
use geometry::plane::{Rect, Vec2};
use geometry::region::{Edge, Shape};
use geometry::rings::Triangle;
use nalgebra::Matrix2;
use rand_chacha::ChaCha8Rng;
use smallvec::SmallVec;

use super::parcel::{Moments, Parcel, SCATTERED, STEPS, node, pieces};
use super::refinement::Doubt;
use super::spread::Spread;
use super::tuning::leaf::{INSET, MISFIT_SHARE};

/// One end of a reading, or its best guess.
pub(super) type Side = fn(&Reading) -> f64;

pub(super) struct Leaf {
    pub mass: f64,
    readings: SmallVec<[Reading; 1]>,
    rule: Rule,
    /// The least early end, and the greatest time that is finite.
    pub earliest: f64,
    pub latest: f64,
}

enum Rule {
    Point,
    Lattice {
        mean: f64,
        mean_doubt: f64,
        /// The planes are too late by about the first, give or take the second.
        sag: [f64; 2],
        /// The share of the mass that lies otherwise than evenly on the hull.
        unevenness: f64,
    },
    Random {
        weights: Box<[f64; SCATTERED]>,
        /// The most by which the times in it can differ. Infinite if a wall or a shore may part it.
        range: f64,
    },
}

/// All that a parcel is sampled with.
pub(super) struct Sampler<'a> {
    pub scene: &'a Scene,
    pub spread: &'a Spread,
    pub times: &'a dyn Times,
    pub rng: ChaCha8Rng,
}

fn index([i, j]: [usize; 2]) -> usize {
    j * (2 * STEPS + 3 - j) / 2 + i
}

fn nodes() -> impl Iterator<Item = [usize; 2]> {
    (0..=STEPS).flat_map(|j| (0..=STEPS - j).map(move |i| [i, j]))
}

impl Sampler<'_> {
    /// `time` is about when it is reached.
    pub fn leaf(&mut self, parcel: &Parcel, time: f64) -> Leaf {
        if parcel.bounds.size() == Vec2::zeros() {
            return Leaf::point(parcel.mass, self.times.readings(&[parcel.hull[0]])[0]);
        }
        let middle = parcel.hull.iter().sum::<Vec2>() / 3.0;
        let hull = parcel.hull.map(|corner| corner.lerp(&middle, INSET));
        let (is_plain, mut range) = self.ground(parcel, hull, time);
        if is_plain {
            let readings =
                self.times.readings(&nodes().map(|steps| node(hull, steps)).collect::<Vec<_>>());
            if readings.iter().all(|reading| reading.late.is_finite()) {
                return Leaf::new(
                    parcel.mass,
                    Rule::lattice(parcel, self.spread.density.is_some(), &readings),
                    readings,
                );
            }
            if parcel.cluster.is_none() && readings.iter().any(|reading| reading.early.is_finite())
            {
                range = f64::INFINITY;
            }
        }
        let (points, weights) = self.spread.samples(parcel, &mut self.rng);
        let readings = self.times.readings(&points);
        let reached = readings.iter().filter(|reading| reading.time.is_finite()).count();
        let range = if (1..SCATTERED).contains(&reached) { f64::INFINITY } else { range };
        Leaf::new(parcel.mass, Rule::Random { weights: weights.into(), range }, readings)
    }

    /// Whether the medium is smooth on `hull`, and by how much the times in the parcel can differ.
    fn ground(&self, parcel: &Parcel, hull: Triangle, time: f64) -> (bool, f64) {
        let scene = self.scene;
        if scene.domain.as_deref().is_some_and(|domain| meets_shore(domain, hull)) {
            let own = parcel.bounds.corners();
            let is_parted = |domain: &Shape| {
                [[own[0], own[1], own[2]], [own[0], own[2], own[3]]]
                    .into_iter()
                    .any(|half| meets_shore(domain, half))
            };
            if parcel.cluster.is_none() || scene.domain.as_deref().is_some_and(is_parted) {
                return (false, f64::INFINITY);
            }
            return (false, self.range(parcel.bounds, time));
        }
        let medium = &scene.without_clock().medium;
        let is_smooth = || {
            let survey = medium.survey([time; 2], Rect::around(hull));
            survey.resolved
                && !survey.switches.in_space()
                && (survey.range.least_speed() > 0.0 || !medium.has_bounds())
        };
        (!medium.varies_in_space() || is_smooth(), self.range(parcel.bounds, time))
    }

    fn range(&self, area: Rect, time: f64) -> f64 {
        let medium = self.scene.slowest();
        let area = area.grown(-INSET * area.size().min());
        let ground = medium.survey([time; 2], area).ground;
        let is_wall = || {
            medium.has_bounds() && medium.top_speed([0.0, arrival::medium::FOREVER], area) <= 0.0
        };
        match ground.least_speed() {
            0.0 if is_wall() => 0.0,
            least => area.size().norm() / least,
        }
    }
}

/// Whether the edge of `domain` may pass through a triangle.
fn meets_shore(domain: &Shape, hull: Triangle) -> bool {
    let bounds = Rect::around(hull);
    let parts = |line: [Vec2; 2], one: &[Vec2], other: &[Vec2]| {
        let range = |points: &[Vec2]| {
            let heights = points.iter().map(|point| (line[1] - line[0]).perp(&(point - line[0])));
            heights.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], own| {
                [low.min(own), high.max(own)]
            })
        };
        let (one, other) = (range(one), range(other));
        one[1] < other[0] || other[1] < one[0]
    };
    let meets = |edge: &Edge| {
        let ends = [edge.start(), edge.end()];
        let lines = [ends, [hull[0], hull[1]], [hull[1], hull[2]], [hull[2], hull[0]]];
        !lines.into_iter().any(|line| parts(line, &hull, &ends))
    };
    let is_round = |chain: &&std::ops::Range<usize>| domain.edges()[chain.start].curvature() != 0.0;
    let mut arcs =
        domain.chains().iter().filter(is_round).flat_map(|chain| &domain.edges()[chain.clone()]);
    domain.segments_near(bounds).any(|edge| meets(&domain.edges()[edge]))
        || (arcs.any(|arc| arc.crosses(bounds))
            && !hull.iter().all(|&corner| domain.contains(corner)))
}

impl Rule {
    fn lattice(parcel: &Parcel, is_dense: bool, readings: &[Reading]) -> Self {
        let time = |steps: [usize; 2]| readings[index(steps)].time;
        // The parabola through the corners and the middles of the sides, in the steps u and v over 4.
        let [origin, first, last] = [[0, 0], [4, 0], [0, 4]].map(time);
        let bends = [
            2.0 * (origin + first) - 4.0 * time([2, 0]),
            2.0 * (origin + last) - 4.0 * time([0, 2]),
        ];
        let slopes = Vec2::new(first - origin - bends[0], last - origin - bends[1]);
        let twist = 4.0 * (time([2, 2]) + origin - time([2, 0]) - time([0, 2]));
        let curve = Matrix2::new(bends[0], twist / 2.0, twist / 2.0, bends[1]);
        let parabola = |at: Vec2| origin + slopes.dot(&at) + at.dot(&(curve * at));
        let (mut misfits, mut sags, mut correction) = ([0.0_f64; 2], [0.0; 2], 0.0);
        for [i, j] in nodes().filter(|[i, j]| i % 2 + j % 2 > 0) {
            let misfit = time([i, j]) - parabola(Vec2::new(i as f64, j as f64) / 4.0);
            let ends = match (i % 2, j % 2) {
                (1, 0) => [[i - 1, j], [i + 1, j]],
                (0, _) => [[i, j - 1], [i, j + 1]],
                _ => [[i - 1, j + 1], [i + 1, j - 1]],
            };
            // It is a quarter of that on the finer pieces.
            let sag = (time(ends[0]).midpoint(time(ends[1])) - time([i, j])) / 4.0;
            correction +=
                misfit * if i == 0 || j == 0 || i + j == STEPS { 1.0 } else { 2.0 } / 12.0;
            misfits = [misfits[0] + misfit.abs() / 9.0, misfits[1].max(misfit.abs())];
            sags = [sags[0] + sag / 9.0, sags[1] + sag.abs() / 9.0];
        }
        let Parcel { hull: [a, b, c], moments, .. } = *parcel;
        let is_even = parcel.cluster.is_none() && !is_dense;
        let inverse = Matrix2::from_columns(&[b - a, c - a]).try_inverse().filter(|_| !is_even);
        let unit = Moments::even([Vec2::zeros(), Vec2::x(), Vec2::y()]);
        let own = inverse.map_or(unit, |to| Moments {
            centroid: to * (moments.centroid - a),
            covariance: to * moments.covariance * to.transpose(),
        });
        let mean = parabola(own.centroid) + curve.dot(&own.covariance);
        let unevenness = if parcel.cluster.is_some() {
            1.0
        } else {
            (4.0 * (own.centroid - unit.centroid).norm()).min(1.0)
        };
        let mean_doubt = correction.abs().max(MISFIT_SHARE * misfits[0]) + unevenness * misfits[1];
        let mean = if parcel.cluster.is_some() { mean } else { mean + correction };
        Self::Lattice { mean, mean_doubt, sag: [sags[0], sags[1] + misfits[1]], unevenness }
    }
}

/// The share of a triangle in which a plane with these values at its corners is at most `time`.
fn below([a, b, c]: [f64; 3], time: f64) -> f64 {
    let (low, high) = (a.min(b).min(c), a.max(b).max(c));
    let middle = a.min(b).max(a.max(b).min(c));
    match time {
        time if time >= high => 1.0,
        time if time <= low => 0.0,
        time if time <= middle => (time - low).powi(2) / ((high - low) * (middle - low)),
        time => 1.0 - (high - time).powi(2) / ((high - low) * (high - middle)),
    }
}

impl Leaf {
    pub fn point(mass: f64, reading: Reading) -> Self {
        Self::new(mass, Rule::Point, [reading])
    }

    fn new(mass: f64, rule: Rule, readings: impl Into<SmallVec<[Reading; 1]>>) -> Self {
        let readings = readings.into();
        let earliest = readings.iter().map(|own| own.early).fold(f64::INFINITY, f64::min);
        let latest =
            readings.iter().map(|own| own.time).filter(|time| time.is_finite()).fold(0.0, f64::max);
        Self { mass, readings, rule, earliest, latest }
    }

    /// By how much its times differ.
    pub fn span(&self) -> f64 {
        if matches!(self.rule, Rule::Point) { 0.0 } else { (self.latest - self.earliest).max(0.0) }
    }

    /// Each sample with the mass that it stands for.
    pub fn samples(&self) -> impl Iterator<Item = (f64, &Reading)> {
        self.readings.iter().enumerate().map(|(index, reading)| match &self.rule {
            Rule::Random { weights, .. } => (self.mass * weights[index], reading),
            _ => (self.mass / self.readings.len() as f64, reading),
        })
    }

    /// The mass that is reached, and the sum of its times.
    pub fn sums(&self) -> [f64; 2] {
        if let Rule::Lattice { mean, .. } = self.rule {
            return [self.mass, self.mass * mean];
        }
        let reached = self.samples().filter(|own| own.1.time.is_finite());
        reached.fold([0.0; 2], |[all, sum], (mass, own)| [all + mass, sum + mass * own.time])
    }

    /// How far the sum of its times may be off, if no time is farther than `farthest` from the mean of all.
    pub fn mean_doubt(&self, farthest: f64) -> Doubt {
        match self.rule {
            Rule::Point => Doubt::default(),
            Rule::Lattice { mean_doubt, .. } => Doubt::bound(self.mass * mean_doubt),
            Rule::Random { range, .. } if range.is_finite() && self.earliest.is_infinite() => {
                Doubt::default()
            }
            Rule::Random { range, .. } => Doubt::of_samples(self.mass * range.min(farthest)),
        }
    }

    /// The same for the mass that is ever reached.
    pub fn reach_doubt(&self) -> Doubt {
        match self.rule {
            Rule::Random { range: f64::INFINITY, .. } => Doubt::of_samples(self.mass),
            _ => Doubt::default(),
        }
    }

    /// The mass that is reached by `time`.
    pub fn reached(&self, time: f64, side: Side) -> f64 {
        let Rule::Lattice { sag: [sag, _], .. } = self.rule else {
            return self.samples().filter(|own| side(own.1) <= time).map(|own| own.0).sum();
        };
        if time + sag < self.earliest || self.readings.iter().all(|own| side(own) <= time + sag) {
            return self.mass * f64::from(time + sag >= self.earliest);
        }
        let piece = |corners: [[usize; 2]; 3]| {
            below(corners.map(|steps| side(&self.readings[index(steps)])), time + sag)
        };
        self.mass * pieces().map(piece).sum::<f64>() / SCATTERED as f64
    }

    /// How far that may be off.
    pub fn share_doubt(&self, time: f64) -> Doubt {
        match self.rule {
            Rule::Lattice { sag: [sag, blur], unevenness, .. }
                if (self.earliest - 2.0 * blur..=self.latest + 2.0 * blur)
                    .contains(&(time + sag)) =>
            {
                let [least, most] =
                    [-blur, blur].map(|shift| self.reached(time + shift, |own| own.time));
                // Where a front meets a corner or a center, the planes can miss all of it.
                let unseen = if least == most { self.mass / SCATTERED as f64 } else { 0.0 };
                Doubt::bound(
                    (most - least) / 2.0
                        + unseen
                        + self.mass * unevenness / if unevenness < 1.0 { 4.0 } else { 1.0 },
                )
            }
            Rule::Random { range, .. }
                if range.is_infinite()
                    || (self.earliest - range..=self.latest + range).contains(&time) =>
            {
                Doubt::of_samples(self.mass)
            }
            _ => Doubt::default(),
        }
    }

    /// No time in it is later, as far as its samples show.
    pub fn ceiling(&self) -> f64 {
        let late = self
            .readings
            .iter()
            .map(|own| own.late)
            .filter(|late| late.is_finite())
            .fold(0.0, f64::max);
        match self.rule {
            Rule::Point => late,
            Rule::Lattice { sag: [_, blur], .. } => late + 2.0 * blur,
            Rule::Random { range, .. } => late + range.min(self.latest),
        }
    }
}
