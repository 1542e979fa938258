//! Long waves on a plane beach. The shore is `Y = 0`, and the speed is sqrt(g × slope × Y).

use super::Kinds;
use crate::dice::Dice;
use crate::grid::{Format, Grid, spaced};
use crate::scene::{Scene, Truth};
use crate::shape::{ORIGIN, Point, Shape};
use crate::truth::cycloid;
use crate::truth::numerics::last_on_boundary;

pub const KINDS: Kinds = &[
    ("far-shore", |dice| as_formula(offshore(dice, [0.2, 3.0]), dice)),
    ("near-shore", |dice| as_formula(offshore(dice, [1e-4, 0.03]), dice)),
    ("shore-as-side", |dice| as_formula(on_the_shore(dice), dice)),
    ("far-shore-grid", |dice| as_grid(offshore(dice, [0.2, 3.0]), dice)),
    ("near-shore-grid", |dice| as_grid(offshore(dice, [1e-4, 0.03]), dice)),
    ("shore-as-side-grid", |dice| as_grid(on_the_shore(dice), dice)),
];

const GRAVITY: f64 = 9.81;

fn offshore(dice: &mut Dice, [near, far]: [f64; 2]) -> Shape {
    let region = Shape::random(dice, ORIGIN, 1.0);
    region.shifted(Point::y() * (dice.log_uniform(near, far) - region.bounds()[1][0]))
}

fn on_the_shore(dice: &mut Dice) -> Shape {
    Shape::rectangle([0.0, dice.uniform(0.5, 2.0)], [0.0, dice.uniform(0.3, 1.0)])
}

/// The time grows with the distance along the shore, so the last point is on the boundary.
fn scene(region: Shape, depth: &str, slope: f64, dice: &mut Dice) -> Scene {
    let center = region.random_point(dice);
    let last = last_on_boundary(&region, 100, |to| cycloid::time(center, to));
    let truth = Truth::quadrature(last.value / (GRAVITY * slope).sqrt());
    let depth = dice.pick(&[depth.into(), format!("max(0, {depth})")]);
    let upright = region.bounds()[1][0] == 0.0;
    Scene { upright, ..Scene::new(region, format!("sqrt({GRAVITY}*{depth})"), vec![center], truth) }
}

fn as_formula(region: Shape, dice: &mut Dice) -> Scene {
    let slope = dice.log_uniform(0.02, 0.5);
    scene(region, &format!("{slope}*Y"), slope, dice)
}

/// The depth is linear, so any grid of it is exact.
fn as_grid(region: Shape, dice: &mut Dice) -> Scene {
    let slope = dice.log_uniform(0.02, 0.5);
    let [[left, right], [bottom, top]] = region.bounds();
    // A shore that is a side needs samples of its own, or rounding could leave that side dry.
    let land = if bottom == 0.0 { 0.0 } else { -dice.uniform(0.05, 0.5) };
    // A cycloid dives by less than its span.
    let ranges = [[left - 0.1, right + 0.1], [land, top + right - left]];
    let [x, y] = ranges.map(|range| spaced(range, dice.pick(&[2, 3, 11, 60])));
    let rows = y.into_iter().map(|y| [y, slope * y]).collect();
    let grid = Grid { format: dice.pick(&[Format::Csv, Format::Npy]), x, rows, series: vec![] };
    Scene { grid: Some(grid), ..scene(region, "G", slope, dice) }
}
