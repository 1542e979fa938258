//! Columns of numbers from CSV, as spreadsheets and people save it.

use csv::{ReaderBuilder, StringRecord};

use crate::pipeline::experiment::fault::clipped;

/// In the order tried: a semicolon file may have commas in its numbers, and any file spaces.
const DELIMITERS: [u8; 5] = [b';', b'\t', b',', b'|', b' '];
/// A title and notes above the header take up at most this many rows.
const HEADER_ROWS: usize = 100;
/// How programs and people write a missing value.
const MISSING: [&str; 9] = ["", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"];

/// A CSV file whose header has been found.
pub(super) struct Spreadsheet<'a> {
    text: &'a str,
    delimiter: u8,
    /// In lower case and without units. Empty where a column has no heading.
    pub headings: Vec<String>,
    /// The rows up to and including the header.
    skipped: usize,
}

impl<'a> Spreadsheet<'a> {
    /// The sheet whose header is the first row that `is_header` accepts. Failing that, it may be a
    /// comment, which is how NumPy writes a header.
    pub fn find(text: &'a str, is_header: impl Fn(&[String]) -> bool) -> Option<Self> {
        let search = |in_comment: bool| {
            DELIMITERS.into_iter().find_map(|delimiter| {
                let rows = rows(text, delimiter).take(HEADER_ROWS).map_while(Result::ok);
                let (index, headings) = (rows.enumerate())
                    .filter(|(_, row)| is_comment(row) == in_comment)
                    .map(|(index, row)| (index, headings(&row, delimiter)))
                    .find(|(_, headings)| is_header(headings))?;
                Some(Self { text, delimiter, headings, skipped: index + 1 })
            })
        };
        search(false).or_else(|| search(true))
    }

    /// The sheet that has no header and starts with a row of as many numbers as `headings`.
    pub fn bare(text: &'a str, headings: &[&str]) -> Option<Self> {
        DELIMITERS.into_iter().find_map(|delimiter| {
            let first = rows(text, delimiter).map_while(Result::ok).find(|row| !is_comment(row))?;
            let is_number = |cell| Marks::default().number(cell, 0).is_some();
            let headings: Vec<String> = headings.iter().map(|&name| name.into()).collect();
            (first.len() == headings.len() && first.iter().all(is_number)).then_some(Self {
                text,
                delimiter,
                headings,
                skipped: 0,
            })
        })
    }

    /// The column with one of these headings.
    pub fn column(&self, names: &[&str]) -> Result<Option<usize>, String> {
        let mut found = (0..self.headings.len()).filter(|&at| names.contains(&&*self.headings[at]));
        match (found.next(), found.next()) {
            (_, Some(_)) => Err(format!("two columns hold `{}`; remove one", names[0])),
            (column, None) => Ok(column),
        }
    }

    /// Hands `take` each row's line and its numbers in the `needed` columns, then in the `optional`
    /// one, where NaN stands for a missing value.
    pub fn read(
        &self,
        needed: &[usize],
        optional: Option<usize>,
        mut take: impl FnMut(u64, &[f64]) -> Result<(), String>,
    ) -> Result<(), String> {
        let (mut marks, mut numbers) = (Marks::default(), Vec::new());
        for row in rows(self.text, self.delimiter).skip(self.skipped) {
            let row = row.map_err(|error| error.to_string())?;
            if is_comment(&row) {
                continue;
            }
            let line = self.line_of(&row);
            if row.iter().skip(self.headings.len()).any(|cell| !cell.trim().is_empty()) {
                return Err(format!(
                    "line {line} has more cells than the header; with decimal commas, separate the columns by semicolons"
                ));
            }
            numbers.clear();
            for column in needed.iter().copied().chain(optional) {
                let name = &self.headings[column];
                let cell = row.get(column).ok_or_else(|| format!("line {line} has no `{name}`"))?;
                let cell = cell.trim().trim_matches('"');
                let is_missing = || {
                    Some(column) == optional
                        && MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
                };
                let number = marks.number(cell, line).or_else(|| is_missing().then_some(f64::NAN));
                numbers.push(number.ok_or_else(|| not_a_number(line, name, cell))?);
            }
            take(line, &numbers)?;
        }
        marks.check(self.delimiter)
    }

    /// The reader places a row at the empty lines before it.
    fn line_of(&self, row: &StringRecord) -> u64 {
        row.position().map_or(0, |position| {
            let rest = self.text.as_bytes().iter().skip(position.byte() as usize);
            position.line() + rest.take_while(|&&byte| byte == b'\n').count() as u64
        })
    }
}

fn not_a_number(line: u64, column: &str, cell: &str) -> String {
    let advice = if cell.contains(char::REPLACEMENT_CHARACTER) {
        "; it is in a legacy encoding, so save the file as UTF-8"
    } else {
        ""
    };
    format!("line {line}: `{column}` should be a finite number, but is `{}`{advice}", clipped(cell))
}

fn is_comment(row: &StringRecord) -> bool {
    row.as_slice().starts_with('#') && !row.as_slice().starts_with("#N/A")
}

fn headings(row: &StringRecord, delimiter: u8) -> Vec<String> {
    // In `# x y` the mark is no column, but in `#,x,y` it heads the row numbers.
    let marks = usize::from(delimiter == b' ' && row.get(0) == Some("#"));
    row.iter().skip(marks).map(|cell| heading(cell.trim_start_matches('#'))).collect()
}

/// The rows that are not blank.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = csv::Result<StringRecord>> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    // Spaces that line columns up do not make empty cells.
    let tidy = move |row: StringRecord| {
        if delimiter != b' ' {
            return row;
        }
        let mut cells: StringRecord = row.iter().filter(|cell| !cell.is_empty()).collect();
        cells.set_position(row.position().cloned());
        cells
    };
    let rows = builder.from_reader(text.as_bytes()).into_records().map(move |row| row.map(tidy));
    rows.filter(|row| !row.as_ref().is_ok_and(|row| row.as_slice().trim().is_empty()))
}

/// `X (m)` is `x`, and so is the Cyrillic letter that looks like it.
fn heading(cell: &str) -> String {
    let name = cell.split(['(', '[']).next().unwrap_or_default();
    let name = name.trim().trim_matches('"').to_lowercase();
    match name.as_str() {
        "х" => "x".into(),
        "у" => "y".into(),
        _ => name,
    }
}

/// What a file's numbers have shown about points and commas, in that order.
///
/// `1,234` and `1.234` are read as decimals. The rest of the file must then bear that out.
#[derive(Default)]
struct Marks {
    surely_decimal: [bool; 2],
    /// The first line and cell in which the mark might separate thousands.
    doubtful: [Option<(u64, String)>; 2],
}

impl Marks {
    fn number(&mut self, cell: &str, line: u64) -> Option<f64> {
        let finite = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite());
        // Most cells are plain, and have nothing new to show.
        let is_known = self.surely_decimal[0] && !self.surely_decimal[1] || !cell.contains('.');
        if is_known && let Some(number) = finite(cell) {
            return Some(number);
        }
        let text = cell.trim().replace(['−', '–'], "-");
        let mark = text.rfind(['.', ',']).filter(|&at| text.matches(&text[at..=at]).count() == 1);
        let (whole, fraction) = mark.map_or((&*text, ""), |at| (&text[..at], &text[at + 1..]));
        let digits = ungrouped(whole)?;
        let Some(mark) = mark.map(|at| usize::from(text[at..].starts_with(','))) else {
            return finite(&digits);
        };
        let leading = whole.trim_start_matches(['-', '+']);
        if fraction.len() == 3 && (1..=3).contains(&leading.len()) && !leading.starts_with('0') {
            self.doubtful[mark].get_or_insert_with(|| (line, cell.into()));
        } else {
            self.surely_decimal[mark] = true;
        }
        finite(&format!("{digits}.{fraction}"))
    }

    fn check(&self, delimiter: u8) -> Result<(), String> {
        // Spreadsheets separate by semicolons exactly where the comma is the decimal mark.
        let customary = usize::from(delimiter == b';');
        for (mark, doubtful) in self.doubtful.iter().enumerate() {
            let borne_out = self.surely_decimal[mark] || mark == customary;
            if let Some((line, cell)) = doubtful
                && (self.surely_decimal[1 - mark] || !borne_out)
            {
                return Err(format!(
                    "line {line}: `{cell}` is ambiguous, as its mark may be a decimal or a thousands separator; save the file with commas between columns, decimal points and no thousands separators"
                ));
            }
        }
        Ok(())
    }
}

/// A whole part without its thousands separators, if they stand every three digits.
fn ungrouped(whole: &str) -> Option<String> {
    let mut groups = whole.split(|c: char| c.is_whitespace() || ".,'".contains(c));
    let mut digits = groups.next()?.to_owned();
    for group in groups {
        if group.len() != 3 || digits.is_empty() {
            return None;
        }
        digits.push_str(group);
    }
    Some(digits)
}
