//! The peaks of the first arrival over the region, located between the nodes.

use nalgebra::{Matrix3, Vector3};
use smallvec::{SmallVec, smallvec};

use super::march::March;
use super::mesh::{Face, TOUCHING};
use super::step::Front;
use super::target::{Station, Target};
use crate::arrival::{Arrival, Site, Witness};
use crate::geometry::{Rect, Vec2};
use crate::region::Region;

/// Fronts from one center whose headings agree to this cosine (0.3 rad) are one front.
const SAME_FRONT: f64 = 0.955;
/// The most fronts that are compared about one peak.
const MAX_FRONTS: usize = 8;
/// Steps toward a peak. They converge quadratically, from within a cell.
const PEAK_STEPS: usize = 5;
/// A step shorter than this fraction of a cell has converged.
const SETTLED: f64 = 1e-4;
/// A corner that turns by more than this sine (30°) is a witness even where it is no peak yet.
const SHARP_CORNER: f64 = 0.5;

/// A witness, with the points from which to trace its paths back.
pub(super) struct Peak {
    pub witness: Witness,
    pub approaches: SmallVec<[Vec2; 3]>,
}

impl Peak {
    /// `fronts` are the tying arrivals near `top`, with their weights.
    fn new(top: &Front, site: Site, fronts: &[(f64, Front)]) -> Self {
        let arrival = |(weight, front): &(f64, Front)| Arrival {
            center: front.center.into(),
            weight: *weight,
            by_center: front.by_center(),
            by_point: front.extended(top.point, front.speed).by_point(),
        };
        let arrivals = fronts.iter().map(arrival).collect();
        Self {
            witness: Witness { point: top.point, time: top.time, site, arrivals },
            approaches: fronts.iter().map(|(_, front)| front.point).collect(),
        }
    }

    fn single(front: &Front, site: Site) -> Self {
        Self::new(front, site, &[(1.0, *front)])
    }
}

/// The peaks later than `fraction` of the latest, or else a point that is never reached.
pub(super) fn peaks(
    march: &March,
    target: &Target,
    region: &Region,
    fraction: f64,
) -> Result<Vec<Peak>, Vec2> {
    let last_node = target.last_node(march).map(|node| march.front(node));
    if let Some(unreached) = last_node.filter(|front| front.time.is_infinite()) {
        return Err(unreached.point);
    }
    let cutoff = fraction * last_node.map_or(0.0, |front| front.time);
    let mut finder = Finder { march, region, cutoff, latest: last_node, peaks: Vec::new() };
    for ring in &target.rings {
        finder.search_ring(ring)?;
    }
    finder.search_inside(target);

    // In a rough medium a peak can be too sharp to model. Then the best sample stands for it.
    let Finder { mut peaks, latest, .. } = finder;
    let highest = peaks.iter().map(|peak| peak.witness.time).fold(0.0, f64::max);
    let missed = latest.filter(|front| peaks.is_empty() || front.time > highest * (1.0 + 1e-6));
    peaks.extend(missed.map(|front| Peak::single(&front, Site::Fixed)));
    Ok(peaks)
}

struct Finder<'a> {
    march: &'a March<'a>,
    region: &'a Region,
    cutoff: f64,
    latest: Option<Front>,
    peaks: Vec<Peak>,
}

impl Finder<'_> {
    fn is_late(&self, face: Face) -> bool {
        self.march.mesh.corners(face).iter().any(|&node| self.march.time(node) >= self.cutoff)
    }

    fn sample(&self, station: &Station) -> Result<Front, Vec2> {
        let probe = self.march.probe_on(station.point, &station.faces);
        let probe = probe.or_else(|| self.march.probe_nearby(station.point));
        probe.map(|probe| probe.front).ok_or(station.point)
    }

    fn search_ring(&mut self, ring: &[Station]) -> Result<(), Vec2> {
        let count = ring.len();
        let late: Vec<bool> = ring
            .iter()
            .map(|station| {
                station.faces.is_empty() || station.faces.iter().any(|&face| self.is_late(face))
            })
            .collect();
        let around = |index: usize| [(index + count - 1) % count, index, (index + 1) % count];
        let sample = |index: usize| {
            let wanted = around(index).iter().any(|&near| late[near]);
            wanted.then(|| self.sample(&ring[index])).transpose()
        };
        let fronts = (0..count).map(sample).collect::<Result<Vec<_>, _>>()?;
        for [before, index, after] in (0..count).map(around) {
            let (station, Some(front)) = (&ring[index], fronts[index]) else { continue };
            if self.latest.is_none_or(|latest| front.time > latest.time) {
                self.latest = Some(front);
            }
            if station.stretch[0] == 0.0 && front.time >= self.cutoff {
                let incoming = ring[before].edge.at(ring[before].stretch[1]).1;
                let outgoing = station.edge.at(0.0).1;
                let is_peak =
                    front.heading.dot(&incoming) >= 0.0 && front.heading.dot(&outgoing) < 0.0;
                if is_peak || incoming.perp(&outgoing) > SHARP_CORNER {
                    self.peaks.push(Peak::single(&front, Site::Fixed));
                }
            }
            if let Some(next) = fronts[after] {
                self.peaks.extend(self.peak_between(station, [front, next]));
            }
        }
        Ok(())
    }

    /// The peak, or the meeting of two zones, between a station and the next.
    fn peak_between(&self, station: &Station, outer: [Front; 2]) -> Option<Peak> {
        let edge = station.edge;
        let slope = |front: &Front, along: f64| front.by_point().dot(&edge.at(along).1);
        let (mut ends, mut stretch) = (outer, station.stretch);
        let mut slopes = [0, 1].map(|end| slope(&ends[end], stretch[end]));
        let is_peak = slopes[0] >= 0.0 && slopes[1] < 0.0;
        if !is_peak && (ends[0].center == ends[1].center || slopes[0] <= slopes[1]) {
            return None;
        }
        let (mut top, mut place) = (ends[0], f64::INFINITY);
        let mut highest = if ends[0].time > ends[1].time { ends[0] } else { ends[1] };
        for _ in 0..PEAK_STEPS {
            // Where the tangents at the two ends meet.
            let width = stretch[1] - stretch[0];
            let reach = (ends[1].time - ends[0].time - slopes[1] * width) / (slopes[0] - slopes[1]);
            let next = stretch[0] + if reach > 0.0 { reach.min(width) } else { 0.0 };
            if (next - place).abs() < SETTLED * (station.stretch[1] - station.stretch[0]) {
                break;
            }
            (top, place) = (self.march.probe(edge.at(next).0)?.front, next);
            if top.time > highest.time {
                highest = top;
            }
            let rising = slope(&top, place);
            let end =
                usize::from(if is_peak { rising < 0.0 } else { top.center != ends[0].center });
            (ends[end], stretch[end], slopes[end]) = (top, place, rising);
        }
        let (top, tangent) = (if is_peak { highest } else { top }, edge.at(place).1);
        if top.time < self.cutoff || slopes[0] <= slopes[1] {
            return None;
        }
        if same_front(&ends[0], &ends[1]) {
            return Some(Peak::single(&top, Site::Edge(tangent)));
        }
        let weight = slopes[1] / (slopes[1] - slopes[0]);
        let mut peak =
            Peak::new(&top, Site::Edge(tangent), &[(weight, ends[0]), (1.0 - weight, ends[1])]);
        peak.approaches = smallvec![outer[0].point, outer[1].point];
        Some(peak)
    }

    fn search_inside(&mut self, target: &Target) {
        let (march, mesh) = (self.march, self.march.mesh);
        let late = (0..mesh.nodes())
            .filter(|&node| target.inside[node] && march.time(node) >= self.cutoff);
        // Each face where fronts meet has a corner that saw them.
        let mut faces: Vec<Face> = late
            .filter(|&node| !march.is_calm(node))
            .flat_map(|node| mesh.faces_around(node))
            .collect();
        faces.sort_unstable();
        faces.dedup();
        let mut found = rstar::RTree::<[f64; 2]>::new();
        for face in faces {
            let Some(peak) = self.may_peak(face).then(|| self.climb(face)).flatten() else {
                continue;
            };
            let (point, reach) = (peak.witness.point.into(), 0.01 * mesh.size(face));
            if found.locate_within_distance(point, reach * reach).next().is_none() {
                found.insert(point);
                self.peaks.push(peak);
            }
        }
    }

    /// Whether three zones meet on a face, or rays enter it from all sides.
    fn may_peak(&self, face: Face) -> bool {
        let corners = self.march.mesh.corners(face);
        let rays: SmallVec<[(u16, Vec2); 4]> =
            corners.iter().map(|&node| self.march.ray(node)).collect();
        let is_new = |index: &usize| rays[..*index].iter().all(|ray| ray.0 != rays[*index].0);
        let leads = |first: Vec2| {
            rays.iter().all(|(_, other)| first.perp(other) >= 0.0 && first.dot(other) > -0.99)
        };
        (0..rays.len()).filter(is_new).count() > 2 || !rays.iter().any(|ray| leads(ray.1))
    }

    /// Walks from a face to the nearby point where three fronts tie.
    fn climb(&self, face: Face) -> Option<Peak> {
        let mesh = self.march.mesh;
        let (mut point, size) = (mesh.lookout(face).middle, mesh.size(face));
        let mut fronts = self.fronts_about(point, face);
        let mut best: Option<Peak> = None;
        for _ in 0..PEAK_STEPS {
            let Some(tie) = Tie::among(&fronts, point) else { break };
            let stride = tie.step.norm();
            point += tie.step * (size / stride).min(1.0);
            let faces = mesh.faces_near(point, TOUCHING);
            if faces.is_empty() || !self.region.contains(point) {
                break;
            }
            if stride < size
                && let Some(probe) = self.march.probe_on(point, &faces)
            {
                let higher = best.as_ref().is_none_or(|best| probe.front.time > best.witness.time);
                if higher || !tie.is_peak() {
                    best = Some(Peak::new(&probe.front, Site::Inner, &tie.fronts));
                }
            }
            if stride < SETTLED * size {
                break;
            }
            if stride > 0.1 * size {
                fronts = self.fronts_about(point, faces[0]);
            }
        }
        best.or_else(|| self.ridge(face)).filter(|peak| peak.witness.time >= self.cutoff)
    }

    /// The crest where two hollow fronts close on each other head on, if it lies on this face.
    fn ridge(&self, face: Face) -> Option<Peak> {
        let mesh = self.march.mesh;
        let middle = mesh.lookout(face).middle;
        let [a, b] = self.fronts_about(middle, face)[..] else { return None };
        let [near_a, near_b] = [a, b].map(|front| front.extended(middle, front.speed));
        let apart = near_a.by_point() - near_b.by_point();
        let point = middle + apart * ((near_b.time - near_a.time) / apart.norm_squared());
        let close = Rect::at(middle).grown(mesh.size(face)).contains(point);
        if a.heading.dot(&b.heading) > -SAME_FRONT || !close || !self.region.contains(point) {
            return None;
        }
        let top = self.march.probe(point)?.front;
        let weight = a.speed / (a.speed + b.speed);
        Some(Peak::new(&top, Site::Inner, &[(weight, a), (1.0 - weight, b)]))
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
                !same_front(nearer, &front)
                    && front.extended(nearer.point, nearer.speed).time > nearer.time - slack
            };
            if fronts.len() < MAX_FRONTS && fronts.iter().all(fits) {
                fronts.push(front);
            }
        }
        fronts
    }
}

fn same_front(a: &Front, b: &Front) -> bool {
    a.center == b.center && a.heading.dot(&b.heading) > SAME_FRONT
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
            Matrix3::from_rows(&here.map(|front| (-front.by_point()).push(1.0).transpose()));
        let inverse = planes.try_inverse()?;
        let meeting = inverse * Vector3::from(here.map(|front| front.time));
        let fronts = [0, 1, 2].map(|index| (inverse[(2, index)], fronts[index]));
        meeting.sum().is_finite().then(|| Self { fronts, step: meeting.xy(), time: meeting.z })
    }
}
