//! What the isocover library and its pipeline both need, and neither exports. Nothing here is promised.

#![forbid(unsafe_code)]

pub mod angles;
pub mod numbers;
pub mod plane;
