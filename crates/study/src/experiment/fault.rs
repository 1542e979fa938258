//! What is wrong with an experiment file, and where.

use std::fmt::Display;
use std::path::Path;

use serde::de::{Expected, Unexpected};

use super::Node;

pub(super) use geodata::words::{clipped, unknown};

/// A fault in an experiment file.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    /// A byte offset into the file's text.
    pub offset: Option<usize>,
    pub message: String,
}

/// Why an experiment cannot be run: the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct InputError(String);

impl Fault {
    pub fn new(message: impl Display) -> Self {
        Self { offset: None, message: message.to_string() }
    }

    pub fn at(offset: usize, message: impl Display) -> Self {
        Self::new(message).or_at(offset)
    }

    /// Places a fault that has no closer place yet.
    pub fn or_at(self, offset: usize) -> Self {
        Self { offset: self.offset.or(Some(offset)), ..self }
    }

    /// The fault as users see it, with the line of `text` that holds it.
    pub fn in_file(self, path: &Path, text: &str) -> InputError {
        /// How many characters of the line are shown on either side.
        const CONTEXT: usize = 70;
        let Some(offset) = self.offset else { return InputError::new(path, self.message) };
        let (before, after) = text.split_at(text.floor_char_boundary(offset));
        let line = before.matches('\n').count() + 1;
        let start = before.rsplit('\n').next().unwrap_or_default();
        let column = start.chars().count() + 1;
        let left = start.chars().skip(column.saturating_sub(CONTEXT));
        let excerpt: String =
            left.chain(after.chars().take_while(|&c| c != '\n').take(CONTEXT)).collect();
        InputError(format!(
            "{}:{line}:{column}: {}\n  line {line} | {excerpt}",
            path.display(),
            self.message
        ))
    }

    /// The same for keys that a program gave, with the way to the value.
    pub fn in_tree(self, root: &Node) -> InputError {
        let path = self.offset.and_then(|offset| root.path_to(offset));
        match path.as_deref().and_then(|path| path.strip_prefix('.')) {
            // Data in memory are named after their place.
            Some(path) if !self.message.starts_with('<') => {
                InputError(format!("{path}: {}", self.message))
            }
            _ => InputError(self.message),
        }
    }
}

impl InputError {
    pub(super) fn new(path: &Path, message: impl Display) -> Self {
        Self(format!("{}: {message}", path.display()))
    }
}

impl serde::de::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(message)
    }

    fn invalid_type(found: Unexpected, wanted: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Str("") => "no value".into(),
            Unexpected::Str(text) => format!("`{}`", clipped(text)),
            Unexpected::Seq => "a list".into(),
            _ => "keys and values".into(),
        };
        Self::new(format!("expected {wanted}, but found {found}"))
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        Self::new(unknown("key", key, known))
    }

    fn unknown_variant(word: &str, known: &'static [&'static str]) -> Self {
        Self::new(unknown("choice", word, known))
    }

    fn missing_field(key: &'static str) -> Self {
        Self::new(format!("the key `{key}` is missing"))
    }
}
