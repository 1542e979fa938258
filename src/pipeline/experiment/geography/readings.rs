//! What a file of features holds, in which coordinate system, and as which outlines.

use basics::geometry::Rect;
use basics::numbers::{place, rounded, short};

use super::outlines::Outlines;
use super::polygons::filled_hole;
use super::suspicions;
use crate::pipeline::experiment::data::DataFile;
use crate::pipeline::experiment::data::features::{self, Features, Request, RowsAre};
use crate::pipeline::experiment::earth::Crs;
use crate::pipeline::experiment::spec::{FileKeys, Reading};

/// The system in which to read `file`, whose data lie in `bounds`, given what it and the user say.
pub(super) fn crs_of(
    file: &DataFile,
    own: Option<&str>,
    written: Option<Crs>,
    planar: Option<bool>,
    bounds: Rect,
) -> Result<Option<Crs>, String> {
    let crs = match (written, own, planar) {
        (Some(crs), ..) => crs,
        (_, Some(own), Some(true)) => {
            let stretched = Crs::parse(own)
                .ok()
                .and_then(|crs| Some((crs.stretch_at(bounds.middle().into())?, crs.name)));
            if let Some((factor, name)) = stretched {
                let factor = short(rounded(factor, 3));
                file.warn(format!("its numbers are taken as they are, but lengths in {name} are {factor} times the true ones here; remove `planar: true`"));
            }
            return Ok(None);
        }
        (_, Some(own), _) => Crs::parse(own)?,
        (_, None, Some(false)) => Crs::parse(features::DEGREES)?,
        (_, None, _) => return Ok(None),
    };
    if crs.ignores_datum {
        file.warn(format!(
            "the datum of {} is taken for WGS 84, which may move places by a few hundred metres",
            crs.name
        ));
    }
    Ok(Some(crs))
}

/// What `file` holds, and the system to read it in.
pub(super) fn features_in(
    file: &DataFile,
    keys: FileKeys,
    written: Option<Crs>,
    rows_are: RowsAre,
) -> Result<(Features, Option<Crs>), String> {
    let feature: Vec<(String, String)> = keys
        .feature
        .0
        .iter()
        .map(|(name, value)| (name.value.clone(), value.0.trim().into()))
        .collect();
    let prefers_degrees =
        keys.planar == Some(false) || written.as_ref().is_some_and(|crs| crs.is_geographic);
    let layer = keys.layer.map(|layer| layer.0.trim());
    let found =
        features::read(file, Request { feature: &feature, layer, prefers_degrees, rows_are })?;
    let vertices = found
        .polygons
        .iter()
        .flatten()
        .chain(&found.lines)
        .flatten()
        .chain(found.points.iter().map(|point| &point.0));
    let bounds = Rect::around(vertices.map(|&point| point.into()));
    let crs = crs_of(file, found.crs.as_deref(), written, keys.planar, bounds)?;
    if crs.is_none() && keys.planar.is_none() && suspicions::looks_like_degrees(bounds) {
        file.warn("it names no coordinate system, and its numbers look like degrees; write `crs: 4326` if they are, and `planar: true` if not");
    }
    Ok((found, crs))
}

/// Warns of the kinds of features in a file that are not `taken`.
pub(super) fn warn_of_others(file: &DataFile, found: &Features, taken: Reading) {
    let kinds = [
        (Reading::Area, "polygons", found.polygons.len()),
        (Reading::Points, "points", found.points.len()),
        (Reading::Line, "lines", found.lines.len()),
    ];
    let (own, others): (Vec<_>, Vec<_>) = kinds.into_iter().partition(|kind| kind.0 == taken);
    if others.iter().any(|kind| kind.2 > 0) {
        let others: Vec<String> =
            others.iter().map(|(_, name, count)| format!("{name} ({count})")).collect();
        file.warn(format!("only its {} were read, and not its {}", own[0].1, others.join(" or ")));
    }
}

pub(super) fn outlines_of(
    file: &DataFile,
    mut found: Features,
    crs: Option<Crs>,
    reading: Reading,
) -> Result<Outlines, String> {
    match reading {
        Reading::Points if found.points.is_empty() => return Err("the file holds no points".into()),
        Reading::Area if found.polygons.is_empty() => {
            return Err("the file holds no polygon; points and lines enclose no area. For a region of points, write `as: points`".into());
        }
        _ => warn_of_others(file, &found, reading),
    }
    if reading == Reading::Points {
        return Outlines::of_points(found.points.into_iter().map(|point| point.0).collect(), crs);
    }
    let outlines = Outlines::new(&mut found.polygons, crs)?;
    if let Some(point) = filled_hole(&found.polygons, &outlines.shape) {
        let point = place(point.map(|value| rounded(value, 6)));
        file.warn(format!("one of its polygons has filled a hole in another, near {point}; if that is an island, pick the water with `feature`"));
    }
    Ok(outlines)
}
