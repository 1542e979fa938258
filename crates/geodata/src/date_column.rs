//! A column of dates, as spreadsheets and people spell them.

use crate::calendar::{Calendar, Date};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// How the dates of one column are to be read.
#[derive(Clone, Copy)]
pub(super) struct DateColumn {
    /// In `01/02/2024`.
    is_day_first: bool,
}

impl DateColumn {
    /// `None` if the `first` cell is no date. All `cells` are looked at if its order is in doubt.
    pub fn of(
        first: &str,
        mut cells: impl Iterator<Item = String>,
    ) -> Result<Option<Self>, String> {
        let both =
            |cell: &str| [true, false].map(|is_day_first| Self { is_day_first }.seconds(cell));
        let order = |cell: &str| match both(cell) {
            [Some(_), None] => Some(true),
            [None, Some(_)] => Some(false),
            _ => None,
        };
        if both(first) == [None; 2] {
            return Ok(None);
        }
        // A 13th month shows the order, and dates such as 01/01/2024 need none.
        let mut doubtful = None;
        let shown = cells.find_map(|cell| {
            let [one, other] = both(&cell);
            doubtful = doubtful.take().or_else(|| (one != other).then(|| cell.clone()));
            order(&cell)
        });
        match (shown, doubtful) {
            (None, Some(cell)) => Err(format!(
                "in `{cell}` the day or the month may come first, and no date shows which; write them like 2024-10-28"
            )),
            _ => Ok(Some(Self { is_day_first: shown.unwrap_or(true) })),
        }
    }

    pub fn seconds(self, cell: &str) -> Option<f64> {
        Date::parse(&self.respelled(cell).unwrap_or_else(|| cell.into()))?
            .seconds(Calendar::default())
    }

    /// With the year first and a clock of 24 hours.
    fn respelled(self, cell: &str) -> Option<String> {
        let cell = cell.to_lowercase().replace(", ", " ");
        let mut parts = cell.trim().splitn(4, ['-', '/', '.', ' ']);
        let (words, time) =
            ([parts.next()?, parts.next()?, parts.next()?], parts.next().unwrap_or(""));
        let named = |word: &str| {
            MONTHS
                .iter()
                .position(|name| word.len() >= 3 && name.starts_with(word))
                .map(|at| at + 1)
        };
        let has_dots = cell.trim()[words[0].len()..].starts_with('.');
        let [year, month, day] = match words {
            [year, ..] if year.len() == 4 && named(year).is_none() => words,
            [month, day, year] if named(month).is_some() => [year, month, day],
            [day, month, year] if named(month).is_some() || has_dots || self.is_day_first => {
                [year, month, day]
            }
            [month, day, year] => [year, month, day],
        };
        let month = named(month).or_else(|| month.parse().ok()).filter(|_| year.len() == 4)?;
        let half = [("am", 0), ("pm", 12)]
            .into_iter()
            .find_map(|(mark, hours)| Some((time.strip_suffix(mark)?, hours)));
        let time = match half {
            Some((time, hours)) => {
                let (hour, rest) = time.trim().split_once(':')?;
                format!("{}:{rest}", hour.parse::<u32>().ok()? % 12 + hours)
            }
            None => time.to_uppercase(),
        };
        day.parse::<u8>().ok().map(|day| format!("{year}-{month}-{day} {time}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cells: &[&str]) -> Result<Option<f64>, String> {
        let column = DateColumn::of(cells[0], cells.iter().map(|&cell| cell.into()))?;
        Ok(column.and_then(|column| column.seconds(cells[0])))
    }

    #[test]
    fn a_date_reads_alike_in_every_spelling_that_its_column_settles() {
        let truth = Calendar::default().seconds_at("2024-03-05T18:30Z");
        for cells in [
            &["2024-03-05T19:30+01:00"][..],
            &["2024/03/05 18:30"],
            &["05.03.2024 18:30"],
            &["5 Mar 2024 18:30"],
            &["05-MAR-2024 18:30:00"],
            &["March 5, 2024 6:30 PM"],
            &["05/03/2024 18:30", "13/03/2024 00:00"],
            &["3/5/2024 6:30 PM", "3/13/2024 12:00 AM"],
        ] {
            assert_eq!(read(cells), Ok(truth), "{cells:?}");
        }
        assert!(read(&["01/01/2024", "01/02/2024"]).unwrap_err().contains("`01/02/2024`"));
        assert_eq!(
            [read(&["1.5"]), read(&["1.234.567"]), read(&["05/03/24"])],
            [Ok(None), Ok(None), Ok(None)]
        );
    }
}
