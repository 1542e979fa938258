//! Pockets and lanes so faint that all they do to the front lies within the mesh's margin. They
//! still decide digits that the radius claims.

use isocover::{Current, EngineChoice, Formula, Region, Settings, SolveError};

use crate::{disk, problem};

/// Rays may give up on these, but whatever they say must cover the truth, known to ten decimals.
/// Returns the error that they claim.
#[track_caller]
fn claimed_error(region: Region, speed: &str, center: [f64; 2], truth: f64) -> f64 {
    let mut settings = Settings::default();
    settings.engine = EngineChoice::Rays;
    match problem(region, speed).evaluate(&[center], &settings) {
        Ok(found) => {
            assert!((found.radius - truth).abs() <= found.radius_error + 1e-10, "{found:?}");
            found.radius_error
        }
        Err(error) => {
            assert!(matches!(error, SolveError::Unsuited(_)), "{error}");
            f64::INFINITY
        }
    }
}

fn point(place: [f64; 2]) -> Region {
    Region::from_points(&[place]).unwrap()
}

/// The times are the integrals of a radial medium.
#[test]
fn the_tie_behind_a_faint_pocket_is_found() {
    let strip = Region::rectangle([0.0, 0.5], [-0.04, 0.04]).unwrap();
    let wedge = [
        [0.224_906_257_326_457_3, 0.0],
        [0.449_808_000_379_940_2, -0.015_322],
        [0.449_813_863_395_821_7, 0.004_577_8],
    ];
    for (region, depth, width, center, truth) in [
        (strip, 0.06, 0.04, -0.5, 1.004_166_181_1),
        (
            Region::polygon(&wedge).unwrap(),
            0.0176,
            0.0094,
            -0.550_187_485_347_085_4,
            1.000_268_457_5,
        ),
        (
            point([0.647_659_133_238_627, 1.5826e-4]),
            0.001_759,
            8.2e-4,
            -0.352_340_866_761_373,
            1.000_002_151_1,
        ),
    ] {
        let speed = format!("1/(1 + {depth}*exp(-(x^2 + y^2)/{width}^2))");
        assert!(claimed_error(region, &speed, [center, 0.0], truth) < 1.01e-9, "{speed}");
    }
}

/// The branches behind these part by less than a hundredth of a radian.
#[test]
fn branches_that_run_alike_are_told_apart() {
    let (center, target) = ([-0.430_910_950_525_224_5, 0.0], [0.569_089_049_474_775_6, 5.2272e-6]);
    let speed = "1/(1 + 0.01299*exp(-(x^2 + y^2)/0.0108^2))";
    assert!(claimed_error(point(target), speed, center, 1.000_248_556_6) < 5e-3);

    let center = [-0.361_892_388_696_613_9, 0.0];
    let ends = [[0.638_107_592_423_981_5, -0.001_488_97], [0.638_107_614_794_891_1, 2.753_66e-4]];
    let wedge = Region::polygon(&[center, ends[0], ends[1]]).unwrap();
    let speed = "1/(1 + 0.01834*exp(-(x^2 + y^2)/0.000623^2))";
    assert!(claimed_error(wedge, speed, center, 1.000_003_517_45) < 5e-3);
}

/// A lane that pulses, in a slow whirl: turning it by a right angle changes the rays, not the time.
#[test]
fn a_faint_lane_that_comes_and_goes_agrees_with_its_turned_copy() {
    let [a, b] = [-2.633_701_710_716_105_4e-5, -4.359_518_229_991_209e-5];
    let [first, second] = [("y", [a, b]), ("x", [-b, a])].map(|(across, center)| {
        let speed = format!("1 - 0.0351*cos(9.9588*t)*exp(-({across}/0.01)^2)");
        let [u, v] = ["-0.013*y", "0.013*x"]
            .map(|whirl| Formula::parse(&format!("{whirl}*exp(-x^2 - y^2)"), &[]).unwrap());
        let problem = problem(disk(), &speed).with_current(Current::new(u, v));
        problem.evaluate(&[center], &Settings::default()).unwrap()
    });
    let allowed = first.radius_error + second.radius_error;
    assert!(
        (first.radius - second.radius).abs() <= allowed && allowed < 1e-2,
        "{first:?} {second:?}"
    );
}

/// The times are the integrals of a layered medium. The direct ray takes at most 0.13% longer.
#[test]
fn a_faint_lane_is_not_lost_to_the_direct_ray() {
    for (speed, from, to, truth) in [
        ("1 + 0.005*exp(-(y/0.002)^2)", 0.02, 0.02, 0.998_758_855_6),
        (
            "1 + 0.000943*exp(-(y/0.0014)^2)",
            0.012_191_698_102_333,
            0.010_909_753_680_521,
            0.999_984_020_5,
        ),
        (
            "1 + 0.0546/(1 + (y/0.0116)^2)^2",
            0.056_049_845_057_909,
            0.127_600_704_865_353,
            1.002_508_193_3,
        ),
    ] {
        assert!(claimed_error(point([1.0, to]), speed, [0.0, from], truth) < 5e-3, "{speed}");
    }
}
