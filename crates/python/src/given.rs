//! Keys and data, from the plain forms that the package has put them in.

use geodata::Files;
use geodata::features::{self, Request, RowsAre};
use geodata::held::{Array, Attribute, Content, Held, Row};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyDict, PyList};
use study::experiment::{Kind, Node};

use crate::{doubles, errors};

/// `count` numbers the values, so that a fault can be traced to one.
pub fn node(value: &Bound<PyAny>, count: &mut usize) -> PyResult<Node> {
    let offset = std::mem::replace(count, *count + 1);
    let kind = if value.is_none() {
        Kind::Empty
    } else if let Ok(items) = value.cast::<PyList>() {
        Kind::List(items.iter().map(|item| node(&item, count)).collect::<PyResult<_>>()?)
    } else if let Ok(entries) = value.cast::<PyDict>() {
        let entry = |(key, value)| Ok((node(&key, count)?, node(&value, count)?));
        Kind::Map(entries.iter().map(entry).collect::<PyResult<_>>()?)
    } else {
        // A float's text has all its digits.
        Kind::Text(value.str()?.to_string_lossy().into())
    };
    Ok(Node { offset, kind })
}

/// The name, the coordinate system and the content.
#[derive(FromPyObject)]
pub struct Data(String, Option<String>, Form);

#[derive(FromPyObject)]
enum Form {
    Text(String),
    /// The names of the properties, a column of each, and each row's geometry.
    Features(Vec<String>, Vec<Vec<Option<String>>>, Vec<Option<PyBackedBytes>>),
    Variables(Vec<Variable>),
}

/// The fields of an [`Array`].
#[derive(FromPyObject)]
struct Variable(String, Vec<(String, usize)>, Vec<(String, Value)>, String, PyBackedBytes);

#[derive(FromPyObject)]
enum Value {
    Text(String),
    Integers(Vec<i64>),
    Floats(Vec<f64>),
}

/// A copy, since Python may change its arrays while a case is solved.
pub fn held(Data(name, system, form): Data) -> Held {
    let content = match form {
        Form::Text(text) => Content::Text(text),
        Form::Features(names, mut columns, geometries) => {
            let row = |(at, wkb): (usize, Option<PyBackedBytes>)| {
                let cells = names.iter().zip(&mut columns);
                let cells = cells.filter_map(|(name, own)| Some((name.clone(), own[at].take()?)));
                Row { properties: cells.collect(), wkb: wkb.map(|wkb| wkb.to_vec()) }
            };
            Content::Features(geometries.into_iter().enumerate().map(row).collect())
        }
        Form::Variables(all) => Content::Variables(all.into_iter().map(array).collect()),
    };
    Held { name, system, content }
}

fn array(Variable(name, dimensions, attributes, dtype, values): Variable) -> Array {
    let attribute = |(name, value)| match value {
        Value::Text(text) => (name, Attribute::Text(text)),
        Value::Integers(numbers) => (name, Attribute::Integers(numbers)),
        Value::Floats(numbers) => (name, Attribute::Floats(numbers)),
    };
    let attributes = attributes.into_iter().map(attribute).collect();
    Array { name, dimensions, attributes, dtype, values: doubles::from_bytes(&values) }
}

/// So that an array is refused before it is loaded.
#[pyfunction]
pub fn check_grid_size(samples: f64) -> PyResult<()> {
    geodata::limits::check_grid_size(samples).map_err(errors::input)
}

/// The points of `data` in order, and whether they had a coordinate system and so are now in degrees.
#[pyfunction]
pub fn points(data: Data, is_for_earth: bool) -> PyResult<(Vec<[f64; 2]>, bool)> {
    let (name, held) = (data.0.clone(), held(data));
    let files = Files::holding(vec![held]);
    let file = files.open(&name).map_err(errors::input)?;
    let (feature, property, optional, layer, claim, plane_metres) = Default::default();
    let rows_are = RowsAre::Points;
    let request =
        Request { feature, property, optional, layer, claim, is_for_earth, plane_metres, rows_are };
    let read = || {
        let found = features::read(&file, &request)?;
        let is_odd = |[areas, lines, points]: [std::ops::Range<usize>; 3]| {
            points.is_empty() || !areas.is_empty() || !lines.is_empty()
        };
        if let Some(odd) = found.of_each().position(is_odd) {
            return Err(format!("feature {} is no point", odd + 1));
        }
        let crs = found.crs.as_ref();
        let places = found.points.iter().map(|own| crs.map_or(own.0, |crs| crs.to_degrees(own.0)));
        Ok((places.collect(), crs.is_some()))
    };
    file.guarded(read).map_err(errors::input)
}
