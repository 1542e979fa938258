//! Data that a program holds in memory. They are opened by name, and read, as files are.

use sha2::{Digest, Sha256};

pub struct Held {
    /// What the experiment has in place of a file's name.
    pub name: String,
    /// The coordinate system. Without one, even GeoJSON is on a plane.
    pub system: Option<String>,
    pub content: Content,
}

#[derive(serde::Serialize)]
pub enum Content {
    /// CSV or GeoJSON.
    Text(String),
    Features(Vec<Row>),
    /// The values and their coordinates, which follow the CF conventions.
    Variables(Vec<Array>),
}

#[derive(serde::Serialize)]
pub struct Row {
    pub properties: Vec<(String, String)>,
    pub wkb: Option<Vec<u8>>,
}

#[derive(serde::Serialize)]
pub struct Array {
    pub name: String,
    /// Each with its size. The last runs fastest.
    pub dimensions: Vec<(String, usize)>,
    pub attributes: Vec<(String, Attribute)>,
    /// What the values were before they became doubles, as NumPy spells it: `f4`, `u1`.
    pub dtype: String,
    #[serde(skip)]
    pub values: Vec<f64>,
}

#[derive(serde::Serialize)]
pub enum Attribute {
    Text(String),
    Integers(Vec<i64>),
    Floats(Vec<f64>),
}

impl Held {
    pub(crate) fn sha256(&self) -> String {
        let mut hash = Sha256::new_with_prefix(crate::digest(&(&self.system, &self.content)));
        if let Content::Variables(arrays) = &self.content {
            let mut bytes = [[0; 8]; 1024];
            for values in arrays.iter().flat_map(|array| array.values.chunks(1024)) {
                bytes.iter_mut().zip(values).for_each(|(own, value)| *own = value.to_le_bytes());
                hash.update(bytes[..values.len()].as_flattened());
            }
        }
        crate::files::hexadecimal(&hash.finalize())
    }

    pub(crate) fn text(&self) -> Result<&str, String> {
        match &self.content {
            Content::Text(text) => Ok(text),
            Content::Features(_) => Err("these are features; for a grid, name with `like` the one whose pixels they are to fill, and for a table, leave out the geometry".into()),
            Content::Variables(_) => Err("this is a raster; name it under `grids`, and cut a shape out of it with `where`".into()),
        }
    }
}
