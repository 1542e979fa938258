//! The ray equations, integrated for a batch of rays at once.
//!
//! With heading n, its left normal τ, the current w and g = ∇(f + n·w) at fixed n: x' = f n + w,
//! n' = −(g·τ) τ, q' = g·n. The heading is the normal of the front, and not the direction of travel.
//!
//! The method is Gragg's midpoint rule with extrapolation. Its order rises until the tolerance is
//! met, so one routine serves both the rough fans and the exact shots. A batch shares its steps,
//! which makes differences between neighbouring rays smooth.
//!
//! See Hairer, Nørsett and Wanner, "Solving Ordinary Differential Equations I", §II.9. The speed must
//! be smooth along a leg. A ray that cannot meet the tolerance is stopped, and marked as not arrived.

use geometry::numbers::{greater, lesser};
use geometry::plane::{Vec2, vec2};
use multiversion::multiversion;

use super::leg::{Leg, Ray};
use super::tuning::integrator::{
    BEST_GAIN, EXACT, MAX_ATTEMPTS, MIN_STEP, ROWS, TIME_INSET, WALL_STEP,
};
use crate::formula::Lanes;
use crate::medium::Medium;

/// The error allowed in a step: in radians of heading, plus position as a fraction of the distance
/// that the ray would cover in `duration`.
#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    pub tolerance: f64,
    pub duration: f64,
}

pub(super) struct Integrator<'a> {
    medium: &'a Medium,
    /// Rays farther than this from the region's middle are stopped.
    far: f64,
    registers: usize,
    memory: Memory,
}

/// For each size of batch that has been used: the extrapolation table, and then the registers.
#[derive(Default)]
struct Memory(Vec<Lanes<8>>, Vec<Lanes<16>>, Vec<Lanes<24>>, Vec<Lanes<32>>);

impl<'a> Integrator<'a> {
    pub fn new(medium: &'a Medium, far: f64) -> Self {
        let registers = medium.parts().map(|part| part.registers(true)).sum();
        Self { medium, far, registers, memory: Memory::default() }
    }

    /// Legs 2k and 2k + 1 always share a batch.
    pub fn advance(&mut self, legs: &mut [Leg], accuracy: Accuracy) {
        fn sized<const N: usize>(memory: &mut Vec<Lanes<N>>, size: usize) -> &mut [Lanes<N>] {
            memory.resize(size, Lanes::ZERO);
            memory
        }
        let Self { medium, far, registers, ref mut memory } = *self;
        let size = TABLE + registers;
        for batch in legs.chunks_mut(32) {
            match batch.len() {
                ..=8 => advance_batch(medium, sized(&mut memory.0, size), batch, accuracy, far),
                9..=16 => advance_batch(medium, sized(&mut memory.1, size), batch, accuracy, far),
                17..=24 => advance_batch(medium, sized(&mut memory.2, size), batch, accuracy, far),
                _ => advance_batch(medium, sized(&mut memory.3, size), batch, accuracy, far),
            }
        }
    }
}

/// x and y measured from the start of the step, which saves their digits; then n and q.
type State<const N: usize> = [Lanes<N>; 5];
const TABLE: usize = 5 * ROWS;

struct Batch<'a, const N: usize> {
    medium: &'a Medium,
    registers: &'a mut [Lanes<N>],
    origin: [Lanes<N>; 2],
    from: Lanes<N>,
    span: Lanes<N>,
    /// The registers that hold each component of a current and its gradient, after a sample.
    current: Option<[[usize; 3]; 2]>,
}

impl<const N: usize> Batch<'_, N> {
    /// The speed is read this fraction of the legs inside their ends, where it may jump.
    #[inline(always)]
    fn inset(&self) -> f64 {
        if !self.medium.varies_in_time() {
            return 0.0;
        }
        let shares =
            Lanes::<N>::each(|lane| self.span.0[lane] / (self.from.0[lane] + self.span.0[lane]));
        (TIME_INSET / shares.0.into_iter().fold(1.0, lesser)).min(1e-9)
    }

    /// Runs the tape at `state`, a `fraction` of the way through the legs.
    #[inline(always)]
    fn sample(&mut self, fraction: f64, state: &State<N>) -> [usize; 3] {
        if self.medium.varies_in_time() {
            self.registers[0] =
                Lanes::each(|lane| self.from.0[lane] + self.span.0[lane] * fraction);
        }
        self.registers[1] = Lanes::each(|lane| self.origin[0].0[lane] + state[0].0[lane]);
        self.registers[2] = Lanes::each(|lane| self.origin[1].0[lane] + state[1].0[lane]);
        if let Some(components) = self.medium.components() {
            self.sample_current(components);
        }
        self.medium.run_gradient(self.registers)
    }

    /// Each component has registers of its own, after those of the speed.
    fn sample_current(&mut self, components: &[Medium; 2]) {
        let mut first = self.medium.registers(true);
        self.current = Some(components.each_ref().map(|part| {
            let own = first..first + part.registers(true);
            first = own.end;
            self.registers.copy_within(..3, own.start);
            part.run_gradient(&mut self.registers[own.clone()]).map(|output| own.start + output)
        }));
    }

    /// The current in one lane of the last sample, and its part of g at this heading.
    #[inline(always)]
    fn drift(&self, current: [[usize; 3]; 2], lane: usize, heading: Vec2) -> [Vec2; 2] {
        let part = |index: usize| {
            vec2(
                self.registers[current[0][index]].0[lane],
                self.registers[current[1][index]].0[lane],
            )
        };
        let or_zero = |slope: f64| if slope.is_nan() { 0.0 } else { slope };
        [part(0), vec2(or_zero(heading.dot(&part(1))), or_zero(heading.dot(&part(2))))]
    }

    /// The same as [`Batch::add_slope`], for the terms of the current. They only add to the others.
    fn add_drift(
        &self,
        current: [[usize; 3]; 2],
        state: &State<N>,
        weight: f64,
        sum: &mut State<N>,
    ) {
        for lane in 0..N {
            let (heading, step) =
                (vec2(state[2].0[lane], state[3].0[lane]), weight * self.span.0[lane]);
            let [drift, gradient] = self.drift(current, lane, heading);
            let turn = step * gradient.perp(&heading);
            sum[0].0[lane] += step * drift.x;
            sum[1].0[lane] += step * drift.y;
            sum[2].0[lane] -= turn * heading.y;
            sum[3].0[lane] += turn * heading.x;
            sum[4].0[lane] += step * gradient.dot(&heading);
        }
    }

    /// Adds `weight` times the slope at `state` to `sum`, given the outputs of its sample.
    #[inline(always)]
    fn add_slope(&self, outputs: [usize; 3], state: &State<N>, weight: f64, sum: &mut State<N>) {
        let [speed, by_x, by_y] = outputs;
        let sample = [&self.registers[speed], &self.registers[by_x], &self.registers[by_y]];
        add_own_slope(sample, state, &self.span, weight, sum);
        if let Some(current) = self.current {
            self.add_drift(current, state, weight, sum);
        }
    }

    /// The midpoint rule with `2 * pairs` substeps, from `fraction` to `fraction + step`, into `even`.
    ///
    /// On its own it never reads the ends of the step, where the tail of a narrow lens may just
    /// begin. Gragg's smoothing does, at `smooth_at`.
    #[inline(always)]
    fn midpoint_rule(
        &mut self,
        [start, slope]: [&State<N>; 2],
        fraction: f64,
        step: f64,
        pairs: usize,
        smooth_at: Option<f64>,
        even: &mut State<N>,
    ) {
        let substep = step / (2 * pairs) as f64;
        let mut first = |part: usize| {
            even[part] = start[part];
            Lanes::each(|lane| start[part].0[lane] + substep * slope[part].0[lane])
        };
        let odd = &mut [first(0), first(1), first(2), first(3), first(4)];
        for index in 1..2 * pairs {
            let (current, other) =
                if index % 2 == 1 { (&*odd, &mut *even) } else { (&*even, &mut *odd) };
            let outputs = self.sample(fraction + substep * index as f64, current);
            self.add_slope(outputs, current, 2.0 * substep, other);
        }
        if let Some(end) = smooth_at {
            let outputs = self.sample(end, even);
            self.add_slope(outputs, even, substep, odd);
            for (even, odd) in even.iter_mut().zip(odd) {
                *even = Lanes::each(|lane| 0.5 * (even.0[lane] + odd.0[lane]));
            }
        }
    }
}

/// [`Batch::add_slope`] in still water, from the speed and its gradient. It stands alone because
/// inlined, the compiler takes some sizes of batch lane by lane.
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

/// Adds a row to the Aitken–Neville table. Its last entry holds the new value, and then the best.
#[inline(always)]
fn extrapolate<const N: usize>(table: &mut [State<N>]) {
    let count = table.len();
    let Some((value, earlier)) = table.split_last_mut() else { return };
    for (column, above) in earlier.iter_mut().enumerate() {
        let fewer = (count - 1 - column).pow(2);
        let factor = fewer as f64 / (count * count - fewer) as f64;
        for (value, above) in value.iter_mut().zip(above) {
            let better =
                Lanes::each(|lane| value.0[lane] + (value.0[lane] - above.0[lane]) * factor);
            *above = std::mem::replace(value, better);
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn advance_batch<const N: usize>(
    medium: &Medium,
    memory: &mut [Lanes<N>],
    legs: &mut [Leg],
    accuracy: Accuracy,
    far: f64,
) {
    let (table, registers) = memory.split_at_mut(TABLE);
    let table: &mut [State<N>] = table.as_chunks_mut().0;
    let (origin, mut start) = ([Lanes::ZERO; 2], [Lanes::<N>::ZERO; 5]);
    let mut batch =
        Batch { medium, registers, origin, from: Lanes::ZERO, span: Lanes::ZERO, current: None };
    for lane in 0..N {
        let &Leg { ref ray, from, until, .. } = &legs[lane.min(legs.len() - 1)];
        (batch.origin[0].0[lane], batch.origin[1].0[lane]) = (ray.point.x, ray.point.y);
        (start[2].0[lane], start[3].0[lane], start[4].0[lane]) =
            (ray.heading.x, ray.heading.y, ray.q);
        (batch.from.0[lane], batch.span.0[lane]) = (from, until - from);
    }
    let inset = batch.inset();
    let mut live: [bool; N] = std::array::from_fn(|lane| lane < legs.len());
    let (mut fraction, mut step, mut attempts) = (0.0_f64, 1.0_f64, 0);
    loop {
        let outputs = batch.sample(fraction.clamp(inset, 1.0 - inset), &start);
        let mut speeds = batch.registers[outputs[0]];
        for (lane, leg) in legs.iter_mut().enumerate() {
            let point = vec2(batch.origin[0].0[lane], batch.origin[1].0[lane]);
            live[lane] &= speeds.0[lane] > 0.0 && point.norm_squared() < far * far;
            if live[lane] {
                leg.speed = speeds.0[lane];
                if fraction == 0.0 {
                    leg.first_speed = leg.speed;
                } else {
                    let heading = vec2(start[2].0[lane], start[3].0[lane]);
                    leg.ray = Ray { point, heading, q: start[4].0[lane] };
                    leg.reached = leg.from + fraction * (leg.until - leg.from);
                    leg.extent = leg.extent.including(point);
                }
                leg.speed_gradient =
                    vec2(batch.registers[outputs[1]].0[lane], batch.registers[outputs[2]].0[lane]);
                if let Some(current) = batch.current {
                    speeds.0[lane] = leg
                        .add_current(batch.drift(current, lane, leg.ray.heading), fraction == 0.0);
                    live[lane] = speeds.0[lane].is_finite();
                }
            }
            leg.arrived = live[lane];
        }
        if fraction >= 1.0 || !live.contains(&true) {
            return;
        }
        let mut slope = [Lanes::ZERO; 5];
        batch.add_slope(outputs, &start, 1.0, &mut slope);
        let per_length = Lanes::<N>::each(|lane| 1.0 / (speeds.0[lane] * accuracy.duration));

        let (row, errors) = 'step: loop {
            step = step.min(1.0 - fraction);
            attempts += 1;
            let mut errors = Lanes::<N>::ZERO;
            let smooth_at =
                (accuracy.tolerance < EXACT).then_some((fraction + step).min(1.0 - inset));
            for row in 0..ROWS {
                batch.midpoint_rule(
                    [&start, &slope],
                    fraction,
                    step,
                    row + 1,
                    smooth_at,
                    &mut table[row],
                );
                extrapolate(&mut table[..=row]);
                let Some(previous) = row.checked_sub(1) else { continue };
                let change = |part: usize, lane: usize| {
                    (table[row][part].0[lane] - table[previous][part].0[lane]).abs()
                };
                errors = Lanes::each(|lane| {
                    let error = (change(0, lane) + change(1, lane)) * per_length.0[lane]
                        + change(2, lane)
                        + change(3, lane);
                    // Two rows can agree by chance, so a sudden gain is not believed.
                    greater(error, errors.0[lane] * BEST_GAIN.recip())
                });
                let all_below = |limit: f64| {
                    (0..N).fold(true, |all, lane| all & (!live[lane] | (errors.0[lane] <= limit)))
                };
                if all_below(accuracy.tolerance) {
                    break 'step (row, errors);
                }

                if !all_below(accuracy.tolerance * BEST_GAIN.powi((ROWS - 1 - row) as i32))
                    || !all_below(1.0)
                {
                    break;
                }
            }
            let mut stopped_some = false;
            for (live, error) in live.iter_mut().zip(errors.0) {
                let hopeless = if error.is_finite() {
                    error > accuracy.tolerance && step <= MIN_STEP
                } else {
                    step <= WALL_STEP
                };
                if *live
                    && (hopeless
                        || (attempts > MAX_ATTEMPTS
                            && error
                                .partial_cmp(&accuracy.tolerance)
                                .is_none_or(|order| order.is_gt())))
                {
                    (*live, stopped_some) = (false, true);
                }
            }
            step *= if stopped_some { 4.0 } else { 0.4 };
        };

        let end = &table[row];
        let shrink = Lanes::<N>::each(|lane| {
            1.0 / (end[2].0[lane] * end[2].0[lane] + end[3].0[lane] * end[3].0[lane]).sqrt()
        });
        for axis in 0..2 {
            batch.origin[axis] = Lanes::each(|lane| batch.origin[axis].0[lane] + end[axis].0[lane]);
            start[2 + axis] = Lanes::each(|lane| end[2 + axis].0[lane] * shrink.0[lane]);
        }
        start[4] = end[4];
        for (leg, error) in legs.iter_mut().zip(errors.0) {
            leg.error += error;
        }
        fraction = if step >= 1.0 - fraction { 1.0 } else { fraction + step };
        step *= if row + 2 < ROWS {
            2.5
        } else if row + 1 < ROWS {
            1.4
        } else {
            1.0
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Formula;
    use crate::frame::Frame;

    /// At the speed y, a ray that leaves (0, 1) eastward is at (tanh t, sech t).
    fn hyperbolic_plane() -> Medium {
        Medium::new(&Formula::parse("y", &[]).unwrap().into(), Frame::IDENTITY, 1.0).0
    }

    fn exact(time: f64) -> Vec2 {
        vec2(time.tanh(), 1.0 / time.cosh())
    }

    /// The error after one step, in the best entry of a table with this many rows.
    fn step_error(medium: &Medium, duration: f64, rows: usize) -> f64 {
        let mut registers = vec![Lanes::<1>::ZERO; medium.registers(true)];
        let (origin, span) = ([Lanes([0.0]), Lanes([1.0])], Lanes([duration]));
        let mut batch = Batch {
            medium,
            registers: &mut registers,
            origin,
            from: Lanes::ZERO,
            span,
            current: None,
        };
        let start = [0.0, 0.0, 1.0, 0.0, 0.0].map(|value| Lanes([value]));
        let (mut slope, mut table) = ([Lanes::ZERO; 5], [[Lanes::ZERO; 5]; ROWS]);
        let outputs = batch.sample(0.0, &start);
        batch.add_slope(outputs, &start, 1.0, &mut slope);
        for row in 0..rows {
            batch.midpoint_rule([&start, &slope], 0.0, 1.0, row + 1, None, &mut table[row]);
            extrapolate(&mut table[..=row]);
        }
        let [x, y, ..] = table[rows - 1];
        (vec2(x.0[0], 1.0 + y.0[0]) - exact(duration)).norm()
    }

    #[test]
    fn each_row_raises_the_order_by_two() {
        let medium = hyperbolic_plane();
        for rows in 1..=4 {
            let [long, short] = [0.2, 0.1].map(|duration| step_error(&medium, duration, rows));
            let order = (long / short).log2() - 1.0;
            assert!((order - 2.0 * rows as f64).abs() < 0.3, "{rows} rows have order {order}");
        }
    }

    #[test]
    fn a_long_leg_stays_within_its_estimate() {
        let medium = hyperbolic_plane();
        for tolerance in [1e-4, 1e-8, 1e-12] {
            let ray = Ray { point: vec2(0.0, 1.0), heading: Vec2::x(), q: 0.0 };
            let mut legs = [Leg::new(ray, 0.0, 3.0)];
            Integrator::new(&medium, 10.0)
                .advance(&mut legs, Accuracy { tolerance, duration: 3.0 });
            let miss = (legs[0].ray.point - exact(3.0)).norm();
            assert!(legs[0].arrived && miss <= 3.0 * legs[0].error, "{miss} at {tolerance}");
            assert!(legs[0].error <= 20.0 * tolerance);
        }
    }
}
