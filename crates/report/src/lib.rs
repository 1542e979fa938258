//! Figures, exports, manifests and the report, and how a run puts them in its output folder.

#![forbid(unsafe_code)]

mod exports;
mod figures;
mod ledger;
mod manifest;
mod maps;
mod products;
mod publish;
pub mod queries;
mod report;
mod seal;

pub use products::make_products;
pub use publish::{paths, publish};
pub use report::{HTML_REPORT, REPORTS};
