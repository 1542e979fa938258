//! The exceptions.

use std::fmt::Display;

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::{PyErr, create_exception};

create_exception!(
    isocover,
    InputError,
    PyValueError,
    "A key or its data cannot be used. The message names the place and the cause."
);
create_exception!(
    isocover,
    SolveError,
    PyRuntimeError,
    "A case has no answer. The message says why."
);

pub fn input(cause: impl Display) -> PyErr {
    InputError::new_err(cause.to_string())
}

pub fn unsolved(cause: impl Display) -> PyErr {
    SolveError::new_err(cause.to_string())
}

pub fn unwritten(cause: impl Display) -> PyErr {
    PyOSError::new_err(cause.to_string())
}
