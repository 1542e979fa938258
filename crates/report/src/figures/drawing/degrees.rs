//! Longitudes along the bottom of a map, and latitudes along its left side.

use geodata::ellipsoid::unwrapped;
use geometry::plane::Rect;
use study::experiment::Projection;

const PIECES: usize = 64;

#[derive(Clone)]
pub struct Degrees {
    axis: usize,
    /// At even steps along the side, rising. Longitudes run on past 180.
    angles: Vec<f64>,
}

/// Such as "12.5° E", for a longitude on `axis` 0 or a latitude on 1.
pub fn in_words(angle: f64, decimals: usize, axis: usize) -> String {
    let angle = angle - 360.0 * (angle / 360.0).round_ties_even();
    let letter = [['E', 'W'], ['N', 'S']][axis][usize::from(angle < 0.0)];
    format!("{:.decimals$}° {letter}", angle.abs())
}

impl Degrees {
    /// `None` unless they rise all along that side, as near a pole they may not.
    pub fn along(map: &Projection, window: Rect, axis: usize) -> Option<Self> {
        let angle = |piece: usize| {
            let mut point = window.min;
            point[axis] += window.size()[axis] * piece as f64 / PIECES as f64;
            let angle = map.to_degrees(point.into())[axis];
            unwrapped(angle, map.middle()[axis])
        };
        let angles: Vec<f64> = (0..=PIECES).map(angle).collect();
        angles.is_sorted_by(|a, b| a < b).then_some(Self { axis, angles })
    }

    pub fn range(&self) -> [f64; 2] {
        [self.angles[0], self.angles[PIECES]]
    }

    /// How far along the side an angle lies, and its name.
    pub fn tick(&self, angle: f64, decimals: usize) -> (f64, String) {
        let piece = self.angles[1..PIECES].partition_point(|&own| own <= angle);
        let share = (angle - self.angles[piece]) / (self.angles[piece + 1] - self.angles[piece]);
        let name = in_words(angle, decimals, self.axis).replace(' ', "");
        ((piece as f64 + share) / PIECES as f64, name)
    }
}
