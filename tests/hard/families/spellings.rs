//! Fields of the other families, written in other ways. The answer must not depend on the spelling.

use super::Kinds;
use super::lanes::{Lane, Layout};
use super::mobius::{Covering, half_plane};
use super::radial;
use crate::dice::Dice;
use crate::grid::{Format, Grid, spaced};
use crate::scene::Scene;

pub const KINDS: Kinds = &[
    ("pocket-as-a-power", |dice| pocket(&POWERS, dice)),
    ("pocket-in-factors", |dice| pocket(&FACTORS, dice)),
    ("pocket-by-distance", |dice| pocket(&DISTANCES, dice)),
    ("gaussian-lane", |dice| lane(Lane::gaussian(dice), &GAUSSIANS, dice)),
    ("sech2-lane", |dice| lane(Lane::sech2(dice), &SECH2S, dice)),
    ("logistic-lane", |dice| lane(Lane::with_edges(dice, 4.0), &EDGES, dice)),
    ("triangular-lane", |dice| lane(Lane::triangular(dice), &TRIANGLES, dice)),
    ("flat-topped-lane", |dice| lane(Lane::flat_topped(dice), &TRAPEZOIDS, dice)),
    ("lane-as-a-grid", lane_as_a_grid),
    ("slope-as-a-grid", slope_as_a_grid),
];

// In all of these, W is the width.
const POWERS: [&str; 4] =
    ["e^(-Q/W^2)", "exp(-Q/(1000*W^2))^1000", "exp(-Q/(8*W^2))**8", "2^(-Q/(ln(2)*W^2))"];
const FACTORS: [&str; 4] = [
    "exp(-(U/W)^2)*exp(-(V/W)^2)",
    "exp(40)*exp(-40 - Q/W^2)",
    "1e30*exp(-30*ln(10) - Q/W^2)",
    "(1/exp(Q/W^2))",
];
const DISTANCES: [&str; 4] = [
    "exp(-(hypot(U, V)/W)^2)",
    "exp(-(X*X + Y*Y)/(W*W))",
    "exp(-((U + V)^2 - 2*U*V)/W^2)",
    "exp(-((U + 0.25)^2 - 0.5*(U + 0.25) + 0.0625 + V^2)/W^2)",
];
const GAUSSIANS: [&str; 5] = [
    "e^(-Y*Y/W^2)",
    "exp(-(Y/W)^2/100)^100",
    "exp(30)*exp(-30 - (Y/W)^2)",
    "exp(-(Y/W)^2/4)*exp(-3*(Y/W)^2/4)",
    "exp(-(abs(Y)/W)^2)",
];
const SECH2S: [&str; 4] =
    ["1/cosh(Y/W)^2", "(1 - tanh(Y/W)^2)", "4/(exp(Y/W) + exp(-Y/W))^2", "2/(1 + cosh(2*Y/W))"];
const EDGES: [&str; 2] = [
    "(1/(1 + exp(-8*(Y/W + 1))) - 1/(1 + exp(-8*(Y/W - 1))))",
    "(1 - exp(-16))/((1 + exp(-8*(Y/W + 1)))*(1 + exp(8*(Y/W - 1))))",
];
const TRIANGLES: [&str; 4] = [
    "if(abs(Y) < W, 1 - abs(Y)/W, 0)",
    "max(0, min(1 + Y/W, 1 - Y/W))",
    "(1 - min(1, abs(Y/W)))",
    "if(Y < 0, if(Y > -W, 1 + Y/W, 0), if(Y < W, 1 - Y/W, 0))",
];
const TRAPEZOIDS: [&str; 5] = [
    "min(1, max(0, 2 - 2*abs(Y/W)))",
    "max(0, min(1, min(2 + 2*Y/W, 2 - 2*Y/W)))",
    "if(abs(Y) < W/2, 1, max(0, 2 - 2*abs(Y)/W))",
    "if(Y < 0, max(0, min(1, 2 + 2*Y/W)), max(0, min(1, 2 - 2*Y/W)))",
    "(1 - min(1, max(0, abs(Y) - W/2)/(W/2)))",
];

/// Milder than the pockets of `radial`, because some spellings lose digits to rounding.
fn pocket(spellings: &[&str], dice: &mut Dice) -> Scene {
    let (depth, width) = (1.0 - dice.log_uniform(0.005, 0.2), dice.log_uniform(0.015, 0.1));
    let speed = format!("1 - {depth}*{}", dice.pick(spellings).replace('W', &width.to_string()));
    Scene { speed, ..radial::off_center(radial::pocket(depth, width), dice) }
}

fn lane(lane: Lane, spellings: &[&str], dice: &mut Dice) -> Scene {
    lane.spelled(dice.pick(spellings)).scene(Layout::any(dice))
}

/// Five uneven rows hold a triangular lane exactly. No best path leaves the box round the region,
/// the center and the lane's axis.
fn lane_as_a_grid(dice: &mut Dice) -> Scene {
    let (lane, layout) = (Lane::triangular(dice), Layout::any(dice));
    let ([x, [bottom, top]], w) = (layout.bounds(dice), lane.width);
    let rows =
        vec![[bottom - w, 1.0], [-w, 1.0], [0.0, 1.0 + lane.boost], [w, 1.0], [top + w, 1.0]];
    let grid = Grid { format: Format::Csv, x: spaced(x, dice.whole(2, 5)), rows, series: vec![] };
    Scene { speed: "G".into(), grid: Some(grid), ..lane.scene(layout) }
}

fn slope_as_a_grid(dice: &mut Dice) -> Scene {
    let covering = Covering::new(dice, half_plane, 100.0, 1);
    let [x, y] = covering.room_for_arcs().map(|range| spaced(range, dice.pick(&[2, 7, 100])));
    let rows = y.into_iter().map(|y| [y, covering.medium.b * y]).collect();
    let grid = Grid { format: dice.pick(&[Format::Csv, Format::Npy]), x, rows, series: vec![] };
    Scene { speed: "G".into(), grid: Some(grid), ..covering.scene() }
}
