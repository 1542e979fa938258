//! A solved experiment: its tables, and what can be asked of each case.

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use report::queries::{self, Firsts};
use study::experiment::{Experiment, Format};
use study::results::tables::{self, Table};
use study::results::{self, Values};

use crate::worker::Worker;
use crate::{doubles, errors};

use results::Solved as Borrowing;

self_cell::self_cell!(
    pub struct Owned {
        owner: Arc<Experiment>,
        #[covariant]
        dependent: Borrowing,
    }
);

#[pyclass(frozen)]
pub struct Solved(Arc<Owned>);

/// The time at each place, and the circle that it is from, counted from 1. That is 0 for none.
type Arrivals = (Vec<u8>, Vec<u8>);

/// The middles of the columns and of the rows, and their coordinate system with whether it is in degrees.
type Axes = (Vec<f64>, Vec<f64>, Option<(String, bool)>);

impl From<Owned> for Solved {
    fn from(owned: Owned) -> Self {
        Self(owned.into())
    }
}

#[pymethods]
impl Solved {
    fn warnings(&self) -> Vec<String> {
        let solved = self.0.borrow_dependent();
        let failed = solved.checks.iter().filter(|row| !row.passed).map(|row| {
            format!(
                "a check fails: {}{} {}",
                row.quantity,
                results::bracketed(&row.place),
                row.fault
            )
        });
        let unmade = (solved.products())
            .filter_map(|own| Some(format!("{} was not made: {}", own.name, own.failure()?)));
        solved.warnings.iter().cloned().chain(failed).chain(unmade).collect()
    }

    /// The columns of `cases.csv`.
    fn cases<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        columns(py, &tables::cases(self.0.borrow_dependent()).map_err(errors::unsolved)?)
    }

    /// Those of every table, by the stem of its file.
    fn tables<'py>(&self, py: Python<'py>) -> PyResult<Vec<(&'static str, Bound<'py, PyDict>)>> {
        let all = py.detach(|| tables::all(self.0.borrow_dependent())).map_err(errors::unsolved)?;
        all.iter().map(|own| Ok((own.file.trim_end_matches(".csv"), columns(py, own)?))).collect()
    }

    /// As in `centers.csv`.
    fn centers(&self, case: usize) -> Vec<[f64; 2]> {
        let solved = self.0.borrow_dependent();
        let own = &solved.experiment.cases[case];
        let centers = solved.outcomes[case].iter().flat_map(|covering| own.first_centers(covering));
        centers.map(|center| own.geography.map.as_written(center)).collect()
    }

    /// Ctrl-C waits for it, so that it never leaves half of the results. Returns its warnings.
    fn publish(&self, py: Python, out: PathBuf) -> PyResult<Vec<String>> {
        py.detach(|| {
            let (run, told) =
                (std::slice::from_ref(self.0.borrow_dependent()), RefCell::new(Vec::new()));
            let tell =
                |news: &str| told.borrow_mut().push(news.trim_start_matches("warning: ").into());
            report::publish(run, &out, &tell).map_err(errors::unwritten)?;
            Ok(told.take())
        })
    }

    /// At `points` as users write them, and why some times are not known.
    fn arrivals(
        &self,
        py: Python,
        worker: &Worker,
        case: usize,
        points: &[u8],
    ) -> PyResult<(Arrivals, Option<String>)> {
        let map = &self.0.borrow_owner().cases[case].geography.map;
        let points = map.to_plane(doubles::from_bytes(points).as_chunks().0);
        let points = points.map_err(|cause| errors::input(format!("points: {cause}")))?;
        let (firsts, trouble) =
            self.ask(py, worker, move |own| queries::arrivals(own, case, &points))?;
        Ok((arrays(&firsts, f64::INFINITY), trouble))
    }

    fn raster(&self, py: Python, worker: &Worker, case: usize) -> PyResult<(Arrivals, Axes)> {
        let (frame, firsts) = self.ask(py, worker, move |own| queries::raster(own, case))?;
        let x = frame.middles().take(frame.counts[0]).map(|[x, _]| x).collect();
        let y = frame.middles().step_by(frame.counts[0]).map(|[_, y]| y).collect();
        let system = frame.crs.map(|crs| (crs.text, crs.is_geographic));
        Ok((arrays(&firsts, f64::NAN), (x, y, system)))
    }

    fn geojson(&self, py: Python, worker: &Worker, case: usize) -> PyResult<Vec<u8>> {
        self.ask(py, worker, move |own| queries::features(own, case))
    }

    /// The figure's bytes, and any warning.
    fn map(
        &self,
        py: Python,
        worker: &Worker,
        case: usize,
        format: &str,
    ) -> PyResult<(Vec<u8>, Option<String>)> {
        let known = Format::ALL.into_iter().find(|own| own.extension() == format);
        let format =
            known.ok_or_else(|| errors::input("a map's name must end in .svg, .pdf or .png"))?;
        self.ask(py, worker, move |own| queries::map(own, case, format))
    }
}

impl Solved {
    fn ask<T: Send + 'static>(
        &self,
        py: Python,
        worker: &Worker,
        query: impl FnOnce(&Borrowing) -> Result<T, String> + Send + 'static,
    ) -> PyResult<T> {
        let owned = self.0.clone();
        worker.run(py, move |_| query(owned.borrow_dependent()).map_err(errors::unsolved))
    }
}

fn columns<'py>(py: Python<'py>, table: &Table) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    for (name, values) in table.columns().map_err(errors::unsolved)? {
        match values {
            Values::Numbers(numbers) => columns.set_item(name, numbers)?,
            Values::Texts(texts) => columns.set_item(name, texts)?,
        }
    }
    Ok(columns)
}

fn arrays(firsts: &Firsts, never: f64) -> Arrivals {
    let times = firsts.iter().map(|first| first.map_or(never, |own| own.1));
    let known = firsts.iter().map(|first| first.filter(|own| !own.1.is_nan()));
    let circles = known.map(|first| first.map_or(0.0, |own| own.0 as f64 + 1.0));
    (doubles::to_bytes(times), doubles::to_bytes(circles))
}
