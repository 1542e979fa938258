//! A formula error that points at its place.

use std::fmt;
use std::ops::Range;

/// How many characters are shown on either side of the fault.
const CONTEXT: usize = 60;

/// Why a text is not a formula. It displays the formula with a caret under the fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormulaError {
    message: String,
    excerpt: String,
    indent: usize,
    width: usize,
}

impl FormulaError {
    pub(crate) fn new(text: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        let first = text[..span.start].chars().count();
        let skipped = first.saturating_sub(CONTEXT);
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let mut excerpt: String =
            text.chars().skip(skipped).take(2 * CONTEXT).map(printable).collect();
        if text.chars().count() > skipped + 2 * CONTEXT {
            excerpt.push('…');
        }
        if skipped > 0 {
            excerpt.insert(0, '…');
        }
        let indent = first - skipped + usize::from(skipped > 0);
        Self {
            message: message.into(),
            excerpt,
            indent,
            width: text[span].chars().count().clamp(1, CONTEXT),
        }
    }
}

impl fmt::Display for FormulaError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (indent, carets) = (" ".repeat(self.indent), "^".repeat(self.width));
        write!(out, "{}\n    {}\n    {indent}{carets}", self.message, self.excerpt.trim_end())
    }
}

impl std::error::Error for FormulaError {}
