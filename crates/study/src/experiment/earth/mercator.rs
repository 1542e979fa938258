//! Mercator's map, true to scale on the middle parallel. Meridians and parallels are its rows and
//! columns, so samples in longitude and latitude stay where they are.

use geodata::ellipsoid::{SQUARED_ECCENTRICITY, isometric, latitude_at, radii, wrapped};
use geometry::plane::Vec2;

#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(super) struct Mercator {
    pub middle: [f64; 2],
    /// That of the middle parallel, in kilometres.
    radius: f64,
    /// The middle's isometric latitude.
    ordinate: f64,
}

impl Mercator {
    /// The most by which [`Mercator::scale`] is off, as a fraction. It leaves out e⁴.
    pub const MISFIT: f64 = 4e-5;

    pub fn around(middle: Vec2) -> Self {
        let latitude = middle.y.to_radians();
        let middle = [wrapped(middle.x), middle.y];
        Self { middle, radius: radii(latitude)[0], ordinate: isometric(latitude) }
    }

    pub fn to_plane(self, [lon, lat]: [f64; 2]) -> [f64; 2] {
        [wrapped(lon - self.middle[0]).to_radians(), isometric(lat.to_radians()) - self.ordinate]
            .map(|angle| angle * self.radius)
    }

    pub fn to_degrees(self, [x, y]: [f64; 2]) -> [f64; 2] {
        [
            wrapped(self.middle[0] + (x / self.radius).to_degrees()),
            latitude_at(self.ordinate + y / self.radius).to_degrees(),
        ]
    }

    fn ordinate_formula(self) -> String {
        format!("({:?} + y/{:?})", self.ordinate, self.radius)
    }

    /// A formula for the map's length of one kilometre.
    pub fn scale(self) -> String {
        let (ordinate, half) = (self.ordinate_formula(), SQUARED_ECCENTRICITY / 2.0);
        let at_middle = self.ordinate.cosh() * (1.0 + half * self.ordinate.tanh().powi(2));
        format!("cosh{ordinate}*(1 + {half:?}*tanh{ordinate}^2)/{at_middle:?}")
    }

    /// Formulas for the longitude and the latitude. The series for the latter is Snyder's (Map
    /// Projections: A Working Manual, 1987, 3-5), and good to 1e-6°.
    pub fn degrees(self) -> [String; 2] {
        let squared = SQUARED_ECCENTRICITY;
        let conformal = format!("atan(sinh{})", self.ordinate_formula());
        let [first, second] =
            [squared / 2.0 + 5.0 * squared * squared / 24.0, 7.0 * squared * squared / 48.0];
        [
            format!("({:?} + x*180/pi/{:?})", self.middle[0], self.radius),
            format!(
                "(({conformal} + {first:?}*sin(2*{conformal}) + {second:?}*sin(4*{conformal}))*180/pi)"
            ),
        ]
    }
}
