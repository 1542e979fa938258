//! Reads serde types from the tree, placing each fault at the value that caused it.

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, IntoDeserializer, MapAccess, Visitor};

use super::forms::LOCATED;
use super::node::{Kind, Node};
use crate::experiment::fault::{Fault, clipped};

impl Node {
    fn placed<T>(&self, result: Result<T, Fault>) -> Result<T, Fault> {
        result.map_err(|fault| fault.or_at(self.offset))
    }

    fn mismatch(&self, wanted: &str) -> Fault {
        let found = match &self.kind {
            Kind::Empty => "no value".into(),
            Kind::Text(text) => format!("`{}`", clipped(text)),
            Kind::List(items) => format!("a list of {}", items.len()),
            Kind::Map(_) => "keys and values".into(),
        };
        Fault::at(self.offset, format!("expected {wanted}, but found {found}"))
    }
}

/// Empty and full mappings share this one type, so that each struct's visitor is compiled once.
fn entries<'de>(entries: &[(Node, Node)]) -> impl MapAccess<'de, Error = Fault> {
    MapDeserializer::new(entries.iter().map(|(key, value)| (key, value)))
}

impl IntoDeserializer<'_, Fault> for &Node {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// A key with nothing after it is an empty text, list or mapping, but never a default number.
impl<'de> Deserializer<'de> for &Node {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.placed(match &self.kind {
            Kind::Empty => visitor.visit_str(""),
            Kind::Text(text) => visitor.visit_str(text),
            Kind::List(items) => visitor.visit_seq(SeqDeserializer::new(items.iter())),
            Kind::Map(own) => visitor.visit_map(entries(own)),
        })
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.kind {
            Kind::Empty | Kind::Text(_) => self.deserialize_any(visitor),
            _ => Err(self.mismatch("a single value")),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.text().map(str::to_lowercase).as_deref() {
            Some("true" | "yes") => visitor.visit_bool(true),
            Some("false" | "no") => visitor.visit_bool(false),
            _ => Err(self.mismatch("`true` or `false`")),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.placed(visitor.visit_some(self))
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.placed(if name == LOCATED {
            visitor.visit_map(MapDeserializer::new(std::iter::once((self.offset, self))))
        } else {
            visitor.visit_newtype_struct(self)
        })
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.kind {
            Kind::Empty => visitor.visit_seq(SeqDeserializer::new(<&[Node]>::default().iter())),
            Kind::List(_) => self.deserialize_any(visitor),
            _ => Err(self.mismatch("a list")),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        size: usize,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match &self.kind {
            Kind::List(items) if items.len() == size => self.deserialize_any(visitor),
            Kind::List(items) if items.len() > size => Err(self.mismatch(&format!(
                "a list of {size} numbers (with decimal points, not decimal commas)"
            ))),
            _ => Err(self.mismatch(&format!("a list of {size} numbers in [ ]"))),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.kind {
            Kind::Empty => self.placed(visitor.visit_map(entries(&[]))),
            Kind::Map(_) => self.deserialize_any(visitor),
            _ => Err(self.mismatch("keys and values, written `key: value`")),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match self.kind {
            Kind::Empty | Kind::Map(_) => self.deserialize_map(visitor),
            _ => Err(self.mismatch(&format!("`key: value` with the keys {}", keys.join(", ")))),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        choices: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let wanted = || self.mismatch(&format!("one of {}", choices.join(", ")));
        let word = self.text().ok_or_else(wanted)?.trim().to_lowercase();
        self.placed(visitor.visit_enum(word.into_deserializer()))
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str bytes byte_buf unit unit_struct
        tuple_struct identifier ignored_any
    }
}
