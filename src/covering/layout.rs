//! A layout with its witnesses, and the bench on which layouts are tried and work is counted.

use rustc_hash::FxHashMap;

use crate::arrival::{Detail, Engine, Site, Witness, latest};
use crate::error::SolveError;
use crate::geometry::Vec2;
use crate::scene::Scene;

#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub centers: Vec<Vec2>,
    pub witnesses: Vec<Witness>,
    /// The latest witness's time.
    pub level: f64,
}

pub(super) struct Bench<'a> {
    pub scene: &'a Scene,
    pub engine: &'a dyn Engine,
    pub detail: Detail,
    /// Nominal microseconds spent so far.
    pub work: f64,
    /// What a sweep counts for.
    pub sweep_work: f64,
}

impl<'a> Bench<'a> {
    pub fn new(scene: &'a Scene, engine: &'a dyn Engine, detail: Detail) -> Self {
        Self { scene, engine, detail, work: 0.0, sweep_work: 0.0 }
    }

    pub fn noise(&self) -> f64 {
        self.engine.noise(self.detail)
    }

    /// Sweeps the region for `centers`, each first moved into the domain.
    pub fn evaluate(&mut self, mut centers: Vec<Vec2>) -> Result<Layout, SolveError> {
        for center in &mut centers {
            *center = self.scene.nearest_in_domain(*center);
        }
        self.work += self.sweep_work;
        self.scene.check_centers(&centers)?;
        let mut witnesses = self.engine.witnesses(&centers, self.detail)?;
        thin_out(&mut witnesses, centers.len());
        Ok(Layout { level: latest(&witnesses), centers, witnesses })
    }

    /// Counts the linear algebra of `solves` banded systems.
    pub fn charge(&mut self, circles: usize, solves: usize) {
        self.work += solves as f64 * solve_work(circles);
    }
}

/// The nominal microseconds of one banded system, whose width grows as the root of its size.
pub(super) fn solve_work(circles: usize) -> f64 {
    let circles = circles as f64;
    0.5 * circles + 0.006 * circles * circles
}

/// A detailed shore has thousands of corners. Of those, only the latest two in each direction from
/// each center can soon decide the radius.
fn thin_out(witnesses: &mut Vec<Witness>, circles: usize) {
    const SECTORS_PER_RADIAN: f64 = 4.0;
    if witnesses.len() <= 10 * circles + 50 {
        return;
    }
    witnesses.sort_by(|a, b| b.time.total_cmp(&a.time));
    let mut seen: FxHashMap<(usize, i32), usize> = FxHashMap::default();
    witnesses.retain(|witness| {
        let (Site::Fixed, [arrival]) = (witness.site, &witness.arrivals[..]) else { return true };
        let sector =
            (arrival.by_center.y.atan2(arrival.by_center.x) * SECTORS_PER_RADIAN).floor() as i32;
        let count = seen.entry((arrival.center, sector)).or_default();
        *count += 1;
        *count <= 2
    });
}
