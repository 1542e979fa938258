//! Mazes at constant speed.

use super::Kinds;
use super::floor_plan::{Cell, FloorPlan};
use crate::dice::Dice;
use crate::scene::Scene;
use crate::shape::{Point, Shape};
use crate::truth::visibility::{Visibility, Wall};

pub const KINDS: Kinds = &[
    ("whole", |dice| whole(1, dice)),
    ("several-centers", |dice| whole(dice.whole(2, 4), dice)),
    ("near-target", |dice| near_target(&FloorPlan::random(dice, 7), dice)),
    ("far-target", |dice| far_target(&FloorPlan::random(dice, 7), dice)),
    ("detour", |dice| detour(&FloorPlan::random(dice, 7), dice)),
    ("walls-as-ifs", walls_as_ifs),
];

pub fn somewhere_in(plan: &FloorPlan, room: Cell, dice: &mut Dice) -> Point {
    let (middle, half) = plan.extent(room);
    middle + half.map(|half| half * dice.uniform(-0.9, 0.9))
}

fn whole(centers: usize, dice: &mut Dice) -> Scene {
    let plan = FloorPlan::random(dice, 6);
    let center = |_| somewhere_in(&plan, dice.pick(&plan.rooms()), dice);
    let centers: Vec<_> = (0..centers).map(center).collect();
    let patch = |(middle, half): (Point, Point)| [middle, half.x * Point::x(), half.y * Point::y()];
    let patches = plan.free_cells().map(|cell| patch(plan.extent(cell))).collect();
    let truth = Visibility::new(&plan.walls(), &plan.corners(), &centers).radius(patches);
    Scene { domain: Some(plan.shape()), ..Scene::new(plan.shape(), "1".into(), centers, truth) }
}

/// The region is a turned rectangle in a room, at least a thousandth of the maze across.
fn target(plan: &FloorPlan, center: Point, room: Cell, dice: &mut Dice) -> Scene {
    let (middle, half) = plan.extent(room);
    let size = dice.log_uniform(5e-4, 0.9 * half.min());
    let middle = middle + half.map(|half| (half - size) * dice.uniform(-0.95, 0.95));
    let region = Shape::turned_rectangle(dice, middle, size);
    let [a, b] = [0, 1].map(|k| region.sides()[k]).map(|[from, to]| (to - from) / 2.0);
    let walls = plan.walls();
    let truth = Visibility::new(&walls, &plan.corners(), &[center]).radius(vec![[middle, a, b]]);
    Scene { domain: Some(plan.shape()), ..Scene::new(region, "1".into(), vec![center], truth) }
}

/// The one of `rooms` that is reached last, and when.
fn remotest(plan: &FloorPlan, from: Point, rooms: Vec<Cell>) -> (f64, Cell) {
    let walls = plan.walls();
    let graph = Visibility::new(&walls, &plan.corners(), &[from]);
    let times = rooms.into_iter().map(|room| (graph.time(plan.extent(room).0), room));
    times.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

fn near_target(plan: &FloorPlan, dice: &mut Dice) -> Scene {
    let pair = dice.pick(&plan.pairs());
    target(plan, somewhere_in(plan, pair[0], dice), dice.pick(&pair), dice)
}

fn far_target(plan: &FloorPlan, dice: &mut Dice) -> Scene {
    let center = somewhere_in(plan, dice.pick(&plan.rooms()), dice);
    target(plan, center, remotest(plan, center, plan.rooms()).1, dice)
}

/// The target is next door, behind the wall with the longest way round of several tried.
fn detour(plan: &FloorPlan, dice: &mut Dice) -> Scene {
    let attempt = |_| {
        let home = dice.pick(&plan.rooms());
        let center = somewhere_in(plan, home, dice);
        let next_door = plan.pairs().into_iter().filter(|pair| pair[0] == home).map(|pair| pair[1]);
        (remotest(plan, center, next_door.collect()), center)
    };
    let ((_, room), center) = (0..6).map(attempt).max_by(|a, b| a.0.0.total_cmp(&b.0.0)).unwrap();
    target(plan, center, room, dice)
}

fn walls_as_ifs(dice: &mut Dice) -> Scene {
    let plan = FloorPlan::random(dice, 4);
    let scene = dice.pick(&[far_target, detour])(&plan, dice);
    let factor = |wall: &Wall| {
        let [(x, dx), (y, dy)] = wall.map(|[low, high]| ((low + high) / 2.0, (high - low) / 2.0));
        format!("if(abs(X - {x}) < {dx}, if(abs(Y - {y}) < {dy}, 0, 1), 1)")
    };
    let speed = plan.walls().iter().map(factor).collect::<Vec<_>>().join("*");
    Scene { speed, domain: Some(plan.hall()), ..scene }
}
