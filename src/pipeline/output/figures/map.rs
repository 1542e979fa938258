//! What all plots of the plane share: the window, the axes and the region's boundary.

use basics::geometry::{Rect, Vec2};

use super::axis::{Axis, Scale};
use super::canvas::Stroke;
use super::curve::{Curve, traced};
use super::palette::INK;
use crate::Region;
use crate::pipeline::experiment::Experiment;

pub(super) const REGION: Stroke = Stroke::solid(INK, 1.3);

/// `window`, with its shorter side extended to at least the fraction `shape` of the longer.
pub(super) fn shaped(window: Rect, shape: f64) -> Rect {
    let half = window.size().sup(&Vec2::repeat(shape * window.size().max())) / 2.0;
    Rect { min: window.middle() - half, max: window.middle() + half }
}

/// A little more than `window`, so that what is cut off there ends out of sight.
pub(super) fn beyond(window: Rect) -> Rect {
    window.grown(0.05 * window.size().max())
}

pub(super) fn axes(experiment: &Experiment, window: Rect) -> [Axis; 2] {
    let degrees = |angle: f64, [positive, negative]: [char; 2]| {
        format!("{:.3}° {}", angle.abs(), if angle < 0.0 { negative } else { positive })
    };
    let labels = experiment.projection.map_or(["x".into(), "y".into()], |projection| {
        [
            format!("km east of {}", degrees(projection.middle[0], ['E', 'W'])),
            format!("km north of {}", degrees(projection.middle[1], ['N', 'S'])),
        ]
    });
    [0, 1].map(|axis| Axis::new(&labels[axis], Scale::Linear, [window.min[axis], window.max[axis]]))
}

/// The rings of `region`, as far as they show in `window`.
pub(super) fn boundary(region: &Region, window: Rect) -> Vec<Curve> {
    let rings = region.polygons().into_iter().flatten();
    rings.map(|ring| traced(&ring, beyond(window))).filter(|ring| !ring.is_empty()).collect()
}

/// The radius, in pixels, at which `count` marks do not crowd a plot.
pub(super) fn mark_size(count: usize) -> f64 {
    (20.0 / (count as f64).sqrt()).clamp(1.5, 3.8)
}
