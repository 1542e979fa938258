//! The peaks of the first arrival inside the region, where three fronts tie or two meet head on.

use geometry::plane::Vec2;
use nalgebra::{Matrix3, Vector3};
use smallvec::SmallVec;

use super::marches::Marches;
use super::mesh::{Face, TOUCHING};
use super::peak::{Peak, same_front};
use super::region_nodes::RegionNodes;
use super::step::Front;
use super::tuning::inner_peaks::{HEAD_ON, LATE_RIDGE, MAX_FRONTS, MAX_STEPS, MAX_STRIDE, SETTLED};
use crate::Mobility;
use geometry::region::Shape;

/// A search for the inner peaks that are later than `cutoff`.
pub(super) struct InnerPeaks<'a> {
    pub march: &'a Marches<'a>,
    pub region: &'a Shape,
    pub cutoff: f64,
    /// The time of the last node in the region.
    pub latest: f64,
}

impl InnerPeaks<'_> {
    pub fn find(&self, region_nodes: &RegionNodes) -> Vec<Peak> {
        let (march, mesh) = (self.march, self.march.mesh);
        let late = (0..mesh.nodes())
            .filter(|&node| region_nodes.needed[node] && march.time(node) >= self.cutoff);
        // Each face where fronts meet has a corner that saw them.
        let mut faces: Vec<Face> = late
            .filter(|&node| !march.is_calm(node))
            .flat_map(|node| mesh.faces_around(node))
            .collect();
        faces.sort_unstable();
        faces.dedup();
        let (mut peaks, mut found) = (Vec::new(), rstar::RTree::<[f64; 2]>::new());
        for face in faces {
            let Some(peak) = self.may_peak(face).then(|| self.climb(face)).flatten() else {
                continue;
            };
            let (point, reach) = (peak.witness.point.into(), 0.01 * mesh.size(face));
            if found.locate_within_distance(point, reach * reach).next().is_none() {
                found.insert(point);
                peaks.push(peak);
            }
        }
        peaks
    }

    /// Whether three zones meet on a face, or rays enter it from all sides.
    fn may_peak(&self, face: Face) -> bool {
        let corners = self.march.mesh.corners(face).into_iter();
        let reached = corners.filter(|&node| self.march.time(node).is_finite());
        let rays: SmallVec<[(u16, Vec2); 4]> = reached.map(|node| self.march.ray(node)).collect();
        let is_new = |index: &usize| rays[..*index].iter().all(|ray| ray.0 != rays[*index].0);
        let leads = |first: Vec2| {
            rays.iter().all(|(_, other)| first.perp(other) >= 0.0 && first.dot(other) > -0.99)
        };
        (0..rays.len()).filter(is_new).count() > 2 || !rays.iter().any(|ray| leads(ray.1))
    }

    /// Walks from a face to the nearby point where three fronts tie.
    fn climb(&self, face: Face) -> Option<Peak> {
        let mesh = self.march.mesh;
        let (mut point, size) = (mesh.sampling(face).middle, mesh.size(face));
        let mut fronts = self.fronts_about(point, face);
        // At uniform speed no front is hollow.
        let is_hollow = mesh.field.medium.varies_in_space();
        let mut best = is_hollow.then(|| self.ridge(&fronts, point, size)).flatten();
        for _ in 0..MAX_STEPS {
            let Some(tie) = Tie::among(&fronts, point) else { break };
            let stride = tie.step.norm();
            if stride > MAX_STRIDE * size {
                break;
            }
            point += tie.step;
            let faces = mesh.faces_near(point, TOUCHING);
            let probe = self.march.probe_on(point, &faces).filter(|_| self.region.contains(point));
            let Some(top) = probe.map(|probe| probe.front) else { break };
            let slack = SETTLED * size / top.speed;
            if !tie.is_peak()
                || best.as_ref().is_none_or(|best| top.time > best.witness.time - slack)
            {
                best = Some(Peak::new(&top, Mobility::Inner, &tie.fronts));
            }
            if (tie.time - top.time).abs() < slack {
                break;
            }
            // In a slow pocket the fronts are hollow and lie below their tangent planes. Each
            // probe then cuts the model down toward the peak.
            if top.time < tie.time && fronts.len() < 2 * MAX_FRONTS {
                fronts.push(top);
            } else if stride < SETTLED * size {
                break;
            }
        }
        best.filter(|peak| peak.witness.time >= self.cutoff)
    }

    /// The ridge near `middle` where two fronts meet head on. It is a peak if they are hollow.
    fn ridge(&self, fronts: &[Front], middle: Vec2, size: f64) -> Option<Peak> {
        let &a = fronts.first()?;
        let &b = fronts.iter().find(|b| a.heading.dot(&b.heading) < HEAD_ON)?;
        let [near_a, near_b] = [a, b].map(|front| front.extended(middle, front.speed));
        let apart = near_a.point_gradient() - near_b.point_gradient();
        let step = apart * ((near_b.time - near_a.time) / apart.norm_squared());
        let point =
            Some(middle + step).filter(|&at| step.norm() < size && self.region.contains(at))?;
        let (top, weight) = (self.march.probe(point)?.front, a.speed / (a.speed + b.speed));
        (a.center == b.center || top.time > LATE_RIDGE * self.latest)
            .then(|| Peak::new(&top, Mobility::Inner, &[(weight, a), (1.0 - weight, b)]))
    }

    /// The distinct fronts at the nodes of a face and of its neighbours, each at its node nearest
    /// to `point`.
    fn fronts_about(&self, point: Vec2, face: Face) -> SmallVec<[Front; MAX_FRONTS]> {
        let mesh = self.march.mesh;
        let corners = mesh.corners(face);
        let faces = corners.iter().flat_map(|&node| mesh.faces_around(node));
        let mut nodes: SmallVec<[usize; 64]> = faces.flat_map(|face| mesh.corners(face)).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let reached = nodes.into_iter().filter(|&node| self.march.time(node).is_finite());
        let mut nearby: Vec<Front> = reached.map(|node| self.march.front(node)).collect();
        let distance = |front: &Front| (front.point - point).norm_squared();
        nearby.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let mut fronts: SmallVec<[Front; MAX_FRONTS]> = SmallVec::new();
        for front in nearby {
            // A front that would have beaten a nearer one to its own node does not reach this far.
            let fits = |nearer: &Front| {
                let slack = 0.1 * (nearer.point - front.point).norm() / front.speed;
                let speed = if self.march.is_mixed() { front.speed } else { nearer.speed };
                !same_front(nearer, &front)
                    && front.extended(nearer.point, speed).time > nearer.time - slack
            };
            if fronts.len() < MAX_FRONTS && fronts.iter().all(fits) {
                fronts.push(front);
            }
        }
        fronts
    }
}

/// Three fronts with their multipliers, and the step to where their tangent planes meet.
struct Tie {
    fronts: [(f64, Front); 3],
    step: Vec2,
    time: f64,
}

impl Tie {
    fn is_peak(&self) -> bool {
        self.fronts.iter().all(|front| front.0 >= 0.0)
    }

    /// The top of the lowest of the planes, which is the lowest peak of any three. Where the
    /// planes have no top, the nearest meeting of three zones.
    fn among(fronts: &[Front], point: Vec2) -> Option<Self> {
        let count = fronts.len();
        let triples =
            (0..count).flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])));
        let rank =
            |tie: &Self| (!tie.is_peak(), if tie.is_peak() { tie.time } else { tie.step.norm() });
        let three_zones = |tie: &Self| {
            let [a, b, c] = tie.fronts.map(|front| front.1.center);
            a != b && b != c && c != a
        };
        triples
            .filter_map(|triple| Self::of(triple.map(|index| fronts[index]), point))
            .filter(|tie| tie.is_peak() || three_zones(tie))
            .min_by(|a, b| rank(a).0.cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1)))
    }

    fn of(fronts: [Front; 3], point: Vec2) -> Option<Self> {
        let here = fronts.map(|front| front.extended(point, front.speed));
        let planes =
            Matrix3::from_rows(&here.map(|front| (-front.point_gradient()).push(1.0).transpose()));
        let inverse = planes.try_inverse()?;
        let meeting = inverse * Vector3::from(here.map(|front| front.time));
        let fronts = [0, 1, 2].map(|index| (inverse[(2, index)], fronts[index]));
        meeting.sum().is_finite().then(|| Self { fronts, step: meeting.xy(), time: meeting.z })
    }
}
