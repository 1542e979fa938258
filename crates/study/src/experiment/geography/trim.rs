//! The keys `where` and `containing`.

use geometry::numbers::{place, rounded};
use geometry::plane::encloses;
use solve::Region;

use super::cut::cut;
use super::placed::Map;
use super::polygons::{assembled, intersection};
use super::shapes::point;
use crate::experiment::Fault;
use crate::experiment::spec::Shape;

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
    let (mut polygons, mut found) = match &shape.r#where {
        None if shape.containing.is_none() => return Ok(whole),
        None => (whole.polygons(), Vec::new()),
        Some(text) => {
            let condition = map.formula(text, parameters)?;
            let read = || map.grids.iter().filter(|grid| text.names(grid.field.name()));
            let knots = [0, 1]
                .map(|axis| read().flat_map(|grid| grid.field.axes()[axis]).copied().collect());
            let cut = cut(&condition, &whole, knots).map_err(|point| {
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
    let region =
        assembled(&polygons).map_err(|error| Fault::new(format!("once it is cut, {error}")))?;
    found.retain(|&(point, _)| region.contains(point));
    doubts.extend(found);
    Ok(region)
}
