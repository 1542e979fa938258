//! Rays in still water: x' = f n, and g = ∇f.

use multiversion::multiversion;

use super::Isotropic;
use crate::formula::Lanes;
use crate::medium::Medium;
use crate::rays::hamiltonian::{Hamiltonian, Hamiltonians, RayMetric, State};
use crate::rays::leg::Leg;

impl RayMetric for Isotropic {
    fn hamiltonian<'a>(&self, medium: &'a Medium) -> Box<dyn Hamiltonians + 'a> {
        Box::new(OwnSpeed::new(medium))
    }
}

pub(in crate::metric) struct OwnSpeed<'a> {
    medium: &'a Medium,
    /// The registers that hold the speed and its gradient.
    outputs: [usize; 3],
}

impl<'a> OwnSpeed<'a> {
    pub fn new(medium: &'a Medium) -> Self {
        Self { medium, outputs: [0; 3] }
    }
}

impl Hamiltonians for OwnSpeed<'_> {
    fn registers(&self) -> usize {
        self.medium.registers(true)
    }
}

impl<const N: usize> Hamiltonian<N> for OwnSpeed<'_> {
    #[inline]
    fn sample(&mut self, registers: &mut [Lanes<N>], _: &State<N>) -> [usize; 3] {
        self.outputs = self.medium.run_gradient(registers);
        self.outputs
    }

    #[inline]
    fn add_slope(
        &self,
        registers: &[Lanes<N>],
        state: &State<N>,
        span: &Lanes<N>,
        weight: f64,
        sum: &mut State<N>,
    ) {
        let [speed, by_x, by_y] = self.outputs;
        add_own_slope(
            [&registers[speed], &registers[by_x], &registers[by_y]],
            state,
            span,
            weight,
            sum,
        );
    }

    fn complete(&self, _: &[Lanes<N>], _: usize, leg: &mut Leg, _: bool) -> f64 {
        leg.speed
    }
}

/// It stands alone because inlined, the compiler takes some sizes of batch lane by lane.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
#[inline(never)]
fn add_own_slope<const N: usize>(
    [speeds, by_x, by_y]: [&Lanes<N>; 3],
    state: &State<N>,
    span: &Lanes<N>,
    weight: f64,
    sum: &mut State<N>,
) {
    // At the tip of a cone the gradient is 0/0, and the speed is fine.
    let or_zero = |slope: f64| if slope.is_nan() { 0.0 } else { slope };
    for lane in 0..N {
        let (fx, fy) = (or_zero(by_x.0[lane]), or_zero(by_y.0[lane]));
        let (nx, ny, step) = (state[2].0[lane], state[3].0[lane], weight * span.0[lane]);
        let speed = if speeds.0[lane] > 0.0 { speeds.0[lane] } else { f64::NAN };
        let (length, turn) = (step * speed, step * (fx * ny - fy * nx));
        sum[0].0[lane] += length * nx;
        sum[1].0[lane] += length * ny;
        sum[2].0[lane] -= turn * ny;
        sum[3].0[lane] += turn * nx;
        sum[4].0[lane] += step * (fx * nx + fy * ny);
    }
}
