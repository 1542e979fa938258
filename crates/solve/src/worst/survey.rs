//! What bounds on the speed prove about a gap between two samples of an interval.
//!
//! Only the places and times that the samples' signals could use are surveyed. What lies beyond can open
//! faster paths, but cannot make those slower.

use geometry::plane::Rect;

use super::tuning::{BLUR, FLAT, KINK_CHANGE, MARGIN, SHALLOW, TIME_MARGIN};
use crate::problem::Problem;
use arrival::formula::{Along, Cell, Family, Interval, Variation};

/// In rising order of doubt.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Character {
    /// No scenario in it differs from its ends.
    Flat,
    /// The time along any path is analytic in it, and resolved by its ends and their neighbours.
    Smooth,
    /// The same, but for slight kinks.
    Kinked,
    /// Anything may hide in it.
    Rough,
    /// It is as narrow as the rounding of its values.
    Sliver,
}

/// Where to sample a rough gap.
pub(super) struct Splits {
    pub values: Vec<f64>,
    /// Whether they, or a few halvings, leave nothing rough about them.
    pub are_enough: bool,
}

pub(super) struct Surveyor<'a> {
    pub family: &'a Family,
    pub problem: &'a Problem,
    pub axis: usize,
    /// The range of each axis, which is one value for those that are settled.
    pub ranges: Vec<Interval>,
    /// The gap, and the radius at each end.
    pub ends: [(f64, f64); 2],
    pub area: Rect,
    /// Whether time only sets the clock of a steady medium, or the medium is the same everywhere.
    pub is_clocked: bool,
}

impl Surveyor<'_> {
    /// With about the greatest share by which the speed changes across the gap.
    pub fn character(&self) -> (Character, f64) {
        match self.ends.map(|end| end.0) {
            [from, to] if to - from <= 2.5 * self.blur() => (Character::Sliver, 0.0),
            gap => {
                let (character, variation) = self.of_part(gap, true);
                (character, variation.change)
            }
        }
    }

    /// A problem whose radius is no less than that of any scenario in the gap, if its paths keep to
    /// `area` and it is covered by the time given with it. Signals may leave up to `lag` late.
    pub fn slowest(&self, area: Rect, lag: f64) -> Option<(Problem, f64)> {
        let gap = self.ends.map(|end| end.0);
        // Far beyond the samples' radii, a bound is of no use.
        let longest = 4.0 * self.radius();
        let (cell, starts) = self.cell(gap, longest + lag);
        let least = self.problem.sensors.iter().fold(1.0, |least, sensor| sensor.factor.min(least));
        let (speed, current) =
            self.family.slowest(&Cell { area, ..cell }, starts.width() + lag, least);
        let plain = self.problem.in_scenario(&[]).starting_at(starts.low);
        self.family.has_bounds.then_some((Problem { speed, current, ..plain }, longest))
    }

    /// The range of each axis within the gap.
    pub fn scenarios(&self) -> Vec<Interval> {
        self.cell(self.ends.map(|end| end.0), 0.0).0.parameters
    }

    /// Where it is slowest among its rough parts. A switch is sampled on both sides, and on itself.
    pub fn splits(&self) -> Splits {
        let (gap @ [from, to], blur) = (self.ends.map(|end| end.0), self.blur());
        let is_rough = |part| self.of_part(part, false).0 == Character::Rough;
        let halved = Splits { values: vec![off_middle(gap)], are_enough: false };
        if !is_rough(gap) {
            // What is rough only after the start cannot be placed before the trips are known.
            let (cell, _) = self.cell(gap, TIME_MARGIN * self.radius());
            let finer =
                self.family.variation(&cell, Along::Time, (to - from) / f64::from(1 << SHALLOW));
            return Splits { are_enough: character(finer) < Character::Rough, ..halved };
        }
        for side in [0, 1] {
            let ([low, high], depth) = self.descend(gap, side, blur);
            if high - low > blur {
                let are_enough = depth <= SHALLOW;
                let values = if are_enough { halved.values } else { vec![low.midpoint(high)] };
                return Splits { values, are_enough };
            }
            let beside = [[low - 2.0 * blur, low - blur], [high + blur, high + 2.0 * blur]];
            if beside.into_iter().all(|part| part[1] <= from || part[0] >= to || !is_rough(part)) {
                let on = self.on_switch([low, high]);
                return Splits { values: vec![low - blur, on, high + blur], are_enough: true };
            }
            // This is the edge of a rough stretch, and what lies outside it can be cut off.
            let edge = [low - blur, high + blur][side];
            let room = (edge - from).min(to - edge);
            if room > 4.0 * blur {
                let middle = (room < MARGIN * (to - from)).then(|| from.midpoint(to));
                return Splits {
                    values: middle.into_iter().chain([edge]).collect(),
                    are_enough: false,
                };
            }
        }
        halved
    }

    /// The least part that is rough, down to the width `finest`, and how often it was halved. Of two that are as slow, that on `side` is taken.
    fn descend(&self, mut part: [f64; 2], side: usize, finest: f64) -> ([f64; 2], u32) {
        let mut depth = 0;
        while part[1] - part[0] > finest && part[0].next_up() < part[1] {
            let middle = part[0].midpoint(part[1]);
            let halves = [[part[0], middle], [middle, part[1]]];
            let rough = [halves[side], halves[1 - side]].into_iter().filter_map(|half| {
                let (character, Variation { least, .. }) = self.of_part(half, false);
                (character == Character::Rough).then_some((half, least))
            });
            let Some((half, _)) = rough.min_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            (part, depth) = (half, depth + 1);
        }
        (part, depth)
    }

    /// The value in `part` at which a condition holds alone, as `a == 0.3` does, or else that with the fewest digits.
    fn on_switch(&self, part @ [low, high]: [f64; 2]) -> f64 {
        let middle = low.midpoint(high);
        let rounded = (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse().ok());
        let doubles = self.descend(part, 0, f64::EPSILON * self.blur()).0;
        let values = std::iter::once(0.0).chain(rounded).chain(doubles);
        let mut values = values.filter(|value| (low..=high).contains(value));
        let is_alone = |&value: &f64| {
            let sides = [[value.next_down(), value], [value, value.next_up()]];
            sides.into_iter().all(|part| self.of_part(part, false).0 == Character::Rough)
        };
        values.clone().find(is_alone).or_else(|| values.next()).unwrap_or(middle)
    }

    /// With the variation at the start. The ends of trips are known only for the `whole` gap.
    fn of_part(&self, part @ [from, to]: [f64; 2], whole: bool) -> (Character, Variation) {
        let (radius, step) = (self.radius(), to - from);
        let (cell, _) = self.cell(part, TIME_MARGIN * radius);
        if self.problem.worst_case[self.axis].parameter.is_some() {
            let variation = self.family.variation(&cell, Along::Parameter(self.axis), step);
            let known = if self.family.has_bounds { Character::Flat } else { Character::Smooth };
            return (worse(character(variation), known), variation);
        }
        // A trip feels a shift of its start at its two ends, whatever it meets between them.
        let at_end = |[from, to]: [f64; 2]| {
            let cell = Cell { times: Interval::new(from.min(to), from.max(to)), ..cell.clone() };
            let variation = self.family.variation(&cell, Along::Time, cell.times.width());
            let breaks = variation.breaks || (variation.kinks && self.is_clocked);
            (character(Variation { breaks, ..variation }), variation)
        };
        let (mut found, start) = at_end(part);
        if whole {
            found = worse(found, at_end(self.ends.map(|(start, radius)| start + radius)).0);
        }
        if found == Character::Flat
            && self.is_clocked
            && self.family.has_bounds
            && self.problem.current.is_none()
        {
            // Between two steady speeds the radius is linear in the start.
            return (found, start);
        }
        if self.is_clocked && whole && found == Character::Flat {
            // Between two steady currents only the drift is linear, and each point's time is not.
            let between = character(self.family.variation(&cell, Along::Time, step));
            found = if between == Character::Flat { between } else { Character::Smooth };
        }
        if !self.is_clocked && whole {
            // It meets each time at another place. So the medium must be smooth in time, or else in space.
            let mut between = character(self.family.variation(&cell, Along::Time, step));
            if between == Character::Rough && step <= radius / 4.0 {
                let reach = step * self.area.size().max() / radius;
                let in_space = character(self.family.variation(&cell, Along::Space, reach));
                between = worse(in_space, Character::Kinked);
            }
            found = worse(found, between);
        }
        let known = match (self.family.has_bounds, self.family.has_series()) {
            (false, _) if step > radius / 4.0 => Character::Rough,
            (true, false) => Character::Flat,
            _ => Character::Kinked,
        };
        (worse(found, known), start)
    }

    /// For a part of the gap and trips of this `duration`, with the range of the starts.
    fn cell(&self, [from, to]: [f64; 2], duration: f64) -> (Cell, Interval) {
        let mut parameters = self.ranges.clone();
        parameters[self.axis] = Interval::new(from, to);
        let start = self.problem.worst_case.iter().position(|axis| axis.parameter.is_none());
        let starts = start.map_or(Interval::at(self.problem.t0), |axis| parameters[axis]);
        let times = Interval::new(starts.low, starts.high + duration);
        (Cell { parameters, times, area: self.area }, starts)
    }

    fn radius(&self) -> f64 {
        self.ends[0].1.max(self.ends[1].1)
    }

    fn blur(&self) -> f64 {
        let [low, high] = self.problem.worst_case[self.axis].span.range();
        BLUR * low.abs().max(high.abs())
    }
}

fn character(variation: Variation) -> Character {
    match variation {
        Variation { breaks: true, .. } | Variation { resolved: false, .. } => Character::Rough,
        Variation { change: ..=FLAT, .. } => Character::Flat,
        Variation { kinks: false, .. } => Character::Smooth,
        Variation { change: ..=KINK_CHANGE, .. } => Character::Kinked,
        _ => Character::Rough,
    }
}

fn worse(one: Character, other: Character) -> Character {
    if other > one { other } else { one }
}

/// A little to either side of a gap's middle. Even steps could all meet a pattern at one phase, and show no slope.
pub(super) fn off_middle([from, to]: [f64; 2]) -> f64 {
    let hash = (from.to_bits() ^ to.to_bits().rotate_left(29)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    from + (to - from) * (0.47 + 0.06 * (hash >> 11) as f64 / (1_u64 << 53) as f64)
}
