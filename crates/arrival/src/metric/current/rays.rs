//! Rays in a current: x' = f n + w, and g = ∇(f + n·w). The terms of w only add to those of still water.

use geometry::plane::{Vec2, vec2};

use super::Current;
use crate::formula::Lanes;
use crate::medium::Medium;
use crate::metric::isotropic::rays::OwnSpeed;
use crate::rays::hamiltonian::{Hamiltonian, Hamiltonians, RayMetric, State};
use crate::rays::leg::Leg;
use crate::rays::tuning::integrator::LEAST_HEADWAY;

impl RayMetric for Current {
    fn hamiltonian<'a>(&self, medium: &'a Medium) -> Box<dyn Hamiltonians + 'a> {
        Box::new(Drift::new(medium, OwnSpeed::new(medium)))
    }
}

pub(in crate::metric) struct Drift<'a, Own> {
    medium: &'a Medium,
    own: Own,
    /// The registers that hold each component and its gradient. They follow those of the speed.
    outputs: [[usize; 3]; 2],
}

fn or_zero(slope: f64) -> f64 {
    if slope.is_nan() { 0.0 } else { slope }
}

impl<'a, Own> Drift<'a, Own> {
    pub fn new(medium: &'a Medium, own: Own) -> Self {
        Self { medium, own, outputs: [[0; 3]; 2] }
    }

    /// The current in one lane, and its part of g at this heading.
    #[inline(always)]
    fn in_lane<const N: usize>(
        &self,
        registers: &[Lanes<N>],
        lane: usize,
        heading: Vec2,
    ) -> [Vec2; 2] {
        let [x, y] = self.outputs;
        let part = |index: usize| vec2(registers[x[index]].0[lane], registers[y[index]].0[lane]);
        [part(0), vec2(or_zero(heading.dot(&part(1))), or_zero(heading.dot(&part(2))))]
    }
}

impl<Own: Hamiltonians> Hamiltonians for Drift<'_, Own> {
    fn registers(&self) -> usize {
        self.own.registers()
            + self.medium.parts().skip(1).map(|part| part.registers(true)).sum::<usize>()
    }
}

impl<const N: usize, Own: Hamiltonians + Hamiltonian<N>> Hamiltonian<N> for Drift<'_, Own> {
    fn sample(&mut self, registers: &mut [Lanes<N>], state: &State<N>) -> [usize; 3] {
        let mut first = self.own.registers();
        for (outputs, part) in self.outputs.iter_mut().zip(self.medium.parts().skip(1)) {
            registers.copy_within(..3, first);
            *outputs = part.run_gradient(&mut registers[first..]).map(|output| first + output);
            first += part.registers(true);
        }
        self.own.sample(registers, state)
    }

    fn add_slope(
        &self,
        registers: &[Lanes<N>],
        state: &State<N>,
        span: &Lanes<N>,
        weight: f64,
        sum: &mut State<N>,
    ) {
        self.own.add_slope(registers, state, span, weight, sum);
        for lane in 0..N {
            let (heading, step) = (vec2(state[2].0[lane], state[3].0[lane]), weight * span.0[lane]);
            let [drift, gradient] = self.in_lane(registers, lane, heading);
            let turn = step * gradient.perp(&heading);
            sum[0].0[lane] += step * drift.x;
            sum[1].0[lane] += step * drift.y;
            sum[2].0[lane] -= turn * heading.y;
            sum[3].0[lane] += turn * heading.x;
            sum[4].0[lane] += step * gradient.dot(&heading);
        }
    }

    fn complete(&self, registers: &[Lanes<N>], lane: usize, leg: &mut Leg, is_first: bool) -> f64 {
        let [drift, gradient] = self.in_lane(registers, lane, leg.ray.heading);
        let strength = drift.norm();
        let before = std::mem::take(&mut leg.drift);
        if !(strength + self.own.complete(registers, lane, leg, is_first)).is_finite() {
            leg.drift = before;
            return f64::NAN;
        }
        let drift = leg.drift + drift;
        (leg.drift, leg.speed_gradient) = (drift, leg.speed_gradient.map(or_zero) + gradient);
        if is_first {
            (leg.first_drift, leg.first_turn) = (drift, leg.speed_gradient.perp(&leg.ray.heading));
        }
        leg.drifts = leg.first_drift != Vec2::zeros() || drift != Vec2::zeros();
        (leg.speed - strength).max(LEAST_HEADWAY * leg.speed.max(strength))
    }
}
