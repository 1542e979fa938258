//! Triangles that replace the lattice's cells along shores, jumps and lenses.
//!
//! Shores and jumps are sides of triangles, so a wall blocks and a channel connects however thin.
//!
//! They form a constrained Delaunay triangulation, which the crate spade computes with exact predicates.

use geometry::plane::{Rect, Vec2};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use rustc_hash::FxHashMap;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::features::Features;
use super::lines::Lines;
use super::tuning::triangles::{CLEARANCE, MAX_ARC};
use crate::error::EngineError;
use geometry::region::{Edge, Shape};

type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// Slow ground between interfaces, which needs nodes inside: a side across it says nothing of its middle.
#[derive(Clone, Copy)]
pub(crate) struct Pockets<'a> {
    /// Whether a triangle with this middle and this inradius takes too long to cross.
    pub is_slow: &'a dyn Fn(Vec2, f64) -> bool,
    /// The most nodes to add. The error of a last point in such a triangle grows with its size.
    pub budget: usize,
}

impl Pockets<'_> {
    /// Halves the longest free side of each slow triangle, over and over.
    fn fill(self, mesh: &mut Cdt, is_replaced: impl Fn(Vec2) -> bool) {
        let most = mesh.num_vertices() + self.budget;
        loop {
            let (count, mut middles) = (mesh.num_vertices(), Vec::new());
            for triangle in mesh.inner_faces() {
                let (middle, sides) = (triangle.center(), triangle.adjacent_edges());
                let middle = Vec2::new(middle.x, middle.y);
                let perimeter: f64 = sides.iter().map(|side| side.length_2().sqrt()).sum();
                if is_replaced(middle) && (self.is_slow)(middle, 2.0 * triangle.area() / perimeter)
                {
                    let free = sides.into_iter().filter(|side| !side.is_constraint_edge());
                    let longest = free.max_by(|a, b| a.length_2().total_cmp(&b.length_2()));
                    middles.extend(longest.map(|side| (side.center(), side.from().fix())));
                }
            }
            for (middle, near) in middles.into_iter().filter(|_| count < most) {
                // A point that cannot be placed only leaves its triangle as it was.
                let _ = mesh.insert_with_hint(middle, near);
            }
            if mesh.num_vertices() == count {
                return;
            }
        }
    }
}

#[derive(Default)]
pub(crate) struct Triangles {
    /// The nodes that are not on the lattice. Their numbers follow the lattice's.
    pub points: Vec<Vec2>,
    /// Anticlockwise, and inside the domain.
    pub all: Vec<[u32; 3]>,
    /// Where those corners are.
    pub shapes: Vec<[Vec2; 3]>,
    /// The triangles about each node in turn, and where those of each node begin.
    at_nodes: Vec<u32>,
    starts: Vec<u32>,
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, u32>>,
}

impl Triangles {
    /// The triangles, and for each cell of the lattice whether they replace it.
    pub fn new(
        lines: &Lines,
        domain: Option<&Shape>,
        features: &Features,
        pockets: Option<Pockets>,
    ) -> Result<(Self, Vec<bool>), EngineError> {
        let mut sides = [&features.interfaces[..], &features.chords].concat();
        for edge in domain.iter().flat_map(|domain| domain.edges()) {
            cut_shore(lines, edge, &mut sides);
        }
        let dots = features.points.iter().map(|&point| [point; 2]);
        let (mut replaced, mut crowded) = (vec![false; lines.nodes()], vec![false; lines.nodes()]);
        clear_cells(lines, dots, &mut replaced, &mut crowded);
        if features.spares_nodes {
            crowded.fill(false);
        }
        clear_cells(lines, sides.iter().copied(), &mut replaced, &mut crowded);

        // Only triangles can carry bounds on the speed, and a box may hold many narrow cells.
        for cell in features.unresolved.iter().flat_map(|gap| lines.cells_meeting(gap.area)) {
            replaced[cell] = true;
        }

        let mut skeleton = Skeleton::default();
        let mut lattice_nodes = Vec::new();
        for cell in (0..lines.nodes()).filter(|&cell| replaced[cell]) {
            let corners = lines.corners(cell);
            for node in corners.into_iter().filter(|&node| !crowded[node]) {
                lattice_nodes.push((skeleton.vertex(lines.point(node)), node as u32));
            }
            for (side, neighbour) in neighbours(lines, cell).into_iter().enumerate() {
                if neighbour.is_some_and(|neighbour| !replaced[neighbour]) {
                    skeleton.side([side, (side + 1) % 4].map(|end| lines.point(corners[end])));
                }
            }
        }
        for &point in &features.points {
            skeleton.vertex(point);
        }
        for side in sides {
            skeleton.side(side);
        }

        let replaced_cell =
            |point: Vec2| lines.cells_meeting(Rect::at(point)).find(|&cell| replaced[cell]);
        let mut triangulation = skeleton.triangulate()?;
        if let Some(pockets) = pockets {
            pockets.fill(&mut triangulation, |point| replaced_cell(point).is_some());
        }

        let place = |vertex: usize| {
            let point = triangulation.vertex(FixedVertexHandle::from_index(vertex)).position();
            Vec2::new(point.x, point.y)
        };
        let kept = triangulation.inner_faces().filter_map(|triangle| {
            let [a, b, c] = triangle.vertices();
            let [a, b, c] = [a.index(), b.index(), c.index()];
            let middle = (place(a) + place(b) + place(c)) / 3.0;
            let cell = replaced_cell(middle)?;
            let is_inside = domain.is_none_or(|domain| domain.contains(middle));
            is_inside.then_some((cell as u32, [a as u32, b as u32, c as u32]))
        });
        // In the order of the cells, neighbours are near in memory too.
        let mut kept: Vec<(u32, [u32; 3])> = kept.collect();
        kept.sort_by_key(|triangle| triangle.0);

        let mut numbers = vec![None; triangulation.num_vertices()];
        for (vertex, node) in lattice_nodes {
            numbers[vertex] = Some(node);
        }
        let mut triangles = Self::default();
        triangles.shapes.reserve_exact(kept.len());
        for (_, vertices) in kept {
            let (mut nodes, mut shape) = ([0; 3], [Vec2::zeros(); 3]);
            for (corner, vertex) in vertices.into_iter().enumerate() {
                shape[corner] = place(vertex as usize);
                nodes[corner] = *numbers[vertex as usize].get_or_insert_with(|| {
                    triangles.points.push(shape[corner]);
                    (lines.nodes() + triangles.points.len() - 1) as u32
                });
            }
            triangles.all.push(nodes);
            triangles.shapes.push(shape);
        }
        drop(triangulation);
        triangles.index();
        Ok((triangles, replaced))
    }

    /// Prepares [`Triangles::around`] and [`Triangles::near`].
    fn index(&mut self) {
        let nodes = self.all.as_flattened();
        self.starts = vec![0; nodes.iter().max().map_or(0, |&last| last as usize + 2)];
        for &node in nodes {
            self.starts[node as usize] += 1;
        }
        for node in 1..self.starts.len() {
            self.starts[node] += self.starts[node - 1];
        }
        // Each entry is now the end of its node's list, and moves back as that fills.
        self.at_nodes = vec![0; nodes.len()];
        for (corner, &node) in nodes.iter().enumerate().rev() {
            self.starts[node as usize] -= 1;
            self.at_nodes[self.starts[node as usize] as usize] = (corner / 3) as u32;
        }
        let boxes = self.shapes.iter().zip(0..).map(|(&shape, number)| {
            let Rect { min, max } = Rect::around(shape);
            GeomWithData::new(Rectangle::from_corners(min.into(), max.into()), number)
        });
        self.tree = RTree::bulk_load(boxes.collect());
    }

    #[inline]
    pub fn corners(&self, triangle: usize) -> [usize; 3] {
        let [a, b, c] = self.all[triangle];
        [a as usize, b as usize, c as usize]
    }

    /// The triangles about a node.
    #[inline]
    pub fn around(&self, node: usize) -> impl Iterator<Item = usize> {
        let own =
            self.starts.get(node..node + 2).map_or(0..0, |own| own[0] as usize..own[1] as usize);
        self.at_nodes[own].iter().map(|&triangle| triangle as usize)
    }

    /// The triangles whose boxes meet `area`.
    pub fn near(&self, area: Rect) -> impl Iterator<Item = usize> {
        let area = rstar::AABB::from_corners(area.min.into(), area.max.into());
        self.tree.locate_in_envelope_intersecting(area).map(|found| found.data as usize)
    }
}

/// Adds the part of a shore that is in the window, in straight pieces of about a cell.
fn cut_shore(lines: &Lines, edge: &Edge, sides: &mut Vec<[Vec2; 2]>) {
    // A vertex shared by two edges must have the same bits in both. Arcs only come close.
    let place = |along: f64| match (edge, along) {
        (Edge::Arc { .. }, _) => edge.at(along).0.map(|value| (value * 1e12).round() / 1e12),
        (_, 0.0) => edge.start(),
        _ if along == edge.length() => edge.end(),
        _ => edge.at(along).0,
    };
    let mut pending = vec![[0.0, edge.length()]];
    while let Some([from, to]) = pending.pop() {
        let ends = [place(from), place(to)];
        let bounds = Rect::around(ends);
        if !bounds.meets(lines.window()) {
            continue;
        }
        if to - from > 1.2 * lines.spacing.within(bounds)
            || (to - from) * edge.curvature() > MAX_ARC
        {
            pending.extend([[from, (from + to) / 2.0], [(from + to) / 2.0, to]]);
        } else {
            sides.push(ends);
        }
    }
}

/// Marks the cells that the sides come near, and the nodes that they come too near.
fn clear_cells(
    lines: &Lines,
    sides: impl Iterator<Item = [Vec2; 2]>,
    replaced: &mut [bool],
    crowded: &mut [bool],
) {
    let window = lines.window();
    for [from, to] in sides {
        let bounds = Rect::around([from, to]);
        let sizes = lines.cells_meeting(bounds).map(|cell| lines.cell(cell).size().min());
        let clearance = CLEARANCE * sizes.fold(lines.spacing.within(bounds), f64::min);
        let distance = |point: Vec2| {
            let share = (point - from).dot(&(to - from)) / (to - from).norm_squared();
            (from.lerp(&to, if share > 0.0 { share.min(1.0) } else { 0.0 }) - point).norm()
        };
        for cell in lines.cells_meeting(bounds.grown(clearance)) {
            replaced[cell] = true;
            let point = lines.point(cell);
            let inner = point.x > window.min.x && point.y > window.min.y;
            crowded[cell] |= inner && distance(point) < 0.99 * clearance;
        }
    }
}

/// The cells below, right of, above and left of a cell.
fn neighbours(lines: &Lines, cell: usize) -> [Option<usize>; 4] {
    let (columns, rows) = (lines.xs.len(), lines.ys.len());
    let (column, row) = (cell % columns, cell / columns);
    [
        (row > 0).then(|| cell - columns),
        (column + 2 < columns).then_some(cell + 1),
        (row + 2 < rows).then_some(cell + columns),
        (column > 0).then(|| cell - 1),
    ]
}

/// Distinct vertices, and the sides that the triangulation must keep.
#[derive(Default)]
struct Skeleton {
    vertices: Vec<Point2<f64>>,
    numbers: FxHashMap<[u64; 2], usize>,
    sides: Vec<[usize; 2]>,
}

impl Skeleton {
    fn vertex(&mut self, point: Vec2) -> usize {
        // Adding zero gives −0 the bits of 0.
        let point = spade::mitigate_underflow(Point2::new(point.x + 0.0, point.y + 0.0));
        *self.numbers.entry([point.x.to_bits(), point.y.to_bits()]).or_insert_with(|| {
            self.vertices.push(point);
            self.vertices.len() - 1
        })
    }

    fn side(&mut self, ends: [Vec2; 2]) {
        let ends = ends.map(|end| self.vertex(end));
        if ends[0] != ends[1] {
            self.sides.push(ends);
        }
    }

    fn triangulate(self) -> Result<Cdt, EngineError> {
        let mut mesh = Cdt::bulk_load_cdt(self.vertices, Vec::new()).map_err(|error| {
            EngineError::Numerical(format!("the domain cannot be meshed: {error}"))
        })?;
        for ends in self.sides {
            let [from, to] = ends.map(FixedVertexHandle::from_index);
            mesh.add_constraint_and_split(from, to, |point| point);
        }
        Ok(mesh)
    }
}
