//! Flat layers of constant speed, with their refractions and head waves.

use super::Kinds;
use super::lanes::Layout;
use crate::dice::Dice;
use crate::grid::spaced;
use crate::scene::Scene;

pub const KINDS: Kinds = &[
    ("head-wave", |dice| two(Layout::beside(dice, [0.01, 0.3]), dice)),
    ("refraction", |dice| two(Layout::astride(dice), dice)),
    ("distant-region", |dice| two(Layout::distant(dice), dice)),
    ("several", |dice| several(Layout::any(dice), dice)),
    ("several-distant", |dice| several(Layout::distant(dice), dice)),
];

fn two(layout: Layout, dice: &mut Dice) -> Scene {
    let contrast = dice.log_uniform(1.01, 10.0);
    stack(layout.maybe_boxed(dice), &[0.0], &[1.0, contrast])
}

/// The speeds come in any order, so some layers are slow and some are hidden.
fn several(layout: Layout, dice: &mut Dice) -> Scene {
    let (mut interfaces, mut speeds) = (vec![], vec![dice.log_uniform(1.0, 3.0)]);
    let mut level = dice.uniform(-0.3, 0.0);
    for _ in 0..dice.whole(2, 5) {
        interfaces.push(level);
        speeds.push(dice.log_uniform(1.0, 10.0));
        level += dice.log_uniform(0.005, 0.2);
    }
    stack(layout.maybe_boxed(dice), &interfaces, &speeds)
}

/// Both lists run upward.
fn stack(layout: Layout, interfaces: &[f64], speeds: &[f64]) -> Scene {
    let top = speeds[interfaces.len()].to_string();
    let layers = interfaces.iter().zip(speeds).rev();
    let formula = layers.fold(top, |above, (y, speed)| format!("if(Y < {y}, {speed}, {above})"));
    let slowness = |y: f64| {
        let below = speeds[interfaces.partition_point(|&level| level < y)];
        1.0 / below.max(speeds[interfaces.partition_point(|&level| level <= y)])
    };
    let levels: Vec<_> = interfaces
        .windows(2)
        .flat_map(|ends| spaced([ends[0], ends[1]], 7))
        .chain([interfaces[0]])
        .collect();
    layout.scene(formula, slowness, interfaces.to_vec(), &levels)
}
