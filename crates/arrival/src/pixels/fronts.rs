//! The marches of all classes of sources, read anywhere: the time at a point, and the path to it.

use geometry::plane::{Rect, Vec2};

use super::march::{Goal, March, spots};
use super::mesh::{CellId, Mesh};
use super::pace::Bias;
use super::rim::{Spot, distance_to_side, foot};
use super::targets::Targets;
use super::tuning::VISIT_WORK;
use crate::source::Sources;

pub(super) struct Fronts<'m> {
    pub mesh: &'m Mesh<'m>,
    pub marches: Vec<March<'m>>,
}

/// The last straight stretch of a path.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub arrival: f32,
    /// Where and when it starts.
    cell: CellId,
    spot: Spot,
    start: f32,
    /// If it starts at a seed.
    source: Option<usize>,
}

pub(super) struct Path {
    pub source: usize,
    /// From the source on, in the solver's frame, each with its time.
    pub points: Vec<(Vec2, f64)>,
}

impl<'m> Fronts<'m> {
    /// Until the `targets` are covered.
    pub fn new(mesh: &'m Mesh<'m>, sources: Sources, bias: Bias, targets: &Targets) -> Self {
        Self::until(mesh, sources, bias, mesh.level.horizon, Some(targets))
    }

    /// Or until the time `end`, if that is sooner.
    pub fn until(
        mesh: &'m Mesh<'m>,
        sources: Sources,
        bias: Bias,
        end: f64,
        targets: Option<&Targets>,
    ) -> Self {
        let march = |class: usize| {
            sources.of_class(class).next()?;
            let mut march = March::new(mesh, class, bias, end as f32);
            for source in sources.of_class(class) {
                march.launch(
                    source,
                    mesh.terrain.to_own(sources[source]),
                    sources.delay(source) as f32,
                );
            }
            march.run(targets.map_or(Goal::All, Goal::Cover));
            Some(march)
        };
        Self { mesh, marches: (0..mesh.terrain.surveyors.len()).filter_map(march).collect() }
    }

    /// Nominal microseconds.
    pub fn work(&self) -> f64 {
        let visits: usize = self.marches.iter().map(|march| march.visits).sum();
        visits as f64 * visit_work(self.mesh)
    }

    fn least(&self, of: impl Fn(&March) -> f32) -> f32 {
        self.marches.iter().map(of).fold(f32::INFINITY, f32::min)
    }

    /// The earliest time in a cell.
    pub fn first(&self, cell: CellId) -> f32 {
        self.least(|march| march.first(cell))
    }

    /// A time by which all of it is reached.
    pub fn covered(&self, cell: CellId) -> f32 {
        self.least(|march| march.covered(cell))
    }

    /// The time at a point of the terrain.
    pub fn time(&self, own: Vec2) -> f32 {
        let spots = self.mesh.spots(own);
        self.least(|march| {
            spots.iter().map(|&(cell, spot)| march.time(cell, spot)).fold(f32::INFINITY, f32::min)
        })
    }

    /// The same at a point of the solver's frame.
    pub fn time_at(&self, point: Vec2) -> f64 {
        let (own, reach) = (self.mesh.terrain.to_own(point), self.mesh.cell_size() / 4.0);
        // Ground that no signal came near is not worth surveying.
        let mut near = self.mesh.cells_in(Rect { min: own - reach, max: own + reach });
        if near.any(|cell| self.first(cell).is_finite()) {
            self.time(own).into()
        } else {
            f64::INFINITY
        }
    }

    /// The time at a spot, and one by which all of `area` round it is reached.
    pub fn time_round(&self, cell: CellId, spot: Spot, area: [Spot; 2]) -> [f32; 2] {
        let both = |march: &March| {
            let time = march.time(cell, spot);
            [
                time,
                march
                    .crossing(cell)
                    .map_or(time, |mut crossing| crossing.covering(time, spot, area)),
            ]
        };
        self.marches
            .iter()
            .map(both)
            .fold([f32::INFINITY; 2], |a, b| [a[0].min(b[0]), a[1].min(b[1])])
    }

    fn last_leg(&self, own: Vec2) -> Option<(&March<'m>, Leg)> {
        let spots = self.mesh.spots(own);
        let legs = self.marches.iter().flat_map(|march| {
            spots.iter().filter_map(move |&(cell, spot)| Some((march, march.leg_to(cell, spot)?)))
        });
        legs.min_by(|a, b| a.1.arrival.total_cmp(&b.1.arrival))
    }

    /// The unit direction in which the signal gets to a point of the terrain, in the solver's frame.
    pub fn direction(&self, own: Vec2) -> Option<Vec2> {
        let (leg, terrain) = (self.last_leg(own)?.1, &self.mesh.terrain);
        (terrain.to_frame(own) - terrain.to_frame(self.mesh.point(leg.cell, leg.spot)))
            .try_normalize(0.0)
    }

    /// The legs of the fastest path to a point of the terrain, from the last back, and their class.
    pub fn legs(&self, own: Vec2) -> Option<(usize, impl Iterator<Item = Leg>)> {
        let (march, last) = self.last_leg(own)?;
        let before = move |leg: &Leg| {
            // A cell across a corner may know of an earlier signal that cannot come this way.
            let miss = |before: &Leg| (before.arrival - leg.start).abs();
            let spots = self.mesh.spots(self.mesh.point(leg.cell, leg.spot));
            let spots = spots.into_iter().filter(|_| leg.source.is_none());
            let legs = spots.filter_map(|(cell, spot)| march.straight_to(cell, spot, leg.start));
            legs.min_by(|a, b| miss(a).total_cmp(&miss(b)))
        };
        Some((march.class, std::iter::successors(Some(last), before)))
    }

    /// The fastest one to a point of the terrain.
    pub fn path(&self, own: Vec2, sources: Sources) -> Option<Path> {
        let (class, legs) = self.legs(own)?;
        self.path_of(own, class, &legs.collect::<Vec<_>>(), sources)
    }

    /// That which has these [`Fronts::legs`].
    pub fn path_of(&self, own: Vec2, class: usize, legs: &[Leg], sources: Sources) -> Option<Path> {
        let terrain = &self.mesh.terrain;
        let place = |leg: &Leg| terrain.to_frame(self.mesh.point(leg.cell, leg.spot));
        // Legs that are lost in rounding leave no trace.
        let first = legs.last()?;
        let gap = |&source: &usize| (sources[source] - place(first)).norm();
        let source = first
            .source
            .or_else(|| sources.of_class(class).min_by(|a, b| gap(a).total_cmp(&gap(b))))?;
        let delay = sources.delay(source);
        let corners = legs.iter().rev().filter(|leg| leg.start > delay as f32);
        let mut points = vec![(sources[source], delay)];
        points.extend(corners.map(|leg| (place(leg), leg.start.into())));
        points.push((terrain.to_frame(own), legs[0].arrival.into()));
        Some(Path { source, points })
    }
}

impl Leg {
    pub fn is_first(&self) -> bool {
        self.source.is_some()
    }

    /// The same for all legs that start alike.
    pub fn origin(&self) -> (CellId, [u32; 2]) {
        (self.cell, self.spot.map(f32::to_bits))
    }
}

pub(super) fn visit_work(mesh: &Mesh) -> f64 {
    let changes = if mesh.spell.is_finite() { 5.0 } else { 1.0 };
    changes * (VISIT_WORK[0] + VISIT_WORK[1] * mesh.level.legs())
}

impl March<'_> {
    /// An early march knows only that a signal which it has not followed is later than its end.
    fn time(&self, cell: CellId, spot: Spot) -> f32 {
        let time = self.leg_to(cell, spot).map_or(f32::INFINITY, |leg| leg.arrival);
        if self.bias.is_early() && self.mesh.is_open(cell) { time.min(self.end) } else { time }
    }

    fn leg_to(&self, cell: CellId, spot: Spot) -> Option<Leg> {
        let rim = &self.mesh.rim;
        // As for a source, the way may lead through the nearest spot of a side.
        let by_foot = |side: usize| {
            let [near, beyond] = foot(spot, side);
            let leg = self.straight_to(self.mesh.neighbour(cell, side)?, beyond, f32::INFINITY)?;
            let mut crossing =
                self.crossing(cell).filter(|crossing| crossing.allows(near, spot))?;
            let arrival = crossing.arrival(
                leg.arrival,
                [near, spot],
                rim.spread_between(near, spot),
                f32::INFINITY,
            );
            arrival.is_finite().then_some(Leg { arrival, ..leg })
        };
        let feet =
            (0..4).filter(|&side| distance_to_side(spot, side) < rim.widest).filter_map(by_foot);
        self.straight_to(cell, spot, f32::INFINITY)
            .into_iter()
            .chain(feet)
            .min_by(|a, b| a.arrival.total_cmp(&b.arrival))
    }

    /// The best leg within a cell, among those from a seed or that start `before` some time.
    fn straight_to(&self, cell: CellId, to: Spot, before: f32) -> Option<Leg> {
        let (mut crossing, mut best) = (self.crossing(cell)?, None::<Leg>);
        let seeds = self
            .seeds
            .get(&cell)
            .into_iter()
            .flatten()
            .map(|seed| (seed.spot, seed.time, Some(seed.source)));
        let nodes = spots(self.mesh, crossing.shore)
            .enumerate()
            .map(|(node, spot)| (spot, self.entry(cell, node), None));
        for (spot, start, source) in seeds.chain(nodes.filter(|node| node.1 < before)) {
            let limit = best.map_or(f32::INFINITY, |best| best.arrival);
            if start >= limit {
                continue;
            }
            let is_exact = !self.bias.is_early() || (source.is_some() && start == 0.0);
            let spread = if is_exact { 0.0 } else { self.mesh.rim.spread_between(spot, to) };
            let arrival = crossing.arrival(start, [spot, to], spread, limit);
            if arrival.is_finite() && crossing.allows(spot, to) {
                best = Some(Leg { arrival, cell, spot, start, source });
            }
        }
        best
    }
}
