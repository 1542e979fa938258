//! Times from fans of rays. Their error is the change from coarser fans, or that of an exact ray to each point.

use geometry::plane::{Rect, Vec2};
use smallvec::SmallVec;

use super::Rays;
use super::class::Class;
use super::classes::{AllFronts, Integrators};
use super::fineness::Fineness;
use super::hamiltonian::RayMetric;
use super::integrator::Accuracy;
use super::mesh::{Layer, Mesh, Obstacle};
use super::shot::Shot;
use super::tuning::passes::MAX_FIELD_LEVEL;
use super::tuning::timer::{CHANGE, EXACT, INTEGRATIONS, LEAST_ERROR, MAX_SHOTS, SETTLED};
use crate::medium::passable;
use crate::scene::Scene;
use crate::timer::{Care, Reading, Request, Signal, Timer, Times};
use crate::{ArrivalField, EngineError, Limit, SourceList, Sources};

pub(crate) struct RayTimer<'a> {
    rays: Rays<'a>,
    request: Request,
}

impl<'a> RayTimer<'a> {
    pub fn new(scene: &'a Scene, metric: &'static dyn RayMetric, request: &Request) -> Self {
        let area = if request.care == Care::Picture { &scene.region } else { &request.area };
        Self {
            rays: Rays { scene, classes: Class::all(scene, metric, area) },
            request: request.clone(),
        }
    }

    fn sheets(&self, sources: Sources, level: u32) -> Result<Sheets<'_>, Obstacle> {
        let Self { rays, request } = self;
        let fineness = match level.min(MAX_FIELD_LEVEL) {
            0 => Fineness::DRAFT,
            level => Fineness { faintest_fold: 1e-6, ..Fineness::exact(f64::from(level - 1), 0.0) },
        };
        let fronts = AllFronts::new(&rays.classes, sources, fineness);
        let mut fronts = if request.care == Care::Picture { fronts.for_drawing() } else { fronts };
        fronts.extend_to(request.horizon, &mut Integrators::new(&rays.classes, sources))?;
        if request.is_checked() {
            fronts.mesh().check_shortcuts(request.area.bounds(), request.horizon)?;
        }
        Ok(Sheets::new(fronts.into_mesh(), request.area.bounds()))
    }
}

impl Timer for RayTimer<'_> {
    fn start(&self, sources: Sources) -> Result<Box<dyn Times + '_>, EngineError> {
        let Self { rays, request } = self;
        let leaves = |source: usize| {
            passable(rays.scene.medium.speed(sources.delay(source), sources[source]))
        };
        if request.care != Care::Picture && !(0..sources.len()).all(leaves) {
            return Err(Limit::Rays("a signal must wait at its center".into()).into());
        }
        let sheets = |level| self.sheets(sources, level).map_err(|obstacle| rays.explain(obstacle));
        let fine = sheets(request.level)?;
        let coarse = request
            .is_checked()
            .then(|| sheets(request.level.min(MAX_FIELD_LEVEL) - 1))
            .transpose()?;
        Ok(Box::new(RayTimes { timer: self, sources: sources.copied(), fine, coarse }))
    }

    fn is_finest(&self) -> bool {
        self.request.level >= MAX_FIELD_LEVEL
    }
}

/// A mesh, with the patches over each cell of a square lattice, earliest first.
pub(super) struct Sheets<'a> {
    mesh: Mesh<'a>,
    window: Rect,
    side: usize,
    cells: Vec<SmallVec<[u32; 8]>>,
}

impl<'a> Sheets<'a> {
    pub(super) fn new(mesh: Mesh<'a>, window: Rect) -> Self {
        let mut order: Vec<usize> =
            (0..mesh.patches.len()).filter(|&patch| mesh.footprints[patch].meets(window)).collect();
        order.sort_by(|&a, &b| mesh.patches[a].from.total_cmp(&mesh.patches[b].from));
        let side = order.len().isqrt().clamp(1, 256);
        let mut sheets = Self { mesh, window, side, cells: vec![SmallVec::new(); side * side] };
        for patch in order {
            let Rect { min, max } = sheets.mesh.footprints[patch].bounds();
            let ([left, bottom], [right, top]) = (sheets.cell(min), sheets.cell(max));
            for row in bottom..=top {
                sheets.cells[row * side..][left..=right]
                    .iter_mut()
                    .for_each(|cell| cell.push(patch as u32));
            }
        }
        sheets
    }

    fn cell(&self, point: Vec2) -> [usize; 2] {
        let share = (point - self.window.min).component_div(&self.window.size());
        [0, 1].map(|axis| ((share[axis] * self.side as f64) as usize).min(self.side - 1))
    }

    fn patches(&self, point: Vec2) -> impl Iterator<Item = usize> {
        let [column, row] = self.cell(point);
        self.cells[row * self.side + column].iter().map(|&patch| patch as usize)
    }

    /// The earliest time over `point`, and its patch.
    pub(super) fn first(&self, point: Vec2) -> (f64, usize) {
        self.patches(point).fold((f64::INFINITY, 0), |first, patch| {
            let time = self.mesh.earlier(patch, point, first.0);
            if time < first.0 { (time, patch) } else { first }
        })
    }

    /// The different sheets over `point` that may be the first, which has `time`.
    fn contenders(&self, point: Vec2, time: f64) -> SmallVec<[Layer; MAX_SHOTS]> {
        let (mesh, mut found) = (&self.mesh, SmallVec::<[Layer; MAX_SHOTS]>::new());
        let over = self.patches(point).filter(|&patch| mesh.footprints[patch].holds(point));
        let mut layers: Vec<Layer> = over.filter_map(|patch| mesh.layer(patch, point)).collect();
        layers.sort_by(|a, b| a.sheet.time.total_cmp(&b.sheet.time));
        for layer in layers.into_iter().take_while(|layer| layer.sheet.time <= time + mesh.margin())
        {
            let is_known = |known: &Layer| {
                known.center == layer.center && known.sheet.runs_with(&layer.sheet, 0.05)
            };
            if found.len() < MAX_SHOTS && !found.iter().any(is_known) {
                found.push(layer);
            }
        }
        found
    }
}

struct RayTimes<'a> {
    timer: &'a RayTimer<'a>,
    sources: SourceList<'static>,
    fine: Sheets<'a>,
    coarse: Option<Sheets<'a>>,
}

impl RayTimes<'_> {
    /// The source that stands on `point`, if its signal is there before `time` or about then.
    fn standing_on(&self, point: Vec2, time: f64) -> Option<usize> {
        let (sources, margin) = (self.sources.sources(), self.fine.mesh.margin());
        let is_there = |&source: &usize| {
            (sources[source] - point).norm() < 1e-9 && sources.delay(source) <= time + margin
        };
        (0..sources.len())
            .filter(is_there)
            .min_by(|&a, &b| sources.delay(a).total_cmp(&sources.delay(b)))
    }

    /// Replaces each reading by that of exact rays, if all of those settle within it.
    fn sharpen(&self, points: &[Vec2], readings: &mut [Reading]) {
        let (mesh, mut flying) = (&self.fine.mesh, Vec::new());
        for (index, (&point, reading)) in points.iter().zip(&*readings).enumerate() {
            let layers = self.fine.contenders(point, reading.time).into_iter();
            flying.extend(layers.map(|layer| (index, Shot::new(mesh, layer, point, false))));
        }
        let mut integrators = Integrators::new(&self.timer.rays.classes, self.sources.sources());
        // For each point: the soonest that has settled, with its error, and the soonest that has not.
        let mut found = vec![[f64::INFINITY, 0.0, f64::INFINITY]; points.len()];
        for left in (0..INTEGRATIONS).rev() {
            let mut shots: Vec<&mut Shot> = flying.iter_mut().map(|own| &mut own.1).collect();
            integrators
                .integrate(&mut shots, Accuracy { tolerance: EXACT, duration: mesh.horizon });
            flying.retain_mut(|(index, shot)| {
                let ([soonest, error, open], point) = (&mut found[*index], points[*index]);
                let time = shot.sheet().at(point).time;
                let is_lost = shot.failed || shot.is_past_caustic();
                let is_settled = !is_lost && shot.aim(point, mesh, 0.0) < SETTLED;
                if is_settled && time < *soonest {
                    (*soonest, *error) = (time, (10.0 * shot.error + 100.0 * EXACT) * mesh.horizon);
                } else if !is_settled && (is_lost || left == 0) {
                    *open = open.min(shot.layer.sheet.time);
                }
                !(is_settled || is_lost)
            });
        }
        for (reading, [time, error, open]) in readings.iter_mut().zip(found) {
            if (time - reading.time).abs() <= mesh.margin() && open > time + mesh.margin() {
                *reading =
                    Reading::exactly(time).widened(error + mesh.hidden_time + mesh.hidden_fold);
            } else if reading.late > reading.early {
                *reading = reading.widened(mesh.margin());
            }
        }
    }
}

impl Times for RayTimes<'_> {
    fn readings(&self, points: &[Vec2]) -> Vec<Reading> {
        let (mesh, sources) = (&self.fine.mesh, self.sources.sources());
        let floor = LEAST_ERROR * mesh.margin() + mesh.hidden_time + mesh.hidden_fold;
        let reading = |&point: &Vec2| {
            let fine = Reading::exactly(self.fine.first(point).0);
            self.coarse
                .as_ref()
                .map_or(fine, |coarse| fine.beside(coarse.first(point).0, CHANGE).widened(floor))
        };
        let mut readings: Vec<Reading> = points.iter().map(reading).collect();
        if self.timer.request.care == Care::Each {
            self.sharpen(points, &mut readings);
        }
        for (reading, &point) in readings.iter_mut().zip(points) {
            let is_early = reading.time.is_infinite() || self.timer.request.care == Care::Each;
            if let Some(source) = is_early.then(|| self.standing_on(point, reading.time)).flatten()
            {
                *reading =
                    Reading::exactly(sources.delay(source).min(reading.time + mesh.margin()));
            }
        }
        readings
    }

    fn signals(&self, points: &[Vec2]) -> Vec<Signal> {
        let mesh = &self.fine.mesh;
        let signal = |&point: &Vec2| {
            let (time, patch) = self.fine.first(point);
            let Some(Layer { center, spot, sheet }) =
                time.is_finite().then(|| mesh.layer(patch, point)).flatten()
            else {
                let source = self.standing_on(point, time)?;
                return Some(Signal {
                    time: self.sources.sources().delay(source),
                    source,
                    ..Signal::NONE
                });
            };
            let first = mesh.lineage(spot).last()?;
            let launch = mesh.patches[first.patch].ray(first.u, 0.0).heading;
            let slowness = mesh.patches[patch].growth(spot.u, spot.v) * sheet.gradient.norm();
            Some(Signal { time, source: center, gradient: launch * -slowness })
        };
        points.iter().map(|point| signal(point).unwrap_or(Signal::NONE)).collect()
    }

    fn is_complete(&self) -> bool {
        false
    }

    fn work(&self) -> [f64; 2] {
        [1.3 * self.fine.mesh.cost().making, 0.4]
    }
}
