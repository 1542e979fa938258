//! Pockets, rings, cones and bowls about the origin.

use super::Kinds;
use crate::dice::Dice;
use crate::scene::{Scene, Truth};
use crate::shape::{ORIGIN, Point, Shape};
use crate::truth::numerics::{knots_around, last_on_boundary};
use crate::truth::radial::Radial;

pub const KINDS: Kinds = &[
    ("pocket", |dice| off_center(narrow_pocket(dice), dice)),
    ("ring", |dice| off_center(ring(dice), dice)),
    ("cone", |dice| off_center(cone(dice), dice)),
    ("centered", |dice| centered(dice.pick(&[narrow_pocket, ring, cone])(dice), dice)),
    ("power-law", power_law),
    ("bowl-to-the-rim", |dice| bowl(1.0, dice)),
    ("bowl-near-the-rim", |dice| bowl(1.0 - dice.log_uniform(1e-5, 0.05), dice)),
];

pub type Field = (String, Radial<Box<dyn Fn(f64) -> f64>>);

pub fn pocket(depth: f64, width: f64) -> Field {
    let speed = Box::new(move |r: f64| 1.0 - depth * (-(r / width).powi(2)).exp());
    (format!("1 - {depth}*exp(-Q/{width}^2)"), Radial { speed, knots: knots_around(0.0, width) })
}

fn narrow_pocket(dice: &mut Dice) -> Field {
    pocket(1.0 - dice.log_uniform(1e-3, 0.5), dice.log_uniform(3e-3, 0.2))
}

/// Fast or slow.
fn ring(dice: &mut Dice) -> Field {
    let (radius, width) = (dice.uniform(0.15, 0.7), dice.log_uniform(2e-3, 0.03));
    let boost = dice.log_uniform(0.1, 10.0) - 1.0;
    let speed = Box::new(move |r: f64| 1.0 + boost * (-((r - radius) / width).powi(2)).exp());
    let formula = format!("1 + {boost}*exp(-((sqrt(Q) - {radius})/{width})^2)");
    (formula, Radial { speed, knots: knots_around(radius, width) })
}

fn cone(dice: &mut Dice) -> Field {
    let tip = dice.log_uniform(0.01, 2.0);
    let speed = Box::new(move |r: f64| tip + r);
    (format!("{tip} + hypot(U, V)"), Radial { speed, knots: vec![] })
}

fn centered((formula, medium): Field, dice: &mut Dice) -> Scene {
    let middle = dice.offset(0.0, 0.5);
    let region = Shape::random(dice, middle, 1.0);
    let truth = medium.centered(&region);
    Scene::new(region, formula, vec![ORIGIN], truth)
}

pub fn off_center((formula, medium): Field, dice: &mut Dice) -> Scene {
    let region = if dice.chance(0.6) {
        // It is convex, so any point inside may be the origin.
        let rectangle = Shape::turned_rectangle(dice, ORIGIN, 1.0);
        rectangle.shifted(-0.95 * rectangle.random_point(dice))
    } else {
        Shape::star(dice, ORIGIN, 1.0)
    };
    let center = region.random_point(dice);
    let truth = medium.off_center(&region, center);
    Scene::new(region, formula, vec![center], truth)
}

/// At the speed r^(1 − k), the map z^k/k unrolls the medium into a flat cone. Distance there has no
/// inner maximum. The apex, where the speed is zero, is outside the region.
fn power_law(dice: &mut Dice) -> Scene {
    let (k, middle) = (dice.uniform(0.2, 0.8), dice.offset(1.01, 1.5));
    let region = Shape::random(dice, middle, 1.0);
    let center = region.random_point(dice);
    let time = |to: Point| {
        let (a, b) = (center.norm().powf(k), to.norm().powf(k));
        let angle = k * center.perp(&to).atan2(center.dot(&to));
        (a - b * angle.cos()).hypot(b * angle.sin()) / k
    };
    let truth = Truth::closed_form(last_on_boundary(&region, 400, time).value);
    Scene::new(region, format!("Q^{}", (1.0 - k) / 2.0), vec![center], truth)
}

/// The speed falls to zero at r = 1, and the region reaches to r = `rim`. The curvature is negative,
/// so a diameter is the best path between its points, and it leads to the last one.
fn bowl(rim: f64, dice: &mut Dice) -> Scene {
    let (formula, from_middle) = dice.pick::<(&str, fn(f64) -> f64)>(&[
        ("sqrt(1 - Q)", f64::asin),
        ("sqrt(max(0, 1 - Q))", f64::asin),
        ("sqrt(1 - hypot(U, V))", |r| 2.0 - 2.0 * (1.0 - r).sqrt()),
    ]);
    let (region, center) = if rim < 1.0 && dice.chance(0.4) {
        (Shape::turned_rectangle(dice, ORIGIN, rim), ORIGIN)
    } else {
        let center = if dice.chance(0.4) { ORIGIN } else { dice.offset(0.0, 0.8) };
        (Shape::Disk { center: ORIGIN, radius: rim }, center)
    };
    let truth = Truth::closed_form(from_middle(center.norm()) + from_middle(rim));
    Scene::new(region, formula.into(), vec![center], truth)
}
