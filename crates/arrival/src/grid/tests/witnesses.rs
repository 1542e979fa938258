//! What the optimiser and the figures read: gradients, paths and arrival fields.

use geometry::plane::{Lattice, vec2};

use super::*;
use crate::Sources;
use crate::{Detail, Witness};

fn bay(speed: &str) -> Scene {
    let island = vec![[0.2, -0.3], [0.5, -0.3], [0.5, 0.4], [0.2, 0.4]];
    let water = rectangle([-1.5, 1.5], [-1.0, 1.0]).with_holes(&[island]).unwrap();
    Scene::new(&Environment {
        domain: Some(water.clone()),
        ..Environment::new(water.clone(), formula(speed))
    })
}

#[test]
fn gradients_match_finite_differences_for_every_kind_of_witness() {
    const STEP: f64 = 0.015;
    let scene = bay("1 + 0.3*x - 0.2*y + t*(0.8 + 0.3*y)");
    let engine = engine(&scene, &Isotropic, TOLERANCE).unwrap();
    let centers = local(&scene, &[[-1.1, -0.7], [-1.0, 0.8], [0.9, 0.1], [0.0, -0.9]]);
    let moves = [vec2(1.0, 0.3), vec2(-0.4, -1.0), vec2(0.7, 0.7), vec2(-0.8, 0.5)];
    let pass = |step: f64| {
        let moved: Vec<Vec2> =
            centers.iter().zip(moves).map(|(center, way)| center + way * step).collect();
        engine.witnesses(Sources::alike(&moved), &mut crate::Query::new(Detail::Draft)).unwrap()
    };
    let (witnesses, shifted) = (pass(0.0), [pass(-STEP), pass(STEP)]);
    let mut kinds_checked = [false; 3];
    for witness in &witnesses {
        let gap = |other: &&Witness| (other.point - witness.point).norm();
        let [before, after] = shifted
            .each_ref()
            .map(|others| others.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap());
        if gap(&before).max(gap(&after)) > 5.0 * STEP {
            // It stops being a witness within the step.
            continue;
        }
        kinds_checked[witness.arrivals.len() - 1] = true;
        let terms = witness
            .arrivals
            .iter()
            .map(|ray| ray.weight * ray.center_gradient.dot(&moves[ray.center]));
        let scale = witness
            .arrivals
            .iter()
            .map(|ray| ray.weight.abs() * ray.center_gradient.norm())
            .sum::<f64>();
        let (slope, difference) = (terms.sum::<f64>(), (after.time - before.time) / (2.0 * STEP));
        assert!(
            (slope - difference).abs() < 0.06 * scale,
            "{slope} against {difference}: {witness:?}"
        );
    }
    assert_eq!(kinds_checked, [true; 3]);
}

#[test]
fn the_paths_to_a_last_point_go_round_an_island_and_have_its_length() {
    let scene = bay("1");
    let engine = engine(&scene, &Isotropic, TOLERANCE).unwrap();
    let centers = local(&scene, &[[0.0, 0.0]]);
    let radius = engine.assess(Sources::alike(&centers), TOLERANCE).unwrap().radius;
    let last_points = engine.last_points(Sources::alike(&centers)).unwrap();
    assert!(!last_points.is_empty());
    for path in last_points.iter().flat_map(|last| &last.paths) {
        let length: f64 = path.windows(2).map(|leg| (leg[1] - leg[0]).norm()).sum();
        assert!((length * scene.frame.scale / radius - 1.0).abs() < 0.005, "{length}");
        assert!(path.iter().all(|&point| scene.region.distance(point) < 1e-8));
    }
}

#[test]
fn arrival_times_are_right_in_the_water_and_infinite_on_land() {
    let scene = bay("2");
    let lattice = Lattice { window: scene.region.bounds(), columns: 24, rows: 18 };
    let centers = local(&scene, &[[0.0, 0.0]]);
    let times = crate::timer::pictured(&scene, EngineKind::Grid, &centers, 1.0, &lattice);
    let exact = visibility::Visibility::new(&scene.region, &[[0.0, 0.0]]);
    for (point, time) in lattice.nodes().zip(times) {
        if scene.region.distance(point) > 1e-9 {
            assert_eq!(time, f64::INFINITY);
        } else {
            assert!(
                (time - exact.distance(point) * scene.frame.scale / 2.0).abs() < 1e-3,
                "{point} {time}"
            );
        }
    }
}
