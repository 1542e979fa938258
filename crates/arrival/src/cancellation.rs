//! Stopping a task from another thread.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::EngineError;

/// Stops the tasks that were given it or a clone of it. Any thread may use it.
#[derive(Clone, Default)]
pub struct Cancellation {
    is_cancelled: Arc<AtomicBool>,
    pulse: Option<Arc<dyn Fn() + Send + Sync + RefUnwindSafe>>,
}

impl fmt::Debug for Cancellation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Cancellation").field(&self.is_cancelled).finish()
    }
}

impl Cancellation {
    /// Makes those tasks end with `SolveError::Cancelled`, after the engine's current pass over
    /// the region. That takes milliseconds, or some seconds on the finest grids.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// A clone that calls `pulse` whenever it is checked, which is between passes.
    #[doc(hidden)]
    pub fn with_pulse(&self, pulse: impl Fn() + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self { pulse: Some(Arc::new(pulse)), ..self.clone() }
    }

    #[doc(hidden)]
    pub fn check(&self) -> Result<(), EngineError> {
        self.pulse.iter().for_each(|pulse| pulse());
        if self.is_cancelled.load(Ordering::Relaxed) { Err(EngineError::Cancelled) } else { Ok(()) }
    }
}
