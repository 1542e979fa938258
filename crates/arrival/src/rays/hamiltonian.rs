//! What rays need of a metric: the right-hand side of Hamilton's equations, for a batch of rays.
//!
//! The state is the place, the unit normal n of the front, and q, the logarithm of how much a shift of
//! the source along the ray has grown. With g = ∇H at fixed n, and τ to the left of n:
//! x' = ∂H/∂n, n' = −(g·τ) τ, q' = g·n.

use super::leg::Leg;
use crate::formula::Lanes;
use crate::medium::Medium;

/// x and y measured from the start of the step, which saves their digits; then n and q.
pub(crate) type State<const N: usize> = [Lanes<N>; 5];

pub(crate) trait RayMetric: Sync {
    fn hamiltonian<'a>(&self, medium: &'a Medium) -> Box<dyn Hamiltonians + 'a>;
}

/// For each size of batch.
pub(crate) trait Hamiltonians:
    Hamiltonian<8> + Hamiltonian<16> + Hamiltonian<24> + Hamiltonian<32>
{
    /// How many a sample needs.
    fn registers(&self) -> usize;
}

pub(crate) trait Hamiltonian<const N: usize> {
    /// Reads the medium for `state`, at the t, x and y in the first three registers. Returns the registers that
    /// then hold the front's own speed and its gradient.
    fn sample(&mut self, registers: &mut [Lanes<N>], state: &State<N>) -> [usize; 3];

    /// Adds `weight` times the slope at `state`, over legs that last `span`, to `sum`. It is that of the last sample.
    fn add_slope(
        &self,
        registers: &[Lanes<N>],
        state: &State<N>,
        span: &Lanes<N>,
        weight: f64,
        sum: &mut State<N>,
    );

    /// Adds what else the last sample says to the leg in one lane. Returns the speed by which an error
    /// of position becomes one of time, or NaN in a wall.
    fn complete(&self, registers: &[Lanes<N>], lane: usize, leg: &mut Leg, is_first: bool) -> f64;
}
