//! Three stations on a lake with an island, from measured depths, and the places they reach last.

use std::sync::Arc;

use isocover::{Problem, Region, SampledField, Settings, Speed};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let island = vec![[3.0, 1.0], [4.0, 1.0], [4.0, 3.0], [3.0, 3.0]];
    let lake = Region::rectangle([0.0, 8.0], [0.0, 4.0])?.with_holes(&[island])?;

    // Metres, at three places along each of two rows. Lengths are in kilometres, and times in minutes.
    let depths = vec![2.0, 9.0, 4.0, 3.0, 12.0, 6.0];
    let depth = SampledField::new("depth", vec![0.0, 5.0, 8.0], vec![0.0, 4.0], None, depths)?;
    let speed = Speed::with_fields("0.06*sqrt(g*depth)", &[("g", 9.81)], &[Arc::new(depth)])?;

    let problem = Problem::new(lake.clone(), speed).within(lake);
    let best = problem.search(3, &Settings::default())?;
    println!(
        "covered in {:.3} ± {:.3} minutes from {:.2?}",
        best.radius, best.radius_error, best.centers
    );
    for last in problem.signals(&best)?.last_points()? {
        println!("{:.2?} is reached last, along {} paths", last.point, last.paths.len());
    }
    Ok(())
}
