//! Sites, sensors, multiple cover, worst cases and deadlines, against closed forms.

use std::f64::consts::TAU;

use isocover::{
    Covering, EngineChoice, EngineKind, Formula, Problem, Region, Sensor, Settings, Sites,
    SolveError, Span, Status,
};

use crate::{assert_exact, disk, problem, square};

fn strip() -> Region {
    Region::rectangle([0.0, 3.0], [0.0, 1.0]).unwrap()
}

fn search(problem: &Problem, circles: usize) -> Result<Covering, SolveError> {
    problem.search(circles, &Settings::default())
}

fn with_gap(gap: f64) -> Settings {
    let mut settings = Settings::default();
    settings.gap = Some(gap);
    settings
}

fn in_parameter(region: Region, speed: &str, span: Span) -> Problem {
    Problem::new(region, Formula::parse(speed, &[("a", 0.0)]).unwrap()).for_every("a", span)
}

#[test]
fn centers_keep_to_their_sites() {
    let plot = Sites::Within(Region::rectangle([0.0, 1.0], [-3.0, -2.0]).unwrap());
    assert_exact(search(&problem(strip(), "1").with_sites(plot), 1), 13_f64.sqrt(), 1e-9);
    assert_exact(search(&problem(disk(), "1").with_sites(Sites::Shore), 2), 2_f64.sqrt(), 1e-9);
    // At the end of a line, and at its corner.
    for line in [vec![[-4.0, 0.5], [-1.0, 0.5]], vec![[-3.0, 3.0], [-1.0, 0.5], [-2.5, -1.0]]] {
        assert_exact(
            search(&problem(strip(), "1").with_sites(Sites::Along(vec![line])), 1),
            4_f64.hypot(0.5),
            1e-9,
        );
    }
    // In the hyperbolic plane, from the middle of the upper side to a lower corner.
    let curved =
        problem(Region::rectangle([-1.0, 1.0], [1.0, 2.0]).unwrap(), "y").with_sites(Sites::Shore);
    let found = search(&curved, 1);
    assert_eq!(found.as_ref().unwrap().engine, EngineKind::Rays);
    assert_exact(found, 1.5_f64.acosh(), 1e-9);
}

#[test]
fn fixed_and_faster_sensors_take_their_share() {
    let fixed = problem(strip(), "1").with_sensors(&[Sensor::fixed([0.0, 0.5])]);
    let found = fixed.search(2, &with_gap(0.01)).unwrap();
    assert_eq!(found.centers[0], [0.0, 0.5]);
    assert!((0.99..1.0).contains(&(found.lower_bound.unwrap() / 1.25_f64.sqrt())));
    assert_exact(Ok(found), 1.25_f64.sqrt(), 1e-9);
    assert_exact(
        search(&problem(strip(), "1").with_sensors(&[Sensor::FREE.with_factor(2.0)]), 2),
        0.619_656_837_5,
        1e-9,
    );
}

/// The slow sensor's zone spans the channel, and the fast front passes through it.
#[test]
fn a_fast_front_overtakes_a_slow_one_in_every_engine() {
    let channel = Region::rectangle([0.0, 3.0], [-0.2, 0.2]).unwrap();
    let sensors = [Sensor::fixed([0.0, 0.0]).with_factor(3.0), Sensor::fixed([1.0, 0.0])];
    // The second speed has no clock to factor out, and differs from 1 + t by far less than the errors.
    let distance = 3_f64.hypot(0.2) / 3.0;
    for (speed, truth) in
        [("1", distance), ("1 + t + 1e-14*x*t^2", (1.0 + 2.0 * distance).sqrt() - 1.0)]
    {
        for engine in [EngineChoice::Auto, EngineChoice::Rays, EngineChoice::Grid] {
            let mut settings = Settings::default();
            settings.engine = engine;
            let found = problem(channel.clone(), speed)
                .with_sensors(&sensors)
                .evaluate(&[], &settings)
                .unwrap();
            assert!(
                found.status == Status::Ok
                    && (found.radius - truth).abs() <= found.radius_error + 1e-13,
                "{speed}: {found:?}"
            );
        }
    }
}

#[test]
fn several_centers_must_reach_each_point() {
    let centers =
        [[-1.19, 1.52], [1.0, 1.56], [-0.06, 2.96], [1.85, 2.45], [0.16, 1.55], [-1.36, 2.94]];
    let curved = problem(Region::rectangle([-2.0, 2.0], [1.0, 3.0]).unwrap(), "y");
    for (multiplicity, truth) in [(2, 1.130_276_234_9), (3, 1.467_608_972_6)] {
        assert_exact(
            curved.clone().with_multiplicity(multiplicity).evaluate(&centers, &Settings::default()),
            truth,
            1e-10,
        );
    }
    // Two at the middle of each half.
    let twice =
        problem(Region::rectangle([0.0, 2.0], [0.0, 1.0]).unwrap(), "1").with_multiplicity(2);
    let found = twice.search(4, &with_gap(0.01)).unwrap();
    assert!((0.99..1.0).contains(&(found.lower_bound.unwrap() / 0.5_f64.sqrt())));
    assert_exact(Ok(found), 0.5_f64.sqrt(), 1e-9);
}

#[test]
fn one_layout_serves_the_worst_start_and_the_worst_parameter() {
    let drift =
        problem(square(), "2.5 + 0.25*t*x + 0.125*t*y").for_every_start(Span::Interval([0.0, 4.0]));
    assert_exact(search(&drift, 1), 0.727_682_879_8, 1e-9);
    let tide = problem(Region::disk([0.0; 2], 2.0).unwrap(), "1 + 0.5*sin(t)")
        .for_every_start(Span::Interval([0.0, TAU]));
    assert_exact(search(&tide, 1), 2.997_402_267, 1e-9);
    assert_exact(
        search(&in_parameter(square(), "2 + a*x", Span::Values(vec![-0.5, 0.5])), 1),
        0.810_930_216_2,
        1e-9,
    );
}

#[test]
fn a_narrow_worst_value_is_found_not_sampled() {
    let at_middle = |problem: Problem| problem.evaluate(&[[0.0; 2]], &Settings::default());
    for dip in ["1 - 0.5*exp(-((a - 0.3137)/0.001)^2)", "if(abs(a - 0.3137) < 0.0001, 0.5, 1)"] {
        assert_exact(at_middle(in_parameter(disk(), dip, Span::Interval([0.0, 1.0]))), 2.0, 1e-12);
    }
    // A rest of 0.02 delays only those that are under way.
    let rest = problem(disk(), "if(abs(t - 61.37) < 0.01, 0, 1)")
        .for_every_start(Span::Interval([0.0, 100.0]));
    assert_exact(at_middle(rest), 1.02, 1e-11);
}

#[test]
fn a_deadline_gets_the_fewest_circles_or_a_place_that_is_too_far() {
    let unit = problem(Region::rectangle([0.0, 1.0], [0.0, 1.0]).unwrap(), "1");
    assert_eq!(unit.fewest(0.26, &Settings::default()).unwrap().centers.len(), 9);
    let four = unit.fewest(0.4, &with_gap(0.02)).unwrap();
    assert!(
        four.centers.len() == 4 && four.message.contains("one circle fewer is ruled out"),
        "{four:?}"
    );
    let Err(SolveError::TooLate { point: Some([x, y]), .. }) =
        unit.with_sites(Sites::Shore).fewest(0.4, &Settings::default())
    else {
        panic!("the middle is 0.5 from the shore");
    };
    assert!((x - 0.5).abs().max((y - 0.5).abs()) < 0.1);
}

#[test]
fn towns_are_covered_like_an_area() {
    let towns = Region::from_points(&[[0.0, 1.0], [0.0, 4.0], [10.0, 1.0], [10.0, 2.0]]).unwrap();
    let found = problem(towns.clone(), "1").search(2, &with_gap(0.001)).unwrap();
    assert!(found.lower_bound.unwrap() > 1.499);
    assert_exact(Ok(found), 1.5, 1e-12);
    assert_exact(search(&problem(towns.clone(), "y"), 2), 2_f64.ln(), 1e-9);
    for speed in ["1", "y", "if(y < 3, 1, 2)"] {
        let found = search(&problem(towns.clone(), speed), 4).unwrap();
        assert!(found.radius == 0.0 && found.status == Status::Ok, "{found:?}");
    }
}

#[test]
fn contradictions_are_refused() {
    let lake = problem(disk(), "1").within(disk());
    let message = |result: Result<Covering, SolveError>| result.unwrap_err().to_string();
    assert!(
        message(search(&lake.clone().with_sensors(&[Sensor::fixed([2.0, 0.0])]), 2))
            .contains("is a fixed sensor, and is outside the domain")
    );
    assert!(
        message(search(&lake.clone().with_sensors(&[Sensor::FREE; 3]), 2)).contains("3 sensors")
    );
    assert!(message(search(&lake.clone().with_multiplicity(3), 2)).contains("multiplicity"));
    assert!(
        message(search(
            &lake.clone().with_sites(Sites::Within(Region::disk([5.0, 0.0], 1.0).unwrap())),
            1
        ))
        .contains("outside the domain")
    );
    assert!(
        message(lake.with_sites(Sites::Shore).evaluate(&[[0.0; 2]], &Settings::default()))
            .contains("away from the nearest of the sites")
    );
}
