//! The system of a curvilinear grid. Its coordinates count columns and rows, and are bilinear between the nodes.

use nalgebra::{Matrix3, Vector3};
use rstar::RTree;
use rstar::primitives::GeomWithData;

const NEWTON_STEPS: usize = 20;
/// The search for a place starts from the nearest of about so many nodes.
const LANDMARKS: usize = 10_000;

pub(super) struct Net {
    columns: usize,
    /// Unit vectors, which know no seam or pole.
    nodes: Vec<Vector3<f64>>,
    landmarks: RTree<GeomWithData<[f64; 3], usize>>,
}

fn unit([lon, lat]: [f64; 2]) -> Vector3<f64> {
    let ((east, ahead), (north, out)) = (lon.to_radians().sin_cos(), lat.to_radians().sin_cos());
    Vector3::new(out * ahead, out * east, north)
}

impl Net {
    /// The nodes run row by row. An error continues a sentence about their longitudes and latitudes.
    pub fn new(columns: usize, lons: &[f64], lats: &[f64]) -> Result<Self, String> {
        if !lons.iter().zip(lats).all(|(lon, lat)| lon.abs() <= 720.0 && lat.abs() <= 90.0) {
            return Err(
                "have missing values; resample the grid with `cdo remapbil` or `gdalwarp -geoloc`"
                    .into(),
            );
        }
        let nodes: Vec<_> = lons.iter().zip(lats).map(|(&lon, &lat)| unit([lon, lat])).collect();
        let stride = (nodes.len() / LANDMARKS).isqrt() + 1;
        let some = (0..nodes.len()).filter(|node| {
            (node % columns).is_multiple_of(stride) && (node / columns).is_multiple_of(stride)
        });
        let landmarks = RTree::bulk_load(
            some.map(|node| GeomWithData::new(nodes[node].into(), node)).collect(),
        );
        let net = Self { columns, nodes, landmarks };
        let sense = |cell: usize| {
            let [place, across, up] =
                net.patch([(cell % columns) as f64 + 0.5, (cell / columns) as f64 + 0.5]);
            place.dot(&across.cross(&up))
        };
        let mut cells = (0..net.nodes.len() - columns).filter(|cell| cell % columns + 1 < columns);
        if !cells.all(|cell| sense(cell) * sense(0) > 0.0) {
            return Err("form no grid: its cells fold over, or have no area. Take the nodes' places from the model's grid file, or resample it with `cdo remapbil`".into());
        }
        Ok(net)
    }

    /// The vector at `point`, and its slopes. Outside the grid the nearest cell goes on.
    fn patch(&self, [x, y]: [f64; 2]) -> [Vector3<f64>; 3] {
        let columns = self.columns;
        let (column, row) =
            ((x as usize).min(columns - 2), (y as usize).min(self.nodes.len() / columns - 2));
        let [a, b, c, d] =
            [0, 1, columns, columns + 1].map(|corner| self.nodes[row * columns + column + corner]);
        let (x, y, twist) = (x - column as f64, y - row as f64, a - b - c + d);
        let (across, up) = (x.clamp(0.0, 1.0), y.clamp(0.0, 1.0));
        let slopes = [b - a + twist * up, c - a + twist * across];
        let nearest = a + (b - a) * across + (c - a) * up + twist * (across * up);
        [nearest + slopes[0] * (x - across) + slopes[1] * (y - up), slopes[0], slopes[1]]
    }

    pub fn to_degrees(&self, point: [f64; 2]) -> [f64; 2] {
        let [place, ..] = self.patch(point);
        [place.y.atan2(place.x).to_degrees(), place.z.atan2(place.x.hypot(place.y)).to_degrees()]
    }

    /// NaN if Newton's method does not find it, which happens only outside the grid.
    pub fn at_degrees(&self, degrees: [f64; 2]) -> [f64; 2] {
        let goal = unit(degrees);
        let nearest = goal.sum().is_finite().then(|| self.landmarks.nearest_neighbor(goal.into()));
        let Some(node) = nearest.flatten().map(|landmark| landmark.data) else {
            return [f64::NAN; 2];
        };
        let mut point = [(node % self.columns) as f64, (node / self.columns) as f64];
        for _ in 0..NEWTON_STEPS {
            let [place, across, up] = self.patch(point);
            let Some(inverse) = Matrix3::from_columns(&[-across, -up, goal]).try_inverse() else {
                break;
            };
            let step = inverse * place;
            point = [point[0] + step.x, point[1] + step.y];
            if step.x.abs().max(step.y.abs()) < 1e-7 && step.z > 0.0 {
                return point;
            }
        }
        [f64::NAN; 2]
    }
}
