//! Speeds that depend on direction, and currents that are faster than the signal: uniform media, and their images under a map.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::{Matrix2, Rotation2};

use super::Kinds;
use crate::dice::Dice;
use crate::scene::{Scene, Truth};
use crate::shape::{ORIGIN, Point, Shape, polar};
use crate::truth::hull::Hull;
use crate::truth::numerics::{bisect, last_on_boundary};

pub const KINDS: Kinds = &[
    ("ellipse", |dice| open(Medium::oval(10.0, dice), 0.0, dice)),
    ("bent-ellipse", |dice| open(Medium::oval(5.0, dice), dice.uniform(0.1, 0.5), dice)),
    ("bent-ellipse-on-the-grid", |dice| Scene {
        is_on_grid: true,
        ..open(Medium::oval(3.0, dice), dice.uniform(0.1, 0.4), dice)
    }),
    ("dent", |dice| open(Medium::dented(dice), 0.0, dice)),
    ("bent-dent", |dice| open(Medium::dented(dice), dice.uniform(0.1, 0.4), dice)),
    ("round-a-spit", round_a_spit),
    ("across-a-jump", across_a_jump),
    ("fast-current", |dice| fast_current(0.0, dice)),
    ("fair-tide", |dice| fast_current(dice.uniform(0.05, 0.3), dice)),
];

/// A uniform medium.
struct Medium {
    /// The speed of the way (A, B), as a share of its length: one over its time, if it is taken straight.
    rate: String,
    /// What is done to a way before that.
    stretch: Matrix2<f64>,
    time: Box<dyn Fn(Point) -> f64>,
    error: f64,
}

fn stretch(most: f64, dice: &mut Dice) -> Matrix2<f64> {
    let ratio = dice.log_uniform(1.0, most).sqrt();
    Matrix2::new(ratio, 0.0, 0.0, 1.0 / ratio) * Rotation2::new(dice.angle()).matrix()
}

impl Medium {
    /// An ellipse of up to this ratio, about any point inside it.
    fn oval(most: f64, dice: &mut Dice) -> Self {
        let tilt = dice.offset(0.0, 0.5) * f64::from(dice.chance(0.5));
        let rate = format!("1/(hypot(A, B) + {}*A + {}*B)", tilt.x, tilt.y);
        Self {
            rate,
            stretch: stretch(most, dice),
            time: Box::new(move |way| way.norm() + tilt.dot(&way)),
            error: 1e-11,
        }
    }

    fn dented(dice: &mut Dice) -> Self {
        let (depth, slope, closed) =
            (dice.uniform(0.55, 0.95), dice.uniform(0.1, 0.7), dice.uniform(0.3, 0.9));
        let level = (-0.05_f64 / slope).acos();
        let (speed, hull) = match dice.whole(0, 3) {
            0 => (format!("1 - {depth}*A/hypot(A, B)"), Hull::of(|unit| 1.0 - depth * unit.x, &[])),
            1 => (
                format!("exp(-3.5*abs({slope}*A/hypot(A, B) + 0.05))"),
                Hull::of(|unit| (-3.5 * (slope * unit.x + 0.05).abs()).exp(), &[level, -level]),
            ),
            2 => (
                format!("if(A > {}*hypot(A, B), 0, 1)", closed.cos()),
                Hull::of(|unit| f64::from(unit.x <= closed.cos()), &[closed, -closed]),
            ),
            _ => (
                "hypot(A, B)/(abs(A) + abs(B))".into(),
                Hull::of(|unit| 1.0 / unit.lp_norm(1), &[0.0, FRAC_PI_2, PI, -FRAC_PI_2]),
            ),
        };
        let rate = format!("({speed})/hypot(A, B)");
        Self {
            rate,
            stretch: stretch(1.5, dice),
            time: Box::new(move |way| hull.time(way)),
            error: Hull::ERROR,
        }
    }

    /// Its speed in a plane that is mapped to it by (X + `bend`·sin 2Y, Y).
    fn speed(&self, bend: f64) -> String {
        let along =
            if bend == 0.0 { "C".into() } else { format!("(C + {}*cos(2*Y)*S)", 2.0 * bend) };
        let part = |row: usize| {
            format!("({}*{along} + {}*S)", self.stretch[(row, 0)], self.stretch[(row, 1)])
        };
        self.rate.replace('A', &part(0)).replace('B', &part(1))
    }

    fn time(&self, bend: f64, from: Point, to: Point) -> f64 {
        (self.time)(self.stretch * (image(bend, to) - image(bend, from)))
    }

    /// With at most two centers, no point inside is later than all of the boundary.
    fn truth(&self, region: &Shape, time: impl Fn(Point) -> f64) -> Truth {
        let radius = last_on_boundary(region, 200, time).value;
        Truth { radius, error: self.error * radius }
    }
}

fn image(bend: f64, point: Point) -> Point {
    Point::new(point.x + bend * (2.0 * point.y).sin(), point.y)
}

fn open(medium: Medium, bend: f64, dice: &mut Dice) -> Scene {
    let region = Shape::random(dice, ORIGIN, 1.0);
    let centers: Vec<Point> = (0..dice.whole(1, 2)).map(|_| dice.offset(0.0, 1.0)).collect();
    let time = |point| {
        centers.iter().map(|&center| medium.time(bend, center, point)).fold(f64::INFINITY, f64::min)
    };
    let truth = medium.truth(&region, time);
    Scene::new(region, medium.speed(bend), centers, truth)
}

fn any_medium(dice: &mut Dice) -> Medium {
    if dice.chance(0.5) { Medium::oval(3.0, dice) } else { Medium::dented(dice) }
}

/// A thin spit runs along Y = 0 from the east, up to the origin.
fn round_a_spit(dice: &mut Dice) -> Scene {
    let (medium, bend) = (any_medium(dice), dice.uniform(0.1, 0.3) * f64::from(dice.chance(0.4)));
    let (center, middle) = (
        Point::new(dice.uniform(0.0, 1.0), dice.uniform(-0.9, -0.3)),
        Point::new(dice.uniform(0.0, 1.0), 0.7),
    );
    let region = Shape::random(dice, middle, 0.5);
    let time = |point: Point| {
        let is_hidden = image(bend, center).perp(&image(bend, point)) > 0.0;
        let by_tip = medium.time(bend, center, ORIGIN) + medium.time(bend, ORIGIN, point);
        if is_hidden { by_tip } else { medium.time(bend, center, point) }
    };
    let outline =
        [[-1.2, -1.2], [2.0, -1.2], [2.0, -0.01], [0.0, 0.0], [2.0, 0.01], [2.0, 1.4], [-1.2, 1.4]];
    let (truth, domain) =
        (medium.truth(&region, time), Some(Shape::Polygon(outline.map(Point::from).into())));
    Scene { domain, ..Scene::new(region, medium.speed(bend), vec![center], truth) }
}

/// From one medium into another. The time is convex in the place of crossing.
fn across_a_jump(dice: &mut Dice) -> Scene {
    let ([below, above], factor) = ([(); 2].map(|()| any_medium(dice)), dice.log_uniform(0.5, 2.0));
    let (center, middle) =
        (Point::new(0.0, dice.uniform(-0.7, -0.1)), Point::new(dice.uniform(-1.0, 1.0), 0.7));
    let region = Shape::random(dice, middle, 0.6);
    let time = |point: Point| {
        let by = |x: f64| {
            below.time(0.0, center, Point::new(x, 0.0))
                + above.time(0.0, Point::new(x, 0.0), point) / factor
        };
        by(bisect(|x| by(x + 1e-8) < by(x - 1e-8), [-30.0, 30.0]))
    };
    let truth = Truth { error: 1e-5, ..below.truth(&region, time) };
    let speed = format!("if(Y < 0, {}, {factor}*{})", below.speed(0.0), above.speed(0.0));
    Scene::new(region, speed, vec![center], truth)
}

/// The region lies downstream, within the cone that a signal can reach. The current grows by the share `swell`.
fn fast_current(swell: f64, dice: &mut Dice) -> Scene {
    let strength = dice.log_uniform(1.05, 4.0);
    let room = 1.0 / (strength * (1.0 + swell));
    let middle = polar(1.0, room.asin() * dice.uniform(-0.3, 0.3));
    let size = dice.uniform(0.2, 0.6) * room;
    let region = Shape::random(dice, middle, size);
    let time = |point: Point| {
        let drift = |time: f64| strength * (time + swell * (1.0 - time.cos()));
        let is_outside = |time: &f64| (point - Point::x() * drift(*time)).norm() > *time;
        let inside =
            (1..).map(|step| 1e-3 * f64::from(step)).find(|time| !is_outside(time)).unwrap();
        bisect(|time| is_outside(&time), [inside - 1e-3, inside])
    };
    let truth = Truth::quadrature(last_on_boundary(&region, 32, time).value);
    let current = if swell == 0.0 {
        strength.to_string()
    } else {
        format!("{strength}*(1 + {swell}*sin(T))")
    };
    let scene = Scene::new(region, "1".into(), vec![ORIGIN], truth);
    Scene { current: Some([current, "0".into()]), is_on_grid: dice.chance(0.5), ..scene }
}
