//! YAML to typed values that remember their place in the file.
//!
//! serde_yaml cannot apply merge keys and keep positions, so the file first becomes a tree of
//! located text, and the types are read from that tree.

mod forms;
mod node;
mod slips;
mod tree;
mod typed;

use serde::de::DeserializeOwned;

use super::fault::Fault;

pub(super) use forms::{
    Amount, At, Count, Entries, ListOr, Number, Pair, Place, Scalar, TextOr, is_date, words,
};
pub use node::{Kind, Node};
pub(super) use slips::DECIMAL_COMMA;

pub(super) fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Fault> {
    let root = tree::parse(&slips::forgiven(text))?;
    if matches!(root.kind, node::Kind::Empty) {
        return Err(Fault::new("the file is empty; `isocover init DIR` writes one to start from"));
    }
    T::deserialize(&root)
}
