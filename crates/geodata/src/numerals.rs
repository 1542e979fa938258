//! Numbers with decimal points or commas, and thousands separators.

/// What a file's numbers have shown about points and commas, in that order.
///
/// `1,234` and `1.234` are read as decimals. The rest of the file must then bear that out.
#[derive(Default)]
pub(super) struct Marks {
    surely_decimal: [bool; 2],
    /// The first line and cell in which the mark might separate thousands.
    doubtful: [Option<(u64, String)>; 2],
}

impl Marks {
    pub fn number(&mut self, cell: &str, line: u64) -> Option<f64> {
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

    pub fn check(&self, delimiter: u8) -> Result<(), String> {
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
