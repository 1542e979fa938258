//! What the optimiser minimises: a layout goes in, and its witnesses come out, in true time.
//!
//! The optimiser knows engines only through this. So a rule on where centers may stand belongs in
//! [`Objective::allowed_area`] and [`Objective::nearest_allowed`], and a worst case over several scenes joins their lists of witnesses in
//! [`Objective::evaluate`].

use basics::geometry::Vec2;
use rustc_hash::FxHashMap;

use crate::arrival::sketch::Sketch;
use crate::arrival::{Detail, Mobility, Query, SearchCost, Witness, WitnessFinder, latest};
use crate::error::SolveError;
use crate::region::Shape;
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

impl Layout {
    /// How far each center must move to change its arrivals by a unit of time: about the speed at
    /// its place. It is zero for a center without witnesses.
    pub fn speeds(&self) -> Vec<f64> {
        let mut slowness = vec![(0.0, 0.0); self.centers.len()];
        for arrival in self.witnesses.iter().flat_map(|witness| &witness.arrivals) {
            slowness[arrival.center].0 += arrival.center_gradient.norm();
            slowness[arrival.center].1 += 1.0;
        }
        slowness.into_iter().map(|(sum, count)| if sum > 0.0 { count / sum } else { 0.0 }).collect()
    }
}

pub(crate) struct Objective<'a> {
    pub scene: &'a Scene,
    engine: Box<dyn WitnessFinder + 'a>,
}

impl<'a> Objective<'a> {
    pub fn new(scene: &'a Scene, engine: Box<dyn WitnessFinder + 'a>) -> Self {
        Self { scene, engine }
    }

    /// A far cheaper objective that may resemble this one, if the medium is curved or has shores.
    pub fn sketch(&self, circles: usize) -> Option<Self> {
        let is_plain = !self.scene.medium.varies_in_space() && self.scene.domain.is_none();
        let sketch = Sketch::new(self.scene, circles).filter(|_| !is_plain)?;
        Some(Self::new(self.scene, Box::new(sketch)))
    }

    /// Where centers may stand. `None` is the whole plane.
    pub fn allowed_area(&self) -> Option<&Shape> {
        self.scene.domain.as_deref()
    }

    /// The place nearest to `center` at which it may stand.
    pub fn nearest_allowed(&self, center: Vec2) -> Vec2 {
        self.scene.nearest_in_domain(center)
    }

    /// The layout of `centers`, each first moved to where it may stand.
    pub fn evaluate(&self, centers: Vec<Vec2>, detail: Detail) -> Result<Layout, SolveError> {
        self.answer(centers, &mut Query::new(detail))
    }

    /// The same, for a query with more to it.
    pub fn answer(&self, mut centers: Vec<Vec2>, query: &mut Query) -> Result<Layout, SolveError> {
        self.scene.cancellation.check()?;
        for center in &mut centers {
            *center = self.nearest_allowed(*center);
        }
        self.scene.check_centers(&centers)?;
        let mut witnesses = self.engine.witnesses(&centers, query)?;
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
