//! One step of a front in a current.
//!
//! At one speed and current, the time along a line is a linear term plus a plain length, once the plane
//! is stretched along the current: a Randers metric (Bao, Robles and Shen, J. Differential Geom. 66, 2004).
//! So a side is stretched by its mean flow, crossed as in still water by [`step`](crate::grid::step), and put back.
//! That is exact in a uniform current, and second order in any other.

use geometry::plane::{Vec2, left_of};

use crate::grid::law::SpeedLaw;
use crate::grid::step::{Front, Leg, Span, each_span};
use crate::grid::tuning::step::MAX_TURN;
use crate::medium::Flow;

/// A front, and the flow that it finds at its place. Its `launch` is its first velocity over the
/// ground as a share of its own speed, since that interpolates exactly.
#[derive(Clone, Copy)]
pub(super) struct Adrift {
    pub front: Front,
    pub flow: Flow,
    /// When it left its center, or the last corner that it turned round. It bulges as if it came from there.
    pub birth: f64,
}

/// The start of the last straight piece of a path.
#[derive(Clone, Copy)]
pub(super) struct Way<'a> {
    /// Its heading holds only if it lies on a side.
    pub foot: Adrift,
    side: Option<[&'a Adrift; 2]>,
}

impl Adrift {
    /// The way from this very point.
    pub fn way(self) -> Way<'static> {
        Way { foot: self, side: None }
    }
}

impl Way<'_> {
    /// The leg from here to `target`, unless that is this very point. Its foot has the direction and
    /// the speed over the ground.
    #[inline(always)]
    pub fn leg_to(&self, target: Vec2) -> Option<Leg> {
        let Adrift { front, flow, .. } = self.foot;
        let length = Some((target - front.point).norm()).filter(|&length| length > 1e-14)?;
        let heading = (target - front.point) / length;
        let speed = flow.along(heading);
        let launch = if (Front { speed, ..front }).is_at_center(length) {
            heading * (speed / flow.speed)
        } else {
            front.launch
        };
        Some(Leg::straight(Front { speed, heading, launch, ..front }, length))
    }

    /// The signal at the `end` of that leg, where it finds `flow`.
    pub fn end(&self, end: Front, flow: Flow, is_calm: bool) -> Adrift {
        let heading = self.heading_at(&end, flow, is_calm);
        Adrift {
            front: Front { heading, speed: flow.front_speed(heading), ..end },
            flow,
            birth: self.foot.birth,
        }
    }

    /// Only in a calm medium does the difference between flows show how the front turns.
    fn heading_at(&self, end: &Front, flow: Flow, is_calm: bool) -> Vec2 {
        let foot = self.foot.front;
        let Some([a, b]) = self.side else {
            return flow.heading_for((end.point - foot.point).normalize());
        };
        let [at_a, at_b, at_end] =
            [a.flow, b.flow, flow].map(|flow| flow.front_speed(foot.heading));
        let (side, offset) = (b.front.point - a.front.point, end.point - a.front.point);
        let gradient = (left_of(side) * (at_end - at_a) - left_of(offset) * (at_b - at_a))
            / side.perp(&offset);
        let turn = if is_calm {
            (gradient.perp(&foot.heading) * (end.time - foot.time)).clamp(-MAX_TURN, MAX_TURN)
        } else {
            0.0
        };
        (foot.heading + left_of(foot.heading) * turn).normalize()
    }
}

/// The map to still water, for one flow.
struct Stretch {
    origin: Vec2,
    /// The current as a share of the speed, and the root of 1 less its square.
    drift: Vec2,
    root: f64,
    /// The speed in the stretched plane, and the gradient of the linear term.
    speed: f64,
    tilt: Vec2,
}

impl Stretch {
    fn new(origin: Vec2, flow: Flow) -> Self {
        let drift = flow.drift / flow.speed;
        let square = 1.0 - drift.norm_squared();
        Self {
            origin,
            drift,
            root: square.sqrt(),
            speed: flow.speed * square.sqrt(),
            tilt: drift / (flow.speed * square),
        }
    }

    fn stretched(&self, vector: Vec2) -> Vec2 {
        vector + self.drift * (self.drift.dot(&vector) / (self.root * (1.0 + self.root)))
    }

    fn shrunk(&self, vector: Vec2) -> Vec2 {
        vector - self.drift * (self.drift.dot(&vector) / (1.0 + self.root))
    }

    /// The front in still water, and how much later it would be there if it had come straight.
    #[inline(always)]
    fn still(&self, Adrift { front, flow, birth }: &Adrift) -> (Front, f64) {
        let (offset, front_speed) = (front.point - self.origin, flow.front_speed(front.heading));
        let (point, time) = (self.stretched(offset), front.time + self.tilt.dot(&offset));
        if front.heading == Vec2::zeros() {
            let speed = (flow.speed.powi(2) - flow.drift.norm_squared()).sqrt();
            return (Front { point, time, speed, ..*front }, front.time - birth - time);
        }
        let gradient = self.shrunk(front.heading / front_speed + self.tilt);
        let speed = 1.0 / gradient.norm();
        let (heading, speed) = (gradient * speed, speed.clamp(self.speed / 3.0, 3.0 * self.speed));
        (
            Front { point, time, speed, heading, ..*front },
            (front.time - birth) * front_speed / (self.speed * self.root) - time,
        )
    }
}

/// A front that crosses a side.
pub(super) struct ObliqueSpan<'a> {
    ends: [&'a Adrift; 2],
    stretch: &'a Stretch,
    /// Times in still water are put off by this, so that they tell how far the source is.
    delay: f64,
    still: &'a Span<'a>,
}

/// As [`each_span`], in a current that is slower than the signal at both ends.
///
/// If the flow `is_jolted` while the front passes, its time has a kink on the side, and an arc through that
/// could dip below both ends. So it is taken as straight, in the later flow.
pub(super) fn each_oblique_span(
    [bends_rays, is_jolted]: [bool; 2],
    a: &Adrift,
    b: &Adrift,
    mut visit: impl FnMut(&ObliqueSpan),
) {
    let later = if a.front.time > b.front.time { a } else { b };
    let stretch =
        &Stretch::new(a.front.point, if is_jolted { later.flow } else { a.flow.lerp(b.flow, 0.5) });
    let straight = |end: &Adrift| Adrift {
        front: Front { heading: Vec2::zeros(), ..end.front },
        flow: later.flow,
        ..*end
    };
    let straightened;
    let ends = if is_jolted {
        straightened = [straight(a), straight(b)];
        straightened.each_ref()
    } else {
        [a, b]
    };
    let ((mut first, first_delay), (mut second, second_delay)) =
        (stretch.still(ends[0]), stretch.still(ends[1]));
    let delay = first_delay.max(second_delay);
    first.time += delay;
    second.time += delay;
    each_span(SpeedLaw::LINEAR, bends_rays, &first, &second, |still| {
        visit(&ObliqueSpan { ends: [a, b], stretch, delay, still })
    });
}

impl<'a> ObliqueSpan<'a> {
    /// The way by which this front reaches `target`, if its ray passes through the side.
    #[inline(always)]
    pub fn way_to(&self, target: Vec2) -> Option<Way<'a>> {
        let Self { ends: [a, b], stretch, delay, still } = *self;
        let foot = still.leg_to(stretch.stretched(target - stretch.origin))?.foot;
        let (offset, side) = (stretch.shrunk(foot.point), b.front.point - a.front.point);
        let (share, time) = (
            offset.dot(&side) / side.norm_squared(),
            (foot.time - delay - stretch.tilt.dot(&offset)).max(0.0),
        );
        let heading =
            (stretch.stretched(foot.heading / foot.speed) - stretch.tilt).try_normalize(0.0)?;
        // Where two fronts meet on the side, each has only its own launch.
        let launch =
            if still.ends[0].launch == still.ends[1].launch || a.front.center != b.front.center {
                if foot.center == still.ends[0].center {
                    still.ends[0].launch
                } else {
                    still.ends[1].launch
                }
            } else {
                (a.front.launch * ((1.0 - share) * a.front.time)
                    + b.front.launch * (share * b.front.time))
                    / time.max(f64::MIN_POSITIVE)
            };
        let front = Front { point: stretch.origin + offset, time, heading, launch, ..foot };
        Some(Way {
            foot: Adrift {
                front,
                flow: a.flow.lerp(b.flow, share),
                birth: a.birth.max(b.birth).min(time),
            },
            side: Some([a, b]),
        })
    }
}
