//! The slice that `select` picks along an axis.

use geometry::numbers::{rounded, short};

use crate::calendar::Calendar;
use crate::rasters::request::Level;
use crate::sorting::ranking;

/// The coordinates along a dimension.
pub(in crate::rasters) struct Nodes {
    pub values: Vec<f64>,
    /// If they are dates, in seconds of this calendar.
    pub calendar: Option<Calendar>,
    pub unit: Option<String>,
}

impl Nodes {
    /// The index of the one nearest `level`, unless that lies well outside them all.
    pub fn nearest(&self, level: &Level) -> Result<usize, String> {
        /// A lone date stands for its day, and a lone number for those within this fraction of it.
        const LONE: [f64; 2] = [86_400.0, 0.05];
        /// A layer is at the surface if its depth or height is no more than this.
        const SURFACE: f64 = 10.0;
        let wanted = match self.calendar {
            Some(calendar) => calendar
                .seconds_at(level.text)
                .ok_or("select a time by its date, such as 2024-10-28T03:00Z")?,
            None => level.number.clone()?,
        };
        let gap = |index: usize| (self.values[index] - wanted).abs();
        let order = ranking(self.values.len(), &gap);
        let (nearest, [low, high]) = (self.values[order[0]], self.ends());
        let step = order.get(1).map(|&next| (self.values[next] - nearest).abs());
        let allowed = match self.calendar {
            Some(_) => step.unwrap_or(LONE[0]),
            None if wanted == 0.0 => step.unwrap_or(0.0).max(SURFACE),
            None => step.map_or(LONE[1] * nearest.abs(), |step| step.min(nearest.abs()) / 2.0),
        };
        if (low..=high).contains(&wanted) || gap(order[0]) <= allowed {
            return Ok(order[0]);
        }
        let Level { axis, text, .. } = level;
        Err(format!("`select` asks for {axis} = {text}, but that axis runs {}", self.range()))
    }

    fn ends(&self) -> [f64; 2] {
        [f64::min, f64::max].map(|end| self.values.iter().copied().fold(f64::NAN, end))
    }

    pub fn range(&self) -> String {
        let [low, high] = self.ends().map(|end| {
            let date = self.calendar.and_then(|calendar| calendar.date(end));
            date.unwrap_or_else(|| short(rounded(end, 7)))
        });
        let unit = self.unit.as_ref().map(|unit| format!(" {unit}"));
        format!("from {low} to {high}{}", unit.unwrap_or_default())
    }
}
