//! Values that come round after a whole turn.

/// A period, and where the turn that values are stated in begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turn {
    pub period: f64,
    pub start: f64,
}

impl Turn {
    /// That of these angles: from zero, or about zero if some are negative.
    pub fn of(mut angles: impl Iterator<Item = f64>, period: f64) -> Self {
        let is_signed = angles.any(|angle| angle < 0.0);
        Self { period, start: if is_signed { -period / 2.0 } else { 0.0 } }
    }

    /// The same angle within half a turn of `other`. It stays as it is if `other` is missing.
    #[inline]
    pub fn beside(self, angle: f64, other: f64) -> f64 {
        let turns = (angle - other) / self.period;
        if turns.abs() > 0.5 { angle - self.period * turns.round() } else { angle }
    }

    /// The same angle within the turn.
    #[inline]
    pub fn folded(self, angle: f64) -> f64 {
        self.start + (angle - self.start).rem_euclid(self.period)
    }

    /// What `mix` makes of `angles` the short way round, given that they are interpolated.
    #[inline]
    pub fn mixed<const N: usize>(self, angles: [f64; N], mix: impl FnOnce([f64; N]) -> f64) -> f64 {
        let first = angles.into_iter().find(|angle| !angle.is_nan()).unwrap_or_default();
        if angles.iter().any(|angle| (angle - first).abs() > self.period / 2.0) {
            self.folded(mix(angles.map(|angle| self.beside(angle, first))))
        } else {
            mix(angles)
        }
    }
}
