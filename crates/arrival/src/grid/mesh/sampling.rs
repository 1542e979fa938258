//! Reads the speed onto a mesh: its samples, its bounds where it is unresolved, and its walls.

use geometry::plane::{Rect, Vec2};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{CellState, Mesh};
use crate::grid::features::{Features, UnresolvedBox};
use crate::grid::mesh_speed::{Bias, Sampling, finite};
use crate::medium::passable;

impl Mesh<'_> {
    pub(super) fn sample(&mut self, features: &Features, horizon: f64) {
        self.sample_triangles(!features.interfaces.is_empty(), horizon);
        self.mark_steep_triangles(&features.chords);
        features.unresolved.iter().for_each(|gap| self.note(gap));
        self.wet_shore_nodes();
        self.block_cells();
        self.has_corners |= self.field.has_hidden_jumps();
    }

    fn sample_triangles(&mut self, has_interfaces: bool, horizon: f64) {
        let sampling = |[a, b, c]: &[Vec2; 3]| Sampling {
            beside_interface: has_interfaces,
            ..Sampling::plain((a + b + c) / 3.0)
        };
        let mut samplings: Vec<Sampling> = self.triangles.shapes.iter().map(sampling).collect();
        // The speeds this `share` of the way from each corner's place to the middle.
        let sample = |samplings: &[Sampling], time: f64, share: f64| {
            let places =
                self.triangles.shapes.as_flattened().iter().enumerate().map(|(index, &corner)| {
                    let sampling = samplings[index / 3];
                    sampling.place(corner).lerp(&sampling.middle, share)
                });
            self.field.speeds(time, places)
        };
        for time in self.field.sample_times(horizon).filter(|_| has_interfaces) {
            let [outer, inner, middle] =
                [0.0, 0.75, 1.0].map(|share| sample(&samplings, time, share));
            for corner in 0..middle.len() {
                let [outer, inner, middle] = [outer[corner], inner[corner], middle[corner]];
                let level = |speed: f64| self.field.law.straightened(speed);
                // A linear speed changes four times as much over the whole way as over its last quarter.
                let smooth_change =
                    8.0 * (level(inner) - level(middle)).abs() + 0.01 * level(middle);
                samplings[corner / 3].straddles |= passable(outer) != passable(middle)
                    || (level(outer) - level(middle)).abs() > smooth_change;
            }
        }
        let mut speeds = sample(&samplings, 0.0, 0.0);
        for (corner, speed) in speeds.iter_mut().enumerate() {
            let sampling = samplings[corner / 3];
            if has_interfaces || (self.field.law.has_shores() && !passable(*speed)) {
                *speed = self.field.speed_on(sampling, self.triangle(corner / 3)[corner % 3]);
            }
        }
        self.corner_speeds = speeds.as_chunks().0.to_vec();
        self.samplings = samplings;
    }

    fn mark_steep_triangles(&mut self, chords: &[[Vec2; 2]]) {
        let bits = |point: Vec2| [point.x, point.y].map(|value| (value + 0.0).to_bits());
        let ends: FxHashSet<[u64; 2]> = chords.iter().flatten().copied().map(bits).collect();
        for index in 0..self.samplings.len() {
            let corners = self.triangle(index);
            self.samplings[index].bends_rays = (self.samplings[index].beside_interface
                && is_steep(corners, self.corner_speeds[index]))
                || corners.into_iter().any(|point| ends.contains(&bits(point)));
        }
    }

    /// Widens the bounds of the triangles that overlap an unresolved box.
    fn note(&mut self, gap: &UnresolvedBox) {
        let [inner, outer] =
            [-1e-3, 1e-3].map(|share| gap.area.grown(share * gap.area.size().min()));
        let overlapping = self.triangles.near(outer).filter(|&index| {
            let corners = self.triangle(index);
            let cuts_in = |corner: usize| {
                let side = corners[(corner + 1) % 3] - corners[corner];
                inner.corners().iter().any(|point| side.perp(&(point - corners[corner])) > 0.0)
            };
            // A sliver along the box's side may bridge a thin wall that ends there.
            outer.contains(self.samplings[index].middle)
                || (Rect::around(corners).meets(inner) && (0..3).all(cuts_in))
        });
        let low = gap.speeds.least_speed();
        for index in overlapping.collect::<Vec<_>>() {
            self.samplings[index].is_unresolved = true;
            if gap.is_speck && low == 0.0 {
                self.in_specks.extend(self.triangles.corners(index));
            }
            let bounds = self.speed_bounds.entry(index).or_insert([f64::INFINITY, 0.0]);
            *bounds = [bounds[0].min(low), bounds[1].max(finite(gap.speeds.high))];
        }
    }

    /// The speed of a steady medium on a triangle, where its sample is `speed`.
    #[inline]
    pub fn biased(&self, triangle: usize, speed: f64, bias: Bias) -> f64 {
        if !self.samplings[triangle].is_unresolved {
            return speed;
        }
        let [low, high] = self.speed_bounds[&triangle];
        match bias {
            Bias::Fast => speed.max(high),
            Bias::Slow if speed > low => low,
            _ => speed,
        }
    }

    #[inline]
    pub fn corner_speeds(&self, triangle: usize, bias: Bias) -> [f64; 3] {
        let speeds = self.corner_speeds[triangle];
        if self.samplings[triangle].is_unresolved {
            speeds.map(|speed| self.biased(triangle, speed, bias))
        } else {
            speeds
        }
    }

    /// Gives a speed to the nodes that lie right on a shore, so that a signal can get across it.
    fn wet_shore_nodes(&mut self) {
        let (columns, speeds) = (self.lines.xs.len(), &self.speeds);
        let is_ashore = |&node: &usize| {
            let around =
                [node + 1, node.wrapping_sub(1), node + columns, node.wrapping_sub(columns)];
            speeds[node] == 0.0 && around.iter().any(|&other| speeds.get(other) > Some(&0.0))
        };
        let nodes = (0..speeds.len()).take_while(|_| self.field.law.has_shores()).filter(is_ashore);
        for node in nodes.collect::<Vec<_>>() {
            let point = self.lines.point(node);
            self.speeds[node] = self.field.speed_on(Sampling::plain(point), point);
        }
    }

    /// On pixels a node has no speed of its own, and each cell is a wall or not as a whole.
    pub fn block_pixels(&mut self) {
        (self.has_corners, self.walls) = (true, Vec::new());
        self.speeds.fill(0.0);
        let cells: Vec<usize> =
            (0..self.cells.len()).filter(|&cell| self.cells[cell] != CellState::Absent).collect();
        let middle = |&cell: &usize| self.lines.cell(cell).middle();
        for (cell, speed) in cells.iter().zip(self.field.speeds(0.0, cells.iter().map(middle))) {
            let is_wall = !passable(speed) && self.field.never_opens(middle(cell));
            self.cells[*cell] = if is_wall { CellState::Blocked } else { CellState::Open };
            self.lines
                .corners(*cell)
                .into_iter()
                .for_each(|node| self.speeds[node] = self.speeds[node].max(speed));
        }
    }

    /// Whether two walls meet at a node by their corners alone.
    pub fn is_pinched(&self, node: usize) -> bool {
        let columns = self.lines.xs.len();
        let is_wall =
            |back: usize| self.cells.get(node.wrapping_sub(back)) == Some(&CellState::Blocked);
        node < self.lines.nodes()
            && is_wall(0) == is_wall(columns + 1)
            && is_wall(1) == is_wall(columns)
            && is_wall(0) != is_wall(1)
    }

    /// Closes the cells at the brink of a wall that are walls themselves. A missing sample spoils
    /// its whole cell, but a zero does not, and a diagonal channel passes between two of those.
    fn block_cells(&mut self) {
        if self.speeds.iter().all(|&speed| passable(speed)) {
            return;
        }
        for cell in 0..self.cells.len() {
            if self.cells[cell] != CellState::Open {
                continue;
            }
            let corners = self.lines.corners(cell).into_iter();
            let is_open = |&node: &usize| passable(self.speeds[node]);
            if matches!(corners.clone().filter(is_open).count(), 0 | 4) {
                continue;
            }
            let (open, closed): (SmallVec<[usize; 4]>, SmallVec<[usize; 4]>) =
                corners.partition(is_open);
            self.has_corners = true;
            // Legs run among the open corners: through the middle, or just inside one side.
            let among =
                open.iter().map(|&node| self.lines.point(node)).sum::<Vec2>() / open.len() as f64;
            let middle = self.lines.cell(cell).middle();
            let way = if open.len() == 3 { middle } else { among.lerp(&middle, 1e-3) };
            if self.field.never_opens(way) {
                self.cells[cell] = CellState::Blocked;
            } else {
                let for_good = |&node: &usize| self.field.never_opens(self.lines.point(node));
                self.walls.extend(closed.into_iter().filter(for_good));
            }
        }
    }
}

fn is_steep([a, b, c]: [Vec2; 3], [at_a, at_b, at_c]: [f64; 3]) -> bool {
    /// The least turn of a ray along its longest side, in radians.
    const TURN: f64 = 0.3;
    let longest = [b - a, c - b, a - c].iter().map(Vec2::norm).fold(0.0, f64::max);
    let twice_area = (b - a).perp(&(c - a));
    let slope = ((b - a) * (at_c - at_a) - (c - a) * (at_b - at_a)).norm() / twice_area;
    slope * longest > TURN * at_a.max(at_b).max(at_c)
}
