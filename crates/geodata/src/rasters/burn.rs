//! Features burned into the pixels of another raster.

use std::ops::Range;

use geometry::pixels::Pixels;
use geometry::plane::{Rect, Vec2};

use super::raster::{Dimension, Raster};
use crate::ellipsoid::wrapped;
use crate::features::{Features, Ring};
use crate::{Crs, sort};

/// A line this fraction of a pixel from an edge runs along it.
const ON_EDGE: f64 = 1e-7;
/// In another system, a side is cut into chords of about this many pixels, and into so many at most.
const CHORD: f64 = 8.0;
const MAX_CHORDS: f64 = 1e4;
/// A side that is at most this many degrees long across the date line goes that way, unless it is a whole turn.
const ACROSS_SEAM: f64 = 90.0;

/// A raster with the pixels of `like`. A line fills each that it touches, a point the one that holds it, and an
/// area those whose middles it holds. `values` has one for each feature, and the largest counts.
pub fn burned(like: &Raster, found: &Features, values: &[f64]) -> Result<Raster, String> {
    let rising = [0, 1].map(|axis| {
        let mut middles = like.axes[axis].clone();
        sort(&mut middles);
        middles
    });
    let pixels = Pixels::new([0, 1].map(|axis| like.edges(axis, &rising[axis])));
    let placer = Placer {
        systems: found
            .crs
            .as_ref()
            .zip(like.crs.as_ref())
            .filter(|(own, other)| own.text != other.text),
        is_in_degrees: like.crs.as_ref().is_some_and(|crs| crs.is_geographic),
        pixels: &pixels,
    };
    let (mut areas, mut lines) = (Vec::new(), Vec::new());
    for ([polygons, own_lines, points], &value) in found.of_each().zip(values) {
        for polygon in &found.polygons[polygons] {
            areas.extend(placer.copies(placer.area(polygon)).map(|rings| (rings, value)));
        }
        let dots = found.points[points].iter().map(|point| placer.line(&[point.0; 2]));
        for line in found.lines[own_lines].iter().map(|line| placer.line(line)).chain(dots) {
            lines.extend(placer.copies(vec![line]).flatten().map(|line| (line, value)));
        }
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

/// Takes lines into the coordinates of a raster.
struct Placer<'a> {
    /// That of the lines and that of the raster, if they differ.
    systems: Option<(&'a Crs, &'a Crs)>,
    is_in_degrees: bool,
    pixels: &'a Pixels,
}

impl Placer<'_> {
    /// A longitude goes on from that of the point `before`.
    fn point(&self, point: Vec2, before: Option<&Vec2>) -> Vec2 {
        let mut point = self
            .systems
            .map_or(point, |(from, to)| to.at_degrees(from.to_degrees(point.into())).into());
        if let Some(before) = before.filter(|_| self.is_in_degrees) {
            let short = wrapped(point.x - before.x);
            let is_projected = self.systems.is_some_and(|(from, _)| !from.is_geographic);
            if is_projected || (1e-6..=ACROSS_SEAM).contains(&short.abs()) {
                point.x = before.x + short;
            }
        }
        point
    }

    /// Without what is not on the raster's map.
    fn line(&self, line: &[[f64; 2]]) -> Vec<Vec2> {
        let mut placed: Vec<Vec2> = Vec::new();
        for (at, &to) in line.iter().enumerate() {
            let (from, to) = (Vec2::from(line[at.saturating_sub(1)]), Vec2::from(to));
            let last = placed.last().filter(|_| self.systems.is_some());
            let run = last.map_or(Vec2::zeros(), |last| self.point(to, Some(last)) - last);
            let pixels = run.component_div(&self.pixels.mean_size()).norm();
            let chords = (pixels / CHORD).ceil().clamp(1.0, MAX_CHORDS);
            // Between two systems in degrees, the chords too take the short way.
            let is_straight =
                self.is_in_degrees && self.systems.is_none_or(|own| own.0.is_geographic);
            let inner = (1..if is_straight { 1 } else { chords as usize })
                .map(|chord| from.lerp(&to, chord as f64 / chords));
            for point in inner.chain([to]) {
                let point = self.point(point, placed.last());
                placed.extend(Some(point).filter(|point| point.sum().is_finite()));
            }
        }
        placed
    }

    /// Closed rings, with the holes on the same turn of the Earth as the outline.
    fn area(&self, polygon: &[Ring]) -> Vec<Vec<Vec2>> {
        let mut middle = None;
        let ring = |ring: &Ring| {
            let mut ring = self.line(&[ring, &ring[..ring.len().min(1)]].concat());
            let (first, last) = (*ring.first()?, *ring.last()?);
            if self.is_in_degrees {
                if (last.x - first.x).abs() > 180.0 {
                    let pole = 90_f64.copysign(ring.iter().map(|point| point.y).sum());
                    ring.extend([Vec2::new(last.x, pole), Vec2::new(first.x, pole), first]);
                }
                let own = Rect::around(ring.iter().copied()).middle().x;
                let apart = own - *middle.get_or_insert(own);
                ring.iter_mut().for_each(|point| point.x -= apart - wrapped(apart));
            }
            Some(ring)
        };
        polygon.iter().filter_map(ring).collect()
    }

    /// In degrees, a shape lies wherever a whole turn brings it onto the pixels.
    fn copies(&self, shape: Vec<Vec<Vec2>>) -> impl Iterator<Item = Vec<Vec<Vec2>>> {
        let (bounds, extent) =
            (Rect::around(shape.iter().flatten().copied()), self.pixels.extent());
        let turns = if self.is_in_degrees { -2..=2 } else { 0..=0 };
        let shifts = turns.map(|turns| Vec2::new(360.0 * f64::from(turns), 0.0));
        shifts
            .filter(move |shift| {
                Rect { min: bounds.min + shift, max: bounds.max + shift }.meets(extent)
            })
            .map(move |shift| {
                shape.iter().map(|line| line.iter().map(|point| point + shift).collect()).collect()
            })
    }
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
            let (near, x) =
                (self.span(0, west, east), |column: usize| self.pixels.middle(column, 0).x);
            let first = near.clone().find(|&column| x(column) >= west).unwrap_or(near.end);
            let end = near.rev().find(|&column| x(column) < east).map_or(0, |last| last + 1);
            self.paint(first..end, row, value);
        }
    }
}
