//! The limit of radii from meshes that are each twice as fine as the last, and its error.
//!
//! The method is Richardson's, with a factor of safety as in Roache's grid convergence index
//! (J. Fluids Eng. 116, 1994). It needs three radii, and gives an estimate, not a bound.

/// The best guess at the limit, and how far that may still be from it.
pub(super) fn limit(radii: &[f64]) -> (f64, f64) {
    extrapolated(radii).unwrap_or_else(|| last_with_remaining_change(radii))
}

/// The limit of `radii` by Richardson's rule, and its error, if their last three changes show the
/// second order that the rule assumes.
fn extrapolated(radii: &[f64]) -> Option<(f64, f64)> {
    let [.., a, b, c, d] = *radii else { return None };
    let quarters = |before: f64, after: f64| (0.2..0.32).contains(&(after / before));
    let (earlier, limit) = (c + (c - b) / 3.0, d + (d - c) / 3.0);
    let error = (2.0 * (limit - earlier).abs()).max((limit - d).abs() / 2.0);
    (quarters(b - a, c - b) && quarters(c - b, d - c)).then_some((limit, error))
}

/// The last of `radii`, each on a mesh twice as fine, and how far it may still be from their limit.
///
/// The scheme is second order where the medium is smooth, but only first order is assumed, or
/// slower if the changes say so.
pub(super) fn last_with_remaining_change(radii: &[f64]) -> (f64, f64) {
    /// A ratio of changes above this counts as this: the sum of all further changes is then four
    /// times the last.
    const SLOWEST: f64 = 0.8;
    /// Radii that swing to and fro are not creeping toward a distant limit.
    const SLOWEST_SWING: f64 = 0.7;
    const SAFETY: f64 = 1.5;
    let [.., coarse, middle, fine] = *radii else { return (radii[radii.len() - 1], radii[0]) };
    let (before, last) = ((middle - coarse).abs(), (fine - middle).abs());
    let slowest = if (middle - coarse) * (fine - middle) < 0.0 { SLOWEST_SWING } else { SLOWEST };
    let ratio = (last / before).max(0.5).min(slowest);
    (fine, SAFETY * last.max(before / 2.0) * ratio / (1.0 - ratio))
}
