//! A problem and its answer, in units in which lengths and speeds are about 1 and t0 is 0.

use crate::grid::Grid;
use crate::shape::{Point, Shape};

/// A covering radius, and a bound on its own absolute error.
#[derive(Clone, Copy, Debug)]
pub struct Truth {
    pub radius: f64,
    pub error: f64,
}

impl Truth {
    /// A closed form, which suffers only from rounding, here and in placing the scene.
    pub fn closed_form(radius: f64) -> Self {
        Self { radius, error: 1e-12 * radius }
    }

    pub fn quadrature(radius: f64) -> Self {
        Self { radius, error: 1e-11 * radius }
    }
}

pub struct Scene {
    pub region: Shape,
    /// `None` is the plane.
    pub domain: Option<Shape>,
    /// A formula in `T`, `X`, `Y` and the grid `G`. A field that is symmetric about the origin may
    /// use `U` and `V` instead, which are not turned with the scene, and `Q` for `U^2 + V^2`. `C` and `S` are
    /// the cosine and the sine of the heading.
    pub speed: String,
    /// Its components along X and Y, written like the speed.
    pub current: Option<[String; 2]>,
    /// The intervals of a worst case, of `t0` or of parameters.
    pub spans: Vec<(&'static str, [f64; 2])>,
    /// Whether the grid engine must solve it.
    pub is_on_grid: bool,
    pub grid: Option<Grid>,
    pub centers: Vec<Point>,
    pub truth: Truth,
    /// Allows only quarter turns, which keep a side exactly on the line `Y = 0`.
    pub upright: bool,
}

impl Scene {
    pub fn new(region: Shape, speed: String, centers: Vec<Point>, truth: Truth) -> Self {
        Self {
            region,
            domain: None,
            speed,
            current: None,
            spans: Vec::new(),
            is_on_grid: false,
            grid: None,
            centers,
            truth,
            upright: false,
        }
    }
}
