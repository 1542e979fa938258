//! Rows of cells from CSV, as spreadsheets and people save it.

use csv::{ReaderBuilder, StringRecord};

use super::numerals::Marks;
use crate::calendar::Date;
use crate::date_column::DateColumn;
use crate::words::clipped;
use crate::{Crs, units};

/// In the order tried: a semicolon file may have commas in its numbers, and any file spaces.
const DELIMITERS: [u8; 5] = [b';', b'\t', b',', b'|', b' '];
/// A title and notes above the header take up at most this many rows and bytes.
const HEADER_ROWS: usize = 100;
const HEADER_BYTES: usize = 1 << 20;
/// How programs and people write a missing value.
const MISSING: [&str; 9] = ["", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"];

pub(super) const PLANE: [&[&str]; 2] = [
    &["x", "easting", "point_x", "x_coord", "xcoord"],
    &["y", "northing", "point_y", "y_coord", "ycoord"],
];
pub(super) const DEGREES: [&[&str]; 2] =
    [&["lon", "longitude", "long", "lng"], &["lat", "latitude"]];

/// Whether there is a heading for each of two coordinates.
pub(super) fn has_both(headings: &[String], names: [&[&str]; 2]) -> bool {
    names.iter().all(|names| headings.iter().any(|heading| names.contains(&heading.as_str())))
}

pub(super) fn has_places(headings: &[String]) -> bool {
    has_both(headings, PLANE) || has_both(headings, DEGREES)
}

/// The system of a table's longitudes and latitudes: that of its `prj`, if that has such.
pub(super) fn of_degrees(prj: Option<String>) -> String {
    let is_angular = |own: &String| Crs::parse(own).is_ok_and(|crs| crs.metres.is_none());
    prj.filter(is_angular).unwrap_or_else(|| crate::DEGREES.into())
}

/// A CSV file whose header has been found.
pub(super) struct Spreadsheet<'a> {
    text: &'a str,
    pub delimiter: u8,
    /// In lower case and without units. Empty where a column has no heading.
    pub headings: Vec<String>,
    /// In lower case, from the headings or from the row under them. Empty where a column has none.
    pub units: Vec<String>,
    /// The rows up to and including the header.
    skipped: usize,
}

/// The columns to be read as numbers.
#[derive(Clone, Copy, Default)]
pub(super) struct Columns<'a> {
    pub needed: &'a [usize],
    /// One more, where NaN stands for a missing value.
    pub optional: Option<usize>,
    /// One of the needed ones, which may hold dates. They come as seconds.
    pub time: Option<usize>,
    /// One that is not a number, but WKT.
    pub geometry: Option<usize>,
}

pub(super) struct Row<'a> {
    pub line: u64,
    pub numbers: &'a [f64],
    pub cells: &'a StringRecord,
    pub follows_blank: bool,
}

/// What was noticed on the way through a sheet.
#[derive(Default)]
pub(super) struct Reading {
    pub has_dates: bool,
    /// About rows that start with `#` and also hold numbers.
    pub warning: Option<String>,
}

impl<'a> Spreadsheet<'a> {
    /// The sheet whose header is the first row that `is_header` accepts. Failing that, it may be a
    /// comment, which is how NumPy writes a header.
    pub fn find(text: &'a str, is_header: impl Fn(&[String]) -> bool) -> Option<Self> {
        let search = |in_comment: bool| {
            DELIMITERS.into_iter().find_map(|delimiter| {
                let (index, (headings, mut units)) = (first_rows(text, delimiter).enumerate())
                    .filter(|(_, row)| is_marked(row) == in_comment)
                    .map(|(index, row)| (index, headings(&row, delimiter)))
                    .find(|(_, (headings, _))| is_header(headings))?;
                let below = first_rows(text, delimiter).nth(index + 1).filter(is_units);
                for (unit, cell) in units.iter_mut().zip(below.iter().flatten()) {
                    *unit = unit_in(cell);
                }
                let skipped = index + 1 + usize::from(below.is_some());
                Some(Self { text, delimiter, headings, units, skipped })
            })
        };
        search(false).or_else(|| search(true))
    }

    /// The sheet that has no header and starts with a row of as many numbers as `headings`.
    pub fn bare(text: &'a str, headings: &[&str]) -> Option<Self> {
        DELIMITERS.into_iter().find_map(|delimiter| {
            let first = first_rows(text, delimiter).find(|row| !is_marked(row))?;
            let is_number =
                |(at, cell): (usize, &str)| is_number(cell) || (at > 1 && is_missing(cell.trim()));
            let headings: Vec<String> = headings.iter().map(|&name| name.into()).collect();
            let fits = first.len() == headings.len() && first.iter().enumerate().all(is_number);
            let units = vec![String::new(); headings.len()];
            fits.then_some(Self { text, delimiter, headings, units, skipped: 0 })
        })
    }

    /// The column with one of these headings, the first of which goes before the others.
    pub fn column(&self, names: &[&str]) -> Result<Option<usize>, String> {
        let with = |name: &&str| {
            Vec::from_iter((0..self.headings.len()).filter(|&at| self.headings[at] == *name))
        };
        match names.iter().map(with).find(|found| !found.is_empty()).as_deref() {
            Some(&[first, _, ..]) => {
                Err(format!("two columns hold `{}`; remove one", self.headings[first]))
            }
            found => Ok(found.map(|found| found[0])),
        }
    }

    pub fn both(&self, [x, y]: [&[&str]; 2]) -> Result<Option<[usize; 2]>, String> {
        Ok(self.column(x)?.zip(self.column(y)?).map(Into::into))
    }

    /// Hands `take` each row, with its numbers in `columns`.
    pub fn read(
        &self,
        columns: Columns,
        mut take: impl FnMut(Row) -> Result<(), String>,
    ) -> Result<Reading, String> {
        let (mut marks, mut numbers, mut reading) =
            (Marks::default(), Vec::new(), Reading::default());
        let (mut rows, mut next_line, mut taken) = (Rows::new(self.text, self.delimiter), 0, 0);
        let (mut dates, mut sums) = (None, vec![0.0; columns.needed.len()]);
        (0..self.skipped).try_for_each(|_| rows.advance().map(drop))?;
        while rows.advance()? {
            let (cells, line) = (&rows.cells, rows.line());
            let follows_blank = taken > 0 && line > next_line;
            next_line = line + 1 + cells.as_slice().matches('\n').count() as u64;
            if is_marked(cells) && self.is_comment(cells, columns, line, &mut reading) {
                continue;
            }
            self.check_shape(cells, line)?;
            let is_empty =
                |&column: &usize| cells.get(column).is_none_or(|cell| cell.trim().is_empty());
            if columns.needed.iter().chain(&columns.geometry).all(is_empty) && says_total(cells) {
                continue;
            }
            numbers.clear();
            for column in columns.needed.iter().copied().chain(columns.optional) {
                let name = &self.headings[column];
                let cell =
                    cells.get(column).ok_or_else(|| format!("line {line} has no `{name}`"))?;
                let cell = cell.trim().trim_matches('"');
                let is_time = columns.time == Some(column);
                if is_time && taken == 0 {
                    dates = DateColumn::of(cell, self.cells_in(column))?;
                    reading.has_dates = dates.is_some();
                }
                let number = if let Some(dates) = dates.filter(|_| is_time) {
                    dates.seconds(cell)
                } else {
                    let is_gap = || Some(column) == columns.optional && is_missing(cell);
                    marks.number(cell, line).or_else(|| is_gap().then_some(f64::NAN))
                };
                numbers.push(number.ok_or_else(|| not_a_number(line, name, cell, is_time))?);
            }
            if is_total(cells, &numbers, &sums, taken) {
                continue;
            }
            sums.iter_mut().zip(&numbers).for_each(|(sum, number)| *sum += number);
            take(Row { line, numbers: &numbers, cells, follows_blank })?;
            taken += 1;
        }
        marks.check(self.delimiter).map(|()| reading)
    }

    fn cells_in(&self, column: usize) -> impl Iterator<Item = String> {
        let mut rows = Rows::new(self.text, self.delimiter);
        let cell =
            move || rows.advance().ok()?.then(|| rows.cells.get(column).unwrap_or("").into());
        std::iter::from_fn(cell).skip(self.skipped)
    }

    /// Whether a row that starts with `#` is a remark, and not a label or a spreadsheet's error.
    fn is_comment(
        &self,
        cells: &StringRecord,
        columns: Columns,
        line: u64,
        reading: &mut Reading,
    ) -> bool {
        let (needed, first) = (columns.needed, cells[0].trim_start_matches('#'));
        let is_error = !first.contains(' ')
            && (first.is_empty()
                || first.ends_with(['!', '?'])
                || !first.contains(char::is_lowercase));
        let holds_data = |&column: &usize| {
            cells.get(column).is_some_and(|cell| is_number(cell) || cell.starts_with('#'))
        };
        let has_geometry = |column: usize| cells.get(column).is_some_and(|cell| cell.contains('('));
        if cells.len() < 2
            || !needed.iter().all(holds_data)
            || !columns.geometry.is_none_or(has_geometry)
        {
            return true;
        }
        let is_spaced = first.starts_with(' ') || &cells[0] == "#";
        let is_comment = is_spaced
            || columns.geometry == Some(0)
            || (needed.contains(&0) && (is_number(first) || !is_error));
        let fate = if is_comment { "passed over as a comment" } else { "read as data" };
        reading.warning.get_or_insert_with(|| {
            format!("line {line} starts with `#` and holds numbers; such rows are {fate}")
        });
        is_comment
    }

    fn check_shape(&self, cells: &StringRecord, line: u64) -> Result<(), String> {
        let is_row = |text: &str| {
            text.split(char::from(self.delimiter)).filter(|cell| is_number(cell)).count() >= 2
        };
        let fault = if cells.iter().any(|cell| cell.split('\n').skip(1).any(is_row)) {
            "opens a quote that takes in the rows after it; close or remove that quote"
        } else if cells.iter().skip(self.headings.len()).any(|cell| !cell.trim().is_empty()) {
            "has more cells than the header; with decimal commas, separate the columns by semicolons"
        } else if self.delimiter == b' ' && cells.len() < self.headings.len() {
            "has fewer cells than the header, and spaces do not show which is empty; write NaN there, or separate the columns by commas"
        } else {
            return Ok(());
        };
        Err(format!("line {line} {fault}"))
    }
}

/// Whether a row says that it is a total, and holds the `sums` of the rows above it. A place may be called so too.
fn is_total(cells: &StringRecord, numbers: &[f64], sums: &[f64], above: usize) -> bool {
    // The sum of one row is not rounded, and a place near that one is not it.
    let slack = if above > 1 { 0.01 } else { 0.0 };
    let is_sum = |(number, sum): (&f64, &f64)| (number - sum).abs() <= slack * sum.abs();
    sums.iter().any(|&sum| sum != 0.0) && numbers.iter().zip(sums).all(is_sum) && says_total(cells)
}

fn says_total(cells: &StringRecord) -> bool {
    let words = cells.iter().flat_map(|cell| cell.split(|c: char| !c.is_alphabetic()));
    words.map(str::to_lowercase).any(|word| ["total", "sum"].contains(&word.trim_end_matches('s')))
}

fn is_number(cell: &str) -> bool {
    Marks::default().number(cell.trim(), 0).is_some()
}

fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

fn not_a_number(line: u64, column: &str, cell: &str, is_time: bool) -> String {
    let advice = if cell.contains(char::REPLACEMENT_CHARACTER) {
        "; it is in a legacy encoding, so save the file as UTF-8"
    } else if is_time {
        "; a column of dates is written like 2024-10-28T03:00Z throughout"
    } else {
        ""
    };
    format!("line {line}: `{column}` should be a finite number, but is `{}`{advice}", clipped(cell))
}

fn is_marked(row: &StringRecord) -> bool {
    row.get(0).is_some_and(|first| first.starts_with('#'))
}

/// Whether a row holds units and no data, as the one under ERDDAP's header does.
fn is_units(row: &StringRecord) -> bool {
    let is_unit = |unit: String| {
        unit == "utc"
            || unit.starts_with("deg")
            || units::metres_in(&unit).or(units::seconds_in(&unit)).is_some()
    };
    // A value without a unit has the unit 1.
    let is_data = |cell: &str| {
        (is_number(cell) && !["1", "1e-3"].contains(&cell.trim()))
            || Date::parse(cell).is_some()
            || cell.find('(').is_some_and(|at| at > 4)
    };
    row.iter().filter(|cell| is_unit(unit_in(cell))).count()
        > row.iter().filter(|cell| is_number(cell)).count()
        && !row.iter().any(is_data)
}

fn unit_in(text: &str) -> String {
    text.trim_matches(|c: char| c.is_whitespace() || "#\"()[]".contains(c)).to_lowercase()
}

/// The name and the unit of each column.
fn headings(row: &StringRecord, delimiter: u8) -> (Vec<String>, Vec<String>) {
    // In `# x y` the mark is no column, but in `#,x,y` it heads the row numbers.
    let marks = usize::from(delimiter == b' ' && row.get(0) == Some("#"));
    let mut cells: Vec<String> = Vec::new();
    for cell in row.iter().skip(marks) {
        let is_open = |last: &str| last.contains(['(', '[']) && !last.ends_with([')', ']']);
        match cells.last_mut().filter(|_| delimiter == b' ') {
            Some(last) if is_open(last) || cell.starts_with(['(', '[']) => last.extend([" ", cell]),
            _ => cells.push(cell.into()),
        }
    }
    let parts = |cell: &String| {
        let unit = cell.split_once(['(', '[']).map(|(_, unit)| unit_in(unit));
        (heading(cell.trim_start_matches('#')), unit.unwrap_or_default())
    };
    cells.iter().map(parts).unzip()
}

/// `X (m)` is `x`, and so is the Cyrillic letter that looks like it.
pub(super) fn heading(cell: &str) -> String {
    let name = cell.split(['(', '[']).next().unwrap_or_default();
    let name = name.trim().trim_matches('"').to_lowercase();
    match name.as_str() {
        "х" => "x".into(),
        "у" => "y".into(),
        _ => name,
    }
}

fn first_rows(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let mut rows = Rows::new(&text[..text.floor_char_boundary(HEADER_BYTES)], delimiter);
    std::iter::from_fn(move || rows.advance().ok()?.then(|| rows.cells.clone())).take(HEADER_ROWS)
}

/// The rows that are not blank, one at a time.
struct Rows<'a> {
    text: &'a str,
    reader: csv::Reader<&'a [u8]>,
    delimiter: u8,
    cells: StringRecord,
}

impl<'a> Rows<'a> {
    fn new(text: &'a str, delimiter: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        builder.delimiter(delimiter).has_headers(false).flexible(true);
        let reader = builder.from_reader(text.as_bytes());
        Self { text, reader, delimiter, cells: StringRecord::new() }
    }

    /// Reads the next row into `cells`, if there is one.
    fn advance(&mut self) -> Result<bool, String> {
        while self.reader.read_record(&mut self.cells).map_err(|error| error.to_string())? {
            // Spaces that line columns up do not make empty cells.
            if self.delimiter == b' ' && self.cells.iter().any(str::is_empty) {
                let position = self.cells.position().cloned();
                self.cells = self.cells.iter().filter(|cell| !cell.is_empty()).collect();
                self.cells.set_position(position);
            }
            if !self.cells.as_slice().trim().is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The reader places a row at the empty lines before it.
    fn line(&self) -> u64 {
        self.cells.position().map_or(0, |position| {
            let rest = self.text.as_bytes().iter().skip(position.byte() as usize);
            position.line() + rest.take_while(|&&byte| byte == b'\n').count() as u64
        })
    }
}
