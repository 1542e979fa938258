//! Pixels with each other key, against closed forms and the other engines.

use std::sync::Arc;

use isocover::{
    Covering, Current, EngineKind, Problem, Region, SampledField, Sensor, Settings, Sites,
    SolveError, Span, Speed, Status,
};

use crate::pixel_paths::Land;

/// Pixels of 1 × 1 from (`x`, 0) on, with this value at each column and row.
fn raster(
    name: &str,
    x: f64,
    [columns, rows]: [usize; 2],
    value: impl Fn(usize, usize) -> f64,
) -> Arc<SampledField> {
    let (xs, ys) = (
        (0..=columns).map(|edge| x + edge as f64).collect(),
        (0..=rows).map(|edge| edge as f64).collect(),
    );
    let values = (0..rows * columns).map(|at| value(at % columns, at / columns)).collect();
    Arc::new(SampledField::of_pixels(name, xs, ys, None, values).unwrap())
}

/// A formula in `v`, which is 1 on 20 × 12 pixels.
fn plain(text: &str) -> Speed {
    Speed::with_fields(text, &[("a", 0.0)], &[raster("v", 0.0, [20, 12], |_, _| 1.0)]).unwrap()
}

fn whole() -> Region {
    Region::rectangle([0.0, 20.0], [0.0, 12.0]).unwrap()
}

fn point(place: [f64; 2]) -> Region {
    Region::from_points(&[place]).unwrap()
}

fn evaluate(problem: &Problem, centers: &[[f64; 2]]) -> Covering {
    problem.evaluate(centers, &Settings::default()).unwrap()
}

#[track_caller]
fn assert_right(found: &Covering, truth: f64) {
    let Covering { radius, radius_error, status, engine, message, .. } = found;
    assert_eq!((*engine, *status), (EngineKind::Pixels, Status::Ok), "{message}");
    assert!(
        (radius - truth).abs() <= *radius_error && *radius_error <= 0.01 * radius,
        "{radius} ± {radius_error}, not {truth}"
    );
}

#[test]
fn a_tolerance_of_a_thousandth_is_met_at_any_angle() {
    let mut settings = Settings::default();
    settings.tolerance = Some(1e-3);
    for target in [[19.3, 0.7], [19.0, 3.0], [17.2, 8.9], [11.0, 11.0], [0.51, 0.52]] {
        let found =
            Problem::new(point(target), plain("v")).evaluate(&[[0.5, 0.5]], &settings).unwrap();
        assert_right(&found, (target[0] - 0.5).hypot(target[1] - 0.5));
        assert!(found.radius_error <= 1e-3 * found.radius);
    }
}

#[test]
fn a_diagonal_road_conducts_and_a_diagonal_wall_blocks() {
    let diagonal = |on: f64| {
        Speed::with_fields(
            "v",
            &[],
            &[raster("v", 0.0, [9, 9], |x, y| if x == y { on } else { 1.0 })],
        )
        .unwrap()
    };
    assert_right(
        &evaluate(&Problem::new(point([8.5, 8.5]), diagonal(50.0)), &[[0.5, 0.5]]),
        128_f64.sqrt() / 50.0,
    );
    let blocked = Problem::new(point([1.5, 4.5]), diagonal(0.0))
        .evaluate(&[[4.5, 1.5]], &Settings::default());
    assert!(matches!(blocked, Err(SolveError::NeverReached { .. })), "{blocked:?}");
}

#[test]
fn a_center_and_a_point_just_inside_slow_ground_cost_only_their_depth() {
    let speed = Speed::with_fields(
        "v",
        &[],
        &[raster("v", 0.0, [12, 3], |x, _| if x % 11 == 0 { 1e-3 } else { 1.0 })],
    )
    .unwrap();
    assert_right(&evaluate(&Problem::new(point([11.002, 1.37]), speed), &[[0.999, 1.37]]), 13.0);
}

#[test]
fn a_speed_may_change_in_time() {
    let distance = 17_f64.hypot(9.0);
    for (text, truth) in [
        ("v + t", (1.0 + 2.0 * distance).sqrt() - 1.0),
        ("v*(1 + t)", (1.0 + 2.0 * distance).sqrt() - 1.0),
        ("if(t < 5, v, 3)", 5.0 + (distance - 5.0) / 3.0),
        ("if(t < 5, v, 0.5)", 5.0 + (distance - 5.0) / 0.5),
        ("v - 0.01*t", (1.0 - (1.0 - 0.02 * distance).sqrt()) / 0.01),
        ("if(abs(x - 6) < 1, if(t < 30, 0, v), v)", 30.0 + 15.0),
    ] {
        assert_right(&evaluate(&Problem::new(whole(), plain(text)), &[[3.0, 3.0]]), truth);
    }
}

#[test]
fn a_current_carries_the_signal() {
    for (x, y) in [(0.5, 0.0), (-0.3, 0.6), (-0.8, -0.1)] {
        let problem = Problem::new(whole(), plain("v")).with_current(Current::new(x, y));
        let truth =
            evaluate(&Problem::new(whole(), 1.0).with_current(Current::new(x, y)), &[[7.3, 4.1]])
                .radius;
        assert_right(&evaluate(&problem, &[[7.3, 4.1]]), truth);
    }
}

#[test]
fn a_current_that_turns_carries_the_signal_off_and_back() {
    for text in ["if(t < 5, 0.6, -0.6)", "0.6 - 0.12*t"] {
        let current = Current::new(0.0, Speed::with_fields(text, &[], &[]).unwrap());
        let problem = Problem::new(point([12.0, 6.0]), plain("v")).with_current(current);
        assert_right(&evaluate(&problem, &[[2.0, 6.0]]), 10.0);
    }
}

#[test]
fn a_region_may_be_far_smaller_than_a_pixel() {
    let speck = Problem::new(Region::rectangle([9.9994, 10.0], [6.0, 6.0008]).unwrap(), plain("v"));
    assert_right(&evaluate(&speck, &[[10.0, 6.0]]), 1e-3);
}

#[test]
fn a_hairline_in_the_domain_is_a_wall_or_is_refused() {
    let across = |width: f64| {
        let hole = vec![[10.0, 1.0], [10.0 + width, 1.0], [10.0 + width, 11.0], [10.0, 11.0]];
        Problem::new(point([12.0, 6.0]), plain("v"))
            .within(whole().with_holes(&[hole]).unwrap())
            .evaluate(&[[8.0, 6.0]], &Settings::default())
    };
    assert_right(&across(1e-4).unwrap(), 2.0 * 29_f64.sqrt());
    assert!(across(1e-6).unwrap_err().to_string().contains("too thin"));
}

#[test]
fn pixels_mix_with_formulas_linear_grids_and_other_pixels() {
    let ramp = Arc::new(
        SampledField::new("z", vec![0.0, 20.0], vec![0.0, 12.0], None, vec![1.0, 1.0, 2.2, 2.2])
            .unwrap(),
    );
    let fields = [
        raster("v", 0.0, [20, 12], |_, _| 1.0),
        ramp,
        raster("w", -0.37, [21, 12], |x, _| if x == 9 { 0.25 } else { 1.0 }),
    ];
    let problem =
        |text, target| Problem::new(point(target), Speed::with_fields(text, &[], &fields).unwrap());
    let arc = (1.0 + 0.01 * (16.0 * 16.0 + 4.0 * 4.0) / (2.0 * 1.1 * 1.5_f64)).acosh() / 0.1;
    for text in ["v*(1 + 0.1*y)", "v*z"] {
        assert_right(&evaluate(&problem(text, [18.0, 5.0]), &[[2.0, 1.0]]), arc);
    }
    assert_right(&evaluate(&problem("v*w", [18.0, 5.0]), &[[2.0, 5.0]]), 19.0);
    assert_right(&evaluate(&problem("if(x < 20, v, 2)", [30.0, 5.0]), &[[2.0, 5.0]]), 23.0);
}

#[test]
fn a_wall_far_thinner_than_a_pixel_is_never_crossed_unseen() {
    let problem = Problem::new(
        point([18.0, 2.0]),
        plain("if(abs(x - 9.4321) < 0.0001, if(y < 10, 0, v), v)"),
    );
    let found = evaluate(&problem, &[[2.0, 2.0]]);
    assert!(
        (found.radius - (7.4321_f64.hypot(8.0) + 8.5679_f64.hypot(8.0))).abs()
            <= found.radius_error
    );
}

#[test]
fn paths_keep_to_a_domain_whatever_its_edges() {
    let slit = vec![[9.4, 0.3], [9.41, 0.3], [9.41, 11.2], [9.4, 11.2]];
    let spike = Region::polygon(&[
        [0.0, 0.0],
        [8.0, 0.0],
        [8.0, 5.3],
        [19.7, 5.71],
        [8.0, 5.4],
        [8.0, 12.0],
        [0.0, 12.0],
    ]);
    let star = (0..14).map(|k| {
        [(f64::from(k) * 0.449).sin_cos()].map(|(sin, cos)| {
            [10.0 + cos * [9.0, 3.1][k as usize % 2], 6.0 + sin * [5.9, 2.0][k as usize % 2]]
        })[0]
    });
    let domains = [
        whole().with_holes(&[slit]),
        spike,
        Region::polygon(&star.collect::<Vec<_>>()),
        Region::disk([9.0, 6.0], 5.5),
    ];
    for domain in domains.map(Result::unwrap) {
        let within = |speed: Speed| {
            evaluate(&Problem::new(domain.clone(), speed).within(domain.clone()), &[[7.7, 6.6]])
        };
        assert_right(&within(plain("v")), within(1.0.into()).radius);
    }
}

#[test]
fn unequal_sensors_a_multiplicity_and_a_worst_case_agree_with_straight_lines() {
    let centers = [[3.0, 3.0], [15.0, 9.0], [11.0, 2.0]];
    let keys: [fn(Problem) -> Problem; 3] = [
        |problem| problem.with_sensors(&[Sensor::FREE.with_factor(1.7)]),
        |problem| problem.with_multiplicity(2),
        |problem| problem.for_every("a", Span::Interval([0.0, 4.0])),
    ];
    for with in keys {
        let found = |text| evaluate(&with(Problem::new(whole(), plain(text))), &centers);
        assert_right(&found("v*(2 - sin(a))"), found("2 - sin(a)").radius);
    }
}

#[test]
fn a_search_on_plain_pixels_finds_the_known_best() {
    let square = Region::rectangle([1.0, 11.0], [1.0, 11.0]).unwrap();
    for (circles, best) in [(2, 0.559_017), (5, 0.326_161)] {
        let found =
            Problem::new(square.clone(), plain("v")).search(circles, &Settings::default()).unwrap();
        assert!((found.radius / (10.0 * best) - 1.0).abs() < 0.01, "{circles}: {}", found.radius);
    }
}

#[test]
fn the_choice_among_sites_is_the_best_of_all() {
    for land in [3, 5, 8].map(Land::random) {
        let [x, y] = [land.columns as f64, land.rows as f64 * land.pixel[1]];
        let sites: Vec<[f64; 2]> =
            (1..7).map(|k| [(f64::from(k) * 0.618).fract() * x, f64::from(k) / 7.0 * y]).collect();
        let problem =
            land.problem().with_sites(Sites::Within(Region::from_points(&sites).unwrap()));
        let pairs = (0..6).flat_map(|one| (0..one).map(move |other| [one, other]));
        let best = pairs
            .map(|pair| evaluate(&problem, &pair.map(|site| sites[site])).radius)
            .fold(f64::INFINITY, f64::min);
        let found = problem.search(2, &Settings::default()).unwrap();
        assert!(
            found.radius <= 1.01 * best && found.lower_bound.unwrap() <= 1.001 * best,
            "{found:?}, not {best}"
        );
    }
}

#[test]
fn transposing_rescaling_threads_and_another_center_act_as_they_should() {
    for land in (100..112).map(Land::random) {
        let found = |land: &Land| evaluate(&land.problem(), &land.places());
        let first = found(&land);
        let transposed = Land {
            columns: land.rows,
            rows: land.columns,
            pixel: [land.pixel[1] * 1e6, land.pixel[0] * 1e6],
            speeds: (0..land.speeds.len())
                .map(|at| 1e-9 * land.speeds[at % land.rows * land.columns + at / land.rows])
                .collect(),
            centers: land.centers.iter().map(|&[x, y]| [y, x]).collect(),
        };
        let other = found(&transposed);
        assert!(
            (other.radius / 1e15 - first.radius).abs()
                <= first.radius_error.max(other.radius_error / 1e15)
        );
        let fewer = found(&Land { centers: land.centers[..1].into(), ..land.clone() });
        assert!(first.radius - first.radius_error <= fewer.radius + fewer.radius_error);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        assert_eq!(pool.install(|| found(&land)), first);
    }
}

#[test]
fn equality_needs_pixels() {
    let linear = Arc::new(
        SampledField::new("c", vec![0.0, 1.0], vec![0.0, 1.0], None, vec![1.0, 2.0, 1.0, 2.0])
            .unwrap(),
    );
    let parse = |text| {
        Speed::with_fields(text, &[], &[linear.clone(), raster("v", 0.0, [2, 2], |_, _| 1.0)])
    };
    assert!(parse("if(2*c == 4, 1, 2)").unwrap_err().to_string().contains("between: pixels"));
    assert!(parse("if(v == 1, c, 2) + ((c > 1) == 1)").is_ok());
}
