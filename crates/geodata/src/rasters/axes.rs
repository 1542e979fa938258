//! Gives a raster its coordinate system, and axes that run one way in the unit of that.

use geometry::numbers::{rounded, short};

use super::raster::Raster;
use crate::ellipsoid::{distance, wrapped};
use crate::sorting::ranking;
use crate::units::conversion;
use crate::{Claim, Crs, DataFile};

/// A file's own longitudes and latitudes may be this many kilometres off, as on another datum, or
/// else this fraction of a cell.
const LANDMARK_SLACK: [f64; 2] = [0.5, 0.1];
const KM_PER_DEGREE: f64 = 111.2;

pub(super) fn settle(raster: &mut Raster, file: &DataFile, claim: &Claim) -> Result<(), String> {
    if raster.axes.iter().flatten().any(|node| !node.is_finite()) {
        return Err("some of its coordinates are missing".into());
    }
    raster.crs = match raster.axes.each_ref().map(Vec::is_empty) {
        [true, true, true] => return Err("it has no axis left to vary along".into()),
        [false, false, _] if raster.crs.is_some() => raster.crs.take(),
        [false, false, _] => {
            claim.settle(file, raster.system.as_deref(), |crs| middle(raster, crs))?
        }
        _ if claim.crs.is_none() && (raster.system.is_none() || claim.planar == Some(true)) => None,
        _ => {
            return Err("a grid on the Earth needs both longitude and latitude; for a profile, write `planar: true`".into());
        }
    };
    if let Some(crs) = raster.crs.clone() {
        for axis in 0..2 {
            let factor = conversion(raster.metres[axis], crs.metres);
            raster.axes[axis].iter_mut().for_each(|node| *node *= factor);
            raster.pixel_size.iter_mut().for_each(|size| size[axis] *= factor);
        }
        raster.metres = [crs.metres; 2];
        check_landmarks(raster, &crs)?;
        if crs.is_geographic {
            join_longitudes(raster);
        }
    }
    raster.axes[..2].iter_mut().for_each(|nodes| steady(nodes));
    check_order(raster)
}

pub(super) fn middle(raster: &Raster, crs: &Crs) -> [f64; 2] {
    let middle = raster.bounds().middle();
    [0, 1].map(|axis| middle[axis] * conversion(raster.metres[axis], crs.metres))
}

/// Makes longitudes run on across the meridian at which their numbers start again.
fn join_longitudes(raster: &mut Raster) {
    let longitudes = &mut raster.axes[0];
    let steps: Vec<f64> = longitudes.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let (count, sign) = (longitudes.len(), steps.first().map_or(1.0, |step| step.signum()));
    if count <= 3 {
        return;
    }
    if steps.iter().any(|step| step.signum() != sign) {
        for index in 1..count {
            let step = longitudes[index] - longitudes[index - 1];
            longitudes[index] -= (step - wrapped(step)).round();
        }
        return;
    }
    // Sorted, as 0…10, 350…359: the ends are neighbours, and the grid's true ends face each other.
    let order = ranking(steps.len(), &|at| -steps[at].abs());
    let (widest, usual) = (order[0], 1.5 * steps[order[1]].abs());
    let seam = 360.0 - (longitudes[count - 1] - longitudes[0]).abs();
    if steps[widest].abs() > 2.0 * usual && (-1e-6..=usual).contains(&seam) {
        let again = usize::from(seam < 1e-3 * usual);
        let columns: Vec<usize> = (widest + 1..count).chain(again..=widest).collect();
        let turned =
            |&column: &usize| longitudes[column] - if column > widest { 360.0 * sign } else { 0.0 };
        *longitudes = columns.iter().map(turned).collect();
        raster.columns = Some(columns);
    }
}

/// Refuses a raster whose own longitudes and latitudes are not where its system puts its nodes.
fn check_landmarks(raster: &Raster, crs: &Crs) -> Result<(), String> {
    let [xs, ys, _] = &raster.axes;
    let [first, second, ..] = xs[..] else { return Ok(()) };
    let cell = crs
        .metres
        .map_or(wrapped(second - first) * KM_PER_DEGREE, |metres| (second - first) * metres / 1e3);
    let gap = |&([column, row], degrees): &([usize; 2], [f64; 2])| {
        distance(crs.to_degrees([xs[column], ys[row]]), degrees)
    };
    let gap = raster.landmarks.iter().map(gap).fold(0.0, f64::max);
    if gap > LANDMARK_SLACK[0].max(LANDMARK_SLACK[1] * cell.abs()) {
        let gap = short(rounded(gap, 2));
        let text = if crs.text.contains('[') { "its WKT" } else { &crs.text };
        return Err(if crs.is_geographic {
            format!(
                "its longitudes and latitudes lie up to {gap} km from its axes, so it is curvilinear and they are only nominal; resample it with `cdo remapbil` or `gdalwarp -geoloc`"
            )
        } else {
            format!(
                "its longitudes and latitudes lie up to {gap} km from where its grid mapping puts its nodes; say which system its axes are in with `crs`, which is `{text}` if the mapping is right"
            )
        });
    }
    Ok(())
}

/// Evens out coordinates that are uneven only because they were kept in single precision.
fn steady(nodes: &mut [f64]) {
    let [first, .., last] = *nodes else { return };
    let step = (last - first) / (nodes.len() - 1) as f64;
    let even = |index: usize| first + step * index as f64;
    let jitter = (0..nodes.len()).map(|at| (nodes[at] - even(at)).abs()).fold(0.0, f64::max);
    let rounding = 4.0 * f64::from(f32::EPSILON) * first.abs().max(last.abs());
    if jitter > 1e-9 * step.abs() && jitter <= rounding.min(0.05 * step.abs()) {
        let inner = nodes.len() - 1;
        nodes[..inner].iter_mut().enumerate().for_each(|(index, node)| *node = even(index));
    }
}

fn check_order(raster: &Raster) -> Result<(), String> {
    let is_list = raster.axes.iter().filter(|nodes| !nodes.is_empty()).count() == 1;
    for (name, nodes) in ["x", "y", "t"].into_iter().zip(&raster.axes) {
        let steps = || nodes.windows(2).map(|pair| pair[1] - pair[0]);
        let runs = |sign: f64| steps().all(|step| sign * step > 0.0 || (is_list && step == 0.0));
        let has_width = raster.pixel_size.is_some_and(|size| size[0] * size[1] > 0.0);
        if (nodes.len() == 1 && !has_width) || !(runs(1.0) || runs(-1.0)) {
            return Err(format!(
                "the grid's {name} needs at least two different coordinates, which rise or fall throughout"
            ));
        }
    }
    Ok(())
}
