//! Bounds on the speed over boxes of space and time, and on how far a signal can get.

use std::sync::Arc;

use geometry::plane::{Lattice, Rect, Vec2, vec2};

use super::{Flow, Kind, Medium, SampledField, passable};
use crate::formula::{Enclosure, GridBounds, Interval, Sides, Survey, Switches};

/// No signal is followed beyond this time. Its powers up to the tenth still fit a double.
pub const FOREVER: f64 = 1e30;
/// Nor beyond this distance, in the solver's frame.
pub const EVERYWHERE: Rect = Rect { min: vec2(-1e9, -1e9), max: vec2(1e9, 1e9) };

/// Surveys in the search for one switch.
const MAX_SURVEYS: usize = 3000;

/// Rounding blurs the time of a switch. Within this of one, in a step that ends at `until`, nothing
/// is looked for.
fn blur(switch: f64, until: f64) -> f64 {
    1e-11 * switch + 1e-14 * until
}

impl Medium {
    /// Hands `ask` the ranges of t, x and y in a box, and the bounds of the grids there.
    #[inline]
    pub(super) fn over<T>(
        &self,
        grids: &[Arc<SampledField>],
        times @ [from, until]: [f64; 2],
        window: Rect,
        ask: impl FnOnce([Interval; 3], GridBounds) -> T,
    ) -> T {
        let ranges = |[from, until]: [f64; 2], min: Vec2, max: Vec2| {
            [Interval::new(from, until), Interval::new(min.x, max.x), Interval::new(min.y, max.y)]
        };
        ask(ranges(times, window.min, window.max), &|index| {
            let [min, max] = [window.min, window.max].map(|at| self.frame.to_user(at));
            let (grid, t0) = (&grids[index], self.frame.t0);
            let offsets = if self.frame.is_reversed { [-until, -from] } else { times };
            let ranges = ranges(offsets.map(|offset| t0 + offset), min, max);
            let is_direction = grid.has_period()
                && self.formulas().is_some_and(|(whole, _)| whole.directions.contains(&index));
            let range =
                if is_direction { grid.range_of_direction(ranges) } else { grid.range(ranges) };
            (range, grid.bends_between(t0, offsets))
        })
    }

    /// A length below which rounding blurs where a shore is.
    pub fn grain(&self) -> f64 {
        1e-12_f64.max(256.0 * f64::EPSILON * self.frame.origin.amax() / self.frame.scale)
    }

    /// What the speed and the current can do in `window` between two times.
    pub fn survey(&self, times: [f64; 2], window: Rect) -> Survey {
        let mut survey = match self.formulas() {
            Some(formulas) if self.has_headings() => self.survey_headings(formulas, times, window),
            Some((enclosure, grids)) => {
                self.over(grids, times, window, |ranges, grids| enclosure.survey(ranges, grids))
            }
            None => Survey {
                range: Interval::ANY,
                ground: Interval::ANY,
                resolved: true,
                switches: Switches::default(),
            },
        };
        for part in self.parts() {
            if let Kind::Custom { field, feature_size, .. } = &part.kind {
                (survey.range, survey.ground) = (Interval::ANY, Interval::ANY);
                // A box is sampled at least three times across.
                survey.resolved &= window.size().max() <= 2.0 * feature_size;
                survey.switches.moving |= !field.is_smooth();
            }
        }
        survey
    }

    /// Those of a medium that one enclosure bounds: not a Rust type, and not one with headings.
    fn plain_formulas(&self) -> Option<(&Enclosure, &[Arc<SampledField>])> {
        self.formulas().filter(|_| self.has_bounds() && !self.has_headings())
    }

    /// The same on each side of the jumps there.
    pub fn sides(&self, times: [f64; 2], window: Rect) -> Option<Sides> {
        let (enclosure, grids) = self.plain_formulas()?;
        Some(self.over(grids, times, window, |ranges, grids| enclosure.sides(ranges, grids)))
    }

    /// [`Medium::survey`] for many boxes inside `area`. It skips the branches that are decided there.
    pub fn surveyor(&self, times: [f64; 2], area: Rect) -> impl Fn(Rect) -> Survey {
        let formulas = self.plain_formulas().map(|(whole, grids)| {
            (self.over(grids, times, area, |ranges, grids| whole.within(ranges, grids)), grids)
        });
        move |window| match &formulas {
            Some((enclosure, grids)) => {
                self.over(grids, times, window, |ranges, grids| enclosure.survey(ranges, grids))
            }
            None => self.survey(times, window),
        }
    }

    /// The first time after `from` at which some series has a frame.
    pub fn next_frame(&self, from: f64) -> Option<f64> {
        let next = |times: &[f64]| {
            Some(
                times.get(times.partition_point(|&time| time <= self.frame.t0 + from))?
                    - self.frame.t0,
            )
        };
        self.grids().filter_map(|grid| next(grid.axes()[2])).reduce(f64::min)
    }

    /// Whether the speed or the current may jump, or have a kink in time, other than at the frames of a series.
    pub fn switches_between_frames(&self, times: [f64; 2], window: Rect) -> bool {
        self.formulas().is_some_and(|(enclosure, grids)| {
            self.over(grids, times, window, |ranges, grids| {
                enclosure.survey(ranges, &|index| (grids(index).0, false))
            })
            .switches
            .in_time
        })
    }

    /// As [`Medium::survey`], for a step in time that may begin and end on a switch, which does not count.
    pub fn survey_step(&self, [from, until]: [f64; 2], window: Rect) -> Survey {
        let late = from.max(until - blur(until, until));
        self.survey([late.min(from + blur(from, until)), late], window)
    }

    /// The first time after `from`, up to `until`, at which the speed jumps or kinks in t alone.
    /// Where bounds are too loose to place one, surveys of the steps still report it.
    pub fn next_switch(&self, from: f64, until: f64) -> Option<f64> {
        if !self.varies_in_time() {
            return None;
        }
        let skip = blur(from, until);
        let mut pending = vec![[from + skip, until]];
        for _ in 0..MAX_SURVEYS {
            let [early, late] = pending.pop()?;
            if early >= late || !self.survey([early, late], EVERYWHERE).switches.in_time {
                continue;
            }
            let middle = early.midpoint(late);
            if middle <= early || middle >= late {
                // A switch right at the start is a bound that never tightens, as of max(t, t).
                return (early > from + 2.0 * skip).then_some(late);
            }
            pending.extend([[middle, late], [early, middle]]);
        }
        None
    }

    /// A bound on the speed over the ground in `area` between two times. For a Rust type, a generous sample.
    pub fn top_speed(&self, times: [f64; 2], area: Rect) -> f64 {
        const SAMPLES: usize = 8;
        match self.formulas().filter(|_| self.has_bounds()) {
            Some(formulas) if self.has_headings() => {
                return self.top_of_headings(formulas, times, area);
            }
            Some(_) if self.has_current() => return self.survey(times, area).ground.high.max(0.0),
            Some((enclosure, grids)) => {
                return self
                    .over(grids, times, area, |ranges, grids| enclosure.range(ranges, grids))
                    .high
                    .max(0.0);
            }
            None => {}
        }
        let lattice = Lattice { window: area, columns: SAMPLES, rows: SAMPLES };
        let times = [0.0, 0.5, 1.0].map(|share| times[0] + share * (times[1] - times[0]));
        let flows = self.flows(lattice.nodes().flat_map(|point| times.map(|time| (time, point))));
        let open = flows.into_iter().filter(|flow| passable(flow.speed));
        1.5 * open.map(Flow::downstream).fold(0.0, f64::max)
    }

    /// Whether a signal in `area` surely travels less than `distance` after `time`.
    pub fn stops_within(&self, distance: f64, mut time: f64, area: Rect) -> bool {
        const GROWTH: f64 = 1.25;
        let mut travelled = 0.0;
        while time > 0.0 && time < FOREVER && travelled < distance {
            travelled += self.top_speed([time, GROWTH * time], area) * (GROWTH - 1.0) * time;
            time *= GROWTH;
        }
        time > 0.0 && travelled < distance
    }
}
