//! A region as the solver sees it: its parts and edges, and where a point lies against them.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::ops::Range;

use crate::plane::{Rect, Vec2, vec2};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::edge::Edge;
use super::slabs::Slabs;
use crate::frame::Frame;

pub(super) const MAX_VERTICES: usize = 200_000;
/// Up to this many edges, a plain scan beats the tree.
const FEW_EDGES: usize = 16;

/// An area, or else lines, or else points.
pub struct Shape {
    parts: Vec<Part>,
    lines: Vec<Vec<Vec2>>,
    points: Vec<Vec2>,
    spots: RTree<[f64; 2]>,
    edges: Vec<Edge>,
    /// The edges of each ring or line.
    chains: Vec<Range<usize>>,
    /// The sides of polygons. Circles are few, and are tested directly.
    segments: RTree<Indexed>,
    slabs: Slabs,
    bounds: Rect,
}

/// One connected piece of a region.
#[derive(Clone, Debug)]
pub struct Part {
    pub outline: Outline,
    /// Clockwise, without a repeated closing point.
    pub holes: Vec<Vec<Vec2>>,
}

#[derive(Clone, Debug)]
pub enum Outline {
    /// Anticlockwise, without a repeated closing point.
    Polygon(Vec<Vec2>),
    Circle {
        center: Vec2,
        radius: f64,
    },
}

struct Indexed {
    index: usize,
    edge: Edge,
}

fn envelope(rect: Rect) -> AABB<[f64; 2]> {
    AABB::from_corners(rect.min.into(), rect.max.into())
}

impl RTreeObject for Indexed {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        envelope(self.edge.bounds())
    }
}

impl PointDistance for Indexed {
    fn distance_2(&self, point: &[f64; 2]) -> f64 {
        let point = Vec2::from(*point);
        (self.edge.nearest(point) - point).norm_squared()
    }
}

impl Shape {
    pub(super) fn assembled(parts: Vec<Part>) -> Self {
        Self::new(parts, Vec::new(), Vec::new())
    }

    pub fn of_lines(lines: Vec<Vec<Vec2>>) -> Self {
        Self::new(Vec::new(), lines, Vec::new())
    }

    pub fn of_points(points: Vec<Vec2>) -> Self {
        Self::new(Vec::new(), Vec::new(), points)
    }

    /// A single point, which has no size of its own, with bounds that `reach` this far from it.
    pub fn of_point(point: Vec2, reach: f64) -> Self {
        Self { bounds: Rect::at(point).grown(reach), ..Self::of_points(vec![point]) }
    }

    fn new(parts: Vec<Part>, lines: Vec<Vec<Vec2>>, points: Vec<Vec2>) -> Self {
        let open = lines.iter().map(|line| {
            line.windows(2).map(|ends| Edge::Segment { from: ends[0], to: ends[1] }).collect()
        });
        let (mut edges, mut chains) = (Vec::<Edge>::new(), Vec::new());
        for chain in parts
            .iter()
            .flat_map(Part::rings)
            .chain(open)
            .filter(|chain: &Vec<Edge>| !chain.is_empty())
        {
            chains.push(edges.len()..edges.len() + chain.len());
            edges.extend(chain);
        }
        let bounds = edges
            .iter()
            .map(Edge::bounds)
            .reduce(Rect::union)
            .unwrap_or_else(|| box_with_area(&points));
        let segments =
            edges.iter().enumerate().filter(|(_, edge)| matches!(edge, Edge::Segment { .. }));
        let segments =
            RTree::bulk_load(segments.map(|(index, &edge)| Indexed { index, edge }).collect());
        let spots = RTree::bulk_load(points.iter().map(|&point| point.into()).collect());
        let slabs = Slabs::new(if parts.is_empty() { &[] } else { &edges }, bounds);
        Self { parts, lines, points, spots, edges, chains, segments, slabs, bounds }
    }

    /// The same shape in the solver's frame.
    pub fn in_frame(&self, frame: Frame) -> Self {
        let ring = |ring: &Vec<Vec2>| {
            let mut local: Vec<Vec2> = ring.iter().map(|&point| frame.to_local(point)).collect();
            local.dedup();
            local
        };
        let part = |part: &Part| Part {
            outline: match &part.outline {
                Outline::Polygon(vertices) => Outline::Polygon(ring(vertices)),
                &Outline::Circle { center, radius } => {
                    Outline::Circle { center: frame.to_local(center), radius: radius / frame.scale }
                }
            },
            holes: part.holes.iter().map(ring).collect(),
        };
        let points = self.points.iter().map(|&point| frame.to_local(point)).collect();
        Self::new(
            self.parts().iter().map(part).collect(),
            self.lines.iter().map(ring).collect(),
            points,
        )
    }

    /// Its image under a smooth `map`, with each side first cut into chords of at most `longest`.
    pub fn mapped(&self, map: impl Fn(Vec2) -> Vec2, longest: f64) -> Self {
        /// A circle then strays from its chords by a millionth of its radius.
        const CHORDS_PER_ARC: f64 = 560.0;
        let chords = |edge: Edge| {
            let least = if edge.curvature() == 0.0 { 1.0 } else { CHORDS_PER_ARC };
            let count = (edge.length() / longest).ceil().max(least);
            (0..count as usize).map(move |chord| edge.at(edge.length() * chord as f64 / count).0)
        };
        let part = |part: &Part| {
            let mut rings =
                part.rings().map(|ring| ring.into_iter().flat_map(chords).map(&map).collect());
            Part {
                outline: Outline::Polygon(rings.next().unwrap_or_default()),
                holes: rings.collect(),
            }
        };
        let points = self.points.iter().map(|&point| map(point)).collect();
        Self::new(self.parts.iter().map(part).collect(), Vec::new(), points)
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// Empty unless it is a finite set.
    pub fn points(&self) -> &[Vec2] {
        &self.points
    }

    pub fn is_finite(&self) -> bool {
        !self.points.is_empty()
    }

    /// The range of [`Shape::edges`] that each ring or line has.
    pub fn chains(&self) -> &[Range<usize>] {
        &self.chains
    }

    /// The whole boundary, ring after ring.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub fn bounds(&self) -> Rect {
        self.bounds
    }

    pub fn area(&self) -> f64 {
        self.parts().iter().map(Part::area).sum()
    }

    /// Its area, or the ground over which its points are spread.
    pub fn spread(&self) -> f64 {
        if self.is_finite() { self.bounds.size().product() } else { self.area() }
    }

    /// The index of the edge nearest to `point`.
    pub fn nearest_edge(&self, point: Vec2) -> Option<usize> {
        let is_round = |chain: &&Range<usize>| matches!(self.edges[chain.start], Edge::Arc { .. });
        let segment = self.segments.nearest_neighbor(point.into()).map(|found| found.index);
        let distance = |&index: &usize| (self.edges[index].nearest(point) - point).norm();
        let arcs = self.chains.iter().filter(is_round).cloned().flatten();
        arcs.chain(segment).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The indices of the straight edges whose boxes meet `window`.
    pub fn segments_near(&self, window: Rect) -> impl Iterator<Item = usize> + '_ {
        self.segments.locate_in_envelope_intersecting(envelope(window)).map(|found| found.index)
    }

    /// Whether `point` is inside. Within rounding of the boundary, either answer may come.
    pub fn contains(&self, point: Vec2) -> bool {
        if !self.bounds().contains(point) {
            return false;
        }
        let crosses = |&index: &usize| passes_east_of(&self.edges[index], point);
        let crossings = self.slabs.at(point.y).filter(crosses).count();
        let circles = self.parts().iter().filter(|part| part.circle_holds(point)).count();
        (crossings + circles) % 2 == 1
    }

    /// The index of the part that holds `point`.
    pub fn part_at(&self, point: Vec2) -> Option<usize> {
        self.parts().iter().position(|part| {
            let crossings =
                part.rings().flatten().filter(|edge| passes_east_of(edge, point)).count();
            (crossings + usize::from(part.circle_holds(point))) % 2 == 1
        })
    }

    /// The nearest point of the boundary. Lines and points are all boundary.
    pub fn nearest_boundary(&self, point: Vec2) -> Vec2 {
        if self.is_finite() {
            return self.spots.nearest_neighbor(point.into()).map_or(point, |&spot| spot.into());
        }
        let nearer =
            |a: &Vec2, b: &Vec2| (a - point).norm_squared().total_cmp(&(b - point).norm_squared());
        let on_segment = if self.edges().len() <= FEW_EDGES {
            let segments = self.edges().iter().filter(|edge| matches!(edge, Edge::Segment { .. }));
            segments.map(|edge| edge.nearest(point)).min_by(nearer)
        } else {
            self.segments.nearest_neighbor(point.into()).map(|found| found.edge.nearest(point))
        };
        let on_circles = self.parts().iter().filter_map(|part| match part.outline {
            Outline::Circle { center, radius } => Some(
                center + (point - center).try_normalize(0.0).unwrap_or(vec2(1.0, 0.0)) * radius,
            ),
            Outline::Polygon(_) => None,
        });
        on_circles.chain(on_segment).min_by(nearer).unwrap_or(point)
    }

    /// The nearest point of the region: `point` itself if it is inside.
    pub fn nearest(&self, point: Vec2) -> Vec2 {
        if self.contains(point) { point } else { self.nearest_boundary(point) }
    }

    /// Whether the straight line between two points stays within `slack` of it.
    pub fn holds_line(&self, ends @ [from, to]: [Vec2; 2], slack: f64) -> bool {
        let (run, mut shares) = (to - from, vec![0.0, 1.0]);
        for edge in self.segments_near(Rect::around(ends)).map(|index| self.edges()[index]) {
            let [start, end] = [edge.start(), edge.end()].map(|point| point - from);
            let (near, far) = (run.perp(&start), run.perp(&end));
            if near * far <= 0.0 && near != far {
                shares.push(start.lerp(&end, near / (near - far)).dot(&run) / run.norm_squared());
            }
        }
        for chain in self.chains() {
            if let Edge::Arc { center, radius, .. } = self.edges()[chain.start] {
                let nearest = (center - from).dot(&run) / run.norm_squared();
                let half = ((radius.powi(2) - (from + run * nearest - center).norm_squared())
                    / run.norm_squared())
                .sqrt();
                shares.extend([nearest - half, nearest + half]);
            }
        }
        shares.retain(|share| (0.0..=1.0).contains(share));
        shares.sort_by(f64::total_cmp);
        shares.array_windows().all(|[a, b]| self.distance(from + run * a.midpoint(*b)) <= slack)
    }

    pub fn distance(&self, point: Vec2) -> f64 {
        (self.nearest(point) - point).norm()
    }
}

impl Part {
    /// The edges of the outline, then of each hole.
    pub fn rings(&self) -> impl Iterator<Item = Vec<Edge>> + '_ {
        let outline = match self.outline {
            Outline::Polygon(ref vertices) => sides(vertices),
            Outline::Circle { center, radius } => (0..4)
                .map(|quarter| Edge::Arc { center, radius, start: f64::from(quarter) * FRAC_PI_2 })
                .collect(),
        };
        std::iter::once(outline).chain(self.holes.iter().map(|hole| sides(hole)))
    }

    pub fn area(&self) -> f64 {
        let outline = match &self.outline {
            Outline::Polygon(vertices) => signed_area(vertices),
            Outline::Circle { radius, .. } => TAU / 2.0 * radius * radius,
        };
        outline + self.holes.iter().map(|hole| signed_area(hole)).sum::<f64>()
    }

    fn circle_holds(&self, point: Vec2) -> bool {
        matches!(self.outline, Outline::Circle { center, radius } if (point - center).norm_squared() <= radius * radius)
    }
}

/// The box round `points`, widened if they lie in a row, or at one place.
fn box_with_area(points: &[Vec2]) -> Rect {
    const LEAST_SHAPE: f64 = 0.05;
    let tight = Rect::around(points.iter().copied());
    let length = Some(tight.size().max()).filter(|&length| length > 0.0);
    let length = length.unwrap_or((1e-3 * tight.middle().amax()).max(1.0));
    let missing = tight.size().map(|side| (LEAST_SHAPE * length - side).max(0.0) / 2.0);
    Rect { min: tight.min - missing, max: tight.max + missing }
}

pub(super) fn sides(ring: &[Vec2]) -> Vec<Edge> {
    ring.iter()
        .zip(ring.iter().cycle().skip(1))
        .map(|(&from, &to)| Edge::Segment { from, to })
        .collect()
}

pub(super) fn signed_area(ring: &[Vec2]) -> f64 {
    ring.windows(2).map(|pair| (pair[0] - ring[0]).perp(&(pair[1] - ring[0]))).sum::<f64>() / 2.0
}

/// Whether `edge` is a segment that crosses the half-line due east from `point`.
fn passes_east_of(edge: &Edge, point: Vec2) -> bool {
    let Edge::Segment { from, to } = *edge else { return false };
    (from.y > point.y) != (to.y > point.y)
        && ((to - from).perp(&(point - from)) > 0.0) == (to.y > from.y)
}

/// The rest follows from these.
impl std::fmt::Debug for Shape {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (&self.parts, &self.lines, &self.points).fmt(out)
    }
}
