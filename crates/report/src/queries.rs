//! What a program asks of one solved case.

use std::collections::BTreeMap;

use geodata::rasters::Frame;
use geometry::numbers::{rounded, short};
use geometry::plane::Vec2;
use study::experiment::{Figure, Format};
use study::results::Solved;

use crate::exports::{geojson, raster};
use crate::figures;
use crate::maps::CaseView;

pub use raster::Firsts;

/// Signals are first followed for this many radii. A long horizon is costly, so it grows only for
/// the points that need it, up to so many radii for each size of the region that they lie away.
const FIRST_HORIZON: f64 = 1.2;
const GROWTH: f64 = 4.0;
const LAST_HORIZON: f64 = 50.0;

/// Its covering as a figure, and any warning.
pub fn map(
    solved: &Solved,
    case: usize,
    format: Format,
) -> Result<(Vec<u8>, Option<String>), String> {
    let mut figure = Figure::covering(solved.experiment, case);
    figure.style.formats = vec![format];
    let (mut files, warning) = figures::draw(solved, &figure)?;
    Ok((files.swap_remove(0).bytes, warning))
}

/// Its `geojson` export.
pub fn features(solved: &Solved, case: usize) -> Result<Vec<u8>, String> {
    geojson::collection(solved, &[case])
}

/// What its `raster` export holds, as far as the data last.
pub fn raster(solved: &Solved, case: usize) -> Result<(Frame, Firsts), String> {
    let view = CaseView::new(solved, case)?;
    let ((frame, firsts), last) = (raster::arrivals(&view)?, data_last(&view));
    Ok((frame, firsts.into_iter().map(|first| first.filter(|own| own.1 <= last)).collect()))
}

/// The arrival at `points` of the map. If signals cannot be followed for as long as some need, their
/// times are NaN, and the cause comes with them.
pub fn arrivals(
    solved: &Solved,
    case: usize,
    points: &[[f64; 2]],
) -> Result<(Firsts, Option<String>), String> {
    let view = CaseView::new(solved, case)?;
    let bounds = view.geography.bounds();
    // The mesh spans the points that are asked for together, so far ones must not coarsen it for near ones.
    let mut rings = BTreeMap::<i32, Vec<usize>>::new();
    for (at, &point) in points.iter().enumerate() {
        let sizes = (bounds.clamp(point.into()) - Vec2::from(point)).norm() / bounds.size().max();
        rings.entry(((sizes.log(GROWTH) + 1.0).ceil() as i32).clamp(0, 20)).or_default().push(at);
    }
    let (mut firsts, mut trouble) = (vec![None; points.len()], None);
    for (ring, mut waiting) in rings {
        let patience = LAST_HORIZON * GROWTH.powi(ring);
        if let Err(cause) = follow(&view, points, patience, &mut waiting, &mut firsts) {
            waiting.into_iter().for_each(|at| firsts[at] = Some((0, f64::NAN)));
            trouble = Some(cause);
        }
    }
    Ok((firsts, trouble))
}

/// Fills in the `firsts` of the points that are `waiting`, for up to `patience` radii.
fn follow(
    view: &CaseView,
    points: &[[f64; 2]],
    patience: f64,
    waiting: &mut Vec<usize>,
    firsts: &mut Firsts,
) -> Result<(), String> {
    let (radius, last) = (if view.end > 0.0 { view.end } else { 1.0 }, data_last(view));
    let is_steady = !view.experiment.cases[view.case].varies_in_time();
    let mut radii = FIRST_HORIZON;
    loop {
        let horizon = last.min(radii * radius);
        let places: Vec<[f64; 2]> = waiting.iter().map(|&at| points[at]).collect();
        let found = view.signals.arrivals(&places, horizon).map_err(|error| error.to_string())?;
        for (&at, first) in waiting.iter().zip(found) {
            firsts[at] = first.filter(|first| first.1 <= horizon);
        }
        let mut speeds = view.speeds(0.0, places.into_iter().map(Into::into)).into_iter();
        waiting.retain(|&at| {
            let is_wall = is_steady & !speeds.next().is_some_and(|speed| speed > 0.0);
            firsts[at].is_none() && !is_wall && view.is_in_domain(points[at].into())
        });
        if waiting.is_empty() || radii >= patience {
            return Ok(());
        } else if horizon == last {
            return Err(format!("the data end {} after the start", short(rounded(last, 7))));
        }
        radii *= GROWTH;
    }
}

/// For how long after the start its grids have samples. Engines would go on with the last ones.
fn data_last(view: &CaseView) -> f64 {
    let grids = view.experiment.cases[view.case].grids();
    let ends = grids.filter_map(|grid| grid.field.axes()[2].last().copied());
    (ends.fold(f64::INFINITY, f64::min) - view.problem.t0()).max(view.end)
}
