//! The grid engine's tuning values, by the module that uses them, with what sets each group.
//!
//! Lengths are in the solver's frame. After a change, run `make test-long` and `make bench`.

/// Trades of time for accuracy in searches and drawings. The reported radius uses only `LATE`.
pub(super) mod passes {
    /// The nodes in the region on the coarsest mesh of a search. Each further one has twice as many.
    pub const COARSEST_NODES: usize = 1500;
    /// How many meshes a search can choose from.
    pub const TIERS: usize = 11;
    /// And how many horizons, each this many times the last. A layout that needs more has no witnesses.
    pub const HORIZONS: usize = 7;
    pub const HORIZON_RATIO: f64 = 8.0;
    /// Features may take a box for every so many nodes of the lattice, and at least `MIN_BUDGET`.
    pub const NODES_PER_BOX: usize = 8;
    pub const MIN_BUDGET: usize = 1500;
    /// A draft needs this many nodes in each zone.
    pub const DRAFT_NODES_PER_CENTER: usize = 150;
    /// A fine pass has 2 to this power times the nodes of a draft, or fewer at uniform speed, where
    /// the march is nearly exact.
    pub const FINE_TIERS: usize = 4;
    pub const FINE_TIERS_AT_UNIFORM_SPEED: usize = 3;
    /// A fine pass takes in the samples of a gridded speed up to this many.
    pub const MAX_FINE_SAMPLES: usize = 300_000;
    /// The nodes in the region when drawing.
    pub const DRAWING_NODES: usize = 40_000;
    /// A draft pass, and any other, gives the witnesses later than this fraction of the radius.
    pub const DRAFT_LATE: f64 = 0.5;
    pub const LATE: f64 = 0.85;
    /// Peaks within this fraction of the radius are drawn as covered last.
    pub const DRAWN_TIE: f64 = 2e-3;
    /// Of peaks closer together than this, only the highest is drawn.
    pub const DRAWN_APART: f64 = 0.02;
}

/// Set by the aim of 10 s and 1 GB for one radius.
pub(super) mod assess {
    /// The size limit: no lattice has more nodes, which take about 0.5 GB.
    pub const MAX_NODES: usize = 10_000_000;
    /// As multiples of the work of that many plain nodes: no further mesh is begun if all the work would
    /// then pass the first, which is about eight seconds, or the second while there are too few meshes
    /// for an estimate.
    pub const MAX_WORK: usize = 3;
    pub const MAX_EARLY_WORK: usize = 5;
    /// Two changes are needed to trust one, since two radii can agree by chance.
    pub const MIN_MESHES: usize = 3;
}

/// Limits on time, and first guesses that later meshes correct. Set from the generated cases of `tests/hard`.
pub(super) mod setup {
    /// The nodes in the region on the first mesh, at least and for each center.
    pub const FIRST_NODES: usize = 2500;
    pub const FIRST_NODES_PER_CENTER: usize = 60;
    /// It is made coarser, down to this, only if a march on it runs out of steps.
    pub const FEWEST_NODES: usize = 300;
    /// The horizon is set this far beyond the radius, which finer meshes may still raise.
    pub const HORIZON_ROOM: f64 = 1.15;
    /// While part of the region is not reached, the horizon grows by this factor, so many times.
    pub const HORIZON_LEAP: f64 = 8.0;
    pub const MAX_LEAPS: usize = 9;
    /// While an open rim matters, the window grows by this factor, up to this many diagonals.
    pub const REACH_LEAP: f64 = 16.0;
    pub const MAX_REACH: f64 = 65_536.0;
    /// The boxes that features may take at first, and at most.
    pub const FIRST_BUDGET: usize = 4000;
    pub const MAX_BUDGET: usize = 64_000;
    pub const MAX_EXTRA_HALVINGS: u32 = 8;
    /// The first mesh is laid out again until its bracket is within this share of the tolerance, but
    /// for that reason no more than so many times.
    pub const BRACKET_SHARE: f64 = 0.2;
    pub const MAX_REVIEWS: usize = 14;
    /// Nor once the work passes that of this many first meshes of the largest size.
    pub const MAX_REVIEW_WORK: usize = 16;
    /// If the lattice is too coarse for this share of the core, a finer one is cheaper than triangles.
    pub const CROWDED: f64 = 0.25;
}

/// The error estimate. Each is large enough for the generated cases of `tests/hard`.
pub(super) mod level {
    /// Some errors are first order and erratic, so that three meshes can share them by chance: at the
    /// edge of a corner's shadow, where a path enters a layer between two nodes, and where an abrupt change
    /// catches the front between its nodes. Each is given in cells,
    /// and is set from the generated cases: an estimate, not a bound.
    pub const LAYER_ERROR: f64 = 0.08;
    /// Where the speed changes by this factor along one leg, rays refract too much for the arc.
    pub const STEEP_LEG: f64 = 2.0;
    /// A traced path that loses more than this there has strayed, as into a wall.
    pub const MAX_STEEP_LOSS: f64 = 2.0;
    pub const MAX_LAYER_CONTRAST: f64 = 6.0;
    /// A path that turns by less than so many radians is straight.
    pub const STRAIGHT: f64 = 1e-3;
    pub const MAX_SHOAL_CONTRAST: f64 = 12.0;
    pub const MAX_REST_CONTRAST: f64 = 3.0;
    pub const CORNER_ERROR: f64 = 0.06;
    /// The same for a center by a shore, if its speed is this fraction below that a cell away. It falls with the square.
    pub const ASHORE_ERROR: f64 = 0.04;
    pub const ASHORE_CONTRAST: f64 = 0.3;
    /// A path that comes within this share of a cell of a shore, and goes on, has that error on both sides.
    pub const ON_SHORE: f64 = 0.05;
    /// Between samples, a change by this fraction across a cell counts as a layer, and a smaller one in proportion.
    pub const RAMP_LIKE_A_LAYER: f64 = 0.25;
    /// The mesh follows a zero if the smooth power of the speed vanishes at most like r to this power.
    pub const LAWFUL_POWER: f64 = 1.2;
    /// It follows the speed from this many cells away from any other zero.
    pub const RING_CELLS: f64 = 4.0;
    /// These errors fall by at most this factor from one mesh to the next, though the finer no longer
    /// shows their cause. Its agreement with the coarser may be chance.
    pub const FASTEST_FALL: f64 = 16.0;
    /// A traced path is not quite the fastest, so it shows only part of an error.
    pub const PATH_SAFETY: f64 = 1.5;
    /// Skipped samples that change the speed by less than this fraction count only along the deciding paths.
    pub const SLIGHT_BLUR: f64 = 5e-3;
    /// Taut paths are the fastest near their own ways only. Their error is this share of the radius, this share
    /// of their distance from the march's, and so many times the change in them.
    pub const TAUT_ERROR: f64 = 3e-4;
    pub const TAUT_DOUBT: f64 = 0.05;
    pub const TAUT_SPREADS: f64 = 3.0;
    pub const LEG_HALVINGS: u32 = 8;
    /// Headings and speeds are stored to seven digits.
    pub const ROUNDING: f64 = 3e-7;
}

/// Limits on time. Any values give a real path.
pub(super) mod taut {
    /// The paths to so many peaks are pulled taut. The others keep the march's time.
    pub const MAX_PEAKS: usize = 4;
    /// Other ways to a peak are traced from this many cells and this share of its path away.
    pub const RIVAL_CELLS: f64 = 3.0;
    pub const RIVAL_SHARE: f64 = 0.02;
    /// They are others if they arrive at this angle, in radians, besides what that distance explains.
    pub const RIVAL_ANGLE: f64 = 0.1;
    /// Where two ways tie on an edge, each is timed this many cells and twice as many to its own side.
    pub const FLANK_CELLS: f64 = 2.0;
    /// A taut path has left its way once a corner is this many times as far from it.
    pub const ASTRAY: f64 = 4.0;
    /// A corner is added at a jump that is this many cells from any other.
    pub const LEAST_LEG: f64 = 0.05;
    /// A path keeps the corners that stand out by this many cells.
    pub const CORNER_CELLS: f64 = 1.0;
    /// It is pulled from the best of these shifts to its left, in cells.
    pub const SHIFTS: [f64; 9] = [0.0, 1.0, -1.0, 3.0, -3.0, 8.0, -8.0, 20.0, -20.0];
    /// So many corners move together, in up to so many trials for each.
    pub const WINDOW: usize = 3;
    pub const TRIALS: usize = 500;
    /// Their first steps in each sweep along the path, in cells. Two sweeps that gain less than this share end it.
    pub const REACHES: [f64; 8] = [1.0, 4.0, 0.25, 2.0, 0.5, 4.0, 0.1, 1.0];
    pub const LEAST_GAIN: f64 = 1e-5;
    /// They have settled once their steps are below this share of a cell.
    pub const SETTLED: f64 = 1e-3;
    /// The paths on one mesh are pulled with at most so many steps of quadrature, and each is checked with so many.
    pub const PULLING_STEPS: usize = 4_000_000;
    pub const CHECKING_STEPS: usize = 20_000;
    /// As shares of a path's time: the error of one step, and the most at a jump that the signal rides.
    pub const STEP_ERROR: f64 = 3e-6;
    pub const RIDING_ERROR: f64 = 3e-3;
    /// A step that grazes a jump may be this long, and one whose bounds show nothing this short.
    pub const GRAZING_STEP: f64 = 1.0 / 256.0;
    pub const LEAST_STEP: f64 = 1e-8;
}

/// Trades of nodes for accuracy. The error of a poor choice shows as meshes are refined.
pub(super) mod mesher {
    use crate::medium::Rings;

    /// At first no path is followed farther from the core than this many of its diagonals.
    pub const FIRST_REACH: f64 = 16.0;
    pub const RINGS: Rings = Rings { width: 0.15, sectors: 2 };
    /// The lattice over the region's box has at most this many times the nodes of the region itself.
    pub const MAX_EMPTINESS: f64 = 12.0;
    /// Along its longer side the core has at most this many times the cells of a square one.
    pub const MAX_ELONGATION: f64 = 10.0;
    /// The spacing doubles within this fraction of the side of a square with the same area.
    pub const GRADING: f64 = 0.21;
    /// No mesh is coarsened below this many nodes in the region.
    pub const FEWEST_NODES: usize = 200;
    /// Slow ground between interfaces gets nodes until it is crossed in this many times a typical cell's time.
    pub const POCKET_CELLS: f64 = 2.0;
    pub const POCKET_NODES: usize = 2000;
    /// Features may have this many points, which take about 0.7 GB and seven seconds.
    pub const MAX_POINTS: usize = 1_200_000;
    /// How far the region may stick out of the domain through rounding.
    pub const OVERHANG: f64 = 1e-8;
}

/// As for `mesher`.
pub(super) mod lines {
    /// Beside a narrow core the spacing doubles sooner, but in no fewer than this many cells.
    pub const MIN_GRADING_CELLS: f64 = 5.0;
    /// Beyond half its diagonal from the core, the spacing grows this much faster again. A deciding
    /// path that runs there is taken into the core.
    pub const REMOTE_GRADING: f64 = 1.5;
    /// Lines closer than this are one line.
    pub const SAME_LINE: f64 = 1e-9;
}

/// These keep triangles well shaped, and round shores close to round.
pub(super) mod triangles {
    /// Lattice nodes within this fraction of a cell of a feature are left out, to avoid slivers.
    pub const CLEARANCE: f64 = 0.25;
    /// The longest piece of a round shore, as a fraction of its radius.
    pub const MAX_ARC: f64 = 0.1;
}

/// A limit on time. What is left is bracketed.
pub(super) mod features {
    /// Boxes at a corner of a jump or a singular point shrink to this fraction of the spacing, at first.
    pub const FINEST: f64 = 1.0 / 4096.0;
}

/// Set by rounding, and by the mazes and layers of `tests/hard`. What is left is bracketed.
pub(super) mod interfaces {
    /// A jump is located this closely, or to the rounding of its coordinates.
    pub const PINPOINT: f64 = 1.0 / (1u64 << 42) as f64;
    /// Jumps within this many times that of each other are taken for one.
    pub const BLURRED: f64 = 16_384.0;
    /// A road that is faster than its sides by less than this share saves no more than that.
    pub const FAINTEST_ROAD: f64 = 1e-5;
    /// A side that needs more surveys lies where the bounds are too loose to place a jump.
    pub const MAX_SIDE_SURVEYS: usize = 2000;
    /// After so many such sides they are loose over a whole area, and a side gets enough for two jumps.
    pub const MANY_FAILURES: usize = 1000;
    pub const FEW_SIDE_SURVEYS: usize = 180;
    /// On the first mesh, a chord follows a jump if it strays by less than this fraction of its box,
    /// and ten times that of the thickness of a layer.
    pub const CHORD_ERROR: f64 = 0.02;
    /// Boxes beside a center shrink to this fraction of the spacing.
    pub const BESIDE_CENTER: f64 = 1.0 / 256.0;
}

/// Set from the lanes and radial media of `tests/hard`. What is left is bracketed.
pub(super) mod lenses {
    /// On the first mesh a box that just resolves a lens gets up to this many points across, and fewer
    /// if there would be more than a quarter of the budget in all.
    pub const MAX_DENSITY: usize = 4;
    /// Points pay for their triangles only where they stand this much closer than the lattice's.
    pub const CLOSER: f64 = 0.35;
    /// On the first mesh a ribbon's box is at most this many cells wide.
    pub const RIBBON_BOX: f64 = 8.0;
    /// Its chords come in pieces of at most this many cells. Testing ribbons may take so many surveys for
    /// each box of the budget.
    pub const RIBBON_CELLS: f64 = 2.5;
    pub const SURVEYS_PER_BOX: usize = 256;
    /// With its samples, each takes as long as this many plain nodes of a march.
    pub const WORK_PER_SURVEY: usize = 2;
    /// On the first mesh they are also at most this fraction of their distance from a center.
    pub const RIBBON_NEAR: f64 = 0.2;
    /// The time is cut into at most 2 to this power slices to follow a moving lens. One that slips
    /// between them is met by the legs that cross it.
    pub const TIME_SLICINGS: u32 = 8;
}

/// Set from the lanes of `tests/hard`.
pub(super) mod ribbons {
    /// Chords pay only where a box would have to be halved this many times, and once less on every second
    /// finer mesh, since points multiply faster than they do.
    pub const MIN_HALVINGS: u32 = 2;
    pub const MAX_HALVINGS: u32 = 14;
    /// On the first mesh, the speed may depart from a line along a chord by this fraction of its range
    /// over a resolved box, plus this fraction of itself.
    pub const OF_RANGE: f64 = 0.15;
    pub const OF_SPEED: f64 = 1e-3;
    /// More steps than this across a box are no lane.
    pub const MAX_STEPS: usize = 400;
}

/// Limits on time. If the boxes run out, the case is inexact.
pub(super) mod islands {
    /// An island that moves is looked for down to this fraction of a cell, in at most so many boxes.
    pub const FINEST: f64 = 1.0 / 4096.0;
    pub const MAX_BOXES: usize = 50_000;
}

/// Far above the rounding of an interface, and far below the tolerance.
pub(super) mod mesh_speed {
    /// Beside an interface, speeds are sampled this fraction of the way to the middle of a face, so that a
    /// jump along one of its sides is seen from the inside.
    pub const INWARD: f64 = 1e-4;
    /// A shore gets this share of the speed there: too little for a front to bulge along it, and less
    /// than rounding leaves of any power.
    pub const SHORE_SPEED: f64 = 1e-8;
    /// A greater speed counts as this, which the single precision of a node can hold.
    pub const MAX_SPEED: f64 = 1e30;
}

/// Limits on time. The batch is set from profiles.
pub(crate) mod march {
    /// In an obtuse triangle a node's ray can come from behind a later node, so a settled node may be
    /// corrected. This bounds how often, and so the work; further corrections are dropped.
    pub const MAX_SETTLINGS: u8 = 32;
    /// A correction must gain this fraction of the time to be passed on.
    pub const LEAST_CORRECTION: f64 = 1e-9;
    /// A node whose speeds on two faces differ by more than this fraction lies on a jump.
    pub const REFRACTION: f64 = 0.01;
    /// A march that takes more small steps through abrupt changes gives up, after about four seconds.
    pub const MAX_STEPS: usize = 2_000_000;
    /// The fraction of a cell that the nodes of one batch may span.
    pub const BATCH_DEPTH: f64 = 0.1;
    /// The march ends at this multiple of the time of the last node that is needed.
    pub const OVERRUN: f64 = 1.01;
}

/// Where the short cut stops being as accurate as the full update.
pub(super) mod node {
    /// Speeds within this fraction of each other bend a ray by about as many radians in one cell.
    pub const CALM_CONTRAST: f64 = 0.04;
}

/// The batch is set from profiles, and the slopes by the geometry of a cell.
pub(super) mod shortcut {
    /// The most nodes in a batch.
    pub const MAX_BATCH: usize = 32;
    /// A ray cannot bend past the diagonal of a cell if its slope stays below this, less so many times
    /// the relative change of speed across the cell.
    pub const CLEAR_OF_DIAGONAL: f64 = 0.995;
    pub const SLOPE_PER_CONTRAST: f64 = 3.0;
}

/// Held by the closed forms in `grid/tests`.
pub(crate) mod step {
    /// Rays that converge at an angle with a smaller cosine (0.15 rad) belong to two fronts.
    pub const KINK_COSINE: f64 = 0.989;
    /// The most that a ray may turn in one step, in radians. More means that the cell is too coarse
    /// for any correction to help.
    pub const MAX_TURN: f64 = 0.5;
    /// A point nearer to a side than this fraction of its length lies on it.
    pub const ON_SIDE: f64 = 1e-9;
    /// The contrast between the ends of a side is taken to first order, unless it is above this and a
    /// shore may be near.
    pub const MILD_CONTRAST: f64 = 0.05;
    /// A leg that starts within this fraction of its length of the center is itself the launch.
    pub const AT_CENTER: f64 = 0.05;
}

/// Set from the tides and clocks of `tests/hard`.
pub(crate) mod travel {
    /// A leg is integrated in small steps if the speed changes by more than this ratio while it is
    /// travelled, or by its square from end to end.
    pub const ABRUPT: f64 = 1.1;
    /// Outside a smooth span, the ratio of the speeds at two ends of a side above which it counts as a change.
    pub const JOLT: f64 = 1.02;
}

/// Limits on time.
pub(crate) mod timeline {
    /// Signals are followed to this multiple of the horizon. A later one counts as never arriving.
    pub const OVERTIME: f64 = 4.0;
    /// Switches beyond this many are not listed. A step then meets them as unresolved detail.
    pub const MAX_SWITCHES: usize = 20_000;
    /// A Rust type has no bounds. A wall in it is noticed to open if it stays open for this fraction of
    /// the time spent waiting.
    pub const BLIND_STEP: f64 = 0.2;
    /// A wall whose opening takes more surveys to find is bracketed.
    pub const MAX_OPENING_SURVEYS: usize = 300;
}

/// Trades of surveys for plain legs.
pub(super) mod smooth_spans {
    /// The side of a tile, in cells.
    pub const TILE: usize = 8;
    /// In the time that a leg takes: how far ahead a tile is surveyed, and how far each way a node is.
    /// A speed that is resolved over a few legs is nearly linear over one.
    pub const TILE_AHEAD: f64 = 12.0;
    pub const NODE_AROUND: f64 = 2.0;
}

/// Set from the tides and clocks of `tests/hard`. What is left is bracketed.
pub(super) mod crossing {
    /// How far the trapezoid rule may be from Simpson's in one step, as a fraction of the stretch.
    pub const STEP_ERROR: f64 = 1e-3;
    /// A leg is halved at most this often where a jump moves through it, and else once. One that keeps
    /// running into a wall is halved less often, since then every stretch would be.
    pub const MAX_HALVINGS: u32 = 6;
    pub const MAX_HALVINGS_AT_A_WALL: u32 = 4;
    pub const MANY_STEPS: usize = 100;
    /// A step that knows only bounds covers at most this fraction of the stretch: where the detail is
    /// in space, and where it is in time, so that a shorter step can do better.
    pub const GRAIN_IN_SPACE: f64 = 0.5;
    pub const GRAIN_IN_TIME: f64 = 0.02;
    /// While such steps get nowhere, they may last this fraction of the time lost so far.
    pub const IMPATIENCE: f64 = 0.25;
    /// As fractions of the time of a leg: how closely the opening of its end is timed, and how far the
    /// slow march keeps behind a retreating wall.
    pub const OPENING_ERROR: f64 = 0.02;
    pub const LAG: f64 = 0.13;
    /// Beside a leg, the speed's own slope is read this many times nearer than its length, and explains a
    /// rise of at most this share.
    pub const NEAR: f64 = 16.0;
    pub const SMOOTH_RISE: f64 = 0.05;
    /// Along a road thinner than a cell, the nodes to either side hold the fast march back. It shows a
    /// third or more of what the road saves.
    pub const DILUTION: f64 = 4.0;
    /// After this many steps a leg is over at once for [`Bias::Fast`], and else never.
    pub const MAX_STEPS: usize = 4000;
    /// From profiles: a step costs about as much as this many bare surveys.
    pub const SURVEYS_PER_STEP: usize = 3;
    pub const POINT_SURVEYS_PER_STEP: usize = 8;
}

/// Set from the receding walls of `tests/hard`. Any value gives a real path.
pub(super) mod wake {
    /// As fractions of the time of the leg: how long after the wall the signal arrives, how closely the
    /// wall is timed, and how far ahead it is looked for.
    pub const LAG: f64 = 0.1;
    pub const PRECISION: f64 = 0.03;
    pub const LOOKAHEAD: f64 = 24.0;
    /// The way is checked backward, from a piece of this share of the leg, in at most so many pieces.
    pub const FIRST_PIECE: f64 = 1.0 / 32.0;
    pub const MAX_PIECES: usize = 32;
    /// The signal goes at this share of its last speed, so that it need not find that all the way.
    pub const EASY: f64 = 0.9;
}

/// Close enough that the arrival peaks at most once between two boundary nodes.
pub(super) mod region_nodes {
    /// Boundary nodes follow the size of the faces down to this fraction of the lattice's spacing.
    pub const CLOSEST_BOUNDARY_NODES: f64 = 1.0 / 256.0;
    /// Boundary nodes stand at most this fraction of the radius apart on a round boundary.
    pub const BOUNDARY_NODE_ARC: f64 = 0.2;
}

/// Held by `grid/tests/witnesses.rs`.
pub(super) mod witness {
    /// Steps toward a peak. They converge quadratically, from within a cell.
    pub const PEAK_STEPS: usize = 5;
    /// A step shorter than this fraction of a cell has converged.
    pub const SETTLED: f64 = 1e-4;
    /// A corner that turns by more than this sine (30°) is a witness even where it is no peak yet.
    pub const SHARP_CORNER: f64 = 0.5;
}

/// As for `witness`.
pub(super) mod peak {
    /// Fronts from one center whose headings agree to this cosine (0.3 rad) are one front.
    pub const SAME_FRONT: f64 = 0.955;
}

/// As for `witness`.
pub(super) mod inner_peaks {
    /// The most fronts that are gathered from the nodes about one peak.
    pub const MAX_FRONTS: usize = 6;
    /// Steps toward a peak. Two suffice unless the fronts are hollow.
    pub const MAX_STEPS: usize = 8;
    /// A tie more than this many cells away belongs to another face.
    pub const MAX_STRIDE: f64 = 2.5;
    /// A peak is found when the model and the probe agree to this fraction of a cell.
    pub const SETTLED: f64 = 2e-3;
    /// Headings with a smaller cosine meet head on.
    pub const HEAD_ON: f64 = -0.9;
    /// A ridge between two zones is nearly always a saddle, so it counts only above this fraction of
    /// the radius.
    pub const LATE_RIDGE: f64 = 0.97;
}

/// It only steers where detail is resolved.
pub(super) mod probe {
    /// A path may decide if it is within this fraction of the fastest.
    pub const SLACK: f64 = 0.04;
}

/// Time fields for lower bounds. The errors are held by the known optima of `tests/solver`.
pub(super) mod timer {
    /// At level 0 the region has so many nodes, or so many for each center. Each level has four times as many.
    pub const NODES: [usize; 2] = [1000, 200];
    /// The most nodes in all the lattices of one level that are held at once.
    pub const MAX_NODES: usize = 6_000_000;
    /// The error is taken as these multiples of the change from the mesh before, and of the change before that.
    pub const CHANGES: [f64; 2] = [1.5, 0.3];
    /// Along a jump that moves, marches can be early alike by this fraction.
    pub const RIDING_ERROR: f64 = 3e-3;
}

pub(super) mod tracer {
    /// The time in a face may lie below its earliest corner by this share of its corners' spread.
    pub const FACE_ERROR: f64 = 0.3;
    /// A march may be late by this many cells, and by this fraction besides.
    pub const MARCH_ERROR: f64 = 0.3;
    pub const LEAST_ERROR: f64 = 3e-4;
    /// The fewest and the most nodes in the region, and the most in the whole window.
    pub const FIELD_NODES: [usize; 2] = [3000, 400_000];
    pub const MAX_LATTICE: usize = 1_500_000;
    /// Nominal microseconds.
    pub const WORK_PER_NODE: f64 = 0.3;
}

/// Set from the currents of `tests/hard`.
pub(crate) mod drift {
    /// A current is followed up to this share of the signal's speed, and bracketed beyond.
    pub const STRONGEST: f64 = 0.95;
    /// Up to this share, rays are within 37° of their normals, so a lattice's nodes come in order.
    pub const ORDERLY: f64 = 0.6;
    /// A correction must gain this fraction of its leg's time to be passed on. Twice as much of the radius counts as error.
    pub const LEAST_CORRECTION: f64 = 1e-5;
    /// A trend serves this many times the span of its readings away from the later.
    pub const TREND_REACH: f64 = 1.0;
    /// How often a node may be settled.
    pub const MAX_SETTLINGS: u8 = 200;
}

/// What differs between the stencils of metrics. Errors are in cells, as for `level`.
pub(crate) struct StencilTuning {
    /// The work of settling a node, beyond that of reading it, in plain nodes.
    pub work: usize,
    /// The march goes on for the time that a front takes over so many cells, after the last node that is needed.
    pub overrun_cells: f64,
    /// Whether a leg may cross a frame of a series in one step.
    pub crosses_frames: bool,
    /// The share of the radius that dropped corrections may add up to.
    pub dropped: f64,
    /// Where an abrupt change catches the front.
    pub event_error: f64,
    /// For a way along a lane, which may lose to a straight path.
    pub lane_error: f64,
    /// Whether legs may span many cells from a center or a corner. A signal then need reach no corner of its first face,
    /// a uniform medium has no error at corners, and paths are not pulled taut.
    pub leaps: bool,
    /// The share of the usual nodes that the first mesh gets.
    pub first_share: f64,
    /// The share of the usual error at corners and layers that it makes.
    pub corner_share: f64,
}

/// Where nodes come in order.
pub(crate) const ORDERED: StencilTuning = StencilTuning {
    work: 0,
    overrun_cells: 0.0,
    crosses_frames: false,
    dropped: 0.0,
    event_error: 0.08,
    lane_error: 0.0,
    leaps: false,
    first_share: 1.0,
    corner_share: 1.0,
};

/// Where rays cross their fronts at an angle.
pub(crate) const OBLIQUE: StencilTuning = StencilTuning {
    work: 5,
    overrun_cells: 3.0,
    crosses_frames: true,
    dropped: 2.0 * drift::LEAST_CORRECTION,
    event_error: 0.2,
    lane_error: 0.5,
    first_share: 1.0,
    corner_share: 1.0,
    leaps: false,
};
