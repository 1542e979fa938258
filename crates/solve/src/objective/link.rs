//! A limit on the way between two centers.

use geometry::plane::{Vec2, left_of};
use nalgebra::{SMatrix, Vector3};

/// After the moves d of its two centers, the way is about |`way` + `response`·d| long.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub centers: [usize; 2],
    pub way: Vector3<f64>,
    pub response: SMatrix<f64, 3, 4>,
    pub limit: f64,
}

impl Link {
    /// By the corners of the shortest `route`, with its ends.
    pub fn by(centers: [usize; 2], route: &[Vec2], limit: f64) -> Self {
        let (last, mut response) = (route.len() - 1, SMatrix::<f64, 3, 4>::zeros());
        if let [from, to] = *route {
            (response[(0, 0)], response[(1, 1)], response[(0, 2)], response[(1, 3)]) =
                (-1.0, -1.0, 1.0, 1.0);
            return Self { centers, way: (to - from).push(0.0), response, limit };
        }
        let length: f64 = route.array_windows().map(|[from, to]| (to - from).norm()).sum();
        for (end, leg) in
            [route[0] - route[1], route[last] - route[last - 1]].into_iter().enumerate()
        {
            // An end swings about its corner.
            let outward = leg.try_normalize(0.0).unwrap_or_default();
            let swing = left_of(outward) * (length / leg.norm().max(1e-3 * length)).sqrt();
            response.fixed_view_mut::<1, 2>(0, 2 * end).copy_from(&outward.transpose());
            response.fixed_view_mut::<1, 2>(1 + end, 2 * end).copy_from(&swing.transpose());
        }
        Self { centers, way: Vector3::x() * length, response, limit }
    }

    /// Along a line of sites, on which each center has one coordinate, and the second is `ahead` of the first.
    pub fn along(centers: [usize; 2], ahead: f64, limit: f64) -> Self {
        let mut response = SMatrix::<f64, 3, 4>::zeros();
        (response[(0, 0)], response[(0, 2)]) = (-1.0, 1.0);
        Self { centers, way: Vector3::x() * ahead, response, limit }
    }

    pub fn length(&self) -> f64 {
        self.way.norm()
    }
}
