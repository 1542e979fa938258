//! A straight jump that moves, or has a current on either side.

use std::f64::consts::TAU;

use super::Kinds;
use crate::dice::Dice;
use crate::grid::spaced;
use crate::scene::{Scene, Truth};
use crate::shape::{Point, Shape, polar};
use crate::truth::drift::{Layer, beside_jump};
use crate::truth::numerics::{SMOOTH, bisect, highest, last_on_boundary, peaks};

pub const KINDS: Kinds = &[
    ("moving", |dice| jump(true, false, dice)),
    ("in-a-current", |dice| jump(false, true, dice)),
    ("moving-in-a-current", |dice| jump(true, true, dice)),
    ("overtaking", overtaking),
];

/// The strongest current, over the ground and as seen from the jump.
const STRONGEST: f64 = 0.8;

/// A region and a center near the line Y = 0, and the speeds below and above it.
fn layout(dice: &mut Dice) -> (Shape, Point, [f64; 2]) {
    let (middle, size) =
        (Point::new(dice.uniform(0.0, 1.5), dice.uniform(-0.6, 0.6)), dice.log_uniform(0.05, 0.7));
    let (center, other) = (Point::new(0.0, dice.uniform(-0.5, 0.5)), dice.log_uniform(1.05, 3.0));
    (Shape::random(dice, middle, size), center, dice.pick(&[[1.0, other], [other, 1.0]]))
}

/// As seen from the jump, the medium is steady and has another current.
fn jump(moves: bool, drifts: bool, dice: &mut Dice) -> Scene {
    let (region, center, speeds) = layout(dice);
    let pace = Point::new(0.0, if moves { dice.uniform(-STRONGEST, STRONGEST) } else { 0.0 });
    let currents = speeds.map(|speed| {
        loop {
            let current = dice.offset(0.0, STRONGEST * speed) * f64::from(drifts);
            if (current - pace).norm() <= STRONGEST * speed {
                break current;
            }
        }
    });
    let layers = [0, 1].map(|side| Layer { speed: speeds[side], current: currents[side] - pace });
    let time = |point: Point| {
        bisect(|time| beside_jump(layers, center, point - pace * time) > time, [0.0, 30.0])
    };
    let truth = Truth { radius: last_on_boundary(&region, 16, time).value, error: 1e-7 };
    let by_side = |[below, above]: [f64; 2]| format!("if(Y < {}*T, {below}, {above})", pace.y);
    let current = drifts.then(|| [0, 1].map(|axis| by_side(currents.map(|own| own[axis]))));
    Scene { current, ..Scene::new(region, by_side(speeds), vec![center], truth) }
}

/// The jump is faster than any signal, and so passes over each ray once.
fn overtaking(dice: &mut Dice) -> Scene {
    let (region, center, [behind, ahead]) = layout(dice);
    let (pace, start) =
        (behind.max(ahead) * dice.uniform(1.1, 4.0), center.y - dice.uniform(0.1, 1.5));
    let time = |point: Point| {
        let direct = (point - center).norm() / ahead;
        let by_way_of = |angle: f64| {
            let velocity = polar(ahead, angle);
            let met = (center.y - start) / (pace - velocity.y);
            -met - (point - center - velocity * met).norm() / behind
        };
        if point.y > start + pace * direct {
            return direct;
        }
        -highest(peaks(by_way_of, &spaced([-0.5, TAU + 0.5], 60), SMOOTH)).value
    };
    let truth = Truth { radius: last_on_boundary(&region, 16, time).value, error: 1e-7 };
    Scene::new(
        region,
        format!("if(Y < {start} + {pace}*T, {behind}, {ahead})"),
        vec![center],
        truth,
    )
}
