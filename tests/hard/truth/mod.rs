//! Travel times found without the solver.

pub mod cycloid;
pub mod drift;
pub mod hull;
pub mod mobius;
pub mod numerics;
pub mod radial;
pub mod strata;
pub mod visibility;
