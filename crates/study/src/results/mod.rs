//! What follows from an experiment's outcomes: fits, verdicts and tables, and how they stand to stored ones.

mod cells;
pub mod checks;
pub mod fit;
mod matching;
pub mod solved;
pub mod stored;
pub mod tables;
mod warnings;
pub mod wording;
