//! Walls that open, close and move. The center is at the origin, and open water has the speed 1.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::Kinds;
use crate::dice::Dice;
use crate::grid::spaced;
use crate::scene::{Scene, Truth};
use crate::shape::{ORIGIN, Point, Shape};
use crate::truth::numerics::integral;

pub const KINDS: Kinds = &[
    ("gate", gate),
    ("sill", sill),
    ("flat-floods", flat_floods),
    ("flat-dries", flat_dries),
    ("flood-line", flood_line),
    ("receding-wall", receding_wall),
    ("oncoming-wall", oncoming_wall),
];

/// A channel along X, with a barrier across it from `start` to `end`. The barrier first opens when
/// the signal waits along its whole face, so a plane front goes on from there.
struct Channel {
    half_width: f64,
    start: f64,
    end: f64,
    opens: f64,
}

impl Channel {
    fn new(dice: &mut Dice) -> Self {
        let (half_width, start) = (dice.uniform(0.05, 0.4), dice.uniform(0.3, 1.0));
        let end = start + dice.log_uniform(0.01, 0.2);
        let opens = start.hypot(half_width) * dice.log_uniform(1.1, 10.0);
        Self { half_width, start, end, opens }
    }

    /// The formula of a tide that is above zero for `share` of each period, and that period. The
    /// opening before the first was over by t0.
    fn tide(&self, share: f64, dice: &mut Dice) -> (String, f64) {
        let period = self.opens * dice.uniform(1.15, 2.0);
        let (rate, high) = (TAU / period, self.opens + share * period / 2.0);
        (format!("cos({rate}*(T - {high})) - {}", (PI * share).cos()), period)
    }

    /// The front leaves the barrier, whose speed is `inside`, at the time `through`.
    fn scene(&self, inside: &str, through: f64, dice: &mut Dice) -> Scene {
        let Self { half_width, start, end, .. } = *self;
        let (middle, half) = ((start + end) / 2.0, (end - start) / 2.0);
        let speed = format!("if(abs(X - {middle}) < {half}, {inside}, 1)");
        let beyond = dice.uniform(0.3, 1.0);
        let channel = Shape::rectangle([-0.1, end + 2.0 * beyond], [-half_width, half_width]);
        let region = if dice.chance(0.3) {
            channel.clone()
        } else {
            Shape::random(dice, Point::new(end + beyond, 0.0), 0.9 * half_width.min(beyond))
        };
        let truth = Truth::quadrature(through + region.bounds()[0][1] - end);
        let domain = dice.chance(0.8).then_some(channel);
        Scene { domain, ..Scene::new(region, speed, vec![ORIGIN], truth) }
    }
}

/// How many whole openings the crossing takes, and what part of the next.
fn openings(dice: &mut Dice) -> (f64, f64) {
    (dice.pick(&[0.0, 0.0, 0.0, 1.0, 2.0]), dice.uniform(0.2, 0.7))
}

fn gate(dice: &mut Dice) -> Scene {
    let (channel, share) = (Channel::new(dice), dice.log_uniform(0.01, 0.1));
    let ((tide, period), (whole, part)) = (channel.tide(share, dice), openings(dice));
    let speed = (channel.end - channel.start) / ((whole + part) * share * period);
    let through = channel.opens + (whole + part * share) * period;
    channel.scene(&format!("if({tide} > 0, {speed}, 0)"), through, dice)
}

/// The speed over the sill is the root of the depth.
fn sill(dice: &mut Dice) -> Scene {
    let (channel, share) = (Channel::new(dice), dice.log_uniform(0.02, 0.1));
    let ((tide, period), (whole, part)) = (channel.tide(share, dice), openings(dice));
    // With the tide's phase written as edge × sin u, the integrand is smooth at both ends.
    let edge = PI * share;
    let depth = |phase: f64| 2.0 * ((edge + phase) / 2.0).sin() * ((edge - phase) / 2.0).sin();
    let advance = |part: f64| {
        let knots = spaced([-FRAC_PI_2, (2.0 * part - 1.0).asin()], 4);
        integral(|u| depth(edge * u.sin()).sqrt() * edge * u.cos(), &knots) * period / TAU
    };
    let factor = (channel.end - channel.start) / (whole * advance(1.0) + advance(part));
    let through = channel.opens + (whole + part * share) * period;
    let root = dice.pick(&[format!("sqrt(max(0, {tide}))"), format!("sqrt({tide})")]);
    channel.scene(&format!("{factor}*{root}"), through, dice)
}

fn flat_floods(dice: &mut Dice) -> Scene {
    let (channel, speed) = (Channel::new(dice), dice.log_uniform(0.2, 2.0));
    let channel = Channel { end: channel.start + dice.uniform(0.2, 1.0), ..channel };
    let through = channel.opens + (channel.end - channel.start) / speed;
    channel.scene(&format!("if(T < {}, 0, {speed})", channel.opens), through, dice)
}

/// The flat dries for good, but only after its part of the region is covered.
fn flat_dries(dice: &mut Dice) -> Scene {
    let (edge, half_width) = (dice.uniform(0.05, 0.3), dice.uniform(0.03, 0.2));
    let dries = edge.hypot(half_width) * dice.uniform(1.05, 2.5);
    let region = Shape::rectangle([-0.04, 1.0], [-half_width, half_width]);
    let truth = Truth::closed_form(half_width.hypot(1.0));
    let speed = format!("if(X < {edge}, if(T < {dries}, 1, 0), 1)");
    let domain = dice.chance(0.5).then(|| region.clone());
    Scene { domain, ..Scene::new(region, speed, vec![ORIGIN], truth) }
}

/// The signal is confined to X < start + pace T. That is convex in space and time, so a point is
/// reached as soon as it is both wet and within range.
fn behind_a_line(speed: String, start: f64, pace: f64, dice: &mut Dice) -> Scene {
    let middle = Point::new(dice.uniform(0.4, 0.8), dice.uniform(-0.2, 0.2));
    let region = Shape::random(dice, middle, 0.6);
    let radius = region.farthest(ORIGIN).max((region.bounds()[0][1] - start) / pace);
    Scene::new(region, speed, vec![ORIGIN], Truth::closed_form(radius))
}

fn flood_line(dice: &mut Dice) -> Scene {
    let (start, pace) = (dice.uniform(0.05, 0.4), dice.uniform(0.1, 0.8));
    behind_a_line(format!("if(X < {start} + {pace}*T, 1, 0)"), start, pace, dice)
}

/// A signal that enters the wall stands still and is left behind, so it never gets through.
fn receding_wall(dice: &mut Dice) -> Scene {
    let (start, pace) = (dice.uniform(0.05, 0.4), dice.uniform(0.1, 0.8));
    let half = dice.log_uniform(1e-3, 0.05);
    let speed = format!("if(abs(X - {} - {pace}*T) < {half}, 0, 1)", start + half);
    behind_a_line(speed, start, pace, dice)
}

/// Every path to the region meets the wall, and stands in it until it has passed over.
fn oncoming_wall(dice: &mut Dice) -> Scene {
    let (start, pace) = (dice.uniform(0.2, 0.5), dice.log_uniform(0.05, 2.0));
    let half = dice.log_uniform(1e-3, 0.05);
    let middle = Point::new(1.0, dice.uniform(-0.3, 0.3));
    let region = Shape::random(dice, middle, 0.4);
    let truth = Truth::closed_form(region.farthest(ORIGIN) + 2.0 * half / pace);
    let speed = format!("if(abs(X - {start} + {pace}*T) < {half}, 0, 1)");
    Scene::new(region, speed, vec![ORIGIN], truth)
}
