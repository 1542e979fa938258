//! The keys `where` and `containing`.

use geometry::numbers::{place, rounded};
use geometry::pixels::Pixels;
use geometry::plane::{Rect, encloses};
use solve::{Region, SampledField};

use super::cut::{Cut, cut};
use super::pixel_cut::pixel_cut;
use super::placed::Map;
use super::polygons::{assembled, intersection};
use super::shapes::point;
use crate::experiment::spec::Shape;
use crate::experiment::{Fault, Scalar};

/// The part of `whole` that the shape's `where` and `containing` leave.
pub(super) fn trimmed(
    shape: &Shape,
    whole: Region,
    map: &Map,
    parameters: &[(&str, f64)],
    doubts: &mut Vec<([f64; 2], f64)>,
) -> Result<Region, Fault> {
    if let points @ [_, ..] = &whole.points()[..] {
        if let Some(written) = &shape.containing {
            return Err(written.fault("a set of points has no part to pick"));
        }
        let Some(text) = &shape.r#where else { return Ok(whole) };
        let holds = map.formula(text, parameters)?.values(0.0, points.iter().copied());
        let kept = points.iter().zip(holds).filter(|(_, holds)| *holds > 0.0);
        let kept: Vec<[f64; 2]> = kept.map(|(&point, _)| point).collect();
        return Region::from_points(&kept)
            .map_err(|_| text.fault("this holds at none of the points"));
    }
    let rasters = shape.r#where.as_ref().and_then(|text| only_pixels(text, map));
    let (mut polygons, mut found) = match &shape.r#where {
        None if shape.containing.is_none() => return Ok(whole),
        None => (whole.polygons(), Vec::new()),
        Some(text) => {
            let condition = map.formula(text, parameters)?;
            let knots = |axis| read(text, map).flat_map(|field| knots(field, axis)).collect();
            let cut = match &rasters {
                Some(rasters) => Ok(Cut {
                    rings: pixel_cut(&condition, rasters, Rect::from_ranges(whole.bounds())),
                    doubts: Vec::new(),
                }),
                None => cut(&condition, &whole, [knots(0), knots(1)]),
            };
            let cut = cut.map_err(|point| {
                let point = place(map.as_written(point).map(|value| rounded(value, 6)));
                text.fault(format!("this has detail near {point} that is too fine to trace; cut a smaller shape, or give the outline as a polygon"))
            })?;
            let polygons =
                Some(intersection(&whole, &cut.rings)).filter(|polygons| !polygons.is_empty());
            (polygons.ok_or_else(|| text.fault("this holds nowhere in the shape"))?, cut.doubts)
        }
    };
    let is_whole = shape.r#where.is_none() && polygons.len() == 1;
    if let Some(written) = &shape.containing {
        let typed = point(written, parameters)?;
        let probe = map.to_plane(&[typed]).map_err(|message| written.fault(message))?[0];
        let holds = |polygon: &Vec<Vec<[f64; 2]>>| {
            polygon.iter().filter(|ring| encloses(ring, probe.into())).count() % 2 == 1
        };
        let part = polygons.iter().position(holds);
        let part = part.ok_or_else(|| format!("{} lies in no part of the shape", place(typed)));
        polygons = vec![polygons.swap_remove(written.blame(part)?)];
    }
    if is_whole {
        return Ok(whole);
    }
    // The outline of a noisy raster has far more vertices than a file may.
    let region =
        if rasters.is_some() { Ok(Region::traced(&polygons)) } else { assembled(&polygons) };
    let region = region.map_err(|error| Fault::new(format!("once it is cut, {error}")))?;
    found.retain(|&(point, _)| region.contains(point));
    doubts.extend(found);
    Ok(region)
}

/// The grids that a condition names.
fn read<'m>(text: &Scalar, map: &'m Map) -> impl Iterator<Item = &'m SampledField> {
    map.grids.iter().map(|grid| &*grid.field).filter(|field| text.names(field.name()))
}

/// Their pixels, if it depends on the place through nothing else, and they lie alike.
fn only_pixels<'m>(text: &Scalar, map: &'m Map) -> Option<Vec<&'m Pixels>> {
    let rasters: Vec<&Pixels> = read(text, map).map(SampledField::pixels).collect::<Option<_>>()?;
    let (first, has_place) =
        (rasters.first()?, ["x", "y", "lon", "lat"].iter().any(|name| text.names(name)));
    (!has_place && rasters.iter().all(|other| other.lies_like(first))).then_some(rasters)
}

/// The lines along an axis of the map at which a grid may change its course. An edge of pixels gets one to each side.
fn knots(field: &SampledField, axis: usize) -> Vec<f64> {
    let Some(pixels) = field.pixels() else { return field.axes()[axis].to_vec() };
    let (middle, beside) = (pixels.extent().middle(), 1e-4 * pixels.mean_size()[axis]);
    let on_map = |value: f64| {
        let mut own = middle;
        own[axis] = value;
        pixels.to_plane(own)[axis]
    };
    pixels.edges[axis].iter().flat_map(|edge| [edge - beside, edge + beside]).map(on_map).collect()
}
