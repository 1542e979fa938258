//! The inside of a frame, drawn on in the coordinates of its axes.

use geometry::plane::{Rect, Vec2, vec2};

use super::axis::Axis;
use super::canvas::{Canvas, Font, Mark, Stroke};
use super::legend::Legend;
use super::palette::RGBColor;
use super::text;
use crate::maps::Curve;

pub struct Plot<'a, 'page> {
    pub canvas: &'a mut Canvas<'page>,
    pub legend: Legend,
    /// In pixels.
    pub frame: Rect,
    pub axes: [&'a Axis; 2],
}

impl Plot<'_, '_> {
    pub fn pixel(&self, point: Vec2) -> Vec2 {
        let [x, y] = self.axes;
        let Rect { min, max } = self.frame;
        vec2(
            min.x + x.fraction(point.x) * (max.x - min.x),
            max.y - y.fraction(point.y) * (max.y - min.y),
        )
    }

    fn pixels(&self, curve: &[Vec2]) -> Curve {
        curve.iter().map(|&point| self.pixel(point)).collect()
    }

    fn all_pixels(&self, curves: &[Curve]) -> Vec<Curve> {
        curves.iter().map(|curve| self.pixels(curve)).collect()
    }

    pub fn line(&mut self, curve: &[Vec2], stroke: Stroke) {
        self.canvas.line(&self.pixels(curve), stroke);
    }

    pub fn lines(&mut self, curves: &[Curve], stroke: Stroke) {
        for curve in curves {
            self.line(curve, stroke);
        }
    }

    pub fn fill(&mut self, rings: &[Curve], colour: RGBColor) {
        self.canvas.fill(&self.all_pixels(rings), colour);
    }

    pub fn marks(&mut self, points: &[Vec2], mark: Mark) {
        self.scatter(points.iter().map(|&point| (point, mark)).collect());
    }

    /// Shows what `draw` adds only inside `rings`.
    pub fn clipped(&mut self, rings: &[Curve], draw: impl FnOnce(&mut Self)) {
        self.canvas.begin_clip(&self.all_pixels(rings));
        draw(self);
        self.canvas.end_group();
    }

    /// Blends what `draw` adds, as one layer, over what is there.
    pub fn translucent(&mut self, opacity: f64, draw: impl FnOnce(&mut Self)) {
        self.canvas.begin_group(&format!(r#"opacity="{opacity}""#));
        draw(self);
        self.canvas.end_group();
    }

    /// Where a label can stand, `gap` pixels from the pixel `at` in the first of `directions` that
    /// keeps it inside the frame and clear of what is `taken`.
    pub fn free_place(
        &self,
        (label, font): (&str, Font),
        (at, gap): (Vec2, f64),
        directions: &[Vec2],
        taken: &[Rect],
    ) -> Option<Rect> {
        let half = vec2(text::width(label), 1.0) * font.size / 2.0;
        let place = |side: &Vec2| {
            let middle = at + side * (gap + side.abs().dot(&half));
            Rect { min: middle - half, max: middle + half }
        };
        let is_free = |place: &Rect| {
            self.frame.contains(place.min)
                && self.frame.contains(place.max)
                && !taken.iter().any(|other| other.meets(*place))
        };
        directions.iter().map(place).find(is_free)
    }

    /// Draws the marks that are not hidden by later ones, however many there are.
    pub fn scatter(&mut self, mut marks: Vec<(Vec2, Mark)>) {
        /// Each costs over a hundred bytes.
        const MOST_MARKS: usize = 2000;
        marks.reverse();
        let mut cell = 1.0;
        while marks.len() > MOST_MARKS {
            let mut taken = rustc_hash::FxHashSet::default();
            marks.retain(|(at, _)| taken.insert((self.pixel(*at) / cell).map(|side| side as i64)));
            cell *= 1.5;
        }
        for (point, mark) in marks.into_iter().rev() {
            self.canvas.mark(self.pixel(point), mark);
        }
    }
}
