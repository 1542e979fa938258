//! Why an engine gives no answer.

/// Points, times and speeds are in the solver's frame.
#[derive(Clone, Debug, PartialEq)]
pub enum EngineError {
    BadSpeed {
        point: [f64; 2],
        time: f64,
        value: f64,
    },
    StrongCurrent {
        point: [f64; 2],
        time: f64,
        current: f64,
        speed: f64,
    },
    NeverReached {
        point: [f64; 2],
        reason: String,
    },
    /// `number` counts from 1.
    BadCenter {
        number: usize,
        point: [f64; 2],
        reason: String,
    },
    /// The problem may be sound, but this method cannot follow it.
    Unsuited(Limit),
    /// An argument is out of range, or the data run out.
    Invalid(String),
    Numerical(String),
    Cancelled,
}

/// Which method has met its limit, and how.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Limit {
    /// The grid can take over.
    #[error("{0}; use engine auto or grid")]
    Rays(String),
    #[error("the speed has too much detail for the grid")]
    GridDetail,
    #[error("the speed changes too abruptly, too often, for the grid")]
    GridSteps,
    #[error("the surrogate does not hold for this layout")]
    Surrogate,
    /// The paper's method.
    #[error("{0}")]
    Markers(String),
}

impl From<Limit> for EngineError {
    fn from(limit: Limit) -> Self {
        Self::Unsuited(limit)
    }
}

/// Why a name, a lattice or a set of samples is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ArgumentError(#[doc(hidden)] pub String);
