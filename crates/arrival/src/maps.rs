//! Arrival times for a map: in true time, and of the signal that counts under a multiplicity.

use geometry::plane::{Lattice, Rect, Vec2};

use crate::clocked::{reading_at, true_time, true_times};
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

/// The same at any `points`, with the source whose signal it is. `None` after `horizon`.
pub fn firsts(
    scene: &Scene,
    kind: EngineKind,
    sources: Sources,
    horizon: f64,
    points: &[Vec2],
) -> Result<Vec<Option<(usize, f64)>>, EngineError> {
    /// Marches from one source and from all differ by less than this factor.
    const AGREEMENT: f64 = 1.02;
    let (window, horizon) = (
        Rect::around(points.iter().copied().filter(|point| point.sum().is_finite())),
        reading_at(scene, horizon),
    );
    let spacing = (window.size().product() / points.len() as f64).sqrt();
    let purpose = Purpose::Map { spacing, sources: Rect::around(sources.iter().copied()) };
    let window = window.within(scene.reach(&sources, true_time(scene, horizon)).grown(spacing));
    let tracer =
        driver::tracer(scene.without_clock(), kind, FieldRequest { window, horizon, purpose })?;
    let is_afloat = |point: Vec2| {
        window.contains(point) && scene.domain.as_ref().is_none_or(|domain| domain.contains(point))
    };
    let rank = scene.multiplicity.min(sources.len());
    // With one field for all sources, that of each need be read only in its own zone.
    let all = (rank == 1).then(|| tracer.trace(sources)).transpose()?;
    let limit = |&point: &Vec2| match &all {
        _ if !is_afloat(point) => None,
        Some(all) => {
            Some(all.at(point)).filter(|&time| time < horizon).map(|time| AGREEMENT * time)
        }
        None => Some(horizon),
    };
    let limits: Vec<Option<f64>> = points.iter().map(limit).collect();
    drop(all);
    let mut earliest = vec![(f64::INFINITY, 0); rank * points.len()];
    for source in 0..sources.len() {
        let field = tracer.trace(sources.only(source))?;
        for ((known, &point), limit) in earliest.chunks_mut(rank).zip(points).zip(&limits) {
            if limit.is_some_and(|limit| field.may_reach(Rect::at(point), limit)) {
                let mut new = (field.at(point), source);
                known.iter_mut().for_each(|own| {
                    if new.0 < own.0 {
                        std::mem::swap(own, &mut new);
                    }
                });
            }
        }
    }
    let (readings, owners): (Vec<f64>, Vec<usize>) =
        earliest.chunks(rank).map(|known| known[rank - 1]).unzip();
    let times = true_times(
        scene,
        readings
            .into_iter()
            .map(|reading| if reading < horizon { reading } else { f64::INFINITY })
            .collect(),
    );
    Ok(owners.into_iter().zip(times).map(|first| first.1.is_finite().then_some(first)).collect())
}
