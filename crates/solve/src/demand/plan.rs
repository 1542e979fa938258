//! The layout that serves the demand best, in one scenario or in the worst of a few.

use arrival::driver::Driver;
use arrival::scene::Scene;
use arrival::timer::{Care, Request};
use arrival::{EngineError, EngineKind};
use geometry::plane::Vec2;
use rayon::prelude::*;

use super::choice::{Choice, Chooser};
use super::descent::{Descent, Layout};
use super::measure::Gauge;
use super::rows::Rows;
use super::search::Search;
use super::service::{Service, standing_room};
use super::spread::Spread;
use super::tuning::SMOOTH_TOLERANCE;
use super::tuning::measure::SCOUTS;
use super::tuning::search::{
    FEW_CELLS, FINALISTS, MAX_CELLS, MAX_CROSSINGS, PASSES, PROOF_WORK, ROWS, UNLUMPED,
};
use super::{Estimate, Goal, Objective};
use crate::answer::Covering;
use crate::covering::{Meter, Starts, stream};
use crate::discrete::fullest_places;
use crate::error::SolveError;
use crate::instance::{Instance, explained};
use crate::problem::Problem;
use crate::settings::Settings;
use crate::sites::Allowed;
use crate::task::{Method, Task};

pub(crate) struct Plan {
    /// All of them, in the user's units.
    pub centers: Vec<[f64; 2]>,
    pub remarks: Vec<String>,
    bound: Option<Bound>,
}

/// In the terms of the objective.
struct Bound {
    /// No layout is better, by the table.
    limit: f64,
    /// What the table says of this layout, if that is the one chosen from it.
    own: Option<f64>,
    /// The share of the demand that has no row.
    left_out: f64,
}

impl Plan {
    /// The bound is widened by as much as the table is off for the layout itself.
    pub fn state_bound(&self, covering: &mut Covering, objective: Objective) {
        let Some((bound, Estimate { value, error })) =
            self.bound.as_ref().zip(covering.objective(objective))
        else {
            return;
        };
        let unreached = covering.measures.as_ref().map_or(0.0, |own| own.unreached.value);
        // The table sums the times of the rows, and the mean is over those that are reached.
        let scale = if objective == Objective::Mean {
            1.0 / (1.0 - unreached.max(bound.left_out))
        } else {
            1.0
        };
        let doubt = error + bound.own.map_or(0.0, |own| (own * scale - value).abs());
        if objective == Objective::Share {
            covering.upper_bound = Some((bound.limit.max(value) + doubt).min(1.0));
        } else {
            covering.lower_bound = Some(((bound.limit * scale).min(value) - doubt).max(0.0));
        }
    }
}

/// `scenarios` differ only in their media. An `earlier` plan was for some of them.
pub(crate) fn plan(
    scenarios: &[Problem],
    task: &Task,
    settings: &Settings,
    earlier: Option<&Plan>,
) -> Result<Plan, SolveError> {
    let instances = scenarios
        .iter()
        .map(|problem| Instance::new(problem.clone(), task))
        .collect::<Result<Vec<_>, _>>()?;
    let first @ Instance { problem, scene, fleet } = &instances[0];
    let given = earlier.map_or_else(|| first.given(task), |plan| plan.centers.clone());
    let has_sites = matches!(fleet.sites, Some(Allowed::Points(..)));
    let run = |driver: Driver| {
        let start = scene.place_centers(&given)?;
        let mut remarks = Vec::from_iter(fleet.remark(problem));
        if settings.gap.is_some() && !has_sites && fleet.free().next().is_some() {
            remarks
                .push("no bound is available for this objective, except among given sites".into());
        }
        let is_kept = task.method == Method::Evaluate || fleet.free().next().is_none();
        if is_kept {
            fleet.check_sites(scene, &start)?;
            if !(has_sites && settings.gap.is_some()) {
                return Ok(Plan { centers: given.clone(), remarks, bound: None });
            }
        }
        let scenes = instances
            .iter()
            .map(|own| Ok((&own.scene, driver.kind(&own.scene)?)))
            .collect::<Result<Vec<_>, EngineError>>()?;
        let planner = Planner::new(first, &problem.goal, &scenes, settings)?;
        let start = Some(&start[..]).filter(|start| !start.is_empty());
        let (centers, bound) = match &fleet.sites {
            Some(Allowed::Points(sites, _)) => {
                let (choice, bound) = planner.choose(sites.points(), start)?;
                remarks.extend(choice.is_cut_short.then(|| "the work ran out before this choice was shown to be the best; raise the effort".into()));
                (choice.centers, Some(Bound { own: bound.own.filter(|_| !is_kept), ..bound }))
            }
            _ => (
                planner.place(start, task.method == Method::Search && earlier.is_none(), task)?,
                None,
            ),
        };
        let centers =
            if is_kept { given.clone() } else { first.user_centers(&centers, task.method) };
        Ok(Plan { centers, remarks, bound })
    };
    Driver::new(settings.engine).run(run).map_err(|error| explained(scene, error))
}

pub(super) struct Planner<'a> {
    instance: &'a Instance,
    goal: &'a Goal,
    scenes: &'a [(&'a Scene, EngineKind)],
    settings: &'a Settings,
    spread: Spread,
    /// Any layout that is spread out, and by when it reaches what it does.
    sample: Vec<Vec2>,
    horizon: f64,
    /// Whether it leaves some demand unreached.
    has_pockets: bool,
}

impl<'a> Planner<'a> {
    pub fn new(
        instance: &'a Instance,
        goal: &'a Goal,
        scenes: &'a [(&'a Scene, EngineKind)],
        settings: &'a Settings,
    ) -> Result<Self, EngineError> {
        let Instance { scene, fleet, .. } = instance;
        let spread =
            Spread::new(&goal.demand.clone().unwrap_or_default(), scene, 100.0 * SMOOTH_TOLERANCE)?;
        let (rng, scouts) =
            (&mut stream(settings.seed, 0), Rows::new(&spread, scene, SCOUTS, SCOUTS));
        let mut sample = Starts::new(scene, fleet, rng)?.spread_out(usize::MAX, rng);
        let is_open =
            |place: &Vec2| scenes.iter().all(|own| own.0.check_centers(&[*place]).is_ok());
        let open = sample
            .iter()
            .chain(&scouts.points)
            .filter_map(|&place| fleet.nearest(scene, place))
            .find(is_open);
        for center in fleet.free() {
            sample[center] = Some(sample[center]).filter(is_open).or(open).ok_or_else(|| {
                EngineError::Invalid("no open place was found for a center".into())
            })?;
        }
        let (mut horizon, mut has_pockets) = (0.0_f64, false);
        for &(scene, kind) in scenes.iter().filter(|_| goal.objective != Objective::Share) {
            let sources = fleet.sources(scene, &sample);
            let own = Gauge { scene, kind, spread: &spread, sources: sources.sources() }
                .scout(&scouts.points)?;
            (horizon, has_pockets) = (
                horizon.max(if own.leaves_some { own.time / 4.0 } else { own.time }),
                has_pockets || own.leaves_some,
            );
        }
        let horizon = goal
            .within
            .filter(|_| goal.objective == Objective::Share)
            .map_or(horizon, |within| 1.55 * within);
        Ok(Self { instance, goal, scenes, settings, spread, sample, horizon, has_pockets })
    }

    pub fn rows(&self, count: usize, unlumped: usize) -> Result<Rows, EngineError> {
        let rows = Rows::new(&self.spread, &self.instance.scene, count, unlumped);
        if rows.len() == 0 {
            Err(EngineError::Invalid("all the demand lies in walls, or outside the domain".into()))
        } else {
            Ok(rows)
        }
    }

    pub fn service(&self, rows: Rows, care: Care, level: u32, horizon: f64) -> Service<'a> {
        let (fleet, area) = (&self.instance.fleet, self.spread.area.clone());
        let request = Request {
            sources: standing_room(fleet, area.bounds()),
            area,
            circles: fleet.fixed.len(),
            horizon,
            care,
            level,
            copies: 1,
        };
        Service::new(fleet, self.goal, self.scenes, rows, request, horizon / 1.55)
    }

    /// Without the rows that no center at any of `places` reaches, which would have signals followed in vain.
    fn reachable(&self, rows: Rows, places: &[Vec2]) -> Result<Rows, EngineError> {
        if !self.has_pockets {
            return Ok(rows);
        }
        let (scene, kind) = self.scenes[0];
        let crowd: Vec<Vec2> =
            places.iter().chain(self.instance.fleet.fixed.iter().flatten()).copied().collect();
        let request = Request {
            area: self.spread.area.clone(),
            sources: geometry::plane::Rect::around(crowd.iter().copied()),
            circles: self.sample.len(),
            horizon: 32.0 * self.horizon,
            care: Care::Guess,
            level: 2,
            copies: 1,
        };
        let readings = arrival::driver::first_timer(scene, kind, &request)?
            .start(arrival::Sources::alike(&crowd))?
            .readings(&rows.points);
        Ok(Some(rows.filtered(|row| readings[row].time.is_finite()))
            .filter(|own| own.len() > 0)
            .unwrap_or(rows))
    }

    fn choose(
        &self,
        sites: &[Vec2],
        suggestion: Option<&[Vec2]>,
    ) -> Result<(Choice, Bound), EngineError> {
        let fleet = &self.instance.fleet;
        let columns = sites.len() * fleet.free_kinds().len() * self.scenes.len();
        let most = (MAX_CELLS / columns).max(100);
        let rows = self.reachable(
            self.rows((ROWS[1][0] + ROWS[1][1] * fleet.fixed.len()).min(most), most)?,
            sites,
        )?;
        let is_smooth = !self.scenes.iter().any(|own| own.1.marches());
        let care = if is_smooth && !rows.is_lumped() && rows.len() * columns <= FEW_CELLS {
            Care::Each
        } else {
            Care::Guess
        };
        let service = &self.service(rows, care, 2, self.horizon);
        let accuracy = service.accuracy() + self.goal.doubt;
        let choice = Chooser {
            service,
            seed: self.settings.seed,
            work: self.settings.effort * PROOF_WORK,
            accuracy,
        }
        .among(sites, suggestion)?;
        let whole: f64 = service.rows.weights.iter().sum();
        let [limit, own] = match self.goal.objective {
            Objective::Share => [choice.bound, choice.loss].map(|missed| whole - missed),
            // What is never reached is paid for apart.
            _ => [choice.bound, choice.loss].map(|loss| loss - choice.penalty),
        };
        Ok((choice, Bound { limit, own: Some(own), left_out: 1.0 - whole }))
    }

    fn place(
        &self,
        start: Option<&[Vec2]>,
        is_global: bool,
        task: &Task,
    ) -> Result<Vec<Vec2>, EngineError> {
        let (circles, kind) = (
            self.sample.len(),
            self.scenes
                .iter()
                .map(|own| own.1)
                .max_by_key(|kind| kind.marches())
                .unwrap_or(EngineKind::Rays),
        );
        let is_exact = self
            .scenes
            .iter()
            .all(|own| own.0.medium.is_euclidean() && own.0.domain.is_none() && !own.1.marches());
        let service = |fine: usize| {
            let rows = self.rows(ROWS[fine][0] + ROWS[fine][1] * circles, UNLUMPED[fine])?;
            let crowd: Vec<Vec2> = rows
                .points
                .iter()
                .step_by(rows.len().div_ceil(2000))
                .filter_map(|&point| self.instance.fleet.nearest(&self.instance.scene, point))
                .collect();
            let crowd: Vec<Vec2> = crowd
                .into_iter()
                .filter(|&place| self.instance.scene.check_centers(&[place]).is_ok())
                .collect();
            Ok::<_, EngineError>(self.service(
                self.reachable(rows, &crowd)?,
                Care::Guess,
                2 * fine as u32,
                self.horizon,
            ))
        };
        let precision = if is_exact {
            [1e-6, 1e-12]
        } else if kind.marches() {
            [3e-4, 2e-5]
        } else {
            [3e-5, 1e-7]
        };
        let mut finalists =
            Vec::from_iter(start.map(|centers| Layout { centers: centers.to_vec(), value: 0.0 }));
        if is_global {
            let (draft, &Settings { seed, effort, .. }) = (&service(0)?, self.settings);
            let shown =
                |loss: f64| if self.goal.objective == Objective::Share { 1.0 - loss } else { loss };
            let meter = &Meter::new(&shown, task.progress);
            let suggestion = self.on_crossings(draft).filter(|_| is_exact);
            finalists = Search { service: draft, seed, effort, precision: precision[0], meter }
                .run(&self.sample, suggestion.as_deref().or(start))?;
            let close = finalists[0].value + 5e-3 * draft.loss().scale();
            finalists.retain(|layout| layout.value <= close);
            finalists.truncate(if kind == EngineKind::Pixels { 1 } else { FINALISTS });
        }
        let service = &service(1)?;
        let passes = if kind.marches() { PASSES[0] / 2 } else { PASSES[1] };
        let descend = |layout: Layout| {
            Descent { service, precision: precision[1], passes, work: 0.0 }.from(layout.centers)
        };
        let found = finalists
            .into_par_iter()
            .map(descend)
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<Vec<_>, _>>()?;
        found
            .into_iter()
            .min_by(|a, b| a.value.total_cmp(&b.value))
            .map(|best| best.centers)
            .ok_or(EngineError::Cancelled)
    }

    /// For a share of points along straight lines, the best among the places that hold a greatest set of them.
    fn on_crossings(&self, service: &Service) -> Option<Vec<Vec2>> {
        let Instance { scene, fleet, .. } = self.instance;
        let is_plain = scene.medium.is_euclidean()
            && scene.domain.is_none()
            && fleet.sites.is_none()
            && self.scenes.len() == 1;
        let within = self.goal.within.filter(|_| {
            self.goal.objective == Objective::Share && is_plain && !service.rows.is_lumped()
        })?;
        let (steady, mut places) = (scene.without_clock(), Vec::new());
        for center in fleet.free_kinds() {
            let (class, delay) = fleet.source(steady, center, Vec2::zeros());
            let range =
                (arrival::clocked::reading_at(scene, within) - delay) * steady.class(class).factor;
            places.extend(fullest_places(
                &service.rows.points,
                range.max(0.0) * (1.0 - 1e-6),
                MAX_CROSSINGS,
            )?);
        }
        let chooser = Chooser {
            service,
            seed: self.settings.seed,
            work: self.settings.effort * PROOF_WORK / 4.0,
            accuracy: 0.0,
        };
        chooser.among(&places, None).ok().map(|choice| choice.centers)
    }
}
