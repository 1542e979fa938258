//! The best tracks for some starts, with more starts and scenarios for as long as others are worse.

use arrival::EngineError;
use arrival::driver::Driver;
use geometry::plane::Vec2;

use super::group::{Group, Plan};
use super::matching::{nearest, threaded};
use super::tuning::{EXCESS, MAX_NODES, MAX_ROUNDS, MAX_SCENARIOS};
use super::ways::{Ways, length};
use crate::answer::Covering;
use crate::covering::{settle, settle_roughly, shortened};
use crate::error::SolveError;
use crate::instance::{Instance, explained};
use crate::objective::{Member, Radius};
use crate::placement::Span;
use crate::problem::Problem;
use crate::settings::Settings;
use crate::task::Task;
use crate::tracks::{Moves, Tracks};
use crate::worst;

pub(super) struct Planner<'a> {
    pub problem: &'a Problem,
    pub task: &'a Task<'a>,
    pub settings: &'a Settings,
    pub ways: &'a Ways<'a>,
    pub moves: &'a [Moves],
    /// That of the starts among the spans.
    pub axis: usize,
}

/// What tracks are planned for: each of the starts with each of the scenarios, whose own starts do not count.
struct Nodes {
    starts: Vec<f64>,
    scenarios: Vec<Vec<f64>>,
    driver: Driver,
}

impl Planner<'_> {
    /// From the layout that is best `standing`, those that are best at each of `starts`, and any `given` tracks.
    pub fn run(
        &self,
        starts: &[f64],
        standing: &Covering,
        separate: &[Covering],
        given: Option<&Tracks>,
    ) -> Result<Covering, SolveError> {
        let (Ways { fleet, .. }, on_grid) = (self.ways, usize::from(standing.engine.marches()));
        let mut nodes = Nodes {
            starts: starts.into(),
            scenarios: Vec::new(),
            driver: Driver::new(self.settings.engine),
        };
        nodes.driver = nodes.driver.fallen_back().filter(|_| on_grid == 1).unwrap_or(nodes.driver);
        separate.iter().chain([standing]).for_each(|own| self.admit(&mut nodes, &own.worst));
        let jumping = threaded(
            fleet,
            self.moves,
            separate.iter().map(|own| self.local(&own.centers)).collect(),
        );
        let resting =
            vec![nearest(fleet, self.local(&standing.centers), &jumping[0]); starts.len()];
        let mut plans = vec![resting, jumping];
        plans.extend(given.map(|tracks| self.sampled(tracks, starts)));
        let is_interval = matches!(self.problem.worst_case[self.axis].span, Span::Interval(_));
        let (mut best, mut round) = (None::<Covering>, 0);
        loop {
            let (plan, level) =
                self.with_group(&mut nodes, |group| self.improved(group, &plans))?;
            let (tracks, ceiling) =
                (self.tracks(&nodes.starts, &plan), level * (1.0 + EXCESS[on_grid]));
            let (size, has_room) = (nodes.starts.len() * nodes.scenarios.len(), round < MAX_ROUNDS);
            let mut added = if is_interval && has_room {
                self.worse_between(&nodes, &tracks, ceiling)?
            } else {
                Vec::new()
            };
            added.truncate(MAX_NODES[on_grid].saturating_sub(nodes.starts.len()));
            if added.is_empty() {
                let covering =
                    worst::follow(self.problem, self.task, self.settings, tracks.clone())?;
                let is_worse = covering.radius > ceiling * (1.0 + EXCESS[on_grid]);
                let peak = covering.worst.clone();
                let mut leader =
                    best.filter(|best| best.radius < covering.radius).unwrap_or(covering);
                self.admit(&mut nodes, &peak);
                added.extend(Some(peak[self.axis]).filter(|start| !nodes.starts.contains(start)));
                if !(is_worse && has_room)
                    || (added.is_empty() && nodes.starts.len() * nodes.scenarios.len() == size)
                {
                    leader.remark(if leader.radius > level * (1.0 + 10.0 * EXCESS[on_grid]) {
                        "the worst scenario kept changing, so better tracks may exist"
                    } else {
                        ""
                    });
                    return Ok(leader);
                }
                best = Some(leader);
            }
            nodes.starts.extend(added);
            nodes.starts.sort_by(f64::total_cmp);
            (plans, round) = (vec![self.sampled(&tracks, &nodes.starts)], round + 1);
        }
    }

    /// Adds a scenario, unless it differs from a known one only in its start.
    fn admit(&self, nodes: &mut Nodes, values: &[f64]) {
        let mut values = values.to_vec();
        values[self.axis] = 0.0;
        let fits = nodes.scenarios.is_empty()
            || (nodes.scenarios.len() + 1) * nodes.starts.len() <= MAX_SCENARIOS;
        let is_near = |known: &Vec<f64>| {
            let gaps = known.iter().zip(&values).zip(&self.problem.worst_case);
            gaps.into_iter().all(|((known, own), axis)| {
                (known - own).abs() <= 1e-6 * (axis.span.range()[1] - axis.span.range()[0])
            })
        };
        if fits && !nodes.scenarios.iter().any(is_near) {
            nodes.scenarios.push(values);
        }
    }

    fn with_group<T>(
        &self,
        nodes: &mut Nodes,
        work: impl Fn(&Group) -> Result<T, EngineError>,
    ) -> Result<T, SolveError> {
        let Nodes { starts, scenarios, driver } = nodes;
        let instance = |start: f64, mut values: Vec<f64>| {
            values[self.axis] = start;
            Instance::new(self.problem.in_scenario(&values), self.task)
        };
        let each = starts
            .iter()
            .flat_map(|&start| scenarios.iter().map(move |values| instance(start, values.clone())));
        let each = each.collect::<Result<Vec<Instance>, _>>()?;
        let with = |driver: Driver| {
            let members = each.iter().map(|Instance { problem, scene, .. }| {
                let kind = driver.kind(scene)?;
                Member::new(
                    problem,
                    scene,
                    kind,
                    self.settings.tolerance.unwrap_or(kind.default_tolerance()),
                )
            });
            let members = members.collect::<Result<Vec<Member>, _>>()?;
            let stages =
                members.chunks(scenarios.len()).map(|own| Radius::new(self.ways.fleet, own.into()));
            work(&Group::new(self.ways, starts, stages.collect(), self.moves))
        };
        driver.run(with).map_err(|error| explained(self.ways.scene, error))
    }

    /// The best that any of `plans` leads to, with the least travel, and its radius.
    fn improved(&self, group: &Group, plans: &[Plan]) -> Result<(Plan, f64), EngineError> {
        let descended = |plan: &Plan| {
            let start = group.eased(group.centers(plan));
            settle(group, settle_roughly(group, start.clone()).map_or(start, |rough| rough.centers))
        };
        let mut best = descended(&plans[0]);
        for other in plans[1..].iter().filter_map(|plan| descended(plan).ok()) {
            // The first travels least, so another must be better by more than noise.
            best = best
                .ok()
                .filter(|best| best.value * (1.0 - 1e-10) <= other.value)
                .map_or(Ok(other), Ok);
        }
        let best = shortened(group, best?, self.moves.len());
        Ok((group.plan(&best.centers), best.value))
    }

    /// The starts midway between nodes at which `tracks` have a radius above `ceiling`, the worst first.
    fn worse_between(
        &self,
        nodes: &Nodes,
        tracks: &Tracks,
        ceiling: f64,
    ) -> Result<Vec<f64>, SolveError> {
        let starts: Vec<f64> =
            nodes.starts.array_windows().map(|[from, to]| from.midpoint(*to)).collect();
        let plan = self.sampled(tracks, &starts);
        let mut between =
            Nodes { starts, scenarios: nodes.scenarios.clone(), driver: nodes.driver };
        let radii = self.with_group(&mut between, |group| Ok(group.radii(&plan)))?;
        let radii = radii.into_iter().map(|radius| radius.unwrap_or(f64::INFINITY));
        let mut worse: Vec<(f64, f64)> =
            between.starts.into_iter().zip(radii).filter(|own| own.1 > ceiling).collect();
        worse.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(worse.into_iter().map(|own| own.0).collect())
    }

    fn local(&self, centers: &[[f64; 2]]) -> Vec<Vec2> {
        let Ways { scene, fleet, .. } = self.ways;
        let place = |(&center, fixed): (&[f64; 2], &Option<Vec2>)| {
            let own = scene.frame.to_local(center.into());
            fixed.or_else(|| fleet.nearest(scene, own)).unwrap_or(own)
        };
        centers.iter().zip(&fleet.fixed).map(place).collect()
    }

    fn sampled(&self, tracks: &Tracks, starts: &[f64]) -> Plan {
        starts.iter().map(|&start| self.local(&tracks.at(start))).collect()
    }

    /// In the user's units, with a waypoint at each start, and at each corner that a sensor goes round.
    fn tracks(&self, starts: &[f64], plan: &Plan) -> Tracks {
        let track = |(circle, sensor): (usize, crate::Sensor)| {
            let place = |point: Vec2| {
                sensor.at.unwrap_or_else(|| self.ways.scene.frame.to_user(point).into())
            };
            let mut track = vec![(starts[0], place(plan[0][circle]))];
            for (&[from, until], [one, next]) in starts.array_windows().zip(plan.array_windows()) {
                let ends = [one[circle], next[circle]];
                let route = self.ways.route(ends[0], ends[1]).unwrap_or(ends.into());
                for corner in 1..route.len() - 1 {
                    let time = from + (until - from) * length(&route[..=corner]) / length(&route);
                    track.extend(
                        (track[track.len() - 1].0 < time && time < until)
                            .then(|| (time, place(route[corner]))),
                    );
                }
                track.push((until, place(ends[1])));
            }
            track
        };
        Tracks(self.problem.sensors().take(self.moves.len()).enumerate().map(track).collect())
    }
}
