//! A search that reports its progress and gives up after a minute, and a map of its arrival times.

use std::time::Duration;

use isocover::{Cancellation, Formula, Lattice, Method, Problem, Progress, Region, Settings, Task};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let speed = Formula::parse("1 + 0.4*sin(2*x + 3*t)*cos(2*y)", &[])?;
    let problem = Problem::new(Region::rectangle([-1.5, 1.5], [-1.0, 1.0])?, speed);

    let cancellation = Cancellation::default();
    let timer = cancellation.clone();
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_secs(60));
        timer.cancel();
    });
    let show = |at: Progress| eprint!("\r{:3.0}%, radius {:.5}", 100.0 * at.fraction, at.radius);
    let task = Task::new(Method::Search, 5).on_progress(&show).cancelled_by(&cancellation);
    let best = problem.solve(&task, &Settings::default())?;
    println!("\nradius {:.9}", best.radius);

    // Each digit is the time of arrival, in tenths of the radius.
    let ([x, y], columns) = (problem.region().bounds(), 60);
    let lattice = Lattice::new(x, y, columns, 20)?;
    let times = problem.signals(&best)?.arrival_times(&lattice, 1.1 * best.radius)?;
    for row in times.chunks(columns).rev() {
        let digit = |time: &f64| (10.0 * time / best.radius).min(9.0).floor().to_string();
        println!("{}", row.iter().map(digit).collect::<String>());
    }
    Ok(())
}
