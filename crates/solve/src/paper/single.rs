//! One circle over one polygon (§2.1).

use geometry::plane::Vec2;

use super::chebyshev;
use super::front::Side;
use super::wave::{Scheme, Wave};
use arrival::EngineError;

/// Finds α to a millionth of a step, far below the error of the fronts.
const ALPHA_BISECTIONS: usize = 20;

/// The paper gives no rule for stopping. Steps of fixed length end by circling the best center,
/// so the descent stops after this many in a row without a gain.
const PATIENCE: usize = 6;

/// A gain counts if it is this fraction of γ·Δt, which is the most that one step can gain.
const LEAST_GAIN: f64 = 1e-3;

/// What one run of steps 1 to 10 gives.
#[derive(Clone, Copy, Debug)]
pub(super) struct Circle {
    pub center: Vec2,
    /// (j + α − 1)·Δt.
    pub radius: f64,
    /// x₀ + γ·c(W).
    pub next_center: Vec2,
}

/// Steps 1 to 10 from `center`, for the polygon with these `sides`.
pub(super) fn cover(scheme: &Scheme, sides: &[Side], center: Vec2) -> Result<Circle, EngineError> {
    let mut wave = Wave::start(scheme, center)?;
    let first = wave.current.clone();

    // Steps 2 to 4. A covered side stays covered, so only the first uncovered one is tested.
    for &side in sides {
        while let Some(point) = wave.current.uncovered(side) {
            scheme.check_progress(&wave, point)?;
            wave.advance(scheme)?;
        }
    }

    // Step 5: the vertices and sides that only the last step covered.
    let late: Vec<(Side, Vec2)> =
        sides.iter().filter_map(|&side| Some((side, wave.previous.uncovered(side)?))).collect();
    scheme.spend_tests(4 * sides.len() + ALPHA_BISECTIONS * late.len())?;

    // Step 6: the first interpolated front that covers them.
    let (mut short, mut alpha) = (0.0, 1.0);
    let mut open: Vec<Side> = late.iter().map(|&(side, _)| side).collect();
    for _ in 0..ALPHA_BISECTIONS {
        let middle = (short + alpha) / 2.0;
        let front = wave.previous.toward(&wave.current, middle);
        match open.iter().position(|&side| front.uncovered(side).is_some()) {
            None => alpha = middle,
            Some(covered) => {
                open.drain(..covered);
                short = middle;
            }
        }
    }
    let last = wave.previous.toward(&wave.current, alpha);

    // Steps 7 and 8: a path keeps its place between two markers all the way back to Φ⁽¹⁾.
    let launches: Vec<Vec2> =
        late.iter().map(|&(_, point)| first.at(last.nearest(point).0) - center).collect();
    Ok(Circle {
        center,
        radius: (wave.step as f64 + alpha - 1.0) * scheme.dt,
        next_center: center + chebyshev::center(&launches) * scheme.gamma,
    })
}

/// Repeats [`cover`] from `start`, and returns the smallest circle met.
pub(super) fn descend(
    scheme: &Scheme,
    sides: &[Side],
    start: Circle,
) -> Result<Circle, EngineError> {
    let (mut best, mut latest, mut idle) = (start, start, 0);
    while idle < PATIENCE && !is_settled(scheme, &latest) {
        // A step into a wall or a dying signal ends the descent; a spent budget ends the solve.
        let Ok(circle) = cover(scheme, sides, latest.next_center) else { break };
        latest = circle;
        idle += 1;
        if latest.radius < best.radius - LEAST_GAIN * scheme.gamma * scheme.dt {
            (best, idle) = (latest, 0);
        }
    }
    scheme.budget.spend(0)?;
    Ok(best)
}

/// Whether c(W) vanishes: the last-covered points pull in all directions.
fn is_settled(scheme: &Scheme, circle: &Circle) -> bool {
    let full_step = scheme.gamma * scheme.dt * scheme.scene.medium.speed(0.0, circle.center);
    (circle.next_center - circle.center).norm() <= LEAST_GAIN * full_step
}
