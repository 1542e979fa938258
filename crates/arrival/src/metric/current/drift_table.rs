//! A uniform current's drift and the signals' range at even moments, from which arrival times are read.

use geometry::plane::Vec2;

pub(super) struct DriftTable {
    pub step: f64,
    /// The drift, and the range as a distance over the sensor's factor.
    moments: Vec<(Vec2, f64)>,
}

impl DriftTable {
    pub fn new(end: f64, steps: u32, at: impl Fn(f64) -> (Vec2, f64)) -> Self {
        let step = end / f64::from(steps);
        Self { step, moments: (0..=steps).map(|moment| at(step * f64::from(moment))).collect() }
    }

    pub fn end(&self) -> f64 {
        self.step * (self.moments.len() - 1) as f64
    }

    /// When the range first is what is `needed` at the drift of that time. Infinite if it never is.
    pub fn time(&self, needed: impl Fn(Vec2) -> f64) -> f64 {
        let gap = |&(drift, range): &(Vec2, f64)| needed(drift) - range;
        let after = self.moments.partition_point(|moment| gap(moment) > 0.0).max(1);
        self.moments.get(after).map_or(f64::INFINITY, |moment| {
            let (early, late) = (gap(&self.moments[after - 1]), gap(moment));
            self.step * (after as f64 - 1.0 + early / (early - late).max(f64::MIN_POSITIVE))
        })
    }

    /// Whether a signal with this `factor` gains on the current in each step. Then no time is off by more than one.
    pub fn always_gains(&self, factor: f64) -> bool {
        let gains =
            |pair: &[(Vec2, f64)]| pair[1].1 - pair[0].1 > (pair[1].0 - pair[0].0).norm() / factor;
        self.moments.windows(2).all(gains)
    }
}
