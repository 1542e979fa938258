//! How finely one pass traces and scans: a draft for searching, and levels for the radius.
//!
//! These are tuning values too. Like those in [`super::tuning`], they are the coarsest with which
//! the random fields of `tests/solver` keep their digits.

use crate::Detail;

/// The settings of one pass.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fineness {
    /// Tubes in a new fan.
    pub tubes: usize,
    /// The most patches in a mesh, besides an allowance for each center. One takes 400 bytes.
    pub max_patches: usize,
    /// Scales the limits on angles and changes of speed within a patch.
    pub scale: f64,
    /// The error that a patch may make, as a fraction of the horizon.
    pub time_error: f64,
    pub resolves_cusps: bool,
    /// A new fold is followed down to this fraction of the horizon.
    pub faintest_fold: f64,
    /// Whether to take on trust that runaway rays pass nothing of note, and that slowing ones stay away.
    pub trusts_far_field: bool,
    /// The largest and smallest boxes that give seeds: their reach in time, over the horizon.
    pub leaf: f64,
    pub smallest_leaf: f64,
    /// The share of the horizon that lies beyond the radius. With a whole leaf's worth, each sheet of
    /// a witness surely lies over the probe of its box too.
    pub overrun: f64,
    /// Witnesses within this fraction of the radius are wanted.
    pub slack: f64,
    /// Whether ties that are not local maxima are wanted too.
    pub all_ties: bool,
    /// How far below the tolerance each source of error in a shot is kept.
    pub safety: f64,
}

impl Fineness {
    pub const DRAFT: Self = Self {
        tubes: 8,
        max_patches: 100_000,
        scale: 1.3,
        time_error: 6e-4,
        resolves_cusps: false,
        faintest_fold: f64::INFINITY,
        trusts_far_field: true,
        leaf: 0.32,
        overrun: 0.2,
        smallest_leaf: 0.008,
        slack: Detail::Draft.band(),
        all_ties: true,
        safety: 1.0,
    };

    /// Each level has more than twice the patches of the last, on other rays.
    pub fn exact(level: f64, slack: f64) -> Self {
        let scale = 0.65_f64.powf(level);
        Self {
            tubes: (12.0 / scale) as usize,
            max_patches: 600_000,
            scale,
            time_error: 2e-4 * scale.powi(2),
            resolves_cusps: true,
            faintest_fold: 1e-10,
            trusts_far_field: false,
            leaf: 0.12 * scale,
            overrun: 0.12 * scale,
            smallest_leaf: 2e-4 * scale,
            slack,
            all_ties: false,
            safety: 100.0,
        }
    }

    /// For a radius with this relative `tolerance`.
    pub fn for_radius(level: f64, tolerance: f64) -> Self {
        Self { faintest_fold: tolerance.min(1e-9) / 10.0, ..Self::exact(level, 0.0) }
    }

    /// How far a time read from a mesh may be from the truth, as a fraction of the horizon.
    pub fn margin(self) -> f64 {
        8.0 * self.time_error
    }

    pub fn horizon_for(self, radius: f64) -> f64 {
        radius / (1.0 - self.overrun)
    }
}
