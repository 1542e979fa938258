//! What follows from an experiment's outcomes: fits, verdicts and tables, and how they stand to stored ones.

mod cells;
mod checks;
mod fit;
mod matching;
mod solved;
pub mod stored;
pub mod tables;
mod warnings;
mod wording;

pub use cells::Values;
pub use checks::{CheckRow, Reading, Verdict};
pub use fit::{Fit, Line};
pub use solved::{OutputFile, Product, Solved, State, folder};
pub use tables::status_name;
pub use wording::{and_others, bracketed, counted, fixed, place, places};
