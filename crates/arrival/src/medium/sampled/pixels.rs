//! A sampled field whose values each hold on a whole pixel.

use geometry::pixels::Pixels;
use geometry::plane::{Rect, Vec2};

use super::{Axis, SampledField, blend, check_values};
use crate::error::ArgumentError;
use crate::formula::Interval;

impl SampledField {
    /// A field that is constant on each pixel, such as a land cover. `x` and `y` are the rising edges of
    /// the pixels, so each has one more than there are columns or rows. The rest is as for
    /// [`SampledField::new`], and it is still linear in time.
    ///
    /// Two pixels that share only a corner are joined there, unless the other two are both walls.
    ///
    /// # Errors
    /// As for [`SampledField::new`].
    pub fn of_pixels(
        name: &str,
        x: Vec<f64>,
        y: Vec<f64>,
        t: Option<Vec<f64>>,
        values: Vec<f64>,
    ) -> Result<Self, ArgumentError> {
        let edges = [Axis::new("x", x)?.nodes, Axis::new("y", y)?.nodes];
        Self::on_pixels(name, Pixels::new(edges), t, values)
    }

    /// The same for pixels that may be warped.
    #[doc(hidden)]
    pub fn on_pixels(
        name: &str,
        pixels: Pixels,
        t: Option<Vec<f64>>,
        mut values: Vec<f64>,
    ) -> Result<Self, ArgumentError> {
        let ([x, y], [columns, rows]) = (pixels.edges.clone(), pixels.counts());
        let axes = [Axis::new("x", x)?, Axis::new("y", y)?];
        check_values(&mut values, [columns, rows, t.as_ref().map_or(0, Vec::len)])?;
        let t = t.map(|times| Axis::new("t", times)).transpose()?;
        Ok(Self { pixels: Some(pixels), ..Self::on_axes(name, axes, t, values) })
    }

    #[doc(hidden)]
    pub fn pixels(&self) -> Option<&Pixels> {
        self.pixels.as_ref()
    }

    pub(super) fn on_pixel(&self, pixels: &Pixels, t: f64, own: Vec2) -> f64 {
        let block = pixels.block(Rect { min: own - pixels.slack, max: own + pixels.slack });
        block.map_or(f64::NAN, |_| self.of_pixel(t, pixels.index(0, own.x), pixels.index(1, own.y)))
    }

    #[doc(hidden)]
    #[inline]
    pub fn of_pixel(&self, t: f64, column: usize, row: usize) -> f64 {
        let [_, rows, columns] = self.shape();
        let in_frame = |frame: usize| self.values.at((frame * rows + row) * columns + column);
        let Some(times) = &self.t else { return in_frame(0) };
        let (frame, later) = times.locate(t);
        let mix = |ends: [f64; 2]| blend(ends, later.clamp(0.0, 1.0));
        let ends = [in_frame(frame), in_frame(frame + 1)];
        self.turn.map_or_else(|| mix(ends), |turn| turn.mixed(ends, mix))
    }

    /// Bounds over all the pixels that a box on the plane may touch.
    pub(super) fn range_round(&self, pixels: &Pixels, [t, x, y]: [Interval; 3]) -> Interval {
        let area = Rect::from_ranges([[x.low, x.high], [y.low, y.high]]);
        let near = pixels.bounds().grown(pixels.sides().max());
        if !area.meets(near) {
            return Interval::EMPTY;
        }
        let (area, pixel) = (area.within(near), pixels.sides().min());
        // A warp bends the sides of a large box, so its corners no longer tell.
        let own = match &pixels.warp {
            Some(_) if area.size().max() > pixel.max(near.size().max() / 16.0) => {
                let whole = self.range_on(pixels, t, pixels.extent());
                return Interval { undefined: true, ..whole };
            }
            Some(_) => {
                let own = Rect::around(area.corners().map(|corner| pixels.to_own(corner)));
                Rect { min: own.min - own.size() * 0.05, max: own.max + own.size() * 0.05 }
            }
            None => area,
        };
        self.range_on(pixels, t, Rect { min: own.min - pixels.slack, max: own.max + pixels.slack })
    }

    /// Bounds over a box in the pixels' own coordinates.
    #[inline]
    pub(crate) fn range_on(&self, pixels: &Pixels, t: Interval, own: Rect) -> Interval {
        let Some([columns, rows]) = pixels.block(own) else { return Interval::EMPTY };
        let extent = pixels.extent();
        let undefined = !(extent.contains(own.min) && extent.contains(own.max));
        let mut range = Interval { undefined, ..Interval::EMPTY };
        let frames = self.t.as_ref().map_or(0..1, |times| times.span(t).0);
        if frames.len().max(rows.len()).max(columns.len()) > 3 {
            return range.hull(self.extremes_over(&[frames, rows, columns]));
        }
        let times = self.t.as_ref().map(|times| times.breaks(t, &frames));
        for &time in times.as_deref().unwrap_or(&[0.0]) {
            for row in rows.clone() {
                for column in columns.clone() {
                    range = range.hull(Interval::at(self.of_pixel(time, column, row)));
                }
            }
        }
        self.with_turns(range)
    }
}
