//! The [ray equations](super::hamiltonian), integrated for a batch of rays at once.
//!
//! The method is Gragg's midpoint rule with extrapolation. Its order rises until the tolerance is
//! met, so one routine serves both the rough fans and the exact shots. A batch shares its steps,
//! which makes differences between neighbouring rays smooth.
//!
//! See Hairer, Nørsett and Wanner, "Solving Ordinary Differential Equations I", §II.9. The speed must
//! be smooth along a leg. A ray that cannot meet the tolerance is stopped, and marked as not arrived.

use geometry::numbers::{greater, lesser};
use geometry::plane::vec2;
use multiversion::multiversion;

use super::hamiltonian::{Hamiltonian, Hamiltonians, RayMetric, State};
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
    hamiltonian: Box<dyn Hamiltonians + 'a>,
    varies_in_time: bool,
    /// Rays farther than this from the region's middle are stopped.
    far: f64,
    memory: Memory,
}

/// For each size of batch that has been used: the extrapolation table, and then the registers.
#[derive(Default)]
struct Memory(Vec<Lanes<8>>, Vec<Lanes<16>>, Vec<Lanes<24>>, Vec<Lanes<32>>);

impl<'a> Integrator<'a> {
    pub fn new(medium: &'a Medium, metric: &dyn RayMetric, far: f64) -> Self {
        let (hamiltonian, varies_in_time) = (metric.hamiltonian(medium), medium.varies_in_time());
        Self { hamiltonian, varies_in_time, far, memory: Memory::default() }
    }

    /// Legs 2k and 2k + 1 always share a batch.
    pub fn advance(&mut self, legs: &mut [Leg], accuracy: Accuracy) {
        fn sized<const N: usize>(memory: &mut Vec<Lanes<N>>, size: usize) -> &mut [Lanes<N>] {
            memory.resize(size, Lanes::ZERO);
            memory
        }
        let Self { ref mut hamiltonian, varies_in_time, far, ref mut memory } = *self;
        let (size, own) = (TABLE + hamiltonian.registers(), &mut **hamiltonian);
        let setting = (accuracy, far, varies_in_time);
        for batch in legs.chunks_mut(32) {
            match batch.len() {
                ..=8 => advance_batch::<8>(own, sized(&mut memory.0, size), batch, setting),
                9..=16 => advance_batch::<16>(own, sized(&mut memory.1, size), batch, setting),
                17..=24 => advance_batch::<24>(own, sized(&mut memory.2, size), batch, setting),
                _ => advance_batch::<32>(own, sized(&mut memory.3, size), batch, setting),
            }
        }
    }
}

const TABLE: usize = 5 * ROWS;

struct Batch<'a, const N: usize> {
    hamiltonian: &'a mut dyn Hamiltonian<N>,
    varies_in_time: bool,
    registers: &'a mut [Lanes<N>],
    origin: [Lanes<N>; 2],
    from: Lanes<N>,
    span: Lanes<N>,
}

impl<const N: usize> Batch<'_, N> {
    /// The speed is read this fraction of the legs inside their ends, where it may jump.
    #[inline(always)]
    fn inset(&self) -> f64 {
        if !self.varies_in_time {
            return 0.0;
        }
        let shares =
            Lanes::<N>::each(|lane| self.span.0[lane] / (self.from.0[lane] + self.span.0[lane]));
        (TIME_INSET / shares.0.into_iter().fold(1.0, lesser)).min(1e-9)
    }

    /// Runs the tape at `state`, a `fraction` of the way through the legs.
    #[inline(always)]
    fn sample(&mut self, fraction: f64, state: &State<N>) -> [usize; 3] {
        if self.varies_in_time {
            self.registers[0] =
                Lanes::each(|lane| self.from.0[lane] + self.span.0[lane] * fraction);
        }
        self.registers[1] = Lanes::each(|lane| self.origin[0].0[lane] + state[0].0[lane]);
        self.registers[2] = Lanes::each(|lane| self.origin[1].0[lane] + state[1].0[lane]);
        self.hamiltonian.sample(self.registers, state)
    }

    #[inline(always)]
    fn add_slope(&self, state: &State<N>, weight: f64, sum: &mut State<N>) {
        self.hamiltonian.add_slope(self.registers, state, &self.span, weight, sum);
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
            self.sample(fraction + substep * index as f64, current);
            self.add_slope(current, 2.0 * substep, other);
        }
        if let Some(end) = smooth_at {
            self.sample(end, even);
            self.add_slope(even, substep, odd);
            for (even, odd) in even.iter_mut().zip(odd) {
                *even = Lanes::each(|lane| 0.5 * (even.0[lane] + odd.0[lane]));
            }
        }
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
    hamiltonian: &mut dyn Hamiltonian<N>,
    memory: &mut [Lanes<N>],
    legs: &mut [Leg],
    (accuracy, far, varies_in_time): (Accuracy, f64, bool),
) {
    let (table, registers) = memory.split_at_mut(TABLE);
    let table: &mut [State<N>] = table.as_chunks_mut().0;
    let (origin, mut start) = ([Lanes::ZERO; 2], [Lanes::<N>::ZERO; 5]);
    let mut batch = Batch {
        hamiltonian,
        varies_in_time,
        registers,
        origin,
        from: Lanes::ZERO,
        span: Lanes::ZERO,
    };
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
                speeds.0[lane] =
                    batch.hamiltonian.complete(batch.registers, lane, leg, fraction == 0.0);
                live[lane] = !speeds.0[lane].is_nan();
            }
            leg.arrived = live[lane];
        }
        if fraction >= 1.0 || !live.contains(&true) {
            return;
        }
        let mut slope = [Lanes::ZERO; 5];
        batch.add_slope(&start, 1.0, &mut slope);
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
    use crate::formula::Formula;
    use crate::metric::Isotropic;
    use geometry::frame::Frame;
    use geometry::plane::Vec2;

    /// At the speed y, a ray that leaves (0, 1) eastward is at (tanh t, sech t).
    fn hyperbolic_plane() -> Medium {
        Medium::new(&Formula::parse("y", &[]).unwrap().into(), Frame::IDENTITY, 1.0).0
    }

    fn exact(time: f64) -> Vec2 {
        vec2(time.tanh(), 1.0 / time.cosh())
    }

    /// The error after one step, in the best entry of a table with this many rows.
    fn step_error(medium: &Medium, duration: f64, rows: usize) -> f64 {
        let mut registers = vec![Lanes::<8>::ZERO; medium.registers(true)];
        let (origin, span) = ([Lanes([0.0; 8]), Lanes([1.0; 8])], Lanes([duration; 8]));
        let mut hamiltonian = Isotropic.hamiltonian(medium);
        let mut batch = Batch::<8> {
            hamiltonian: &mut *hamiltonian,
            varies_in_time: false,
            registers: &mut registers,
            origin,
            from: Lanes::ZERO,
            span,
        };
        let start = [0.0, 0.0, 1.0, 0.0, 0.0].map(|value| Lanes([value; 8]));
        let (mut slope, mut table) = ([Lanes::ZERO; 5], [[Lanes::ZERO; 5]; ROWS]);
        batch.sample(0.0, &start);
        batch.add_slope(&start, 1.0, &mut slope);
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
            Integrator::new(&medium, &Isotropic, 10.0)
                .advance(&mut legs, Accuracy { tolerance, duration: 3.0 });
            let miss = (legs[0].ray.point - exact(3.0)).norm();
            assert!(legs[0].arrived && miss <= 3.0 * legs[0].error, "{miss} at {tolerance}");
            assert!(legs[0].error <= 20.0 * tolerance);
        }
    }
}
