//! Does work on other threads, while the calling one shows progress and listens for Ctrl-C.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use study::runner::Watch;

use crate::errors;

const TICK: Duration = Duration::from_millis(100);
/// That of a program's main thread.
const STACK_BYTES: usize = 8 << 20;

thread_local! {
    /// The pool of this thread's last call, with its process and its `jobs`. A global one would let a long
    /// solve hold up other threads' short ones, and would be without threads after a fork.
    static IDLE: Cell<Option<(u32, usize, ThreadPool)>> = const { Cell::new(None) };
}

#[pyclass(frozen)]
pub struct Worker {
    /// 0 is a thread for each core.
    jobs: usize,
    /// Is called with the fraction that is done, and with words.
    progress: Option<Py<PyAny>>,
}

#[pymethods]
impl Worker {
    #[new]
    fn new(jobs: usize, progress: Option<Py<PyAny>>) -> Self {
        Self { jobs, progress }
    }
}

impl Worker {
    /// An exception returns at once. `work` is then told to stop, and its pool is left to end with it.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Watch) -> PyResult<T> + Send + 'static,
    ) -> PyResult<T> {
        let (pool, watch, (sender, mut receiver)) =
            (self.pool()?, Watch::default(), mpsc::channel());
        let own = watch.clone();
        pool.spawn(move || {
            if let Ok(outcome) = panic::catch_unwind(AssertUnwindSafe(|| work(&own))) {
                let _ = sender.send(outcome);
            }
        });
        let outcome = loop {
            let receiver = &mut receiver;
            match py.detach(move || receiver.recv_timeout(TICK)) {
                Ok(outcome) => break outcome,
                Err(RecvTimeoutError::Timeout) => {
                    self.tick(py, &watch).inspect_err(|_| watch.stop())?
                }
                Err(RecvTimeoutError::Disconnected) => {
                    break Err(errors::unsolved(
                        "isocover stopped on a fault of its own; please report it",
                    ));
                }
            }
        };
        IDLE.set(Some((std::process::id(), self.jobs, pool)));
        outcome
    }

    fn tick(&self, py: Python, watch: &Watch) -> PyResult<()> {
        py.check_signals()?;
        self.progress.iter().try_for_each(|show| show.call1(py, watch.progress()).map(drop))
    }

    fn pool(&self) -> PyResult<ThreadPool> {
        match IDLE.take() {
            // Its locks may have been held at the fork.
            Some((process, _, pool)) if process != std::process::id() => std::mem::forget(pool),
            Some((_, jobs, pool)) if jobs == self.jobs => return Ok(pool),
            _ => {}
        }
        let pool = ThreadPoolBuilder::new().num_threads(self.jobs).stack_size(STACK_BYTES).build();
        pool.map_err(errors::unsolved)
    }
}
