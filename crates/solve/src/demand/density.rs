//! The mass of a density on triangles. Bounds on its formula show where a peak or a jump may hide between samples.

use arrival::medium::Medium;
use geometry::plane::{Rect, Vec2};
use geometry::rings::{Triangle, area};

use super::parcel::{Moments, bisected, scattered};
use super::refinement::{Doubt, worst_half};
use super::spread::Atom;
use super::tuning::spread::MAX_DENSE_ATOMS;
use crate::covering::stream;

/// Where it is undefined there is none.
pub(super) fn at(density: &Medium, points: &[Vec2]) -> Vec<f64> {
    let values = density.speeds(points.iter().map(|&point| (0.0, point)));
    values.into_iter().map(|value| if value.is_finite() { value } else { 0.0 }).collect()
}

/// The mass and the moments on a triangle, by Radon's rule of degree 5.
pub(super) fn integral(density: &Medium, corners: Triangle) -> (f64, Moments) {
    let (middle, root) = (corners.iter().sum::<Vec2>() / 3.0, 15f64.sqrt());
    let ring = |side: f64| {
        corners.map(|corner| {
            (middle.lerp(&corner, (1.0 - side * root) / 7.0), (155.0 + side * root) / 1200.0)
        })
    };
    let (points, weights): (Vec<Vec2>, Vec<f64>) =
        [(middle, 0.225)].into_iter().chain(ring(1.0)).chain(ring(-1.0)).unzip();
    weighed(
        corners,
        &points,
        at(density, &points).iter().zip(weights).map(|(value, weight)| value * weight).collect(),
    )
}

fn weighed(corners: Triangle, points: &[Vec2], masses: Vec<f64>) -> (f64, Moments) {
    let (total, least) = (masses.iter().sum::<f64>(), masses.iter().copied().fold(0.0, f64::min));
    let parts = points.iter().zip(&masses).map(|(&point, &mass)| (mass, Moments::at(point)));
    // One negative sample is enough to refuse the density.
    let mass = if least < -1e-12 * total.abs() { least } else { total.max(0.0) };
    (
        mass * area(corners),
        if total > 0.0 { Moments::of_all(parts) } else { Moments::even(corners) },
    )
}

fn assessed(density: &Medium, corners: Triangle, index: usize) -> (Atom, Doubt) {
    let survey = density.survey([0.0; 2], Rect::around(corners));
    let is_plain = survey.resolved
        && !survey.switches.in_space()
        && (!survey.range.undefined || !density.has_bounds());
    let ((mass, moments), doubt) = if is_plain {
        let halves = bisected(corners).map(|half| integral(density, half));
        let mass = halves[0].0 + halves[1].0;
        let moments = if mass > 0.0 { Moments::of_all(halves.into_iter()) } else { halves[0].1 };
        ((mass, moments), Doubt::bound((mass - integral(density, corners).0).abs()))
    } else {
        let points = scattered(corners, &mut stream(0, index));
        let values = at(density, &points);
        let seen = values.iter().copied().fold(0.0, f64::max);
        let high = if survey.range.high.is_finite() {
            survey.range.high.max(0.0)
        } else {
            (4.0 * seen).max(f64::MIN_POSITIVE)
        };
        let spread = area(corners) * (high - survey.range.least_speed().min(high));
        (
            weighed(
                corners,
                &points,
                values.iter().map(|value| value / points.len() as f64).collect(),
            ),
            Doubt::of_samples(spread),
        )
    };
    (Atom { corners, mass, moments: Some(moments.into()) }, doubt)
}

/// Atoms whose masses are off by at most the fraction `tolerance` in all, if few enough can be. And that fraction.
pub(super) fn atoms(
    density: &Medium,
    triangles: Vec<Triangle>,
    tolerance: f64,
) -> (Vec<Atom>, f64) {
    let mut made = 0;
    let mut assess = |corners| {
        made += 1;
        assessed(density, corners, made)
    };
    let (mut atoms, mut doubts): (Vec<Atom>, Vec<Doubt>) =
        triangles.into_iter().map(&mut assess).unzip();
    let most = MAX_DENSE_ATOMS + atoms.len();
    loop {
        let (total, doubt) = (
            atoms.iter().map(|atom| atom.mass).sum::<f64>(),
            doubts.iter().copied().sum::<Doubt>(),
        );
        if doubt.total() <= tolerance * total
            || atoms.len() > most
            || atoms.iter().any(|atom| atom.mass < 0.0)
        {
            return (atoms, (doubt.total() / total).min(1.0));
        }
        for index in worst_half(&doubts.iter().map(|own| own.share_of(doubt)).collect::<Vec<_>>()) {
            let [first, second] = bisected(atoms[index].corners).map(&mut assess);
            (atoms[index], doubts[index]) = first;
            atoms.push(second.0);
            doubts.push(second.1);
        }
    }
}
