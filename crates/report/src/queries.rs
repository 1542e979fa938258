//! What a program asks of one solved case.

use geodata::rasters::Frame;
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

/// What its `raster` export holds.
pub fn raster(solved: &Solved, case: usize) -> Result<(Frame, Firsts), String> {
    raster::arrivals(&CaseView::new(solved, case)?)
}

/// The arrival at `points` of the map. If signals cannot be followed for as long as some need, their
/// times are NaN, and the cause comes with them.
pub fn arrivals(
    solved: &Solved,
    case: usize,
    points: &[[f64; 2]],
) -> Result<(Firsts, Option<String>), String> {
    let view = CaseView::new(solved, case)?;
    let (bounds, is_steady) =
        (view.geography.bounds(), !solved.experiment.cases[case].varies_in_time());
    let (size, end) = (bounds.size().max(), if view.end > 0.0 { view.end } else { 1.0 });
    let speeds = view.speeds(0.0, points.iter().map(|&point| point.into()));
    let is_open =
        |&at: &usize| view.is_in_domain(points[at].into()) && (speeds[at] > 0.0 || !is_steady);
    // The mesh spans the points that are asked for together, so far ones must not coarsen it for near ones.
    let remoteness = |at: usize| {
        let point = points[at].into();
        let gap = (bounds.clamp(point) - point).norm();
        (GROWTH * gap / size).log(GROWTH).ceil().clamp(0.0, 20.0) as i32
    };
    let mut groups = std::collections::BTreeMap::<i32, Vec<usize>>::new();
    (0..points.len()).for_each(|at| groups.entry(remoteness(at)).or_default().push(at));
    let (mut firsts, mut trouble) = (vec![None; points.len()], None);
    for (remoteness, mut waiting) in groups {
        let mut horizon = FIRST_HORIZON * end;
        while !waiting.is_empty() {
            let places: Vec<[f64; 2]> = waiting.iter().map(|&at| points[at]).collect();
            let found = view.signals.arrivals(&places, horizon);
            let cause = found.as_ref().err().map(ToString::to_string);
            // The data may end just after the radius.
            let found = found.or_else(|_| view.signals.arrivals(&places, end));
            for (&at, first) in waiting.iter().zip(found.map_err(|error| error.to_string())?) {
                firsts[at] = first.filter(|first| first.1 <= horizon);
            }
            waiting.retain(|at| firsts[*at].is_none() && is_open(at));
            if cause.is_some() && !waiting.is_empty() {
                waiting.drain(..).for_each(|at| firsts[at] = Some((0, f64::NAN)));
                trouble = cause;
            } else if horizon >= LAST_HORIZON * end * GROWTH.powi(remoteness) {
                break;
            }
            horizon *= GROWTH;
        }
    }
    Ok((firsts, trouble))
}
