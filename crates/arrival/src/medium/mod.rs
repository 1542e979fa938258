//! The speed field and the current as the engines see it, in the solver's frame.

mod approach;
mod bounds;
mod cells;
mod current;
mod diagram;
mod drift;
mod extremes;
mod faults;
mod fence;
mod field;
mod flow;
mod polar;
mod queries;
mod sampled;
mod samples;

use std::sync::Arc;

use geometry::numbers::short;
use geometry::plane::{Vec2, vec2};
use smallvec::SmallVec;

pub use approach::{Approach, Rings};
pub use bounds::{EVERYWHERE, FOREVER};
pub(crate) use cells::{Cell, CellSurveyor};
pub use current::{Current, CurrentField};
pub(crate) use diagram::{Diagram, Side, Way};
pub(crate) use field::together;
pub use field::{Speed, SpeedField};
pub use flow::{Flow, passable};
pub use sampled::SampledField;

use crate::error::EngineError;
use crate::formula::{
    Dependence, Enclosure, Graph, GridBounds, Interval, Lanes, NodeId, Tape, Variable,
};
use field::Source;
use geometry::frame::Frame;
use polar::Polar;

/// The default [`SpeedField::feature_size`], as a fraction of the region's longer side.
const DEFAULT_FEATURE: f64 = 1.0 / 50.0;

pub struct Medium {
    frame: Frame,
    kind: Kind,
    current: Option<Box<Drift>>,
    /// If the speed depends on the heading. Where one speed is asked for, it is then that of the fastest heading.
    polar: Option<Box<Polar>>,
    /// What multiplies the speed, for its class of sensors.
    pub factor: f64,
    /// Of the speed and the current.
    dependence: Dependence,
    /// The power of the speed that is smooth where the speed falls to zero: 2 for the root of a
    /// depth, and usually 1.
    pub power: f64,
}

/// A speed a(t) · b(x, y). Its signals take the paths of the steady medium b, and a sets the clock.
pub struct Separated {
    pub clock: Medium,
    pub steady: Medium,
}

/// A current in the solver's frame.
struct Drift {
    components: [Medium; 2],
    /// Of the speed and the current together, so that a jump which they share is one interface. A Rust
    /// type stands in it as a constant.
    enclosure: Enclosure,
    grids: Vec<Arc<SampledField>>,
}

#[expect(clippy::large_enum_variant, reason = "the large one is the usual one")]
enum Kind {
    Formula {
        value: Tape<1>,
        with_gradient: Tape<3>,
        enclosure: Enclosure,
        grids: Vec<Arc<SampledField>>,
    },
    Custom {
        field: Arc<dyn SpeedField>,
        feature_size: f64,
    },
}

impl Medium {
    /// The medium, and its parts if time only sets its clock. `extent` is the region's longer
    /// side, in the user's units.
    pub fn new(speed: &Speed, frame: Frame, extent: f64) -> (Self, Option<Separated>) {
        Self::in_still_water(speed, frame, extent, 1.0)
    }

    /// The same for a signal `factor` times as fast. All factors share one clock, and a current keeps its own speed.
    pub fn with_factor(
        speed: &Speed,
        current: Option<&Current>,
        frame: Frame,
        extent: f64,
        factor: f64,
    ) -> (Self, Option<Separated>) {
        let (mut medium, parts) = Self::in_still_water(speed, frame, extent, factor);
        let Some(current) = current else { return (medium, parts) };
        let drift = Drift::new(speed, current, frame, extent, factor);
        for part in &drift.components {
            medium.dependence.on_space |= part.dependence.on_space;
            medium.dependence.on_time |= part.dependence.on_time;
        }
        (Self { current: Some(drift.into()), ..medium }, None)
    }

    fn in_still_water(
        speed: &Speed,
        frame: Frame,
        extent: f64,
        factor: f64,
    ) -> (Self, Option<Separated>) {
        match &speed.0 {
            Source::Formula(formula, grids) => {
                let mut graph = Graph::with_grids(grids.iter().map(|grid| grid.kind()).collect());
                let root = formula.build(frame, &mut graph);
                let anywhere: GridBounds = &|index| (grids[index].range([Interval::ANY; 3]), false);
                let dependence = graph.dependence(root);
                let parts = (dependence.on_time || !dependence.on_path())
                    .then(|| graph.separated(root, anywhere));
                let mut compile = |root, factor: f64| {
                    let root = if factor == 1.0 { root } else { graph.affine(root, factor, 0.0) };
                    Self { factor, ..Self::compile(&mut graph, root, grids, anywhere, frame) }
                };
                let parts = parts.flatten().map(|[clock, steady]| Separated {
                    clock: compile(clock, 1.0),
                    steady: compile(steady, factor),
                });
                (compile(root, factor), parts)
            }
            Source::Custom(field) => {
                let size = field
                    .feature_size()
                    .filter(|size| *size > 0.0)
                    .unwrap_or(DEFAULT_FEATURE * extent);
                let kind = Kind::Custom {
                    field: Arc::clone(field),
                    feature_size: size.min(extent) / frame.scale,
                };
                let dependence = Dependence { on_space: true, on_time: true, on_heading: false };
                (
                    Self {
                        frame,
                        kind,
                        current: None,
                        polar: None,
                        factor,
                        dependence,
                        power: 1.0,
                    },
                    None,
                )
            }
        }
    }

    fn compile(
        graph: &mut Graph,
        root: NodeId,
        grids: &[Arc<SampledField>],
        anywhere: GridBounds,
        frame: Frame,
    ) -> Self {
        let (power, shape) = graph.smooth_power(root, anywhere);
        let [bounded, shape] = graph.with_squares_completed([root, shape]);
        let enclosure = Enclosure::compile(graph, bounded, shape);
        let slopes = [Variable::X, Variable::Y].map(|variable| graph.derivative(root, variable));
        let kind = Kind::Formula {
            value: Tape::compile(graph, [root]),
            with_gradient: Tape::compile(graph, [root, slopes[0], slopes[1]]),
            enclosure,
            grids: grids.to_vec(),
        };
        let dependence = graph.dependence(root);
        let polar = dependence.on_heading.then(|| Polar::compile(graph, root).into());
        Self { frame, kind, current: None, polar, factor: 1.0, dependence, power }
    }

    pub fn varies_in_space(&self) -> bool {
        self.dependence.on_space
    }

    pub fn varies_in_time(&self) -> bool {
        self.dependence.on_time
    }

    /// Whether a path takes as long in either direction.
    pub fn is_reversible(&self) -> bool {
        !self.varies_in_time() && self.is_isotropic()
    }

    /// Whether fastest paths are straight lines, where nothing is in their way.
    pub fn has_straight_paths(&self) -> bool {
        !self.varies_in_space() && (self.is_isotropic() || !self.varies_in_time())
    }

    /// Whether circles are Euclidean ones about their centers.
    pub fn is_euclidean(&self) -> bool {
        !self.varies_in_space() && self.is_isotropic()
    }

    /// Whether a signal is as fast in every direction.
    pub fn is_isotropic(&self) -> bool {
        self.current.is_none() && self.polar.is_none()
    }

    /// Whether the signal's own speed depends on its direction.
    #[inline]
    pub fn has_headings(&self) -> bool {
        self.polar.is_some()
    }

    /// Whether [`Medium::survey`] bounds the speed and the current. Of a Rust type it knows nothing.
    pub fn has_bounds(&self) -> bool {
        self.parts().all(|part| matches!(part.kind, Kind::Formula { .. }))
    }

    /// This medium for its own speed, and the components of any current.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(self.components().into_iter().flatten())
    }

    /// What bounds the formulas among the parts, and the grids that it may read.
    #[inline]
    fn formulas(&self) -> Option<(&Enclosure, &[Arc<SampledField>])> {
        match (&self.current, &self.kind) {
            (Some(current), _) => Some((&current.enclosure, &current.grids)),
            (None, Kind::Formula { enclosure, grids, .. }) => Some((enclosure, grids)),
            (None, Kind::Custom { .. }) => None,
        }
    }

    /// The sampled fields that the formulas read. They are in the user's coordinates.
    pub fn grids(&self) -> impl Iterator<Item = &SampledField> {
        self.formulas().into_iter().flat_map(|(enclosure, grids)| {
            grids
                .iter()
                .enumerate()
                .filter(|(index, _)| enclosure.uses_grid(*index))
                .map(|(_, grid)| &**grid)
        })
    }

    /// Fails if a signal that travels for `duration` needs times that a series does not have.
    pub fn check_duration(&self, duration: f64) -> Result<(), EngineError> {
        let (start, end) = (self.frame.t0, self.frame.t0 + duration);
        for (grid, times) in self.grids().filter_map(|grid| Some((grid, grid.t.as_ref()?))) {
            let SampledField { name, note_at_end, .. } = grid;
            let rounding = 1e-12 * (times.last() - times.first());
            if start < times.first() - rounding {
                let (first, missing) = (short(times.first()), short(times.first() - start));
                return Err(EngineError::Invalid(format!(
                    "grid `{name}` starts at t = {first}, after t0 = {}: {missing} of time is missing",
                    short(start)
                )));
            }
            if end > times.last() + rounding {
                let (last, missing) = (
                    short(times.last()),
                    format!("{:.2e}", end - times.last())
                        .parse()
                        .map_or_else(|_| String::new(), short),
                );
                return Err(EngineError::Invalid(format!(
                    "the signal outlasts grid `{name}`, which ends at t = {last}: about {missing} of time is missing, if the last speeds held{note_at_end}"
                )));
            }
        }
        Ok(())
    }

    /// A rough cost of one speed and current with their gradients, in vector additions.
    pub fn cost(&self) -> f64 {
        let cost = |part: &Self| match &part.kind {
            Kind::Formula { with_gradient, .. } => with_gradient.cost,
            Kind::Custom { .. } => 400.0,
        };
        self.parts().map(cost).sum::<f64>() + self.polar.as_deref().map_or(0.0, Polar::cost)
    }

    /// The signal's own speed. It is undefined where a current is.
    #[inline]
    pub fn speed(&self, t: f64, point: Vec2) -> f64 {
        if self.has_current() { self.flow(t, point).speed } else { self.own_speed(t, point) }
    }

    fn own_speed(&self, t: f64, point: Vec2) -> f64 {
        if self.has_headings() {
            return Diagram::sampled(self, t, point).top;
        }
        // Filled in place: to move them would take as long as the run.
        let mut registers = SmallVec::<[Lanes<1>; 8]>::new();
        for value in [t, point.x, point.y] {
            registers.push(Lanes([value]));
        }
        for _ in 3..self.registers(false) {
            registers.push(Lanes::ZERO);
        }
        let output = self.run_value(&mut registers);
        registers[output].0[0]
    }

    /// The speed at each (t, point), many times faster than one call for each.
    pub fn speeds(&self, places: impl IntoIterator<Item = (f64, Vec2)>) -> Vec<f64> {
        if self.has_current() {
            return self.flows(places).into_iter().map(|flow| flow.speed).collect();
        }
        self.own_speeds(places)
    }

    fn own_speeds(&self, places: impl IntoIterator<Item = (f64, Vec2)>) -> Vec<f64> {
        let places = places.into_iter();
        match places.size_hint().1 {
            _ if self.has_headings() => places.map(|(t, point)| self.own_speed(t, point)).collect(),
            Some(..=8) => self.own_speeds_by::<8>(places),
            _ => self.own_speeds_by::<32>(places),
        }
    }

    fn own_speeds_by<const BATCH: usize>(
        &self,
        mut places: impl Iterator<Item = (f64, Vec2)>,
    ) -> Vec<f64> {
        const FEW: usize = 6;
        let registers: &mut [Lanes<BATCH>] = match self.registers(false) {
            ..=FEW => &mut [Lanes::ZERO; FEW],
            many => &mut vec![Lanes::ZERO; many],
        };
        let mut speeds = Vec::with_capacity(places.size_hint().0);
        loop {
            let mut filled = 0;
            for (t, point) in places.by_ref().take(BATCH) {
                (registers[0].0[filled], registers[1].0[filled], registers[2].0[filled]) =
                    (t, point.x, point.y);
                filled += 1;
            }
            if filled > 0 {
                let output = self.run_value(registers);
                speeds.extend_from_slice(&registers[output].0[..filled]);
            }
            if filled < BATCH {
                return speeds;
            }
        }
    }

    /// How many registers a run needs. The first three take t, x and y.
    pub fn registers(&self, gradient: bool) -> usize {
        match &self.kind {
            Kind::Formula { with_gradient, .. } if gradient => with_gradient.registers,
            Kind::Formula { value, .. } => value.registers,
            Kind::Custom { .. } => 6,
        }
    }

    fn run_value<const N: usize>(&self, registers: &mut [Lanes<N>]) -> usize {
        match &self.kind {
            Kind::Formula { value, grids, .. } => {
                value.run(registers, &|index, t, x, y| self.sample(&grids[index], t, vec2(x, y)))[0]
            }
            Kind::Custom { field, .. } => {
                registers[3] = Lanes::each(|lane| {
                    self.factor
                        * self.custom_speed(
                            &**field,
                            registers[0].0[lane],
                            vec2(registers[1].0[lane], registers[2].0[lane]),
                        )
                });
                3
            }
        }
    }

    /// Computes f, ∂f/∂x and ∂f/∂y, and returns the registers that hold them. Not for grids in space.
    #[inline(always)]
    pub(crate) fn run_gradient<const N: usize>(&self, registers: &mut [Lanes<N>]) -> [usize; 3] {
        match &self.kind {
            Kind::Formula { with_gradient, grids, .. } => with_gradient
                .run(registers, &|index, t, x, y| self.sample(&grids[index], t, vec2(x, y))),
            Kind::Custom { field, feature_size } => {
                self.run_custom_gradient(&**field, *feature_size, registers)
            }
        }
    }

    #[inline(never)]
    fn run_custom_gradient<const N: usize>(
        &self,
        field: &dyn SpeedField,
        feature_size: f64,
        registers: &mut [Lanes<N>],
    ) -> [usize; 3] {
        for lane in 0..N {
            let (t, point) =
                (registers[0].0[lane], vec2(registers[1].0[lane], registers[2].0[lane]));
            let gradient = self.custom_gradient(field, feature_size, t, point) * self.factor;
            registers[3].0[lane] = self.factor * self.custom_speed(field, t, point);
            (registers[4].0[lane], registers[5].0[lane]) = (gradient.x, gradient.y);
        }
        [3, 4, 5]
    }

    #[inline]
    fn sample(&self, grid: &SampledField, t: f64, point: Vec2) -> f64 {
        let point = self.frame.to_user(point);
        grid.at(self.frame.user_time(t), point.x, point.y)
    }

    fn custom_speed(&self, field: &dyn SpeedField, t: f64, point: Vec2) -> f64 {
        let point = self.frame.to_user(point);
        field.speed(self.frame.user_time(t), point.x, point.y) / self.frame.scale
    }

    fn custom_gradient(
        &self,
        field: &dyn SpeedField,
        feature_size: f64,
        t: f64,
        point: Vec2,
    ) -> Vec2 {
        let user = self.frame.to_user(point);
        if let Some(gradient) = field.gradient(self.frame.user_time(t), user.x, user.y) {
            return gradient.into();
        }
        // Fourth-order differences. A wrong gradient bends the path, which costs time only to
        // second order.
        let step = 1e-3 * feature_size;
        let slope = |axis: Vec2| {
            let rise = |reach: f64| {
                self.custom_speed(field, t, point + axis * reach)
                    - self.custom_speed(field, t, point - axis * reach)
            };
            (8.0 * rise(step) - rise(2.0 * step)) / (12.0 * step)
        };
        vec2(slope(Vec2::x()), slope(Vec2::y()))
    }
}
