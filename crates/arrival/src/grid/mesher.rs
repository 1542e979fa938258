//! Lays out a mesh for a scene: how far it must reach, and how fine it is.

use geometry::numbers::{place, rounded, short};
use geometry::plane::{Lattice, Rect, Vec2};

use super::features::{FeatureEffort, FeatureSearch, Features, nest};
use super::lines::{Lines, Spacing, distinct};
use super::marches::Marches;
use super::mesh::Mesh;
use super::mesh_speed::{Bias, MeshSpeed};
use super::peak::Peak;
use super::region_nodes::RegionNodes;
use super::stencil::GridMetric;
use super::triangles::Pockets;
use super::tuning::mesher::{
    FEWEST_NODES, FIRST_REACH, GRADING, MAX_ELONGATION, MAX_EMPTINESS, MAX_POINTS, OVERHANG,
    POCKET_CELLS, POCKET_NODES, RINGS,
};
use super::tuning::passes::{MIN_BUDGET, NODES_PER_BOX};
use super::witness;
use super::{interfaces, lenses};
use crate::Sources;
use crate::error::{EngineError, Limit};
use crate::medium::{Approach, FOREVER, Medium, passable};
use crate::scene::Scene;

/// What a mesh must cover.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Extent {
    /// The lattice is even over this box, which holds the region and the centers.
    pub core: Rect,
    /// About how many nodes the region gets, or the core if that is far larger.
    pub nodes: usize,
    /// Paths that take longer than this need not be in the window.
    pub horizon: f64,
    /// The window ends this many diagonals from the core even so, and then has an open rim.
    pub reach: f64,
}

/// The lines of a mesh, and whether a path may leave them and come back by the horizon.
#[derive(Clone)]
pub(super) struct Window {
    pub lines: Lines,
    pub is_open: bool,
}

/// A mesh with the region marked on it.
pub(super) struct RegionMesh<'a> {
    pub mesh: Mesh<'a>,
    pub region_nodes: RegionNodes,
    pub features: Features,
    pub horizon: f64,
    metric: &'static dyn GridMetric,
    /// The same for each slower class of sensors.
    slower: Vec<RegionMesh<'a>>,
}

impl<'a> RegionMesh<'a> {
    /// Marches from `centers` until the region is covered or the signals stop.
    pub fn cover(&'a self, centers: Sources, bias: Bias) -> Result<Marches<'a>, EngineError> {
        let meshes = self.classes().map(|marked| (&marked.mesh, &marked.region_nodes.needed[..]));
        Marches::run(&meshes.collect::<Vec<_>>(), self.metric, centers, bias, f64::INFINITY)
    }

    /// Marches from `centers` up to `horizon`, inside the region or not.
    pub fn march_until(
        &'a self,
        centers: Sources,
        bias: Bias,
        horizon: f64,
    ) -> Result<Marches<'a>, EngineError> {
        let meshes = self.classes().map(|marked| (&marked.mesh, &[][..]));
        Marches::run(&meshes.collect::<Vec<_>>(), self.metric, centers, bias, horizon)
    }

    fn classes(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.slower)
    }
}

/// What all the meshes of a scene share.
pub(super) struct Mesher<'a> {
    pub scene: &'a Scene,
    pub metric: &'static dyn GridMetric,
    /// The coordinates of the samples of gridded speeds, along x and y.
    pub knots: [Vec<f64>; 2],
}

impl<'a> Mesher<'a> {
    pub fn new(scene: &'a Scene, metric: &'static dyn GridMetric) -> Self {
        let frame = scene.frame;
        let knots = [0, 1].map(|axis| {
            let samples = scene.medium.grids().flat_map(|grid| [&grid.x, &grid.y][axis].nodes());
            distinct(samples.map(|sample| (sample - frame.origin[axis]) / frame.scale).collect())
        });
        Self { scene, metric, knots }
    }

    pub fn check_domain(&self) -> Result<(), EngineError> {
        let outside = self.point_outside_domain();
        outside
            .map_or(Ok(()), |point| Err(self.never_reached(point, "lies outside the domain there")))
    }

    pub fn has_samples(&self) -> bool {
        self.knots.iter().any(|knots| !knots.is_empty())
    }

    fn point_outside_domain(&self) -> Option<Vec2> {
        let (region, domain) = (&self.scene.region, self.scene.domain.as_deref()?);
        let marks = |edge: &geometry::region::Edge| [edge.start(), edge.at(edge.length() / 2.0).0];
        let within_region = |&point: &Vec2| {
            region.contains(point) && (region.nearest_boundary(point) - point).norm() > OVERHANG
        };
        let mut outline =
            region.edges().iter().flat_map(marks).chain(region.points().iter().copied());
        outline
            .find(|&point| domain.distance(point) > OVERHANG)
            .or_else(|| domain.edges().iter().flat_map(marks).find(within_region))
    }

    /// A first guess at the extent for `centers`: the time to cross the core at the median speed.
    pub fn extent(&self, centers: &[Vec2], nodes: usize) -> Extent {
        let Scene { region, medium, .. } = self.scene;
        let core = region.bounds().union(Rect::around(centers.iter().copied()));
        let lattice = Lattice { window: region.bounds(), columns: 16, rows: 16 };
        let places: Vec<Vec2> = lattice.nodes().map(|point| region.nearest(point)).collect();
        let crossing_at = |time: f64| {
            let mut speeds = medium.speeds(places.iter().map(|&point| (time, point)));
            speeds.retain(|&speed| passable(speed));
            speeds.sort_by(f64::total_cmp);
            Some(time + core.size().norm() / speeds.get(speeds.len() / 2)?)
        };
        // A medium that starts at rest is crossed soonest at the speeds of some later time.
        let later = (-12..12).map(|power| 4f64.powi(power)).filter(|_| medium.varies_in_time());
        let horizon = crossing_at(0.0).or_else(|| later.filter_map(crossing_at).reduce(f64::min));
        Extent { core, nodes, horizon: horizon.unwrap_or(1.0).min(FOREVER), reach: FIRST_REACH }
    }

    fn spacing(&self, Extent { core, nodes, .. }: Extent) -> Spacing {
        let (region, nodes) = (&self.scene.region, nodes as f64);
        let own = region.bounds().size().product();
        let area =
            region.spread().max(own / MAX_EMPTINESS).max((core.size().product() - own) / 2.0);
        let side = area.sqrt().max(core.size().max() / MAX_ELONGATION);
        Spacing::new(core, side / nodes.sqrt(), GRADING * side)
    }

    /// Lines that hold `hull`, and every path that leaves it and is back by the horizon. They are
    /// coarser than `extent` asks if they would have more than `most` nodes.
    pub fn window(&self, mut extent: Extent, hull: Rect, most: usize) -> Window {
        let Scene { medium, domain, .. } = self.scene;
        let farthest = extent.reach * extent.core.size().norm();
        let range = match (domain, medium.has_straight_paths()) {
            (None, true) => Some(0.0),
            _ => Approach::new(medium, hull, extent.horizon, RINGS).range_in(extent.horizon / 2.0),
        };
        let needed = self.without_walls(hull.grown(range.unwrap_or(1e9)), hull, extent.horizon);
        let bounds = needed.within(hull.grown(farthest));
        loop {
            let spacing = self.spacing(extent);
            // A shore is kept off the rim, to be triangulated from both sides.
            let margin =
                if domain.is_some() || !medium.varies_in_space() { spacing.least } else { 0.0 };
            let lines = Lines::new(bounds.grown(margin), spacing, &self.knots);
            if lines.nodes() <= most || extent.nodes <= FEWEST_NODES {
                return Window { lines, is_open: bounds != needed };
            }
            extent.nodes /= 2;
        }
    }

    /// `area` without what lies beyond the domain, or beyond the samples and is all wall.
    fn without_walls(&self, mut area: Rect, hull: Rect, horizon: f64) -> Rect {
        if let Some(domain) = &self.scene.domain {
            area = area.within(domain.bounds().union(hull));
        }
        let is_wall = |strip: Rect| self.scene.medium.top_speed([0.0, horizon], strip) <= 0.0;
        for (axis, knots) in self.knots.iter().enumerate() {
            let [first, .., last] = knots[..] else { continue };
            let (mut before, mut after) = (area, area);
            let clear = 1e-6 * (last - first);
            (before.max[axis], after.min[axis]) = (first - clear, last + clear);
            if before.size()[axis] > 0.0 && is_wall(before) {
                area.min[axis] = first.min(hull.min[axis]);
            }
            if after.size()[axis] > 0.0 && is_wall(after) {
                area.max[axis] = last.max(hull.max[axis]);
            }
        }
        area
    }

    /// A mesh with only the features that are cheap to find. `hull` is the box that it must hold.
    pub fn plain_mesh(
        &self,
        extent: Extent,
        hull: Rect,
        most: usize,
    ) -> Result<RegionMesh<'a>, EngineError> {
        let window = self.window(extent, hull, most);
        let budget = MIN_BUDGET.max(window.lines.nodes() / NODES_PER_BOX);
        self.mesh(
            window,
            extent.horizon,
            &FeatureEffort { budget, ..FeatureEffort::default() },
            &[],
            None,
        )
    }

    /// The mesh on a window, for signals that arrive by `horizon`, with extra care beside `centers`
    /// and ever finer toward the cell `focus`.
    pub fn mesh(
        &self,
        window: Window,
        horizon: f64,
        effort: &FeatureEffort,
        centers: &[Vec2],
        focus: Option<Rect>,
    ) -> Result<RegionMesh<'a>, EngineError> {
        let of_class = |medium: &'a Medium| {
            self.mesh_of(medium, window.clone(), horizon, effort, centers, focus)
        };
        Ok(RegionMesh {
            slower: self.scene.slower.iter().map(of_class).collect::<Result<_, _>>()?,
            ..of_class(&self.scene.medium)?
        })
    }

    fn mesh_of(
        &self,
        medium: &'a Medium,
        Window { lines, is_open }: Window,
        horizon: f64,
        effort: &FeatureEffort,
        centers: &[Vec2],
        focus: Option<Rect>,
    ) -> Result<RegionMesh<'a>, EngineError> {
        let Scene { domain, region, .. } = self.scene;
        let (window, spacing, domain) = (lines.window(), lines.spacing, domain.as_deref());
        let mut features = Features { spares_nodes: self.has_samples(), ..Features::default() };
        if medium.has_bounds() && medium.varies_in_space() {
            let search =
                FeatureSearch { medium, domain, horizon, window, spacing, centers, effort };
            interfaces::trace(&search, &mut features);
            lenses::fill(&search, &mut features);
        }
        features.points.extend(focus.into_iter().flat_map(nest));
        features.points.retain(|&point| window.contains(point));
        if features.points.len() > MAX_POINTS {
            return Err(Limit::GridDetail.into());
        }

        let field = MeshSpeed::new(medium, self.metric.tuning(), horizon);
        let cell_time = POCKET_CELLS * horizon * spacing.least / spacing.core.size().norm();
        let times: Vec<f64> = field.sample_times(horizon).collect();
        let is_slow = |middle: Vec2, inradius: f64| {
            let is_slow = |speed: f64| speed > 0.0 && inradius > speed * cell_time;
            region.bounds().contains(middle)
                && times.iter().any(|&time| is_slow(medium.speed(time, middle)))
                && region.contains(middle)
        };
        let pockets = Pockets { is_slow: &is_slow, budget: POCKET_NODES << (2 * effort.level) };
        let pockets = Some(pockets).filter(|_| !features.interfaces.is_empty());
        let mut mesh = Mesh::new(lines, domain, &features, field, horizon, pockets)?;
        self.metric.sample(&mut mesh, !features.interfaces.is_empty(), horizon);
        (mesh.has_open_rim, mesh.skips_samples) = (is_open, !mesh.lines.hold(&self.knots));
        let region_nodes = RegionNodes::new(&mesh, region, &features.unresolved, horizon);
        Ok(RegionMesh {
            mesh,
            region_nodes,
            features,
            horizon,
            metric: self.metric,
            slower: Vec::new(),
        })
    }

    /// The peaks later than `fraction` of the radius, and the march that found them.
    pub fn pass<'s>(
        &self,
        marked: &'s RegionMesh,
        centers: Sources,
        fraction: f64,
        bias: Bias,
    ) -> Result<(Vec<Peak>, Marches<'s>), EngineError> {
        self.scene.cancellation.check()?;
        let march = marked.cover(centers, bias)?;
        if march.any(|march| march.is_exhausted()) {
            return Err(Limit::GridSteps.into());
        }
        match witness::peaks(&march, &marked.region_nodes, &self.scene.region, fraction) {
            Ok(peaks) if peaks.is_empty() => {
                Err(EngineError::Numerical("the region is too small to be meshed".into()))
            }
            Ok(mut peaks) => {
                for arrival in peaks.iter_mut().flat_map(|peak| &mut peak.witness.arrivals) {
                    arrival.center_gradient =
                        self.center_gradient(centers, arrival.center, arrival.center_gradient);
                }
                Ok((peaks, march))
            }
            Err(point) => Err(self.unreached(&march, point)),
        }
    }

    /// ∂T/∂c, from what a front says of it.
    pub fn center_gradient(&self, centers: Sources, center: usize, gradient: Vec2) -> Vec2 {
        let flow =
            self.scene.class(centers.class(center)).flow(centers.delay(center), centers[center]);
        self.metric.center_gradient(flow, gradient)
    }

    fn unreached(&self, march: &Marches, point: Vec2) -> EngineError {
        let (medium, mesh) = (&self.scene.medium, march.mesh);
        let value = medium.speed(0.0, point);
        if !passable(value) && medium.is_sealed(0.0, point) {
            return EngineError::BadSpeed { point: point.into(), time: 0.0, value };
        }
        let roughly = |value: f64| short(rounded(value, 2));
        let mut fails = match &mesh.field.timeline {
            Some(timeline) => format!(
                "is cut off from every center there by walls, or the signal dies out on the way; it was followed for a time of {}",
                roughly(timeline.end)
            ),
            None if self.scene.follows_any_current() => {
                "is cut off from every center there by shores or walls, or lies in a direction in which no way can be made good".into()
            }
            None => "is cut off from every center there by shores or walls".into(),
        };
        if march.any(|march| march.has_left_window && march.travel.bias != Bias::Fast) {
            let reach = mesh.lines.window().size().max() / 2.0 * self.scene.frame.scale;
            fails += &format!(", at least within a distance of {}", roughly(reach));
        }
        self.never_reached(point, &fails)
    }

    /// An error that names the part of the region at `point`, and says that it `fails`.
    fn never_reached(&self, point: Vec2, fails: &str) -> EngineError {
        let region = &self.scene.region;
        let parts = region.parts();
        let gaps = parts.iter().map(|part| {
            let gaps = part.rings().flatten().map(|edge| (edge.nearest(point) - point).norm());
            gaps.fold(f64::INFINITY, f64::min)
        });
        let nearest = gaps.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |gap| gap.0);
        let index = region.part_at(point).unwrap_or(nearest);
        let reason = if parts.len() > 1 {
            let start = parts[index].rings().flatten().next().map_or(point, |edge| edge.start());
            let start = place(self.scene.frame.to_user(start).into());
            format!("part {} of {}, whose outline passes {start}, {fails}", index + 1, parts.len())
        } else {
            format!("the region {fails}")
        };
        EngineError::NeverReached { point: point.into(), reason }
    }
}
