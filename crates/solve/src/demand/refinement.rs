//! Errors that are bounded or random, and which parts to split so that their sum falls.

use super::parcel::SCATTERED;
use super::tuning::leaf::DEVIATIONS;

/// Bounds add up, and independent random errors add in squares.
#[derive(Clone, Copy, Default)]
pub(super) struct Doubt {
    bound: f64,
    variance: f64,
}

impl Doubt {
    pub fn bound(bound: f64) -> Self {
        Self { bound, variance: 0.0 }
    }

    /// Of the mean of scattered samples whose values have this `range`.
    pub fn of_samples(range: f64) -> Self {
        Self { bound: 0.0, variance: (range / 2.0).powi(2) / SCATTERED as f64 }
    }

    pub fn total(self) -> f64 {
        self.bound + DEVIATIONS * self.variance.sqrt()
    }

    /// The fraction of `all` that is due to this one.
    pub fn share_of(self, all: Self) -> f64 {
        let random = if self.variance > 0.0 {
            DEVIATIONS * self.variance / all.variance.sqrt()
        } else {
            0.0
        };
        if self.bound + random > 0.0 { (self.bound + random) / all.total() } else { 0.0 }
    }
}

impl std::iter::Sum for Doubt {
    fn sum<I: Iterator<Item = Self>>(doubts: I) -> Self {
        doubts.fold(Self::default(), |sum, own| Self {
            bound: sum.bound + own.bound,
            variance: sum.variance + own.variance,
        })
    }
}

/// The indices of the greatest `scores`, which make up over half their sum (Dörfler, SIAM J. Numer. Anal. 33, 1996).
pub(super) fn worst_half(scores: &[f64]) -> Vec<usize> {
    const SHARE: f64 = 0.65;
    let mut order: Vec<usize> = (0..scores.len()).filter(|&index| scores[index] > 0.0).collect();
    order.sort_unstable_by(|&a, &b| scores[b].total_cmp(&scores[a]).then(a.cmp(&b)));
    let mut left = SHARE * order.iter().map(|&index| scores[index]).sum::<f64>();
    order.retain(|&index| {
        let is_needed = left > 0.0;
        left -= scores[index];
        is_needed
    });
    order
}
