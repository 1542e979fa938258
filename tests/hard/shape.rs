//! Regions and domains.

use std::f64::consts::TAU;

use crate::dice::Dice;

pub type Point = nalgebra::Vector2<f64>;

pub const ORIGIN: Point = Point::new(0.0, 0.0);

pub fn polar(radius: f64, angle: f64) -> Point {
    radius * Point::new(angle.cos(), angle.sin())
}

#[derive(Clone, Debug)]
pub enum Shape {
    Polygon(Vec<Point>),
    Disk { center: Point, radius: f64 },
    Holed { outline: Vec<Point>, holes: Vec<Vec<Point>> },
}

impl Shape {
    pub fn rectangle([left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Self {
        let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
        Self::Polygon(corners.map(Point::from).to_vec())
    }

    /// Like the other random shapes, it contains `middle` and lies within `size` of it.
    pub fn turned_rectangle(dice: &mut Dice, middle: Point, size: f64) -> Self {
        let (turn, half) = (dice.angle(), dice.uniform(0.2, TAU / 8.0));
        let (a, b) = (polar(size, turn - half), polar(size, turn + half));
        Self::Polygon(vec![middle + a, middle + b, middle - a, middle - b])
    }

    /// A polygon whose whole boundary is in sight of `middle`.
    pub fn star(dice: &mut Dice, middle: Point, size: f64) -> Self {
        let (corners, turn) = (dice.whole(3, 7), dice.angle());
        let corner = |k: usize| {
            let angle = turn + TAU * (k as f64 + dice.uniform(0.0, 0.3)) / corners as f64;
            middle + polar(size * dice.uniform(0.5, 1.0), angle)
        };
        Self::Polygon((0..corners).map(corner).collect())
    }

    pub fn random_polygon(dice: &mut Dice, middle: Point, size: f64) -> Self {
        dice.pick(&[Self::turned_rectangle, Self::star])(dice, middle, size)
    }

    pub fn random(dice: &mut Dice, middle: Point, size: f64) -> Self {
        if dice.chance(0.25) {
            Self::Disk { center: middle, radius: size }
        } else {
            Self::random_polygon(dice, middle, size)
        }
    }

    pub fn random_point(&self, dice: &mut Dice) -> Point {
        let [x, y] = self.bounds();
        loop {
            let point = Point::new(dice.uniform(x[0], x[1]), dice.uniform(y[0], y[1]));
            if self.contains(point) {
                return point;
            }
        }
    }

    pub fn shifted(&self, by: Point) -> Self {
        let shift = |ring: &Vec<Point>| ring.iter().map(|corner| corner + by).collect();
        match self {
            Self::Polygon(corners) => Self::Polygon(shift(corners)),
            &Self::Disk { center, radius } => Self::Disk { center: center + by, radius },
            Self::Holed { outline, holes } => {
                Self::Holed { outline: shift(outline), holes: holes.iter().map(shift).collect() }
            }
        }
    }

    /// The straight sides, of which a disk has none.
    pub fn sides(&self) -> Vec<[Point; 2]> {
        let rings = match self {
            Self::Polygon(corners) => vec![corners],
            Self::Disk { .. } => vec![],
            Self::Holed { outline, holes } => holes.iter().chain([outline]).collect(),
        };
        let side = |ring: &[Point], k: usize| [ring[k], ring[(k + 1) % ring.len()]];
        rings.into_iter().flat_map(|ring| (0..ring.len()).map(move |k| side(ring, k))).collect()
    }

    pub fn contains(&self, point: Point) -> bool {
        if let Self::Disk { center, radius } = self {
            return (point - center).norm() <= *radius;
        }
        let crossed = |[a, b]: &[Point; 2]| {
            (a.y > point.y) != (b.y > point.y)
                && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        self.sides().into_iter().filter(crossed).count() % 2 == 1
    }

    /// The ranges of x and y.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        [0, 1].map(|axis| match self {
            Self::Disk { center, radius } => [center[axis] - radius, center[axis] + radius],
            _ => range(self.sides().iter().map(|[corner, _]| corner[axis])),
        })
    }

    /// The ranges of x and y, widened to take in `points`.
    pub fn bounds_with(&self, points: &[Point]) -> [[f64; 2]; 2] {
        [0, 1].map(|axis| range(points.iter().map(|p| p[axis]).chain(self.bounds()[axis])))
    }

    /// The distance to the farthest point.
    pub fn farthest(&self, from: Point) -> f64 {
        match self {
            Self::Disk { center, radius } => (center - from).norm() + radius,
            _ => range(self.sides().iter().map(|[corner, _]| (corner - from).norm()))[1],
        }
    }

    /// The distance to the nearest point, which is zero from inside.
    pub fn nearest(&self, from: Point) -> f64 {
        let to_side = |[a, b]: &[Point; 2]| {
            let along = (from - a).dot(&(b - a)) / (b - a).norm_squared();
            (a.lerp(b, along.clamp(0.0, 1.0)) - from).norm()
        };
        match self {
            _ if self.contains(from) => 0.0,
            Self::Disk { center, radius } => (center - from).norm() - radius,
            _ => range(self.sides().iter().map(to_side))[0],
        }
    }
}

fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], v| [low.min(v), high.max(v)])
}
