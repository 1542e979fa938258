//! The nodes and faces over which a front marches: a lattice, in places replaced by triangles.

mod sampling;

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use geometry::plane::{Rect, Vec2, vec2};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::features::Features;
use super::lines::Lines;
use super::mesh_speed::{MeshSpeed, Sampling};
use super::node::Node;
use super::triangles::{Pockets, Triangles};
use crate::error::EngineError;
use crate::medium::{Flow, passable};
use crate::queue::CAPACITY;
use geometry::region::Shape;

/// A point this close to a face is on it.
pub(crate) const TOUCHING: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Face {
    Cell(usize),
    Triangle(usize),
}

pub(crate) type Faces = SmallVec<[Face; 2]>;

/// What stands at a node and in the cell that has its number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CellState {
    /// Outside the domain, replaced by triangles, or past the rim.
    Absent,
    /// In the domain, but the speed is a wall there.
    Blocked,
    Open,
}

pub(crate) struct Mesh<'a> {
    pub lines: Lines,
    pub triangles: Triangles,
    pub field: MeshSpeed<'a>,
    pub domain: Option<&'a Shape>,
    pub cells: Vec<CellState>,
    /// Whether each node is a corner of a triangle.
    pub triangulated: Vec<bool>,
    /// The speed at time 0 at each node of the lattice.
    pub speeds: Vec<f64>,
    /// See [`Node::CALM`].
    pub calm: Vec<bool>,
    /// See [`Node::WALL`].
    walls: Vec<usize>,
    /// The speed at time 0 just inside each corner of each triangle.
    corner_speeds: Vec<[f64; 3]>,
    /// If the metric needs them: the flow at time 0 at each node, and the current just inside each corner of each triangle.
    pub flows: Vec<Flow>,
    pub corner_drifts: Vec<[Vec2; 3]>,
    /// The least and the greatest speed on each unresolved triangle.
    speed_bounds: FxHashMap<usize, [f64; 2]>,
    /// The nodes that the slow march may wall in, at a corner or a point too small to matter.
    pub in_specks: FxHashSet<usize>,
    /// Whether paths may leave the window and come back in time.
    pub has_open_rim: bool,
    /// One for each triangle.
    pub samplings: Vec<Sampling>,
    /// Whether a gridded speed has samples between the lines.
    pub skips_samples: bool,
    /// Whether there are shores, jumps, walls or lanes, at which paths turn sharply.
    pub has_corners: bool,
}

impl<'a> Mesh<'a> {
    /// `horizon` is about the latest time that matters.
    pub fn new(
        lines: Lines,
        domain: Option<&'a Shape>,
        features: &Features,
        field: MeshSpeed<'a>,
        horizon: f64,
        pockets: Option<Pockets>,
    ) -> Result<Self, EngineError> {
        let (triangles, replaced) = Triangles::new(&lines, domain, features, pockets)?;
        if lines.nodes() + triangles.points.len() > CAPACITY {
            return Err(EngineError::Numerical(
                "the shores and jumps are too intricate to mesh".into(),
            ));
        }
        let mut triangulated = vec![false; lines.nodes() + triangles.points.len()];
        for &node in triangles.all.iter().flatten() {
            triangulated[node as usize] = true;
        }
        let (cells, speeds) =
            (cells_in(&lines, domain, &replaced), field.speeds(0.0, lines.points()));
        let mut mesh = Self {
            lines,
            triangles,
            field,
            domain,
            cells,
            triangulated,
            speeds,
            calm: Vec::new(),
            walls: Vec::new(),
            corner_speeds: Vec::new(),
            flows: Vec::new(),
            corner_drifts: Vec::new(),
            samplings: Vec::new(),
            has_corners: domain.is_some()
                || !(features.interfaces.is_empty() && features.chords.is_empty()),
            speed_bounds: FxHashMap::default(),
            in_specks: FxHashSet::default(),
            has_open_rim: false,
            skips_samples: false,
        };
        mesh.sample(features, horizon);
        Ok(mesh)
    }

    /// The largest relative change of speed along a side of a cell, at the start. A wall counts as 1.
    pub fn steepest_contrast(&self) -> f64 {
        let speed = |node: usize| Some(self.speeds[node]).filter(|&speed| passable(speed));
        let contrast = |from: usize, to: usize| {
            let (a, b) = (speed(from).unwrap_or(0.0), speed(to).unwrap_or(0.0));
            let drifts = self.flows.get(from).zip(self.flows.get(to));
            ((a - b).abs() + drifts.map_or(0.0, |(from, to)| (from.drift - to.drift).norm()))
                / a.max(b)
        };
        let cells = (0..self.cells.len()).filter(|&cell| self.cells[cell] != CellState::Absent);
        let sides = cells
            .map(|cell| contrast(cell, cell + 1).max(contrast(cell, cell + self.lines.xs.len())));
        sides.fold(0.0, f64::max)
    }

    /// The nodes before any signal has come.
    pub fn blank_nodes(&self) -> Vec<Node> {
        let nodes = self.triangulated.iter().enumerate().map(|(index, &triangulated)| {
            let mut node = Node::unreached(self.speeds.get(index).copied().unwrap_or(1.0));
            node.mark(Node::CALM, self.calm.get(index) == Some(&true));
            node.mark(Node::TRIANGULATED, triangulated);
            node
        });
        let mut nodes: Vec<Node> = nodes.collect();
        for &wall in &self.walls {
            nodes[wall].mark(Node::WALL, true);
        }
        for node in self.open_rim() {
            nodes[node].mark(Node::RIM, true);
        }
        nodes
    }

    /// The nodes from which a path may go on beyond the window.
    pub fn open_rim(&self) -> impl Iterator<Item = usize> {
        let (columns, count) = (self.lines.xs.len(), self.lines.nodes());
        let rows = (0..count).step_by(columns).flat_map(move |first| [first, first + columns - 1]);
        let rim = (0..columns).chain(count - columns..count).chain(rows);
        rim.filter(|&node| {
            self.has_open_rim
                && self.faces_around(node).next().is_some()
                && !self.field.never_opens(self.point(node))
        })
    }

    /// The box about the faces of a node.
    #[inline]
    pub fn neighbourhood(&self, node: usize) -> Rect {
        let (xs, ys, mut area) = (&self.lines.xs, &self.lines.ys, Rect::EMPTY);
        if node < self.lines.nodes() {
            let (column, row) = (node % xs.len(), node / xs.len());
            area.min = vec2(xs[column.saturating_sub(1)], ys[row.saturating_sub(1)]);
            area.max = vec2(xs[(column + 1).min(xs.len() - 1)], ys[(row + 1).min(ys.len() - 1)]);
        }
        if !self.triangulated[node] {
            return area;
        }
        let triangles = self.triangles.around(node);
        triangles.flat_map(|index| self.triangle(index)).fold(area, Rect::including)
    }

    pub fn nodes(&self) -> usize {
        self.triangulated.len()
    }

    #[inline]
    pub fn is_open(&self, cell: usize) -> bool {
        self.cells.get(cell) == Some(&CellState::Open)
    }

    #[inline]
    pub fn point(&self, node: usize) -> Vec2 {
        match node.checked_sub(self.lines.nodes()) {
            None => self.lines.point(node),
            Some(index) => self.triangles.points[index],
        }
    }

    /// The nodes of a face, anticlockwise.
    pub fn corners(&self, face: Face) -> SmallVec<[usize; 4]> {
        match face {
            Face::Cell(cell) => self.lines.corners(cell).into(),
            Face::Triangle(index) => SmallVec::from_slice(&self.triangles.corners(index)),
        }
    }

    #[inline]
    pub fn triangle(&self, index: usize) -> [Vec2; 3] {
        self.triangles.shapes[index]
    }

    pub fn sampling(&self, face: Face) -> Sampling {
        match face {
            Face::Cell(cell) => Sampling::plain(self.lines.cell(cell).middle()),
            Face::Triangle(index) => self.samplings[index],
        }
    }

    pub fn bounds(&self, face: Face) -> Rect {
        Rect::around(self.corners(face).iter().map(|&node| self.point(node)))
    }

    /// The longer side of a face's box.
    pub fn size(&self, face: Face) -> f64 {
        self.bounds(face).size().max()
    }

    pub fn faces_around(&self, node: usize) -> impl Iterator<Item = Face> {
        let cells = (node < self.lines.nodes()).then(|| self.lines.cells_around(node));
        let cells = cells.into_iter().flatten().filter(|&cell| self.is_open(cell));
        let triangles =
            self.triangulated[node].then(|| self.triangles.around(node)).into_iter().flatten();
        cells.map(Face::Cell).chain(triangles.map(Face::Triangle))
    }

    /// Whether a node is a corner of a shore or wall that juts into the water, as that lies at the start.
    pub fn juts(&self, node: usize) -> bool {
        /// A gentler turn casts no shadow to speak of.
        const LEAST_TURN: f64 = 0.05;
        let angle = |face: Face| match face {
            Face::Cell(_) => FRAC_PI_2,
            Face::Triangle(index) if !self.corner_speeds[index].into_iter().all(passable) => 0.0,
            Face::Triangle(index) => {
                let own = self
                    .triangles
                    .corners(index)
                    .iter()
                    .position(|&other| other == node)
                    .unwrap_or(0);
                let [here, next, last] =
                    [0, 1, 2].map(|step| self.triangle(index)[(own + step) % 3]);
                (next - here).angle(&(last - here))
            }
        };
        (PI + LEAST_TURN..TAU - 1e-6).contains(&self.faces_around(node).map(angle).sum())
    }

    /// The faces within `reach` of a point.
    pub fn faces_near(&self, point: Vec2, reach: f64) -> Faces {
        let area = Rect::at(point).grown(reach);
        let mut faces = Faces::new();
        let mut triangulated = false;
        for cell in self.lines.cells_meeting(area) {
            if self.is_open(cell) {
                faces.push(Face::Cell(cell));
            } else {
                triangulated = true;
            }
        }
        if triangulated {
            let touches = |&index: &usize| {
                let corners = self.triangle(index);
                (0..3).all(|corner| {
                    let side = corners[(corner + 1) % 3] - corners[corner];
                    side.perp(&(point - corners[corner])) >= -reach * side.norm()
                })
            };
            faces.extend(self.triangles.near(area).filter(touches).map(Face::Triangle));
        }
        faces
    }

    /// The faces by way of which a signal may get to a point of the region. At a shore it comes
    /// across a side that has both ends in the water, which may belong to the next face.
    pub fn faces_for(&self, point: Vec2) -> Faces {
        let faces = self.faces_near(point, TOUCHING);
        let is_ashore = |&face: &Face| match face {
            Face::Cell(cell) => {
                self.lines.corners(cell).iter().any(|&node| !passable(self.speeds[node]))
            }
            Face::Triangle(index) => !self.corner_speeds[index].into_iter().all(passable),
        };
        if faces.is_empty() || (self.field.law.has_shores() && faces.iter().any(is_ashore)) {
            self.faces_near(point, self.slack(point))
        } else {
            faces
        }
    }

    /// How far the mesh may stray from a round shore or jump at this point, or from the brink
    /// of a wall that runs between its nodes.
    pub fn slack(&self, point: Vec2) -> f64 {
        let cells = if self.skips_samples || self.field.law.has_shores() { 1.5 } else { 0.05 };
        cells * self.lines.spacing.within(Rect::at(point))
    }
}

/// Opens the cells that no triangles replace and that lie in the domain.
fn cells_in(lines: &Lines, domain: Option<&Shape>, replaced: &[bool]) -> Vec<CellState> {
    let mut cells = vec![CellState::Absent; lines.nodes()];
    for (row, ys) in lines.ys.windows(2).enumerate() {
        // Every shore is triangulated, so a run of plain cells lies on one side of it.
        let mut inside = None;
        for (column, xs) in lines.xs.windows(2).enumerate() {
            let cell = row * lines.xs.len() + column;
            let middle = vec2(xs[0] + xs[1], ys[0] + ys[1]) / 2.0;
            if replaced[cell] {
                inside = None;
            } else if *inside
                .get_or_insert_with(|| domain.is_none_or(|domain| domain.contains(middle)))
            {
                cells[cell] = CellState::Open;
            }
        }
    }
    cells
}
