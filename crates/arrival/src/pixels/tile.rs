//! A square of cells, with bounds on the speed in each.

use geometry::plane::{Rect, Vec2, vec2};

use super::outline::{Coverage, Shore};
use super::pace::Pace;
use super::terrain::Terrain;
use super::tuning::{ALIKE, STEADY, TILE};
use crate::medium::Cell;

pub(super) const TILE_CELLS: u32 = TILE * TILE;
const FIRST_ROW_AND_COLUMN: u64 = 0x0101_0101_0101_01ff;
/// Stands for a speed without a bound.
const UNBOUNDED: f64 = 1e30;

/// Those between a tile's cells, in the terrain's own coordinates. Cells are numbered row by row.
pub(super) struct Lines {
    pub along: [[f64; TILE as usize + 1]; 2],
    /// A bit for each cell that lies within the terrain.
    pub present: u64,
}

impl Lines {
    #[inline]
    pub fn area(&self, cell: u32) -> Rect {
        let ([xs, ys], column, row) =
            (&self.along, (cell % TILE) as usize, (cell / TILE % TILE) as usize);
        Rect { min: vec2(xs[column], ys[row]), max: vec2(xs[column + 1], ys[row + 1]) }
    }

    pub fn bounds(&self) -> Rect {
        Rect::from_ranges(self.along.map(|lines| [lines[0], lines[TILE as usize]]))
    }
}

/// Throughout a cell, the velocities over the ground hold the disk of radius `slow` about `drift`, and lie
/// in that of radius `fast`. The default is a wall.
#[derive(Clone, Copy, Default)]
pub(super) struct Speeds {
    pub slow: f32,
    pub fast: f32,
    pub drift: [f32; 2],
}

impl Speeds {
    #[inline]
    pub fn of(terrain: &Terrain, class: usize, own: Rect, times: [f64; 2]) -> Self {
        let mut corners = own.corners();
        if let Some(warp) = &terrain.pixels.warp {
            corners.iter_mut().for_each(|corner| *corner = warp.apply(*corner));
        }
        let [speed, x, y] = terrain.surveyors[class].ranges(times, &Cell { own, corners });
        if speed.high <= 0.0 || speed.low == f64::INFINITY || x.is_empty() || y.is_empty() {
            return Self::default();
        }
        let spread = vec2(x.width(), y.width()).norm() / 2.0;
        if !spread.is_finite() {
            return Self { fast: UNBOUNDED as f32, ..Self::default() };
        }
        let may_stop = speed.undefined || x.undefined || y.undefined;
        let stretch = 1.0 + twist(corners);
        Self {
            slow: if may_stop { 0.0 } else { ((speed.low - spread).max(0.0) / stretch) as f32 },
            fast: ((speed.high + spread) * stretch).min(UNBOUNDED) as f32,
            drift: [x.low.midpoint(x.high) as f32, y.low.midpoint(y.high) as f32],
        }
    }

    #[inline]
    pub fn is_settled(self) -> bool {
        self.fast <= self.slow * (1.0 + STEADY)
    }
}

/// By what fraction lengths in a cell may differ from those in a parallelogram.
#[inline]
fn twist([a, b, c, d]: [Vec2; 4]) -> f64 {
    let twist = (a - b + c - d).norm_squared();
    if twist == 0.0 {
        0.0
    } else {
        (twist / (b - a).norm_squared().min((d - a).norm_squared())).sqrt() / 2.0
    }
}

pub(super) struct Tile {
    pub lines: Lines,
    /// For each class of sources, up to the horizon.
    pub speeds: Vec<[Speeds; TILE_CELLS as usize]>,
    /// That of all its cells at unit speed, if they are alike and have no current.
    pub plain: Option<Pace>,
    /// A bit for each cell that the edge of the domain cuts, and their shores in order.
    cut: u64,
    shores: Vec<Shore>,
}

impl Tile {
    pub fn new(terrain: &Terrain, lines: Lines, horizon: f64) -> Self {
        let (mut open, mut cut, mut shores) = (lines.present, 0, Vec::new());
        if let Some(domain) = &terrain.domain {
            let coverage = Coverage::of(domain, &lines, terrain.pixels.slack);
            (open, cut) = (coverage.inside | coverage.cut, coverage.cut);
            shores.extend(bits(cut).map(|cell| Shore::new(domain, lines.area(cell))));
        }
        let times = [0.0, if horizon.is_finite() { horizon } else { 0.0 }];
        let sides = terrain.sides(lines.area(0));
        let misfit = |cell: u32| {
            let own = terrain.sides(lines.area(cell));
            ((own[0] - sides[0]).norm_squared() / sides[0].norm_squared()
                + (own[1] - sides[1]).norm_squared() / sides[1].norm_squared())
            .sqrt()
        };
        // Cells differ by column and by row.
        let misfit =
            2.0 * bits(lines.present & FIRST_ROW_AND_COLUMN).map(misfit).fold(0.0, f64::max);
        let plain =
            (misfit < ALIKE && terrain.scene.medium.is_isotropic()).then(|| Pace::plain(sides));
        let stretch = if plain.is_some() { 1.0 + misfit as f32 } else { 1.0 };
        let of_class = |class: usize| {
            let mut speeds = [Speeds::default(); TILE_CELLS as usize];
            for cell in bits(open) {
                let own = Speeds::of(terrain, class, lines.area(cell), times);
                speeds[cell as usize] =
                    Speeds { slow: own.slow / stretch, fast: own.fast * stretch, ..own };
            }
            speeds
        };
        Self {
            speeds: (0..terrain.surveyors.len()).map(of_class).collect(),
            lines,
            plain,
            cut,
            shores,
        }
    }

    #[inline]
    pub fn shore(&self, cell: u32) -> Option<&Shore> {
        let bit = 1 << (cell % TILE_CELLS);
        (self.cut & bit != 0).then(|| &self.shores[(self.cut & (bit - 1)).count_ones() as usize])
    }
}

/// The numbers of those that are set.
pub(super) fn bits(mask: u64) -> impl Iterator<Item = u32> + Clone {
    let rests = std::iter::successors(Some(mask), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(u64::trailing_zeros)
}
