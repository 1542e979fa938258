//! The time of a straight leg in a cell of even speed and current: a Randers norm.

use geometry::plane::{Vec2, vec2};

use super::rim::{LANES, Lanes, Rim, Spot};
use super::tile::Speeds;

/// A current that is this share of the speed, or more, may overpower it.
const STRONG: f64 = 0.998;
/// A form that magnifies spreads by less than this is that of a square.
const SQUARE: f32 = 1.001;

/// Which way a march errs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bias {
    /// At the upper bounds on the speed, and with discounted legs. No true path is sooner.
    Fast,
    /// The same with every leg reversed, at any time up to the horizon.
    Backward,
    Neutral,
    /// At the lower bounds. Each of its paths can be travelled in its time.
    Slow,
}

impl Bias {
    #[inline(always)]
    pub fn speed(self, Speeds { slow, fast, .. }: Speeds) -> f32 {
        match self {
            Self::Fast | Self::Backward => fast,
            Self::Neutral if slow > 0.0 => 2.0 * slow / (slow / fast + 1.0),
            Self::Neutral => fast / 2.0,
            Self::Slow => slow,
        }
    }

    /// The radius and the middle of the disk that it takes them to fill. `None` is a wall.
    #[inline(always)]
    pub fn velocities(self, speeds: Speeds) -> Option<(f64, Vec2)> {
        let (speed, drift) =
            (f64::from(self.speed(speeds)), vec2(speeds.drift[0].into(), speeds.drift[1].into()));
        if self.is_early() && speed > 0.0 && drift.norm_squared() >= (STRONG * speed).powi(2) {
            return Some((speed + drift.norm(), Vec2::zeros()));
        }
        let drift = if self == Self::Backward { -drift } else { drift };
        (drift.norm_squared() < speed * speed).then_some((speed, drift))
    }

    #[inline(always)]
    pub fn is_early(self) -> bool {
        matches!(self, Self::Fast | Self::Backward)
    }
}

/// A leg (x, y) takes `scale`·√(ax² + bxy + cy²), less what the current gives.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    form: [f32; 3],
    scale: f32,
    help: [f32; 2],
    /// The most by which the form magnifies the spread of a leg, or 0 for no discount.
    discount: f32,
}

impl Pace {
    /// In a cell with these `sides`. `None` is a wall.
    #[inline]
    pub fn new(speeds: Speeds, bias: Bias, sides: [Vec2; 2]) -> Option<Self> {
        let (speed, drift) = bias.velocities(speeds)?;
        Some(Self::of(speed, drift, bias.is_early(), sides))
    }

    /// At unit speed in still water.
    pub fn plain(sides: [Vec2; 2]) -> Self {
        Self::of(1.0, Vec2::zeros(), true, sides)
    }

    /// What [`Pace::new`] gives in still water, from the plain pace of the same sides.
    #[inline(always)]
    pub fn at(self, speeds: Speeds, bias: Bias) -> Option<Self> {
        let (speed, discount) =
            (bias.speed(speeds), if bias.is_early() { self.discount } else { 0.0 });
        (speed > 0.0).then_some(Self { scale: self.scale / speed, discount, ..self })
    }

    #[inline]
    fn of(speed: f64, drift: Vec2, is_discounted: bool, sides: [Vec2; 2]) -> Self {
        // In units of the first side and of the speed, so that no square leaves single precision.
        let unit = sides[0].norm();
        let ([x, y], drift) = (sides.map(|side| side * unit.recip()), drift * speed.recip());
        let (spare, [along_x, along_y]) =
            (1.0 - drift.norm_squared(), [x, y].map(|side| side.dot(&drift)));
        let [a, b, c] = [
            along_x * along_x + spare,
            2.0 * (along_x * along_y + spare * x.dot(&y)),
            along_y * along_y + spare * y.norm_squared(),
        ];
        let scale = unit / (speed * spare);
        let condition = || {
            let gap = ((a - c).powi(2) + b * b).sqrt();
            (a + c + gap) / (a + c - gap).max(1e-12)
        };
        Self {
            form: [a as f32, b as f32, c as f32],
            scale: scale as f32,
            help: [(along_x * scale) as f32, (along_y * scale) as f32],
            discount: if is_discounted { condition() as f32 } else { 0.0 },
        }
    }

    /// Whether no way through other nodes beats a leg. Discounts keep that only in a square.
    #[inline(always)]
    pub fn is_metric(&self) -> bool {
        self.discount < SQUARE
    }

    /// `spread` is the leg's tan²(θ/2), as [`Rim`] explains.
    #[inline(always)]
    pub fn time(&self, x: f32, y: f32, spread: f32) -> f32 {
        let [a, b, c] = self.form;
        let square = (a * x + b * y) * x + c * y * y;
        let time = self.scale * (square / (1.0 + self.discount * spread)).sqrt()
            - self.help[0] * x
            - self.help[1] * y;
        if time > 0.0 { time } else { 0.0 }
    }
}

/// Lowers the `arrivals` at the nodes to those by legs that leave a `node` at `start`, as if it lay at `from`.
#[inline(always)]
pub(super) fn relax(
    pace: &Pace,
    rim: &Rim,
    (node, from): (usize, Spot),
    start: f32,
    arrivals: &mut [f32],
) {
    let count = arrivals.len();
    let (xs, ys) = (rim.xs[..count].as_chunks::<LANES>().0, rim.ys[..count].as_chunks::<LANES>().0);
    let spreads = rim.spreads(node)[..count].as_chunks::<LANES>().0;
    for (((arrivals, xs), ys), spreads) in
        arrivals.as_chunks_mut::<LANES>().0.iter_mut().zip(xs).zip(ys).zip(spreads)
    {
        let mut lowered: Lanes = *arrivals;
        for lane in 0..LANES {
            let time = start + pace.time(xs[lane] - from[0], ys[lane] - from[1], spreads[lane]);
            // Times sort as their bits do, and a plain minimum of those compiles best.
            lowered[lane] = f32::from_bits(time.to_bits().min(lowered[lane].to_bits()));
        }
        *arrivals = lowered;
    }
}
