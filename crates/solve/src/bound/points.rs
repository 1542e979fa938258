//! A set of test points, as bits.

use super::tuning::MAX_POINTS;

const WORDS: usize = MAX_POINTS / 64;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Points([u64; WORDS]);

impl Points {
    pub fn only(point: usize) -> Self {
        let mut points = Self::default();
        points.insert(point);
        points
    }

    #[inline]
    pub fn insert(&mut self, point: usize) {
        self.0[point / 64] |= 1 << (point % 64);
    }

    #[inline]
    pub fn contains(&self, point: usize) -> bool {
        self.0[point / 64] & 1 << (point % 64) != 0
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    #[inline]
    pub fn without(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    #[inline]
    pub fn is_within(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    /// How many are in both.
    #[inline]
    pub fn shared(&self, other: &Self) -> u32 {
        let words = self.0.iter().zip(&other.0).map(|(a, b)| a & b);
        words.filter(|&word| word != 0).map(u64::count_ones).sum()
    }

    /// In rising order.
    pub fn iter(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().enumerate().flat_map(|(index, word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        })
    }
}
