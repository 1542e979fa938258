//! The tiles that the fastest paths to some targets can cross.
//!
//! A path is no sooner at a node than the fast march, and needs no less from there than a march back from the
//! targets. Where those two add up to more than the slow march took, it cannot pass.

use super::fronts::Fronts;
use super::march::{Goal, March, spots};
use super::mesh::CellId;
use super::pace::Bias;
use super::targets::Targets;
use super::tile::TILE_CELLS;

/// For rounding.
const LEEWAY: f32 = 1.0005;

/// The slots of those tiles. The slow fronts are dropped early, to make room.
pub(super) fn corridor(fast: &Fronts, slow: Fronts, targets: &Targets) -> Vec<u32> {
    let mesh = fast.mesh;
    let latest = targets.cells().map(|cell| slow.covered(cell)).fold(0.0, f32::max);
    if latest.is_infinite() || 4 * targets.count > mesh.cells() {
        return (0..mesh.slots()).collect();
    }
    let deadlines: Vec<(CellId, Vec<f32>)> =
        targets.cells().map(|cell| (cell, deadlines(&slow, cell))).collect();
    drop(slow);
    let mut is_used = vec![false; mesh.slots() as usize];
    let seeded = fast.marches.iter().flat_map(|march| march.seeds.keys().copied());
    for cell in seeded.chain(targets.cells()) {
        is_used[(cell / TILE_CELLS) as usize] = true;
    }
    for forward in &fast.marches {
        let mut backward = March::new(mesh, forward.class, Bias::Backward, LEEWAY * latest);
        for (cell, deadlines) in &deadlines {
            for (node, deadline) in deadlines.iter().enumerate() {
                backward.enter(*cell, node, latest - deadline);
            }
        }
        backward.run(Goal::Admitted(&mut |cell, node, time| {
            let is_in_time = time + forward.entry(cell, node).min(forward.end) <= LEEWAY * latest;
            is_used[(cell / TILE_CELLS) as usize] |= is_in_time;
            is_in_time
        }));
    }
    (0..mesh.slots()).filter(|&slot| is_used[slot as usize]).collect()
}

/// For each node of a cell, the time after which no fastest path enters beside it.
fn deadlines(slow: &Fronts, cell: CellId) -> Vec<f32> {
    let (mesh, covered) = (slow.mesh, slow.covered(cell));
    let (shore, half) = (mesh.tile(cell).shore(cell), mesh.rim.widest / 2.0);
    let of_class = |march: &March, node: usize| {
        let mut crossing =
            march.crossing(cell).filter(|_| shore.is_none() && mesh.spell.is_infinite())?;
        Some(crossing.covering(march.entry(cell, node), [0.0; 2], [[-half; 2], [half; 2]]))
    };
    let deadline = |node| {
        slow.marches.iter().filter_map(|march| of_class(march, node)).fold(covered, f32::min)
    };
    (0..spots(mesh, shore).count()).map(deadline).collect()
}
