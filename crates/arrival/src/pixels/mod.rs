//! The pixel engine: shortest paths through weighted regions, for rasters whose values each hold on a whole pixel.
//!
//! The nodes lie on the [`rim`] of each cell of a [`mesh`], where the speed changes, and paths cross a cell
//! straight. A slow [`march`] takes real paths, and so bounds the arrival from above. A fast one takes
//! discounted legs, and bounds it from below. [`assess`] repeats both with more nodes, in the [`corridor`]
//! that can still matter, until they agree. See `docs/pixels.md`.

mod agenda;
mod assess;
mod corridor;
mod crossing;
mod fronts;
mod march;
mod mesh;
mod outline;
mod pace;
mod peak;
mod rim;
mod spells;
mod targets;
mod terrain;
mod tile;
pub(crate) mod timer;
pub(crate) mod tracer;
mod tuning;
mod witness;

use std::sync::{Arc, OnceLock};

use crate::scene::Scene;
use crate::{
    Assessment, Detail, Engine, EngineError, LastPoint, Query, SearchCost, Sources, Witness,
    WitnessFinder,
};
use fronts::{Fronts, visit_work};
use mesh::{Level, Mesh};
use pace::Bias;
use peak::Peak;
use targets::{Targets, unreached};
use terrain::Terrain;
use tuning::{HORIZON_RATIO, HORIZONS, NOISE, PASS_LEGS};

/// `tolerance` is the error that a drawing aims for, as a fraction of the radius.
pub(crate) fn engine(scene: &Scene, tolerance: f64) -> Result<Box<dyn Engine + '_>, EngineError> {
    Ok(Box::new(PixelEngine {
        terrain: Arc::new(Terrain::new(scene)?),
        tolerance,
        meshes: Default::default(),
    }))
}

type Ground<'a> = Result<(Mesh<'a>, Targets), EngineError>;

struct PixelEngine<'a> {
    terrain: Arc<Terrain<'a>>,
    tolerance: f64,
    /// Those of a search, for each detail and horizon. They depend on no layout.
    meshes: [[OnceLock<Ground<'a>>; HORIZONS]; 2],
}

impl<'a> PixelEngine<'a> {
    fn ground(&self, detail: Detail, horizon: usize) -> Result<&(Mesh<'a>, Targets), EngineError> {
        let lay_out = || {
            let time = self.terrain.first_horizon() * HORIZON_RATIO.powi(horizon as i32);
            let fewest = if detail == Detail::Draft { 2 } else { 4 };
            let level = Level::within(
                &self.terrain,
                PASS_LEGS[detail as usize],
                [fewest, 4 * fewest],
                time,
            );
            let mesh = Mesh::whole(&self.terrain, level);
            Targets::of_region(&mesh).map(|targets| (mesh, targets))
        };
        self.meshes[detail as usize][horizon].get_or_init(lay_out).as_ref().map_err(Clone::clone)
    }
}

impl WitnessFinder for PixelEngine<'_> {
    fn witnesses(&self, centers: Sources, query: &mut Query) -> Result<Vec<Witness>, EngineError> {
        let (precision, mut horizon) = (self.noise(query.detail) / 2.0, 0);
        loop {
            let (mesh, targets) = self.ground(query.detail, horizon)?;
            let fronts = Fronts::new(mesh, centers, Bias::Neutral, targets);
            let top = Peak::of(&fronts, targets, precision);
            horizon += 1;
            if top.time.is_finite() {
                let peaks = witness::peaks(
                    &fronts,
                    targets,
                    top,
                    query.detail.band(),
                    centers.len(),
                    precision,
                );
                let witnesses: Vec<Witness> = peaks
                    .into_iter()
                    .filter_map(|peak| witness::witness(&fronts, peak, centers))
                    .collect();
                return if witnesses.is_empty() {
                    Err(unreached(mesh, top.point))
                } else {
                    Ok(witnesses)
                };
            } else if mesh.level.horizon.is_infinite() || horizon == HORIZONS {
                return Err(unreached(mesh, top.point));
            }
        }
    }

    fn noise(&self, detail: Detail) -> f64 {
        NOISE[detail as usize]
    }

    fn search_cost(&self, centers: Sources) -> SearchCost {
        /// A march comes to each cell about this often, and each center's witnesses take about this long.
        const VISITS: f64 = 1.2;
        const WITNESS_WORK: f64 = 200.0;
        let work = |(mesh, targets): &(Mesh, Targets)| {
            let cells = if targets.points.is_empty() {
                (2 * targets.count).min(mesh.cells())
            } else {
                mesh.cells()
            };
            VISITS * cells as f64 * visit_work(mesh) * self.terrain.surveyors.len() as f64
        };
        let pass_work =
            self.ground(Detail::Draft, 0).map_or(0.0, work) + WITNESS_WORK * centers.len() as f64;
        SearchCost { pass_work, has_many_optima: true }
    }
}

impl Engine for PixelEngine<'_> {
    fn assess(&self, centers: Sources, tolerance: f64) -> Result<Assessment, EngineError> {
        assess::assess(&self.terrain, centers, tolerance).map(|found| found.0)
    }

    fn last_points(&self, centers: Sources) -> Result<Vec<LastPoint>, EngineError> {
        assess::assess(&self.terrain, centers, self.tolerance).map(|found| found.1)
    }
}
