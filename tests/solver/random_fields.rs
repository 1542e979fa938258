//! Random smooth fields, against brute force and against their own moved copies.

use std::ops::Range;

use isocover::{Covering, EngineKind, Formula, Problem, Settings, Status};
use rayon::prelude::*;

use crate::brute_force::{self, EXCESS, SHORTFALL};
use crate::random_case::{Case, Point};

fn evaluate(case: &Case) -> Covering {
    case.problem().evaluate(&case.centers, &Settings::default()).unwrap()
}

fn is_exact(covering: &Covering) -> bool {
    covering.status == Status::Ok && covering.engine == EngineKind::Rays
}

fn agree_with_brute_force(seeds: Range<u64>) {
    let compare = |seed: u64| {
        let case = Case::new(seed);
        let (ours, theirs) = (evaluate(&case), brute_force::radius(&case));
        let excess = theirs / ours.radius - 1.0;
        let error = ours.radius_error / ours.radius;
        assert!(
            (-SHORTFALL - error..=EXCESS + error).contains(&excess),
            "seed {seed}: {ours:?} against {theirs}"
        );
        (excess, is_exact(&ours))
    };
    let results: Vec<(f64, bool)> = seeds.into_par_iter().map(compare).collect();
    let inexact = results.iter().filter(|result| !result.1).count();
    let (least, most) = results.iter().fold((1.0_f64, -1.0_f64), |(least, most), result| {
        (least.min(result.0), most.max(result.0))
    });
    println!(
        "{inexact} of {} inexact; brute force is {least:.1e} to {most:.1e} above",
        results.len()
    );
    assert!(inexact * 50 <= results.len());
}

#[test]
fn a_few_random_fields_agree_with_brute_force() {
    agree_with_brute_force(0..4);
}

#[test]
#[ignore = "takes minutes"]
fn two_hundred_random_fields_agree_with_brute_force() {
    agree_with_brute_force(0..200);
}

/// A turned copy gets other rays and other boxes, so it tests all nine digits.
fn keep_their_radius_when_moved(seeds: impl IntoParallelIterator<Item = u64>, refined: bool) {
    let compare = |seed: u64| {
        let mut case =
            if seed % 10 == 9 { Case::new(seed).with_pocket(seed) } else { Case::new(seed) };
        if refined {
            case.centers =
                case.problem().refine(&case.centers, &Settings::default()).unwrap().centers;
        }
        let (sin, cos) = (seed as f64 + 0.5).sin_cos();
        let (scale, [east, north]) =
            [(1.0, [0.3, -2.0]), (1e-3, [0.0, 0.0]), (1e4, [5e5, 6e6])][seed as usize % 3];
        let (clock, t0) = [(1.0, 0.0), (3600.0, 1e4), (1e-4, -1.0), (7.0, 0.0)][seed as usize % 4];
        let map = |[x, y]: Point| {
            [east + scale * (cos * x - sin * y), north + scale * (sin * x + cos * y)]
        };
        let (dx, dy) = (format!("(x - {east})/{scale}"), format!("(y - {north})/{scale}"));
        let text = case.formula(
            &format!("((t - {t0})/{clock})"),
            &format!("({cos}*{dx} + {sin}*{dy})"),
            &format!("({cos}*{dy} - {sin}*{dx})"),
        );
        let speed = Formula::parse(&format!("{scale}/{clock}*{text}"), &[]).unwrap();
        let centers: Vec<Point> = case.centers.iter().map(|&center| map(center)).collect();
        let moved = Problem::new(case.region(map, scale), speed)
            .starting_at(t0)
            .evaluate(&centers, &Settings::default())
            .unwrap();
        let original = evaluate(&case);
        // Rounding the copy's coordinates changes the problem a little.
        let allowed = original.radius_error + moved.radius_error / clock + 2e-12 * original.radius;
        let agree = (moved.radius / clock - original.radius).abs() <= allowed;
        if !agree || !is_exact(&moved) || !is_exact(&original) {
            println!("seed {seed}: {original:?} became {moved:?} on a clock of {clock}");
        }
        (agree, is_exact(&moved))
    };
    let results: Vec<(bool, bool)> = seeds.into_par_iter().map(compare).collect();
    assert!(results.iter().all(|result| result.0));
    assert!(results.iter().filter(|result| !result.1).count() * 50 <= results.len());
}

#[test]
fn moving_turning_and_rescaling_change_the_radius_accordingly() {
    keep_their_radius_when_moved(0..40, false);
}

#[test]
#[ignore = "takes minutes"]
fn five_thousand_moved_copies_agree() {
    keep_their_radius_when_moved(0..5000, false);
}

/// The optimiser ties many witnesses, and seeks out any that the engine overlooks. Seed 554 ends
/// with a low peak on a nearly flat edge.
#[test]
fn refined_layouts_keep_their_radius_when_moved() {
    keep_their_radius_when_moved(548..558, true);
}

#[test]
#[ignore = "takes minutes"]
fn a_thousand_refined_layouts_agree_with_moved_copies() {
    keep_their_radius_when_moved(0..1000, true);
}

#[test]
fn another_circle_never_raises_the_radius() {
    for seed in 300..340 {
        let mut case = Case::new(seed);
        let before = evaluate(&case);
        case.centers.push(Case::new(seed + 1000).centers[0]);
        let after = evaluate(&case);
        assert!(
            after.radius <= before.radius + before.radius_error + after.radius_error,
            "seed {seed}"
        );
    }
}
