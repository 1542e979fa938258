//! The peaks of the arrival as witnesses, with gradients from the straight ends of their paths.

use std::f64::consts::TAU;

use geometry::plane::{Vec2, unit_at};

use super::fronts::{Fronts, Path};
use super::mesh::CellId;
use super::peak::Peak;
use super::targets::Targets;
use super::tuning::{STRAIGHT, WITNESSES};
use crate::medium::{Medium, passable};
use crate::{Arrival, Mobility, Sources, Witness, tie_weights};

/// Signals come from different ways if the cosine between them is below this.
const SAME_WAY: f64 = 0.8;

/// Those within the fraction `band` of the `top` one, which comes first.
pub(super) fn peaks(
    fronts: &Fronts,
    targets: &Targets,
    top: Peak,
    band: f64,
    circles: usize,
    precision: f64,
) -> Vec<Peak> {
    let (mesh, floor, most) =
        (fronts.mesh, (1.0 - band) * top.time, WITNESSES[0] * circles + WITNESSES[1]);
    let around = |cell: CellId, reach: u32| {
        let [column, row] = mesh.place(cell);
        let rows = row.saturating_sub(reach)..=row + reach;
        let places = rows.flat_map(move |row| {
            (column.saturating_sub(reach)..=column + reach).map(move |column| [column, row])
        });
        places.filter_map(|place| mesh.cell(place)).filter(|&cell| targets.holds(cell))
    };
    let height = |cell: CellId| (fronts.covered(cell).to_bits(), cell);
    let is_summit = |&cell: &CellId| {
        let mut sides = (0..4)
            .filter_map(|side| mesh.neighbour(cell, side))
            .filter(|&other| targets.holds(other));
        f64::from(fronts.covered(cell)) > floor
            && sides.all(|other| height(other) < height(cell))
            && around(cell, 2).all(|other| height(other) <= height(cell))
    };
    let mut summits: Vec<CellId> =
        targets.cells().filter(|_| targets.points.is_empty()).filter(is_summit).collect();
    summits.sort_by_key(|&cell| std::cmp::Reverse(height(cell)));
    summits.truncate(most);
    let summits =
        summits.into_iter().map(|cell| Peak::among(fronts, targets, around(cell, 1), precision));
    let mut peaks: Vec<Peak> =
        summits.chain(targets.points.iter().map(|&point| Peak::at(fronts, point))).collect();
    let size = mesh.cell_size();
    let is_top = |peak: &Peak| {
        peak.point == top.point
            || (targets.points.is_empty()
                && (peak.point - top.point).component_div(&size).amax() < 1.0)
    };
    peaks.retain(|peak| peak.time > floor && peak.time <= top.time && !is_top(peak));
    peaks.sort_by(|a, b| b.time.total_cmp(&a.time));
    peaks.truncate(most);
    peaks.insert(0, top);
    peaks
}

/// The paths that tie at a point of the terrain: its own, and up to two that come another way to the region close by.
pub(super) fn last_paths(fronts: &Fronts, own: Vec2, sources: Sources) -> Vec<Path> {
    const NEIGHBOURS: u32 = 8;
    let (terrain, size) = (&fronts.mesh.terrain, fronts.mesh.cell_size());
    let around = (0..NEIGHBOURS).map(|step| {
        own + unit_at(TAU * (f64::from(step) + 0.5) / f64::from(NEIGHBOURS)).component_mul(&size)
            * 0.7
    });
    let near = around.filter(|&point| terrain.region.contains(point));
    let (mut ways, mut paths) = (Vec::<Vec2>::new(), Vec::new());
    for point in std::iter::once(own).chain(near) {
        let Some(way) = fronts.direction(point) else { continue };
        if paths.len() < 3 && ways.iter().all(|known| known.dot(&way) < SAME_WAY) {
            ways.push(way);
            paths.extend(fronts.path(point, sources));
        }
    }
    if paths.is_empty() {
        paths.extend(fronts.path(own, sources));
    }
    paths
}

pub(super) fn witness(fronts: &Fronts, peak: Peak, sources: Sources) -> Option<Witness> {
    let scene = fronts.mesh.terrain.scene;
    let arrival = |path: &Path| {
        let medium = scene.class(sources.class(path.source));
        Arrival {
            center: path.source,
            weight: 1.0,
            center_gradient: -slowness(medium, path.points.iter()),
            point_gradient: slowness(medium, path.points.iter().rev()),
        }
    };
    let mut arrivals: smallvec::SmallVec<[Arrival; 3]> =
        last_paths(fronts, peak.point, sources).iter().map(arrival).collect();
    let point = fronts.mesh.terrain.to_frame(peak.point);
    let reach = fronts.mesh.terrain.to_frame(peak.point + fronts.mesh.cell_size() / 2.0) - point;
    let edge = scene.region.nearest_edge(point).map(|edge| scene.region.edges()[edge]);
    let mobility = match edge.filter(|edge| (edge.nearest(point) - point).norm() < reach.norm()) {
        Some(edge) if arrivals.len() == 2 => Mobility::Edge(edge.at(edge.project(point)).1),
        _ if arrivals.len() == 3 => Mobility::Inner,
        _ => Mobility::Fixed,
    };
    let gradients: Vec<Vec2> = arrivals.iter().map(|arrival| arrival.point_gradient).collect();
    // It is a peak, whatever the rough gradients say.
    let weights = tie_weights(mobility, &gradients).map(|weight| weight.max(0.0));
    let total: f64 = weights[..arrivals.len()].iter().sum();
    arrivals.iter_mut().zip(weights).for_each(|(arrival, weight)| arrival.weight = weight / total);
    (!arrivals.is_empty()).then_some(Witness { point, time: peak.time, mobility, arrivals })
}

/// The gradient of the time at one end of a path, given from that end. One leg alone has too few directions to choose from.
pub(super) fn slowness<'p>(
    medium: &Medium,
    mut points: impl Iterator<Item = &'p (Vec2, f64)>,
) -> Vec2 {
    let Some(&(end, time)) = points.next() else { return Vec2::zeros() };
    let velocities = points.map(|&(point, own)| (point - end) / (own - time));
    let mut velocities = velocities.filter(|velocity| passable(velocity.norm()));
    let Some(first) = velocities.next() else { return Vec2::zeros() };
    let is_straight = |velocity: &Vec2| (velocity.norm() / first.norm() - 1.0).abs() < STRAIGHT;
    let velocity = velocities.take_while(is_straight).last().unwrap_or(first);
    let heading = velocity - medium.flow(time, end).drift;
    heading / heading.dot(&velocity)
}
