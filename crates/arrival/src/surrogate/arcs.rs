//! Travel times along circular arcs, from five samples of the speed.
//!
//! Where f is a multiple of x² + y² plus a linear term, the medium has constant curvature, its rays
//! are circular arcs, and their times have a closed form. Any smooth speed is osculated by such a
//! one along a chord, so the same form is right to the third order in the chord's length.

use geometry::plane::{Vec2, left_of};

use super::tuning::{SIDE_OFFSET, SLOWEST, TIME_ITERATIONS};
use crate::medium::{Medium, passable};

/// The way from a center to a point.
#[derive(Clone, Copy)]
pub(super) struct Chord {
    pub from: Vec2,
    pub to: Vec2,
    pub launch_speed: f64,
    /// The center's own speed over the medium's.
    pub ratio: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Travel {
    pub time: f64,
    /// The time at which the signal is half way.
    halfway: f64,
    pub center_gradient: Vec2,
    pub point_gradient: Vec2,
}

/// The travel along each chord. `guess` is about as long as they take.
pub(super) fn travels(medium: &Medium, chords: &[Chord], guess: f64) -> Vec<Travel> {
    let mut travels =
        vec![Travel { time: guess, halfway: guess / 2.0, ..Travel::default() }; chords.len()];
    for _ in 0..if medium.varies_in_time() { TIME_ITERATIONS } else { 1 } {
        let places = chords.iter().zip(&travels).flat_map(|(chord, travel)| {
            let (middle, side) = (chord.middle(), left_of(chord.to - chord.from) * SIDE_OFFSET);
            let [a, b, c] = [middle, middle + side, middle - side].map(|at| (travel.halfway, at));
            [(travel.time, chord.to), a, b, c]
        });
        let speeds = medium.speeds(places);
        let samples = chords.iter().zip(speeds.as_chunks().0);
        travels = samples.map(|(chord, &speeds)| chord.travel(speeds)).collect();
    }
    if medium.varies_in_time() {
        // A head start shrinks as the medium speeds up.
        let ends = chords.iter().zip(&travels);
        let places =
            ends.flat_map(|(chord, travel)| [0.0, travel.time].map(|t| (t, chord.middle())));
        let speeds = medium.speeds(places);
        for (travel, [early, late]) in travels.iter_mut().zip(speeds.as_chunks().0) {
            travel.center_gradient *= if passable(early / late) { early / late } else { 1.0 };
        }
    }
    travels
}

impl Chord {
    fn middle(&self) -> Vec2 {
        (self.from + self.to) / 2.0
    }

    /// From the speeds at its end, at its middle, and to the left and right of that.
    fn travel(&self, speeds: [f64; 4]) -> Travel {
        let (run, first) = (self.to - self.from, self.ratio * self.launch_speed);
        let [last, middle, left, right] = speeds.map(|speed| {
            if passable(speed) { self.ratio * speed } else { 0.0 }.max(SLOWEST * first)
        });
        let (along, mean) = (run.try_normalize(0.0).unwrap_or(Vec2::x()), (first * last).sqrt());
        // The ray leaves along ahead + aside, and arrives along ahead − aside.
        let ahead = along * (2.0 * middle - (first + last) / 2.0);
        let aside = left_of(along) * ((left - right) / (4.0 * SIDE_OFFSET));
        let size = (ahead + aside).norm().max(f64::MIN_POSITIVE);
        let time = run.norm() / mean * arc_over_chord(size / mean);
        Travel {
            time,
            halfway: time * last / (last + mean),
            center_gradient: -(ahead + aside) / (size * first),
            point_gradient: (ahead - aside) / (size * last),
        }
    }
}

/// θ/sin θ from cos θ. Above 1, the medium is hyperbolic and θ is imaginary.
fn arc_over_chord(cosine: f64) -> f64 {
    let gap = 1.0 - cosine;
    match gap {
        _ if gap.abs() < 1e-4 => 1.0 + gap / 3.0,
        0.0.. => cosine.acos() / (gap * (1.0 + cosine)).sqrt(),
        _ => cosine.acosh() / (-gap * (1.0 + cosine)).sqrt(),
    }
}
