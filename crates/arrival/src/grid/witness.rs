//! The peaks of the first arrival over the region, located between the nodes.

use geometry::plane::Vec2;
use smallvec::smallvec;

use super::inner_peaks::InnerPeaks;
use super::islands;
use super::marches::Marches;
use super::mesh::Face;
use super::peak::{Peak, same_front};
use super::region_nodes::{BoundaryNode, RegionNodes};
use super::step::Front;
use super::tuning::witness::{PEAK_STEPS, SETTLED, SHARP_CORNER};
use crate::Mobility;
use geometry::region::Shape;

/// The peaks later than `fraction` of the latest, or else a point that is never reached.
pub(super) fn peaks(
    march: &Marches,
    region_nodes: &RegionNodes,
    region: &Shape,
    fraction: f64,
) -> Result<Vec<Peak>, Vec2> {
    if region.is_finite() {
        let fronts =
            region.points().iter().map(|&point| Ok(march.probe(point).ok_or(point)?.front));
        let fronts: Vec<Front> = fronts.collect::<Result<_, Vec2>>()?;
        let cutoff = fraction * fronts.iter().map(|front| front.time).fold(0.0, f64::max);
        return Ok(fronts
            .iter()
            .filter(|front| front.time >= cutoff)
            .map(|front| Peak::single(front, Mobility::Fixed))
            .collect());
    }
    let last_node = region_nodes.last_node(march).map(|node| march.front(node));
    if let Some(unreached) = last_node.filter(|front| front.time.is_infinite()) {
        return Err(unreached.point);
    }
    let latest = last_node.map_or(0.0, |front| front.time);
    let cutoff = fraction * latest;
    let mut finder = BoundaryPeaks { march, cutoff, latest: last_node, peaks: Vec::new() };
    for ring in &region_nodes.rings {
        finder.search_ring(ring)?;
    }
    finder.visit(&region_nodes.islands)?;
    let so_far = finder.peaks.iter().map(|peak| peak.witness.time).fold(latest, f64::max);
    finder.visit(&islands::moving(march, region, so_far))?;
    finder.peaks.extend(InnerPeaks { march, region, cutoff, latest }.find(region_nodes));

    // In a rough medium a peak can be too sharp to model. Then the best sample stands for it.
    let BoundaryPeaks { mut peaks, latest, .. } = finder;
    let highest = peaks.iter().map(|peak| peak.witness.time).fold(0.0, f64::max);
    let missed = latest.filter(|front| peaks.is_empty() || front.time > highest * (1.0 + 1e-6));
    peaks.extend(missed.map(|front| Peak::single(&front, Mobility::Fixed)));
    Ok(peaks)
}

/// A search for the peaks on the boundary that are later than `cutoff`.
struct BoundaryPeaks<'a> {
    march: &'a Marches<'a>,
    cutoff: f64,
    latest: Option<Front>,
    peaks: Vec<Peak>,
}

impl BoundaryPeaks<'_> {
    fn is_late(&self, face: Face) -> bool {
        self.march.mesh.corners(face).iter().any(|&node| self.march.time(node) >= self.cutoff)
    }

    fn sample(&self, node: &BoundaryNode) -> Result<Front, Vec2> {
        let probe = self.march.probe_on(node.point, &node.faces);
        let probe = probe.or_else(|| self.march.probe_nearby(node.point));
        probe.map(|probe| probe.front).ok_or(node.point)
    }

    fn visit(&mut self, points: &[Vec2]) -> Result<(), Vec2> {
        for &point in points {
            let front = self.march.probe(point).ok_or(point)?.front;
            if self.latest.is_none_or(|latest| front.time > latest.time) {
                self.latest = Some(front);
            }
        }
        Ok(())
    }

    fn search_ring(&mut self, ring: &[BoundaryNode]) -> Result<(), Vec2> {
        let count = ring.len();
        let late: Vec<bool> = ring
            .iter()
            .map(|node| node.faces.is_empty() || node.faces.iter().any(|&face| self.is_late(face)))
            .collect();
        let around = |index: usize| [(index + count - 1) % count, index, (index + 1) % count];
        let sample = |index: usize| {
            let wanted = around(index).iter().any(|&near| late[near]);
            wanted.then(|| self.sample(&ring[index])).transpose()
        };
        let fronts = (0..count).map(sample).collect::<Result<Vec<_>, _>>()?;
        for [before, index, after] in (0..count).map(around) {
            let (node, Some(front)) = (&ring[index], fronts[index]) else { continue };
            if self.latest.is_none_or(|latest| front.time > latest.time) {
                self.latest = Some(front);
            }
            if node.stretch[0] == 0.0 && front.time >= self.cutoff {
                let incoming = ring[before].edge.at(ring[before].stretch[1]).1;
                let outgoing = node.edge.at(0.0).1;
                let is_peak =
                    front.heading.dot(&incoming) >= 0.0 && front.heading.dot(&outgoing) < 0.0;
                if is_peak || incoming.perp(&outgoing) > SHARP_CORNER {
                    self.peaks.push(Peak::single(&front, Mobility::Fixed));
                }
            }
            if let Some(next) = fronts[after] {
                self.peaks.extend(self.peak_between(node, [front, next]));
            }
        }
        Ok(())
    }

    /// The peak, or the meeting of two zones, between a boundary node and the next.
    fn peak_between(&self, node: &BoundaryNode, outer: [Front; 2]) -> Option<Peak> {
        let edge = node.edge;
        let slope = |front: &Front, along: f64| front.point_gradient().dot(&edge.at(along).1);
        let (mut ends, mut stretch) = (outer, node.stretch);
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
            if (next - place).abs() < SETTLED * (node.stretch[1] - node.stretch[0]) {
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
            return Some(Peak::single(&top, Mobility::Edge(tangent)));
        }
        let weight = slopes[1] / (slopes[1] - slopes[0]);
        let mut peak =
            Peak::new(&top, Mobility::Edge(tangent), &[(weight, ends[0]), (1.0 - weight, ends[1])]);
        peak.approaches = smallvec![outer[0].point, outer[1].point];
        Some(peak)
    }
}
