//! The clock that turns a date into t.

use geodata::calendar::{Calendar, Date};

use super::yaml::is_date;
use super::{Number, clipped};

/// Turns dates into the t of formulas.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clock {
    pub calendar: Calendar,
    /// The date at t = 0, and the unit of t, in seconds.
    pub epoch: Option<[f64; 2]>,
}

impl Clock {
    pub fn time_at(self, seconds: f64) -> f64 {
        self.epoch.map_or(seconds, |[epoch, unit]| (seconds - epoch) / unit)
    }

    /// A time that is written as a number or a date.
    pub fn parse(self, text: &str) -> Result<f64, String> {
        if !(self.epoch.is_some() && is_date(text) && Date::parse(text).is_some()) {
            return Number::parse(text);
        }
        let time = self.calendar.seconds_at(text).map(|seconds| self.time_at(seconds));
        time.ok_or_else(|| format!("the calendar has no `{}`", clipped(text)))
    }

    /// The date at t = 0, to the second.
    pub fn epoch_in_words(self) -> Option<String> {
        self.calendar.date(self.epoch?[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_count_from_the_epoch() {
        let clock = Clock { calendar: Calendar::Standard, epoch: Some([1_730_084_400.0, 3600.0]) };
        assert_eq!(clock.parse("2024-10-29"), Ok(21.0));
        assert_eq!(clock.epoch_in_words().unwrap(), "2024-10-28T03:00:00Z");
    }
}
