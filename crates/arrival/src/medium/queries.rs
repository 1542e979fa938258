//! What users may ask of a speed, in their own coordinates.

use geometry::plane::Rect;

use super::{Medium, Speed};
use geometry::frame::Frame;

impl Speed {
    /// Whether it may change in time. A [`SpeedField`](super::SpeedField) always may.
    pub fn varies_in_time(&self) -> bool {
        Medium::new(self, Frame::IDENTITY, 1.0).0.varies_in_time()
    }

    /// Its value at time `t` at each of `points`.
    pub fn values(&self, t: f64, points: impl IntoIterator<Item = [f64; 2]>) -> Vec<f64> {
        Medium::new(self, Frame::IDENTITY, 1.0)
            .0
            .speeds(points.into_iter().map(|point| (t, point.into())))
    }

    /// A function that bounds its values at time `t`, over a range of x and one of y. Where it may be
    /// undefined, they take in 0. Those of a [`SpeedField`](super::SpeedField) are infinite.
    pub fn bounds(&self, t: f64) -> impl Fn([f64; 2], [f64; 2]) -> [f64; 2] + use<> {
        let medium = Medium::new(self, Frame::IDENTITY, 1.0).0;
        move |x, y| {
            let range = medium.survey([t; 2], Rect::from_ranges([x, y])).range;
            if range.undefined {
                [range.low.min(0.0), range.high.max(0.0)]
            } else {
                [range.low, range.high]
            }
        }
    }

    /// Whether it reads a [`SampledField`](super::SampledField).
    pub fn is_sampled(&self) -> bool {
        Medium::new(self, Frame::IDENTITY, 1.0).0.grids().next().is_some()
    }
}
