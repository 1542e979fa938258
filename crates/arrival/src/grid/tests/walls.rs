//! Shores, islands, and walls that the speed makes.

use std::f64::consts::TAU;

use geometry::plane::{left_of, unit_at, vec2};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::visibility::Visibility;
use super::*;

/// A wall at a random angle and as thin as a millionth, and a formula that is 1 on it.
fn random_wall(random: &mut ChaCha8Rng) -> (Vec<[f64; 2]>, String) {
    let middle = vec2(random.random_range(-0.9..0.9), random.random_range(-0.9..0.9));
    let along = unit_at(random.random_range(0.0..TAU));
    let (length, width) =
        (random.random_range(0.02..0.6), 10f64.powf(random.random_range(-6.0..-0.7)));
    let corner =
        |(a, b): (f64, f64)| (middle + along * (a * length) + left_of(along) * (b * width)).into();
    let band = |normal: Vec2, reach: f64| {
        format!("(abs({}*x + {}*y - {}) < {reach})", normal.x, normal.y, normal.dot(&middle))
    };
    let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].map(corner);
    (corners.into(), format!("{}*{}", band(along, length), band(left_of(along), width)))
}

/// `outline` with random walls cut out, and a speed of 1 that is 0 on the walls.
fn with_random_walls(outline: Region, random: &mut ChaCha8Rng) -> (Region, String) {
    let (mut region, mut walls) = (outline, String::from("0"));
    for _ in 0..10 {
        let (corners, wall) = random_wall(random);
        if let Ok(cut) = region.with_holes(&[corners]) {
            (region, walls) = (cut, format!("{walls} + {wall}"));
        }
    }
    (region, format!("if({walls}, 0, 1)"))
}

fn random_star(random: &mut ChaCha8Rng) -> Region {
    let count = random.random_range(5..40);
    let vertex = |k: u32| {
        (unit_at(TAU * f64::from(k) / f64::from(count)) * random.random_range(0.4..1.5)).into()
    };
    Region::polygon(&(0..count).map(vertex).collect::<Vec<_>>()).unwrap()
}

fn check_against_visibility(environment: &Environment, region: &Region, random: &mut ChaCha8Rng) {
    let count = random.random_range(1..6);
    let place = |_| {
        region
            .0
            .nearest(vec2(random.random_range(-1.1..1.1), random.random_range(-1.1..1.1)))
            .into()
    };
    let centers: Vec<[f64; 2]> = (0..count).map(place).collect();
    let exact = Visibility::new(&region.0, &centers).radius(random);
    assert_radius(environment, &centers, exact);
}

#[test]
fn random_shores_agree_with_a_visibility_graph() {
    for seed in 0..24 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (region, _) = with_random_walls(random_star(random), random);
        check_against_visibility(
            &Environment { domain: Some(region.clone()), ..Environment::new(region.clone(), 1.0) },
            &region,
            random,
        );
    }
}

#[test]
fn random_walls_in_the_formula_agree_with_a_visibility_graph() {
    for seed in 0..3 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (region, speed) = with_random_walls(rectangle([-1.0, 1.0], [-1.0, 1.0]), random);
        check_against_visibility(
            &Environment::new(region.clone(), formula(&speed)),
            &region,
            random,
        );
    }
}

fn confined(region: Region, speed: impl Into<crate::medium::Speed>) -> Environment {
    Environment { domain: Some(region.clone()), ..Environment::new(region.clone(), speed) }
}

fn u_shape() -> Region {
    let [xs, ys] = [[0, 3, 3, 2, 2, 1, 1, 0], [0, 0, 3, 3, 1, 1, 3, 3]];
    Region::polygon(&xs.into_iter().zip(ys).map(|(x, y)| [x.into(), y.into()]).collect::<Vec<_>>())
        .unwrap()
}

#[test]
fn a_center_may_stand_on_the_shore_or_at_a_corner() {
    // The speed 1 + t/2 covers a distance d at t = 2√(1 + d) − 2.
    let time = |distance: f64| 2.0 * (1.0 + distance).sqrt() - 2.0;
    for speed in ["1 + t/2", "1 + t/2 + 1e-12*x"] {
        let environment = confined(u_shape(), formula(speed));
        assert_radius(&environment, &[[1.5, 1.0]], time(0.5 + 5f64.sqrt()));
        assert_radius(&environment, &[[1.0, 1.0]], time(1.0 + 5f64.sqrt()));
        assert_radius(&environment, &[[0.0, 3.0]], time(1.0 + 2.0 * 5f64.sqrt()));
    }
}

#[test]
fn a_channel_a_millionth_wide_connects_at_any_angle() {
    let half = [[-2.0, 1.0], [-2.0, -1.0], [-1.0, -1.0], [-1.0, -1e-6], [1.0, -1e-6], [1.0, -1.0]];
    for angle in [0.0, 0.3, TAU / 8.0, 2.0] {
        let turned = |[x, y]: [f64; 2]| (unit_at(angle) * x + left_of(unit_at(angle)) * y).into();
        let outline: Vec<_> =
            half.into_iter().chain(half.map(|[x, y]| [-x, -y])).map(turned).collect();
        let environment = confined(Region::polygon(&outline).unwrap(), 1.0);
        assert_radius(&environment, &[turned([-1.3, 0.4])], 0.5 + 2.0 + 2f64.sqrt());
    }
}

#[test]
fn a_path_may_leave_the_region_for_a_larger_domain() {
    let wall = vec![[0.5, -20.0], [0.500001, -20.0], [0.500001, 5.0], [0.5, 5.0]];
    let domain = rectangle([-30.0, 30.0], [-30.0, 30.0]).with_holes(&[wall]).unwrap();
    let environment = Environment {
        domain: Some(domain),
        ..Environment::new(rectangle([1.0, 2.0], [0.0, 1.0]), 1.0)
    };
    assert_radius(&environment, &[[0.0, 0.0]], 0.5f64.hypot(5.0) + 1.5f64.hypot(5.0));
}

#[test]
fn disks_are_true_disks() {
    let disk = Region::disk([0.0, 0.0], 1.0).unwrap();
    // The fish-eye makes the disk a hemisphere, whose rim is reached last opposite the center.
    let exact = TAU / 4.0 + 2.0 * 0.3f64.hypot(0.1).atan();
    assert_radius(&confined(disk.clone(), formula("(1 + x^2 + y^2)/2")), &[[0.3, 0.1]], exact);
    assert_radius(&confined(disk.clone(), 1.0), &[[0.6, 0.8]], 2.0);
    assert_radius(
        &Environment::new(disk, formula("if(x^2 + y^2 <= 1, 2, 0)")),
        &[[0.3, 0.4]],
        0.75,
    );
}

#[test]
fn paths_creep_round_a_curved_wall() {
    let environment =
        Environment::new(rectangle([1.0, 3.0], [-0.1, 0.1]), formula("if(x^2 + y^2 < 0.64, 0, 1)"));
    let to_top = (9.0f64 - 0.64).sqrt() + 0.8 * (0.8f64 / 3.0).asin();
    assert_radius(&environment, &[[-3.0, 0.0]], 2.0 * to_top);
}

#[test]
fn each_part_needs_a_center_and_one_without_is_named() {
    let lakes = [rectangle([0.0, 3.0], [0.0, 4.0]), rectangle([3.000001, 4.0], [0.0, 1.0])];
    let environment = confined(Region::from_parts(&lakes).unwrap(), 1.0);
    assert_radius(&environment, &[[0.0, 0.0], [3.5, 0.5]], 5.0);
    let message = format!("{:?}", assess(&environment, &[[1.0, 1.0]]).unwrap_err());
    assert!(message.contains("part 2 of 2"), "{message}");
}

#[test]
fn an_island_within_the_region_is_never_reached() {
    let square = rectangle([0.0, 1.0], [0.0, 1.0]);
    let domain = square.with_holes(&[vec![[0.5, 0.5], [0.501, 0.5], [0.5, 0.501]]]).unwrap();
    let message = format!(
        "{:?}",
        assess(
            &Environment { domain: Some(domain), ..Environment::new(square, 1.0) },
            &[[0.1, 0.1]]
        )
        .unwrap_err()
    );
    assert!(message.contains("outside the domain"), "{message}");
}
