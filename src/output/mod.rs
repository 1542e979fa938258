//! Tables, fits, verdicts, figures and the report.

mod figures;
mod report;
