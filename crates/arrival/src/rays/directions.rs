//! A set of directions, as the sectors of a compass that it touches.

use std::ops::BitOr;

use geometry::plane::{Vec2, left_of};

pub(super) const SECTORS: u32 = 64;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct DirectionSet(u64);

/// Sectors are unequal, which saves an arctangent, but opposite directions are half a turn apart.
#[inline]
pub(super) fn sector(direction: Vec2) -> u32 {
    let rise = direction.y / (direction.x.abs() + direction.y.abs());
    let quarters = if direction.x >= 0.0 { 4.0 + rise } else { 2.0 - rise };
    // This rounds down to a whole number in the lowest bits, which a cast takes far longer to do.
    (quarters * f64::from(SECTORS / 4) - 0.499_999_999 + 2_f64.powi(52)).to_bits() as u32 % SECTORS
}

impl DirectionSet {
    /// The arc around `middle` that holds all of `directions`, with a sector to spare on each side.
    pub fn spanning<const N: usize>(middle: Vec2, directions: [Vec2; N]) -> Self {
        let opposite = sector(-middle);
        let offsets =
            directions.map(|direction| (sector(direction) + SECTORS - opposite) % SECTORS);
        let first = offsets.into_iter().fold(SECTORS / 2, u32::min).saturating_sub(1);
        let last = (offsets.into_iter().fold(SECTORS / 2, u32::max) + 1).min(SECTORS - 1);
        Self((u64::MAX >> (SECTORS - 1 - (last - first))).rotate_left(opposite + first))
    }

    /// Whether the directions may balance: no half-plane holds them all.
    pub fn surrounds_origin(self) -> bool {
        let mut empty_runs = !self.0;
        for length in [1, 2, 4, 8, 16] {
            empty_runs &= empty_runs.rotate_left(length);
        }
        empty_runs == 0
    }

    /// Whether the directions may balance along a boundary whose tangent turns from `first` to
    /// `last`: some lead forward and some back.
    pub fn straddles(self, first: Vec2, last: Vec2) -> bool {
        let half_ahead =
            |tangent: Vec2| (u64::MAX >> (SECTORS / 2 - 1)).rotate_left(sector(-left_of(tangent)));
        self.0 & (half_ahead(first) | half_ahead(last)) != 0
            && self.0 & (half_ahead(-first) | half_ahead(-last)) != 0
    }
}

impl BitOr for DirectionSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
