//! Slips of typing that YAML would misread or explain badly.

use super::node::{Kind, Node};
use crate::experiment::fault::{Fault, clipped};

pub const DECIMAL_COMMA: &str = "looks like a decimal comma, but here a comma separates \
    values; write decimals with a point, and put a space after each comma between values";

/// A parser's error, with advice where its own words would not help.
pub(super) fn explain(text: &str, error: &serde_yaml::Error) -> Fault {
    let message = error.to_string();
    if message.contains("repetition limit") {
        return Fault::new("the file's aliases expand beyond the limit on its number of values");
    }
    if message.contains("more than one document") {
        return Fault::new("the file has several documents parted by `---`; give each a file");
    }
    let Some(place) = error.location() else { return Fault::new(message) };
    let start: usize = text.split_inclusive('\n').take(place.line() - 1).map(str::len).sum();
    let line = text[start..].lines().next().unwrap_or_default();
    let column = line.char_indices().nth(place.column() - 1).map_or(line.len(), |(at, _)| at);
    let advice = if line.trim_start_matches(' ').starts_with('\t') {
        "; indent with spaces, not tabs"
    } else if message.contains("mapping values are not allowed") {
        "; check the indentation, and put text that contains `: ` in quotes"
    } else {
        ""
    };
    Fault::at(start + column, format!("{message}{advice}"))
}

/// Bytes that are not UTF-8 do no harm in a comment. In a value, their meaning would be a guess.
pub(super) fn check_text(scalar: &str, offset: usize) -> Result<(), Fault> {
    if scalar.contains(char::REPLACEMENT_CHARACTER) {
        let message = "this text is in a legacy encoding (a code page); save the file as UTF-8";
        return Err(Fault::at(offset, message));
    }
    Ok(())
}

/// In `[0,25, 0,5]`, some commas stand hard between digits while others have a space after them.
pub(super) fn check_list(items: &[Node], text: &str) -> Result<(), Fault> {
    let neighbours = || {
        items.windows(2).filter_map(|pair| {
            let (left, right) = (pair[0].text()?, pair[1].text()?);
            let gap = text.get(pair[0].offset + left.len()..pair[1].offset)?;
            Some((pair[0].offset, left, gap, right))
        })
    };
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|c| c.is_ascii_digit());
    let spaced = neighbours().any(|(_, _, gap, _)| gap.starts_with(", "));
    let suspect = neighbours().find(|&(_, left, gap, right)| {
        let leading_zero = right.len() > 1 && right.starts_with('0');
        let whole = left.trim_start_matches(['-', '−', '+']);
        gap == "," && is_digits(whole) && is_digits(right) && (spaced || leading_zero)
    });
    suspect.map_or(Ok(()), |(offset, left, _, right)| {
        Err(Fault::at(offset, format!("`{left},{right}` {DECIMAL_COMMA}")))
    })
}

/// Inside `{ }`, whatever follows a comma is a key, and `a:1` is a key without a value.
pub(super) fn check_entry(key: &str, offset: usize, value: &Node, text: &str) -> Result<(), Fault> {
    check_text(key, offset)?;
    let (before, after) = (text.get(..offset), text.get(offset + key.len()..));
    let (before, after) = (before.unwrap_or_default(), after.unwrap_or_default());
    if !matches!(value.kind, Kind::Empty)
        || after.trim_start_matches(['"', '\'', ' ']).starts_with(':')
    {
        return Ok(());
    }
    let key = clipped(key);
    let message = if key.contains(':') {
        format!("put a space after the colon in `{key}`")
    } else if before.ends_with(',') && key.starts_with(|c: char| c.is_ascii_digit()) {
        format!("`,{key}` {DECIMAL_COMMA}")
    } else {
        format!("`{key}` has no value; inside {{ }}, put text that contains commas in quotes")
    };
    Err(Fault::at(offset, message))
}

/// The text with blanks in place of what is harmless but upsets the parser: tabs on a line that has
/// no value, and a closing `---`. Every byte keeps its place.
pub(super) fn forgiven(text: &str) -> String {
    let is_idle = |line: &str| line.trim_start().chars().next().is_none_or(|first| first == '#');
    let untabbed = |line: &str| if is_idle(line) { line.replace('\t', " ") } else { line.into() };
    let mut lines: Vec<String> = text.split('\n').map(untabbed).collect();
    let ending = lines.iter_mut().rev().filter(|line| !is_idle(line));
    for marker in ending.take_while(|line| {
        line.strip_prefix("---").or(line.strip_prefix("...")).is_some_and(is_idle)
    }) {
        *marker = " ".repeat(marker.len());
    }
    lines.join("\n")
}
