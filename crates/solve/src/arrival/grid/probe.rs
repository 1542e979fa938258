//! The first arrival between the nodes, and the path that it came by.

use geometry::plane::Vec2;

use super::march::March;
use super::mesh::{Face, TOUCHING};
use super::mesh_speed::Bias;
use super::step::{Front, Leg, Probe, each_span};
use super::timeline::{Lull, NO_LULL};
use super::tuning::probe::SLACK;

impl March<'_> {
    /// The first arrival at a point of the region, which may lie a hair outside the mesh.
    pub fn probe(&self, point: Vec2) -> Option<Probe> {
        self.probe_on(point, &self.mesh.faces_for(point)).or_else(|| self.probe_nearby(point))
    }

    /// The first arrival at a point just outside the faces that the signal crosses.
    pub fn probe_nearby(&self, point: Vec2) -> Option<Probe> {
        let faces = self.mesh.faces_near(point, self.mesh.slack(point));
        self.probe_on(point, &faces)
    }

    /// The first arrival at `point` by way of `faces`.
    pub fn probe_on(&self, point: Vec2, faces: &[Face]) -> Option<Probe> {
        let field = &self.mesh.field;
        let mut best: Option<Probe> = None;
        for &face in faces {
            if let Some(&source) = self.sources_on(face).find(|source| source.point == point) {
                return Some(Probe { front: source, foot: source });
            }
            if field.medium.has_current() {
                best = self
                    .probe_adrift(point, face, best.map_or(f64::INFINITY, |best| best.front.time))
                    .or(best);
                continue;
            }
            let sampling = self.mesh.sampling(face);
            let fronts = self.corner_fronts(face, sampling);
            let setting = (sampling, self.lull_on(face, &fronts));
            let mut steady_speed = None;
            let mut offer = |leg: Option<Leg>| {
                let Some(leg) = leg else { return };
                let deadline = best.map_or(f64::INFINITY, |best| best.front.time);
                let speed = || *steady_speed.get_or_insert_with(|| self.speed_on(face, point));
                if let Some(front) = self.travel.finish(&leg, point, setting, speed, deadline) {
                    best = Some(Probe { front, foot: leg.foot });
                }
            };
            for source in self.sources_on(face) {
                offer(source.leg_to(point));
            }
            for (corner, front) in fronts.iter().enumerate() {
                let Some(front) = front else { continue };
                if let Some(next) = &fronts[(corner + 1) % fronts.len()] {
                    let bends_rays =
                        sampling.bends_rays || self.travel.is_jolted(setting.1, front, next);
                    each_span(field.law, bends_rays, front, next, |span| offer(span.leg_to(point)));
                }
                offer(front.leg_to(point));
            }
        }
        best
    }

    /// The lull while `fronts` pass the corners of a face.
    pub fn lull_on(&self, face: Face, fronts: &[Option<Front>]) -> Lull {
        let Some(timeline) = &self.mesh.field.timeline else { return NO_LULL };
        let first = fronts.iter().flatten().min_by(|a, b| a.time.total_cmp(&b.time));
        first.map_or(NO_LULL, |first| {
            let area = self.mesh.bounds(face);
            timeline.lull(area, [first.time, first.time + 3.0 * area.size().norm() / first.speed])
        })
    }

    /// The nodes by way of which the signal gets to `goal` about as soon as it can.
    pub fn on_the_way_to(&self, goal: Vec2) -> impl Iterator<Item = Vec2> {
        let mesh = self.mesh;
        let time = self.probe(goal).map_or(f64::MAX, |probe| (1.0 + SLACK) * probe.front.time);
        // In a steady medium without a current, the time to the goal is the time from it.
        let mut back = March::start(mesh, &[goal], Bias::Fast).ok();
        back = back.filter(|_| mesh.field.timeline.is_none() && !mesh.field.medium.has_current());
        if let Some(back) = &mut back {
            back.run([], time);
        }
        let total = move |node| self.time(node) + back.as_ref().map_or(0.0, |back| back.time(node));
        (0..mesh.nodes()).filter(move |&node| total(node) <= time).map(|node| mesh.point(node))
    }

    /// The fastest path from `center` to `point`, traced back leg by leg.
    pub fn path(&self, center: Vec2, point: Vec2) -> Vec<Vec2> {
        let earliest_node_by = |point: Vec2| {
            let faces = self.mesh.faces_near(point, TOUCHING);
            let nodes = faces.into_iter().flat_map(|face| self.mesh.corners(face));
            let nodes = nodes.map(|node| (self.time(node), self.mesh.point(node)));
            nodes.min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let mut last_node = (f64::INFINITY, point);
        let steps = std::iter::successors(Some(last_node), |&(time, point)| {
            let foot = self.probe(point).map(|probe| (probe.foot.time, probe.foot.point));
            // In a rough medium a leg can lead no further back. The earliest node nearby does, even
            // if the times between the nodes have run ahead of theirs.
            let step = foot.filter(|foot| foot.0 < time).or_else(|| {
                let nodes = [point, last_node.1].into_iter().filter_map(earliest_node_by);
                last_node = nodes.into_iter().find(|node| node.0 < last_node.0)?;
                Some(last_node)
            });
            step.filter(|step| step.0 > 0.0)
        });
        let points = steps.take(self.mesh.nodes()).map(|step| step.1);
        let mut path: Vec<Vec2> = points.chain([center]).collect();
        path.reverse();
        path
    }
}
