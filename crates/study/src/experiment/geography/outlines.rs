//! A shape in its own coordinates, and the one step that puts it on the map.

use geodata::Crs;
use geodata::ellipsoid::{check_degrees, unwrapped, wrapped};
use geodata::features::{Polygon, Ring};
use geometry::numbers::place;
use geometry::plane::{Rect, Vec2};
use solve::Region;

use super::polygons::union;
use crate::experiment::Projection;
use crate::experiment::earth::CHORD_ERROR;

const NAME_THE_SYSTEM: &str = "if the file is projected, name its system, as in `crs: 32632`; to take its numbers as they are, write `planar: true`";
const POLAR: &str =
    "a ring goes round a pole; give it in a polar system, such as EPSG:3413 or EPSG:3031";

pub(super) struct Outlines {
    /// Longitudes run on past 180 rather than jump.
    pub shape: Region,
    /// `None` for plane coordinates.
    pub crs: Option<Crs>,
}

impl Outlines {
    /// Also unwraps the longitudes of `polygons`.
    pub fn new(polygons: &mut [Polygon], crs: Option<Crs>) -> Result<Self, String> {
        // Most formats close a ring by repeating its first vertex.
        let is_closed = |ring: &[[f64; 2]]| ring.len() > 1 && ring.first() == ring.last();
        let rings = polygons.iter().flatten();
        let vertices: usize = rings.map(|ring| ring.len() - usize::from(is_closed(ring))).sum();
        if vertices > Region::MAX_VERTICES {
            return Err(format!(
                "the shape has {vertices} vertices; the limit is {}. Pick a `feature`, or thin it with `ogr2ogr -simplify`",
                Region::MAX_VERTICES
            ));
        }
        if crs.as_ref().is_some_and(|crs| crs.is_geographic) {
            let mut meridian = None;
            for ring in polygons.iter_mut().flatten().filter(|ring| !ring.is_empty()) {
                let near = *meridian.get_or_insert(ring[0][0]);
                unwrap(ring, near)?;
            }
        }
        Ok(Self { shape: union(polygons)?, crs })
    }

    pub fn of_points(mut points: Vec<[f64; 2]>, crs: Option<Crs>) -> Result<Self, String> {
        if crs.as_ref().is_some_and(|crs| crs.is_geographic)
            && let [[meridian, _], ..] = points[..]
        {
            check_all_degrees(&points)?;
            for [lon, _] in &mut points {
                *lon = unwrapped(*lon, meridian);
            }
        }
        Ok(Self { shape: Region::from_points(&points).map_err(|error| error.to_string())?, crs })
    }

    /// The longitude and latitude of its middle, if it is on the Earth.
    pub fn middle(&self) -> Result<Option<Vec2>, String> {
        let Some(crs) = &self.crs else { return Ok(None) };
        let own = Rect::from_ranges(self.shape.bounds()).middle().into();
        let mut middle = Vec2::from(crs.to_degrees(own));
        // Longitudes that run on across their seam may pass a whole turn.
        if (360.0..540.0).contains(&middle.x.abs()) {
            middle.x -= 360_f64.copysign(middle.x);
        }
        check_degrees(middle.into())
            .map_err(|_| format!("{} is not on the map of {}", place(own), crs.name))?;
        if crs.is_geographic {
            return Ok(Some(middle));
        }
        let unwrapped = |[lon, lat]: [f64; 2]| Vec2::new(middle.x + wrapped(lon - middle.x), lat);
        let degrees = Rect::around(self.vertices().map(|point| unwrapped(crs.to_degrees(point))));
        // Round a pole, a box of degrees has no meaning.
        Ok(Some(if degrees.size().x < 180.0 { degrees.middle() } else { middle }))
    }

    pub fn vertices(&self) -> impl Iterator<Item = [f64; 2]> {
        self.shape.polygons().into_iter().flatten().flatten().chain(self.shape.points())
    }

    /// The region on the map.
    pub fn region(&self, projection: Option<&Projection>) -> Result<Region, String> {
        let Some(crs) = &self.crs else { return Ok(self.shape.clone()) };
        let polygons = self.shape.polygons();
        let placer = Placer::new(crs, projection, self.vertices())?;
        if polygons.is_empty() {
            let points = self.vertices().map(|point| placer.point(point.into()).map(Into::into));
            let points = points.collect::<Result<Vec<_>, _>>()?;
            return Region::from_points(&points).map_err(|error| error.to_string());
        }
        let polygons =
            polygons.iter().map(|rings| rings.iter().map(|ring| placer.ring(ring)).collect());
        union(&polygons.collect::<Result<Vec<_>, _>>()?)
            .map_err(|cause| format!("once projected to kilometres, {cause}"))
    }

    /// Rings written beside the shape, on the map. They are in degrees if they can be, and else in
    /// the shape's own system.
    pub fn rings_beside(
        &self,
        mut rings: Vec<Ring>,
        projection: Option<&Projection>,
    ) -> Result<Vec<Ring>, String> {
        let Some(own) = &self.crs else { return Ok(rings) };
        let is_in_degrees =
            own.is_geographic || rings.iter().flatten().all(|&point| check_degrees(point).is_ok());
        let crs = if is_in_degrees && !own.is_geographic { &Crs::degrees() } else { own };
        if is_in_degrees {
            rings.iter_mut().try_for_each(|ring| unwrap(ring, 0.0))?;
        }
        let placer = Placer { crs, ..Placer::new(own, projection, self.vertices())? };
        rings.iter().map(|ring| placer.ring(ring)).collect()
    }
}

/// Takes lines that are straight in some system, as GeoJSON's are in degrees, onto the map.
pub(super) struct Placer<'a> {
    crs: &'a Crs,
    projection: &'a Projection,
    /// The distance from the middle to the whole shape's farthest point.
    reach: f64,
}

impl<'a> Placer<'a> {
    pub fn new(
        crs: &'a Crs,
        projection: Option<&'a Projection>,
        vertices: impl Iterator<Item = [f64; 2]>,
    ) -> Result<Self, String> {
        let projection = projection.ok_or_else(|| {
            format!("this is on the Earth, in {}, but the region is not; name the region's `crs`, or write `planar: true` here", crs.name)
        })?;
        let distance = |at| Vec2::from(projection.to_plane(crs.to_degrees(at))).norm();
        Ok(Self { crs, projection, reach: vertices.map(distance).fold(0.0, f64::max) })
    }

    pub fn point(&self, point: Vec2) -> Result<Vec2, String> {
        match self.crs.to_degrees(point.into()) {
            [lon, lat] if lon.is_finite() => {
                self.projection.try_to_plane([wrapped(lon), lat]).map(Vec2::from)
            }
            _ => Err(format!("{} is not on the map of {}", place(point.into()), self.crs.name)),
        }
    }

    /// The same for one whose longitudes may jump at the 180th meridian.
    pub fn unwrapped_ring(&self, ring: &Ring) -> Result<Ring, String> {
        let mut ring = ring.clone();
        if let (true, Some(&[meridian, _])) = (self.crs.is_geographic, ring.first()) {
            unwrap(&mut ring, meridian)?;
        }
        self.ring(&ring)
    }

    fn ring(&self, ring: &Ring) -> Result<Ring, String> {
        let mut closed = self.line(&[ring, &ring[..ring.len().min(1)]].concat())?;
        closed.pop();
        Ok(closed)
    }

    pub fn line(&self, line: &[[f64; 2]]) -> Result<Ring, String> {
        let points: Vec<Vec2> =
            line.iter().map(|&point| self.point(point.into())).collect::<Result<_, _>>()?;
        let mut projected = Vec::with_capacity(line.len());
        for (own, ends) in line.windows(2).zip(points.windows(2)) {
            let at = |fraction: f64| self.point(Vec2::from(own[0]).lerp(&own[1].into(), fraction));
            let along = (ends[1] - ends[0]).try_normalize(0.0).unwrap_or_default();
            let mut stray = 0.0_f64;
            // A side shorter than the error allowed cannot stray by that much.
            if (ends[1] - ends[0]).norm() > 10.0 * CHORD_ERROR * self.reach {
                for fraction in [0.25, 0.5, 0.75] {
                    stray = stray.max(along.perp(&(at(fraction)? - ends[0])).abs());
                }
            }
            // A curve strays from a chord as the square of the chord's length.
            let chords = (stray / (CHORD_ERROR * self.reach)).sqrt().ceil().clamp(1.0, 1e4);
            projected.push(ends[0].into());
            for chord in 1..chords as usize {
                projected.push(at(chord as f64 / chords)?.into());
            }
        }
        projected.extend(points.last().map(|&last| <[f64; 2]>::from(last)));
        Ok(projected)
    }
}

fn check_all_degrees(points: &[[f64; 2]]) -> Result<(), String> {
    let checked = points.iter().copied().try_for_each(check_degrees);
    checked.map_err(|cause| format!("{cause}; {NAME_THE_SYSTEM}"))
}

/// Shifts longitudes by whole turns, so that the ring starts near `meridian` and never jumps.
fn unwrap(ring: &mut Ring, meridian: f64) -> Result<(), String> {
    /// A side may cross the 180th meridian if that way it spans at most this many degrees.
    const PLAINLY_SHORTER: f64 = 90.0;
    check_all_degrees(ring)?;
    let (written, mut previous) = (ring.clone(), meridian);
    for point in ring.iter_mut() {
        let step = point[0] - previous;
        point[0] -= (step - wrapped(step)).round();
        previous = point[0];
    }
    let sides = || written.iter().zip(written.iter().cycle().skip(1));
    let is_whole_turn = |(from, to): (&[f64; 2], &[f64; 2])| (to[0] - from[0]).abs() == 360.0;
    let is_polar_box = sides().any(is_whole_turn)
        && ring.iter().all(|point| point[0] == previous || point[1].abs() == 90.0);
    if is_polar_box || ring.first().is_some_and(|first| (first[0] - previous).abs() > 180.0) {
        return Err(POLAR.into());
    }
    let is_wide = |(from, to): &(&[f64; 2], &[f64; 2])| {
        (to[0] - from[0]).abs() > 180.0 && wrapped(to[0] - from[0]).abs() > PLAINLY_SHORTER
    };
    sides().find(is_wide).map_or(Ok(()), |(&from, &to)| {
        Err(format!("the side from {} to {} spans over 180° of longitude; add a vertex that shows which way round it goes", place(from), place(to)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vertex_that_closes_a_ring_is_not_counted() {
        let closed = |count: usize| {
            let angle = |k: usize| (k % count) as f64 * std::f64::consts::TAU / count as f64;
            let ring = (0..=count).map(|k| [angle(k).cos(), angle(k).sin()]).collect();
            Outlines::new(&mut [vec![ring]], None)
        };
        assert!(closed(Region::MAX_VERTICES).is_ok());
        assert!(closed(Region::MAX_VERTICES + 1).is_err());
    }
}
