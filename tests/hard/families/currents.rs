//! Currents of up to 0.9 of the signal's speed on the region. Half of the smooth ones are sent to the grid.

use super::Kinds;
use super::floor_plan::FloorPlan;
use super::mazes::somewhere_in;
use crate::dice::Dice;
use crate::grid::{Format, Grid, spaced};
use crate::scene::{Scene, Truth};
use crate::shape::{ORIGIN, Point, Shape, polar};
use crate::truth::drift::{beside_jet, in_shear};
use crate::truth::numerics::{bisect, last_on_boundary};
use crate::truth::visibility::Visibility;

pub const KINDS: Kinds = &[
    ("uniform", uniform),
    ("turning", turning),
    ("reversing", reversing),
    ("rotating", rotating),
    ("spinning-sphere", spinning_sphere),
    ("shear", |dice| shear(false, dice)),
    ("sampled-shear", |dice| shear(true, dice)),
    ("jet", jet),
    ("sharp-jet", sharp_jet),
    ("maze", maze),
];

const STRONGEST: f64 = 0.9;

fn scene(
    region: Shape,
    center: Point,
    current: [String; 2],
    truth: Truth,
    dice: &mut Dice,
) -> Scene {
    Scene {
        current: Some(current),
        is_on_grid: dice.chance(0.5),
        ..Scene::new(region, "1".into(), vec![center], truth)
    }
}

fn turned(point: Point, angle: f64) -> Point {
    nalgebra::Rotation2::new(angle) * point
}

/// A region within 1 of the origin, and a center in or near it, where a circle stays round: `circle` gives
/// its middle and radius from the center and the time.
fn round(
    current: [String; 2],
    circle: impl Fn(Point, f64) -> (Point, f64),
    dice: &mut Dice,
) -> Scene {
    let (size, middle) = (dice.uniform(0.2, 0.7), dice.offset(0.0, 0.3));
    let (region, center) = (Shape::random(dice, middle, size), dice.offset(0.0, 1.0));
    let is_short = |time: f64| {
        let (middle, radius) = circle(center, time);
        region.farthest(middle) > radius
    };
    let radius = bisect(is_short, [0.0, 25.0]);
    scene(region, center, current, Truth::quadrature(radius), dice)
}

fn uniform(dice: &mut Dice) -> Scene {
    let drift = dice.offset(0.0, STRONGEST);
    round(
        [drift.x, drift.y].map(|part| format!("{part}")),
        |center, time| (center + drift * time, time),
        dice,
    )
}

fn turning(dice: &mut Dice) -> Scene {
    let (strength, rate) = (dice.uniform(0.0, STRONGEST), dice.log_uniform(0.3, 10.0));
    let drift =
        |time: f64| Point::new((rate * time).sin(), 1.0 - (rate * time).cos()) * (strength / rate);
    round(
        ["cos", "sin"].map(|wave| format!("{strength}*{wave}({rate}*T)")),
        |center, time| (center + drift(time), time),
        dice,
    )
}

fn reversing(dice: &mut Dice) -> Scene {
    let ([flood, ebb], turn) =
        ([(); 2].map(|()| dice.offset(0.0, STRONGEST)), dice.uniform(0.05, 1.0));
    let drift = |time: f64| flood * time.min(turn) + ebb * (time - turn).max(0.0);
    round(
        [0, 1].map(|axis| format!("if(T < {turn}, {}, {})", flood[axis], ebb[axis])),
        |center, time| (center + drift(time), time),
        dice,
    )
}

/// A spiral whose turning swells and fades, as in Techy's flow. Far out it is faster than the signal.
fn rotating(dice: &mut Dice) -> Scene {
    let (spin, growth) = (dice.uniform(-0.85, 0.85), dice.uniform(-0.25, 0.25));
    let rate = if dice.chance(0.5) { dice.uniform(0.5, 4.0) } else { 0.0 };
    let turning = if rate > 0.0 { format!("{spin}*cos({rate}*T)") } else { format!("{spin}") };
    let circle = |center: Point, time: f64| {
        let angle = spin * if rate > 0.0 { (rate * time).sin() / rate } else { time };
        (turned(center, angle) * (growth * time).exp(), (growth * time).exp_m1() / growth)
    };
    round([format!("{growth}*X - {turning}*Y"), format!("{turning}*X + {growth}*Y")], circle, dice)
}

/// The fish-eye is a sphere, which the current turns rigidly.
fn spinning_sphere(dice: &mut Dice) -> Scene {
    let (spin, size) = (dice.uniform(-STRONGEST, STRONGEST), dice.uniform(0.3, 1.2));
    let (region, center) = (Shape::random(dice, ORIGIN, size), dice.offset(0.0, 0.6));
    let arc = |a: Point, b: Point| 2.0 * (a - b).norm().atan2((1.0 + a.dot(&b)).hypot(a.perp(&b)));
    let time =
        |point: Point| bisect(|time| arc(turned(center, spin * time), point) > time, [0.0, 4.0]);
    let truth = Truth::quadrature(last_on_boundary(&region, 60, time).value);
    let current = [format!("{}*Y", -spin), format!("{spin}*X")];
    Scene { speed: "(1 + Q)/2".into(), ..scene(region, center, current, truth, dice) }
}

fn shear(is_sampled: bool, dice: &mut Dice) -> Scene {
    let (rate, size) = (dice.uniform(-STRONGEST, STRONGEST), dice.uniform(0.3, 1.0));
    let (region, center) = (Shape::random_polygon(dice, ORIGIN, size), dice.offset(0.0, 1.0));
    let radius = region
        .sides()
        .iter()
        .map(|[corner, _]| in_shear(rate, center, *corner))
        .fold(0.0, f64::max);
    let rows = spaced([-4.0, 4.0], dice.whole(2, 40)).into_iter().map(|y| [y, rate * y]).collect();
    let grid = is_sampled.then(|| Grid {
        format: Format::Npy,
        x: spaced([-8.0, 8.0], dice.whole(2, 40)),
        rows,
        series: vec![],
    });
    let current = [if is_sampled { "G".into() } else { format!("{rate}*Y") }, "0".into()];
    Scene { grid, ..scene(region, center, current, Truth::quadrature(radius), dice) }
}

/// A region downstream of the origin and below it, and its far corner. The height and width of a jet above both.
fn beside(dice: &mut Dice) -> (Shape, Point, [f64; 2]) {
    let (corner, height) =
        (Point::new(dice.uniform(1.0, 4.0), -dice.uniform(0.05, 0.4)), dice.uniform(0.05, 0.5));
    let region = Shape::rectangle(
        [corner.x * dice.uniform(0.0, 0.9), corner.x],
        [corner.y, corner.y * dice.uniform(0.0, 0.9)],
    );
    (region, corner, [height, height * dice.log_uniform(0.01, 0.25)])
}

fn jet(dice: &mut Dice) -> Scene {
    let ((region, corner, [height, width]), strength) =
        (beside(dice), dice.uniform(0.2, STRONGEST));
    let radius =
        beside_jet(|y| strength * (-((y - height) / width).powi(2)).exp(), [height, width], corner);
    let current = [format!("{strength}*exp(-((Y - {height})/{width})^2)"), "0".into()];
    scene(region, ORIGIN, current, Truth { radius, error: 1e-9 * radius }, dice)
}

/// The fastest path may run along its near edge, as a head wave does.
fn sharp_jet(dice: &mut Dice) -> Scene {
    let ((region, corner, [height, width]), strength) =
        (beside(dice), dice.uniform(0.2, STRONGEST));
    let (slowness, across) = (1.0 / (1.0 + strength), 2.0 * (height - width) - corner.y);
    let cosine = (1.0 - slowness * slowness).sqrt();
    let head_wave = Some(slowness * corner.x + cosine * across)
        .filter(|_| corner.x > across * slowness / cosine);
    let current = [format!("if(abs(Y - {height}) < {width}, {strength}, 0)"), "0".into()];
    scene(
        region,
        ORIGIN,
        current,
        Truth::closed_form(head_wave.unwrap_or(f64::INFINITY).min(corner.norm())),
        dice,
    )
}

fn maze(dice: &mut Dice) -> Scene {
    let (plan, drift) =
        (FloorPlan::random(dice, 4), polar(dice.uniform(0.0, STRONGEST), dice.angle()));
    let centers: Vec<_> = (0..dice.whole(1, 3))
        .map(|_| somewhere_in(&plan, dice.pick(&plan.rooms()), dice))
        .collect();
    let patch = |(middle, half): (Point, Point)| [middle, half.x * Point::x(), half.y * Point::y()];
    let patches = plan.free_cells().map(|cell| patch(plan.extent(cell))).collect();
    let truth =
        Visibility::in_current(&plan.walls(), &plan.corners(), &centers, drift).radius(patches);
    let current = Some([drift.x, drift.y].map(|part| format!("{part}")));
    Scene {
        domain: Some(plan.shape()),
        current,
        ..Scene::new(plan.shape(), "1".into(), centers, truth)
    }
}
