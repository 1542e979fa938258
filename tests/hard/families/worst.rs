//! Worst cases that lie in a millionth of an interval or more, anywhere in one to three intervals.
//!
//! Most multiply a medium with a known radius by a factor that is the same everywhere.

use std::f64::consts::PI;

use super::Kinds;
use crate::dice::Dice;
use crate::grid::spaced;
use crate::scene::{Scene, Truth};
use crate::shape::{ORIGIN, Point, Shape};
use crate::truth::numerics::{SMOOTH, highest, last_on_boundary, peaks};

pub const KINDS: Kinds = &[
    ("storm", |dice| storm(0, dice)),
    ("storm-in-a-box", |dice| storm(dice.whole(1, 2), dice)),
    ("squall", squall),
    ("box", slow_box),
    ("box-for-a-while", box_for_a_while),
    ("spike", spike),
    ("ball", ball),
    ("one-value", one_value),
    ("slab", slab),
    ("head-current", head_current),
];

const NAMES: [&str; 3] = ["a", "b", "c"];

/// Where something lies along the interval of one parameter.
struct Spot {
    name: &'static str,
    interval: [f64; 2],
    middle: f64,
    reach: f64,
}

impl Spot {
    fn all(count: usize, dice: &mut Dice) -> Vec<Self> {
        let spot = |&name| {
            let (length, low) = (dice.log_uniform(0.01, 1e4), dice.pick(&[0.0, -0.5, 2.0]));
            let interval = [low * length, (low + 1.0) * length];
            let middle = if dice.chance(0.2) {
                dice.pick(&interval)
            } else {
                dice.uniform(interval[0], interval[1])
            };
            Self { name, interval, middle, reach: length * dice.log_uniform(5e-7, 0.2) }
        };
        NAMES[..count].iter().map(spot).collect()
    }

    /// From -1 to 1 across it.
    fn offset(&self) -> String {
        format!("(({} - {})/{})", self.name, self.middle, self.reach)
    }
}

/// `inside` within all the `spots`, and else `outside`.
fn within(spots: &[Spot], inside: String, outside: &str, dice: &mut Dice) -> String {
    spots.iter().fold(inside, |inside, spot @ Spot { name, middle, reach, .. }| {
        let holds = dice.pick(&[
            format!("abs({name} - {middle}) < {reach}"),
            format!("({name} >= {})*({name} <= {})", middle - reach, middle + reach),
            format!("{}^2 < 1", spot.offset()),
        ]);
        format!("if({holds}, {inside}, {outside})")
    })
}

fn squared_distance(spots: &[Spot]) -> String {
    spots.iter().map(|spot| spot.offset() + "^2").collect::<Vec<_>>().join(" + ")
}

/// For the straight engine, for rays or for the grid.
fn base(dice: &mut Dice) -> Scene {
    let size = dice.uniform(0.3, 1.0);
    let (region, center, slope) =
        (Shape::random(dice, ORIGIN, size), dice.offset(0.0, 0.5), dice.uniform(0.1, 0.6));
    if dice.chance(0.6) {
        let truth = Truth::closed_form(region.farthest(center));
        return Scene {
            is_on_grid: dice.chance(0.15),
            ..Scene::new(region, "1".into(), vec![center], truth)
        };
    }
    let speed = |point: Point| 1.0 + slope * point.y;
    let time = |point: Point| {
        2.0 / slope
            * (slope * (point - center).norm() / (2.0 * (speed(point) * speed(center)).sqrt()))
                .asinh()
    };
    let truth = Truth::quadrature(last_on_boundary(&region, 30, time).value);
    Scene::new(region, format!("1 + {slope}*Y"), vec![center], truth)
}

/// `scene` at `factor` times its speed, whose worst radius is `radius`.
fn slowed(scene: Scene, factor: &str, spots: &[Spot], radius: f64) -> Scene {
    Scene {
        speed: format!("({})*({factor})", scene.speed),
        spans: spots.iter().map(|spot| (spot.name, spot.interval)).collect(),
        truth: Truth { radius, error: 1e-10 * radius },
        ..scene
    }
}

/// The time for a `way` that begins with a spell of so long at this `share` of the speed.
fn after_spell(way: f64, long: f64, share: f64) -> f64 {
    (way / share).min(way + long * (1.0 - share))
}

fn storm(parameters: usize, dice: &mut Dice) -> Scene {
    let (scene, spots, share) = (base(dice), Spot::all(parameters, dice), dice.uniform(0.1, 0.9));
    let span = dice.log_uniform(0.3, 1e4);
    let (middle, reach) = (
        if dice.chance(0.2) { dice.pick(&[0.0, span]) } else { dice.uniform(0.0, span) },
        span * dice.log_uniform(5e-7, 0.2),
    );
    let radius = after_spell(scene.truth.radius, reach + reach.min(middle), share);
    let factor = within(&spots, format!("if(abs(T - {middle}) < {reach}, {share}, 1)"), "1", dice);
    let mut scene = slowed(scene, &factor, &spots, radius);
    scene.spans.push(("t0", [0.0, span]));
    scene
}

/// A bell in time, which some start meets whole.
fn squall(dice: &mut Dice) -> Scene {
    let (scene, span, depth) = (base(dice), dice.log_uniform(0.3, 1e4), dice.uniform(0.1, 0.9));
    let way = scene.truth.radius;
    let (middle, width) =
        (dice.uniform(0.0, span) + way / 2.0, (span * dice.log_uniform(1e-6, 0.1)).min(way / 14.0));
    let factor = format!("1 - {depth}*exp(-((T - {middle})/{width})^2)");
    Scene {
        spans: vec![("t0", [0.0, span])],
        ..slowed(scene, &factor, &[], way + depth * width * PI.sqrt())
    }
}

/// It is slowest on one of its sides, or at the end of the interval.
fn slow_box(dice: &mut Dice) -> Scene {
    let (scene, share, tilt) = (base(dice), dice.uniform(0.2, 0.8), dice.pick(&[0.0, 0.1]));
    let spots = Spot::all(dice.whole(1, 3), dice);
    let Spot { interval, middle, reach, .. } = spots[0];
    let radius = scene.truth.radius / (share - tilt * ((interval[1] - middle) / reach).min(1.0));
    let factor = within(&spots, format!("{share} - {tilt}*{}", spots[0].offset()), "1", dice);
    let mut scene = slowed(scene, &factor, &spots, radius);
    // The side is known only to the rounding of the parameter.
    scene.truth.error += 1e-14 * radius * tilt * middle.abs() / reach;
    scene
}

fn box_for_a_while(dice: &mut Dice) -> Scene {
    let (scene, share) = (base(dice), dice.uniform(0.1, 0.9));
    let (spots, way) = (Spot::all(dice.whole(1, 3), dice), scene.truth.radius);
    let (from, long) = (way * dice.uniform(0.0, 0.9), way * dice.log_uniform(1e-4, 1.0));
    let factor = format!(
        "if((T > {from})*(T < {}), {}, 1)",
        from + long,
        within(&spots, share.to_string(), "1", dice)
    );
    slowed(scene, &factor, &spots, from + after_spell(way - from, long, share))
}

fn spike(dice: &mut Dice) -> Scene {
    let (scene, depth) = (base(dice), dice.log_uniform(1e-4, 0.9));
    let spots = Spot::all(dice.whole(1, 3), dice);
    let square = squared_distance(&spots);
    let bell = dice.pick(&[format!("exp(-({square}))"), format!("1/(1 + {square})")]);
    let radius = scene.truth.radius / (1.0 - depth);
    slowed(scene, &format!("1 - {depth}*{bell}"), &spots, radius)
}

fn ball(dice: &mut Dice) -> Scene {
    let (scene, share) = (base(dice), dice.uniform(0.1, 0.99));
    let (spots, radius) = (Spot::all(dice.whole(2, 3), dice), scene.truth.radius / share);
    slowed(scene, &format!("if({} < 1, {share}, 1)", squared_distance(&spots)), &spots, radius)
}

fn one_value(dice: &mut Dice) -> Scene {
    let (scene, share) = (base(dice), dice.uniform(0.1, 0.99));
    let (spots, radius) = (Spot::all(dice.whole(1, 3), dice), scene.truth.radius / share);
    let factor =
        within(&spots[1..], format!("if(a == {}, {share}, 1)", spots[0].middle), "1", dice);
    slowed(scene, &factor, &spots, radius)
}

/// Only a thin slab between the center and the region is slow, and only in a box of the parameters.
fn slab(dice: &mut Dice) -> Scene {
    let (corner, share) =
        (Point::new(dice.uniform(1.0, 2.0), dice.uniform(0.1, 0.5)), dice.log_uniform(0.02, 0.5));
    let (place, half, spots) =
        (dice.uniform(0.2, 0.6), dice.log_uniform(0.002, 0.1), Spot::all(dice.whole(1, 2), dice));
    let time = |slowness: f64| {
        let across = |speed: f64| (speed.powi(-2) - slowness * slowness).sqrt();
        slowness * corner.y + (corner.x - 2.0 * half) * across(1.0) + 2.0 * half * across(share)
    };
    let radius = highest(peaks(time, &spaced([0.0, 1.0], 8), SMOOTH)).value;
    let factor = within(&spots, format!("if(abs(X - {place}) < {half}, {share}, 1)"), "1", dice);
    let region = Shape::rectangle([0.8, corner.x], [0.0, corner.y]);
    slowed(
        Scene::new(region, "1".into(), vec![ORIGIN], Truth::closed_form(radius)),
        &factor,
        &spots,
        radius,
    )
}

/// In a box of the parameters a current runs, in any direction. At worst it runs against the farthest point.
fn head_current(dice: &mut Dice) -> Scene {
    let (size, strength) = (dice.uniform(0.3, 1.0), dice.uniform(0.05, 0.8));
    let (region, center) = (Shape::random(dice, ORIGIN, size), dice.offset(0.0, 0.5));
    let (spots, radius) =
        (Spot::all(dice.whole(1, 2), dice), region.farthest(center) / (1.0 - strength));
    let strength = within(&spots, strength.to_string(), "0", dice);
    let current = Some(["cos", "sin"].map(|part| format!("{strength}*{part}(c)")));
    let mut scene = slowed(
        Scene::new(region, "1".into(), vec![center], Truth::closed_form(radius)),
        "1",
        &spots,
        radius,
    );
    scene.spans.push(("c", [0.0, 2.0 * PI]));
    Scene { current, ..scene }
}
