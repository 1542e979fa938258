//! Timings of the solver through the library. `benches/peers` sets them beside other packages.

use criterion::{Criterion, criterion_group, criterion_main};
use isocover::{EngineChoice, Formula, Problem, Region, Settings};

const SECOND_FIELD: &str = "2/((x-2)^2 + (y-1)^2 + 1) + 0.25*t + 0.25";
const TIDE: &str = "1 + 0.4*sin(2*x + 3*t)*cos(2*y)";
const POCKET: &str = "1 - 0.92*exp(-((x-0.3)^2 + (y+0.2)^2)/0.2)";
const TWO_CENTERS: [[f64; 2]; 2] = [[-1.130, -0.017], [0.253, -0.122]];

fn problem(speed: &str) -> Problem {
    let region = Region::rectangle([-1.5, 1.5], [-1.0, 1.0]).expect("a valid rectangle");
    Problem::new(region, Formula::parse(speed, &[]).expect("a valid formula"))
}

/// Evenly but irregularly spread over the rectangle.
fn scattered(count: u32) -> Vec<[f64; 2]> {
    let golden = (5.0_f64.sqrt() - 1.0) / 2.0;
    let point = |k: u32| {
        [
            3.0 * (f64::from(k) + 0.5) / f64::from(count) - 1.5,
            2.0 * (f64::from(k) * golden).fract() - 1.0,
        ]
    };
    (0..count).map(point).collect()
}

fn evaluating(criterion: &mut Criterion) {
    let mut on_grid = Settings::default();
    on_grid.engine = EngineChoice::Grid;
    for (name, speed, centers, settings) in [
        ("Example 3.5", SECOND_FIELD, TWO_CENTERS.to_vec(), Settings::default()),
        ("Example 3.5 on the grid", SECOND_FIELD, TWO_CENTERS.to_vec(), on_grid),
        ("tide", TIDE, TWO_CENTERS.to_vec(), Settings::default()),
        ("pocket", POCKET, TWO_CENTERS.to_vec(), Settings::default()),
        ("100 centers", SECOND_FIELD, scattered(100), Settings::default()),
        ("1000 centers", SECOND_FIELD, scattered(1000), Settings::default()),
        ("1000 centers, constant speed", "1", scattered(1000), Settings::default()),
    ] {
        let problem = problem(speed);
        criterion.bench_function(&format!("evaluate/{name}"), |bencher| {
            bencher.iter(|| problem.evaluate(&centers, &settings).expect("a radius"));
        });
    }
}

fn searching(criterion: &mut Criterion) {
    for (name, speed, circles) in
        [("Example 3.6", SECOND_FIELD, 3), ("10 circles, constant speed", "1", 10)]
    {
        let problem = problem(speed);
        criterion.bench_function(&format!("search/{name}"), |bencher| {
            bencher.iter(|| problem.search(circles, &Settings::default()).expect("a covering"));
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(std::time::Duration::from_millis(300))
        .measurement_time(std::time::Duration::from_secs(2));
    targets = evaluating, searching
}
criterion_main!(benches);
