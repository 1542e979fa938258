//! YAML text to a tree of located scalars, with aliases and merge keys applied.
//!
//! serde_yaml gives either a value's kind or its exact spelling and place, never both. So one pass
//! learns the shape of the document, and a second reads each scalar as text.

use std::fmt;

use rustc_hash::FxHashSet;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::node::{Kind, Node};
use super::slips;
use crate::experiment::fault::{Fault, clipped};
use crate::experiment::limits;

const MERGE_KEY: &str = "<<";

pub(super) fn parse(text: &str) -> Result<Node, Fault> {
    check_brackets(text)?;
    let explain = |error| slips::explain(text, &error);
    let mut shapes = Vec::new();
    ShapePass { shapes: &mut shapes, depth: 0 }
        .deserialize(serde_yaml::Deserializer::from_str(text))
        .map_err(explain)?;
    let mut reader = Reader { text, shapes: shapes.into_iter(), offset: 0, bytes: 0 };
    let mut root = reader.deserialize(serde_yaml::Deserializer::from_str(text)).map_err(explain)?;
    settle(&mut root, text)?;
    Ok(root)
}

/// The YAML scanner takes quadratic time in open brackets, before any depth can be counted.
fn check_brackets(text: &str) -> Result<(), Fault> {
    /// Far above the real limit, because brackets in comments and quotes are counted too.
    const OPEN: usize = 30 * limits::NESTING;
    let mut open = 0usize;
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'[' | b'{' if open == OPEN => return Err(Fault::at(offset, too_deep())),
            b'[' | b'{' => open += 1,
            b']' | b'}' => open = open.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

fn too_large(limit: impl fmt::Display, unit: &str) -> String {
    format!("with its aliases expanded, the file exceeds the limit of {limit} {unit}")
}

fn too_deep() -> String {
    format!("the file nests deeper than the limit of {} levels", limits::NESTING)
}

#[derive(Clone, Copy)]
enum Shape {
    Empty,
    Scalar,
    List,
    Map,
    /// Closes a list or a mapping.
    End,
}

/// The first pass: lists the shapes of all values in document order.
struct ShapePass<'a> {
    shapes: &'a mut Vec<Shape>,
    depth: usize,
}

impl ShapePass<'_> {
    fn add<E: de::Error>(&mut self, shape: Shape) -> Result<(), E> {
        if self.depth > limits::NESTING {
            return Err(E::custom(too_deep()));
        }
        if self.shapes.len() >= limits::VALUES {
            return Err(E::custom(too_large(limits::VALUES, "values")));
        }
        self.shapes.push(shape);
        Ok(())
    }

    fn inner(&mut self) -> ShapePass<'_> {
        ShapePass { shapes: self.shapes, depth: self.depth + 1 }
    }
}

impl<'de> DeserializeSeed<'de> for ShapePass<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, yaml: D) -> Result<(), D::Error> {
        yaml.deserialize_any(self)
    }
}

macro_rules! survey_scalars {
    ($($visit:ident($($kind:ty)?) => $shape:ident,)*) => {$(
        fn $visit<E: de::Error>(mut self $(, _: $kind)?) -> Result<(), E> {
            self.add(Shape::$shape)
        }
    )*};
}

impl<'de> Visitor<'de> for ShapePass<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a value without a `!tag`; put text that starts with `!` in quotes")
    }

    survey_scalars! {
        visit_unit() => Empty,
        visit_none() => Empty,
        visit_bool(bool) => Scalar,
        visit_i64(i64) => Scalar,
        visit_u64(u64) => Scalar,
        visit_i128(i128) => Scalar,
        visit_u128(u128) => Scalar,
        visit_f64(f64) => Scalar,
        visit_str(&str) => Scalar,
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        self.add(Shape::List)?;
        while items.next_element_seed(self.inner())?.is_some() {}
        self.add(Shape::End)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<(), A::Error> {
        self.add(Shape::Map)?;
        while entries.next_key_seed(self.inner())?.is_some() {
            entries.next_value_seed(self.inner())?;
        }
        self.add(Shape::End)
    }
}

/// The second pass: builds the tree that the shapes describe.
struct Reader<'a> {
    text: &'a str,
    shapes: std::vec::IntoIter<Shape>,
    /// The latest known place. Block text and empty values have none of their own.
    offset: usize,
    bytes: u64,
}

impl Reader<'_> {
    /// Ends a list or a mapping that starts at `first`.
    fn close(&mut self, first: Option<usize>, kind: Kind) -> Node {
        self.shapes.next();
        Node { offset: first.unwrap_or(self.offset), kind }
    }
}

impl<'de> DeserializeSeed<'de> for &mut Reader<'de> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, yaml: D) -> Result<Node, D::Error> {
        match self.shapes.next() {
            Some(Shape::Scalar) => yaml.deserialize_str(self),
            Some(Shape::List | Shape::Map) => yaml.deserialize_any(self),
            Some(Shape::Empty | Shape::End) | None => {
                yaml.deserialize_ignored_any(de::IgnoredAny)?;
                Ok(Node { offset: self.offset, kind: Kind::Empty })
            }
        }
    }
}

impl<'de> Visitor<'de> for &mut Reader<'de> {
    type Value = Node;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a YAML value")
    }

    fn visit_borrowed_str<E: de::Error>(self, scalar: &'de str) -> Result<Node, E> {
        let offset = scalar.as_ptr().addr().checked_sub(self.text.as_ptr().addr());
        self.offset = offset.filter(|&offset| offset <= self.text.len()).unwrap_or(self.offset);
        self.visit_str(scalar)
    }

    fn visit_str<E: de::Error>(self, scalar: &str) -> Result<Node, E> {
        self.bytes += scalar.len() as u64;
        if self.bytes > limits::EXPERIMENT_BYTES {
            return Err(E::custom(too_large(limits::EXPERIMENT_BYTES, "bytes")));
        }
        Ok(Node { offset: self.offset, kind: Kind::Text(scalar.into()) })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Node, A::Error> {
        let mut list: Vec<Node> = Vec::new();
        while let Some(item) = items.next_element_seed(&mut *self)? {
            list.push(item);
        }
        Ok(self.close(list.first().map(|item| item.offset), Kind::List(list)))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Node, A::Error> {
        let mut map: Vec<(Node, Node)> = Vec::new();
        while let Some(key) = entries.next_key_seed(&mut *self)? {
            map.push((key, entries.next_value_seed(&mut *self)?));
        }
        Ok(self.close(map.first().map(|(key, _)| key.offset), Kind::Map(map)))
    }
}

/// Refuses repeated keys and slips of typing, and applies merge keys.
fn settle(node: &mut Node, text: &str) -> Result<(), Fault> {
    match &mut node.kind {
        Kind::Empty => Ok(()),
        Kind::Text(scalar) => slips::check_text(scalar, node.offset),
        Kind::List(items) => {
            slips::check_list(items, text)?;
            items.iter_mut().try_for_each(|item| settle(item, text))
        }
        Kind::Map(entries) => {
            let mut seen = FxHashSet::default();
            for (key, value) in entries.iter_mut() {
                let name =
                    key.text().ok_or_else(|| Fault::at(key.offset, "a key must be a name"))?;
                slips::check_entry(name, key.offset, value, text)?;
                if !seen.insert(name) {
                    let message = format!("duplicate key `{}`; keep one of them", clipped(name));
                    return Err(Fault::at(key.offset, message));
                }
                settle(value, text)?;
            }
            merge(entries)
        }
    }
}

/// A mapping's own keys win over merged ones, and earlier merged ones over later.
fn merge(entries: &mut Vec<(Node, Node)>) -> Result<(), Fault> {
    let Some(index) = entries.iter().position(|(key, _)| key.text() == Some(MERGE_KEY)) else {
        return Ok(());
    };
    let (key, value) = entries.remove(index);
    let name = |(key, _): &(Node, Node)| key.text().map(str::to_owned);
    let mut seen: FxHashSet<_> = entries.iter().map(name).collect();
    let mut merged = Vec::new();
    for source in if let Kind::List(sources) = value.kind { sources } else { vec![value] } {
        let Kind::Map(more) = source.kind else {
            return Err(Fault::at(key.offset, "`<<` merges a mapping, or a list of mappings"));
        };
        merged.extend(more.into_iter().filter(|entry| seen.insert(name(entry))));
    }
    entries.splice(index..index, merged);
    Ok(())
}
