//! The tuning values of polar diagrams, set from the generated cases of `tests/hard`.

use crate::grid::tuning::StencilTuning;

/// Newton's method for a ray's heading ends at a step of this many radians, whose square is left. It has so many.
pub(super) const SETTLED: f64 = 1e-7;
pub(super) const MAX_ITERATIONS: usize = 60;
/// Along a ray, the diagram is shown to be convex at so many headings.
pub(super) const CHECKED_HEADINGS: u32 = 64;

pub(super) const STENCIL: StencilTuning = StencilTuning {
    work: 50,
    overrun_cells: 6.0,
    crosses_frames: true,
    // This also covers what a diagram's polygon cuts off, which all meshes share.
    dropped: 1e-4,
    event_error: 0.2,
    lane_error: 0.5,
    leaps: true,
    first_share: 0.25,
    corner_share: 0.4,
};

/// The precision of a diagram on a mesh, for each unit of its spacing. So its error falls with the mesh's.
pub(super) const PRECISION: f64 = 0.1;
/// A correction must gain this share of that precision, of its leg's time, to be passed on.
pub(super) const LEAST_CORRECTION: f64 = 0.05;
/// In the middle of a face, a leg may seem slower by this share than it is.
pub(super) const SLACK: f64 = 0.03;
/// Two fronts meet on a side if their slopes along it differ by this share of the slowness.
pub(super) const KINK: f64 = 0.25;
/// A gradient belongs to another medium if the front's speed is off by this share: anywhere, and beside an interface.
pub(super) const REFRACTION: [f64; 2] = [0.25, 0.02];
/// A front's gradient changes by at most this share in one leg.
pub(super) const MAX_TURN: f64 = 0.3;
/// A leg is timed anew if its start has moved by this share of its side.
pub(super) const SLIDE: f64 = 0.1;
/// Across a face the best heading is sought within so many radians, for each unit of the face's size.
pub(super) const TACK_REACH: f64 = 2.0;
/// Straight legs reach up to so many cells from a center or a corner, in a medium that varies.
pub(super) const LEAP_CELLS: f64 = 12.0;
/// Where a signal cannot stand still, the fast march lets it wait until so many later times.
pub(super) const WAITS: u32 = 6;
