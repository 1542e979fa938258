//! The solver through the library's public interface.

mod bounds;
mod brute_force;
mod closed_forms;
mod currents;
mod curved;
mod cusps;
mod custom_field;
mod delays;
mod demand;
mod demand_choices;
mod failures;
mod faint;
mod headings;
mod library;
mod moves;
mod optimising;
mod pixel_paths;
mod pixels;
mod placement;
mod placement_mixed;
mod random_case;
mod random_fields;
mod references;
mod regions;
mod release;
mod shooting;
mod worst;

use isocover::{Covering, EngineKind, Formula, Problem, Region, Settings, SolveError, Status};

/// The speed of the paper's Examples 3.4–3.6.
const SECOND_FIELD: &str = "2/((x-2)^2 + (y-1)^2 + 1) + 0.25*t + 0.25";

fn square() -> Region {
    Region::rectangle([-1.0, 1.0], [-1.0, 1.0]).unwrap()
}

fn rectangle() -> Region {
    Region::rectangle([-1.5, 1.5], [-1.0, 1.0]).unwrap()
}

fn disk() -> Region {
    Region::disk([0.0, 0.0], 1.0).unwrap()
}

fn problem(region: Region, speed: &str) -> Problem {
    Problem::new(region, Formula::parse(speed, &[]).unwrap())
}

fn evaluate(region: Region, speed: &str, centers: &[[f64; 2]]) -> Result<Covering, SolveError> {
    problem(region, speed).evaluate(centers, &Settings::default())
}

/// The result has nine digits, and its error covers the truth, which is known to `rounding`.
#[track_caller]
fn assert_exact(result: Result<Covering, SolveError>, truth: f64, rounding: f64) {
    let covering = result.unwrap();
    assert!(covering.status == Status::Ok && covering.engine != EngineKind::Grid, "{covering:?}");
    assert!(covering.radius_error <= 1e-9 * covering.radius, "{covering:?}");
    assert!(
        (covering.radius - truth).abs() <= covering.radius_error + rounding,
        "{covering:?} against {truth}"
    );
}
