//! Features burned into the pixels of another raster.

use std::ops::Range;

use geometry::pixels::Pixels;
use geometry::plane::{Rect, Vec2};

use super::placer::Placer;
use super::raster::{Dimension, Raster};
use crate::features::Features;
use crate::sort;

/// A line this fraction of a pixel from an edge runs along it.
const ON_EDGE: f64 = 1e-7;

/// A raster with the pixels of `like`. A line fills each that it touches, a point the one that holds it, and an
/// area those whose middles it holds. `values` has one for each feature, and the largest counts.
pub fn burned(like: &Raster, found: &Features, values: &[f64]) -> Result<Raster, String> {
    let rising = [0, 1].map(|axis| {
        let mut middles = like.axes[axis].clone();
        sort(&mut middles);
        middles
    });
    let pixels = Pixels::new([0, 1].map(|axis| like.edges(axis, &rising[axis])));
    let placer = Placer::new(found.crs.as_ref(), like.crs.as_ref(), &pixels);
    let (mut areas, mut lines) = (Vec::new(), Vec::new());
    for ([polygons, own_lines, points], &value) in found.of_each().zip(values) {
        let polygons = found.polygons[polygons].iter().flat_map(|polygon| placer.areas(polygon));
        areas.extend(polygons.map(|rings| (rings, value)));
        let dots = found.points[points].iter().flat_map(|point| placer.lines(&[point.0; 2]));
        let own_lines = found.lines[own_lines].iter().flat_map(|line| placer.lines(line));
        lines.extend(own_lines.chain(dots).map(|line| (line, value)));
    }
    if areas.is_empty() && lines.is_empty() {
        return Err("none of its features lies on the pixels that `like` names; are both in the same coordinate system?".into());
    }
    let blocks = move |ranges: &[Range<usize>]| {
        let window = [ranges[1].clone(), ranges[0].clone()];
        let mut canvas = Canvas {
            values: vec![f64::NAN; window[0].len() * window[1].len()],
            window,
            pixels: &pixels,
        };
        areas.iter().for_each(|(rings, value)| canvas.fill(rings, *value));
        for (line, value) in &lines {
            line.windows(2).for_each(|ends| canvas.draw([ends[0], ends[1]], *value));
        }
        Ok(canvas.values)
    };
    let [xs, ys] = rising;
    Ok(Raster {
        crs: like.crs.clone(),
        system: like.system.clone(),
        metres: like.metres,
        odd_unit: like.odd_unit.clone(),
        has_pixels: true,
        pixel_size: like.pixel_size,
        ..Raster::new(
            [xs, ys, Vec::new()],
            vec![Dimension::Axis(1), Dimension::Axis(0)],
            Box::new(blocks),
        )
    })
}

/// Some columns and rows of the pixels.
struct Canvas<'a> {
    pixels: &'a Pixels,
    window: [Range<usize>; 2],
    values: Vec<f64>,
}

impl Canvas<'_> {
    /// Those of the window along an axis that meet a range.
    fn span(&self, axis: usize, low: f64, high: f64) -> Range<usize> {
        let (edges, window) = (&self.pixels.edges[axis], &self.window[axis]);
        let first = edges.partition_point(|&edge| edge < low).saturating_sub(1);
        first.max(window.start)..edges.partition_point(|&edge| edge <= high).min(window.end)
    }

    fn paint(&mut self, columns: Range<usize>, row: usize, value: f64) {
        let [all_columns, rows] = &self.window;
        for column in columns {
            let own = &mut self.values
                [(row - rows.start) * all_columns.len() + column - all_columns.start];
            *own = own.max(value);
        }
    }

    /// One that only passes through a corner does not touch the pixels beside it.
    fn draw(&mut self, [from, to]: [Vec2; 2], value: f64) {
        let (bounds, slack) = (Rect::around([from, to]), self.pixels.mean_size() * ON_EDGE);
        let near = |axis: usize, low: f64, high: f64| {
            let by = if bounds.size()[axis] <= 2.0 * slack[axis] {
                slack[axis]
            } else {
                -slack[axis].min((high - low) / 2.0)
            };
            (low - by, high + by)
        };
        let (low, high) = near(1, bounds.min.y, bounds.max.y);
        for row in self.span(1, low, high) {
            let x = |edge: usize, flat: f64| match bounds.size().y > 2.0 * slack.y {
                true => {
                    from.x
                        + (to.x - from.x)
                            * ((self.pixels.edges[1][edge] - from.y) / (to.y - from.y))
                                .clamp(0.0, 1.0)
                }
                false => flat,
            };
            let [enters, leaves] = [x(row, from.x), x(row + 1, to.x)];
            let (low, high) = near(0, enters.min(leaves), enters.max(leaves));
            self.paint(self.span(0, low, high), row, value);
        }
    }

    fn fill(&mut self, rings: &[Vec<Vec2>], value: f64) {
        let mut crossings: Vec<(usize, f64)> = Vec::new();
        for ends in rings.iter().flat_map(|ring| ring.windows(2)) {
            let (from, to) = (ends[0], ends[1]);
            for row in self.span(1, from.y.min(to.y), from.y.max(to.y)) {
                let y = self.pixels.middle(0, row).y;
                if (from.y > y) != (to.y > y) {
                    crossings
                        .push((row, from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y)));
                }
            }
        }
        crossings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for &[(row, west), (_, east)] in crossings.as_chunks().0 {
            // A middle on a side that two areas share must not fall between them by rounding.
            let nudge = ON_EDGE * self.pixels.mean_size().x;
            let (near, x) =
                (self.span(0, west, east), |column: usize| self.pixels.middle(column, 0).x + nudge);
            let first = near.clone().find(|&column| x(column) >= west).unwrap_or(near.end);
            let end = near.rev().find(|&column| x(column) < east).map_or(0, |last| last + 1);
            self.paint(first..end, row, value);
        }
    }
}
