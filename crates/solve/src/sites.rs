//! The places at which free centers may stand, in the solver's frame.

use std::ops::Range;
use std::sync::Arc;

use geometry::plane::{Vec2, left_of};
use smallvec::SmallVec;

use crate::placement::Sites;
use arrival::EngineError;
use arrival::scene::{SHORE_ALLOWANCE, Scene};
use geometry::region::Shape;

#[derive(Clone)]
pub(crate) enum Allowed {
    Area(Arc<Shape>),
    Track(Track),
    /// Those of the given points at which a center can stand, and the numbers of the others.
    Points(Arc<Shape>, Vec<usize>),
}

/// Lines or rings, along which a center has one coordinate: the length from their start.
#[derive(Clone)]
pub(crate) struct Track {
    shape: Arc<Shape>,
    /// That coordinate where each edge starts, and at the very end. It runs on from chain to chain.
    starts: Vec<f64>,
}

/// A straight limit on a center's move.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub outward: Vec2,
    pub gap: f64,
}

impl Allowed {
    /// `None` if they may stand anywhere in the domain.
    pub fn new(sites: &Sites, scene: &Scene) -> Result<Option<Self>, EngineError> {
        let refuse = |reason: &str| Err(EngineError::Invalid(reason.into()));
        let shape = match sites {
            Sites::Domain => return Ok(None),
            Sites::Region => scene.region.clone(),
            Sites::Within(region) => Arc::new(region.0.in_frame(scene.frame)),
            Sites::Shore if scene.domain.is_none() && scene.region.is_finite() => {
                return refuse("a set of points in the plane has no shore to stand on");
            }
            Sites::Shore => {
                return Ok(Some(Self::Track(Track::new(
                    scene.domain.as_ref().unwrap_or(&scene.region).clone(),
                ))));
            }
            Sites::Along(lines) => {
                let lines = lines
                    .iter()
                    .map(|line| line.iter().map(|&point| Vec2::from(point)).collect::<Vec<_>>());
                let lines: Vec<Vec<Vec2>> = lines.collect();
                let is_sound = |line: &Vec<Vec2>| {
                    line.iter().flatten().all(|value| value.abs() < 1e100)
                        && line.iter().any(|&point| {
                            scene.frame.to_local(point) != scene.frame.to_local(line[0])
                        })
                };
                if lines.is_empty() || !lines.iter().all(is_sound) {
                    return refuse(
                        "each line of sites needs two or more different points, all finite",
                    );
                }
                let local = |line: Vec<Vec2>| {
                    let mut line: Vec<Vec2> =
                        line.into_iter().map(|point| scene.frame.to_local(point)).collect();
                    line.dedup();
                    line
                };
                return Ok(Some(Self::Track(Track::new(Arc::new(Shape::of_lines(
                    lines.into_iter().map(local).collect(),
                ))))));
            }
        };
        if !shape.is_finite() {
            return Ok(Some(Self::Area(shape)));
        }
        let (mut usable, mut others) = (Vec::new(), Vec::new());
        for (number, &point) in (1..).zip(shape.points()) {
            let inside = scene.nearest_in_domain(point);
            if (inside - point).norm() <= SHORE_ALLOWANCE && scene.check_centers(&[inside]).is_ok()
            {
                usable.push(inside);
            } else {
                others.push(number);
            }
        }
        if usable.is_empty() {
            return refuse("every site lies outside the domain, or in a wall");
        }
        Ok(Some(Self::Points(Shape::of_points(usable).into(), others)))
    }

    pub fn shape(&self) -> &Shape {
        match self {
            Self::Area(shape) | Self::Track(Track { shape, .. }) | Self::Points(shape, _) => shape,
        }
    }

    pub fn nearest(&self, point: Vec2) -> Vec2 {
        if let Self::Area(shape) = self {
            shape.nearest(point)
        } else {
            self.shape().nearest_boundary(point)
        }
    }

    /// The limits nearest to a center. On a track they are in its own coordinate, which is x.
    pub fn limits(&self, center: Vec2) -> SmallVec<[Limit; 3]> {
        match self {
            Self::Area(shape) => limits_in(shape, center),
            Self::Track(track) => {
                let (chain, along) = track.locate(center);
                let [first, last] = track.ends(&chain);
                let limits = [
                    Limit { outward: -Vec2::x(), gap: along - first },
                    Limit { outward: Vec2::x(), gap: last - along },
                ];
                limits.into_iter().filter(|_| !track.is_ring(&chain)).collect()
            }
            Self::Points(..) => SmallVec::new(),
        }
    }
}

/// Those of the nearest edge, and of its neighbours round corners that point outward.
fn limits_in(shape: &Shape, center: Vec2) -> SmallVec<[Limit; 3]> {
    let Some(index) = shape.nearest_edge(center) else { return SmallVec::new() };
    let (edges, chain) = (shape.edges(), chain_of(shape, index));
    let (edge, foot) = (edges[index], edges[index].nearest(center));
    let limit = |point: Vec2, outward: Vec2| Limit {
        outward,
        gap: (point - center).dot(&outward).max(0.0),
    };
    let outward = (foot - center)
        .try_normalize(1e-12)
        .unwrap_or_else(|| -left_of(edge.at(edge.project(foot)).1));
    let [before, after] = [chain.len() - 1, 1]
        .map(|step| edges[chain.start + (index - chain.start + step) % chain.len()]);
    let (incoming, outgoing) = (before.at(before.length()).1, after.at(0.0).1);
    let corners = [
        (incoming.perp(&edge.at(0.0).1), edge.start(), incoming),
        (edge.at(edge.length()).1.perp(&outgoing), edge.end(), outgoing),
    ];
    let sharp = corners
        .into_iter()
        .filter(|corner| corner.0 > 1e-9)
        .map(|(_, corner, tangent)| limit(corner, -left_of(tangent)));
    sharp.chain([limit(foot, outward)]).collect()
}

fn chain_of(shape: &Shape, edge: usize) -> Range<usize> {
    shape.chains()[shape.chains().partition_point(|chain| chain.end <= edge)].clone()
}

impl Track {
    fn new(shape: Arc<Shape>) -> Self {
        let ends = shape.edges().iter().scan(0.0, |along, edge| {
            *along += edge.length();
            Some(*along)
        });
        Self { starts: [0.0].into_iter().chain(ends).collect(), shape }
    }

    /// The direction in which the coordinate rises.
    pub fn tangent(&self, center: Vec2) -> Vec2 {
        let (chain, along) = self.locate(center);
        self.at(chain, along).1
    }

    /// Where `center` is after a move of this `length`.
    pub fn slide(&self, center: Vec2, length: f64) -> Vec2 {
        let (chain, along) = self.locate(center);
        let [first, last] = self.ends(&chain);
        let along = if self.is_ring(&chain) {
            first + (along + length - first).rem_euclid(last - first)
        } else {
            (along + length).clamp(first, last)
        };
        self.at(chain, along).0
    }

    /// The length of the shortest move between two places on one chain.
    pub fn between(&self, from: Vec2, to: Vec2) -> f64 {
        let ((chain, start), (_, end)) = (self.locate(from), self.locate(to));
        let [first, last] = self.ends(&chain);
        let turns =
            if self.is_ring(&chain) { ((end - start) / (last - first)).round() } else { 0.0 };
        end - start - turns * (last - first)
    }

    /// That move by its corners, with its ends. `None` if the places lie on two chains.
    pub fn route(&self, from: Vec2, to: Vec2) -> Option<Vec<Vec2>> {
        /// On an arc a chord spans at most this angle, and so stays within 1e-4 of its radius.
        const CHORD: f64 = 0.025;
        let ((chain, start), length) = (self.locate(from), self.between(from, to));
        let [first, last] = self.ends(&chain);
        let corners = chain.clone().flat_map(|index| {
            let edge = self.shape.edges()[index];
            let parts = (edge.length() * edge.curvature().abs() / CHORD).ceil().max(1.0);
            (0..parts as u32)
                .map(move |part| self.starts[index] + edge.length() * f64::from(part) / parts)
        });
        let ahead = corners.map(|along| (along - start) * length.signum());
        let ahead =
            ahead.map(|own| if self.is_ring(&chain) { own.rem_euclid(last - first) } else { own });
        let mut passed: Vec<f64> =
            ahead.filter(|own| (1e-12..length.abs() - 1e-12).contains(own)).collect();
        passed.sort_by(f64::total_cmp);
        let inner = passed.into_iter().map(|own| self.slide(from, own.copysign(length)));
        (self.locate(to).0 == chain).then(|| [from].into_iter().chain(inner).chain([to]).collect())
    }

    /// `count` places at even steps along all of it.
    pub fn spaced(&self, count: usize) -> impl Iterator<Item = Vec2> + '_ {
        let edges = self.shape.edges().len();
        (0..count).map(move |step| {
            self.at(0..edges, self.starts[edges] * (step as f64 + 0.5) / count as f64).0
        })
    }

    fn locate(&self, point: Vec2) -> (Range<usize>, f64) {
        let index = self.shape.nearest_edge(point).unwrap_or(0);
        let edge = self.shape.edges()[index];
        (
            chain_of(&self.shape, index),
            self.starts[index] + edge.project(point).clamp(0.0, edge.length()),
        )
    }

    fn at(&self, chain: Range<usize>, along: f64) -> (Vec2, Vec2) {
        let index = chain.start
            + self.starts[chain.start + 1..chain.end].partition_point(|&start| start <= along);
        self.shape.edges()[index].at(along - self.starts[index])
    }

    fn ends(&self, chain: &Range<usize>) -> [f64; 2] {
        [self.starts[chain.start], self.starts[chain.end]]
    }

    fn is_ring(&self, chain: &Range<usize>) -> bool {
        let edges = self.shape.edges();
        (edges[chain.start].start() - edges[chain.end - 1].end()).norm() < 1e-12
    }
}
