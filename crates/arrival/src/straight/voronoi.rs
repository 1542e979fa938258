//! The vertices of a Voronoi diagram clipped to a region: all the places that can be farthest
//! from the centers. Their "times" are distances.
//!
//! That is Toussaint's solution of the largest empty circle (Int. J. Comput. Inf. Sci. 12, 1983). It
//! holds for any region, and is exact but for rounding.

use geometry::plane::{Vec2, left_of, vec2};
use smallvec::SmallVec;
use spade::handles::VertexHandle;
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

use crate::{Arrival, Mobility, Witness, tie_weights};
use geometry::region::{Edge, Shape};

struct Center {
    point: Vec2,
    index: usize,
}

impl HasPosition for Center {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        // The exact predicates refuse coordinates so small that their products underflow.
        spade::mitigate_underflow(Point2::new(self.point.x, self.point.y))
    }
}

type Cell<'a> = VertexHandle<'a, Center>;

fn neighbours(cell: Cell<'_>) -> impl Iterator<Item = Cell<'_>> {
    cell.out_edges().map(|edge| edge.to())
}

/// The cell that holds `point`, by walking from `start`.
fn cell_at(mut cell: Cell<'_>, point: Vec2) -> Cell<'_> {
    let distance = |cell: &Cell| (cell.data().point - point).norm_squared();
    while let Some(nearer) = neighbours(cell).find(|other| distance(other) < distance(&cell)) {
        cell = nearer;
    }
    cell
}

fn witness(point: Vec2, mobility: Mobility, cells: &[Cell]) -> Witness {
    let mut time = f64::INFINITY;
    let mut arrivals: SmallVec<[Arrival; 3]> = SmallVec::new();
    for cell in cells {
        let offset = point - cell.data().point;
        let distance = offset.norm();
        let heading = if distance > 0.0 { offset / distance } else { Vec2::zeros() };
        time = time.min(distance);
        arrivals.push(Arrival {
            center: cell.data().index,
            weight: 1.0,
            center_gradient: -heading,
            point_gradient: heading,
        });
    }
    let gradients: SmallVec<[Vec2; 3]> =
        arrivals.iter().map(|arrival| arrival.point_gradient).collect();
    for (arrival, weight) in arrivals.iter_mut().zip(tie_weights(mobility, &gradients)) {
        arrival.weight = weight;
    }
    Witness { point, time, mobility, arrivals }
}

/// The vertices of the clipped diagram. Empty only if a center is not finite or absurdly far.
pub(super) fn vertices(region: &Shape, centers: &[Vec2]) -> Vec<Witness> {
    let sites = centers.iter().enumerate().map(|(index, &point)| Center { point, index }).collect();
    let Ok(diagram) = DelaunayTriangulation::<Center>::bulk_load(sites) else { return Vec::new() };
    let Some(mut cell) = diagram.vertices().next() else { return Vec::new() };
    let mut found = Vec::with_capacity(2 * centers.len() + 2 * region.edges().len().min(100));
    for face in diagram.inner_faces() {
        let cells = face.vertices();
        let point = circumcenter(cells.map(|cell| cell.data().point));
        if region.bounds().contains(point) && region.contains(point) {
            found.push(witness(point, Mobility::Inner, &cells));
        }
    }
    let mut edges = region.edges();
    while let Some(edge) = edges.first() {
        cell = cell_at(cell, edge.start());
        let (run, corner) = short_run(edges, cell);
        found.push(witness(corner, Mobility::Fixed, &[cell]));
        if run == 0 {
            cell = walk(edge, cell, &mut found);
        }
        edges = &edges[run.max(1)..];
    }
    found
}

/// How many of the first `edges` lie close together inside `cell`, and the farthest of their corners.
/// On a detailed shore, that one stands for them all.
fn short_run(edges: &[Edge], cell: Cell) -> (usize, Vec2) {
    /// A run spans at most this angle, seen from its center.
    const SPAN: f64 = 0.03;
    let (anchor, own) = (edges[0].start(), cell.data().point);
    let to_bisector = |other: Cell| {
        let toward = other.data().point - own;
        (own + toward / 2.0 - anchor).dot(&toward) / toward.norm()
    };
    let room = neighbours(cell).map(to_bisector).fold(SPAN * (anchor - own).norm(), f64::min);
    let is_near = |point: &Vec2| (point - anchor).norm_squared() < room * room;
    let corners = edges.iter().map_while(|edge| match edge {
        Edge::Segment { from, to } if is_near(from) && is_near(to) => Some(*from),
        _ => None,
    });
    corners.fold((0, anchor), |(count, farthest), corner| {
        let is_farther = (corner - own).norm_squared() > (farthest - own).norm_squared();
        (count + 1, if is_farther { corner } else { farthest })
    })
}

/// Measured from the corner opposite the longest side, so that two close centers cost no digits.
fn circumcenter(mut corners: [Vec2; 3]) -> Vec2 {
    let opposite = |k: usize| (corners[(k + 1) % 3] - corners[(k + 2) % 3]).norm_squared();
    let widest = (0..3).max_by(|&a, &b| opposite(a).total_cmp(&opposite(b))).unwrap_or(0);
    corners.swap(0, widest);
    let (b, c) = (corners[1] - corners[0], corners[2] - corners[0]);
    corners[0] + left_of(b * c.norm_squared() - c * b.norm_squared()) / (2.0 * b.perp(&c))
}

/// Follows `edge` from cell to cell, noting each change, and returns the last cell.
fn walk<'a>(edge: &Edge, mut cell: Cell<'a>, found: &mut Vec<Witness>) -> Cell<'a> {
    /// A line meets each cell once and an arc a few times; more is rounding, going in circles.
    const MAX_CHANGES: usize = 100_000;
    let (length, (start, direction)) = (edge.length(), edge.at(0.0));
    let mut along = 0.0;
    for _ in 0..MAX_CHANGES {
        let own = cell.data().point;
        let exit = |other: Cell<'a>| {
            let toward = other.data().point - own;
            let middle = own + toward / 2.0;
            let at = match *edge {
                Edge::Segment { .. } => (toward.dot(&direction) > 0.0)
                    .then(|| (middle - start).dot(&toward) / toward.dot(&direction)),
                Edge::Arc { center, radius, .. } => arc_entry(middle - center, toward, radius)
                    .map(|offset| edge.project(center + offset))
                    .filter(|&at| at > along - 1e-9 * radius),
            };
            at.map(|at| (at.max(along), other))
        };
        let next = neighbours(cell)
            .filter_map(exit)
            .filter(|exit| exit.0 <= length)
            .min_by(|a, b| a.0.total_cmp(&b.0));
        if let Edge::Arc { center, .. } = *edge {
            let farthest = edge.project(center + (center - own));
            if own != center && (along..=next.map_or(length, |next| next.0)).contains(&farthest) {
                let (point, tangent) = edge.at(farthest);
                found.push(witness(point, Mobility::Edge(tangent), &[cell]));
            }
        }
        let Some((at, other)) = next else { break };
        let (point, tangent) = edge.at(at);
        found.push(witness(point, Mobility::Edge(tangent), &[cell, other]));
        (along, cell) = (at, other);
    }
    cell
}

/// Where a circle about the origin, run anticlockwise, crosses the line through `middle` in the
/// direction of its normal `toward`.
fn arc_entry(middle: Vec2, toward: Vec2, radius: f64) -> Option<Vec2> {
    let normal = toward.normalize();
    let height = middle.dot(&normal);
    // Grazing crossings are left out: rounding could not tell their entry from their exit.
    let half_chord = ((radius - height) * (radius + height)).sqrt();
    (half_chord > 1e-8 * radius).then(|| normal * height + vec2(normal.y, -normal.x) * half_chord)
}
