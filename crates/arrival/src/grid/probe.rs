//! The first arrival between the nodes, and the path that it came by.

use geometry::plane::Vec2;

use super::march::March;
use super::mesh::{Face, TOUCHING};
use super::mesh_speed::Bias;
use super::step::Probe;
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
        let mut best: Option<Probe> = None;
        for &face in faces {
            if let Some(&source) = self.sources_on(face).find(|source| source.point == point) {
                return Some(Probe { front: source, foot: source });
            }
            let deadline = best.map_or(f64::INFINITY, |best| best.front.time);
            best = self.stencil.probe(self, point, face, deadline).or(best);
        }
        best
    }

    /// The nodes by way of which the signal gets to `goal` about as soon as it can.
    pub fn on_the_way_to(&self, goal: Vec2) -> impl Iterator<Item = Vec2> {
        let mesh = self.mesh;
        let time = self.probe(goal).map_or(f64::MAX, |probe| (1.0 + SLACK) * probe.front.time);
        // The time to the goal may be the time from it.
        let back = March::start(mesh, self.metric, [(0, goal, 0.0)], Bias::Fast).ok();
        let mut back = back.filter(|_| mesh.field.medium.is_reversible());
        if let Some(back) = &mut back {
            back.run([], time);
        }
        let total = move |node| self.time(node) + back.as_ref().map_or(0.0, |back| back.time(node));
        (0..mesh.nodes()).filter(move |&node| total(node) <= time).map(|node| mesh.point(node))
    }

    /// The fastest path from `center`, which it leaves at `start`, to `point`, traced back leg by leg.
    pub fn path(&self, center: Vec2, start: f64, point: Vec2) -> Vec<Vec2> {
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
            step.filter(|step| step.0 > start)
        });
        let points = steps.take(self.mesh.nodes()).map(|step| step.1);
        let mut path: Vec<Vec2> = points.chain([center]).collect();
        path.reverse();
        if !self.mesh.field.tuning.leaps {
            return path;
        }
        // Those who read a path look only at its points.
        let cut = |&[from, to]: &[Vec2; 2]| {
            let parts = ((to - from).norm() / self.mesh.lines.spacing.least / 2.0).ceil();
            (0..parts as u32).map(move |part| from.lerp(&to, f64::from(part) / parts))
        };
        path.array_windows().flat_map(cut).chain([point]).collect()
    }
}
