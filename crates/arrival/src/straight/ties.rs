//! Where weighted centers tie. A center's power at a point is the squared distance over its weight.

use geometry::plane::{Vec2, left_of, unit_at};

use geometry::region::Edge;

/// A center and its weight.
type Source = (Vec2, f64);

/// The points, two at most, at which three tie.
pub fn of_three(mut sources: [Source; 3]) -> impl Iterator<Item = Vec2> {
    // Measured from the corner opposite the longest side, so that two close centers cost no digits.
    let opposite = |k: usize| (sources[(k + 1) % 3].0 - sources[(k + 2) % 3].0).norm_squared();
    let widest = (0..3).max_by(|&a, &b| opposite(a).total_cmp(&opposite(b))).unwrap_or(0);
    sources.swap(0, widest);
    let [(origin, weight), (second, second_weight), (third, third_weight)] = sources;
    let (b, c) = (second - origin, third - origin);
    // They tie at base + power·drift from the origin.
    let solve = |with_b: f64, with_c: f64| left_of(b * with_c - c * with_b) / (2.0 * b.perp(&c));
    let (base, drift) = (
        solve(b.norm_squared(), c.norm_squared()),
        solve(weight - second_weight, weight - third_weight),
    );
    let powers =
        roots([base.norm_squared(), 2.0 * base.dot(&drift) - weight, drift.norm_squared()]);
    powers
        .into_iter()
        .filter(|power| power.is_finite())
        .map(move |power| origin + base + drift * power)
}

/// The points of `edge` at which two tie, each with the tangent there.
pub(super) fn on_edge(edge: &Edge, sources: [Source; 2]) -> impl Iterator<Item = (Vec2, Vec2)> {
    let within = crossings(edge, sources).into_iter().filter(|at| (0.0..=1.0).contains(at));
    within.map(|at| edge.at(length_at(edge, at)))
}

/// The parameters along `edge` at which the second center takes over from the first, and gives way to it.
pub fn crossings(edge: &Edge, sources: [Source; 2]) -> [f64; 2] {
    let [own, theirs] = sources.map(|source| power_along(edge, source));
    roots([0, 1, 2].map(|k| theirs[k] - own[k]))
}

/// A center's power as a quadratic in a parameter τ that runs from 0 to 1. On an arc, τ is the
/// tangent of half the angle, and the power is multiplied by 1 + τ².
fn power_along(edge: &Edge, (center, weight): Source) -> [f64; 3] {
    let (start, slope, far) = match *edge {
        Edge::Segment { from, to } => (from - center, to - from, to - from),
        Edge::Arc { center: middle, radius, start } => {
            let (spoke, offset) = (unit_at(start) * radius, middle - center);
            (offset + spoke, left_of(spoke) * 2.0, offset - spoke)
        }
    };
    [start.norm_squared(), 2.0 * start.dot(&slope), far.norm_squared()].map(|term| term / weight)
}

pub fn length_at(edge: &Edge, parameter: f64) -> f64 {
    match *edge {
        Edge::Segment { .. } => parameter * edge.length(),
        Edge::Arc { radius, .. } => 2.0 * radius * parameter.atan(),
    }
}

/// Where c + b·x + a·x² falls through zero, and where it rises. Not finite where it does not.
fn roots([c, b, a]: [f64; 3]) -> [f64; 2] {
    let half = -(b + (b * b - 4.0 * a * c).sqrt().copysign(b)) / 2.0;
    if b < 0.0 { [c / half, half / a] } else { [half / a, c / half] }
}
