//! One step of a front: from a node, or across the side between two, to a point beyond.
//!
//! Each node keeps the heading of its ray beside its time. The two ends of a side then give the
//! curvature of the front, which is modelled as an arc about a virtual source. That is exact at
//! uniform speed and second order otherwise. It factors out the singularity at a center, and
//! equally at every corner that diffracts, without knowing where either is.
//!
//! The virtual source is that of Novotni and Klein, "Computing geodesic distances on triangular meshes"
//! (2002). It needs a speed that is nearly linear over the face.

use geometry::plane::{Vec2, left_of};

use super::law::SpeedLaw;
use super::tuning::step::{AT_CENTER, KINK_COSINE, MAX_TURN, MILD_CONTRAST, ON_SIDE};

/// The signal as it passes a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Front {
    pub point: Vec2,
    pub time: f64,
    /// That of the front along its normal.
    pub speed: f64,
    /// The unit normal of the front, which in still water is the direction of the ray, or zero where it is not known.
    pub heading: Vec2,
    pub center: u16,
    /// The direction in which the ray left its center, roughly of unit length.
    pub launch: Vec2,
    /// |∂T/∂c|.
    pub gain: f64,
}

impl Front {
    /// The signal as it leaves a center.
    pub fn source(center: u16, point: Vec2, speed: f64) -> Self {
        let zero = Vec2::zeros();
        Self { point, time: 0.0, speed, heading: zero, center, launch: zero, gain: 1.0 / speed }
    }

    /// ∂T/∂m.
    pub fn point_gradient(&self) -> Vec2 {
        self.heading / self.speed
    }

    /// ∂T/∂c.
    pub fn center_gradient(&self) -> Vec2 {
        self.launch.try_normalize(0.0).map_or_else(Vec2::zeros, |launch| launch * -self.gain)
    }

    /// This front carried on to a nearby point, as if nothing else had got there first.
    pub fn extended(&self, point: Vec2, speed: f64) -> Self {
        let radius = self.time * self.speed;
        let ray = point - self.point + self.heading * radius;
        let length = ray.norm();
        let time = self.time + (length - radius) * SpeedLaw::LINEAR.slowness(self.speed, speed);
        let heading = if length > 0.0 { ray / length } else { self.heading };
        Self { point, time, speed, heading, ..*self }
    }

    /// Whether a leg of this `length` from here is the launch.
    #[inline(always)]
    pub fn is_at_center(&self, length: f64) -> bool {
        self.time * self.speed < AT_CENTER * length || self.launch == Vec2::zeros()
    }

    /// The straight leg from here to `target`, unless that is this very point.
    #[inline(always)]
    pub fn leg_to(&self, target: Vec2) -> Option<Leg> {
        let ray = target - self.point;
        let length = ray.norm();
        let heading = ray * (1.0 / length);
        let launch = if self.is_at_center(length) { heading } else { self.launch };
        let foot = Self { heading, launch, ..*self };
        (length > 1e-14).then_some(Leg::straight(foot, length))
    }
}

/// The signal at a point, and where its last leg began.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    pub front: Front,
    pub foot: Front,
}

/// The last short piece of a path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    /// Where it starts, heading for its end.
    pub foot: Front,
    pub length: f64,
    /// The slope of the speed to the left of the leg is `[0] + [1] ×` the speed at its end.
    sideways: [f64; 2],
}

impl Leg {
    /// One that keeps the heading of its foot.
    pub fn straight(foot: Front, length: f64) -> Self {
        Self { foot, length, sideways: [0.0; 2] }
    }

    /// When the leg ends, given the speed there.
    #[inline(always)]
    pub fn end_time(&self, law: SpeedLaw, speed: f64) -> f64 {
        self.foot.time + self.length * law.slowness(self.foot.speed, speed)
    }

    /// The signal at the end of the leg, its ray bent toward the slower side.
    #[inline(always)]
    pub fn end(&self, point: Vec2, time: f64, speed: f64) -> Front {
        self.end_bent_by(self.sideways[0] + self.sideways[1] * speed, point, time, speed)
    }

    /// The same, where the speed has this `slope` to the left of the leg.
    #[inline(always)]
    pub fn end_bent_by(&self, slope: f64, point: Vec2, time: f64, speed: f64) -> Front {
        let turn = (-slope * (time - self.foot.time)).clamp(-MAX_TURN, MAX_TURN);
        let ahead = self.foot.heading;
        let heading = ahead * (1.0 - turn * turn / 2.0) + left_of(ahead) * turn;
        Front { point, time, speed, heading, ..self.foot }
    }
}

/// Calls `visit` with each front that crosses the side from `a` to `b`.
///
/// Where two fronts meet on the side, interpolating would round off the kink between them, and that
/// is where the last point lies. So each is carried across the whole side on its own.
///
/// Where rays turn far in one leg (`bends_rays`), their headings do not give the front's curvature, and
/// the signal would gain a little on every crossing. There no front is taken to bulge more than
/// one straight from its center. Nor does a front bulge at all along a side too slow to have been
/// reached at its own speed, as a shore is.
#[inline(always)]
pub(crate) fn each_span(
    law: SpeedLaw,
    bends_rays: bool,
    a: &Front,
    b: &Front,
    mut visit: impl FnMut(&Span),
) {
    let converging = (b.heading - a.heading).dot(&(b.point - a.point)) < 0.0
        && a.heading.dot(&b.heading) < KINK_COSINE;
    let kinked = (a.center != b.center || converging) && has_headings(a, b);
    let ghosts;
    let ends: &[[&Front; 2]] = if kinked {
        ghosts = [ghost(a, b), ghost(b, a)];
        &[[a, &ghosts[0]], [b, &ghosts[1]]]
    } else {
        &[[a, b]]
    };
    let way = a.time.max(b.time) * a.speed.max(b.speed);
    let radius = match way * way < 0.16 * (b.point - a.point).norm_squared() {
        true => f64::MAX,
        false if bends_rays => a.time.min(b.time) * a.speed.min(b.speed),
        false => 0.0,
    };
    for &ends in ends {
        if let Some(arc) = Arc::fit(law, ends, radius) {
            visit(&Span { ends, arc, law });
        }
    }
}

#[inline(always)]
fn has_headings(a: &Front, b: &Front) -> bool {
    a.heading != Vec2::zeros() && b.heading != Vec2::zeros()
}

/// What `own` would be at the place of `winner`. It cannot be earlier, or it would have won: that
/// keeps a front from spreading into its own shadow.
#[cold]
fn ghost(own: &Front, winner: &Front) -> Front {
    let ghost = own.extended(winner.point, winner.speed);
    Front { time: ghost.time.max(winner.time), ..ghost }
}

/// A front that crosses a side.
pub(crate) struct Span<'a> {
    pub ends: [&'a Front; 2],
    pub arc: Arc,
    pub law: SpeedLaw,
}

/// The circle that fits a front at the two ends of a side.
#[derive(Clone, Copy)]
pub(crate) struct Arc {
    tangent: Vec2,
    length: f64,
    slowness: f64,
    /// One over the summed distances from the virtual source to the two ends.
    bend: f64,
    /// The vector from the virtual source to the middle of the side, times 2 `bend`, resolved along
    /// and across the side. It stays finite for a straight front.
    along: f64,
    across: f64,
}

impl Arc {
    /// The arc's own radius is at least about `least_radius`.
    #[inline(always)]
    pub fn fit(law: SpeedLaw, [a, b]: [&Front; 2], least_radius: f64) -> Option<Self> {
        let side = b.point - a.point;
        let length = side.norm();
        let inverse = 1.0 / length;
        let slowness = law.slowness(a.speed, b.speed);
        let along = (b.time - a.time) * inverse / slowness;
        let sine_squared = 1.0 - along * along;
        if sine_squared <= 0.0 {
            return None;
        }
        let tangent = side * inverse;
        let spread = if has_headings(a, b) { (b.heading - a.heading).dot(&tangent) } else { 0.0 };
        let most = sine_squared * length;
        let spread = if spread * least_radius > most { most / least_radius } else { spread };
        let root = (sine_squared.powi(2) + (spread * along).powi(2)).sqrt();
        // At 1 the source lies on the side. A focus is kept at least two sides away.
        let relative_bend = (spread / (sine_squared + root)).clamp(-0.25, 1.0);
        let across = (sine_squared * (1.0 - relative_bend * relative_bend)).sqrt();
        Some(Self { tangent, length, slowness, bend: relative_bend * inverse, along, across })
    }
}

impl Span<'_> {
    /// The leg on which this front reaches `target`, if its ray passes through the side.
    #[inline(always)]
    pub fn leg_to(&self, target: Vec2) -> Option<Leg> {
        let Self { ends: [a, b], arc, law } = *self;
        let offset = target - (a.point + b.point) * 0.5;
        let (shift, signed_height) = (offset.dot(&arc.tangent), arc.tangent.perp(&offset));
        let height = signed_height.abs();
        let ray_across = 2.0 * arc.bend * height + arc.across;
        let miss = shift * arc.across - height * arc.along;
        if 2.0 * miss.abs() >= arc.length * ray_across || height <= ON_SIDE * arc.length {
            return None;
        }
        let ray_along = 2.0 * arc.bend * shift + arc.along;
        let ray_length = (ray_along * ray_along + ray_across * ray_across).sqrt();
        let (per_across, per_side) = (1.0 / ray_across, 1.0 / arc.length);
        let share = 0.5 + miss * per_across * per_side;
        let length = height * ray_length * per_across;

        // How much farther the target is from the virtual source than the two ends are on average.
        let sag = arc.bend * arc.length.powi(2) * (1.0 - arc.along.powi(2)) / 2.0;
        let lead =
            shift * (arc.bend * shift + arc.along) + height * (arc.bend * height + arc.across);
        let farther = (2.0 * lead - sag) / (ray_length + 1.0);
        let contrast = (a.speed - b.speed) / (a.speed + b.speed);
        let speed = law.between(a.speed, b.speed, share);
        // The share of the side's time that lies before the foot, less its share of the length.
        let uneven = if !law.has_shores() || contrast.abs() < MILD_CONTRAST {
            -share * (1.0 - share) * contrast
        } else {
            share * (law.slowness(a.speed, speed) / arc.slowness - 1.0)
        };
        let time = (a.time + b.time) * 0.5
            + arc.slowness * (farther - length)
            + uneven * (b.time - a.time);

        let side = signed_height.signum();
        let (cosine, sine) = (ray_along / ray_length, ray_across / ray_length);
        let slope_along = (b.speed - a.speed) * per_side;
        let below_target = (a.speed + b.speed) * 0.5 + slope_along * shift;
        let per_height = side * cosine / height;
        let nearer = if share < 0.5 { a } else { b };
        // Weighted by time, launch directions interpolate exactly at uniform speed.
        let heading = arc.tangent * cosine + left_of(arc.tangent) * (side * sine);
        let launch = if time * a.speed < AT_CENTER * length {
            heading
        } else if a.center == b.center {
            (a.launch * ((1.0 - share) * a.time) + b.launch * (share * b.time)) * (1.0 / time)
        } else {
            nearer.launch
        };
        let foot = Front {
            point: a.point + (b.point - a.point) * share,
            time: time.max(0.0),
            speed,
            heading,
            launch,
            ..*nearer
        };
        let sideways = [-side * sine * slope_along - per_height * below_target, per_height];
        Some(Leg { foot, length, sideways })
    }
}
