//! The first arrival and the zones as a GeoTIFF, on the pixels of the speed's grid if it has one.

use geodata::Crs;
use geodata::ellipsoid::unwrapped;
use geodata::rasters::{Frame, write_geotiff};
use geometry::plane::{Lattice, Rect, Vec2};
use study::experiment::Grid;

use super::arrival::{HORIZON, NODES};
use crate::maps::{CaseView, lattice_over};

/// At each of some places, the center whose signal counts and its time, if one arrives.
pub type Firsts = Vec<Option<(usize, f64)>>;

/// The pixels, and the arrival at their middles.
pub(crate) fn arrivals(view: &CaseView) -> Result<(Frame, Firsts), String> {
    let (frame, scale) =
        finest_grid(view).unwrap_or_else(|| (over_region(view), Vec2::repeat(1.0)));
    let earth = frame.crs.as_ref().zip(view.geography.map.projection.as_ref());
    let on_map = |own: [f64; 2]| match earth {
        Some((crs, map)) => map.to_plane(crs.to_degrees(own)),
        None => [own[0] * scale.x, own[1] * scale.y],
    };
    let (points, radius): (Vec<_>, _) = (frame.middles().map(on_map).collect(), view.end);
    let firsts = view
        .signals
        .firsts(&points, HORIZON * radius)
        .or_else(|_| view.signals.firsts(&points, radius));
    Ok((frame, firsts.map_err(|error| error.to_string())?))
}

pub(super) fn geotiff(view: &CaseView) -> Result<Vec<u8>, String> {
    let (frame, firsts) = arrivals(view)?;
    let band = |of: fn((usize, f64)) -> f64| {
        firsts.iter().map(|first| first.map_or(f64::NAN, of) as f32).collect()
    };
    write_geotiff(
        &frame,
        &[("time", band(|first| first.1)), ("zone", band(|first| (first.0 + 1) as f64))],
    )
}

/// Pixels go before samples.
fn finest_grid(view: &CaseView) -> Option<(Frame, Vec2)> {
    let size =
        |grid: &&Grid| grid.field.pixels().map_or(f64::INFINITY, |pixels| pixels.sides().product());
    let grids = view.experiment.cases[view.case].grids().filter(|grid| grid.frame.is_some());
    let grid = grids.min_by(|a, b| size(a).total_cmp(&size(b)))?;
    Some((grid.frame.clone()?, grid.scale))
}

/// On the Earth, in longitude and latitude.
fn over_region(view: &CaseView) -> Frame {
    let (bounds, map) = (view.geography.bounds(), view.geography.map.projection.as_ref());
    let Lattice { columns, rows, .. } = lattice_over(bounds, NODES);
    let in_degrees = |map: &study::experiment::Projection| {
        let near_middle = |[lon, lat]: [f64; 2]| Vec2::new(unwrapped(lon, map.middle()[0]), lat);
        Rect::around(
            Lattice { window: bounds, columns: 33, rows: 33 }
                .nodes()
                .map(|node| near_middle(map.to_degrees(node.into()))),
        )
    };
    Frame {
        extent: map.map_or(bounds, in_degrees),
        counts: [columns, rows],
        crs: map.map(|_| Crs::degrees()),
    }
}
