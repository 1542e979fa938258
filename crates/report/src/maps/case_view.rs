//! One solved case, asked for what its maps show.

use geometry::plane::{Lattice, Vec2};
use solve::{Covering, EngineKind, Objective, Problem, Signals};
use study::experiment::{Case, Experiment, Geography, Station};
use study::results::Solved;

use super::curve::{Curve, curve};
use super::field::{Field, lattice_over};

/// Times are asked for this far past the level to be drawn, so that the nodes beyond it have them.
const OVERRUN: f64 = 1.15;

pub(crate) struct CaseView<'a> {
    pub experiment: &'a Experiment,
    pub case: usize,
    /// In its worst scenario, if it has several.
    pub problem: Problem,
    pub geography: &'a Geography,
    pub covering: &'a Covering,
    pub signals: Signals,
    /// The time of its circles: that of a share or a percentile, or else `end`.
    pub level: f64,
    /// By when all is reached that ever is.
    pub end: f64,
}

impl<'a> CaseView<'a> {
    pub fn new(solved: &'a Solved, case: usize) -> Result<Self, String> {
        let (experiment, outcome) = (solved.experiment, solved.outcomes[case].as_ref());
        let covering = outcome.map_err(|reason| format!("case {} failed: {reason}", case + 1))?;
        let Case { problem, geography, .. } = &experiment.cases[case];
        let signals = problem.signals(covering).map_err(|error| error.to_string())?;
        let problem = problem.in_scenario(&covering.worst);
        let end = covering.duration();
        let level = match problem.objective() {
            Objective::Share => problem.within_time(),
            Objective::Percentile => covering.objective(Objective::Percentile).map(|own| own.value),
            _ => None,
        };
        Ok(Self {
            experiment,
            case,
            problem,
            geography,
            covering,
            signals,
            level: level.unwrap_or(end),
            end,
        })
    }

    /// The same case at the radius of another `covering`, of a `problem` with one scenario.
    pub fn of_variant(&self, problem: &Problem, covering: &'a Covering) -> Result<Self, String> {
        let signals = problem.signals(covering).map_err(|error| error.to_string())?;
        let end = covering.duration();
        Ok(Self { problem: problem.clone(), covering, signals, level: end, end, ..*self })
    }

    /// The record of a circle.
    pub fn station(&self, circle: usize) -> Station {
        self.experiment.cases[self.case].station(self.covering, circle)
    }

    pub fn is_in_domain(&self, point: Vec2) -> bool {
        self.problem.domain().is_none_or(|domain| domain.contains(point.into()))
    }

    /// Such as "km/hour", if both units are known.
    pub fn speed_unit(&self) -> Option<String> {
        let length = self.experiment.length_unit(self.geography)?;
        Some(format!("{length}/{}", self.experiment.time_unit()?))
    }

    /// A coarse look at the first arrival, out to `margin` times the region's longer side beyond it.
    pub fn surroundings(&self, margin: f64) -> Result<Field, String> {
        const NODES: usize = 10_000;
        let bounds = self.geography.bounds();
        let window = bounds.grown(margin * bounds.size().max());
        self.times(None, self.level, lattice_over(window, NODES))
    }

    pub fn centers(&self) -> Vec<Vec2> {
        curve(&self.covering.centers)
    }

    /// The speed at each point, `elapsed` after the start.
    pub fn speeds(&self, elapsed: f64, points: impl Iterator<Item = Vec2>) -> Vec<f64> {
        self.signals.speeds(elapsed, points.map(Into::into))
    }

    /// The same over the ground, where the map has a scale of its own.
    pub fn true_speeds(&self, elapsed: f64, points: impl Iterator<Item = Vec2>) -> Vec<f64> {
        let points: Vec<Vec2> = points.collect();
        let scales = self.geography.map.scales(points.iter().map(|&point| point.into()));
        let speeds = self.speeds(elapsed, points.into_iter());
        speeds.iter().zip(scales).map(|(speed, scale)| speed / scale).collect()
    }

    /// The first arrival from one `center` or from all, known at least up to `level` or else up to
    /// the radius: after that the speed may fail or its data end.
    pub fn times(
        &self,
        center: Option<usize>,
        level: f64,
        lattice: Lattice,
    ) -> Result<Field, String> {
        let ([x, y], Lattice { columns, rows, .. }) = (lattice.window.ranges(), lattice);
        let points = solve::Lattice::new(x, y, columns, rows).map_err(|error| error.to_string())?;
        if self.end.max(self.level) == 0.0 {
            return Ok(Field { lattice, values: vec![f64::INFINITY; columns * rows] });
        }
        let until = |horizon: f64| match center {
            Some(center) => self.signals.arrival_times_from(center, &points, horizon),
            None => self.signals.arrival_times(&points, horizon),
        };
        let values = until(OVERRUN * level).or_else(|_| until(self.level.min(level)));
        let mut field = Field { lattice, values: values.map_err(|error| error.to_string())? };
        if self.covering.engine == EngineKind::Pixels {
            let speeds = self.speeds(0.0, lattice.nodes());
            field.extend_into(|index| !(speeds[index] > 0.0 && speeds[index].is_finite()));
        }
        if let Some(domain) = self.problem.domain() {
            let node = |index: usize| lattice.node(index % columns, index / columns);
            field.extend_into(|index| !domain.contains(node(index).into()));
        }
        Ok(field)
    }

    /// The points that are covered last, and the fastest paths to them.
    pub fn last_points(&self) -> Result<(Vec<Vec2>, Vec<Curve>), String> {
        if self.problem.objective() != Objective::Radius {
            return Ok(Default::default());
        }
        let found = self.signals.last_points().map_err(|error| error.to_string())?;
        let paths = found.iter().flat_map(|last| &last.paths).map(|path| curve(path));
        Ok((found.iter().map(|last| last.point.into()).collect(), paths.collect()))
    }
}
