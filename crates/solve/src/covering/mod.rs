//! Moving centers to lower the radius: locally by [`refine`], globally by [`Search`].

mod bfgs;
mod descend;
mod evaluator;
mod geodesic;
mod hops;
mod meter;
mod minimax;
mod model;
mod optimum;
mod refine;
mod relax;
mod rounds;
mod search;
mod shorten;
mod skyline;
mod starts;
mod ties;
mod tuning;
mod walker;

pub(crate) use meter::Meter;
pub(crate) use optimum::Optimum;
pub(crate) use refine::{nearest_optimum, refine, rough_optimum, settle, settle_roughly};
pub(crate) use rounds::stream;
pub(crate) use search::Search;
pub(crate) use shorten::shortened;
pub(crate) use starts::Starts;
