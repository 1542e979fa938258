//! The errors that the solver cannot know of: those of the map, of resampled grids, of outlines cut by
//! `where`, and of reading only a window of a grid.

use geodata::features::around;
use geometry::numbers::{rounded, short};
use geometry::plane::Rect;
use solve::{
    Covering, Current, EngineKind, ErrorBudget, Estimate, Lattice, Method, Objective, Problem,
    Settings, Speed, Status,
};

use crate::experiment::{Case, Experiment};

/// The error allowed for solver and data together, unless the file sets a tolerance. No map or cut
/// keeps the nine digits of the exact engines.
const DATA_TOLERANCE: f64 = 1e-3;
/// The least share of the tolerance that the solver is asked to fit into beside the data.
const LEAST_SHARE: f64 = 0.2;
/// The change under a coarser resampling is taken this many times, as for an error of first order.
const RESAMPLING_SAFETY: f64 = 1.7;

/// The error that one `objective` of a case may have and be `ok`.
pub fn tolerance(case: &Case, objective: Objective, engine: EngineKind) -> f64 {
    if objective != Objective::Radius {
        return case.problem.tolerance_of(objective, engine, &case.settings);
    }
    let is_inexact = case.geography.map.projection.is_some() || case.geography.is_cut;
    let default = engine.default_tolerance().max(if is_inexact { DATA_TOLERANCE } else { 0.0 });
    let is_own = case.problem.objective() == Objective::Radius;
    case.settings.tolerance.map_or(default, |own| if is_own { own } else { own.max(default) })
}

pub(super) struct DataError<'a> {
    pub experiment: &'a Experiment,
    pub case: &'a Case,
}

/// What to tell a user if a cause moves the radius too far, and how far it may.
type Doubt = (String, f64);

impl DataError<'_> {
    /// The case's settings, with room in the gap for the error of its map.
    pub fn settings(&self) -> Settings {
        let mut settings = self.case.settings.clone();
        if let Some((gap, distortion)) = settings.gap.as_mut().zip(self.distortion(&[])) {
            *gap = (*gap - 1.5 * distortion).max(*gap / 2.0);
        }
        settings
    }

    pub fn added_to(&self, covering: Covering) -> Covering {
        let mut covering =
            if covering.radius.is_finite() { self.added_to_radius(covering) } else { covering };
        self.add_to_measures(&mut covering);
        covering
    }

    fn added_to_radius(&self, mut covering: Covering) -> Covering {
        let causes = [Self::of_map, Self::of_resampling, Self::of_cut, Self::of_window];
        let budget: ErrorBudget<String> =
            causes.iter().flat_map(|of| of(self, &covering)).collect();
        let Some(worst) = budget.largest() else { return covering };
        let (error, tolerance) =
            (budget.total(), tolerance(self.case, Objective::Radius, covering.engine));
        if self.case.problem.objective() != Objective::Radius {
            covering.radius_error += error;
            return covering;
        }
        let room = tolerance - error / covering.radius;
        self.make_room(&mut covering, room, tolerance);
        let own = covering.radius_error;
        covering.radius_error += error;
        self.widen_bound(&mut covering, error);
        if covering.radius_error > tolerance * covering.radius {
            if covering.status == Status::Ok || error > own {
                covering.remark(worst);
            }
            covering.status = Status::Inexact;
        }
        covering
    }

    /// Where the data leave the solver less room than it took, a finer evaluation may fit.
    fn make_room(&self, covering: &mut Covering, room: f64, tolerance: f64) {
        let mut finer = self.case.without_gap();
        // A message may quote it.
        finer.tolerance = Some(rounded(0.995 * room, 3));
        if room >= LEAST_SHARE * tolerance
            && covering.radius_error > room * covering.radius
            && covering.status == Status::Ok
            && !matches!(self.case.method, Method::Paper(_))
            && let Some(mut again) = self.case.again(covering, &finer)
        {
            again.remark(&covering.message);
            again.lower_bound = covering.lower_bound;
            *covering = again;
        }
    }

    /// A bound for the data as they were read holds for the true ones once it is lowered by their error.
    fn widen_bound(&self, covering: &mut Covering, error: f64) {
        let (Some(bound), gap) = (covering.lower_bound, self.case.settings.gap.unwrap_or(1.0))
        else {
            return;
        };
        let (widened, goal) = ((bound - error).max(0.0), covering.radius * (1.0 - gap));
        covering.lower_bound = Some(widened);
        if widened < goal && bound >= goal {
            let percent = percent(1.0 - widened / covering.radius);
            covering.remark(&format!("with the error of the map and the data, the lower bound is {percent}% below the radius"));
        }
    }

    /// The fraction by which the lengths of paths from `centers` may be off, on a map.
    fn distortion(&self, centers: &[[f64; 2]]) -> Option<f64> {
        self.case.geography.distortion(centers, centers.len().max(self.case.circles))
    }

    /// The same centers in `problem`, at `factor` times the speed and the current.
    fn changed(
        &self,
        problem: Problem,
        covering: &Covering,
        factor: f64,
        is_coarse: bool,
    ) -> Option<Covering> {
        let Case { geography, parameters, .. } = self.case;
        let named = self.experiment.named(parameters);
        let scaled =
            |text| geography.map.speed(&format!("({text})*{factor}"), &named, is_coarse).ok();
        let mut parts = self.case.formulas().map(scaled).collect::<Option<Vec<_>>>()?.into_iter();
        let changed = problem.with_speed(parts.next()?);
        let current = parts.next().zip(parts.next()).map(|(x, y)| Current::new(x, y));
        let changed = current.into_iter().fold(changed, Problem::with_current);
        self.case.evaluate(&changed.in_scenario(&covering.worst), &covering.centers)
    }

    /// How far the radius of that is from the one of `covering`.
    fn shift(&self, covering: &Covering, factor: f64, is_coarse: bool) -> Option<f64> {
        let again =
            self.changed(self.case.problem.clone().for_radius(), covering, factor, is_coarse)?;
        Some((again.radius - covering.radius).abs())
    }

    /// The solver has allowed for the map. The other causes count as they do for the latest time.
    fn add_to_measures(&self, covering: &mut Covering) {
        let Case { problem, .. } = self.case;
        let Some(mut measures) = covering.measures.clone() else { return };
        let mut lasting = covering.clone();
        lasting.radius = covering.duration();
        let budget: ErrorBudget<String> =
            [Self::of_cut, Self::of_window].iter().flat_map(|of| of(self, &lasting)).collect();
        let grid = self.case.grids().find(|grid| grid.coarser.is_some());
        let coarse = grid.map(|_| self.changed(problem.clone(), covering, 1.0, true));
        let here = grid
            .filter(|_| !covering.worst.is_empty())
            .and_then(|_| self.changed(problem.clone(), covering, 1.0, false));
        for measure in [Objective::Mean, Objective::Share, Objective::Percentile] {
            let Some(own) = measures.of(measure) else { continue };
            let whole = if measure == Objective::Share { 1.0 } else { own.value };
            let shift = |coarse: &Option<Covering>| {
                Some(
                    (coarse.as_ref()?.objective(measure)?.value
                        - here.as_ref().unwrap_or(covering).objective(measure)?.value)
                        .abs(),
                )
            };
            let resampling = coarse.as_ref().map_or(0.0, |coarse| {
                shift(coarse).map_or(whole, |shift| RESAMPLING_SAFETY * shift)
            });
            let others =
                if budget.total() > 0.0 { whole * budget.total() / lasting.radius } else { 0.0 };
            measures.set(measure, Some(Estimate::new(own.value, own.error + resampling + others)));
            if measure != problem.objective() {
                continue;
            }
            covering.lower_bound =
                covering.lower_bound.map(|bound| (bound - resampling - others).max(0.0));
            covering.upper_bound =
                covering.upper_bound.map(|bound| (bound + resampling + others).min(1.0));
            let reason = budget
                .largest()
                .filter(|_| others > resampling)
                .map_or("resampling the grids onto the map is part of it", String::as_str);
            if let (Status::Ok, Some(fault)) = (
                covering.status,
                measures.shortfall(
                    measure,
                    tolerance(self.case, measure, covering.engine),
                    Some(reason),
                ),
            ) {
                covering.status = Status::Inexact;
                covering.remark(&fault);
            }
        }
        covering.measures = Some(measures);
    }

    /// In a steady medium the radius moves in proportion to lengths. A speed that changes in time can
    /// magnify that, so the centers are then evaluated again with the speed that much lower and higher.
    fn of_map(&self, covering: &Covering) -> Option<Doubt> {
        let distortion = self.distortion(&covering.centers)?;
        let factors = [1.0 / (1.0 + distortion), 1.0 + distortion];
        let factors = factors.into_iter().filter(|_| self.case.varies_in_time());
        let mut shifts = factors.map(|factor| self.shift(covering, factor, false));
        let time = shifts.try_fold(distortion * covering.radius, |most, own| Some(most.max(own?)));
        let advice = if time.is_some() {
            "; for less, project the region yourself"
        } else {
            ", and that much may leave the region uncovered"
        };
        let remark = format!("lengths on the map may be {}% off{advice}", percent(distortion));
        Some((remark, time.unwrap_or(covering.radius)))
    }

    fn of_resampling(&self, covering: &Covering) -> Option<Doubt> {
        let grid = self.case.grids().find(|grid| grid.coarser.is_some())?;
        let shift = self.shift(covering, 1.0, true);
        let time = shift.map_or(covering.radius, |shift| RESAMPLING_SAFETY * shift);
        let remark = format!(
            "resampling grid `{}` onto the map may move the radius by {}%; give all grids in longitude and latitude",
            grid.field.name(),
            percent(time / covering.radius)
        );
        Some((remark, time))
    }

    /// The time that a signal needs to cross what the true outline may have more, where that is longest.
    fn of_cut(&self, covering: &Covering) -> Option<Doubt> {
        let geography = &self.case.geography;
        let problem = self.case.problem.in_scenario(&covering.worst);
        let end = problem.t0() + covering.radius;
        let doubts = Some(&geography.cut_doubts).filter(|_| geography.is_cut)?;
        let (places, strays): (Vec<_>, Vec<f64>) = doubts.iter().copied().unzip();
        let speeds = over_the_ground(&problem, end, &places, -1.0);
        let open = strays.iter().zip(speeds).filter(|(_, speed)| *speed > 0.0);
        let time = open.map(|(stray, speed)| stray / speed).fold(0.0, f64::max);
        let share = percent(time / covering.radius);
        Some((format!("the outline that `where` cuts may move the radius by {share}%"), time))
    }

    /// How much sooner a path could be that leaves the part of a grid that was read. It must get to the
    /// rim, and come back at no more than the greatest speed inside.
    fn of_window(&self, covering: &Covering) -> Option<Doubt> {
        const NODES: usize = 150;
        let geography = &self.case.geography;
        let problem = self.case.problem.in_scenario(&covering.worst);
        let window = self.case.grids().filter_map(|grid| grid.window).reduce(Rect::within)?;
        let ([x, y], radius) = (window.ranges(), covering.radius);
        let lattice = Lattice::new(x, y, NODES, NODES).ok()?;
        let factors = problem.sensors().take(covering.centers.len()).map(|sensor| sensor.factor);
        let (fastest, points) = (factors.fold(0.0, f64::max), lattice.points().collect::<Vec<_>>());
        let speeds = [0.0, 0.5, 1.0].into_iter().flat_map(|share| {
            over_the_ground(&problem, problem.t0() + share * radius, &points, 1.0 / fastest)
        });
        let top = 1.05 * fastest * speeds.filter(|speed| speed.is_finite()).fold(0.0, f64::max);
        let back = |point: [f64; 2]| Rect::at(point.into()).gap_to(geography.bounds()) / top;
        let inner = window.grown(-0.001 * window.size().min());
        let rim =
            || lattice.points().enumerate().filter(|(_, point)| !inner.contains((*point).into()));
        let centers = around(&covering.centers);
        let out = |point: [f64; 2]| Rect::at(point.into()).gap_to(centers) / top;
        if rim().all(|(_, point)| out(point) + back(point) >= radius) {
            return None;
        }
        let times =
            problem.signals(covering).and_then(|signals| signals.arrival_times(&lattice, radius));
        let soonest = times.map_or(0.0, |times| {
            rim().map(|(node, point)| times[node] + back(point)).fold(radius, f64::min)
        });
        let remark = "a path that leaves the part of the grids that was read could be sooner; give a `domain` that holds all paths".into();
        (soonest < radius).then_some((remark, radius - soonest))
    }
}

/// The speed at each of `points`, plus this `share` of that of any current.
fn over_the_ground(problem: &Problem, t: f64, points: &[[f64; 2]], share: f64) -> Vec<f64> {
    let values = |part: &Speed| part.values(t, points.iter().copied());
    let mut speeds = values(problem.speed());
    if let Some(current) = problem.current() {
        let [x, y] = current.components().each_ref().map(values);
        for ((speed, x), y) in speeds.iter_mut().zip(x).zip(y) {
            *speed += share * x.hypot(y);
        }
    }
    speeds
}

fn percent(fraction: f64) -> String {
    short(rounded(100.0 * fraction, 2))
}
