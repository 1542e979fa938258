//! The cells through which a deciding path may run, where detail is worth resolving.
//!
//! This only steers the work. Detail outside the corridor is still bracketed.

use super::lines::Lines;
use super::march::March;
use super::pace::Bias;
use crate::geometry::{Rect, Vec2};

/// A path may decide if it is within this fraction of the fastest.
const SLACK: f64 = 0.04;

#[derive(Clone)]
pub(super) struct Corridor {
    lines: Lines,
    cells: Vec<bool>,
}

impl Corridor {
    /// The cells of `region` and of `known`, and those by way of which the signal of `march` gets to
    /// one of `goals` about as soon as it can.
    pub fn new(march: &March, region: Rect, goals: &[Vec2], known: Option<&Self>) -> Self {
        let (mesh, lines) = (march.mesh, march.mesh.lines.clone());
        let mut cells = vec![false; lines.nodes()];
        let mut add = |area: Rect| lines.cells_meeting(area).for_each(|cell| cells[cell] = true);
        add(region);
        for known in known.iter() {
            let wanted = (0..known.cells.len()).filter(|&cell| known.cells[cell]);
            wanted
                .map(|cell| known.lines.cell(cell))
                .for_each(|cell| add(cell.grown(-1e-3 * cell.size().min())));
        }
        for &goal in goals {
            let time = march.probe(goal).map_or(f64::MAX, |probe| (1.0 + SLACK) * probe.front.time);
            // In a steady medium, the time to the goal is the time from it.
            let mut back = March::start(mesh, &[goal], Bias::Fast).ok();
            back = back.filter(|_| mesh.pace.timeline.is_none());
            back.iter_mut().for_each(|back| back.run([], time));
            for node in 0..mesh.nodes() {
                if march.time(node) + back.as_ref().map_or(0.0, |back| back.time(node)) <= time {
                    add(Rect::at(mesh.point(node)));
                }
            }
        }
        Self { lines, cells }
    }

    /// Whether it is noticeably larger than an earlier corridor.
    pub fn exceeds(&self, earlier: &Self) -> bool {
        let count = |corridor: &Self| corridor.cells.iter().filter(|&&wanted| wanted).count();
        count(self) > count(earlier) + count(earlier) / 50
    }

    pub fn meets(&self, area: Rect) -> bool {
        self.lines.cells_meeting(area).any(|cell| self.cells[cell])
    }
}
