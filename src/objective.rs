//! What the optimiser minimises: a layout goes in, and its witnesses come out, in true time.
//!
//! The optimiser knows engines only through this. So a rule on where centers may stand belongs in
//! [`Objective::admitted`], and a worst case over several scenes joins their lists of witnesses in
//! [`Objective::evaluate`].

use basics::geometry::Vec2;
use rustc_hash::FxHashMap;

use crate::arrival::{Detail, Engine, Mobility, SearchCost, Witness, latest};
use crate::error::SolveError;
use crate::scene::Scene;

/// Centers with their witnesses.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub centers: Vec<Vec2>,
    /// Never empty.
    pub witnesses: Vec<Witness>,
    /// The latest witness's time.
    pub radius: f64,
}

pub(crate) struct Objective<'a> {
    pub scene: &'a Scene,
    engine: Box<dyn Engine + 'a>,
}

impl<'a> Objective<'a> {
    pub fn new(scene: &'a Scene, engine: Box<dyn Engine + 'a>) -> Self {
        Self { scene, engine }
    }

    /// The place nearest to `center` at which it may stand.
    pub fn admitted(&self, center: Vec2) -> Vec2 {
        self.scene.nearest_in_domain(center)
    }

    /// The layout of `centers`, each first moved to where it may stand.
    pub fn evaluate(&self, mut centers: Vec<Vec2>, detail: Detail) -> Result<Layout, SolveError> {
        self.scene.cancellation.check()?;
        for center in &mut centers {
            *center = self.admitted(*center);
        }
        self.scene.check_centers(&centers)?;
        let mut witnesses = self.engine.witnesses(&centers, detail)?;
        thin_out(&mut witnesses, centers.len());
        Ok(Layout { radius: latest(&witnesses), centers, witnesses })
    }

    /// The relative gain in radius below which optimising at `detail` only chases noise.
    pub fn noise(&self, detail: Detail) -> f64 {
        self.engine.noise(detail)
    }

    /// What a search among layouts like this one is up against.
    pub fn search_cost(&self, centers: &[Vec2]) -> SearchCost {
        self.engine.search_cost(centers)
    }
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
        let (Mobility::Fixed, [arrival]) = (witness.mobility, &witness.arrivals[..]) else {
            return true;
        };
        let sector = (arrival.center_gradient.y.atan2(arrival.center_gradient.x)
            * SECTORS_PER_RADIAN)
            .floor() as i32;
        let count = seen.entry((arrival.center, sector)).or_default();
        *count += 1;
        *count <= 2
    });
}
