//! The time that a mesh cannot see beside a zero of the speed.
//!
//! The mesh's [`SpeedLaw`](super::law::SpeedLaw) is exact up to a straight shore. It is not at a point
//! where the speed vanishes like r^p, nor for a front that leaves a shore: from a center that stands almost
//! on it, or after crossing a line of zeros.

use std::f64::consts::{FRAC_PI_4, FRAC_PI_6};

use geometry::plane::{Rect, Vec2, unit_at};

use super::marches::Marches;
use super::tuning::level::{
    ASHORE_CONTRAST, ASHORE_ERROR, LAWFUL_POWER, ON_SHORE, PATH_SAFETY, RING_CELLS,
};
use crate::medium::Medium;
use geometry::region::Shape;

/// How far the zeros may move the `radius` that `march` found along `paths` from `centers`. The slowest
/// of them takes `slowdown` times as long as the fastest.
pub(super) fn hidden_time(
    march: &Marches,
    region: &Shape,
    centers: &[Vec2],
    paths: &[Vec<Vec2>],
    radius: f64,
    slowdown: f64,
) -> f64 {
    let (medium, cell) = (march.mesh.field.medium, march.mesh.lines.spacing.least);
    if !march.mesh.field.law.has_shores() {
        return 0.0;
    }
    let (ring, mut leaving, mut arriving) = (RING_CELLS * cell, 0.0_f64, 0.0_f64);
    let area = region.bounds().union(Rect::around(centers.iter().copied())).grown(cell);
    for (zero, power) in point_zeros(medium, radius, area, cell) {
        // On a ring that the mesh does follow: the arrival, and the time between there and the zero.
        let places = (0..8).map(|eighth| zero + unit_at(FRAC_PI_4 * f64::from(eighth)) * ring);
        let fronts = places.filter_map(|place| Some(march.probe(place)?.front));
        let times = fronts.map(|front| (front.time, ring / front.speed / (1.0 - power)));
        if centers.iter().any(|center| (center - zero).norm() < ring) {
            leaving = times.map(|(time, radial)| (time - radial).abs()).fold(leaving, f64::max);
        } else if region.distance(zero) < cell {
            let arrival = times.map(|(time, radial)| time + radial).reduce(f64::min);
            arriving = arriving.max(arrival.unwrap_or(0.0) - radius);
        }
    }
    // The whole cell takes longer, the faster the speed vanishes.
    let error_in_cells = ASHORE_ERROR * (medium.power / (medium.power - 1.0) / 2.0).max(1.0);
    let ashore = centers.iter().map(|&center| {
        let [own, nearby] = [0.0, cell].map(|reach| top_speed(medium, 0.0, center, reach));
        let nearness = ((1.0 - own / nearby) / ASHORE_CONTRAST).powi(2).min(1.0);
        if own < nearby { nearness * cell / nearby } else { 0.0 }
    });
    let crossing = paths.iter().map(|path| cells_at_shores(medium, path, radius, cell));
    let cells = ashore.fold(0.0, f64::max) + crossing.fold(0.0, f64::max);
    PATH_SAFETY * (leaving + arriving) + slowdown * error_in_cells * cells
}

/// The time of one cell on either side of each shore that `path` crosses, of those that stay until `radius`.
fn cells_at_shores(medium: &Medium, path: &[Vec2], radius: f64, cell: f64) -> f64 {
    let on_shore = |&point: &Vec2| {
        let top = |reach: f64| medium.top_speed([0.0, radius], Rect::at(point).grown(reach));
        let (own, nearby) = (top(0.0), top(cell));
        ((own / nearby).powf(medium.power) < ON_SHORE).then(|| 2.0 * cell / nearby)
    };
    let times: Vec<Option<f64>> = path.iter().skip(1).map(on_shore).collect();
    times.windows(2).filter_map(|pair| pair[0].filter(|_| pair[1].is_none())).sum()
}

fn top_speed(medium: &Medium, time: f64, point: Vec2, reach: f64) -> f64 {
    medium.top_speed([time; 2], Rect::at(point).grown(reach))
}

/// The places in `area` at which the speed vanishes at a point, or faster than at a shore, each with its p.
fn point_zeros(medium: &Medium, time: f64, area: Rect, cell: f64) -> Vec<(Vec2, f64)> {
    /// They are located this closely.
    const PINPOINT: f64 = 1e-10;
    let may_vanish = |area: &Rect| {
        let range = medium.survey([time; 2], *area).range;
        range.least_speed() == 0.0 && range.high > 0.0
    };
    let is_isolated = |area: Rect| {
        let (middle, size) = (area.middle(), 4.0 * area.size().max());
        let ring = (0..12).map(|hour| middle + unit_at(FRAC_PI_6 * f64::from(hour)) * (3.0 * size));
        ring.map(|place| Rect::at(place).grown(size))
            .all(|beside| medium.survey([time; 2], beside).range.least_speed() > 0.0)
    };
    let unlawful_power = |area: Rect| {
        let top = |sizes: f64| top_speed(medium, time, area.middle(), sizes * area.size().max());
        // The zero is off the box's middle, which biases the power unless it is read from afar.
        let near = if area.size().max() < PINPOINT { 1e4 } else { 8.0 };
        let power = (top(4.0 * near) / top(near)).log2() / 2.0;
        (power * medium.power > LAWFUL_POWER || is_isolated(area))
            .then_some((area.middle(), power.min(0.99)))
    };
    let (mut pending, mut zeros) = (vec![area], Vec::new());
    while let Some(area) = pending.pop() {
        let size = area.size().max();
        if size > cell / 4.0 {
            pending.extend(area.halves(area.size().imax()).into_iter().filter(may_vanish));
        } else if size < PINPOINT {
            zeros.extend(unlawful_power(area));
        } else if unlawful_power(area).is_some() {
            pending.extend(area.quarters().find(may_vanish));
        }
    }
    zeros
}
