//! The polygons of a region file, made into one valid region in the plane.

use basics::geometry::{Rect, Vec2};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::solver::Solver;
use i_overlay::float::overlay::OverlayOptions;
use i_overlay::float::simplify::SimplifyShape;

use super::rings::{self, Polygon, Ring};
use crate::pipeline::experiment::Projection;
use crate::pipeline::experiment::projection::{check_degrees, wrapped};
use crate::{Region, RegionError};

const USE_PLANAR: &str = "if the file holds plane coordinates, write `planar: true` beside `file`";

/// A region in its file's own coordinates. Longitudes run on past 180 rather than jump.
pub(crate) struct Outlines {
    shape: Region,
    in_degrees: bool,
}

impl Outlines {
    pub fn read(bytes: &[u8], planar: Option<bool>) -> Result<Self, String> {
        let (mut polygons, marked_degrees) = rings::parse(&super::decode(bytes)?, planar)?;
        polygons.retain(|polygon| !polygon.is_empty());
        if polygons.is_empty() {
            return Err("the file holds no polygon; points and lines enclose no area".into());
        }
        let vertices: usize = polygons.iter().flatten().map(Vec::len).sum();
        if vertices > Region::MAX_VERTICES {
            return Err(format!(
                "the file has {vertices} vertices; the limit is {}",
                Region::MAX_VERTICES
            ));
        }
        let in_degrees = planar.map_or(marked_degrees, |planar| !planar);
        if in_degrees {
            let mut meridian = None;
            for ring in polygons.iter_mut().flatten().filter(|ring| !ring.is_empty()) {
                let near = *meridian.get_or_insert(ring[0][0]);
                unwrap(ring, near).map_err(|cause| format!("{cause}; {USE_PLANAR}"))?;
            }
        }
        Ok(Self { shape: union(&polygons)?, in_degrees })
    }

    /// The map that suits these outlines, if they are in degrees.
    pub fn projection(&self) -> Option<Projection> {
        self.in_degrees.then(|| Projection::around(Rect::from_ranges(self.shape.bounds())))
    }

    /// The region in the plane, given the experiment's map.
    pub fn region(&self, projection: Option<Projection>) -> Result<Region, String> {
        if !self.in_degrees {
            return Ok(self.shape.clone());
        }
        let project = |rings: &Polygon| self.project(rings, projection);
        let polygons = self.shape.polygons().iter().map(project).collect::<Result<Vec<_>, _>>()?;
        union(&polygons).map_err(|cause| format!("once projected to kilometres, {cause}"))
    }

    /// Rings written beside the file, and so in its coordinates, in the plane.
    pub fn rings_beside(
        &self,
        mut rings: Vec<Ring>,
        projection: Option<Projection>,
    ) -> Result<Vec<Ring>, String> {
        if !self.in_degrees {
            return Ok(rings);
        }
        rings.iter_mut().try_for_each(|ring| unwrap(ring, 0.0))?;
        self.project(&rings, projection)
    }

    fn project(&self, rings: &[Ring], projection: Option<Projection>) -> Result<Polygon, String> {
        let projection = projection.ok_or_else(|| {
            format!("this is in longitude and latitude, but the region is not; {USE_PLANAR}")
        })?;
        let corners =
            self.shape.polygons().into_iter().flatten().flatten().map(|at| projection.to_plane(at));
        let reach = corners.map(|[x, y]| x.hypot(y)).fold(0.0, f64::max);
        let project = |ring: &Ring| {
            let points: Vec<Vec2> = ring.iter().map(|&point| point.into()).collect();
            projection.ring(&points, reach).map_err(|cause| format!("{cause}; {USE_PLANAR}"))
        };
        rings.iter().map(project).collect()
    }
}

/// Shifts longitudes by whole turns, so that the ring starts near `meridian` and never jumps.
fn unwrap(ring: &mut Ring, meridian: f64) -> Result<(), String> {
    let mut previous = meridian;
    for point in ring.iter_mut() {
        check_degrees(*point)?;
        let step = point[0] - previous;
        point[0] -= (step - wrapped(step)).round();
        previous = point[0];
    }
    if ring.first().is_some_and(|first| (first[0] - previous).abs() > 180.0) {
        return Err("a ring goes round a pole, so project it to a plane first".into());
    }
    Ok(())
}

/// Each polygon must be valid by itself. Those that overlap or share sides are dissolved into one.
fn union(polygons: &[Polygon]) -> Result<Region, String> {
    let parts = regions(polygons)?;
    Region::from_parts(&parts).or_else(|_| {
        let wound: Vec<Polygon> = parts.iter().flat_map(Region::polygons).collect();
        let dissolved = wound.simplify_shape_custom_as::<i64>(
            FillRule::NonZero,
            OverlayOptions::ogc(),
            Solver::default(),
        );
        Region::from_parts(&regions(&dissolved)?).map_err(|error| error.to_string())
    })
}

fn regions(polygons: &[Polygon]) -> Result<Vec<Region>, String> {
    let region = |polygon: &Polygon| match &polygon[1..] {
        [] => Region::polygon(&polygon[0]),
        holes => Region::polygon(&polygon[0])?.with_holes(holes),
    };
    let numbered = |(index, polygon)| {
        region(polygon).map_err(|error: RegionError| match polygons.len() {
            1 => error.to_string(),
            _ => format!("polygon {}: {error}", index + 1),
        })
    };
    polygons.iter().enumerate().map(numbered).collect()
}
