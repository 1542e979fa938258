//! The engine on a lattice of a given size, for `benches/lattice.rs`. No setting fixes that size.

use geometry::plane::Vec2;

use super::features::FeatureEffort;
use super::lines::{Lines, Spacing};
use super::mesh_speed::Bias;
use super::mesher::{Mesher, Window};
use super::tuning::passes::LATE;
use crate::Sources;
use crate::error::EngineError;
use crate::metric::Isotropic;
use crate::scene::Scene;

/// The radius from one march over the region's box, with this many columns and rows of nodes.
///
/// # Errors
/// If the region is not covered.
pub fn radius_on_lattice(
    scene: &Scene,
    centers: &[[f64; 2]],
    counts: [u32; 2],
) -> Result<f64, EngineError> {
    let (mesher, core) = (Mesher::new(scene, &Isotropic), scene.region.bounds());
    let step = core.size().component_div(&Vec2::from(counts.map(|count| f64::from(count - 1))));
    let [xs, ys] = [0, 1].map(|axis| {
        (0..counts[axis]).map(|line| core.min[axis] + f64::from(line) * step[axis]).collect()
    });
    let lines = Lines { xs, ys, spacing: Spacing::new(core, step.min(), 1.0) };
    let centers = scene.place_centers(centers)?;
    let (window, horizon) = (Window { lines, is_open: false }, mesher.extent(&centers, 0).horizon);
    let marked = mesher.mesh(window, horizon, &FeatureEffort::default(), &centers, None)?;
    let (peaks, _) = mesher.pass(&marked, Sources::alike(&centers), LATE, Bias::Neutral)?;
    Ok(peaks.iter().map(|peak| peak.witness.time).fold(0.0, f64::max))
}
