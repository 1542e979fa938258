//! Speeds a(t) b(x, y). Paths are those of b, run by the clock A(t) = ∫ a. Here b has the radius 1,
//! so the answer is the time at which A reaches 1.

use std::f64::consts::{PI, TAU};

use super::Kinds;
use super::mobius::{Covering, flat, half_plane, poincare_disk, spherical, uniform};
use crate::dice::Dice;
use crate::grid::{Format, Grid, spaced};
use crate::scene::{Scene, Truth};
use crate::truth::numerics::{bisect, integral};

pub const KINDS: Kinds = &[
    ("spike", |dice| product(spike, dice)),
    ("rests", |dice| product(rests, dice)),
    ("late-start", |dice| product(late_start, dice)),
    ("touching-zero", |dice| product(touching_zero, dice)),
    ("jump", |dice| product(jump, dice)),
    ("gate", |dice| product(gate, dice)),
    ("as-a-sum", as_a_sum),
    ("inside-an-if", inside_an_if),
    ("as-a-grid", as_a_grid),
];

/// How a is written, and A.
type Clock<Written = String> = (Written, Box<dyn Fn(f64) -> f64>);

const CLOCKS: [fn(&mut Dice) -> Clock; 6] = [spike, rests, late_start, touching_zero, jump, gate];

fn spike(dice: &mut Dice) -> Clock {
    let (at, width) = (dice.uniform(0.1, 0.6), dice.log_uniform(1e-4, 0.02));
    let height = dice.uniform(0.02, 0.2) / width;
    let area = move |t: f64| {
        let ends = [0.0, t].map(|t| ((t - at) / width).clamp(-7.0, 7.0));
        height * width * integral(|u| (-u * u).exp(), &spaced(ends, 15))
    };
    (format!("1 + {height}*exp(-((T - {at})/{width})^2)"), Box::new(move |t| t + area(t)))
}

/// A for an a with the given period, from its integral over the start of one period.
fn periodic(period: f64, phase: f64, part: impl Fn(f64) -> f64) -> impl Fn(f64) -> f64 {
    let total = move |t: f64| t.div_euclid(period) * part(period) + part(t.rem_euclid(period));
    move |t| total(t + phase) - total(phase)
}

fn rests(dice: &mut Dice) -> Clock {
    let period = dice.log_uniform(0.2, 3.0);
    let (rate, phase) = (TAU / period, dice.uniform(0.0, period));
    let part = move |t: f64| (1.0 - (rate * t).min(PI).cos()) / rate;
    (format!("max(0, sin({rate}*(T + {phase})))"), Box::new(periodic(period, phase, part)))
}

fn late_start(dice: &mut Dice) -> Clock {
    let wait = dice.log_uniform(0.05, 10.0);
    match dice.whole(0, 3) {
        0 => ("T".into(), Box::new(|t| t * t / 2.0)),
        1 => ("T^2".into(), Box::new(|t| t.powi(3) / 3.0)),
        2 => (format!("max(0, T - {wait})"), Box::new(move |t| (t - wait).max(0.0).powi(2) / 2.0)),
        _ => (format!("if(T < {wait}, 0, 1)"), Box::new(move |t| (t - wait).max(0.0))),
    }
}

fn touching_zero(dice: &mut Dice) -> Clock {
    let (rate, phase) = (dice.log_uniform(3.0, 40.0), dice.angle());
    let run = move |t: f64| t + ((rate * t + phase).sin() - phase.sin()) / rate;
    (format!("1 + cos({rate}*T + {phase})"), Box::new(run))
}

fn jump(dice: &mut Dice) -> Clock {
    let (at, after) = (dice.uniform(0.05, 0.95), dice.log_uniform(0.1, 30.0));
    let run = move |t: f64| t.min(at) + after * (t - at).max(0.0);
    (format!("if(T < {at}, 1, {after})"), Box::new(run))
}

fn gate(dice: &mut Dice) -> Clock {
    let (open, share) = (dice.uniform(0.15, 0.8), dice.log_uniform(0.02, 0.5));
    let period = open / share;
    let phase = dice.uniform(0.0, period);
    let (rate, lead, level) = (TAU / period, phase - open / 2.0, (PI * share).cos());
    let run = periodic(period, phase, move |t| t.min(open));
    (format!("if(cos({rate}*(T + {lead})) > {level}, 1, 0)"), Box::new(run))
}

/// A series of samples, and so a broken line, with a spike or a rest or both.
fn sampled(dice: &mut Dice) -> Clock<Vec<[f64; 2]>> {
    let times = spaced([0.0, 4.0], dice.whole(40, 400));
    let (step, quarter) = (times[1], times.len() / 4);
    let mut rates = vec![1.0; times.len()];
    let rests = dice.chance(0.5);
    if rests {
        let from = dice.whole(0, quarter / 2);
        rates[from..=from + dice.whole(0, quarter)].fill(0.0);
    }
    if !rests || dice.chance(0.5) {
        rates[dice.whole(1, quarter / 2)] += dice.uniform(0.05, 0.4) / step;
    }
    let series: Vec<_> = times.into_iter().zip(rates).map(<[f64; 2]>::from).collect();
    let samples = series.clone();
    let run = move |t: f64| {
        let piece = |pair: &[[f64; 2]]| {
            let spent = (t - pair[0][0]).clamp(0.0, step);
            spent * (pair[0][1] + (pair[1][1] - pair[0][1]) * spent / (2.0 * step))
        };
        samples.windows(2).map(piece).sum()
    };
    (series, Box::new(run))
}

/// Draws clocks until one runs steadily as it reaches 1. Next to a rest, the least error in the
/// distance would change the time by the whole rest.
fn timed<Written>(draw: fn(&mut Dice) -> Clock<Written>, dice: &mut Dice) -> (Written, Truth) {
    loop {
        let (written, run) = draw(dice);
        let [early, radius, late] = [0.98, 1.0, 1.02].map(|a| bisect(|t| run(t) < a, [0.0, 200.0]));
        if late - early < 0.41 && run(radius + 1e-6) - run(radius - 1e-6) > 1.9e-7 {
            return (written, Truth { radius, error: 5e-12 * radius });
        }
    }
}

fn product(clock: fn(&mut Dice) -> Clock, dice: &mut Dice) -> Scene {
    let (a, truth) = timed(clock, dice);
    let model = dice.pick(&[uniform, flat, half_plane, poincare_disk]);
    let centers = if dice.chance(0.25) { dice.whole(2, 5) } else { 1 };
    let b = Covering::new(dice, model, 10.0, centers).scene();
    Scene { speed: format!("({a})*({})", b.speed), truth, ..b }
}

fn as_a_sum(dice: &mut Dice) -> Scene {
    let (a, truth) = timed(dice.pick(&CLOCKS), dice);
    let model = dice.pick(&[spherical, poincare_disk]);
    let b = Covering::new(dice, model, 10.0, 1);
    let terms: Vec<_> = b.medium.terms().iter().map(|term| format!("({a})*({term})")).collect();
    Scene { speed: terms.join(" + "), truth, ..b.scene() }
}

/// Both branches are the same field.
fn inside_an_if(dice: &mut Dice) -> Scene {
    let (a, truth) = timed(dice.pick(&CLOCKS), dice);
    let model = dice.pick(&[flat, spherical, half_plane, poincare_disk]);
    let scene = Covering::new(dice, model, 10.0, 1).scene();
    let (b, seam) = (&scene.speed, scene.region.random_point(dice).x);
    let speed = if dice.chance(0.5) {
        format!("if(X < {seam}, ({a})*({b}), ({b})*({a}))")
    } else {
        format!("if(({a}) > 0, ({a})*({b}), 0)")
    };
    Scene { speed, truth, ..scene }
}

/// A broken line in t times a linear b is what the grid interpolates.
fn as_a_grid(dice: &mut Dice) -> Scene {
    let (series, truth) = timed(sampled, dice);
    let b = Covering::new(dice, half_plane, 10.0, 1);
    let [x, y] = b.room_for_arcs().map(|range| spaced(range, dice.whole(2, 6)));
    let rows = y.into_iter().map(|y| [y, b.medium.b * y]).collect();
    let grid = Grid { format: dice.pick(&[Format::Npy, Format::Csv]), x, rows, series };
    Scene { speed: "G".into(), grid: Some(grid), truth, ..b.scene() }
}
