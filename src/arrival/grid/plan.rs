//! Lays out a mesh for a scene: how far it must reach, and how fine it is.

use super::features::{Features, Scout, nest};
use super::lines::{Lines, Spacing, distinct};
use super::march::March;
use super::mesh::Mesh;
use super::pace::Pace;
use super::target::Target;
use super::witness::{self, Peak};
use crate::error::{SolveError, place};
use crate::geometry::{Lattice, Rect, Vec2, vec2};
use crate::medium::passable;
use crate::scene::Scene;

/// No path is followed farther from the region than this many half diagonals of its box.
const MAX_MARGIN: f64 = 64.0;
/// The lattice over the region's box has at most this many times the nodes of the region itself.
const MAX_EMPTINESS: f64 = 12.0;
/// No mesh is coarsened below this many nodes in the region.
const FEWEST_NODES: usize = 200;
/// Features may add a node for every so many of the lattice, and at least `MIN_FEATURE_NODES`.
const NODES_PER_FEATURE_NODE: usize = 8;
const MIN_FEATURE_NODES: usize = 1500;
/// How far the region may stick out of the domain through rounding.
const OVERHANG: f64 = 1e-8;

/// A mesh with the region marked on it.
pub(super) struct Stage<'a> {
    pub mesh: Mesh<'a>,
    pub target: Target,
    /// See [`Features::hidden_time`].
    pub hidden_time: f64,
}

/// What all the meshes of a scene share.
pub(super) struct Plan<'a> {
    pub scene: &'a Scene,
    /// The coordinates of the samples of gridded speeds, along x and y.
    pub knots: [Vec<f64>; 2],
    /// About how long a signal needs to cross the region, on the clock of the march.
    pub crossing_time: f64,
}

impl<'a> Plan<'a> {
    pub fn new(scene: &'a Scene) -> Result<Self, SolveError> {
        let frame = scene.frame;
        let knots = [0, 1].map(|axis| {
            let samples = scene.medium.grids().flat_map(|grid| [&grid.x, &grid.y][axis].nodes());
            distinct(samples.map(|sample| (sample - frame.origin[axis]) / frame.scale).collect())
        });
        let plan = Self { scene, knots, crossing_time: crossing_time(scene) };
        match plan.point_outside_domain() {
            Some(point) => Err(plan.never_reached(point, "lies outside the domain there")),
            None => Ok(plan),
        }
    }

    fn point_outside_domain(&self) -> Option<Vec2> {
        let (region, domain) = (&self.scene.region, self.scene.domain.as_ref()?);
        let marks = |edge: &crate::region::Edge| [edge.start(), edge.at(edge.length() / 2.0).0];
        let within_region = |&point: &Vec2| {
            region.contains(point) && (region.nearest_boundary(point) - point).norm() > OVERHANG
        };
        let mut outline = region.edges().iter().flat_map(marks);
        outline
            .find(|&point| domain.distance(point) > OVERHANG)
            .or_else(|| domain.edges().iter().flat_map(marks).find(within_region))
    }

    /// The spacing that puts about `nodes` nodes in the region.
    fn spacing(&self, nodes: usize) -> Spacing {
        let core = self.scene.region.bounds();
        let area = self.scene.region.area().max(core.size().product() / MAX_EMPTINESS);
        let least = (area / nodes as f64).sqrt().max(core.size().max() / nodes as f64);
        Spacing::new(core, least)
    }

    /// Lines with about `nodes` nodes in the region, or fewer if they would have more than `most`
    /// in all. They hold `hull`, and every path that leaves it and is back by `horizon`.
    pub fn lines(&self, mut nodes: usize, most: usize, hull: Rect, horizon: f64) -> Lines {
        loop {
            let spacing = self.spacing(nodes);
            let lines = Lines::new(self.window(hull, horizon, spacing), spacing, &self.knots);
            if lines.nodes() <= most || nodes <= FEWEST_NODES {
                return lines;
            }
            nodes /= 2;
        }
    }

    fn window(&self, hull: Rect, horizon: f64, spacing: Spacing) -> Rect {
        let limit = self.limit(hull, spacing);
        let clipped = |area: Rect| Rect { min: limit.clamp(area.min), max: limit.clamp(area.max) };
        let mut window = clipped(hull.grown(spacing.least));
        if self.scene.domain.is_none() && !self.scene.medium.varies_in_space() {
            return window;
        }
        let (mut margin, mut time) = (spacing.least, 0.0);
        while 2.0 * time < horizon && window != limit {
            let step = spacing.least.max(0.15 * margin);
            margin += step;
            let wider = clipped(hull.grown(margin));
            let strips = [
                Rect { max: vec2(window.min.x, wider.max.y), ..wider },
                Rect { max: vec2(wider.max.x, window.min.y), ..wider },
                Rect { min: vec2(window.max.x, wider.min.y), ..wider },
                Rect { min: vec2(wider.min.x, window.max.y), ..wider },
            ];
            let strips = strips.into_iter().filter(|strip| strip.size().min() > 0.0);
            time += step / strips.map(|strip| self.top_speed(strip, horizon)).fold(0.0, f64::max);
            window = wider;
        }
        window
    }

    /// Where no path can go beyond. A shore is kept off the rim, to be patched from both sides.
    fn limit(&self, hull: Rect, spacing: Spacing) -> Rect {
        let mut limit = hull.grown(MAX_MARGIN);
        let mut confine = |bounds: Rect| {
            let bounds = bounds.union(hull);
            limit = Rect { min: bounds.clamp(limit.min), max: bounds.clamp(limit.max) };
        };
        if let [[left, .., right], [bottom, .., top]] = [&self.knots[0][..], &self.knots[1][..]] {
            confine(Rect { min: vec2(*left, *bottom), max: vec2(*right, *top) });
        }
        let Some(domain) = &self.scene.domain else { return limit };
        confine(domain.bounds());
        limit.grown(spacing.least)
    }

    /// A bound on the speed in `area`. For a speed written in Rust, a generous sample.
    fn top_speed(&self, area: Rect, horizon: f64) -> f64 {
        const SAMPLES: usize = 24;
        let medium = &self.scene.medium;
        if !medium.varies_in_space() {
            return 1.0;
        }
        if medium.has_bounds() {
            return medium.survey([0.0, horizon], area).range.high;
        }
        let lattice = Lattice { window: area, columns: SAMPLES, rows: SAMPLES };
        let times = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| share * horizon);
        let speeds =
            medium.speeds(lattice.nodes().flat_map(|point| times.map(|time| (time, point))));
        1.5 * speeds.into_iter().filter(|&speed| passable(speed)).fold(0.0, f64::max)
    }

    /// The mesh on `lines`, for signals that arrive by `horizon`, with extra care beside `centers`
    /// and ever finer toward the cell `focus`.
    pub fn stage(
        &self,
        lines: Lines,
        horizon: f64,
        centers: &[Vec2],
        focus: Option<Rect>,
    ) -> Result<Stage<'a>, SolveError> {
        let (scene, window) = (self.scene, lines.window());
        let pace = Pace::new(&scene.medium, window, horizon);
        let mut features = pace.medium().map_or_else(Features::default, |medium| {
            let budget = MIN_FEATURE_NODES.max(lines.nodes() / NODES_PER_FEATURE_NODE);
            Scout { medium, horizon, window, spacing: lines.spacing, centers, budget }.features()
        });
        features
            .points
            .extend(focus.into_iter().flat_map(nest).filter(|&point| window.contains(point)));
        let skips_samples = !lines.hold(&self.knots);
        let mesh =
            Mesh::new(lines, scene.domain.as_ref(), &features, pace, horizon, skips_samples)?;
        let target = Target::new(&mesh, &scene.region);
        Ok(Stage { mesh, target, hidden_time: features.hidden_time })
    }

    /// The box about the region and `points`.
    pub fn hull(&self, points: &[Vec2]) -> Rect {
        self.scene.region.bounds().union(Rect::around(points.iter().copied()))
    }

    /// The peaks later than `fraction` of the radius, and the march that found them.
    pub fn sweep<'s>(
        &self,
        stage: &'s Stage,
        centers: &[Vec2],
        fraction: f64,
    ) -> Result<(Vec<Peak>, March<'s>), SolveError> {
        let march = stage.target.cover(&stage.mesh, centers)?;
        match witness::peaks(&march, &stage.target, &self.scene.region, fraction) {
            Ok(peaks) => Ok((peaks, march)),
            Err(point) => Err(self.unreached(&stage.mesh.pace, point)),
        }
    }

    fn unreached(&self, pace: &Pace, point: Vec2) -> SolveError {
        let value = pace.speed(0.0, point);
        match pace {
            _ if !passable(value) => SolveError::BadSpeed { point: point.into(), time: 0.0, value },
            Pace::Changing(..) => self.never_reached(
                point,
                "is cut off from every center there by walls, or the signal dies out on the way",
            ),
            _ => self.never_reached(point, "is cut off from every center there by shores or walls"),
        }
    }

    /// An error that names the part of the region at `point`, and says that it `fails`.
    fn never_reached(&self, point: Vec2, fails: &str) -> SolveError {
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
        SolveError::NeverReached { point: point.into(), reason }
    }
}

/// The diagonal of the region's box over the median speed at the start.
fn crossing_time(scene: &Scene) -> f64 {
    const DIAGONAL: f64 = 2.0;
    if !scene.medium.varies_in_space() {
        return DIAGONAL;
    }
    let region = &scene.region;
    let lattice = Lattice { window: region.bounds(), columns: 16, rows: 16 };
    let mut speeds = scene.medium.speeds(lattice.nodes().map(|point| (0.0, region.nearest(point))));
    speeds.retain(|&speed| passable(speed));
    speeds.sort_by(f64::total_cmp);
    DIAGONAL / speeds.get(speeds.len() / 2).unwrap_or(&1.0)
}
