//! The key `like`: a file of features as a grid.

use geodata::features::{Feature, RowsAre};
use geodata::rasters::{Raster, burned};
use geodata::{Claim, DataFile, digest};

use super::classes::Classes;
use super::readings::Destination;
use super::sources::Source;
use crate::experiment::clipped;
use crate::experiment::spec::{self, Reading};

/// The features of `file` on the pixels of `model`, and the digest of what was read.
pub(super) fn burn(
    destination: Destination,
    file: &DataFile,
    written: &spec::Grid,
    model: &Source,
    claim: Claim,
    classes: Option<Classes>,
) -> Result<(Raster, String), String> {
    let rows_are = match written.r#as {
        None => RowsAre::Unknown,
        Some(Reading::Area) => RowsAre::Ring,
        Some(Reading::Line | Reading::Points) => RowsAre::Points,
    };
    let is_earth = model.crs().is_some();
    let mut found = Destination { is_earth, ..destination }.features_in(
        file,
        written.file_keys(),
        claim,
        rows_are,
    )?;
    if written.r#as == Some(Reading::Line) {
        found.join_points();
    }
    if let Some(crs) = found.crs.as_ref().filter(|crs| !is_earth && crs.is_geographic) {
        return Err(format!(
            "it is in {}, but `{}` has no coordinate system; give that a `crs`, or write `planar: true` here",
            crs.name, model.name
        ));
    }
    let value = |(number, feature): (usize, &Feature)| {
        match (written.variable(), &feature.value, &classes) {
        (None, _, None) => Ok(1.0),
        (None, _, Some(_)) => Err("`classes` needs `variable`, the property that holds the code".to_owned()),
        (Some(name), None, _) => Err(format!("feature {number} has no `{name}`; give it one, or pick the others with `feature`")),
        (_, Some(code), Some(classes)) => classes.of_text(code),
        (Some(name), Some(text), None) => number_in(text).ok_or_else(|| {
            format!("the `{name}` of feature {number} is `{}`, which is no plain number; `classes` gives words their values", clipped(text))
        }),
    }
    };
    let values = (1..).zip(&found.features).map(value).collect::<Result<Vec<f64>, String>>()?;
    let points: Vec<[f64; 2]> = found.points.iter().map(|point| point.0).collect();
    let read = digest(&(&found.polygons, &found.lines, points, &found.crs, &values));
    Ok((burned(&model.raster, &found, &values)?, read))
}

/// A comma is a decimal mark, unless it may part thousands.
fn number_in(text: &str) -> Option<f64> {
    let is_decimal =
        text.split_once(',').is_some_and(|(whole, fraction)| fraction.len() != 3 || whole == "0");
    (if is_decimal { text.replace(',', ".") } else { text.to_owned() })
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}
