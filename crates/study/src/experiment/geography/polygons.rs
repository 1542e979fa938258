//! Polygons as files have them, made into one valid region.

use geodata::features::{Polygon, Ring, area};
use geometry::plane::{Vec2, left_of};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::core::solver::Solver;
use i_overlay::float::overlay::{FloatOverlay, OverlayOptions};
use i_overlay::float::simplify::SimplifyShape;
use rstar::primitives::Line;
use rstar::{RTree, RTreeObject};
use solve::{Region, RegionError};

/// No ring may cross itself or another of its polygon. Polygons that overlap or share sides are
/// dissolved into one.
pub(super) fn union(polygons: &[Polygon]) -> Result<Region, String> {
    let numbered = |(index, polygon)| {
        region(polygon).map_err(|error| match polygons.len() {
            1 => error.to_string(),
            _ => format!("polygon {}: {error}", index + 1),
        })
    };
    let parts = polygons.iter().enumerate().map(numbered).collect::<Result<Vec<_>, _>>()?;
    let dissolve =
        |_| assembled(&dissolved(&parts.iter().flat_map(Region::polygons).collect::<Vec<_>>()));
    Region::from_parts(&parts).or_else(dissolve).map_err(|error| error.to_string())
}

/// A place in a hole of one of `polygons` that another has filled, given their `union`.
pub(super) fn filled_hole(polygons: &[Polygon], union: &Region) -> Option<[f64; 2]> {
    let just_inside = |hole: &Ring| {
        let (from, to) =
            (Vec2::from(hole[0]), Vec2::from(*hole.iter().find(|&point| *point != hole[0])?));
        Some((from.lerp(&to, 0.382) + left_of(to - from) * 1e-4_f64.copysign(area(hole))).into())
    };
    let holes = polygons.iter().filter(|_| polygons.len() > 1).flat_map(|polygon| &polygon[1..]);
    let mut places = holes.filter(|hole| area(hole) != 0.0).filter_map(just_inside);
    places.find(|&point| union.contains(point))
}

/// The polygons of what lies both in `region` and within an odd number of `rings`.
pub(super) fn intersection(region: &Region, rings: &[Ring]) -> Vec<Polygon> {
    let overlay = FloatOverlay::<[f64; 2], i64>::from_subj_and_clip_custom;
    overlay(&region.polygons(), &rings.to_vec(), OverlayOptions::ogc(), Solver::default())
        .overlay(OverlayRule::Intersect, FillRule::EvenOdd)
}

/// Polygons that are valid, and apart.
pub(super) fn assembled(polygons: &[Polygon]) -> Result<Region, RegionError> {
    Region::from_parts(&polygons.iter().map(strict).collect::<Result<Vec<_>, _>>()?)
}

fn strict(polygon: &Polygon) -> Result<Region, RegionError> {
    match &polygon[1..] {
        [] => Region::polygon(&polygon[0]),
        holes => Region::polygon(&polygon[0])?.with_holes(holes),
    }
}

/// Rings may touch. They then enclose the area that their turning adds up to, and if they cross, they do not.
fn region(polygon: &Polygon) -> Result<Region, RegionError> {
    strict(polygon).or_else(|error| {
        let mut wound = polygon.clone();
        if !wound.iter().flatten().flatten().all(|value| value.abs() < 1e100) || is_tangled(polygon)
        {
            return Err(error);
        }
        for (index, ring) in wound.iter_mut().enumerate() {
            if (area(ring) < 0.0) == (index == 0) {
                ring.reverse();
            }
        }
        let turned: f64 = wound.iter().map(|ring| area(ring)).sum();
        let is_whole = |region: &Region| (region.area() - turned).abs() <= 1e-9 * turned;
        assembled(&dissolved(&[wound])).ok().filter(is_whole).ok_or(error)
    })
}

/// Whether its sides cross so often that dissolving them would take quadratic time, only to fail.
fn is_tangled(polygon: &Polygon) -> bool {
    const CROSSINGS: usize = 100;
    let sides = polygon.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let sides = RTree::bulk_load(sides.map(|(&from, &to)| Line::new(from, to)).collect());
    let parts = |one: &Line<[f64; 2]>, other: &Line<[f64; 2]>| {
        let side = |point: [f64; 2]| area(&[one.from, one.to, point]);
        side(other.from) * side(other.to) < 0.0
    };
    let near = sides.iter().flat_map(|one| {
        sides.locate_in_envelope_intersecting(one.envelope()).map(move |other| (one, other))
    });
    near.filter(|(one, other)| parts(one, other) && parts(other, one)).nth(CROSSINGS).is_some()
}

fn dissolved(polygons: &[Polygon]) -> Vec<Polygon> {
    let (options, solver) = (OverlayOptions::ogc(), Solver::default());
    polygons.simplify_shape_custom_as::<i64>(FillRule::NonZero, options, solver)
}
