//! Dates, and the calendars of the CF conventions.

use crate::words::clipped;

const DAY: f64 = 86_400.0;

/// Seconds in the first three count from one instant, so their dates can be compared.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Calendar {
    /// Julian before 15 October 1582, and Gregorian from then on.
    #[default]
    Standard,
    Gregorian,
    Julian,
    /// A model's calendar, whose years all have this many days.
    Fixed(i64),
}

/// A date as written, with the seconds since its midnight in UTC.
#[derive(Clone, Copy, Debug)]
pub struct Date {
    year: i64,
    month: i64,
    day: i64,
    time: f64,
}

impl Calendar {
    pub fn named(name: &str) -> Result<Self, String> {
        Ok(match name.to_lowercase().as_str() {
            "" | "standard" | "gregorian" | "utc" => Self::Standard,
            "proleptic_gregorian" => Self::Gregorian,
            "julian" => Self::Julian,
            "noleap" | "no_leap" | "365_day" => Self::Fixed(365),
            "all_leap" | "366_day" => Self::Fixed(366),
            "360_day" => Self::Fixed(360),
            _ => return Err(format!("unknown calendar `{}`", clipped(name))),
        })
    }

    pub fn is_comparable_with(self, other: Self) -> bool {
        self == other || !(matches!(self, Self::Fixed(_)) || matches!(other, Self::Fixed(_)))
    }

    /// The seconds at a date as it is written, if it is one of this calendar.
    pub fn seconds_at(self, text: &str) -> Option<f64> {
        Date::parse(text)?.seconds(self)
    }

    /// The date at so many seconds, to the second.
    pub fn date(self, seconds: f64) -> Option<String> {
        let seconds = seconds.round();
        let (day, time) = ((seconds / DAY).floor() as i64, seconds.rem_euclid(DAY) as i64);
        let months = (0..10_000).flat_map(|year| (1..=12).map(move |month| (year, month)));
        let (year, month) =
            months.take_while(|&(year, month)| self.day(year, month, 1) <= day).last()?;
        let day = day - self.day(year, month, 1) + 1;
        let (hour, minute, second) = (time / 3600, time / 60 % 60, time % 60);
        Some(format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z"))
    }

    /// The number of a day, about 0 in 1970. The year is counted from March, so that a leap day ends it.
    fn day(self, year: i64, month: i64, day: i64) -> i64 {
        let is_early = (year, month, day) < (1582, 10, 15);
        let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
        let in_year = (153 * month + 2) / 5 + day - 1;
        let julian = 365 * year + year.div_euclid(4) + in_year;
        match self {
            Self::Fixed(360) => 360 * (year - 1970) + 30 * month + day,
            Self::Fixed(days) => days * (year - 1970) + in_year,
            Self::Standard if is_early => julian - 719_470,
            Self::Julian => julian - 719_470,
            Self::Standard | Self::Gregorian => {
                julian - year.div_euclid(100) + year.div_euclid(400) - 719_468
            }
        }
    }
}

impl Date {
    /// From `2024-10-28`, with a time such as `T03:00` or ` 3:00:00.0`, and a zone such as `Z` or `+02:00`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().trim_end_matches(['Z', 'z']);
        let text = text.trim_end_matches("UTC").trim_end_matches("GMT");
        let (date, rest) = text.split_once(['T', 't', ' ', '_']).unwrap_or((text, ""));
        let parts: Option<Vec<u16>> = date.split('-').map(|part| part.parse().ok()).collect();
        let [year, month @ 1..=12, day @ 1..=31] = parts?[..] else { return None };
        let rest = rest.trim();
        let (time, zone) = rest.split_at(rest.find(['+', '-', ' ']).unwrap_or(rest.len()));
        let seconds = |text: &str| {
            // Without colons, minutes and seconds are the last pairs of digits, as in 0015 or 600.
            let is_packed = text.len() > 2 && text.bytes().all(|c| c.is_ascii_digit());
            let parts: Vec<&str> = match is_packed {
                true => text.as_bytes().rchunks(2).rev().flat_map(str::from_utf8).collect(),
                false => text.split(':').filter(|_| !text.is_empty()).collect(),
            };
            let parts = parts.into_iter().zip([3600.0, 60.0, 1.0, f64::NAN]);
            let parts = parts.map(|(part, unit)| {
                Some(part.parse::<f64>().ok().filter(|part| (0.0..=60.0).contains(part))? * unit)
            });
            parts.sum::<Option<f64>>().filter(|&seconds| seconds <= DAY)
        };
        let ahead = seconds(zone.trim().trim_start_matches("UTC").trim_start_matches(['+', '-']));
        let time = seconds(time)? - ahead? * if zone.contains('-') { -1.0 } else { 1.0 };
        Some(Self { year: year.into(), month: month.into(), day: day.into(), time })
    }

    /// The same, or the short forms that UDUNITS allows an origin: `20241028` and `2024-10`.
    pub(crate) fn parse_origin(text: &str) -> Option<Self> {
        let packed =
            || Self::parse(&format!("{}-{}-{}", text.get(..4)?, text.get(4..6)?, text.get(6..)?));
        Self::parse(text).or_else(|| Self::parse(&format!("{text}-1"))).or_else(packed)
    }

    /// `None` if the calendar has no such day.
    pub fn seconds(self, calendar: Calendar) -> Option<f64> {
        let Self { year, month, day, time } = self;
        let own = calendar.day(year, month, day);
        let next_month = calendar.day(year + month / 12, month % 12 + 1, 1);
        (own < next_month).then_some(own as f64 * DAY + time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds(text: &str, calendar: Calendar) -> Option<f64> {
        Date::parse(text)?.seconds(calendar)
    }

    #[test]
    fn packed_times_and_zones_are_read() {
        let origin = |text| Date::parse_origin(text).unwrap().seconds(Calendar::Standard);
        for text in
            ["2024-10-01T0015", "20241001T001500", "2024-09-30 18:15 -600", "2024-10-01_00:15:00"]
        {
            assert_eq!(origin(text), origin("2024-10").map(|midnight| midnight + 900.0), "{text}");
        }
    }

    #[test]
    fn spellings_of_one_instant_agree_with_unix_time() {
        for text in [
            "2024-10-28T03:00Z",
            "2024-10-28 3:00:00.0",
            "2024-10-28T05:30+0230",
            "2024-10-27 21:00 -6:00",
            "2024-10-28 03:00:00 UTC",
        ] {
            assert_eq!(seconds(text, Calendar::Standard), Some(1_730_084_400.0), "{text}");
        }
    }

    #[test]
    fn each_calendar_has_its_own_february() {
        for (name, days) in
            [("standard", 29.0), ("noleap", 28.0), ("all_leap", 29.0), ("360_day", 30.0)]
        {
            let [first, next] = ["2000-02-01", "2000-03-01"]
                .map(|text| seconds(text, Calendar::named(name).unwrap()).unwrap());
            assert_eq!((next - first) / DAY, days, "{name}");
        }
        assert_eq!(seconds("2023-02-29", Calendar::Standard), None);
        let [before, after] =
            ["1582-10-04", "1582-10-15"].map(|text| seconds(text, Calendar::Standard).unwrap());
        assert_eq!(after - before, DAY);
    }
}
