//! A table that gives each code of a land cover its value.

use crate::sheet::{Columns, Spreadsheet, heading};
use crate::{DataFile, decode, limits};

/// Each code as it is written, with its value, from the columns with these headings.
pub fn read_classes(
    file: &DataFile,
    code: &str,
    value: &str,
) -> Result<Vec<(String, f64)>, String> {
    let bytes = file.bytes(limits::REGION_BYTES)?;
    let (text, names) = (decode(&bytes)?, [code, value].map(heading));
    let sheet =
        Spreadsheet::find(&text, |headings| names.iter().all(|name| headings.contains(name)));
    let sheet =
        sheet.ok_or_else(|| format!("this is no CSV with the columns `{code}` and `{value}`"))?;
    let [code, value] = sheet.both([&[&names[0]], &[&names[1]]])?.unwrap_or_default();
    let mut classes = Vec::new();
    let reading = sheet.read(Columns { needed: &[value], ..Columns::default() }, |row| {
        classes.push((row.cells.get(code).unwrap_or_default().trim().to_owned(), row.numbers[0]));
        Ok(())
    })?;
    reading.warning.iter().for_each(|warning| file.warn(warning));
    Ok(classes)
}
