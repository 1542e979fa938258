//! Shortest paths at unit speed among upright rectangular walls. In a uniform current too, they are taut strings.

use crate::scene::Truth;
use crate::shape::Point;

/// The ranges of x and y. Walls that join must overlap, or a path could slip between them.
pub type Wall = [[f64; 2]; 2];

/// A rectangle free of walls: its middle, and half of each side.
pub type Patch = [Point; 3];

pub struct Visibility<'a> {
    walls: &'a [Wall],
    current: Point,
    /// The centers and the corners that they reach, each with its time.
    sources: Vec<(Point, f64)>,
}

impl<'a> Visibility<'a> {
    /// Dijkstra's algorithm on the corners round which paths may bend.
    pub fn new(walls: &'a [Wall], corners: &[Point], centers: &[Point]) -> Self {
        Self::in_current(walls, corners, centers, Point::zeros())
    }

    pub fn in_current(
        walls: &'a [Wall],
        corners: &[Point],
        centers: &[Point],
        current: Point,
    ) -> Self {
        let mut graph = Self { walls, current, sources: vec![] };
        let unreached = corners.iter().map(|&corner| (corner, f64::INFINITY));
        let mut open: Vec<_> = centers.iter().map(|&at| (at, 0.0)).chain(unreached).collect();
        while let Some(k) = (0..open.len()).min_by(|&i, &j| open[i].1.total_cmp(&open[j].1)) {
            let (at, time) = open.swap_remove(k);
            for (next, best) in open.iter_mut().filter(|(next, _)| graph.sees(at, *next)) {
                *best = best.min(time + graph.leg(*next - at));
            }
            graph.sources.push((at, time));
        }
        graph
    }

    pub fn time(&self, to: Point) -> f64 {
        self.sources.iter().fold(f64::INFINITY, |best, &(from, start)| {
            let time = start + self.leg(to - from);
            if time < best && self.sees(from, to) { time } else { best }
        })
    }

    /// Branch and bound: within a patch, the time changes no faster than the position does against the current. The error is
    /// the gap that remains, which is above 1e-11 only where the maximum lies on a very flat ridge.
    pub fn radius(&self, mut patches: Vec<Patch>) -> Truth {
        let mut radius = 0.0;
        loop {
            let times: Vec<_> = patches.iter().map(|patch| self.time(patch[0])).collect();
            radius = times.iter().copied().fold(radius, f64::max);
            let bounds = patches
                .iter()
                .zip(times)
                .map(|(p, time)| (p, time + (p[1] + p[2]).norm() / (1.0 - self.current.norm())));
            let live: Vec<_> = bounds.filter(|&(_, bound)| bound >= radius).collect();
            let gap = live.iter().map(|(_, bound)| bound - radius).fold(0.0, f64::max);
            if gap < 1e-11 * radius || live.len() > 2000 {
                // The constant allows for the margin in `sees`.
                return Truth { radius, error: gap + 1e-12 };
            }
            patches = live.into_iter().flat_map(|(&patch, _)| halves(patch)).collect();
        }
    }

    fn leg(&self, run: Point) -> f64 {
        let (along, square) = (self.current.dot(&run), 1.0 - self.current.norm_squared());
        ((along * along + square * run.norm_squared()).sqrt() - along) / square
    }

    /// Grazing a wall is allowed.
    fn sees(&self, from: Point, to: Point) -> bool {
        self.walls.iter().all(|wall| {
            let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
            for (axis, [low, high]) in wall.iter().enumerate() {
                let [a, b] = [low + 1e-14, high - 1e-14]
                    .map(|side| (side - from[axis]) / (to[axis] - from[axis]));
                (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
            }
            enter >= leave
        })
    }
}

fn halves([middle, a, b]: Patch) -> [Patch; 2] {
    let (long, short) = if a.norm() > b.norm() { (a / 2.0, b) } else { (b / 2.0, a) };
    [[middle - long, long, short], [middle + long, long, short]]
}
