//! Puts pixels on the map. They are never resampled: a warp takes their own coordinates there.

use geometry::pixels::Pixels;
use geometry::plane::{Rect, Vec2};
use geometry::warp::Warp;

use super::grids::View;
use super::window::Span;
use crate::experiment::earth::CHORD_ERROR;

/// A warp aims to place each edge to this fraction of a pixel.
const ACCURACY: f64 = 1e-4;
/// A map tears half a turn from its middle, and at the poles. Pixels stay within these many degrees.
const MOST_EAST: f64 = 178.0;
const MOST_NORTH: f64 = 89.5;

impl View<'_> {
    /// Without the columns and rows at which the map tears.
    pub(super) fn untorn(self, spans: [Span; 2]) -> [Span; 2] {
        let Some((_, map)) = self.earth.filter(|(crs, _)| crs.is_geographic) else { return spans };
        let ranges =
            [[-MOST_EAST, MOST_EAST].map(|east| map.middle()[0] + east), [-MOST_NORTH, MOST_NORTH]];
        [0, 1].map(|axis| {
            let (span, [low, high]) = (&spans[axis], ranges[axis]);
            let edges = self.source.raster.edges(axis, &span.nodes);
            let kept = edges.partition_point(|&edge| edge < low)
                ..edges.partition_point(|&edge| edge <= high).saturating_sub(1);
            if kept.len() < 2 { span.clone() } else { span.part(kept) }
        })
    }

    /// Those of `spans`, for a region and a domain within `hull`.
    pub(super) fn pixels(self, spans: &[Span; 3], hull: Rect) -> Result<Pixels, String> {
        let edges = |axis: usize| self.source.raster.edges(axis, &spans[axis].nodes);
        let scaled =
            |axis: usize| edges(axis).into_iter().map(|edge| edge * self.scale[axis]).collect();
        let pixels = Pixels::new([scaled(0), scaled(1)]);
        if self.earth.is_none() {
            return Ok(pixels);
        }
        let (extent, size) = (pixels.extent(), pixels.mean_size());
        let side = |step: Vec2| {
            (self.to_plane(extent.middle() + step / 2.0)
                - self.to_plane(extent.middle() - step / 2.0))
            .norm()
        };
        let accuracy = ACCURACY * side(Vec2::new(size.x, 0.0)).min(side(Vec2::new(0.0, size.y)));
        let warp = Warp::of(|own| self.to_plane(own), extent, accuracy).ok_or(
            "its pixels cannot be laid on the region's map, as round a pole; write `between: linear`, or take it into a local system with `gdalwarp -t_srs`",
        )?;
        // An outline along the pixels' edges is made of chords wherever those bend.
        let corners = extent.corners();
        let bend = |side: usize| {
            let (from, to) = (corners[side], corners[(side + 1) % 4]);
            let [from, middle, to] = [from, (from + to) / 2.0, to].map(|own| self.to_plane(own));
            (to - from).normalize().perp(&(middle - from)).abs()
        };
        let doubt = (0..4).map(bend).fold(0.0, f64::max).min(CHORD_ERROR * hull.size().norm());
        // Degrees are rounded to a tenth of a micrometre, and not every system is inverted so well.
        Ok(pixels.warped(warp, doubt + 1e-6))
    }
}
