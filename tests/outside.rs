//! The pipeline, compiled outside the library. Here it can reach only what the library exports.

use isocover::*;

#[path = "../src/pipeline/mod.rs"]
mod pipeline;

fn main() -> std::process::ExitCode {
    pipeline::cli::main()
}
