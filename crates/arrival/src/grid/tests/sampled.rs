//! Gridded speeds, with the inputs that break other fast-marching codes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::{FRAC_PI_2, SQRT_2};
use std::sync::Arc;

use geometry::plane::Lattice;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::Sources;
use crate::medium::SampledField;
use crate::medium::Speed;

/// `text`, in which `c` has the samples `value(column, row)` at whole x and y from 0.
fn gridded(text: &str, [columns, rows]: [u32; 2], mut value: impl FnMut(u32, u32) -> f64) -> Speed {
    let axis = |count: u32| (0..count).map(f64::from).collect();
    let values = (0..columns * rows).map(|index| value(index % columns, index / columns)).collect();
    let field = SampledField::new("c", axis(columns), axis(rows), None, values).unwrap();
    Speed::with_fields(text, &[], &[Arc::new(field)]).unwrap()
}

#[test]
fn a_linear_gradient_is_the_hyperbolic_plane_from_any_center() {
    let speed = gridded("c", [41, 31], |_, row| 10.0 + f64::from(row));
    let environment = Environment::new(rectangle([0.0, 40.0], [0.0, 20.0]), speed);
    // Between samples, on a sample, on the first row and on the grid's last.
    for [x, y] in [[17.37, 9.81], [20.0, 10.0], [13.5, 0.0], [11.3, 30.0]] {
        let time = |[u, v]: [f64; 2]| {
            (1.0 + ((u - x).powi(2) + (v - y).powi(2)) / (2.0 * (10.0 + v) * (10.0 + y))).acosh()
        };
        assert_radius(&environment, &[[x, y]], time([0.0, 0.0]).max(time([40.0, 0.0])));
    }
}

#[test]
fn a_contrast_of_ten_thousand_is_crossed_in_the_right_time() {
    // Beyond the ramp between two columns, the fast side has made the front plane.
    let speed = gridded("c", [41, 11], |column, _| if column < 20 { 1e4 } else { 1.0 });
    let environment = Environment::new(rectangle([0.0, 40.0], [0.0, 10.0]), speed);
    let exact = 15f64.hypot(7.0) / 1e4 + 1e4f64.ln() / (1e4 - 1.0) + 20.0;
    assert_radius(&environment, &[[4.0, 3.0]], exact);
}

#[test]
fn a_diagonal_channel_one_cell_wide_connects() {
    let in_room = |column: u32, row: u32| column.max(row) <= 8 || column.min(row) >= 24;
    let speed =
        gridded("c", [33, 33], |column, row| f64::from(column == row || in_room(column, row)));
    // Along the diagonal of a cell of the channel, the speed is u² + (1 − u)².
    let exact = SQRT_2 * (4.0 + 16.0 * FRAC_PI_2 + 8.0);
    assert_radius(
        &Environment::new(rectangle([26.0, 32.0], [26.0, 32.0]), speed),
        &[[4.0, 4.0]],
        exact,
    );
}

#[test]
fn paths_go_round_a_patch_of_missing_values() {
    let patch = |column: u32, row: u32| column == 100 && row < 150;
    let speed =
        gridded("c", [201, 201], |column, row| if patch(column, row) { f64::NAN } else { 2.0 });
    let exact = (79f64.hypot(130.0) + 2.0 + 99f64.hypot(150.0)) / 2.0;
    assert_radius(
        &Environment::new(rectangle([101.0, 200.0], [0.0, 200.0]), speed.clone()),
        &[[20.0, 20.0]],
        exact,
    );

    let across = Environment::new(rectangle([0.0, 200.0], [0.0, 200.0]), speed);
    let scene = Scene::new(&across);
    let error = scene.medium.check_reachable(&scene.region).unwrap_err();
    assert!(matches!(error, EngineError::BadSpeed { value, .. } if value.is_nan()), "{error:?}");
}

#[test]
fn a_line_of_zeros_blocks_and_a_patch_of_them_is_skirted() {
    let region = rectangle([30.0, 40.0], [0.0, 40.0]);
    let wall = gridded("c", [41, 41], |column, _| f64::from(column != 20));
    let error = assess(&Environment::new(region.clone(), wall), &[[5.0, 5.0]]).unwrap_err();
    assert!(matches!(error, EngineError::NeverReached { .. }), "{error:?}");

    // The speed fades over one cell, so the path passes between the patch and a cell beyond it.
    let patch = gridded("c", [41, 41], |column, row| f64::from(column != 20 || row > 25));
    let radius = assess(&Environment::new(region, patch), &[[5.0, 5.0]]).unwrap().radius;
    let longest = 14f64.hypot(21.0) + 2.0 + 19f64.hypot(26.0);
    assert!((15f64.hypot(20.0) + 20f64.hypot(25.0)..longest).contains(&radius), "{radius}");
}

#[test]
fn a_thin_wall_in_a_formula_with_a_grid_blocks() {
    let speed = gridded("c * (1 - (abs(x - 20.3) < 1e-6)*(y < 30))", [41, 41], |_, _| 1.0);
    let exact = 15.3f64.hypot(25.0) + 19.7f64.hypot(30.0);
    assert_radius(
        &Environment::new(rectangle([30.0, 40.0], [0.0, 40.0]), speed),
        &[[5.0, 5.0]],
        exact,
    );
}

fn random_samples(size: u32) -> Vec<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    (0..size * size).map(|_| 1.0 - random.random::<f64>()).collect()
}

/// The arrival times at the nodes of a fine graph over the square of side `cells`, by Dijkstra's
/// method. Its arcs run in 80 directions, which lengthens a path by at most 0.5%.
fn times_on_a_graph(environment: &Environment, cells: i32, start: [i32; 2]) -> Vec<f64> {
    const PER_CELL: i32 = 16;
    let scene = Scene::new(environment);
    let count = cells * PER_CELL + 1;
    let mut times = vec![f64::INFINITY; (count * count) as usize];
    let mut pending = BinaryHeap::from([(Reverse(0u64), start.map(|cell| cell * PER_CELL))]);
    let place = |node: [i32; 2]| {
        scene.frame.to_local(node.map(|k| f64::from(k) / f64::from(PER_CELL)).into())
    };
    while let Some((Reverse(time), [x, y])) = pending.pop() {
        if times[(y * count + x) as usize].is_finite() {
            continue;
        }
        times[(y * count + x) as usize] = f64::from_bits(time);
        for next in (-5..=5).flat_map(|right| (-5..=5).map(move |up| [x + right, y + up])) {
            if next.iter().all(|k| (0..count).contains(k))
                && times[(next[1] * count + next[0]) as usize].is_infinite()
            {
                let (from, to) = (place([x, y]), place(next));
                let samples = (0..6).map(|k| (0.0, from.lerp(&to, (f64::from(k) + 0.5) / 6.0)));
                let slowness =
                    scene.medium.speeds(samples).iter().map(|speed| 1.0 / speed).sum::<f64>() / 6.0;
                pending.push((
                    Reverse((f64::from_bits(time) + slowness * (to - from).norm()).to_bits()),
                    next,
                ));
            }
        }
    }
    times
}

#[test]
fn random_speeds_agree_with_shortest_paths_on_a_graph() {
    let samples = random_samples(9);
    let speed = gridded("c", [9, 9], |column, row| 0.1 + samples[(row * 9 + column) as usize]);
    let environment = Environment::new(rectangle([0.0, 8.0], [0.0, 8.0]), speed);
    let graph = times_on_a_graph(&environment, 8, [3, 4]);
    let latest = graph.iter().copied().fold(0.0, f64::max);

    let scene = Scene::new(&environment);
    let (engine, centers) =
        (engine(&scene, &Isotropic, TOLERANCE).unwrap(), local(&scene, &[[3.0, 4.0]]));
    let lattice = Lattice { window: scene.region.bounds(), columns: 129, rows: 129 };
    let times = crate::timer::pictured(&scene, EngineKind::Grid, &centers, 2.0 * latest, &lattice);
    for (time, expected) in times.iter().zip(graph) {
        assert!((time - expected).abs() < 0.005 * latest, "{time} against {expected}");
    }
    // The graph has no node on the peak itself.
    let found = engine.assess(Sources::alike(&centers), TOLERANCE).unwrap();
    assert!(found.radius > 0.995 * latest && found.remark.is_none(), "{found:?}");
}

/// No exact radius is known. Mirroring the field must not change it, though it changes the mesh.
#[test]
fn random_speeds_on_512_by_512_cells_stop_at_the_size_limit_and_say_so() {
    const SIZE: u32 = 513;
    let (samples, last) = (random_samples(SIZE), f64::from(SIZE - 1));
    let assess = |mirrored: bool, max_nodes: usize| {
        let speed = gridded("c", [SIZE; 2], |column, row| {
            samples[(row * SIZE + if mirrored { SIZE - 1 - column } else { column }) as usize]
        });
        let scene = Scene::new(&Environment::new(rectangle([0.0, last], [0.0, last]), speed));
        let centers = local(&scene, &[[if mirrored { last - 200.3 } else { 200.3 }, 250.7]]);
        let mesher = Mesher::new(&scene, &Isotropic);
        Assessor {
            mesher: &mesher,
            centers: Sources::alike(&centers),
            tolerance: TOLERANCE,
            max_nodes,
        }
        .assess(|_| ())
        .unwrap()
        .0
    };
    let [coarse, fine, mirrored] = [(false, 100_000), (false, 1_100_000), (true, 1_100_000)]
        .map(|(mirrored, max_nodes)| assess(mirrored, max_nodes));
    assert!((fine.radius / mirrored.radius - 1.0).abs() < 0.002, "{fine:?} {mirrored:?}");
    assert!((coarse.radius - fine.radius).abs() < coarse.error(), "{coarse:?} {fine:?}");
    assert!(coarse.remark.is_some_and(|remark| remark.contains("skips some")));
    assert!(fine.remark.is_some_and(|remark| remark.contains("1025 × 1025")));
}

#[test]
fn the_path_drawn_to_a_small_distant_region_is_the_fastest() {
    let speed = gridded("c", [21, 3], |_, row| 1.0 + f64::from(row) / 2.0);
    let scene = Scene::new(&Environment::new(rectangle([19.9, 20.0], [0.0, 0.1]), speed));
    let last = engine(&scene, &Isotropic, TOLERANCE)
        .unwrap()
        .last_points(Sources::alike(&local(&scene, &[[0.0, 0.0]])))
        .unwrap();
    let path: Vec<Vec2> =
        last[0].paths[0].iter().map(|&point| scene.frame.to_user(point)).collect();
    let leg = |ends: &[Vec2]| (ends[1] - ends[0]).norm() / (1.0 + (ends[0].y + ends[1].y) / 4.0);
    // Two arcs of the hyperbolic plane, up to the edge of the samples and down, and the edge between.
    let exact = 4.0 * 2f64.acosh() + (20.0 - 2.0 * 12f64.sqrt()) / 2.0;
    let time: f64 = path.windows(2).map(leg).sum();
    assert!((time / exact - 1.0).abs() < 2e-3, "{time} against {exact}");
}
