//! Branch and bound over the region: which boxes can hold a witness?
//!
//! A box is dropped if it is covered too early, or if all the rays through it run one way, so that
//! the arrival cannot peak in it. The rest are halved until the sheets in them are near quadratic.
//!
//! It needs a mesh that covers the region, and finds every peak if the patches are within their margin.

mod lookup;

use std::ops::Range;

use geometry::numbers::{greater, lesser};
use geometry::plane::{Rect, Vec2};
use multiversion::multiversion;

use super::directions::DirectionSet;
use super::mesh::{Layers, Mesh, Obstacle};
use super::patch::{Footprint, Windows};
use super::seeds::{Leaf, Seed, Seeds};
use super::tuning::scan::{MAX_ENTRIES_PER_PATCH, NODE_WEIGHT};
use super::tuning::seeds::OVERHANG;
use geometry::region::{Edge, Shape};

#[derive(Clone)]
struct Node {
    window: Rect,
    /// In `Scan::patches`: those of the sheets that can be first somewhere in the window.
    patches: Range<usize>,
    /// In `Scan::edges`: those of the region's edges, or of its points, that are in the window.
    edges: Range<usize>,
    children: Range<usize>,
}

/// Of the patches through a box: their most slowness, the width of the narrowest, and their headings.
struct Overview {
    slowness: f64,
    narrowest: f64,
    headings: DirectionSet,
}

/// The tree of boxes, which afterwards serves to look up the sheets over any point.
pub(super) struct Scan<'a> {
    pub mesh: &'a Mesh<'a>,
    pub region: &'a Shape,
    nodes: Vec<Node>,
    patches: Vec<u32>,
    edges: Vec<usize>,
    /// For each patch of the box being split: how far it misses each part.
    misses: Vec<[f64; 4]>,
    /// The latest first arrival seen at any probe: the radius is no less, to the mesh's margin.
    pub highest: f64,
    pub highest_at: Vec2,
}

impl<'a> Scan<'a> {
    /// Fails with [`Obstacle::Unreached`] at a point of the region that the mesh does not cover.
    pub fn run(mesh: &'a Mesh<'a>, region: &'a Shape, seeds: &mut Seeds) -> Result<Self, Obstacle> {
        let window = region.bounds();
        let mut patches = Vec::with_capacity(16 * mesh.patches.len());
        for (patch, footprint) in (0..).zip(&mesh.footprints) {
            if footprint.meets(window) {
                patches.push(patch);
            }
        }
        let mut edges = Vec::with_capacity(mesh.patches.len());
        edges.extend(0..region.edges().len() + region.points().len());
        let mut nodes = Vec::with_capacity(mesh.patches.len());
        nodes.push(Node {
            window,
            patches: 0..patches.len(),
            edges: 0..edges.len(),
            children: 0..0,
        });
        let mut scan = Self {
            mesh,
            region,
            nodes,
            patches,
            edges,
            misses: Vec::new(),
            highest: 0.0,
            highest_at: window.middle(),
        };
        if !region.is_finite() {
            scan.look_at_extremes();
        }
        // Breadth first, so that `highest` is near its final value before boxes get small.
        let mut next = 0;
        while next < scan.nodes.len() {
            let visit = if region.is_finite() { Self::visit_points } else { Self::visit };
            visit(&mut scan, next, seeds).map_err(Obstacle::Unreached)?;
            if scan.patches.len() + NODE_WEIGHT * scan.nodes.len()
                > MAX_ENTRIES_PER_PATCH * mesh.capacity
            {
                return Err(Obstacle::TooRough);
            }
            next += 1;
        }
        Ok(scan)
    }

    pub fn boxes(&self) -> usize {
        self.nodes.len()
    }

    /// Witnesses earlier than this are of no interest.
    pub fn threshold(&self) -> f64 {
        self.highest * (1.0 - self.mesh.fineness.slack) - 2.0 * self.mesh.margin()
    }

    /// Those of `patches` that may get into `window` by `latest`.
    fn in_time(
        &self,
        patches: Range<usize>,
        window: Rect,
        latest: f64,
    ) -> impl Iterator<Item = &Footprint> {
        let all = self.patches[patches].iter().map(|&patch| &self.mesh.footprints[patch as usize]);
        all.filter(move |footprint| latest == f64::INFINITY || footprint.earliest(window) <= latest)
    }

    #[inline(always)]
    fn overview(&self, patches: Range<usize>, window: Rect, latest: f64) -> Overview {
        let (mut most, mut least, mut narrowest) = (0.0, f64::INFINITY, f64::INFINITY);
        let mut headings = DirectionSet::default();
        for footprint in self.in_time(patches, window, latest) {
            (most, least) = (greater(most, footprint.slowness), lesser(least, footprint.slowness));
            narrowest = lesser(narrowest, footprint.width);
            headings = headings | footprint.headings;
        }
        // Beside a wall, a patch may be far slower at its other end than in this box.
        if most > 4.0 * least || most * narrowest > 2.0 * self.mesh.horizon {
            let medium = self.mesh.class.slowest;
            let slowest = medium.survey([0.0, self.mesh.horizon], window).ground.low;
            most = if slowest > 0.0 { most.min(1.0 / slowest) } else { most };
        }
        Overview { slowness: most, narrowest, headings }
    }

    fn note(&mut self, point: Vec2, time: f64) {
        if time > self.highest {
            (self.highest, self.highest_at) = (time, point);
        }
    }

    /// The last point is often an outermost one, and the sooner it is seen, the fewer boxes are split.
    fn look_at_extremes(&mut self) {
        for corner in self.nodes[0].window.corners() {
            let point = self.region.nearest_boundary(corner);
            let time = self.first_arrival(&self.patches, point, self.highest);
            if time.is_finite() {
                self.note(point, time);
            }
        }
    }

    /// A point of the region in or beside the box.
    fn probe(&self, node: &Node) -> Vec2 {
        let middle = node.window.middle();
        if node.edges.is_empty() || self.region.contains(middle) {
            middle
        } else {
            self.region.nearest_boundary(middle)
        }
    }

    fn visit(&mut self, index: usize, seeds: &mut Seeds) -> Result<(), Vec2> {
        let (mesh, fineness) = (self.mesh, self.mesh.fineness);
        let Node { window, patches, edges, .. } = self.nodes[index].clone();
        let slowness = self.overview(patches.clone(), window, f64::INFINITY).slowness;
        // A look at a box that takes this long to cross would not let it be dropped.
        if window.size().norm() / 2.0 * slowness
            > (0.7 * (1.0 - fineness.slack)).max(fineness.leaf) * mesh.horizon
        {
            self.split(index, f64::INFINITY);
            return Ok(());
        }
        let probe = self.probe(&self.nodes[index]);
        let reach = ((probe - window.middle()).abs() + window.size() / 2.0).norm();
        let lag = 2.0 * reach * slowness + 2.0 * mesh.margin();
        let small = reach * slowness <= fineness.leaf * mesh.horizon;
        let near = if window.contains(probe) {
            &self.patches[patches.clone()]
        } else {
            self.patches_at(probe)
        };
        let rise = reach * slowness + 2.0 * mesh.margin();
        let enough = self.threshold() - rise;
        let mut layers = if small { self.layers(near, probe, lag, enough) } else { Layers::new() };
        let first = match layers.first() {
            Some(layer) => layer.sheet.time,
            None => self.first_arrival(near, probe, enough),
        };
        if first == f64::INFINITY || (small && layers.is_empty()) {
            return Err(probe);
        }
        self.note(probe, first);
        if first < enough {
            return Ok(());
        }
        let latest = first + rise;
        let Overview { slowness, narrowest, headings } =
            self.overview(patches.clone(), window, latest);
        let has_ties = || {
            let mut centers = self.in_time(patches.clone(), window, latest).map(|one| one.center);
            centers.next().is_some_and(|first| centers.any(|other| other != first))
        };

        let may_peak = headings.surrounds_origin()
            || self.edges[edges.clone()].iter().any(|&edge| {
                let [first, last] = tangents_in(&self.region.edges()[edge], window);
                headings.straddles(first, last)
            });
        let of_interest = may_peak || (fineness.all_ties && has_ties());
        let may_shrink = reach * slowness > fineness.smallest_leaf * mesh.horizon;
        let rough = reach > 0.6 * narrowest && may_shrink;
        // Beyond the horizon there are no rays to show which way the arrival rises.
        let maybe_uncovered = latest > mesh.horizon;
        let mut splits = (!small && (of_interest || maybe_uncovered))
            || (rough && (may_peak || maybe_uncovered));
        if !splits && may_peak && mesh.has_folds && !fineness.all_ties {
            let seen = layers.len();
            self.add_unseen(
                &mut layers,
                window.grown(OVERHANG * reach),
                probe,
                &self.edges[edges.clone()],
            );
            splits = layers.len() > seen && may_shrink;
        }
        if splits {
            // A sheet that is first in one corner of a part must still be seen at its probe.
            self.split(index, latest + rise);
            return Ok(());
        }
        for position in edges.clone() {
            let corner = self.region.edges()[self.edges[position]].start();
            if window.contains(corner) {
                let layer = *self
                    .layers(&self.patches[patches.clone()], corner, 0.0, 0.0)
                    .first()
                    .ok_or(corner)?;
                self.note(corner, layer.sheet.time);
                seeds.add(Seed::fixed(layer));
            }
        }
        if of_interest {
            let leaf = Leaf { window, probe, reach, layers: &layers, edges: &self.edges[edges] };
            seeds.add_from(&leaf, self.mesh, self.region.edges());
        }
        Ok(())
    }

    /// Each point of a finite region is a seed of its own.
    fn visit_points(&mut self, index: usize, seeds: &mut Seeds) -> Result<(), Vec2> {
        const FEW: usize = 8;
        const TINY: f64 = 1e-6;
        let Node { window, patches, edges, .. } = self.nodes[index].clone();
        if edges.len() > FEW && window.size().max() > TINY {
            self.split(index, f64::INFINITY);
            return Ok(());
        }
        for position in edges {
            let point = self.region.points()[self.edges[position]];
            match self.layers(&self.patches[patches.clone()], point, 0.0, 0.0).first() {
                Some(&layer) => {
                    self.note(point, layer.sheet.time);
                    seeds.add(Seed::fixed(layer));
                }
                // A front has no direction at its very source.
                None if self.mesh.is_source(point) => {}
                None => return Err(point),
            }
        }
        Ok(())
    }

    /// Appends those of `patches` that do not miss this `part`.
    fn select(&mut self, patches: Range<usize>, part: usize) -> Range<usize> {
        let start = self.patches.len();
        self.patches.resize(start + patches.len(), 0);
        let (known, fresh) = self.patches.split_at_mut(start);
        let mut count = 0;
        // Written without a branch, which would be mispredicted half the time.
        for (&patch, misses) in known[patches].iter().zip(&self.misses) {
            fresh[count] = patch;
            count += usize::from(misses[part] <= 0.0);
        }
        self.patches.truncate(start + count);
        start..start + count
    }

    fn split(&mut self, index: usize, latest: f64) {
        let Node { window, patches, edges, .. } = self.nodes[index].clone();
        let size = window.size();
        let (halves, quarters);
        let parts: &[Rect] = if size.max() > 1.5 * size.min() {
            halves = window.halves(size.imax());
            &halves
        } else {
            quarters = window.halves(0).map(|half| half.halves(1));
            quarters.as_flattened()
        };
        self.misses.resize(self.misses.len().max(patches.len()), [0.0; 4]);
        let (footprints, own) = (&self.mesh.footprints, &self.patches[patches.clone()]);
        sort_out(footprints, own, &Windows::new(parts), latest, &mut self.misses);
        let first_child = self.nodes.len();
        for (part, &window) in parts.iter().enumerate() {
            let first_edge = self.edges.len();
            for position in edges.clone() {
                let (index, region) = (self.edges[position], self.region);
                if region.points().get(index).map_or_else(
                    || region.edges()[index].crosses(window),
                    |&point| window.contains(point),
                ) {
                    self.edges.push(index);
                }
            }
            if self.edges.len() > first_edge
                || edges.is_empty()
                || self.region.contains(window.middle())
            {
                let patches = self.select(patches.clone(), part);
                self.nodes.push(Node {
                    window,
                    patches,
                    edges: first_edge..self.edges.len(),
                    children: 0..0,
                });
            }
        }
        self.nodes[index].children = first_child..self.nodes.len();
    }
}

/// Notes for each of `patches` which `windows` it may get to by `latest`.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn sort_out(
    footprints: &[Footprint],
    patches: &[u32],
    windows: &Windows,
    latest: f64,
    misses: &mut [[f64; 4]],
) {
    for (&patch, misses) in patches.iter().zip(misses) {
        *misses = footprints[patch as usize].misses(windows, latest);
    }
}

/// The edge's directions where it enters and leaves `window`, or a little beyond.
fn tangents_in(edge: &Edge, window: Rect) -> [Vec2; 2] {
    match *edge {
        Edge::Segment { from, to } => [to - from; 2],
        Edge::Arc { .. } => {
            let (middle, reach) = (edge.project(window.middle()), window.size().norm());
            [middle - reach, middle + reach].map(|along| edge.at(along.clamp(0.0, edge.length())).1)
        }
    }
}
