//! Centers, circles, zones, last points and paths, as GeoJSON (RFC 7946).

use geodata::ellipsoid::unwrapped;
use geometry::plane::{Rect, Vec2};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule::{self, Difference, Intersect, Union};
use i_overlay::core::solver::Solver;
use i_overlay::float::overlay::{FloatOverlay, OverlayOptions};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use serde_json::{Value, json};
use solve::Region;
use study::experiment::Quantity;
use study::experiment::Variable;
use study::results::{Solved, status_name};

use crate::maps::{CaseView, Circles, Curve, lattice_over, simplified};

const NODES: usize = 160_000;
const NODES_PER_CIRCLE: usize = 1_000;
/// Circles are followed up to the last of these many times the region's size beyond it.
const MARGINS: [f64; 3] = [0.6, 1.5, 4.0];
/// Outlines are traced this much after the radius, which is more than their own error.
const LATER: f64 = 1.001;
/// On the Earth, no side is longer than this share of the region, since GeoJSON's are straight in degrees.
const LONGEST_SIDE: f64 = 0.005;

/// Each outline, anticlockwise, with its holes.
type Polygons = Vec<Vec<Vec<[f64; 2]>>>;

/// Its kind, its circle and its geometry.
type Feature = (&'static str, Option<usize>, Value);

/// A feature to a line. A failed case has one feature, without geometry.
pub(crate) fn collection(solved: &Solved, cases: &[usize]) -> Result<Vec<u8>, String> {
    let Solved { experiment, outcomes, .. } = solved;
    if cases.iter().all(|&case| outcomes[case].is_err()) {
        CaseView::new(solved, cases[0])?;
    }
    let mut lines = Vec::new();
    for &case in cases {
        let features = match &outcomes[case] {
            Ok(_) => features(&CaseView::new(solved, case)?)?,
            Err(_) => vec![("failure", None, Value::Null)],
        };
        let covering = outcomes[case].as_ref().ok();
        lines.extend(features.into_iter().map(|(kind, circle, geometry)| {
            let station = circle
                .zip(covering)
                .map(|(circle, covering)| experiment.cases[case].station(covering, circle));
            let mut properties = json!({
                "kind": kind,
                "case": case + 1,
                "label": experiment.label(case),
                "circle": circle.map(|circle| circle + 1),
                "name": station.as_ref().map(|own| &own.name).filter(|name| !name.is_empty()),
                "fixed": station.as_ref().map(|own| own.sensor.at.is_some()),
                "factor": station.as_ref().map(|own| own.sensor.factor),
                "delay": station.as_ref().map(|own| own.sensor.delay),
                "t0": solved.result(case, Variable::T0).number(),
                "radius": covering.map(|covering| covering.radius),
                "radius_error": covering.map(|covering| covering.radius_error),
                "status": status_name(&outcomes[case]),
            });
            if let Some((covering, measures)) =
                covering.and_then(|own| Some((own, own.measures.as_ref()?)))
            {
                properties["demand"] = circle.map(|circle| measures.served[circle]).into();
                for quantity in Quantity::MEASURES {
                    properties[quantity.name()] =
                        quantity.estimate(covering).map(|own| own.value).into();
                }
            }
            format!(r#"{{"type":"Feature","properties":{properties},"geometry":{geometry}}}"#)
        }));
    }
    Ok(format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", lines.join(",\n"))
        .into())
}

fn features(view: &CaseView) -> Result<Vec<Feature>, String> {
    let point = |point: [f64; 2]| json!({"type": "Point", "coordinates": view.geography.map.as_written(point)});
    let area = |polygons: &Polygons| {
        let ring = |ring: &Vec<[f64; 2]>| written(view, &[ring, &ring[..1]].concat());
        let rings: Polygons =
            polygons.iter().map(|polygon| polygon.iter().map(ring).collect()).collect();
        json!({"type": "MultiPolygon", "coordinates": rings})
    };
    let [circles, zones] = areas(view)?;
    let mut features = Vec::new();
    for (kind, areas) in [("circle", &circles), ("zone", &zones)] {
        features.extend((0..).zip(areas).map(|(circle, own)| (kind, Some(circle), area(own))));
    }
    let centers = view.centers();
    for last in view.signals.last_points().map_err(|error| error.to_string())? {
        for path in &last.paths {
            let distances = centers.iter().map(|center| (center - Vec2::from(path[0])).norm());
            let line = json!({"type": "LineString", "coordinates": written(view, path)});
            features.push(("path", Some(nearest(distances)), line));
        }
        features.push(("last_point", None, point(last.point)));
    }
    let centers = (0..).zip(&view.covering.centers);
    features.extend(centers.map(|(circle, &center)| ("center", Some(circle), point(center))));
    Ok(features)
}

/// Each circle within the domain, and each zone within the region, or its circle if that is a set of points.
fn areas(view: &CaseView) -> Result<[Vec<Polygons>; 2], String> {
    let (count, level) = (view.covering.centers.len(), LATER * view.level);
    let traced =
        Circles::trace(view, lattice_over(window(view)?, NODES + NODES_PER_CIRCLE * count), level)?;
    let tolerance = traced.lattice.spacing().min() / 200.0;
    let polygons = |rings: &Vec<Curve>| {
        let ring = |ring: &Curve| simplified(ring, tolerance).into_iter().map(Into::into).collect();
        overlay(&vec![rings.iter().map(ring).collect()], Union, &Vec::new(), FillRule::EvenOdd)
    };
    let region = view.problem.region().polygons();
    let domain = view.problem.domain().map(Region::polygons);
    let cut = |area: Polygons, by: &Polygons| overlay(&area, Intersect, by, FillRule::NonZero);
    let circle = |rings| domain.iter().fold(polygons(rings), cut);
    let outlines = traced.outlines(level)?;
    let mut circles: Vec<Polygons> = outlines.iter().map(circle).collect();
    let zones = traced.zones()?;
    if region.is_empty() {
        let zones = zones.iter().zip(&circles).map(|(rings, circle)| cut(polygons(rings), circle));
        return Ok([circles.clone(), zones.collect()]);
    }
    let mut zones: Vec<Polygons> =
        zones.iter().map(|rings| cut(polygons(rings), &region)).collect();
    for areas in [&mut circles, &mut zones] {
        share_out(overlay(&region, Difference, &areas.concat(), FillRule::NonZero), areas);
    }
    Ok([circles, zones])
}

/// The region is covered, so what the lattice has missed of it, such as a narrow inlet, belongs to
/// the area beside it.
fn share_out(missed: Polygons, areas: &mut [Polygons]) {
    let corners = areas.iter().enumerate().flat_map(|(index, area)| {
        area.iter().flatten().flatten().map(move |&corner| GeomWithData::new(corner, index))
    });
    let corners = RTree::bulk_load(corners.collect());
    let mut shares = vec![Polygons::new(); areas.len()];
    for piece in missed {
        if let Some(corner) = corners.nearest_neighbor(piece[0][0]) {
            shares[corner.data].push(piece);
        }
    }
    for (area, share) in areas.iter_mut().zip(shares).filter(|(_, share)| !share.is_empty()) {
        *area = overlay(area, Union, &share, FillRule::NonZero);
    }
}

/// The box that holds the circles, or as much of them as is followed.
fn window(view: &CaseView) -> Result<Rect, String> {
    let mut window = Rect::around(view.centers()).union(view.geography.bounds());
    for margin in MARGINS {
        let reached = view.surroundings(margin)?;
        let needed = reached.bounds_below(view.level).grown(1.5 * reached.lattice.spacing().max());
        window = window.union(needed);
        if [needed.min, needed.max].iter().all(|&corner| reached.lattice.window.contains(corner)) {
            break;
        }
    }
    Ok(window.grown(0.01 * window.size().min()))
}

fn overlay(subject: &Polygons, rule: OverlayRule, other: &Polygons, fill: FillRule) -> Polygons {
    let both = FloatOverlay::<[f64; 2], i64>::from_subj_and_clip_custom;
    both(subject, other, OverlayOptions::ogc(), Solver::default()).overlay(rule, fill)
}

fn nearest(distances: impl Iterator<Item = f64>) -> usize {
    distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |least| least.0)
}

/// A line in the user's coordinates. Longitudes run on past 180°, so that it stays whole.
fn written(view: &CaseView, line: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let Some(map) = &view.geography.map.projection else { return line.to_vec() };
    let longest = LONGEST_SIDE * view.geography.bounds().size().max();
    let side = |ends: &[[f64; 2]]| {
        let (from, to) = (Vec2::from(ends[0]), Vec2::from(ends[1]));
        let pieces = ((to - from).norm() / longest).ceil().max(1.0);
        (0..pieces as usize).map(move |piece| from.lerp(&to, piece as f64 / pieces).into())
    };
    let degrees = |point: [f64; 2]| {
        let [lon, lat] = map.to_degrees(point);
        [unwrapped(lon, map.middle()[0]), lat]
    };
    line.windows(2).flat_map(side).chain(line.last().copied()).map(degrees).collect()
}
