//! An experiment that has been read and checked.

use std::path::{Path, PathBuf};
use std::slice;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use isocover::cli;
use pyo3::prelude::*;
use study::runner::{Schedule, Staging, Watch};
use study::{experiment, results};

use crate::errors;
use crate::given::{self, Data};
use crate::solved::{Owned, Solved};
use crate::worker::Worker;

#[pyclass(frozen)]
pub struct Experiment(Arc<experiment::Experiment>);

#[pymethods]
impl Experiment {
    #[staticmethod]
    fn of_file(py: Python, worker: &Worker, path: PathBuf) -> PyResult<Self> {
        let load = move |_: &Watch| experiment::Experiment::load(&path).map_err(errors::input);
        Ok(Self(worker.run(py, load)?.into()))
    }

    #[staticmethod]
    fn of_keys(
        py: Python,
        worker: &Worker,
        name: String,
        keys: &Bound<PyAny>,
        data: Vec<Data>,
    ) -> PyResult<Self> {
        let keys = given::node(keys, &mut 0)?;
        let held = data.into_iter().map(given::held).collect();
        let load = move |_: &Watch| {
            experiment::Experiment::of_keys(&name, &keys, held).map_err(errors::input)
        };
        Ok(Self(worker.run(py, load)?.into()))
    }

    fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// For each case, whether it is on the Earth.
    fn on_earth(&self) -> Vec<bool> {
        self.0.cases.iter().map(|case| case.geography.map.projection.is_some()).collect()
    }

    /// With `out`, through its cache and with the figures and exports. Nothing else is written yet.
    fn solve(&self, py: Python, worker: &Worker, out: Option<PathBuf>) -> PyResult<Solved> {
        let experiment = self.0.clone();
        worker.run(py, move |watch| {
            Owned::try_new(experiment, |own| solve(own, out.as_deref(), watch)).map(Solved::from)
        })
    }
}

fn solve<'a>(
    experiment: &'a experiment::Experiment,
    out: Option<&Path>,
    watch: &Watch,
) -> PyResult<results::Solved<'a>> {
    let experiments = slice::from_ref(experiment);
    if let Some(out) = out {
        cli::refuse_shared_outputs(&[experiment.name.clone().into()], experiments)
            .and_then(|()| cli::refuse_to_replace_inputs(experiments, out))
            .map_err(errors::input)?;
        // A folder that cannot be written is better found before the solving than after it.
        Staging::new(out).map_err(errors::unwritten)?;
    }
    let schedule = Schedule::new(experiments, out.map(cli::cache), None).watched(Some(watch));
    let outcomes = schedule.solve(&AtomicUsize::new(0)).map_err(errors::unwritten)?;
    if watch.is_stopped() {
        return Err(errors::unsolved(isocover::SolveError::Cancelled));
    }
    let mut solved = results::Solved::new(experiment, outcomes.into_iter());
    if let Some(out) = out {
        cli::make_products(slice::from_mut(&mut solved), out, true, true, Some(watch))
            .map_err(errors::unwritten)?;
    }
    Ok(solved)
}
