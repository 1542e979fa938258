//! Where an interval must be sampled closely, because the speed changes quickly along it.
//!
//! The speed is surveyed along the interval at some places of the region. So a spike or a gate is seen
//! however brief it is, if it covers one of those places.

use std::collections::VecDeque;

use geometry::plane::{Rect, Vec2};

use super::tuning::{JUMP, JUMP_CONTEXT, MAX_SURVEYS, Samples};
use crate::problem::Problem;
use arrival::formula::Interval;
use arrival::medium::{EVERYWHERE, Medium};
use geometry::frame::Frame;

/// Values among which the radius may change by `impact` within a step of `spacing`.
struct Feature {
    range: [f64; 2],
    spacing: f64,
    impact: f64,
}

pub(super) struct Surveyor<'a> {
    /// Any scenario with the right values on the other axes.
    pub problem: &'a Problem,
    /// `None` is the start time.
    pub parameter: Option<&'a str>,
    pub interval: [f64; 2],
    /// In the user's coordinates.
    pub places: &'a [Vec2],
    /// About the radius, and the change in it that does not matter.
    pub radius: f64,
    pub negligible: f64,
}

/// How the sampling of an interval begins.
pub(super) struct Start {
    pub values: Vec<f64>,
    /// How much the radius might rise at features that they are too few for.
    pub missed: f64,
    /// Whether the speed is known to have no jump or kink along the interval, nor a ripple finer than they are.
    pub is_smooth: bool,
}

impl Surveyor<'_> {
    pub fn start(&self, samples: Samples) -> Start {
        let ([low, high], (features, is_smooth)) = (self.interval, self.features());
        let even = (high - low) / samples.even as f64;
        let mut floor = 1e-9 * even;
        let mut values = loop {
            match self.walk(&features, [floor, even], samples.features) {
                Some(values) => break values,
                None => floor *= 2.0,
            }
        };
        // A peak in the first or last gap has samples on one side only, unless these show the slope.
        let [first, last] = [[0, 1], [values.len() - 1, values.len() - 2]]
            .map(|[end, next]| values[end] + (values[next] - values[end]) / 8.0);
        values.extend([first, last]);
        // A later start never ends sooner, so between two starts the radius rises by no more than their distance.
        let most = if self.parameter.is_none() { floor } else { f64::INFINITY };
        let too_fine = features.iter().filter(|feature| feature.spacing < floor);
        let missed = too_fine.map(|feature| feature.impact.min(most)).fold(0.0, f64::max);
        Start { values, missed, is_smooth }
    }

    /// Steps through the interval as closely as each feature asks, within `steps`, unless that takes over `most`.
    fn walk(
        &self,
        features: &[Feature],
        [least, widest]: [f64; 2],
        most: usize,
    ) -> Option<Vec<f64>> {
        let [low, high] = self.interval;
        let (mut values, mut at) = (vec![low], low);
        while at < high {
            let ahead = features.iter().filter(|feature| feature.range[1] > at);
            let step = ahead
                .map(|feature| feature.spacing.max(feature.range[0] - at))
                .fold(widest, f64::min)
                .max(least);
            at = if at + 1.2 * step < high && at + step > at { at + step } else { high };
            values.push(at);
            if values.len() > most + 1 {
                return None;
            }
        }
        Some(values)
    }

    /// With whether the speed is smooth all along.
    fn features(&self) -> (Vec<Feature>, bool) {
        let ([low, high], radius) = (self.interval, self.radius);
        let from_low = Frame { t0: low, ..Frame::IDENTITY };
        let medium = |problem: &Problem| {
            Medium::with_factor(problem.speed(), problem.current(), from_low, 1.0, 1.0)
        };
        let Some(name) = self.parameter else {
            let (medium, factors) = medium(self.problem);
            // A start feels all that happens within a radius of it. A change everywhere at once is felt evenly.
            let is_even = factors.is_some() || !medium.has_bounds();
            let felt = |(span, spacing, change): ([f64; 2], f64, f64)| Feature {
                range: [low + span[0] - 1.2 * radius, low + span[1]],
                spacing: if is_even { spacing.max(radius / 4.0) } else { spacing },
                impact: change * spacing.min(radius),
            };
            let unknown = (!medium.has_bounds()).then_some(Feature {
                range: self.interval,
                spacing: radius / 4.0,
                impact: 0.0,
            });
            let end = high - low + 1.2 * radius;
            let pieces = self.pieces(&medium, end, |width, change| change * width.min(radius));
            let is_followed = !is_even || pieces.iter().all(|piece| piece.1 >= radius / 4.0);
            let features = pieces.into_iter().map(felt).chain(unknown).collect();
            return (features, is_followed && is_smooth(&medium, end));
        };
        let times = [0.0, 0.5, 1.0].map(|share| self.problem.t0 + share * radius);
        let media = times.map(|time| {
            medium(&self.problem.clone().rewritten(|formula| formula.along(name, time))).0
        });
        let pieces = media
            .iter()
            .flat_map(|medium| self.pieces(medium, high - low, |_, change| change * radius));
        let feature = |(span, spacing, change): ([f64; 2], f64, f64)| Feature {
            range: span.map(|end| low + end),
            spacing,
            impact: change * radius,
        };
        (pieces.map(feature).collect(), media.iter().all(|medium| is_smooth(medium, high - low)))
    }

    /// Spans of time up to `end`, each with the step that resolves it and the speed's relative change.
    /// `impact` tells from a width and such a change how far the radius can move.
    fn pieces(
        &self,
        medium: &Medium,
        end: f64,
        impact: impl Fn(f64, f64) -> f64,
    ) -> Vec<([f64; 2], f64, f64)> {
        let mut pieces = Vec::new();
        let places = if medium.varies_in_space() { self.places } else { &self.places[..1] };
        for &place in places.iter().filter(|_| medium.has_bounds() && medium.varies_in_time()) {
            let (mut pending, mut jumps, mut surveys) =
                (VecDeque::from([[0.0, end]]), Vec::new(), 0);
            while let Some(span @ [from, until]) = pending.pop_front() {
                let (mut survey, width) = (medium.survey(span, Rect::at(place)), until - from);
                // A series is straight between its frames, so a span need not close in on them.
                if survey.switches.in_time && !medium.switches_between_frames(span, Rect::at(place))
                {
                    let mut frames = [from.midpoint(until), from + 1e-9 * end]
                        .into_iter()
                        .filter_map(|after| medium.next_frame(after));
                    let frame = frames.find(|&frame| frame < until - 1e-9 * end);
                    if let Some(frame) = frame.filter(|_| surveys < MAX_SURVEYS) {
                        pending.extend([[from, frame], [frame, until]]);
                        continue;
                    }
                    survey.switches.in_time = frame.is_some();
                }
                let (change, switches) = (relative_change(survey.range), survey.switches);
                let is_smooth = survey.resolved && !(switches.in_time || switches.moving);
                // However slight, a jump may open a long spell of another speed.
                let may_jump =
                    (switches.in_time || switches.moving) && change * self.radius > self.negligible;
                surveys += 1;
                if width < 1e-9 * end || (impact(width, change) <= self.negligible && !may_jump) {
                    let around = [from - JUMP_CONTEXT * width, until + JUMP_CONTEXT * width];
                    let is_sudden = || {
                        relative_change(medium.survey(around, Rect::at(place)).range) < 2.0 * change
                    };
                    let is_jump = (change > JUMP && !is_smooth) || (may_jump && is_sudden());
                    jumps.extend(is_jump.then_some((from, change)));
                } else if is_smooth || surveys > MAX_SURVEYS {
                    pieces.push((span, if is_smooth { width / 2.0 } else { width / 16.0 }, change));
                } else {
                    pending.extend([[from, from.midpoint(until)], [from.midpoint(until), until]]);
                }
            }
            // What lies between two jumps is a feature, however calm it is.
            jumps.sort_by(|a, b| a.0.total_cmp(&b.0));
            jumps.dedup_by(|later, first| later.0 - first.0 < 1e-7 * end);
            pieces.extend(jumps.windows(2).map(|pair| {
                ([pair[0].0, pair[1].0], (pair[1].0 - pair[0].0) / 3.0, pair[0].1.max(pair[1].1))
            }));
        }
        pieces
    }
}

fn relative_change(range: Interval) -> f64 {
    let change = if range.high > 0.0 { 1.0 - range.least_speed() / range.high } else { 0.0 };
    if change.is_nan() { 1.0 } else { change }
}

fn is_smooth(medium: &Medium, end: f64) -> bool {
    let switches = medium.survey([0.0, end], EVERYWHERE).switches;
    medium.has_bounds() && !(switches.in_time || switches.moving)
}
