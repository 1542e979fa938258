//! What all plots of the plane share: the window, the axes and the region's boundary.

use geometry::plane::{Rect, Vec2};
use solve::Region;
use study::experiment::{Experiment, Geography};

use super::drawing::degrees::{self, Degrees};
use super::drawing::{Axis, INK, Scale, Stroke, with_unit};
use crate::maps::{Curve, traced};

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

/// A map that is true to scale has kilometres on its axes, and one that is not has degrees.
pub(super) fn axes(experiment: &Experiment, geography: &Geography, window: Rect) -> [Axis; 2] {
    [0, 1].map(|axis| {
        let plain = |label: String| Axis::new(label, Scale::Linear, window.ranges()[axis]);
        match &geography.map.projection {
            None => plain(with_unit(["x", "y"][axis], experiment.length_unit(geography))),
            Some(map)
                if map.scale().is_some()
                    && let Some(degrees) = Degrees::along(map, window, axis) =>
            {
                Axis { degrees: Some(degrees), ..plain(["longitude", "latitude"][axis].into()) }
            }
            Some(map) => plain(format!(
                "km {} of {}",
                ["east", "north"][axis],
                degrees::in_words(map.middle()[axis], 3, axis)
            )),
        }
    })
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
