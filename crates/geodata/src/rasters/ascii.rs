//! ESRI ASCII grids.

use rustc_hash::FxHashMap;

use super::pam::{GeoTransform, Pam};
use super::raster::Raster;
use super::request::Request;
use crate::limits;
use crate::words::{clipped, unknown};

const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

pub(super) fn is_ascii_grid(text: &str) -> bool {
    let first = text.split_whitespace().next().unwrap_or_default();
    ["ncols", "nrows"].iter().any(|key| first.eq_ignore_ascii_case(key))
}

/// ArcGIS writes the decimal mark of its user's language.
fn number(word: &str) -> Option<f64> {
    word.parse().or_else(|_| word.replace(',', ".").parse()).ok()
}

pub(super) fn read(text: &str, request: &Request, pam: &Pam) -> Result<Raster, String> {
    let lines = text.lines().zip(1_u64..);
    let mut words = lines
        .flat_map(|(text, line)| text.split_whitespace().map(move |word| (line, word)))
        .peekable();
    let bad =
        |(line, word): (u64, &str)| format!("line {line}: `{}` is not a number", clipped(word));
    let mut header = FxHashMap::default();
    while let Some((line, key)) = words.next_if(|(_, word)| number(word).is_none()) {
        let value = words.next().unwrap_or((line, key));
        let value = number(value.1).ok_or_else(|| bad(value))?;
        let known = KEYS.iter().find(|known| key.eq_ignore_ascii_case(known));
        let known = known.ok_or_else(|| format!("line {line}: {}", unknown("key", key, &KEYS)))?;
        header.insert(*known, value);
    }
    let entry = |keys: [&str; 2]| {
        let found = keys.iter().find_map(|key| header.get(key)).copied();
        found.ok_or_else(|| format!("the header of this ESRI grid has no `{}`", keys[0]))
    };
    let [columns, rows] = [entry(["ncols"; 2])?, entry(["nrows"; 2])?];
    limits::check_grid_size(columns.max(1.0) * rows.max(1.0))?;
    let axis = |name: &str, count: f64| {
        let (corner, center) = (format!("{name}llcorner"), format!("{name}llcenter"));
        let (start, step) = (entry([&corner, &center])?, entry(["cellsize", &format!("d{name}")])?);
        let inset = if header.contains_key(corner.as_str()) { 0.5 } else { 0.0 };
        let nodes = (0..count as usize).map(|index| start + (index as f64 + inset) * step);
        Ok::<Vec<f64>, String>(nodes.collect())
    };
    let axes = match pam.transform {
        Some(transform) => transform.axes(columns as usize, rows as usize)?,
        None => [axis("x", columns)?, axis("y", rows)?.into_iter().rev().collect(), Vec::new()],
    };
    request.check_ranges(&axes, "an ESRI grid")?;
    let (needed, missing) = (axes[0].len() * axes[1].len(), header.get("nodata_value"));
    let sample = |word: (u64, &str)| {
        let value = number(word.1).ok_or_else(|| bad(word))?;
        // The header and the samples may be rounded differently.
        let is_missing =
            missing.is_some_and(|missing| (value - missing).abs() <= 1e-7 * missing.abs());
        Ok(if is_missing { f64::NAN } else { value })
    };
    let values = words.take(needed + 1).map(sample).collect::<Result<Vec<f64>, String>>()?;
    if values.len() != needed || needed == 0 {
        let found = if values.len() > needed { "more".into() } else { values.len().to_string() };
        return Err(format!("its header promises {columns} × {rows} samples, but it has {found}"));
    }
    let stated =
        || Some([entry(["cellsize", "dx"]).ok()?.abs(), entry(["cellsize", "dy"]).ok()?.abs()]);
    let pixel_size = pam.transform.map(GeoTransform::pixel_size).or_else(stated);
    Ok(Raster { has_pixels: true, pixel_size, ..Raster::in_memory(axes, values) })
}
