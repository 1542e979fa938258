//! The radius between two bounds, which finer meshes over ever fewer tiles bring together.

use std::sync::Arc;

use geometry::plane::{Rect, Vec2};

use super::corridor::corridor;
use super::fronts::{Fronts, Path};
use super::mesh::{CellId, Level, Mesh};
use super::pace::Bias;
use super::peak::Peak;
use super::targets::{Targets, unreached};
use super::terrain::Terrain;
use super::tile::TILE_CELLS;
use super::tuning::{
    AIM, APART, FEW_CELLS_CROSSED, FEW_LEGS, GAP, HORIZON_RATIO, HORIZONS, LIKELY, MAX_LEGS,
    MAX_LEVELS, MAX_NODES, MAX_STEPS, PEAK_SHARE,
};
use super::witness::{last_paths, peaks};
use crate::budget::{Cause, ErrorBudget};
use crate::medium::EVERYWHERE;
use crate::{Assessment, EngineError, LastPoint, Sources};

/// What is known of the radius.
struct Bracket {
    low: f64,
    high: f64,
    /// The point that seems to be reached last, and the fastest paths to it.
    last: Vec2,
    paths: Vec<Path>,
    /// The other peaks that tie with it to within the tolerance, as the coarsest mesh has them.
    rivals: Vec<(Vec2, Vec<Path>)>,
    /// No path that leaves the terrain is back sooner.
    escape: f64,
    /// The most by which a lower bound has been above an upper one.
    clash: f64,
    cause: Cause,
}

/// The radius of `sources`, and the points that are covered last.
pub(super) fn assess(
    terrain: &Arc<Terrain>,
    sources: Sources,
    tolerance: f64,
) -> Result<(Assessment, Vec<LastPoint>), EngineError> {
    let level = Level::within(terrain, FEW_LEGS / 4.0, [2, 8], terrain.first_horizon());
    let mut mesh = Mesh::whole(terrain, level);
    let mut targets = Targets::of_region(&mesh)?;
    let (mut horizons, mut levels) = (0, 0);
    let mut bracket = Bracket {
        low: 0.0,
        high: f64::INFINITY,
        last: Vec2::zeros(),
        paths: Vec::new(),
        rivals: Vec::new(),
        escape: f64::INFINITY,
        clash: 0.0,
        cause: Cause::Convergence,
    };
    loop {
        terrain.scene.cancellation.check()?;
        let march = |bias| {
            let fronts = Fronts::new(&mesh, sources, bias, &targets);
            let peak = Peak::of(
                &fronts,
                &targets,
                PEAK_SHARE * tolerance.min(GAP / (mesh.level.steps as f64).powi(2)).max(1e-5),
            );
            (fronts, peak)
        };
        let ((fast, early), (slow, late)) = rayon::join(|| march(Bias::Fast), || march(Bias::Slow));
        let Level { horizon, .. } = mesh.level;
        let is_cut_short = late.ceiling.is_infinite() && early.time * HORIZON_RATIO > horizon;
        if (early.time.is_infinite() && horizon.is_infinite())
            || (is_cut_short && horizons == HORIZONS)
        {
            return Err(unreached(&mesh, early.point));
        } else if is_cut_short && bracket.high.is_infinite() {
            let level = Level { horizon: HORIZON_RATIO * horizon, ..mesh.level };
            drop((fast, slow));
            (mesh, horizons) = (mesh.part(&Vec::from_iter(0..mesh.slots()), level), horizons + 1);
            targets = Targets::among(&mesh, targets.points.clone(), |cell| targets.holds(cell));
            continue;
        }
        if levels == 0 {
            bracket.escape = escape(&fast, late.ceiling);
            let peaks = late.time.is_finite().then(|| {
                peaks(
                    &slow,
                    &targets,
                    late,
                    tolerance,
                    sources.len(),
                    PEAK_SHARE * tolerance.max(1e-3),
                )
            });
            let rival =
                |peak: Peak| (terrain.to_frame(peak.point), last_paths(&slow, peak.point, sources));
            bracket.rivals = peaks.into_iter().flatten().map(rival).collect();
        }
        bracket.narrow([(&fast, early), (&slow, late)], sources);
        levels += 1;
        if LIKELY * bracket.gap() <= AIM * tolerance || levels == MAX_LEVELS {
            break;
        }
        let is_late = |time: f32| f64::from(time) > bracket.low;
        let points: Vec<Vec2> =
            targets.points.iter().copied().filter(|&point| is_late(slow.time(point))).collect();
        let open = match terrain.region.is_finite() {
            true => Targets::among(&mesh, points.clone(), |_| false),
            false => targets.filtered(|cell| is_late(slow.covered(cell))),
        };
        let slots = corridor(&fast, slow, &open);
        drop(fast);
        let Some(level) = bracket.next_level(&mesh, slots.len()) else { break };
        let (finer, cuts) = (mesh.part(&slots, level), level.cuts / mesh.level.cuts);
        let was_open = |cell: CellId| {
            mesh.cell(finer.place(cell).map(|index| index / cuts))
                .is_some_and(|cell| open.holds(cell))
        };
        targets = Targets::among(&finer, points, was_open);
        mesh = finer;
    }
    Ok(bracket.stated(terrain, tolerance))
}

/// The soonest that a signal could leave the terrain and be back in the region, up to the time `until`.
fn escape(fast: &Fronts, until: f64) -> f64 {
    let (mesh, scene) = (fast.mesh, fast.mesh.terrain.scene);
    if !mesh.terrain.is_open {
        return f64::INFINITY;
    }
    let (top, [columns, rows]) = (scene.medium.top_speed([0.0, until], EVERYWHERE), mesh.counts);
    let sides = (0..columns).flat_map(|column| [[column, 0], [column, rows - 1]]);
    let rim = sides.chain((0..rows).flat_map(|row| [[0, row], [columns - 1, row]]));
    let back = |cell: CellId| {
        let point = mesh.terrain.to_frame(mesh.point(cell, [0.5; 2]));
        f64::from(fast.first(cell)) + Rect::at(point).gap_to(scene.region.bounds()) / top
    };
    rim.filter_map(|place| mesh.cell(place)).map(back).fold(f64::INFINITY, f64::min)
}

impl Bracket {
    fn narrow(&mut self, [(fast, early), (slow, late)]: [(&Fronts, Peak); 2], sources: Sources) {
        let (mesh, high) = (fast.mesh, late.ceiling.max(self.low));
        if high <= self.high {
            let (fronts, point) =
                if late.time.is_finite() { (slow, late.point) } else { (fast, early.point) };
            self.last = mesh.terrain.to_frame(if high.is_finite() { point } else { late.point });
            self.paths = last_paths(fronts, point, sources);
        }
        (self.low, self.high) = (self.low.max(early.time), self.high.min(high));
        self.clash = self.clash.max(self.low - late.ceiling.min(self.high));
        // A current magnifies the discounts of few steps.
        let is_telling = mesh.level.steps >= 8 || mesh.terrain.scene.medium.is_isotropic();
        let is_unresolved = is_telling
            && self.gap() > 2.0 * GAP / (mesh.level.steps as f64).powi(2)
            && mesh.has_doubt();
        self.cause = match (self.high.is_finite(), is_unresolved) {
            (false, _) => Cause::Unbounded,
            (_, true) => Cause::WithinPixels,
            (_, false) => Cause::Convergence,
        };
    }

    /// As a fraction of the radius.
    fn gap(&self) -> f64 {
        if self.high > self.low { self.high / self.low - 1.0 } else { 0.0 }
    }

    /// Those of the longest deciding path.
    fn legs(&self) -> usize {
        self.paths.iter().map(|path| path.points.len()).max().unwrap_or(0)
    }

    /// That for so many `tiles` of `mesh`, unless it is too much work.
    fn next_level(&self, mesh: &Mesh, tiles: usize) -> Option<Level> {
        let (level, cells) = (mesh.level, tiles as f64 * f64::from(TILE_CELLS));
        let horizon = if level.horizon.is_finite() {
            level.horizon.min(1.2 * self.high)
        } else {
            level.horizon
        };
        let finer = |steps: usize, cuts: u32| Level {
            steps: steps * level.steps,
            cuts: cuts * level.cuts,
            horizon,
        };
        let cells = |next: &Level| cells * f64::from(next.cuts / level.cuts).powi(2);
        let legs =
            |next: &Level| cells(next) * next.legs() * if horizon.is_finite() { 4.0 } else { 1.0 };
        let [leap, step] = match self.cause {
            Cause::Convergence if level.steps < 8 => [finer(8 / level.steps, 1), finer(2, 1)],
            Cause::Convergence if self.legs() < FEW_CELLS_CROSSED => [finer(1, 8), finer(1, 2)],
            Cause::Convergence if level.steps < MAX_STEPS => [finer(2, 1); 2],
            _ => [finer(1, 2); 2],
        };
        let most_legs = if self.high.is_finite() { MAX_LEGS } else { MAX_LEGS / 16.0 };
        let fits = |next: &Level| {
            legs(next) <= most_legs
                && cells(next) * 4.0 * next.steps as f64 <= MAX_NODES
                && next.cuts <= 1 << 10
        };
        Some(leap)
            .filter(|leap| legs(leap) <= 4.0 * FEW_LEGS && fits(leap))
            .or(Some(step).filter(fits))
    }

    fn stated(self, terrain: &Terrain, tolerance: f64) -> (Assessment, Vec<LastPoint>) {
        let Self { low, high, last, escape, clash, cause, .. } = self;
        let (radius, error) = match (high - low).max(0.0) {
            f64::INFINITY => (low, low),
            width if LIKELY * width <= AIM * tolerance * low => {
                (high - (1.0 - LIKELY) * width, LIKELY * width)
            }
            width => (low + width / 2.0, width / 2.0),
        };
        // Each leg is added in single precision.
        let rounding = (self.legs() + 16) as f64 * f64::from(f32::EPSILON) / 2.0 * radius;
        let misfits = self.paths.iter().map(|path| terrain.misfit(&path.points));
        let budget = ErrorBudget::from_iter([
            (Cause::Warp, misfits.fold(0.0, f64::max)),
            (cause, error + clash),
            (Cause::Rounding, rounding),
            (Cause::Detour, (low - escape).max(0.0)),
        ]);
        let explained =
            budget.largest().map(|cause| cause.explained(terrain.scene.frame.to_user(last)));
        let remark = explained
            .filter(|_| budget.total() > tolerance * radius)
            .map(|words| format!("on pixels, {words}"));
        let mut tied = vec![(last, self.paths)];
        for (point, paths) in self.rivals {
            if tied.iter().all(|known| (known.0 - point).norm() > APART) {
                tied.push((point, paths));
            }
        }
        let places = |path: &Path| path.points.iter().map(|point| point.0).collect();
        let drawn: Vec<LastPoint> = tied
            .iter()
            .map(|(point, paths)| LastPoint {
                point: *point,
                paths: paths.iter().map(places).collect(),
            })
            .collect();
        let assessment = Assessment {
            radius,
            budget,
            remark,
            last,
            deciding: tied.iter().flat_map(|own| &own.1).map(|path| path.source).collect(),
            paths: Rect::around(drawn[0].paths.iter().flatten().copied()).including(last),
        };
        (assessment, drawn)
    }
}
