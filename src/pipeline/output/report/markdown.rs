//! Writing Markdown in which users' text stays text.

use std::fmt::Write;

/// Longer tables and lists keep their first and last rows. The CSV files have the rest.
const MOST_ROWS: usize = 60;
const FIRST_ROWS: usize = 20;
const LAST_ROWS: usize = 5;

/// `text` on one line, with nothing in it that Markdown or HTML would act on. It must not begin a
/// line of the document, where even a digit can start a list.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for letter in one_line(text).chars() {
        if "\\`*_[]<>&|~#$".contains(letter) {
            escaped.push('\\');
        }
        escaped.push(letter);
    }
    escaped
}

/// `text` as a code span. Not for table cells.
pub(super) fn code(text: &str) -> String {
    let text = one_line(text);
    match text.split(|letter| letter != '`').map(str::len).max() {
        None | Some(0) => format!("`{text}`"),
        Some(longest) => format!("{0} {text} {0}", "`".repeat(longest + 1)),
    }
}

fn one_line(text: &str) -> String {
    let words = text.split(|letter: char| letter.is_whitespace() || letter.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// `text` with every byte that `is_plain` does not pass written as `%XX`.
pub(super) fn percent_encoded(text: &str, is_plain: impl Fn(u8) -> bool) -> String {
    let mut encoded = String::with_capacity(text.len());
    for byte in text.bytes() {
        if is_plain(byte) {
            encoded.push(char::from(byte));
        } else {
            let _ = write!(encoded, "%{byte:02X}");
        }
    }
    encoded
}

/// A file or folder name as part of a link.
pub(super) fn link_part(name: &str) -> String {
    percent_encoded(name, |byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
}

/// "1 case", "2 cases".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Align {
    Text,
    Number,
}

/// A table column: its heading, and the Markdown of its cell in each row.
pub(super) struct Column<'a, Row> {
    heading: String,
    align: Align,
    cell: Box<dyn Fn(&Row) -> String + 'a>,
}

impl<'a, Row> Column<'a, Row> {
    pub fn new(heading: &str, align: Align, cell: impl Fn(&Row) -> String + 'a) -> Self {
        Self { heading: escape(heading), align, cell: Box::new(cell) }
    }

    /// A column of users' text.
    pub fn text(heading: &str, cell: impl Fn(&Row) -> &str + 'a) -> Self {
        Self::new(heading, Align::Text, move |row| escape(cell(row)))
    }
}

/// A document of blocks with blank lines between them.
#[derive(Default)]
pub(super) struct Document(String);

impl Document {
    pub fn block(&mut self, markdown: impl AsRef<str>) {
        if !self.0.is_empty() {
            self.0.push('\n');
        }
        self.0.push_str(markdown.as_ref());
        self.0.push('\n');
    }

    /// Each item must begin with the report's own words.
    pub fn list(&mut self, items: &[String]) {
        let (first, left_out, last) = abridged(items);
        let gap = (left_out > 0).then(|| format!("… and {left_out} more"));
        let lines: Vec<String> =
            first.iter().chain(&gap).chain(last).map(|item| format!("- {item}")).collect();
        if !lines.is_empty() {
            self.block(lines.join("\n"));
        }
    }

    /// Columns with nothing to show are left out.
    pub fn table<Row>(&mut self, rows: &[Row], columns: &[Column<Row>]) {
        let (first, left_out, last) = abridged(rows);
        let has_content = |column: &&Column<Row>| {
            first.iter().chain(last).any(|row| !(column.cell)(row).is_empty())
        };
        let columns: Vec<&Column<Row>> = columns.iter().filter(has_content).collect();
        let line = |cell: &dyn Fn(&Column<Row>) -> String| {
            format!(
                "| {} |",
                columns.iter().map(|column| cell(column)).collect::<Vec<_>>().join(" | ")
            )
        };
        let row = |row: &Row| line(&|column| (column.cell)(row));
        let mut lines = vec![
            line(&|column| column.heading.clone()),
            line(&|column| if column.align == Align::Number { "--:" } else { "---" }.into()),
        ];
        lines.extend(first.iter().map(row));
        lines.extend((left_out > 0).then(|| line(&|_| "…".into())));
        lines.extend(last.iter().map(row));
        self.block(lines.join("\n"));
        if left_out > 0 {
            self.block(format!("This table leaves out {left_out} of {} rows.", rows.len()));
        }
    }

    pub fn finish(self) -> String {
        self.0
    }
}

/// The rows before a gap, the size of the gap, and the rows after it.
fn abridged<Row>(rows: &[Row]) -> (&[Row], usize, &[Row]) {
    if rows.len() <= MOST_ROWS {
        return (rows, 0, &[]);
    }
    (&rows[..FIRST_ROWS], rows.len() - FIRST_ROWS - LAST_ROWS, &rows[rows.len() - LAST_ROWS..])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use pulldown_cmark::{Event, Options, Parser};

    use super::*;

    /// The text of a paragraph that holds no markup but code spans.
    fn plain_text(markdown: &str) -> Option<String> {
        let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_MATH;
        let events: Vec<Event> = Parser::new_ext(markdown, options).collect();
        let text = |event: &Event| match event {
            Event::Text(text) | Event::Code(text) => Some(text.to_string()),
            _ => None,
        };
        events[1..events.len() - 1].iter().map(text).collect()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn any_text_comes_back_as_text(text in "[!-~][ -~\nя]{0,30}") {
            let expected = Some(format!("Note: {}", one_line(&text)));
            prop_assert_eq!(plain_text(&format!("Note: {}", escape(&text))), expected.clone());
            prop_assert_eq!(plain_text(&format!("Note: {}", code(&text))), expected);
        }
    }
}
