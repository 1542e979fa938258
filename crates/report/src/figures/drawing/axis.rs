//! Axes: their ranges, and round ticks whose labels fit.

use geometry::numbers::short;

use super::degrees::Degrees;
use super::text;

/// Outside these magnitudes, a power of ten moves from the ticks to the label. Map coordinates in
/// metres stay as they are.
const PLAIN: std::ops::Range<f64> = 1e-3..1e8;

/// Values are put on a logarithmic axis when the largest is this many times the smallest, and this
/// many times their median: a linear axis would crowd half of them into a corner.
const LOG_SPREAD: f64 = 99.0;
const LOG_SKEW: f64 = 5.0;

/// Over fewer decades than this, the powers of ten alone are too few ticks.
const SHORT_LOG: f64 = 1.99;

/// Ranges narrower than this fraction of their ends are rounding, and are widened to it.
const NARROWEST: f64 = 1e-12;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    /// Linear, with ticks no closer than this: the variable takes no values in between.
    Stepped(f64),
    /// Positions are decimal logarithms.
    Log,
}

#[derive(Clone)]
pub struct Axis {
    pub label: String,
    pub scale: Scale,
    /// The positions of the two ends.
    pub range: [f64; 2],
    /// What the ticks show in place of the positions, on some maps.
    pub degrees: Option<Degrees>,
}

/// An axis's label, and its ticks as fractions of its length.
pub struct Ticks {
    pub label: String,
    pub marks: Vec<(f64, String)>,
}

impl Ticks {
    /// Only as many of the ticks as stand at least the fraction `gap` apart.
    pub fn thinned(self, gap: f64) -> Self {
        let [(first, _), (second, _), ..] = self.marks[..] else { return self };
        let every = (gap / (second - first)).ceil().max(1.0) as usize;
        Self { marks: self.marks.into_iter().step_by(every).collect(), ..self }
    }

    /// The width of the widest tick label, in ems.
    pub fn widest(&self) -> f64 {
        self.marks.iter().map(|(_, label)| text::width(label)).fold(0.0, f64::max)
    }
}

/// Such as "x (km)".
pub fn with_unit(label: &str, unit: Option<&str>) -> String {
    unit.map_or_else(|| label.into(), |unit| format!("{label} ({unit})"))
}

/// The least and the greatest of `values`.
pub fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    values.into_iter().map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// `range`, widened about its middle to at least `span`.
pub fn at_least([low, high]: [f64; 2], span: f64) -> [f64; 2] {
    let missing = (span - (high - low)).max(0.0) / 2.0;
    [low - missing, high + missing]
}

/// The least of 1, 2 or 5 times a power of ten that is not below `step`.
pub fn round_step(step: f64) -> f64 {
    let decade = 10_f64.powf(step.log10().floor());
    let round = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= step);
    round.unwrap_or(10.0) * decade
}

impl Scale {
    /// The scale that shows swept `values` best.
    pub fn suiting(values: &[f64]) -> Self {
        let mut sorted = values.to_vec();
        study::experiment::sort(&mut sorted);
        sorted.dedup();
        match sorted[..] {
            [least, _, .., most]
                if least > 0.0
                    && most > LOG_SPREAD * least
                    && most > LOG_SKEW * sorted[sorted.len() / 2] =>
            {
                Self::Log
            }
            _ => {
                let gaps = sorted.windows(2).map(|pair| pair[1] - pair[0]);
                // A round step near the least gap: the gap itself, if that is round.
                extent(gaps)
                    .map_or(Self::Linear, |[least, _]| Self::Stepped(round_step(0.51 * least)))
            }
        }
    }

    pub fn position(self, value: f64) -> f64 {
        if self == Self::Log { value.log10() } else { value }
    }
}

impl Axis {
    pub fn new(label: impl Into<String>, scale: Scale, range: [f64; 2]) -> Self {
        let size = range[0].abs().max(range[1].abs());
        let least_span = match (range[0] < range[1], size > 0.0) {
            (true, _) => NARROWEST * size,
            (false, true) => size,
            (false, false) => 1.0,
        };
        Self { label: label.into(), scale, range: at_least(range, least_span), degrees: None }
    }

    /// Extended at both ends by `fraction` of its length.
    pub fn padded(self, fraction: f64) -> Self {
        Self { range: at_least(self.range, self.span() * (1.0 + 2.0 * fraction)), ..self }
    }

    pub fn span(&self) -> f64 {
        self.range[1] - self.range[0]
    }

    pub fn fraction(&self, position: f64) -> f64 {
        (position - self.range[0]) / self.span()
    }

    /// Round ticks, no more than `most` steps to the axis.
    pub fn ticks(&self, most: f64) -> Ticks {
        if self.scale == Scale::Log && self.span() < SHORT_LOG && most >= 3.0 {
            return self.ticks_within_decades(most);
        }
        let least_step = match self.scale {
            Scale::Linear => 0.0,
            Scale::Stepped(step) => step,
            Scale::Log => 1.0,
        };
        let [low, high] = self.degrees.as_ref().map_or(self.range, Degrees::range);
        let step = round_step(((high - low) / most.max(1.0)).max(least_step));
        // An end that is a tick but for rounding still gets it.
        let [first, last] = [(low / step - 1e-6).ceil(), high / step + 1e-6];
        let positions = (first as i64..=last.floor() as i64).map(|k| k as f64 * step);
        let size = self.range[0].abs().max(self.range[1].abs());
        let is_plain = self.scale == Scale::Log || self.degrees.is_some() || PLAIN.contains(&size);
        let exponent = if is_plain { 0 } else { size.log10().floor() as i32 };
        let unit = 10_f64.powi(exponent);
        let decimals = (-(step / unit).log10() - 1e-6).ceil().max(0.0) as usize;
        let name = |position: f64| match self.scale {
            Scale::Log => text::power_of_ten(position.round() as i32),
            _ => format!("{:.decimals$}", position / unit).replace('-', "−"),
        };
        let mark = |position: f64| match &self.degrees {
            Some(degrees) => degrees.tick(position, decimals),
            None => (self.fraction(position), name(position)),
        };
        let label = match exponent {
            0 => self.label.clone(),
            _ => format!("{} (×{})", self.label, text::power_of_ten(exponent)),
        };
        Ticks { label, marks: positions.map(mark).collect() }
    }

    fn ticks_within_decades(&self, most: f64) -> Ticks {
        let factors: &[f64] =
            if 3.0 * self.span() <= most { &[1.0, 2.0, 5.0] } else { &[1.0, 3.0] };
        let decades = self.range[0].floor() as i32..=self.range[1].floor() as i32;
        let values =
            decades.flat_map(|decade| factors.iter().map(move |by| by * 10_f64.powi(decade)));
        let marks = values.map(|value| (self.fraction(value.log10()), short(value)));
        let marks = marks.filter(|mark| (-1e-6..=1.0 + 1e-6).contains(&mark.0)).collect();
        Ticks { label: self.label.clone(), marks }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, range: [f64; 2]) -> String {
        let ticks = Axis::new("x", scale, range).ticks(4.0);
        let marks: Vec<&str> = ticks.marks.iter().map(|mark| mark.1.as_str()).collect();
        format!("{}: {}", ticks.label, marks.join(" "))
    }

    #[test]
    fn ticks_are_round_and_distinct_at_any_magnitude() {
        assert_eq!(labels(Scale::Linear, [-0.3, 0.1]), "x: −0.3 −0.2 −0.1 0.0 0.1");
        assert_eq!(labels(Scale::Linear, [6e6, 6e6 + 1.2]), "x: 6000000.0 6000000.5 6000001.0");
        assert_eq!(labels(Scale::Linear, [0.0, 3e-7]), "x (×10⁻⁷): 0 1 2 3");
        assert_eq!(labels(Scale::Stepped(1.0), [0.9, 2.1]), "x: 1 2");
        assert_eq!(labels(Scale::Log, [-2.0, 0.5]), "x: 10⁻² 10⁻¹ 10⁰");
        assert_eq!(labels(Scale::Log, [0.2, 1.4]), "x: 2 5 10 20");
        assert_eq!(labels(Scale::Linear, [0.0, 0.0]), "x: −0.5 0.0 0.5");
    }

    #[test]
    fn only_geometric_sweeps_get_a_logarithmic_axis() {
        let even: Vec<f64> = (1..=1000).map(f64::from).collect();
        assert!(Scale::suiting(&even) == Scale::Stepped(1.0));
        assert!(Scale::suiting(&[0.01, 0.1, 1.0, 10.0]) == Scale::Log);
        assert!(Scale::suiting(&[0.0, 0.1, 1.0, 10.0]) != Scale::Log);
    }
}
