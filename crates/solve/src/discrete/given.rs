//! The columns of a choice among given sites, from the fronts that run back from each hole.

use geometry::plane::{Rect, Vec2};
use rayon::prelude::*;

use super::cover::{Column, Cover};
use super::hole::{Hole, Reach};
use crate::fleet::Fleet;
use crate::objective::{Member, Minimax, Radius};
use arrival::clocked::reading_at;
use arrival::driver::{Driver, tracer};
use arrival::scene::Scene;
use arrival::{EngineError, EngineKind};
use arrival::{FieldRequest, Sources, Tracer};

/// The error that fronts aim for, as a share of the radius. More only costs further layouts tried.
const RAY_ACCURACY: f64 = 2e-3;
const GRID_ACCURACY: f64 = 0.03;
/// They run this far past the radius, for their error. On pixels they are never late.
const OVERRUN: f64 = 1.1;
const PIXEL_OVERRUN: f64 = 1.005;

pub(super) struct GivenSites<'a> {
    objective: &'a Radius<'a>,
    /// A center and a place: each site for one free center of each kind, and then the fixed centers.
    entries: Vec<(usize, Vec2)>,
    columns: usize,
}

/// For each member, one for each class.
pub(super) type Tracers<'a> = Vec<Vec<Box<dyn Tracer + 'a>>>;

impl<'a> GivenSites<'a> {
    pub fn new(objective: &'a Radius<'a>, sites: &[Vec2]) -> Self {
        let fleet = objective.fleet;
        let kinds = fleet.free_kinds().into_iter();
        let mut entries: Vec<(usize, Vec2)> =
            kinds.flat_map(|center| sites.iter().map(move |&site| (center, site))).collect();
        let columns = entries.len();
        entries.extend(
            (0..).zip(&fleet.fixed).filter_map(|(center, fixed)| Some((center, (*fixed)?))),
        );
        Self { objective, entries, columns }
    }

    /// The scenes in which time runs back from `radius`, for each member and class.
    pub fn backward(&self, radius: f64) -> Vec<Vec<Scene>> {
        let of_member = |member: &Member| {
            let scene = member.scene.without_clock();
            (0..scene.classes().count()).map(|class| scene.backward(class, radius)).collect()
        };
        self.objective.members.iter().map(of_member).collect()
    }

    /// `scenes` are those of [`GivenSites::backward`].
    pub fn tracers<'s>(
        &self,
        scenes: &'s [Vec<Scene>],
        radius: f64,
        driver: Driver,
    ) -> Result<Tracers<'s>, EngineError> {
        let window = Rect::around(self.entries.iter().map(|entry| entry.1))
            .union(self.objective.scene.region.bounds());
        let of_member = |(member, classes): (&Member, &'s Vec<Scene>)| {
            let kind = driver.instead_of(member.kind);
            let (horizon, accuracy) = (
                (if kind == EngineKind::Pixels { PIXEL_OVERRUN } else { OVERRUN })
                    * reading_at(member.scene, radius),
                if kind.marches() { GRID_ACCURACY } else { RAY_ACCURACY },
            );
            let request =
                FieldRequest { window, horizon, accuracy, circles: self.objective.circles() };
            classes.iter().map(|scene| tracer(scene, kind, request)).collect()
        };
        self.objective.members.iter().zip(scenes).map(of_member).collect()
    }

    /// Whether the reach of a hole says too little about `radius`. If it must be `sharp`, that holds for
    /// a changing medium as soon as it was traced from another.
    pub fn is_stale(&self, hole: &Hole, radius: f64, sharp: bool) -> bool {
        hole.reach.as_ref().is_none_or(|reach| {
            reach.radius < radius
                || (sharp && self.changes(hole.member) && reach.radius > 1.002 * radius)
        })
    }

    /// Traces each of `holes` back from `radius`, and returns the work.
    pub fn trace(
        &self,
        holes: Vec<&mut Hole>,
        tracers: &Tracers,
        radius: f64,
    ) -> Result<f64, EngineError> {
        let trace = |hole: &mut Hole| {
            let source = self.objective.scene.nearest_in_domain(hole.point);
            let fields = tracers[hole.member]
                .iter()
                .map(|tracer| tracer.trace(Sources::alike(&[source])))
                .collect::<Result<Vec<_>, _>>()?;
            let scene = self.objective.members[hole.member].scene.without_clock();
            let time = |&(center, place): &(usize, Vec2)| {
                let (class, delay) = self.objective.fleet.source(scene, center, place);
                delay + fields[class].at(place) - fields[class].error()
            };
            let times: Vec<f64> = self.entries.iter().map(time).collect();
            let error = fields.iter().map(|field| field.error()).fold(0.0, f64::max);
            let (late, doubt) = self.late_entries(hole, &times, 3.0 * error);
            hole.reach = Some(Reach { radius, times, late, doubt });
            Ok(fields
                .iter()
                .map(|field| field.cost().making + field.cost().reading * self.entries.len() as f64)
                .sum::<f64>())
        };
        holes.into_par_iter().map(trace).collect::<Vec<_>>().into_iter().sum()
    }

    /// Those of the hole's layout but for the first k − 1, and `blur` if the last of those is no surer.
    fn late_entries(&self, hole: &Hole, times: &[f64], blur: f64) -> (Vec<usize>, f64) {
        let Fleet { kinds, fixed, .. } = self.objective.fleet;
        let holds = |entry: usize, center: usize| {
            let own = self.entries[entry].0;
            (kinds[own], fixed[own].is_some()) == (kinds[center], fixed[center].is_some())
                && (self.entries[entry].1 - hole.centers[center]).norm() < 1e-8
        };
        let entries_of =
            |center: usize| (0..self.entries.len()).filter(move |&entry| holds(entry, center));
        let time =
            |center: usize| entries_of(center).next().map_or(f64::INFINITY, |entry| times[entry]);
        let mut order: Vec<(f64, usize)> =
            (0..kinds.len()).map(|center| (time(center), center)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (early, late) = order.split_at(self.objective.scene.multiplicity - 1);
        let is_close = early.last().is_some_and(|last| {
            late[0].0 - last.0 < blur && hole.centers[last.1] != hole.centers[late[0].1]
        });
        (
            late.iter().flat_map(|&(_, center)| entries_of(center)).collect(),
            if is_close { blur } else { 0.0 },
        )
    }

    fn changes(&self, member: usize) -> bool {
        self.objective.members[member].scene.without_clock().medium.varies_in_time()
    }

    /// If it must be `sharp`, every layout that reaches the holes within `radius` is a cover of it.
    pub fn cover(&self, holes: &[Hole], radius: f64, sharp: bool) -> Cover {
        let Radius { fleet, members, scene } = self.objective;
        let readings: Vec<f64> =
            members.iter().map(|member| reading_at(member.scene, radius)).collect();
        let mut columns: Vec<Column> = self
            .entries
            .iter()
            .map(|&(center, place)| Column { place, class: fleet.kinds[center], rows: Vec::new() })
            .collect();
        for (row, (hole, reach)) in
            (0..).zip(holes.iter().filter_map(|hole| Some((hole, hole.reach.as_ref()?))))
        {
            let deadline = if sharp && self.changes(hole.member) {
                reach.radius
            } else {
                readings[hole.member]
            };
            let reaches = |&entry: &usize| {
                reach.times[entry] <= deadline
                    && !(hole.time > radius && reach.late.contains(&entry))
            };
            (0..self.entries.len()).filter(reaches).for_each(|entry| columns[entry].rows.push(row));
        }
        let mut demands = vec![scene.multiplicity; holes.len()];
        for row in columns.split_off(self.columns).into_iter().flat_map(|fixed| fixed.rows) {
            demands[row as usize] = demands[row as usize].saturating_sub(1);
        }
        Cover { slots: fleet.free().map(|center| fleet.kinds[center]).collect(), columns, demands }
    }
}
