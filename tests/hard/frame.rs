//! Places a scene at a random scale, turn, shift and start time.

use nalgebra::Matrix2;

use crate::dice::Dice;
use crate::shape::{ORIGIN, Point, Shape, polar};

pub struct Frame {
    length: f64,
    speed: f64,
    /// Its columns are the scene's axes. It may mirror.
    turn: Matrix2<f64>,
    origin: Point,
    pub t0: f64,
}

impl Frame {
    pub fn random(dice: &mut Dice, upright: bool, timed: bool) -> Self {
        let (length, speed) = (dice.log_uniform(1e-3, 1e4), dice.log_uniform(1e-3, 1e4));
        let x_axis = if upright || dice.chance(0.2) {
            dice.pick(&[Point::x(), Point::y(), -Point::x(), -Point::y()])
        } else {
            polar(1.0, dice.angle())
        };
        let y_axis = dice.pick(&[1.0, -1.0]) * Point::new(-x_axis.y, x_axis.x);
        let origin = if dice.chance(0.2) { ORIGIN } else { length * dice.offset(0.0, 5.0) };
        let t0 = if timed { dice.uniform(-5.0, 5.0) * length / speed } else { 0.0 };
        Self { length, speed, turn: Matrix2::from_columns(&[x_axis, y_axis]), origin, t0 }
    }

    pub fn point(&self, point: Point) -> Point {
        self.origin + self.length * (self.turn * point)
    }

    pub fn duration(&self, duration: f64) -> f64 {
        duration * self.length / self.speed
    }

    /// Whether the scene's X runs along y.
    pub fn swaps_axes(&self) -> bool {
        self.turn[(0, 0)] == 0.0
    }

    pub fn formula(&self, speed: &str) -> String {
        let [dx, dy] = [("x", self.origin.x), ("y", self.origin.y)].map(|(v, at)| less(v, at));
        let length = self.length;
        let along = |axis: usize| {
            let term = |(&weight, offset): (&f64, &String)| match weight {
                0.0 => None,
                1.0 => Some(offset.clone()),
                _ => Some(format!("{weight}*{offset}")),
            };
            let terms: Vec<_> =
                self.turn.column(axis).iter().zip([&dx, &dy]).filter_map(term).collect();
            format!("(({})/{length})", terms.join(" + "))
        };
        let heading = |axis: usize| {
            format!(
                "({}*cos(heading) + {}*sin(heading))",
                self.turn[(0, axis)],
                self.turn[(1, axis)]
            )
        };
        let placed = speed
            .replace('C', &heading(0))
            .replace('S', &heading(1))
            .replace('Q', &format!("(({dx}^2 + {dy}^2)/{length}^2)"))
            .replace('U', &format!("({dx}/{length})"))
            .replace('V', &format!("({dy}/{length})"))
            .replace('X', &along(0))
            .replace('Y', &along(1))
            .replace('T', &format!("({}/{})", less("t", self.t0), self.duration(1.0)))
            .replace('G', "g");
        format!("{}*({placed})", self.speed).replace("+ -", "- ").replace("- -", "+ ")
    }

    pub fn current(&self, components: &[String; 2]) -> String {
        let [x, y] = [0, 1].map(|axis| {
            let terms = self
                .turn
                .row(axis)
                .iter()
                .copied()
                .zip(components)
                .filter(|term| term.0 != 0.0)
                .map(|(weight, part)| format!("{weight}*({part})"))
                .collect::<Vec<_>>();
            self.formula(&terms.join(" + "))
        });
        format!("{{x: '{x}', y: '{y}'}}")
    }

    pub fn points(&self, points: &[Point]) -> String {
        let placed: Vec<[f64; 2]> = points.iter().map(|&point| self.point(point).into()).collect();
        format!("{placed:?}")
    }

    pub fn shape(&self, shape: &Shape) -> String {
        match shape {
            Shape::Polygon(corners) => format!("{{polygon: {}}}", self.points(corners)),
            Shape::Disk { center, radius } => {
                let (at, radius) = (self.point(*center), radius * self.length);
                format!("{{disk: {{center: [{}, {}], radius: {radius}}}}}", at.x, at.y)
            }
            Shape::Holed { outline, holes } => {
                let holes: Vec<_> = holes.iter().map(|hole| self.points(hole)).collect();
                format!("{{polygon: {}, holes: [{}]}}", self.points(outline), holes.join(", "))
            }
        }
    }
}

fn less(variable: &str, value: f64) -> String {
    if value == 0.0 { variable.into() } else { format!("({variable} - {value})") }
}
