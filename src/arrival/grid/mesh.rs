//! The nodes and faces over which a front marches: a lattice, patched with triangles.

use smallvec::SmallVec;

use super::features::Features;
use super::lines::Lines;
use super::node::{Node, alike};
use super::pace::{Lookout, Pace};
use super::patch::Patch;
use super::queue::CAPACITY;
use crate::error::SolveError;
use crate::geometry::{Rect, Vec2, vec2};
use crate::medium::passable;
use crate::region::Region;

/// A point this close to a face is on it.
pub(super) const TOUCHING: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Face {
    Cell(usize),
    Triangle(usize),
}

pub(super) type Faces = SmallVec<[Face; 2]>;

/// What stands at a node and in the cell that has its number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ground {
    /// Outside the domain, replaced by the patch, or past the rim.
    Absent,
    /// In the domain, but the speed is a wall there.
    Blocked,
    Open,
}

pub(super) struct Mesh<'a> {
    pub lines: Lines,
    pub patch: Patch,
    pub pace: Pace<'a>,
    pub cells: Vec<Ground>,
    /// Whether each node is a corner of a triangle.
    pub patched: Vec<bool>,
    /// The speed at time 0 at each node of the lattice.
    speeds: Vec<f64>,
    /// See [`Node::CALM`].
    calm: Vec<bool>,
    /// See [`Node::WALL`].
    walls: Vec<usize>,
    /// The same just inside each corner of each triangle.
    pub corner_speeds: Vec<[f64; 3]>,
    /// One for each triangle.
    pub lookouts: Vec<Lookout>,
    /// Whether a gridded speed has samples between the lines.
    pub skips_samples: bool,
    /// Whether shores, jumps or walls may cast shadows.
    pub has_corners: bool,
    /// A jump that moves is not traced, so it could be anywhere.
    jumps_may_move: bool,
}

impl<'a> Mesh<'a> {
    /// `horizon` is about the latest time that matters.
    pub fn new(
        lines: Lines,
        domain: Option<&Region>,
        features: &Features,
        pace: Pace<'a>,
        horizon: f64,
        skips_samples: bool,
    ) -> Result<Self, SolveError> {
        let (patch, replaced) = Patch::new(&lines, domain, features)?;
        if lines.nodes() + patch.points.len() > CAPACITY {
            return Err(SolveError::Invalid(
                "the shores and jumps are too intricate to mesh".into(),
            ));
        }
        let mut patched = vec![false; lines.nodes() + patch.points.len()];
        for &node in patch.triangles.iter().flatten() {
            patched[node as usize] = true;
        }
        let (cells, speeds) =
            (cells_in(&lines, domain, &replaced), pace.speeds(0.0, lines.points()));
        let jumps_may_move = matches!(pace, Pace::Changing(medium, _)
            if medium.survey([0.0, horizon], lines.window()).switches_in_space);
        let mut mesh = Self {
            lines,
            patch,
            pace,
            cells,
            patched,
            speeds,
            calm: Vec::new(),
            walls: Vec::new(),
            corner_speeds: Vec::new(),
            lookouts: Vec::new(),
            has_corners: domain.is_some() || !features.seams.is_empty() || jumps_may_move,
            jumps_may_move,
            skips_samples,
        };
        mesh.sample_triangles(!features.seams.is_empty(), horizon);
        mesh.block_cells(horizon);
        mesh.calm = mesh.calm_nodes();
        Ok(mesh)
    }

    fn sample_triangles(&mut self, has_seams: bool, horizon: f64) {
        let triangles = || (0..self.patch.triangles.len()).map(|index| self.triangle(index));
        let mut lookouts: Vec<Lookout> =
            triangles().map(|[a, b, c]| Lookout::plain((a + b + c) / 3.0)).collect();
        // The speeds this `share` of the way from each corner's place to the middle.
        let sample = |lookouts: &[Lookout], time: f64, share: f64| {
            let places = triangles().zip(lookouts).flat_map(|(corners, lookout)| {
                corners.map(|corner| lookout.place(corner).lerp(&lookout.middle, share))
            });
            self.pace.speeds(time, places)
        };
        for time in self.pace.sample_times(horizon).filter(|_| has_seams) {
            let [outer, inner, middle] =
                [0.0, 0.75, 1.0].map(|share| sample(&lookouts, time, share));
            for (corner, &middle) in middle.iter().enumerate() {
                // A linear speed changes four times as much over the whole way as over its last quarter.
                let smooth_change = 8.0 * (inner[corner] - middle).abs() + 0.01 * middle;
                lookouts[corner / 3].straddles |= passable(outer[corner]) != passable(middle)
                    || (outer[corner] - middle).abs() > smooth_change;
            }
        }
        self.corner_speeds = sample(&lookouts, 0.0, 0.0).as_chunks().0.to_vec();
        self.lookouts = lookouts;
    }

    /// Closes the cells at the brink of a wall that are walls themselves. A missing sample spoils
    /// its whole cell, but a zero does not, and a diagonal channel passes between two of those.
    fn block_cells(&mut self, horizon: f64) {
        if self.speeds.iter().all(|&speed| passable(speed)) {
            return;
        }
        for cell in 0..self.cells.len() {
            if self.cells[cell] != Ground::Open {
                continue;
            }
            let corners = self.lines.corners(cell).into_iter();
            let closed = corners.filter(|&node| !passable(self.speeds[node]));
            if !(1..4).contains(&closed.clone().count()) {
                continue;
            }
            self.has_corners = true;
            if self.pace.never_opens(self.lines.cell(cell).middle(), horizon) {
                self.cells[cell] = Ground::Blocked;
            } else {
                let for_good =
                    |&node: &usize| self.pace.never_opens(self.lines.point(node), horizon);
                self.walls.extend(closed.filter(for_good));
            }
        }
    }

    fn calm_nodes(&self) -> Vec<bool> {
        if self.jumps_may_move {
            return vec![false; self.lines.nodes()];
        }
        let even = |cell: usize| {
            let [a, b, c, d] = self.lines.corners(cell);
            let side = |from: usize, to: usize| alike(self.speeds[from], self.speeds[to]);
            side(a, b) & side(b, c) & side(c, d) & side(d, a)
        };
        let cells: Vec<bool> =
            (0..self.cells.len()).map(|cell| self.is_open(cell) && even(cell)).collect();
        let columns = self.lines.xs.len();
        let rows = cells.windows(2).zip(cells[columns..].windows(2));
        let inner = rows.map(|(below, above)| below[0] & below[1] & above[0] & above[1]);
        std::iter::repeat_n(false, columns + 1).chain(inner).collect()
    }

    /// The largest relative change of speed along a side of a cell, at the start. A wall counts as 1.
    pub fn steepest_contrast(&self) -> f64 {
        let speed = |node: usize| Some(self.speeds[node]).filter(|&speed| passable(speed));
        let contrast = |from: usize, to: usize| {
            let (a, b) = (speed(from).unwrap_or(0.0), speed(to).unwrap_or(0.0));
            (a - b).abs() / a.max(b)
        };
        let cells = (0..self.cells.len()).filter(|&cell| self.cells[cell] != Ground::Absent);
        let sides = cells
            .map(|cell| contrast(cell, cell + 1).max(contrast(cell, cell + self.lines.xs.len())));
        sides.fold(0.0, f64::max)
    }

    /// The nodes before any signal has come.
    pub fn blank_nodes(&self) -> Vec<Node> {
        let nodes = self.patched.iter().enumerate().map(|(index, &patched)| {
            let mut node = Node::unreached(self.speeds.get(index).copied().unwrap_or(1.0));
            node.mark(Node::CALM, self.calm.get(index) == Some(&true));
            node.mark(Node::PATCHED, patched);
            node
        });
        let mut nodes: Vec<Node> = nodes.collect();
        for &wall in &self.walls {
            nodes[wall].mark(Node::WALL, true);
        }
        nodes
    }

    pub fn nodes(&self) -> usize {
        self.patched.len()
    }

    #[inline]
    pub fn is_open(&self, cell: usize) -> bool {
        self.cells.get(cell) == Some(&Ground::Open)
    }

    #[inline]
    pub fn point(&self, node: usize) -> Vec2 {
        match node.checked_sub(self.lines.nodes()) {
            None => self.lines.point(node),
            Some(index) => self.patch.points[index],
        }
    }

    /// The nodes of a face, anticlockwise.
    pub fn corners(&self, face: Face) -> SmallVec<[usize; 4]> {
        match face {
            Face::Cell(cell) => self.lines.corners(cell).into(),
            Face::Triangle(index) => SmallVec::from_slice(&self.patch.corners(index)),
        }
    }

    #[inline]
    pub fn triangle(&self, index: usize) -> [Vec2; 3] {
        let [a, b, c] = self.patch.corners(index);
        [self.point(a), self.point(b), self.point(c)]
    }

    pub fn lookout(&self, face: Face) -> Lookout {
        match face {
            Face::Cell(cell) => Lookout::plain(self.lines.cell(cell).middle()),
            Face::Triangle(index) => self.lookouts[index],
        }
    }

    /// The longer side of a face's box.
    pub fn size(&self, face: Face) -> f64 {
        Rect::around(self.corners(face).iter().map(|&node| self.point(node))).size().max()
    }

    pub fn faces_around(&self, node: usize) -> impl Iterator<Item = Face> {
        let cells = (node < self.lines.nodes()).then(|| self.lines.cells_around(node));
        let cells = cells.into_iter().flatten().filter(|&cell| self.is_open(cell));
        let triangles = self.patched[node].then(|| self.patch.fan(node)).into_iter().flatten();
        cells.map(Face::Cell).chain(triangles.map(Face::Triangle))
    }

    /// The faces within `reach` of a point.
    pub fn faces_near(&self, point: Vec2, reach: f64) -> Faces {
        let area = Rect::at(point).grown(reach);
        let mut faces = Faces::new();
        let mut patched = false;
        for cell in self.lines.cells_meeting(area) {
            if self.is_open(cell) {
                faces.push(Face::Cell(cell));
            } else {
                patched = true;
            }
        }
        if patched {
            let touches = |&index: &usize| {
                let corners = self.triangle(index);
                (0..3).all(|corner| {
                    let side = corners[(corner + 1) % 3] - corners[corner];
                    side.perp(&(point - corners[corner])) >= -reach * side.norm()
                })
            };
            faces.extend(self.patch.near(area).filter(touches).map(Face::Triangle));
        }
        faces
    }

    /// How far the mesh may stray from a round shore or jump at this point, or from the brink
    /// of a wall whose samples it skips.
    pub fn slack(&self, point: Vec2) -> f64 {
        let cells = if self.skips_samples { 1.5 } else { 0.05 };
        cells * self.lines.spacing.within(Rect::at(point))
    }
}

/// Opens the cells that the patch leaves alone and that lie in the domain.
fn cells_in(lines: &Lines, domain: Option<&Region>, replaced: &[bool]) -> Vec<Ground> {
    let mut cells = vec![Ground::Absent; lines.nodes()];
    for (row, ys) in lines.ys.windows(2).enumerate() {
        // Every shore is patched, so a run of plain cells lies on one side of it.
        let mut inside = None;
        for (column, xs) in lines.xs.windows(2).enumerate() {
            let cell = row * lines.xs.len() + column;
            let middle = vec2(xs[0] + xs[1], ys[0] + ys[1]) / 2.0;
            if replaced[cell] {
                inside = None;
            } else if *inside
                .get_or_insert_with(|| domain.is_none_or(|domain| domain.contains(middle)))
            {
                cells[cell] = Ground::Open;
            }
        }
    }
    cells
}
