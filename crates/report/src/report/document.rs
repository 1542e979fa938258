//! The report as blocks, before it is written as Markdown or HTML. Their text is inline Markdown.

use serde::{Deserialize, Serialize};

use super::inline::escape;

/// Longer tables and lists keep their first and last rows. The CSV files have the rest.
pub(super) const MOST_ROWS: usize = 60;
const FIRST_ROWS: usize = 20;
const LAST_ROWS: usize = 5;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Block {
    Heading {
        level: usize,
        text: String,
        anchor: Option<String>,
    },
    Text(String),
    /// In smaller type.
    Aside(String),
    List(Vec<String>),
    /// Each line is its cells between bars, as in Markdown.
    Table {
        headings: String,
        are_numbers: Vec<bool>,
        rows: Vec<String>,
    },
    /// `paths` are from the output folder. The report gives it its `number`.
    Figure {
        name: String,
        caption: String,
        paths: Vec<String>,
        #[serde(skip)]
        number: usize,
    },
}

/// A cell has no bar between spaces, since users' bars are escaped.
pub(super) const BETWEEN_CELLS: &str = " | ";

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

    pub fn number(heading: &str, cell: impl Fn(&Row) -> String + 'a) -> Self {
        Self::new(heading, Align::Number, cell)
    }

    /// A column of users' text.
    pub fn text(heading: &str, cell: impl Fn(&Row) -> &str + 'a) -> Self {
        Self::new(heading, Align::Text, move |row| escape(cell(row)))
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Document(pub Vec<Block>);

impl Document {
    /// `paths` are from the output folder.
    pub fn figure(&mut self, name: &str, caption: &str, paths: Vec<String>) {
        self.0.push(Block::Figure {
            name: name.into(),
            caption: escape(caption),
            paths,
            number: 0,
        });
    }

    /// The name and the number of each figure.
    pub fn figures(&self) -> impl Iterator<Item = (&str, usize)> {
        self.0.iter().filter_map(|block| match block {
            Block::Figure { name, number, .. } => Some((name.as_str(), *number)),
            _ => None,
        })
    }
    pub fn heading(&mut self, level: usize, text: &str) {
        self.0.push(Block::Heading { level, text: text.into(), anchor: None });
    }

    /// It must begin with the report's own words, and so must an aside and each item of a list.
    pub fn text(&mut self, text: impl Into<String>) {
        self.0.push(Block::Text(text.into()));
    }

    pub fn aside(&mut self, text: impl Into<String>) {
        self.0.push(Block::Aside(text.into()));
    }

    pub fn list(&mut self, items: &[String]) {
        let (first, left_out, last) = abridged(items);
        let gap = (left_out > 0).then(|| format!("… and {left_out} more"));
        if !items.is_empty() {
            self.0.push(Block::List(first.iter().chain(&gap).chain(last).cloned().collect()));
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
            columns.iter().map(|column| cell(column)).collect::<Vec<_>>().join(BETWEEN_CELLS)
        };
        let row = |row: &Row| line(&|column| (column.cell)(row));
        let gap = (left_out > 0).then(|| line(&|_| "…".into()));
        self.0.push(Block::Table {
            headings: line(&|column| column.heading.clone()),
            are_numbers: columns.iter().map(|column| column.align == Align::Number).collect(),
            rows: first.iter().map(row).chain(gap).chain(last.iter().map(row)).collect(),
        });
        if left_out > 0 {
            self.aside(format!("This table leaves out {left_out} of {} rows.", rows.len()));
        }
    }
}

/// The file that shows a figure on a screen, if it has one.
pub(super) fn picture(paths: &[String]) -> Option<&String> {
    paths.iter().find(|path| !path.ends_with(".pdf"))
}

/// The rows before a gap, the size of the gap, and the rows after it.
fn abridged<Row>(rows: &[Row]) -> (&[Row], usize, &[Row]) {
    if rows.len() <= MOST_ROWS {
        return (rows, 0, &[]);
    }
    (&rows[..FIRST_ROWS], rows.len() - FIRST_ROWS - LAST_ROWS, &rows[rows.len() - LAST_ROWS..])
}
