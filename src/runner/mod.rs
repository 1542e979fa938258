//! Solves cases in parallel, through the cache.

use crate::problem::Covering;

/// A case's covering, in the problem's coordinates, or why it has none.
pub(crate) type Outcome = Result<Covering, String>;
