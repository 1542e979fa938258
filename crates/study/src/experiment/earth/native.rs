//! A grid's own projection, such as UTM, moved to the region's middle and put in kilometres.

use geodata::Crs;
use geometry::plane::{Lattice, Rect, Vec2, vec2};

#[derive(Clone, Debug, serde::Serialize)]
pub(super) struct Native {
    pub crs: Crs,
    pub middle: [f64; 2],
    /// It follows from the middle.
    #[serde(skip)]
    origin: Vec2,
    units_per_km: f64,
    /// The scale is 1 plus these multiples of x, y, x², xy and y².
    terms: [f64; 5],
    /// The most by which that is off near the region, as a fraction. It is large unless the
    /// projection keeps angles.
    pub misfit: f64,
}

impl Native {
    /// For a region within `reach` kilometres of `middle`.
    pub fn around(crs: &Crs, middle: Vec2, reach: f64) -> Self {
        let origin = Vec2::from(crs.at_degrees(middle.into()));
        let units_per_km = crs.units_per_km(origin.into())[0];
        let scales = |point: Vec2| {
            crs.units_per_km((origin + point * units_per_km).into())
                .map(|units| units / units_per_km)
        };
        let step = reach.max(10.0);
        let at = |x: f64, y: f64| scales(vec2(x, y) * step)[0];
        let slope = |ahead: f64, behind: f64| (ahead - behind) / (2.0 * step);
        let bend = |ahead: f64, behind: f64| (ahead + behind - 2.0) / (2.0 * step * step);
        let twist = slope(slope(at(1.0, 1.0), at(-1.0, 1.0)), slope(at(1.0, -1.0), at(-1.0, -1.0)));
        let [east, west, north, south] = [at(1.0, 0.0), at(-1.0, 0.0), at(0.0, 1.0), at(0.0, -1.0)];
        let terms =
            [slope(east, west), slope(north, south), bend(east, west), twist, bend(north, south)];
        let misfit = |point: Vec2| {
            let powers =
                [point.x, point.y, point.x * point.x, point.x * point.y, point.y * point.y];
            let model =
                1.0 + terms.iter().zip(powers).map(|(term, power)| term * power).sum::<f64>();
            scales(point).map(|scale| (scale / model - 1.0).abs())
        };
        let lattice =
            Lattice { window: Rect::at(Vec2::zeros()).grown(1.5 * reach), columns: 7, rows: 7 };
        let misfit = lattice.nodes().flat_map(misfit).max_by(f64::total_cmp).unwrap_or(f64::NAN);
        Self { crs: crs.clone(), middle: middle.into(), origin, units_per_km, terms, misfit }
    }

    pub fn to_plane(&self, degrees: [f64; 2]) -> [f64; 2] {
        ((Vec2::from(self.crs.at_degrees(degrees)) - self.origin) / self.units_per_km).into()
    }

    pub fn to_degrees(&self, point: [f64; 2]) -> [f64; 2] {
        self.crs.to_degrees((self.origin + Vec2::from(point) * self.units_per_km).into())
    }

    /// A formula for the map's length of one kilometre.
    pub fn scale(&self) -> String {
        let terms = self.terms.iter().zip(["x", "y", "x^2", "x*y", "y^2"]);
        terms.fold("1".into(), |sum, (term, power)| format!("{sum} + {term:?}*{power}"))
    }
}
