//! Takes features into the coordinates of a raster.
//!
//! Between two systems they go by way of degrees, and are cut to the raster's surroundings there. A projection
//! tears somewhere, and would throw a feature from the far side of the Earth across the pixels.

use geometry::pixels::Pixels;
use geometry::plane::{Lattice, Rect, Vec2, vec2};

use crate::ellipsoid::{unwrapped, wrapped};
use crate::features::Ring;
use crate::{Crs, sort};

/// A side that bends is cut into chords of about this many pixels, and into so many at most.
const CHORD: f64 = 8.0;
const MAX_CHORDS: f64 = 1e4;
/// A side that is at most this many degrees long across the date line goes that way, unless it is a whole turn.
const ACROSS_SEAM: f64 = 90.0;
/// The surroundings reach this share of the raster's size beyond it.
const MARGIN: f64 = 0.1;
/// They stay these many degrees short of where a map may tear.
const SHORT_OF_TEAR: f64 = 1e-7;

type Line = Vec<Vec2>;

pub(super) struct Placer<'a> {
    /// That of the features and that of the raster, unless they share one plane.
    systems: Option<[&'a Crs; 2]>,
    extent: Rect,
    /// The surroundings, and the length of a chord, in degrees.
    near: Rect,
    chord: f64,
}

impl<'a> Placer<'a> {
    pub fn new(own: Option<&'a Crs>, raster: Option<&'a Crs>, pixels: &Pixels) -> Self {
        let systems = raster
            .map(|raster| [own.unwrap_or(raster), raster])
            .filter(|[own, raster]| own.text != raster.text || raster.is_geographic);
        let extent = pixels.extent();
        let near = systems.map_or(extent.grown(MARGIN * extent.size().min()), |[_, raster]| {
            surroundings(raster, extent)
        });
        let across = extent.size().component_div(&pixels.mean_size()).max();
        Self { systems, extent, near, chord: CHORD * near.size().min() / across }
    }

    /// The parts of a line that come near the pixels.
    pub fn lines(&self, line: &[[f64; 2]]) -> Vec<Line> {
        let copies = self.copies(vec![self.in_degrees(line)]).into_iter().flatten();
        let sides = copies.flat_map(|line| self.sides(&line));
        let inside = sides.filter(|[from, to]| self.near.contains((from + to) / 2.0));
        inside.map(|side| self.on_raster(side)).collect()
    }

    /// Those of a polygon, each with its closed rings.
    pub fn areas(&self, polygon: &[Ring]) -> Vec<Vec<Line>> {
        let mut middle = None;
        let ring = |ring: &Ring| {
            let mut ring = self.in_degrees(&[ring, &ring[..ring.len().min(1)]].concat());
            let (first, last) = (*ring.first()?, *ring.last()?);
            if self.systems.is_some() {
                if (last.x - first.x).abs() > 180.0 {
                    let pole = 90_f64.copysign(ring.iter().map(|point| point.y).sum());
                    ring.extend([vec2(last.x, pole), vec2(first.x, pole), first]);
                }
                // Holes lie on the same turn of the Earth as the outline.
                let own = Rect::around(ring.iter().copied()).middle().x;
                let apart = own - *middle.get_or_insert(own);
                ring.iter_mut().for_each(|point| point.x -= apart - wrapped(apart));
            }
            Some(ring)
        };
        // What lies outside is pressed onto the rim of the surroundings.
        let placed = |ring: &Line| {
            let sides = self.sides(ring).into_iter();
            let pressed = sides.map(|side| side.map(|end| self.near.clamp(end)));
            pressed.filter(|[from, to]| from != to).flat_map(|side| self.on_raster(side)).collect()
        };
        let areas = self.copies(polygon.iter().filter_map(ring).collect()).into_iter();
        areas
            .map(|rings| rings.iter().map(placed).collect::<Vec<Line>>())
            .filter(|rings| Rect::around(rings.iter().flatten().copied()).meets(self.extent))
            .collect()
    }

    /// With longitudes that go on across the date line.
    fn in_degrees(&self, line: &[[f64; 2]]) -> Line {
        let Some([own, _]) = self.systems else {
            return line.iter().map(|&point| point.into()).collect();
        };
        let after = |point: Vec2, before: Option<&Vec2>| {
            let mut place = Vec2::from(own.to_degrees(point.into()));
            if let Some(before) = before {
                let short = wrapped(place.x - before.x);
                if !own.is_geographic || (1e-6..=ACROSS_SEAM).contains(&short.abs()) {
                    place.x = before.x + short;
                }
            }
            Some(place).filter(|place| place.sum().is_finite())
        };
        let mut placed = Line::new();
        for (at, &to) in line.iter().enumerate() {
            let side = [line[at.saturating_sub(1)], to].map(Vec2::from);
            let last = placed.last().filter(|_| !own.is_geographic);
            let run = last.and_then(|last| Some(after(side[1], Some(last))? - last));
            for point in self.chords(side, run.unwrap_or_default()).skip(1) {
                placed.extend(after(point, placed.last()));
            }
        }
        placed
    }

    /// The ends of those of a `side` that has this `run` in degrees.
    fn chords(&self, [from, to]: [Vec2; 2], run: Vec2) -> impl Iterator<Item = Vec2> + use<> {
        let count = (run.norm() / self.chord).ceil().clamp(1.0, MAX_CHORDS);
        (0..count as usize).map(move |chord| from.lerp(&to, chord as f64 / count)).chain([to])
    }

    /// A shape lies wherever whole turns bring it near.
    fn copies(&self, shape: Vec<Line>) -> Vec<Vec<Line>> {
        let Rect { min, max } = Rect::around(shape.iter().flatten().copied());
        let turns = if self.systems.is_some() { -2..=2 } else { 0..=0 };
        let moved = |shift: Vec2| {
            shape.iter().map(|line| line.iter().map(|point| point + shift).collect()).collect()
        };
        turns
            .map(|turns| vec2(360.0 * f64::from(turns), 0.0))
            .filter(|shift| Rect { min: min + shift, max: max + shift }.meets(self.near))
            .map(moved)
            .collect()
    }

    /// Those of a line, cut where they cross the lines that bound the surroundings.
    fn sides(&self, line: &[Vec2]) -> Vec<[Vec2; 2]> {
        let mut sides = Vec::new();
        for &[from, to] in line.array_windows() {
            let shares =
                [self.near.min, self.near.max].map(|end| (end - from).component_div(&(to - from)));
            let mut cuts: Vec<f64> = shares.iter().flatten().copied().collect();
            cuts.retain(|&share| share > 0.0 && share < 1.0);
            sort(&mut cuts);
            let ends = cuts.into_iter().map(|share| from.lerp(&to, share)).chain([to]);
            sides.extend(ends.scan(from, |last, end| Some([std::mem::replace(last, end), end])));
        }
        sides
    }

    fn on_raster(&self, side @ [from, to]: [Vec2; 2]) -> Line {
        let Some([_, raster]) = self.systems else { return side.into() };
        let place = |degrees: Vec2| {
            let mut place = Vec2::from(raster.at_degrees(degrees.into()));
            if raster.is_geographic {
                place.x = unwrapped(place.x, degrees.x);
            }
            Some(place).filter(|place| place.sum().is_finite())
        };
        let run = if raster.is_geographic { Vec2::zeros() } else { to - from };
        self.chords(side, run).filter_map(place).collect()
    }
}

/// A box of degrees round the `extent` of a raster.
fn surroundings(raster: &Crs, extent: Rect) -> Rect {
    if raster.is_geographic {
        // Its datum or its prime meridian may differ.
        let shift = Vec2::from(raster.to_degrees(extent.middle().into())) - extent.middle();
        let shift = vec2(wrapped(shift.x), shift.y);
        return Rect { min: extent.min + shift, max: extent.max + shift }
            .grown(MARGIN * extent.size().min());
    }
    let meridian = raster.to_degrees(extent.middle().into())[0];
    let lattice = Lattice { window: extent, columns: 33, rows: 33 };
    let places = lattice.nodes().map(|node| {
        let [lon, lat] = raster.to_degrees(node.into());
        vec2(meridian + wrapped(lon - meridian), lat)
    });
    let Rect { min, max } = Rect::around(places.filter(|place| place.sum().is_finite()));
    let mut near = Rect { min: min - MARGIN * (max - min), max: max + MARGIN * (max - min) };
    for pole in [-90.0, 90.0] {
        if extent.contains(raster.at_degrees([meridian, pole]).into()) {
            near = near.union(Rect::from_ranges([[meridian - 180.0, meridian + 180.0], [pole; 2]]));
        }
    }
    let turn = Rect::from_ranges([[meridian - 180.0, meridian + 180.0], [-90.0, 90.0]]);
    near.within(turn.grown(-SHORT_OF_TEAR))
}
