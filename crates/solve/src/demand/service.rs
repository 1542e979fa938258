//! The times of the rows from any layout or any single place, in each scenario that a layout must serve.

use std::sync::OnceLock;

use arrival::driver::{first_timer, timer};
use arrival::medium::passable;
use arrival::scene::Scene;
use arrival::timer::{Care, Request, Signal, Timer};
use arrival::{EngineError, EngineKind, Sources};
use geometry::plane::{Rect, Vec2};

use super::loss::Loss;
use super::rows::Rows;
use super::tuning::search::HORIZONS;
use super::{Goal, Objective};
use crate::fleet::Fleet;

type Made<'a> = OnceLock<Result<Box<dyn Timer + 'a>, EngineError>>;

pub(super) struct Service<'a> {
    pub fleet: &'a Fleet,
    pub rows: Rows,
    /// Never empty. All have one frame, region and domain.
    pub members: Vec<Member<'a>>,
    /// With the first horizon.
    request: Request,
}

/// One scenario.
pub(super) struct Member<'a> {
    pub scene: &'a Scene,
    pub kind: EngineKind,
    pub loss: Loss,
    /// For each horizon: of the signal that counts, and of one source alone.
    timers: [[Made<'a>; 2]; HORIZONS],
}

/// The times of the rows from one source, scenario after scenario.
#[derive(Clone)]
pub(super) struct Column {
    pub times: Vec<f64>,
    /// Those that are infinite are only known to be later than this.
    pub horizon: f64,
    /// Nominal microseconds.
    pub work: f64,
}

impl<'a> Service<'a> {
    /// `unit` is a typical time.
    pub fn new(
        fleet: &'a Fleet,
        goal: &Goal,
        scenes: &[(&'a Scene, EngineKind)],
        rows: Rows,
        request: Request,
        unit: f64,
    ) -> Self {
        let member = |&(scene, kind): &(&'a Scene, EngineKind)| {
            let speeds = scene
                .medium
                .speeds(rows.points.iter().map(|&point| (goal.within.unwrap_or(unit), point)));
            let slowness =
                speeds.into_iter().map(|speed| if passable(speed) { 1.0 / speed } else { 0.0 });
            Member {
                scene,
                kind,
                loss: Loss::new(goal, &rows, slowness, unit),
                timers: Default::default(),
            }
        };
        Self { fleet, members: scenes.iter().map(member).collect(), rows, request }
    }

    pub fn scene(&self) -> &'a Scene {
        self.members[0].scene
    }

    pub fn loss(&self) -> &Loss {
        &self.members[0].loss
    }

    pub fn horizon(&self, rung: usize) -> f64 {
        self.request.horizon * f64::from(1 << rung)
    }

    /// The last that is of use.
    pub fn last_rung(&self) -> usize {
        if self.loss().objective == Objective::Share { 0 } else { HORIZONS - 1 }
    }

    fn timer<'m>(
        &self,
        member: &'m Member<'a>,
        rung: usize,
        is_alone: bool,
    ) -> Result<&'m dyn Timer, EngineError> {
        let make = || {
            let make = if is_alone { first_timer } else { timer };
            make(
                member.scene,
                member.kind,
                &Request { horizon: self.horizon(rung), ..self.request.clone() },
            )
        };
        let made = member.timers[rung][usize::from(is_alone && member.scene.multiplicity > 1)]
            .get_or_init(make);
        made.as_deref().map_err(Clone::clone)
    }

    /// The signal at each row, and the work that it took.
    pub fn signals(
        &self,
        member: &Member<'a>,
        centers: &[Vec2],
    ) -> Result<(Vec<Signal>, f64), EngineError> {
        member.scene.cancellation.check()?;
        let (sources, mut work, mut rung) = (self.fleet.sources(member.scene, centers), 0.0, 0);
        member.scene.check_launches(sources.sources())?;
        loop {
            let times = self.timer(member, rung, false)?.start(sources.sources())?;
            let signals = times.signals(&self.rows.points);
            work += times.work()[0] + times.work()[1] * signals.len() as f64;
            let missing = signals
                .iter()
                .zip(&self.rows.weights)
                .filter(|own| own.0.time.is_infinite())
                .map(|own| own.1);
            let allowed = if member.loss.objective == Objective::Percentile {
                (1.0 - member.loss.level) / 2.0
            } else {
                0.0
            };
            if missing.sum::<f64>() <= allowed || rung == self.last_rung() || times.is_complete() {
                return Ok((signals, work));
            }
            rung += 1;
        }
    }

    /// That of a `center` if it stands at `place`, up to the horizon of this `rung`.
    pub fn column(&self, center: usize, place: Vec2, rung: usize) -> Result<Column, EngineError> {
        let mut column = Column { times: Vec::new(), horizon: f64::INFINITY, work: 0.0 };
        for member in &self.members {
            member.scene.cancellation.check()?;
            let (class, delay) = self.fleet.source(member.scene, center, place);
            let source = Sources { points: &[place], classes: &[class], delays: &[delay] };
            let timer = self.timer(member, rung, true)?;
            match member.scene.check_launches(source).and_then(|()| timer.start(source)) {
                Err(EngineError::BadCenter { .. } | EngineError::StrongCurrent { .. }) => {
                    column.times.extend(self.rows.points.iter().map(|_| f64::INFINITY));
                }
                times => {
                    let times = times?;
                    column
                        .times
                        .extend(times.readings(&self.rows.points).iter().map(|own| own.time));
                    column.work += times.work()[0] + times.work()[1] * self.rows.len() as f64;
                    if !times.is_complete() && rung < HORIZONS - 1 {
                        column.horizon = self.horizon(rung);
                    }
                }
            }
        }
        Ok(column)
    }

    /// Whether a free center can stand there.
    pub fn allows(&self, place: Vec2) -> bool {
        self.members.iter().all(|member| member.scene.check_centers(&[place]).is_ok())
    }

    /// About the fraction by which the times of a column may be off.
    pub fn accuracy(&self) -> f64 {
        let own = |member: &Member| match member.kind {
            kind if kind.marches() => 3.0 * kind.default_tolerance(),
            _ if member.scene.medium.is_euclidean() && !member.scene.medium.varies_in_time() => {
                1e-13
            }
            _ if self.request.care == Care::Each && !member.scene.is_inward => 1e-8,
            _ => 3e-4,
        };
        self.members.iter().map(own).fold(0.0, f64::max)
    }
}

/// The box in which centers may stand, as far as they are of use.
pub(super) fn standing_room(fleet: &Fleet, demand: Rect) -> Rect {
    let fixed = Rect::around(fleet.fixed.iter().flatten().copied());
    fixed.union(fleet.sites.as_ref().map_or(demand, |sites| sites.shape().bounds()))
}
