//! Rays where the polar diagram is smooth and strictly convex.
//!
//! A front with the normal n moves on the heading θ that makes v(θ)·(n·e(θ)) greatest. That velocity, less its part
//! along n, slips along the front as a current would. Since θ is at a maximum, g is (n·e)·∇v at fixed θ.

use std::f64::consts::{PI, TAU};

use geometry::plane::{Vec2, vec2};
use multiversion::multiversion;

use super::Polar;
use super::tuning::{CHECKED_HEADINGS, MAX_ITERATIONS, SETTLED};
use crate::formula::Lanes;
use crate::medium::Medium;
use crate::metric::current::Current;
use crate::metric::current::rays::Drift;
use crate::rays::hamiltonian::{Hamiltonian, Hamiltonians, RayMetric, State};
use crate::rays::leg::Leg;

impl RayMetric for Polar {
    fn hamiltonian<'a>(&self, medium: &'a Medium) -> Box<dyn Hamiltonians + 'a> {
        let own = Steering { medium, first: medium.turning_registers() };
        match (medium.has_headings(), medium.has_current()) {
            (false, _) => Current.hamiltonian(medium),
            (true, false) => Box::new(own),
            (true, true) => Box::new(Drift::new(medium, own)),
        }
    }
}

struct Steering<'a> {
    medium: &'a Medium,
    /// The first of the registers that follow the tape's.
    first: usize,
}

/// Those registers: the front's speed and its gradient, the velocity, and what the next search starts from.
const SPEED: usize = 0;
const GRADIENT: [usize; 2] = [1, 2];
const VELOCITY: [usize; 2] = [3, 4];
const NORMAL: [usize; 2] = [5, 6];
/// The rate at which the heading turns with the normal. It is 0 where no heading was found.
const GAIN: usize = 7;
const OWN_REGISTERS: usize = 8;

impl Hamiltonians for Steering<'_> {
    fn registers(&self) -> usize {
        self.first + OWN_REGISTERS
    }
}

/// Finds each lane's heading by Newton's method, within a bracket, from that of the last sample.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn steer<const N: usize>(
    medium: &Medium,
    tape: &mut [Lanes<N>],
    own: &mut [Lanes<N>],
    state: &State<N>,
) {
    let sign = medium.time_sign();
    let [nx, ny] = [2, 3].map(|part| Lanes::<N>::each(|lane| sign * state[part].0[lane]).0);
    let (mut headings, mut bracket) = (tape[3].0, [[0.0; N]; 2]);
    for lane in 0..N {
        let [last_x, last_y] = NORMAL.map(|part| own[part].0[lane]);
        let (turn, gain) = (last_x * ny[lane] - last_y * nx[lane], own[GAIN].0[lane]);
        let is_near = gain > 0.0 && last_x * nx[lane] + last_y * ny[lane] > 0.99;
        let heading = if is_near {
            headings[lane] + (gain * turn).clamp(-0.1, 0.1)
        } else {
            ny[lane].atan2(nx[lane])
        };
        (headings[lane], bracket[0][lane], bracket[1][lane]) =
            (heading, heading - PI, heading + PI);
    }
    for iteration in 1..=MAX_ITERATIONS {
        tape[3] =
            Lanes::each(|lane| headings[lane] - TAU * (headings[lane] / TAU).round_ties_even());
        let [v, ex, ey, rate, bend, vx, vy, rate_x, rate_y] =
            medium.run_turning(tape).map(|output| &tape[output].0);
        let (mut steps, mut curves, mut is_settled) = ([0.0; N], [0.0; N], true);
        let cosines = Lanes::<N>::each(|lane| ex[lane] * nx[lane] + ey[lane] * ny[lane]).0;
        let sines = Lanes::<N>::each(|lane| nx[lane] * ey[lane] - ny[lane] * ex[lane]).0;
        for lane in 0..N {
            let (cosine, sine) = (cosines[lane], sines[lane]);
            let rise = rate[lane] * cosine - v[lane] * sine;
            curves[lane] = (v[lane] - bend[lane]) * cosine + 2.0 * rate[lane] * sine;
            steps[lane] = rise / curves[lane];
            let is_found = cosine > 0.0 && steps[lane].abs() <= SETTLED;
            is_settled &= is_found | !(v[lane] > 0.0 && rise.is_finite());
            let is_short = if cosine > 0.0 { rise > 0.0 } else { sine < 0.0 };
            let [low, high] = if is_short {
                [headings[lane], bracket[1][lane]]
            } else {
                [bracket[0][lane], headings[lane]]
            };
            let next = headings[lane] + steps[lane];
            let is_inside = cosine > 0.0
                && curves[lane] > 0.0
                && low <= next
                && next <= high
                && steps[lane].abs() < 0.5;
            let halfway = low.midpoint(high).clamp(headings[lane] - 0.5, headings[lane] + 0.5);
            (headings[lane], bracket[0][lane], bracket[1][lane]) =
                (if is_inside || is_found { next } else { halfway }, low, high);
        }
        if !is_settled && iteration < MAX_ITERATIONS {
            continue;
        }
        for lane in 0..N {
            let (step, curve) = (steps[lane], curves[lane]);
            let is_found =
                v[lane] > 0.0 && curve > 0.0 && cosines[lane] > 0.0 && step.abs() <= SETTLED;
            // The last step is taken to first order.
            let speed = if is_found { v[lane] + rate[lane] * step } else { f64::NAN };
            let (x, y, cosine) = (
                ex[lane] - ey[lane] * step,
                ey[lane] + ex[lane] * step,
                cosines[lane] - sines[lane] * step,
            );
            let or_zero = |slope: f64| if slope.is_nan() { 0.0 } else { slope };
            own[SPEED].0[lane] = speed * cosine;
            own[GRADIENT[0]].0[lane] = or_zero(cosine * (vx[lane] + rate_x[lane] * step));
            own[GRADIENT[1]].0[lane] = or_zero(cosine * (vy[lane] + rate_y[lane] * step));
            (own[VELOCITY[0]].0[lane], own[VELOCITY[1]].0[lane]) =
                (sign * speed * x, sign * speed * y);
            own[GAIN].0[lane] =
                if is_found { (v[lane] * cosine + rate[lane] * sines[lane]) / curve } else { 0.0 };
        }
        (own[NORMAL[0]].0, own[NORMAL[1]].0) = (nx, ny);
        return;
    }
}

impl<const N: usize> Hamiltonian<N> for Steering<'_> {
    fn sample(&mut self, registers: &mut [Lanes<N>], state: &State<N>) -> [usize; 3] {
        let (tape, own) = registers.split_at_mut(self.first);
        steer(self.medium, tape, own, state);
        [SPEED, GRADIENT[0], GRADIENT[1]].map(|part| self.first + part)
    }

    fn add_slope(
        &self,
        registers: &[Lanes<N>],
        state: &State<N>,
        span: &Lanes<N>,
        weight: f64,
        sum: &mut State<N>,
    ) {
        let own = &registers[self.first..];
        for lane in 0..N {
            let ([gx, gy], [x, y]) =
                (GRADIENT.map(|part| own[part].0[lane]), VELOCITY.map(|part| own[part].0[lane]));
            let (nx, ny, step) = (state[2].0[lane], state[3].0[lane], weight * span.0[lane]);
            let turn = step * (gx * ny - gy * nx);
            sum[0].0[lane] += step * x;
            sum[1].0[lane] += step * y;
            sum[2].0[lane] -= turn * ny;
            sum[3].0[lane] += turn * nx;
            sum[4].0[lane] += step * (gx * nx + gy * ny);
        }
    }

    fn complete(&self, registers: &[Lanes<N>], lane: usize, leg: &mut Leg, is_first: bool) -> f64 {
        let (medium, time) = (self.medium, registers[0].0[lane]);
        // In a dent the heading is only the best of its neighbours. The lanes between are close by.
        let is_checked = !is_first
            && lane.is_multiple_of(2)
            && (medium.varies_in_space() || medium.varies_in_time());
        if is_checked
            && !medium.is_oval(
                time,
                vec2(registers[1].0[lane], registers[2].0[lane]),
                CHECKED_HEADINGS,
            )
        {
            return f64::NAN;
        }
        let velocity = Vec2::from(VELOCITY.map(|part| registers[self.first + part].0[lane]));
        (leg.drift, leg.drifts) = (velocity - leg.ray.heading * leg.speed, true);
        if is_first {
            (leg.first_drift, leg.first_turn) =
                (leg.drift, leg.speed_gradient.perp(&leg.ray.heading));
        }
        leg.speed
    }
}
