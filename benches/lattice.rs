//! The grid engine on one lattice: Example 3.5's published centers, without the term in t.
//!
//! `cargo bench --features measure --bench lattice -- COLUMNS ROWS` prints the radius, the seconds
//! from the formula to it, and the peak bytes. `benches/peers` sets that beside scikit-fmm.

use std::error::Error;
use std::time::Instant;

use isocover::{Formula, Problem, Region, radius_on_lattice};

fn main() -> Result<(), Box<dyn Error>> {
    let counts: Vec<u32> = std::env::args().filter_map(|word| word.parse().ok()).collect();
    let counts = match counts[..] {
        [] => [801, 601],
        [columns, rows] if columns.min(rows) >= 2 => [columns, rows],
        _ => return Err("give the columns and the rows, each at least 2".into()),
    };
    let speed = Formula::parse("2/((x-2)^2 + (y-1)^2 + 1) + 0.25", &[])?;
    let problem = Problem::new(Region::rectangle([-1.5, 1.5], [-1.0, 1.0])?, speed);
    let start = Instant::now();
    let radius = radius_on_lattice(&problem, &[[-1.130, -0.017], [0.253, -0.122]], counts)?;
    println!("{radius} {} {}", start.elapsed().as_secs_f64(), peak_bytes().unwrap_or(0));
    Ok(())
}

/// The most memory that this process has held. Only Linux tells.
fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(1024 * kilobytes.parse::<u64>().ok()?)
}
