//! A current as the engines see it.

use geometry::plane::Vec2;

use super::diagram::even_headings;
use super::field::{Speed, together};
use super::{Current, Diagram, Drift, Flow, Medium, Side, passable};
use crate::formula::{Enclosure, Graph, GridBounds, Interval};
use geometry::frame::Frame;

impl Drift {
    /// The arguments are those of [`Medium::with_factor`].
    pub(super) fn new(
        speed: &Speed,
        Current([x, y]): &Current,
        frame: Frame,
        extent: f64,
        factor: f64,
    ) -> Self {
        let (formulas, grids) = together([(speed, frame.scale), (x, 0.0), (y, 0.0)]);
        let mut graph = Graph::with_grids(grids.iter().map(|grid| grid.kind()).collect());
        let [own, by_x, by_y] = [0, 1, 2].map(|part| formulas[part].build(frame, &mut graph));
        let own = graph.affine(own, factor, 0.0);
        let anywhere: GridBounds = &|index| (grids[index].range([Interval::ANY; 3]), false);
        let (_, shape) = graph.smooth_power(own, anywhere);
        let [own, shape, by_x, by_y] = graph.with_squares_completed([own, shape, by_x, by_y]);
        let enclosure = Enclosure::with_current(&graph, [own, shape], [by_x, by_y]);
        // Where time runs backward, so does the water.
        let components =
            [x, y].map(|part| Medium::in_still_water(part, frame, extent, frame.time_sign()).0);
        Self { components, enclosure, grids }
    }
}

impl Medium {
    #[inline]
    pub(crate) fn has_current(&self) -> bool {
        self.current.is_some()
    }

    /// The x and the y of the current, if there is one.
    #[inline]
    pub fn components(&self) -> Option<&[Self; 2]> {
        self.current.as_ref().map(|current| &current.components)
    }

    /// A missing current makes the speed undefined.
    pub fn flow(&self, t: f64, point: Vec2) -> Flow {
        flow(self.own_speed(t, point), self.drift(t, point).into())
    }

    #[inline]
    pub(super) fn drift(&self, t: f64, point: Vec2) -> Vec2 {
        let parts =
            self.components().map(|parts| parts.each_ref().map(|part| part.own_speed(t, point)));
        parts.unwrap_or_default().into()
    }

    /// The same at each (t, point).
    pub fn flows(&self, places: impl IntoIterator<Item = (f64, Vec2)>) -> Vec<Flow> {
        let Some(components) = self.components() else {
            return self
                .own_speeds(places)
                .into_iter()
                .map(|speed| flow(speed, [0.0; 2]))
                .collect();
        };
        let places: Vec<(f64, Vec2)> = places.into_iter().collect();
        let values = |part: &Self| part.own_speeds(places.iter().copied());
        let [x, y] = components.each_ref().map(values);
        let drifts = x.into_iter().zip(y);
        values(self).into_iter().zip(drifts).map(|(speed, (x, y))| flow(speed, [x, y])).collect()
    }

    /// The speed over the ground in this unit `direction`. Zero if no way can be made good.
    pub fn along(&self, time: f64, point: Vec2, direction: Vec2) -> f64 {
        if !self.has_headings() {
            return self.flow(time, point).along(direction);
        }
        let way =
            Diagram::new(self, time, point).fastest(self, Side::point(direction), Diagram::FINE);
        way.map_or(0.0, |way| 1.0 / way.duration)
    }

    /// The same for each time and place, with its direction.
    pub(crate) fn all_along(&self, ways: &[((f64, Vec2), Vec2)]) -> Vec<f64> {
        if self.has_headings() {
            return ways
                .iter()
                .map(|&((time, point), direction)| self.along(time, point, direction))
                .collect();
        }
        let flows = self.flows(ways.iter().map(|way| way.0));
        flows.into_iter().zip(ways).map(|(flow, way)| flow.along(way.1)).collect()
    }

    /// The corners of the hull of the signal's own velocities, if those depend on its heading.
    pub fn polar_diagram(&self, time: f64, point: Vec2) -> Vec<Vec2> {
        let diagram = self
            .has_headings()
            .then(|| Diagram::of_headings(self, time, point, &even_headings(180)));
        diagram.iter().flat_map(Diagram::corners).collect()
    }

    /// The velocity of the middle of a small circle.
    fn sweep(&self, time: f64, point: Vec2) -> Vec2 {
        if self.has_headings() {
            Diagram::new(self, time, point).middle()
        } else {
            self.flow(time, point).drift
        }
    }

    /// How much later a signal arrives for each unit of time by which it leaves `point` later than `time`, given ∂T/∂c.
    pub fn lag(&self, time: f64, point: Vec2, center_gradient: Vec2) -> f64 {
        if self.has_headings() {
            return Diagram::new(self, time, point).front_speed(-center_gradient);
        }
        let flow = self.flow(time, point);
        flow.speed * center_gradient.norm() - flow.drift.dot(&center_gradient)
    }

    /// About where the water started that is at `point` after `duration`, or as far back as a center could
    /// stand. A circle that is to have its middle at `point` must start there.
    pub fn upstream(&self, mut point: Vec2, duration: f64) -> Vec2 {
        const STEPS: u32 = 6;
        let step = duration / f64::from(STEPS);
        for left in (0..STEPS).rev().filter(|_| !self.is_isotropic()) {
            let time = step * (f64::from(left) + 0.5);
            let earlier =
                point - self.sweep(time, point - self.sweep(time, point) * (step / 2.0)) * step;
            if !passable(self.speed(0.0, earlier)) {
                break;
            }
            point = earlier;
        }
        point
    }
}

fn flow(speed: f64, drift: [f64; 2]) -> Flow {
    if drift.iter().all(|part| part.is_finite()) {
        Flow { speed, drift: drift.into() }
    } else {
        Flow { speed: f64::NAN, drift: Vec2::zeros() }
    }
}
