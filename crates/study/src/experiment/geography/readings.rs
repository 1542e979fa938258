//! What a file of features holds, in which coordinate system, and as which outlines.

use geodata::features::{self, Features, Request, RowsAre};
use geodata::{Claim, DataFile, Files};
use geometry::numbers::{place, rounded};

use super::outlines::Outlines;
use super::polygons::filled_hole;
use super::suspicions;
use crate::experiment::spec::{FileKeys, Reading};

/// The files of an experiment, and the coordinates that they are read for.
#[derive(Clone, Copy)]
pub(super) struct Destination<'a> {
    pub files: &'a Files,
    pub is_earth: bool,
    /// The metres in a unit of x and y, if that is known.
    pub metres: Option<f64>,
}

impl Destination<'_> {
    /// The same for what goes beside a region that `is_earth`, or is not.
    pub fn beside(self, is_earth: bool) -> Self {
        Self { is_earth, metres: if is_earth { Some(1e3) } else { self.metres }, ..self }
    }

    pub fn features_in(
        self,
        file: &DataFile,
        keys: FileKeys,
        claim: Claim,
        rows_are: RowsAre,
    ) -> Result<Features, String> {
        let wanted = keys.feature.0.iter();
        let wanted = wanted.map(|(name, value)| (name.value.clone(), value.0.trim().into()));
        let request = Request {
            feature: wanted.collect(),
            layer: keys.layer.map(|layer| layer.0.trim()),
            property: keys.property,
            optional: keys.optional,
            claim,
            is_for_earth: self.is_earth,
            plane_metres: self.metres,
            rows_are,
        };
        let found = features::read(file, &request)?;
        let is_unplaced = found.crs.is_none() && !request.claim.is_made();
        // A shape that is taken out of a data frame leaves its system behind.
        if is_unplaced && self.is_earth && file.held.is_some() {
            return Err("it has no coordinate system, but what it goes beside has one; name its own, as in `{file: …, crs: 4326}`, or write `planar: true` for the coordinates of the map".into());
        }
        if is_unplaced && suspicions::looks_like_degrees(found.bounds()) {
            file.warn("it names no coordinate system, and its numbers look like degrees; write `crs: 4326` if they are, and `planar: true` if not");
        }
        Ok(found)
    }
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
        let points = found.points.into_iter().map(|point| point.0);
        return Outlines::of_points(points.collect(), found.crs);
    }
    let outlines = Outlines::new(&mut found.polygons, found.crs)?;
    if let Some(point) = filled_hole(&found.polygons, &outlines.shape) {
        let point = place(point.map(|value| rounded(value, 6)));
        file.warn(format!("one of its polygons has filled a hole in another, near {point}; if that is an island, pick the water with `feature`"));
    }
    Ok(outlines)
}
