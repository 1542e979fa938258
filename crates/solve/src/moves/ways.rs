//! The shortest ways on which a sensor may move: within the domain and its sites.

use arrival::medium::Medium;
use arrival::scene::{SHORE_ALLOWANCE, Scene};
use geometry::plane::{Rect, Vec2};
use geometry::region::Shape;

use crate::fleet::Fleet;
use crate::objective::Link;
use crate::problem::Problem;
use crate::sites::Allowed;

pub(super) struct Ways<'a> {
    pub scene: &'a Scene,
    pub fleet: &'a Fleet,
    /// A way keeps within all of these.
    areas: Vec<&'a Shape>,
    /// Their corners that jut inward, each between its neighbours. Shortest ways turn only there.
    corners: Vec<[Vec2; 3]>,
    map_scale: Option<Medium>,
}

pub(super) fn length(route: &[Vec2]) -> f64 {
    route.array_windows().map(|[from, to]| (to - from).norm()).sum()
}

impl<'a> Ways<'a> {
    pub fn new(problem: &Problem, scene: &'a Scene, fleet: &'a Fleet) -> Self {
        let sites =
            if let Some(Allowed::Area(shape)) = &fleet.sites { Some(&**shape) } else { None };
        let areas: Vec<&Shape> = scene.domain.as_deref().into_iter().chain(sites).collect();
        let mut corners = Vec::new();
        for ring in areas.iter().flat_map(|area| area.parts()).flat_map(|part| part.rings()) {
            let pairs = ring.iter().zip(ring.iter().cycle().skip(1));
            let all = pairs.map(|(edge, next)| [edge.start(), edge.end(), next.end()]);
            corners.extend(
                all.filter(|[before, own, after]| (own - before).perp(&(after - own)) < 0.0),
            );
        }
        let map_scale =
            problem.map_scale.as_ref().map(|scale| Medium::new(scale, scene.frame, 1.0).0);
        Self { scene, fleet, areas, corners, map_scale }
    }

    /// A true `distance`, as it is in the frame between two places.
    pub fn in_frame(&self, distance: f64, [from, to]: [Vec2; 2]) -> f64 {
        let scale = self.map_scale.as_ref().map(|scale| scale.speed(0.0, from.lerp(&to, 0.5)));
        distance * scale.unwrap_or(1.0 / self.scene.frame.scale)
    }

    /// Whether a sensor may go straight, give or take what rounding does to a place on a shore.
    pub fn is_clear(&self, ends: [Vec2; 2]) -> bool {
        self.areas.iter().all(|area| area.holds_line(ends, SHORE_ALLOWANCE))
    }

    /// By its corners, with its ends.
    pub fn route(&self, from: Vec2, to: Vec2) -> Option<Vec<Vec2>> {
        if let Some(Allowed::Track(track)) = &self.fleet.sites {
            return track
                .route(from, to)
                .filter(|route| route.array_windows().all(|&ends| self.is_clear(ends)));
        } else if self.is_clear([from, to]) {
            return Some(vec![from, to]);
        }
        let (mut longest, all) =
            (1.5 * (to - from).norm(), Rect::around(self.corners.iter().map(|own| own[1])));
        loop {
            let is_last = longest > 2.0 * all.including(from).including(to).size().norm();
            let found = self.detour(from, to, if is_last { f64::INFINITY } else { longest });
            if found.is_some() || is_last {
                return found;
            }
            longest *= 3.0;
        }
    }

    /// The shortest way round corners, if it is no longer than `longest`: A* on their graph of visibility.
    fn detour(&self, from: Vec2, to: Vec2, longest: f64) -> Option<Vec<Vec2>> {
        let near = self
            .corners
            .iter()
            .filter(|own| (own[1] - from).norm() + (own[1] - to).norm() <= longest);
        let nodes: Vec<[Vec2; 3]> = [[from; 3], [to; 3]].into_iter().chain(near.copied()).collect();
        let (mut lengths, mut before) = (vec![f64::INFINITY; nodes.len()], vec![0; nodes.len()]);
        let mut open: Vec<usize> = (0..nodes.len()).collect();
        lengths[0] = 0.0;
        loop {
            let hope = |node: usize| lengths[node] + (nodes[node][1] - to).norm();
            let nearest =
                (0..open.len()).min_by(|&a, &b| hope(open[a]).total_cmp(&hope(open[b])))?;
            let node = Some(open.swap_remove(nearest))
                .filter(|&node| lengths[node].is_finite() && hope(node) <= longest)?;
            if node == 1 {
                let back =
                    std::iter::successors(Some(1), |&node| (node != 0).then(|| before[node]));
                return Some(
                    Vec::from_iter(back.map(|node| nodes[node][1])).into_iter().rev().collect(),
                );
            }
            for &next in &open {
                let ends = [node, next].map(|own| nodes[own][1]);
                let (leg, length) = (ends[1] - ends[0], lengths[node] + (ends[1] - ends[0]).norm());
                let grazes = |[before, own, after]: [Vec2; 3]| {
                    leg.perp(&(before - own)) * leg.perp(&(after - own)) >= -1e-24
                };
                if length < lengths[next]
                    && grazes(nodes[node])
                    && grazes(nodes[next])
                    && self.is_clear(ends)
                {
                    (lengths[next], before[next]) = (length, node);
                }
            }
        }
    }

    /// For two `centers` that stand at `ends`, and may be a true `distance` apart.
    pub fn link(&self, centers: [usize; 2], ends @ [from, to]: [Vec2; 2], distance: f64) -> Link {
        let limit = self.in_frame(distance, ends);
        match &self.fleet.sites {
            Some(Allowed::Track(track)) => Link::along(centers, track.between(from, to), limit),
            _ => Link::by(centers, &self.route(from, to).unwrap_or(ends.into()), limit),
        }
    }

    /// How far a sensor gets from one place toward another, if it may go a true `distance`. `None` is all the way.
    pub fn stop(&self, ends @ [from, to]: [Vec2; 2], distance: f64) -> Option<Vec2> {
        let (Some(route), mut left) = (self.route(from, to), self.in_frame(distance, ends)) else {
            return Some(from);
        };
        if let Some(Allowed::Track(track)) = &self.fleet.sites {
            let ahead = track.between(from, to);
            return (ahead.abs() > left).then(|| track.slide(from, left.copysign(ahead)));
        }
        route.array_windows().find_map(|[from, to]| {
            let length = (to - from).norm();
            left -= length;
            (left < 0.0).then(|| to.lerp(from, -left / length))
        })
    }
}
