//! Points, boxes, regions and frames, and how numbers are written.

#![forbid(unsafe_code)]

pub mod angles;
pub mod frame;
pub mod numbers;
pub mod pixels;
pub mod plane;
pub mod region;
pub mod rings;
pub mod warp;
