//! Dirichlet zones (§2.2, Definition 2.1): the parts of the polygon that each center reaches first.
//!
//! The paper does not say how to find them. Here the polygon is cut into triangular tiles, over
//! each of which arrival times are linear, so that a zone's share of a tile is a clipped polygon.

use geometry::plane::{Lattice, Rect, Vec2, vec2};
use smallvec::SmallVec;

use super::front::Side;
use super::history::{History, TESTS_PER_ARRIVAL};
use super::wave::Scheme;
use arrival::EngineError;
use geometry::region::Shape;

/// Bounds the lattice of a sliver, which has next to no area.
const MOST_CELLS_ACROSS: f64 = 1000.0;

/// The lattice overhangs the polygon by these unrelated fractions of a cell, so that neither a
/// side nor the border between mirrored centers runs along the edge of a tile.
const OVERHANG: Vec2 = vec2(0.381_966, 0.292_893);

/// A vertex of a clipped polygon.
#[derive(Clone, Copy)]
struct Corner {
    point: Vec2,
    /// Whether the side that starts here bounds a zone, and not only a tile.
    on_outline: bool,
}

/// The part of the polygon inside one triangle of the lattice.
struct Tile {
    /// Anticlockwise.
    nodes: [usize; 3],
    shape: Vec<Corner>,
}

/// A convex polygon cut into tiles.
pub(super) struct Tiling {
    nodes: Vec<Vec2>,
    tiles: Vec<Tile>,
    /// The nodes that tiles use.
    used: Vec<usize>,
    diagonal: f64,
}

/// The centers that come near a node, in order, with their arrival there.
type Arrivals = SmallVec<[(usize, f64); 4]>;

impl Tiling {
    /// About `cells` squares of two tiles each. `vertices` are those of `region`, anticlockwise.
    pub fn new(region: &Shape, vertices: &[Vec2], cells: f64) -> Self {
        let lattice = lattice_over(region, cells);
        let nodes: Vec<Vec2> = lattice.nodes().collect();
        let diagonal = lattice.spacing().norm();
        let whole: Vec<Corner> =
            vertices.iter().map(|&point| Corner { point, on_outline: true }).collect();
        let tile = |triangle: [usize; 3]| {
            let [a, b, c] = triangle.map(|node| nodes[node]);
            let within = |shape: &[Corner], from: Vec2, to: Vec2| {
                clip(shape, false, |point| (to - from).perp(&(point - from)))
            };
            let shape = within(&within(&within(&whole, a, b), b, c), c, a);
            (!shape.is_empty()).then_some(Tile { nodes: triangle, shape })
        };
        let up = lattice.columns;
        let tiles: Vec<Tile> = (0..nodes.len() - up)
            .filter(|node| node % up != up - 1 && region.distance(nodes[*node]) <= diagonal)
            .flat_map(|node| [[node, node + 1, node + up + 1], [node, node + up + 1, node + up]])
            .filter_map(tile)
            .collect();
        let mut used: Vec<usize> = tiles.iter().flat_map(|tile| tile.nodes).collect();
        used.sort_unstable();
        used.dedup();
        Self { nodes, tiles, used, diagonal }
    }

    /// One point of the polygon for each tile.
    pub fn samples(&self) -> Vec<Vec2> {
        let middle = |tile: &Tile| {
            tile.shape.iter().map(|corner| corner.point).sum::<Vec2>() / tile.shape.len() as f64
        };
        self.tiles.iter().map(middle).collect()
    }

    /// The outline of each center's zone. Where centers coincide, the first takes the zone.
    pub fn zones(&self, scheme: &Scheme, centers: &[Vec2]) -> Result<Vec<Vec<Side>>, EngineError> {
        let arrivals = self.arrivals(scheme, &self.spread(scheme, centers)?)?;
        let mut zones = vec![Vec::new(); centers.len()];
        for tile in &self.tiles {
            let rivals = rivals(tile.nodes.map(|node| &arrivals[node]));
            for &(center, times) in &rivals {
                let others = rivals.iter().filter(|rival| rival.0 != center).map(|rival| rival.1);
                let share = self.share(tile, times, others);
                let ends = share.iter().cycle().skip(1);
                let outline = share.iter().zip(ends).filter(|(start, _)| start.on_outline);
                zones[center].extend(outline.map(|(start, end)| [start.point, end.point]));
            }
        }
        Ok(zones)
    }

    /// Advances all waves together until each tile has been touched.
    fn spread(&self, scheme: &Scheme, centers: &[Vec2]) -> Result<Vec<History>, EngineError> {
        let mut waves: Vec<History> = centers
            .iter()
            .map(|&center| History::start(scheme, center))
            .collect::<Result<_, _>>()?;
        for point in self.samples() {
            while !waves.iter().any(|history| history.wave.current.holds(point)) {
                scheme.check_progress(&waves[0].wave, point)?;
                waves.iter_mut().try_for_each(|history| history.advance(scheme))?;
            }
        }
        Ok(waves)
    }

    fn arrivals(&self, scheme: &Scheme, waves: &[History]) -> Result<Vec<Arrivals>, EngineError> {
        let mut arrivals = vec![Arrivals::new(); self.nodes.len()];
        for (center, history) in waves.iter().enumerate() {
            // One diagonal takes in the nodes of a touched tile, and another its neighbours'.
            let reach = history.wave.current.bounds.grown(2.0 * self.diagonal);
            for &node in self.used.iter().filter(|&&node| reach.contains(self.nodes[node])) {
                scheme.spend_tests(TESTS_PER_ARRIVAL)?;
                arrivals[node].push((center, history.arrival(self.nodes[node])));
            }
        }
        Ok(arrivals)
    }

    /// The part of `tile` where the arrival `own` is ahead of all `others`.
    fn share(
        &self,
        tile: &Tile,
        own: [f64; 3],
        others: impl Iterator<Item = [f64; 3]>,
    ) -> Vec<Corner> {
        let [a, b, c] = tile.nodes.map(|node| self.nodes[node]);
        others.fold(tile.shape.clone(), |shape, times| {
            let lead = [0, 1, 2].map(|k| times[k] - own[k]);
            clip(&shape, true, |point| {
                let (a, b, c) = (a - point, b - point, c - point);
                lead[0] * b.perp(&c) + lead[1] * c.perp(&a) + lead[2] * a.perp(&b)
            })
        })
    }
}

/// The centers that may be first somewhere in a tile, with their arrivals at its three nodes.
fn rivals([first, second, third]: [&Arrivals; 3]) -> Vec<(usize, [f64; 3])> {
    let time_at = |node: &Arrivals, center: usize| {
        node.binary_search_by_key(&center, |arrival| arrival.0).ok().map(|index| node[index].1)
    };
    let beats = |a: &[f64; 3], b: &[f64; 3]| a.iter().zip(b).all(|(a, b)| a <= b);
    let mut rivals: Vec<(usize, [f64; 3])> = Vec::new();
    for &(center, time) in first {
        let (Some(next), Some(last)) = (time_at(second, center), time_at(third, center)) else {
            continue;
        };
        let times = [time, next, last];
        if !rivals.iter().any(|rival| beats(&rival.1, &times)) {
            rivals.retain(|rival| !beats(&times, &rival.1));
            rivals.push((center, times));
        }
    }
    rivals
}

fn lattice_over(region: &Shape, cells: f64) -> Lattice {
    let bounds = region.bounds();
    let cell = (region.area() / cells).sqrt().max(bounds.size().max() / MOST_CELLS_ACROSS);
    let min = bounds.min - OVERHANG * cell;
    let cells = ((bounds.max - min) / cell).map(|cells| cells.floor() + 1.0);
    Lattice {
        window: Rect { min, max: min + cells * cell },
        columns: cells.x as usize + 1,
        rows: cells.y as usize + 1,
    }
}

/// The part of a convex `shape` where the linear function `height` is positive. The new side along
/// the cut is marked `cut_is_outline`.
fn clip(shape: &[Corner], cut_is_outline: bool, height: impl Fn(Vec2) -> f64) -> Vec<Corner> {
    let mut kept = Vec::new();
    for (&start, end) in shape.iter().zip(shape.iter().cycle().skip(1)) {
        let (from, to) = (height(start.point), height(end.point));
        if from > 0.0 {
            kept.push(start);
        }
        if (from > 0.0) != (to > 0.0) {
            kept.push(Corner {
                point: start.point + (end.point - start.point) * (from / (from - to)),
                on_outline: if from > 0.0 { cut_is_outline } else { start.on_outline },
            });
        }
    }
    kept
}
