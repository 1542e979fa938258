//! Checks that rings are simple and nest properly, naming the place where they do not.

use crate::numbers::{place, short};
use crate::plane::{Vec2, left_of, vec2};
use robust::{Coord, orient2d};

use super::edge::Edge;
use super::shape::{MAX_VERTICES, Outline, Shape, sides, signed_area};

/// Squares of coordinates and sizes must neither overflow nor vanish.
const MAX_COORDINATE: f64 = 1e100;
/// A shape this small beside its own coordinates has too few digits left to describe it.
const MIN_RELATIVE_SIZE: f64 = 1e-12;

/// Why a shape is not a valid region.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct RegionError(String);

impl RegionError {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

fn in_range(value: f64) -> bool {
    value.abs() <= MAX_COORDINATE
}

pub(super) fn check_circle(center: [f64; 2], radius: f64) -> Result<(), RegionError> {
    if !center.into_iter().all(in_range) {
        return Err(RegionError(format!(
            "the center {} is not finite, or beyond {MAX_COORDINATE:e}",
            place(center)
        )));
    }
    if !(radius > 0.0 && in_range(radius)) {
        return Err(RegionError(format!(
            "the radius must be positive and below {MAX_COORDINATE:e}, not {}",
            short(radius)
        )));
    }
    Ok(())
}

/// The ring anticlockwise, without repeated points or points that lie straight between neighbours.
pub(super) fn clean_ring(vertices: &[[f64; 2]], name: &str) -> Result<Vec<Vec2>, RegionError> {
    if let Some(index) = vertices.iter().position(|vertex| !vertex.iter().copied().all(in_range)) {
        let vertex = place(vertices[index]);
        return Err(RegionError(format!(
            "vertex {} of {name}, {vertex}, is not finite, or beyond {MAX_COORDINATE:e}",
            index + 1
        )));
    }
    let mut ring: Vec<Vec2> = vertices.iter().map(|&vertex| vertex.into()).collect();
    ring.dedup();
    if ring.len() > 1 && ring.first() == ring.last() {
        ring.pop();
    }
    let count = ring.len();
    if count < 3 {
        return Err(RegionError(format!(
            "{name} needs at least 3 different vertices, and has {count}"
        )));
    }
    if ring.iter().all(|&vertex| turn(ring[0], ring[1], vertex) == 0.0) {
        return Err(RegionError(format!("{name} has no area: its vertices lie on one line")));
    }
    let mut corners = Vec::with_capacity(count);
    for (index, &vertex) in ring.iter().enumerate() {
        let (before, after) = (ring[(index + count - 1) % count], ring[(index + 1) % count]);
        if turn(before, vertex, after) != 0.0 {
            corners.push(vertex);
        } else if (vertex - before).dot(&(after - vertex)) < 0.0 {
            return Err(RegionError(format!(
                "{name} doubles back on itself at {}",
                place(vertex.into())
            )));
        }
    }
    if signed_area(&corners) < 0.0 {
        corners.reverse();
    }
    Ok(corners)
}

/// A point strictly inside a simple ring.
pub(super) fn point_inside(ring: &[Vec2]) -> Vec2 {
    let mut heights: Vec<f64> = ring.iter().map(|vertex| vertex.y).collect();
    heights.sort_by(f64::total_cmp);
    let gap = heights.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    let y = gap.map_or(0.0, |gap| gap[0].midpoint(gap[1]));
    let crossing = |edge: &Edge| {
        let (from, to) = (edge.start(), edge.end());
        ((from.y > y) != (to.y > y))
            .then(|| from.x + (y - from.y) / (to.y - from.y) * (to.x - from.x))
    };
    let mut crossings: Vec<f64> = sides(ring).iter().filter_map(crossing).collect();
    crossings.sort_by(f64::total_cmp);
    crossings.first_chunk().map_or(ring[0], |[west, east]| vec2(west.midpoint(*east), y))
}

/// Which ring an edge belongs to. Ring 0 of a part is its outline.
#[derive(Clone, Copy, PartialEq)]
struct RingId {
    part: usize,
    ring: usize,
}

impl RingId {
    fn name(self, region: &Shape) -> String {
        let ring =
            if self.ring == 0 { "the outline".into() } else { format!("hole {}", self.ring) };
        if region.parts().len() == 1 { ring } else { format!("{ring} of part {}", self.part + 1) }
    }
}

pub(super) fn check(region: &Shape) -> Result<(), RegionError> {
    if region.edges().len() > MAX_VERTICES {
        return Err(RegionError(format!(
            "the shape has {} vertices; the limit is {MAX_VERTICES}",
            region.edges().len()
        )));
    }
    let bounds = region.bounds();
    if bounds.size().min()
        <= (MIN_RELATIVE_SIZE * bounds.middle().amax().max(bounds.size().max()))
            .max(1.0 / MAX_COORDINATE)
    {
        return Err(RegionError::new(
            "the shape is too small or thin for its coordinates to describe it",
        ));
    }
    let mut owners = Vec::with_capacity(region.edges().len());
    for (part, shape) in region.parts().iter().enumerate() {
        for (ring, edges) in shape.rings().enumerate() {
            owners.extend(std::iter::repeat_n(RingId { part, ring }, edges.len()));
        }
    }
    let touches = check_crossings(region, &owners)?;
    check_circles(region, &owners)?;
    check_nesting(region, &owners, &touches)
}

/// Refuses crossings, and returns the points at which an edge touches another ring.
fn check_crossings(region: &Shape, owners: &[RingId]) -> Result<Vec<(usize, Vec2)>, RegionError> {
    let edges = region.edges();
    let same_ring = |a: usize, b: Option<usize>| b.and_then(|b| owners.get(b)) == Some(&owners[a]);
    let mut touches = Vec::new();
    for (first, edge) in
        edges.iter().enumerate().filter(|(_, edge)| matches!(edge, Edge::Segment { .. }))
    {
        for second in region.segments_near(edge.bounds()).filter(|&second| second > first) {
            let one_ring = owners[first] == owners[second];
            let closes_ring =
                !same_ring(first, first.checked_sub(1)) && !same_ring(second, Some(second + 1));
            if one_ring && (second == first + 1 || closes_ring) {
                continue;
            }
            let Some((meeting, point)) = meeting(edge, &edges[second]) else { continue };
            let (name, other, at) =
                (owners[second].name(region), owners[first].name(region), place(point.into()));
            let message = match (meeting, one_ring) {
                (Meeting::Touch, false) => {
                    touches.extend([(first, point), (second, point)]);
                    continue;
                }
                (Meeting::Cross, true) => format!("{name} crosses itself at {at}"),
                (_, true) => format!("{name} crosses or touches itself at {at}"),
                (Meeting::Cross, false) => format!("{name} crosses {other} at {at}"),
                (Meeting::Overlap, false) => {
                    format!("{name} runs along {other} at {at}; draw the two as one ring")
                }
            };
            return Err(RegionError(message));
        }
    }
    Ok(touches)
}

/// No edge of another ring may pass through a circle.
fn check_circles(region: &Shape, owners: &[RingId]) -> Result<(), RegionError> {
    for (part, shape) in region.parts().iter().enumerate() {
        let Outline::Circle { center, radius } = shape.outline else { continue };
        let circle = RingId { part, ring: 0 };
        for (edge, owner) in
            region.edges().iter().zip(owners).filter(|(_, owner)| **owner != circle)
        {
            let farthest = (edge.start() - center).norm().max((edge.end() - center).norm());
            let nearest = (edge.nearest(center) - center).norm();
            if nearest < radius * (1.0 - MIN_RELATIVE_SIZE)
                && farthest > radius * (1.0 + MIN_RELATIVE_SIZE)
            {
                let (name, other) = (owner.name(region), circle.name(region));
                return Err(RegionError(format!(
                    "{name} crosses {other} near {}",
                    place(edge.start().into())
                )));
            }
        }
    }
    Ok(())
}

/// Rings that do not cross nest properly when the region lies just left of each, on both sides of
/// every point where it touches another.
fn check_nesting(
    region: &Shape,
    owners: &[RingId],
    touches: &[(usize, Vec2)],
) -> Result<(), RegionError> {
    let edges = region.edges();
    let ring_starts =
        (0..edges.len()).filter(|&index| index == 0 || owners[index] != owners[index - 1]);
    // An odd fraction, so that the probe misses the points at which users make rings touch.
    let beside_starts = ring_starts.map(|index| (index, 0.382 * edges[index].length()));
    let beside_touches = touches.iter().flat_map(|&(index, point)| {
        let along = edges[index].project(point);
        [-1e-3, 1e-3].map(|fraction| (index, along + fraction * edges[index].length()))
    });
    let rounding = 8.0 * f64::EPSILON * region.bounds().min.amax().max(region.bounds().max.amax());
    for (index, along) in beside_starts.chain(beside_touches) {
        let edge = &edges[index];
        let (point, tangent) = edge.at(along);
        let inward = left_of(tangent) * (1e-10 * edge.length()).max(rounding);
        if along > 0.0 && along < edge.length() && !region.contains(point + inward) {
            let fault = if owners[index].ring == 0 {
                "overlaps another part or a hole"
            } else {
                "overlaps another hole or leaves the shape"
            };
            return Err(RegionError(format!(
                "{} {fault} near {}",
                owners[index].name(region),
                place(edge.start().into())
            )));
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
enum Meeting {
    Cross,
    Touch,
    Overlap,
}

fn meeting(first: &Edge, second: &Edge) -> Option<(Meeting, Vec2)> {
    let (a, b, c, d) = (first.start(), first.end(), second.start(), second.end());
    let turns = [turn(c, d, a), turn(c, d, b), turn(a, b, c), turn(a, b, d)];
    let opposite = |one: f64, other: f64| (one < 0.0 && other > 0.0) || (one > 0.0 && other < 0.0);
    if opposite(turns[0], turns[1]) && opposite(turns[2], turns[3]) {
        return Some((Meeting::Cross, a + (b - a) * (turns[0] / (turns[0] - turns[1]))));
    }
    let ends = [(a, second), (b, second), (c, first), (d, first)];
    let mut shared = ends
        .iter()
        .zip(turns)
        .filter(|((end, other), turn)| *turn == 0.0 && other.bounds().contains(*end))
        .map(|((end, _), _)| *end);
    let point = shared.next()?;
    Some((
        if shared.any(|other| other != point) { Meeting::Overlap } else { Meeting::Touch },
        point,
    ))
}

/// Positive if `a`, `b`, `c` turn left. The sign is exact.
fn turn(a: Vec2, b: Vec2, c: Vec2) -> f64 {
    let coord = |point: Vec2| Coord { x: point.x, y: point.y };
    orient2d(coord(a), coord(b), coord(c))
}
