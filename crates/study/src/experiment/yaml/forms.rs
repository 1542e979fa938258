//! The forms that values take in an experiment file, each with its reading and its schema.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::marker::PhantomData;
use std::ops::Deref;

use geometry::numbers::short;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use solve::Formula;

use crate::experiment::fault::Fault;

/// Asks the tree for a value together with its offset, as a mapping of one entry.
pub(super) const LOCATED: &str = "$located";

/// A value and its place in the file.
#[derive(Clone, Copy, Debug, Default)]
pub struct At<T> {
    pub offset: usize,
    pub value: T,
}

impl<T> At<T> {
    pub fn fault(&self, message: impl Display) -> Fault {
        Fault::at(self.offset, message)
    }

    /// `result`, with any error as a fault in this value.
    pub fn blame<U>(&self, result: Result<U, impl Display>) -> Result<U, Fault> {
        result.map_err(|message| self.fault(message))
    }
}

impl<T> Deref for At<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for At<T> {
    fn deserialize<D: Deserializer<'de>>(tree: D) -> Result<Self, D::Error> {
        let mut entries = tree.deserialize_newtype_struct(LOCATED, InOrder(PhantomData))?;
        let (offset, value) =
            entries.pop().ok_or_else(|| D::Error::custom("a value is missing"))?;
        Ok(Self { offset, value })
    }
}

/// A mapping with names of the user's choice, in the order written.
#[derive(Debug)]
pub struct Entries<T>(pub Vec<(At<String>, T)>);

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(tree: D) -> Result<Self, D::Error> {
        tree.deserialize_map(InOrder(PhantomData)).map(Self)
    }
}

struct InOrder<K, V>(PhantomData<(K, V)>);

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for InOrder<K, V> {
    type Value = Vec<(K, V)>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("keys and values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

/// A number or a word, as spelled.
#[derive(Clone, Debug, Deserialize)]
#[serde(transparent)]
pub struct Scalar(pub String);

/// Whatever may be a name in a formula.
pub fn words(formula: &str) -> impl Iterator<Item = &str> {
    let words = formula.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.map(|word| word.trim_end_matches(['²', '³']))
}

impl Scalar {
    /// Whatever may be a name, if this is a formula.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        words(&self.0)
    }

    pub fn names(&self, name: &str) -> bool {
        self.words().any(|word| word == name)
    }
}

impl At<Scalar> {
    /// Its value, as a formula in `parameters`.
    pub fn value_with(&self, parameters: &[(&str, f64)]) -> Result<f64, Fault> {
        self.blame(Number::evaluate(&self.0, parameters))
    }

    /// The same as a whole number.
    pub fn count_with(&self, parameters: &[(&str, f64)]) -> Result<At<Count>, Fault> {
        let value = self.blame(Count::from_number(self.value_with(parameters)?))?;
        Ok(At { offset: self.offset, value })
    }
}

impl At<Count> {
    /// The count, if it is from `least` to `most`.
    pub fn within(self, name: &str, least: usize, most: usize) -> Result<usize, Fault> {
        self.blame(self.value.within(name, least, most))
    }
}

/// A finite number, which may be quoted or be a constant formula.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Number(pub f64);

impl Number {
    pub fn parse(text: &str) -> Result<f64, String> {
        Self::evaluate(text, &[])
    }

    fn evaluate(text: &str, parameters: &[(&str, f64)]) -> Result<f64, String> {
        match text.trim().parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(number),
            Ok(_) => Err(format!("expected a finite number, but found `{text}`")),
            Err(_) if text.trim().is_empty() => Err("expected a number, but found no value".into()),
            Err(_) if is_date(text) => Err(format!(
                "`{}` looks like a date. Only `t0` can be one, written like 2024-10-28T03:00Z, and only with an `epoch` or a dated grid; for arithmetic, put spaces round the signs",
                text.trim()
            )),
            Err(_) => Formula::constant(text, parameters)
                .map_err(|error| format!("expected a number or a constant formula: {error}")),
        }
    }
}

/// Whether `text` was surely meant as a date, and not as a subtraction or a division.
pub fn is_date(text: &str) -> bool {
    let date = text.trim().split(['T', ' ']).next().unwrap_or_default();
    ['-', '/', '.'].into_iter().any(|mark| {
        let length = |part: &str| part.bytes().all(|c| c.is_ascii_digit()).then_some(part.len());
        let lengths: Option<Vec<usize>> = date.split(mark).map(length).collect();
        matches!(lengths.as_deref(), Some([4, 1 | 2, 1 | 2] | [2, 2, 4]))
    })
}

impl TryFrom<String> for Number {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Self::parse(&text).map(Self)
    }
}

/// A whole number that is not negative.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Count(pub u64);

impl Count {
    pub fn from_number(number: f64) -> Result<Self, String> {
        if number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&number) {
            Ok(Self(number as u64))
        } else {
            Err(format!("expected a whole number from 0 up, but found {}", short(number)))
        }
    }

    /// The count, if it is from `least` to `most`.
    pub fn within(self, name: &str, least: usize, most: usize) -> Result<usize, String> {
        match usize::try_from(self.0) {
            Ok(count) if (least..=most).contains(&count) => Ok(count),
            _ => {
                Err(format!("`{name}` must be from {least} to the limit of {most}, not {}", self.0))
            }
        }
    }
}

impl TryFrom<String> for Count {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        // Seeds use all 64 bits, more than a float holds.
        text.parse().map(Self).or_else(|_| Self::from_number(Number::parse(&text)?))
    }
}

/// A list of `L`, or else a `T`. Unlike an untagged enum, it keeps the faults of both.
#[derive(Debug)]
pub enum ListOr<L, T> {
    List(Vec<L>),
    Other(T),
}

impl<'de, L: Deserialize<'de>, T: Deserialize<'de>> Deserialize<'de> for ListOr<L, T> {
    fn deserialize<D: Deserializer<'de>>(tree: D) -> Result<Self, D::Error> {
        struct Choose<L, T>(PhantomData<(L, T)>);

        impl<'de, L: Deserialize<'de>, T: Deserialize<'de>> Visitor<'de> for Choose<L, T> {
            type Value = ListOr<L, T>;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("a value")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(items)).map(ListOr::List)
            }

            fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
                T::deserialize(text.into_deserializer()).map(ListOr::Other)
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
                T::deserialize(MapAccessDeserializer::new(map)).map(ListOr::Other)
            }
        }

        tree.deserialize_any(Choose(PhantomData))
    }
}

/// A word, or else the keys of a `T`.
#[derive(Debug)]
pub enum TextOr<T> {
    Text(String),
    Other(T),
}

impl<T> TextOr<T> {
    pub fn other(&self) -> Option<&T> {
        if let Self::Other(other) = self { Some(other) } else { None }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for TextOr<T> {
    fn deserialize<D: Deserializer<'de>>(tree: D) -> Result<Self, D::Error> {
        struct Choose<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Choose<T> {
            type Value = TextOr<T>;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("a word, or keys and values")
            }

            fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
                Ok(TextOr::Text(text.into()))
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
                T::deserialize(MapAccessDeserializer::new(map)).map(TextOr::Other)
            }
        }

        tree.deserialize_any(Choose(PhantomData))
    }
}

/// Gives a form a schema that is written out in place.
macro_rules! schema {
    ($form:ident $(<$($part:ident),*>)?, |$generator:pat_param| $schema:expr) => {
        impl $(<$($part: JsonSchema),*>)? JsonSchema for $form $(<$($part),*>)? {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> Cow<'static, str> {
                std::any::type_name::<Self>().into()
            }

            fn json_schema($generator: &mut SchemaGenerator) -> Schema {
                $schema
            }
        }
    };
}

schema!(Scalar, |_| json_schema!({"type": ["number", "string"]}));
schema!(Number, |parts| Scalar::json_schema(parts));
schema!(Count, |_| json_schema!({"type": ["integer", "string"], "minimum": 0}));
schema!(At<T>, |parts| parts.subschema_for::<T>());
schema!(Entries<T>, |parts| {
    json_schema!({"type": "object", "additionalProperties": parts.subschema_for::<T>()})
});
schema!(ListOr<L, T>, |parts| {
    json_schema!({"anyOf": [parts.subschema_for::<Vec<L>>(), parts.subschema_for::<T>()]})
});
schema!(TextOr<T>, |parts| {
    json_schema!({"anyOf": [{"type": "string"}, parts.subschema_for::<T>()]})
});

pub type Pair = [Number; 2];
/// A number, or a formula in the parameters.
pub type Amount = At<Scalar>;
pub type Place = [Amount; 2];
