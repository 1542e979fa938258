//! Moves of a center that follow the medium, not the plane.
//!
//! In complex numbers, a geodesic of the speed f that starts with the velocity v bends by v²·conj(g),
//! where g is the gradient of ln f. The Möbius map v/(1 − v·conj(g)/2) has that bend. It is exact
//! in every medium that is a Möbius image of a uniform one, and second order in any other.

use geometry::plane::{Vec2, vec2};
use nalgebra::Complex;

use super::tuning::geodesic::{MAX_BEND, STENCIL};
use arrival::medium::{Medium, passable};

/// The geodesics from one center.
#[derive(Clone, Copy, Default)]
pub(super) struct Geodesics {
    /// conj(g)/2.
    bend: Complex<f64>,
}

impl Geodesics {
    /// For each center, for moves of up to about its entry in `lengths`.
    pub fn from_each(medium: &Medium, centers: &[Vec2], lengths: &[f64]) -> Vec<Self> {
        if !medium.varies_in_space() {
            return vec![Self::default(); centers.len()];
        }
        let arms = [Vec2::x(), -Vec2::x(), Vec2::y(), -Vec2::y()];
        let places = centers
            .iter()
            .zip(lengths)
            .flat_map(|(center, length)| arms.map(|arm| (0.0, center + arm * (STENCIL * length))));
        let from = |(&speeds, &length): (&[f64; 4], &f64)| {
            let [east, west, north, south] = speeds;
            if length == 0.0 || !speeds.into_iter().all(passable) {
                return Self::default();
            }
            let bend = vec2((east / west).ln(), (south / north).ln()) / (4.0 * STENCIL * length);
            Self { bend: complex(bend.cap_magnitude(MAX_BEND / length)) }
        };
        medium.speeds(places).as_chunks().0.iter().zip(lengths).map(from).collect()
    }

    /// Where the geodesic with this first `velocity` leads in unit time, from its start.
    pub fn offset(self, velocity: Vec2) -> Vec2 {
        along(velocity, -self.bend)
    }

    /// The inverse of [`Geodesics::offset`].
    pub fn velocity(self, offset: Vec2) -> Vec2 {
        along(offset, self.bend)
    }
}

fn complex(vector: Vec2) -> Complex<f64> {
    Complex::new(vector.x, vector.y)
}

/// v/(1 + v·bend), kept well short of its pole.
fn along(vector: Vec2, bend: Complex<f64>) -> Vec2 {
    let divisor = complex(vector) * bend + 1.0;
    let divisor = Complex::new(divisor.re.max(0.3), divisor.im);
    let moved = complex(vector) / divisor;
    vec2(moved.re, moved.im)
}
