//! A fast lane along `Y = 0`, and a path about 1 long.

use super::Kinds;
use crate::dice::Dice;
use crate::scene::{Scene, Truth};
use crate::shape::{ORIGIN, Point, Shape};
use crate::truth::numerics::{knots_around, last_across_levels};
use crate::truth::strata::Strata;

pub const KINDS: Kinds = &[
    ("gaussian", |dice| Lane::gaussian(dice).anywhere(dice)),
    ("sech2", |dice| Lane::sech2(dice).anywhere(dice)),
    ("lorentzian", |dice| Lane::lorentzian(dice).anywhere(dice)),
    ("tanh-edged", |dice| Lane::tanh_edged(dice).anywhere(dice)),
    ("triangular", |dice| Lane::triangular(dice).anywhere(dice)),
    ("sharp-edged", |dice| Lane::sharp_edged(dice).anywhere(dice)),
    ("distant-region", |dice| Lane::any(dice).scene(Layout::distant(dice).maybe_boxed(dice))),
    ("too-far", |dice| Lane::any(dice).scene(Layout::beside(dice, [1.0, 3.0]).maybe_boxed(dice))),
    ("walled-off", walled_off),
];

/// The speed is 1 + `boost` × a profile that peaks at about 1.
pub struct Lane {
    pub boost: f64,
    pub width: f64,
    pub formula: String,
    profile: Box<dyn Fn(f64) -> f64>,
    knots: Vec<f64>,
}

impl Lane {
    /// The formula has `W` for the half-width, and the profile takes Y in half-widths.
    fn new(dice: &mut Dice, formula: &str, profile: impl Fn(f64) -> f64 + 'static) -> Self {
        let (boost, width) = (dice.log_uniform(0.01, 9.0), dice.log_uniform(5e-4, 0.1));
        // Weak lanes seldom matter, so strong ones get more than their share.
        let boost = if dice.chance(0.5) { dice.uniform(0.5, 9.0) } else { boost };
        let (profile, knots) = (Box::new(profile), knots_around(0.0, width));
        Self { boost, width, formula: String::new(), profile, knots }.spelled(formula)
    }

    pub fn spelled(self, profile: &str) -> Self {
        let profile = profile.replace('W', &self.width.to_string());
        Self { formula: format!("1 + {}*{profile}", self.boost), ..self }
    }

    pub fn gaussian(dice: &mut Dice) -> Self {
        Self::new(dice, "exp(-(Y/W)^2)", |u| (-u * u).exp())
    }

    pub fn sech2(dice: &mut Dice) -> Self {
        Self::new(dice, "cosh(Y/W)^(-2)", |u| u.cosh().powi(-2))
    }

    fn lorentzian(dice: &mut Dice) -> Self {
        Self::new(dice, "(1/(1 + (Y/W)^2))", |u| 1.0 / (1.0 + u * u))
    }

    fn tanh_edged(dice: &mut Dice) -> Self {
        let steepness = dice.uniform(2.0, 10.0);
        Self::with_edges(dice, steepness)
    }

    pub fn with_edges(dice: &mut Dice, k: f64) -> Self {
        let formula = format!("(tanh({k}*(Y/W + 1)) - tanh({k}*(Y/W - 1)))/2");
        let profile = move |u: f64| ((k * (u + 1.0)).tanh() - (k * (u - 1.0)).tanh()) / 2.0;
        let mut lane = Self::new(dice, &formula, profile);
        let width = lane.width;
        lane.knots.extend((-12..=12).flat_map(|n| {
            let y = width * (1.0 + f64::from(n) / k);
            [-y, y]
        }));
        lane
    }

    pub fn triangular(dice: &mut Dice) -> Self {
        Self::new(dice, "max(0, 1 - abs(Y)/W)", |u| (1.0 - u.abs()).max(0.0))
    }

    pub fn flat_topped(dice: &mut Dice) -> Self {
        Self::new(dice, "min(1, max(0, 2 - 2*abs(Y)/W))", |u| (2.0 - 2.0 * u.abs()).clamp(0.0, 1.0))
    }

    fn sharp_edged(dice: &mut Dice) -> Self {
        Self::new(dice, "if(abs(Y) < W, 1, 0)", |u| f64::from(u.abs() <= 1.0))
    }

    fn any(dice: &mut Dice) -> Self {
        let smooth = [Self::gaussian, Self::sech2, Self::lorentzian, Self::tanh_edged];
        let rough = [Self::triangular, Self::sharp_edged];
        (if dice.chance(0.67) { dice.pick(&smooth) } else { dice.pick(&rough) })(dice)
    }

    pub fn anywhere(self, dice: &mut Dice) -> Scene {
        self.scene(Layout::any(dice).maybe_boxed(dice))
    }

    pub fn scene(self, layout: Layout) -> Scene {
        let slowness = |y: f64| 1.0 / (1.0 + self.boost * (self.profile)(y / self.width));
        let levels = [-3.0, -1.0, 0.0, 1.0, 3.0].map(|u| u * self.width);
        layout.scene(self.formula, slowness, self.knots, &levels)
    }
}

/// The domain ends short of the lane's axis, so the best path may run along the wall.
fn walled_off(dice: &mut Dice) -> Scene {
    let (lane, layout) = (Lane::any(dice), Layout::beside(dice, [0.05, 0.2]));
    let [x, [bottom, _]] = layout.bounds(dice);
    let top = -(lane.width * dice.uniform(0.3, 3.0)).min(0.04);
    lane.scene(Layout { domain: Some([x, [bottom, top]]), ..layout })
}

/// A region and a center, placed about the line `Y = 0`.
pub struct Layout {
    region: Shape,
    center: Point,
    /// The ranges of X and Y.
    domain: Option<[[f64; 2]; 2]>,
}

impl Layout {
    pub fn any(dice: &mut Dice) -> Self {
        if dice.chance(0.4) { Self::astride(dice) } else { Self::beside(dice, [0.01, 0.2]) }
    }

    pub fn astride(dice: &mut Dice) -> Self {
        let middle = dice.offset(0.0, 0.2);
        let region = Shape::random(dice, middle, 0.6);
        Self { center: region.random_point(dice), region, domain: None }
    }

    /// All lies below the line, by a gap in the given range.
    pub fn beside(dice: &mut Dice, [near, far]: [f64; 2]) -> Self {
        let (region, center) = if dice.chance(0.5) {
            let height = dice.uniform(0.03, 0.3);
            let center = Point::new(dice.uniform(0.0, 0.1), height * dice.uniform(0.0, 1.0));
            (Shape::rectangle([0.0, 1.0], [0.0, height]), center)
        } else {
            let size = dice.uniform(0.1, 0.3);
            (Shape::random(dice, ORIGIN, size), Point::new(size - 1.0, dice.uniform(-size, size)))
        };
        let shift = -Point::y() * (region.bounds_with(&[center])[1][1] + dice.uniform(near, far));
        Self { region: region.shifted(shift), center: center + shift, domain: None }
    }

    pub fn distant(dice: &mut Dice) -> Self {
        let (middle, size) =
            (Point::new(1.0, dice.uniform(-0.3, 0.1)), dice.log_uniform(1e-3, 0.05));
        let center = Point::new(0.0, dice.uniform(-0.3, 0.0));
        Self { region: Shape::random(dice, middle, size), center, domain: None }
    }

    /// A box round the region, the center and the line.
    pub fn bounds(&self, dice: &mut Dice) -> [[f64; 2]; 2] {
        let tight = self.region.bounds_with(&[self.center, Point::new(self.center.x, 0.0)]);
        tight.map(|[low, high]| [low - dice.uniform(0.01, 0.3), high + dice.uniform(0.01, 0.3)])
    }

    pub fn maybe_boxed(self, dice: &mut Dice) -> Self {
        Self { domain: dice.chance(0.3).then(|| self.bounds(dice)), ..self }
    }

    /// The time grows with the distance along the layers, so the last point is on the boundary. No
    /// best path doubles back in X, so of a box only the top and bottom matter. The boundary is
    /// sampled at `levels` too, because a thin layer can make a narrow peak or dip.
    pub fn scene(
        self,
        speed: String,
        slowness: impl Fn(f64) -> f64,
        knots: Vec<f64>,
        levels: &[f64],
    ) -> Scene {
        let Self { region, center, domain } = self;
        let strata = Strata::new(slowness, knots, domain.map_or([-8.0, 8.0], |[_, y]| y));
        let time = |to: Point| strata.time(center.y, to.y, (to.x - center.x).abs());
        let truth = Truth::quadrature(last_across_levels(&region, 10, levels, time).value);
        let domain = domain.map(|[x, y]| Shape::rectangle(x, y));
        Scene { domain, ..Scene::new(region, speed, vec![center], truth) }
    }
}
