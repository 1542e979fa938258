//! Colours that colour-blind readers can tell apart, and scales of them.

pub use plotters::style::RGBColor;

use super::axis::{Axis, Scale, round_step};

pub const INK: RGBColor = RGBColor(0x1A, 0x1A, 0x1A);
pub const MUTED: RGBColor = RGBColor(0x55, 0x55, 0x55);
pub const FAINT: RGBColor = RGBColor(0xE4, 0xE4, 0xE4);
pub const PAPER: RGBColor = RGBColor(0xFF, 0xFF, 0xFF);
pub const LAND: RGBColor = RGBColor(0xEE, 0xE4, 0xC8);
/// A wall among pixels, unlike any grey, zone or band of time.
pub const WALL: RGBColor = RGBColor(112, 74, 46);
pub const WATER: RGBColor = RGBColor(62, 112, 160);
/// Where a raster has no value.
pub const NO_DATA: RGBColor = RGBColor(0xA6, 0xDC, 0xE6);
pub const SHORE: RGBColor = RGBColor(0x8C, 0x7B, 0x52);
pub const ALERT: RGBColor = RGBColor(0xC0, 0x1C, 0x28);
pub const SITE: RGBColor = RGBColor(0x5E, 0x3C, 0x99);
/// The paper marks the last center of a sweep in purple.
pub const PURPLE: RGBColor = RGBColor(0x80, 0x00, 0x80);

/// Okabe and Ito's palette, without the yellow, which is too pale for lines.
pub const DISTINCT: [RGBColor; 6] = [
    RGBColor(0x00, 0x72, 0xB2),
    RGBColor(0xD5, 0x5E, 0x00),
    RGBColor(0x00, 0x9E, 0x73),
    RGBColor(0xCC, 0x79, 0xA7),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0x56, 0xB4, 0xE9),
];

/// Evenly spaced colours to blend between.
#[derive(Clone, Copy)]
pub struct Ramp(&'static [u32]);

impl Ramp {
    /// Viridis, from yellow to purple, so that later is darker.
    pub const VIRIDIS: Self = Self(&[
        0xFD_E725, 0xAD_DC30, 0x5E_C962, 0x28_AE80, 0x21_918C, 0x2C_728E, 0x3B_528B, 0x47_2D7B,
        0x44_0154,
    ]);
    /// Light enough to draw over. Slow is dark.
    pub const GREYS: Self = Self(&[0xC9_C9C9, 0xFF_FFFF]);
    /// For land. Fast is dark, as roads are on a map.
    pub const GROUND: Self = Self(&[0xFF_FFFF, 0xE2_E2E2, 0xB8_B8B8, 0x48_4848]);

    /// The colour of item `index` out of `count`.
    pub fn pick(self, index: usize, count: usize) -> RGBColor {
        let last = self.0.len() - 1;
        let place = (index * last) as f64 / (count.max(2) - 1) as f64;
        let below = (place as usize).min(last - 1);
        let channel = |shift: u32| {
            let [from, to] = [below, below + 1].map(|stop| f64::from(self.0[stop] >> shift & 0xFF));
            (from + (to - from) * (place - below as f64)).round() as u8
        };
        RGBColor(channel(16), channel(8), channel(0))
    }
}

const CONTINUOUS_BANDS: usize = 96;

/// Equal bands of values, each with a colour.
pub struct ColourScale {
    pub label: String,
    pub ramp: Ramp,
    pub scale: Scale,
    /// Positions on `scale`: rising, and at least two.
    pub edges: Vec<f64>,
    /// Whether the first and the last band also stand for values beyond the scale.
    pub open_ends: [bool; 2],
}

impl ColourScale {
    /// Bands so narrow that they read as a continuous scale.
    pub fn continuous(Axis { label, scale, range: [low, high], .. }: Axis) -> Self {
        let edge = |k: usize| low + (high - low) * k as f64 / CONTINUOUS_BANDS as f64;
        let edges = (0..=CONTINUOUS_BANDS).map(edge).collect();
        Self { label, ramp: Ramp::VIRIDIS, scale, edges, open_ends: [false; 2] }
    }

    /// About `count` bands with round edges that take in `low` to `high`.
    pub fn banded(label: String, ramp: Ramp, [low, high]: [f64; 2], count: f64) -> Self {
        let step = round_step((high - low) / count);
        let (first, last) = ((low / step).floor() as i64, (high / step).ceil() as i64);
        let edges = (first..=last.max(first + 1)).map(|k| k as f64 * step).collect();
        Self { label, ramp, scale: Scale::Linear, edges, open_ends: [false; 2] }
    }

    pub fn bands(&self) -> usize {
        self.edges.len() - 1
    }

    pub fn is_continuous(&self) -> bool {
        self.bands() == CONTINUOUS_BANDS
    }

    pub fn range(&self) -> [f64; 2] {
        [self.edges[0], self.edges[self.bands()]]
    }

    pub fn band_of(&self, value: f64) -> usize {
        self.edges[1..self.bands()].partition_point(|&edge| edge <= self.scale.position(value))
    }

    pub fn colour(&self, band: usize) -> RGBColor {
        self.ramp.pick(band, self.bands())
    }
}
