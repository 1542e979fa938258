//! The module `isocover._native`. The package round it is in `python/isocover`, with this one's types.

#![forbid(unsafe_code)]

mod doubles;
mod errors;
mod experiment;
mod given;
mod solved;
mod worker;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::errors::{InputError, SolveError};
    #[pymodule_export]
    use crate::experiment::Experiment;
    #[pymodule_export]
    use crate::given::{check_grid_size, points};
    #[pymodule_export]
    use crate::solved::Solved;
    #[pymodule_export]
    use crate::worker::Worker;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn command(py: Python, arguments: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| isocover::cli::main(arguments))
    }
}
