//! Numbers and text as the cells of a table hold them.

use std::borrow::Cow;

use polars::prelude::{Column, DataType, PolarsResult};

/// A column as a program takes it. A blank number is NaN.
pub enum Values<'a> {
    Numbers(Vec<f64>),
    Texts(Vec<&'a str>),
}

pub fn values(column: &Column) -> PolarsResult<Values<'_>> {
    Ok(if column.dtype() == &DataType::String {
        Values::Texts(column.str()?.iter().map(Option::unwrap_or_default).collect())
    } else {
        Values::Numbers(column.f64()?.iter().map(|number| number.unwrap_or(f64::NAN)).collect())
    })
}

/// A column as it is written.
pub fn cells(column: &Column) -> PolarsResult<Vec<Cow<'_, str>>> {
    if column.dtype() == &DataType::String {
        return Ok(column.str()?.iter().map(|text| inert(text.unwrap_or_default())).collect());
    }
    let cell = |number: Option<f64>| number.map(number_text).unwrap_or_default().into();
    Ok(column.f64()?.iter().map(cell).collect())
}

/// The shortest text that reads back as the same number.
pub fn number_text(number: f64) -> String {
    if number == f64::from(number as i32) {
        (number as i32).to_string()
    } else if (1e-5..1e16).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

/// Text that a spreadsheet would run as a formula gets an apostrophe before it.
fn inert(text: &str) -> Cow<'_, str> {
    let could_run =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if could_run && !text.parse().is_ok_and(f64::is_finite) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}
