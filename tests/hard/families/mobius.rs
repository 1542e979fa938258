//! Media of constant curvature, with contrasts of up to 1,000:1 over the region.

use super::Kinds;
use crate::dice::Dice;
use crate::scene::{Scene, Truth};
use crate::shape::{ORIGIN, Point, Shape};
use crate::truth::mobius::Mobius;

pub const KINDS: Kinds = &[
    ("flat", |dice| Covering::new(dice, flat, CONTRAST, 1).scene()),
    ("spherical", |dice| Covering::new(dice, spherical, CONTRAST, 1).scene()),
    ("focus", focus),
    ("half-plane", |dice| Covering::new(dice, half_plane, CONTRAST, 1).scene()),
    ("poincare-disk", |dice| Covering::new(dice, poincare_disk, CONTRAST, 1).scene()),
    ("outside-a-disk", |dice| Covering::new(dice, outside_a_disk, CONTRAST, 1).scene()),
    ("several-centers", |dice| {
        let model = dice.pick(&[flat, half_plane, poincare_disk, outside_a_disk]);
        let centers = dice.whole(2, 6);
        Covering::new(dice, model, CONTRAST, centers).scene()
    }),
];

const CONTRAST: f64 = 1000.0;

/// Draws a medium and a region with about the given contrast, or fails to.
pub type Model = fn(&mut Dice, f64) -> Option<(Mobius, Shape)>;

pub struct Covering {
    pub medium: Mobius,
    pub region: Shape,
    pub centers: Vec<Point>,
}

impl Covering {
    /// The speed is scaled so that the radius is 1.
    pub fn new(dice: &mut Dice, model: Model, most_contrast: f64, centers: usize) -> Self {
        loop {
            let contrast = dice.log_uniform(1.5, most_contrast);
            let Some((medium, region)) = model(dice, contrast) else { continue };
            let centers: Vec<_> = (0..centers).map(|_| region.random_point(dice)).collect();
            let last = medium.last_point(&region, &centers);
            // Near an antipode the arc is ill conditioned, and one inside is the kind `focus`.
            let focused = medium.curvature() > 0.0
                && (last.value > 0.97 * medium.half_turn()
                    || region.contains(antipode(medium, centers[0])));
            // A best path through infinity, or nearly so, is not a fair thing to ask for.
            let via_infinity = |&c| medium.time_to_infinity(c) + medium.time_to_infinity(last.at);
            if !focused && centers.iter().all(|center| via_infinity(center) > 1.05 * last.value) {
                let [a, b, c] = [medium.a, medium.b, medium.c].map(|term| term * last.value);
                return Self { medium: Mobius { a, b, c }, region, centers };
            }
        }
    }

    pub fn scene(self) -> Scene {
        Scene::new(self.region, self.medium.formula(), self.centers, Truth::closed_form(1.0))
    }

    /// Ranges of X and Y that hold every best path in a half-plane. Those are arcs of circles
    /// centered on `Y = 0`, which rise by less than their span.
    pub fn room_for_arcs(&self) -> [[f64; 2]; 2] {
        let [[left, right], [bottom, top]] = self.region.bounds();
        [[left - 0.1, right + 0.1], [bottom / 2.0, top + right - left]]
    }
}

/// A region at up to `distance` from the origin, and the least and greatest r² in it.
fn off_origin(dice: &mut Dice, distance: f64) -> (Shape, f64, f64) {
    let middle = dice.offset(0.0, distance);
    let region = Shape::random(dice, middle, 1.0);
    let (near, far) = (region.nearest(ORIGIN), region.farthest(ORIGIN));
    (region, near * near, far * far)
}

pub fn uniform(dice: &mut Dice, _: f64) -> Option<(Mobius, Shape)> {
    Some((Mobius { a: 0.0, b: 0.0, c: 1.0 }, Shape::random(dice, ORIGIN, 1.0)))
}

pub fn flat(dice: &mut Dice, contrast: f64) -> Option<(Mobius, Shape)> {
    let (region, near, far) = off_origin(dice, 4.0);
    let fits = (contrast / 2.0..contrast).contains(&(far / near));
    fits.then_some((Mobius { a: 1.0, b: 0.0, c: 0.0 }, region))
}

/// The speed r² + c.
fn paraboloid(dice: &mut Dice, contrast: f64) -> (Mobius, Shape) {
    let (region, near, far) = off_origin(dice, 2.5);
    (Mobius { a: 1.0, b: 0.0, c: (far - contrast * near) / (contrast - 1.0) }, region)
}

pub fn spherical(dice: &mut Dice, contrast: f64) -> Option<(Mobius, Shape)> {
    Some(paraboloid(dice, contrast)).filter(|(medium, _)| medium.c > 0.0)
}

fn outside_a_disk(dice: &mut Dice, contrast: f64) -> Option<(Mobius, Shape)> {
    Some(paraboloid(dice, contrast)).filter(|(medium, _)| medium.c < 0.0)
}

pub fn poincare_disk(dice: &mut Dice, contrast: f64) -> Option<(Mobius, Shape)> {
    let (region, near, far) = off_origin(dice, 1.5);
    Some((Mobius { a: -1.0, b: 0.0, c: (contrast * far - near) / (contrast - 1.0) }, region))
}

pub fn half_plane(dice: &mut Dice, contrast: f64) -> Option<(Mobius, Shape)> {
    let region = Shape::random(dice, ORIGIN, 1.0);
    let [_, [bottom, top]] = region.bounds();
    let lift = (top - bottom) / (contrast - 1.0) - bottom;
    Some((Mobius { a: 0.0, b: 1.0, c: 0.0 }, region.shifted(lift * Point::y())))
}

fn antipode(sphere: Mobius, of: Point) -> Point {
    -of * sphere.c / (sphere.a * of.norm_squared())
}

/// Maxwell's fish eye: all rays meet again at the antipode, which is in the region.
fn focus(dice: &mut Dice) -> Scene {
    loop {
        let contrast = dice.log_uniform(3.0, CONTRAST);
        let Some((medium, region)) = spherical(dice, contrast) else { continue };
        let center = region.random_point(dice);
        if region.contains(antipode(medium, center)) {
            let truth = Truth::closed_form(medium.half_turn());
            return Scene::new(region, medium.formula(), vec![center], truth);
        }
    }
}
