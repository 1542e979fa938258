//! The region as a mesh sees it: the nodes inside, and boundary nodes along the boundary.

use geometry::plane::{Vec2, vec2};

use super::features::UnresolvedBox;
use super::islands;
use super::marches::Marches;
use super::mesh::{CellState, Faces, Mesh, TOUCHING};
use super::tuning::region_nodes::{BOUNDARY_NODE_ARC, CLOSEST_BOUNDARY_NODES};
use geometry::region::{Edge, Shape};

/// A point of the boundary at which the arrival is sampled.
pub(super) struct BoundaryNode {
    pub edge: Edge,
    /// From here to the next boundary node, measured along `edge`.
    pub stretch: [f64; 2],
    pub point: Vec2,
    pub faces: Faces,
}

pub(super) struct RegionNodes {
    /// The boundary nodes of each ring, in order.
    pub rings: Vec<Vec<BoundaryNode>>,
    /// Whether each node lies in the region.
    pub inside: Vec<bool>,
    /// Whether each node must be settled: it lies in the region or beside a boundary node or a point of it.
    pub needed: Vec<bool>,
    /// See [`islands::standing`].
    pub islands: Vec<Vec2>,
}

impl RegionNodes {
    pub fn new(mesh: &Mesh, region: &Shape, unresolved: &[UnresolvedBox], horizon: f64) -> Self {
        let rings: Vec<Vec<BoundaryNode>> = region
            .parts()
            .iter()
            .flat_map(|part| part.rings())
            .map(|ring| ring.iter().flat_map(|edge| boundary_nodes(mesh, *edge)).collect())
            .collect();
        let inside = nodes_inside(mesh, region);
        let mut needed = inside.clone();
        let at_points = region.points().iter().flat_map(|&point| mesh.faces_for(point));
        for face in rings.iter().flatten().flat_map(|node| &node.faces).copied().chain(at_points) {
            for node in mesh.corners(face) {
                needed[node] = true;
            }
        }
        Self {
            rings,
            inside,
            needed,
            islands: islands::standing(mesh, region, unresolved, horizon),
        }
    }

    /// The node of the region that is reached last, or one that never is.
    pub fn last_node(&self, march: &Marches) -> Option<usize> {
        let inside = (0..self.inside.len()).filter(|&node| self.inside[node]);
        inside.max_by(|&a, &b| march.time(a).total_cmp(&march.time(b)))
    }
}

fn boundary_nodes(mesh: &Mesh, edge: Edge) -> Vec<BoundaryNode> {
    let (length, spacing) = (edge.length(), mesh.lines.spacing.least);
    let widest = spacing.min(BOUNDARY_NODE_ARC / edge.curvature());
    let (mut nodes, mut along) = (Vec::new(), 0.0);
    while along < length {
        let point = edge.at(along).0;
        let faces = mesh.faces_for(point);
        let sizes = faces.iter().map(|&face| mesh.size(face));
        let step = sizes.fold(widest, f64::min).max(CLOSEST_BOUNDARY_NODES * widest);
        let next = if along + 1.1 * step < length { along + step } else { length };
        nodes.push(BoundaryNode { edge, stretch: [along, next], point, faces });
        along = next;
    }
    nodes
}

fn nodes_inside(mesh: &Mesh, region: &Shape) -> Vec<bool> {
    let lines = &mesh.lines;
    let mut inside = Vec::with_capacity(mesh.nodes());
    let bounds = region.bounds().grown(TOUCHING);
    for &y in &lines.ys {
        // The answer holds as far along the row as the boundary is away.
        let (mut holds_until, mut answer) = (f64::NEG_INFINITY, false);
        for &x in &lines.xs {
            let (node, point) = (inside.len(), vec2(x, y));
            let in_domain =
                |cell| mesh.cells.get(cell).is_some_and(|&cell| cell != CellState::Absent);
            let counts = bounds.contains(point)
                && (mesh.triangulated[node] || lines.cells_around(node).into_iter().any(in_domain));
            if counts && x >= holds_until {
                let distance = (region.nearest_boundary(point) - point).norm();
                (holds_until, answer) =
                    (x + distance, distance > TOUCHING && region.contains(point));
                holds_until -= TOUCHING;
            }
            inside.push(counts && answer);
        }
    }
    inside.extend(mesh.triangles.points.iter().map(|&point| region.distance(point) <= TOUCHING));
    for &node in &mesh.in_specks {
        inside[node] = false;
    }
    inside
}
