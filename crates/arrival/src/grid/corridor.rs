//! The cells through which a deciding path may run, where detail is worth resolving.
//!
//! This only steers the work. Detail outside the corridor is still bracketed.

use geometry::plane::Rect;

use super::lines::Lines;

#[derive(Clone)]
pub(super) struct Corridor {
    lines: Lines,
    cells: Vec<bool>,
}

impl Corridor {
    /// The cells of `lines` that meet one of `areas`, or the corridor that is `known`.
    pub fn new(lines: &Lines, areas: impl Iterator<Item = Rect>, known: Option<&Self>) -> Self {
        let earlier = known.into_iter().flat_map(|known| {
            let wanted = (0..known.cells.len()).filter(|&cell| known.cells[cell]);
            wanted
                .map(|cell| known.lines.cell(cell))
                .map(|cell| cell.grown(-1e-3 * cell.size().min()))
        });
        let mut cells = vec![false; lines.nodes()];
        for cell in areas.chain(earlier).flat_map(|area| lines.cells_meeting(area)) {
            cells[cell] = true;
        }
        Self { lines: lines.clone(), cells }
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
