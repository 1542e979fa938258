//! Arrival times for a map: in true time, and of the signal that counts under a multiplicity.

use geometry::plane::{Lattice, Rect};

use crate::clocked::{reading_at, true_times};
use crate::scene::Scene;
use crate::{EngineError, EngineKind, FieldRequest, Purpose, Sources, driver};

/// The k-th arrival at each node, or the last if there are fewer sources. It is infinite where none
/// arrives, and may be so where none does by `horizon`.
pub fn arrival_times(
    scene: &Scene,
    kind: EngineKind,
    sources: Sources,
    horizon: f64,
    lattice: &Lattice,
) -> Result<Vec<f64>, EngineError> {
    let purpose = Purpose::Map {
        spacing: lattice.spacing().max(),
        sources: Rect::around(sources.iter().copied()),
    };
    let request =
        FieldRequest { window: lattice.window, horizon: reading_at(scene, horizon), purpose };
    let tracer = driver::tracer(scene.without_clock(), kind, request)?;
    let rank = scene.multiplicity.min(sources.len());
    if rank == 1 {
        return Ok(true_times(scene, tracer.trace(sources)?.on(lattice)));
    }
    let mut earliest = vec![f64::INFINITY; rank * lattice.columns * lattice.rows];
    for source in 0..sources.len() {
        let times = tracer.trace(sources.only(source))?.on(lattice);
        for (known, mut time) in earliest.chunks_mut(rank).zip(times) {
            known.iter_mut().for_each(|own| (*own, time) = (own.min(time), own.max(time)));
        }
    }
    Ok(true_times(scene, earliest.chunks(rank).map(|known| known[rank - 1]).collect()))
}
