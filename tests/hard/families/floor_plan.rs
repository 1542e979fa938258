//! A random maze about 1 wide, as a lattice of cells. Those with two odd indices are rooms, those
//! with two even ones are solid posts, and the rest are doors or walls.

use std::collections::{BTreeMap, BTreeSet};

use crate::dice::Dice;
use crate::shape::{Point, Shape};
use crate::truth::visibility::Wall;

pub type Cell = [usize; 2];

pub struct FloorPlan {
    /// The lines between cells, for X and for Y.
    lines: [Vec<f64>; 2],
    free: BTreeSet<Cell>,
}

impl FloorPlan {
    pub fn random(dice: &mut Dice, most_rooms: usize) -> Self {
        let rooms = [dice.whole(3, most_rooms), dice.whole(2, most_rooms)];
        let pitch = 1.0 / rooms[0] as f64;
        let thickness = pitch * dice.log_uniform(0.005, 0.5);
        let lines = rooms.map(|count| {
            let mut lines = vec![-thickness, 0.0];
            for _ in 0..count {
                let end = lines[lines.len() - 1] + (pitch - thickness) * dice.uniform(0.6, 1.4);
                lines.extend([end, end + thickness]);
            }
            lines
        });
        let mut plan = Self { lines, free: BTreeSet::from([[1, 1]]) };
        // A depth-first walk opens a tree of doors. Each further door cuts a hole loose.
        let (mut trail, loops) = (vec![[1, 1]], dice.pick(&[0.0, 0.15, 0.3]));
        while let Some(&room) = trail.last() {
            let mut next = plan.neighbours(room);
            next.retain(|other| !plan.free.contains(other));
            if next.is_empty() {
                trail.pop();
            } else {
                let other = dice.pick(&next);
                plan.free.extend([between(room, other), other]);
                trail.push(other);
            }
        }
        let doors = plan.pairs().into_iter().map(|[a, b]| between(a, b));
        plan.free.extend(doors.filter(|_| dice.chance(loops / 2.0)));
        plan
    }

    fn neighbours(&self, [i, j]: Cell) -> Vec<Cell> {
        let near = [[i + 2, j], [i, j + 2], [i.wrapping_sub(2), j], [i, j.wrapping_sub(2)]];
        near.into_iter().filter(|cell| (0..2).all(|k| cell[k] < self.lines[k].len() - 1)).collect()
    }

    pub fn rooms(&self) -> Vec<Cell> {
        self.free.iter().copied().filter(|[i, j]| i % 2 == 1 && j % 2 == 1).collect()
    }

    /// Rooms that lie side by side, in both orders.
    pub fn pairs(&self) -> Vec<[Cell; 2]> {
        let pairs = |a: Cell| self.neighbours(a).into_iter().map(move |b| [a, b]);
        self.rooms().into_iter().flat_map(pairs).collect()
    }

    pub fn free_cells(&self) -> impl Iterator<Item = Cell> {
        self.free.iter().copied()
    }

    /// The middle of a cell, and half of its width and height.
    pub fn extent(&self, [i, j]: Cell) -> (Point, Point) {
        let (low, high) = (self.vertex([i, j]), self.vertex([i + 1, j + 1]));
        ((low + high) / 2.0, (high - low) / 2.0)
    }

    /// The inner walls, each with the posts at its ends, and the posts that stand alone.
    pub fn walls(&self) -> Vec<Wall> {
        let shut = self.pairs().into_iter().filter(|[a, b]| a < b).map(|[a, b]| between(a, b));
        let shut = shut.filter(|cell| !self.free.contains(cell));
        let mut spans: Vec<_> = shut.map(|cell| cell.map(|k| [k - k % 2, k + k % 2])).collect();
        for [i, j] in self.rooms().into_iter().map(|room| room.map(|k| k - 1)) {
            let door = |cell: &Cell| self.free.contains(cell);
            if i > 0 && j > 0 && [[i - 1, j], [i + 1, j], [i, j - 1], [i, j + 1]].iter().all(door) {
                spans.push([[i, i], [j, j]]);
            }
        }
        let range =
            |k: usize, [first, last]: [usize; 2]| [first, last + 1].map(|n| self.lines[k][n]);
        spans.into_iter().map(|[x, y]| [range(0, x), range(1, y)]).collect()
    }

    /// The corners that jut into the free space.
    pub fn corners(&self) -> Vec<Point> {
        let mut touching = BTreeMap::<Cell, usize>::new();
        for vertex in self.free_cells().flat_map(vertices) {
            *touching.entry(vertex).or_default() += 1;
        }
        touching.into_iter().filter(|&(_, cells)| cells == 3).map(|(v, _)| self.vertex(v)).collect()
    }

    /// The box inside the outer walls.
    pub fn hall(&self) -> Shape {
        let [x, y] = self.lines.each_ref().map(|lines| [0.0, lines[lines.len() - 2]]);
        Shape::rectangle(x, y)
    }

    /// The free space. Its boundary is made of the sides that only one free cell has.
    pub fn shape(&self) -> Shape {
        let sides = |ring: [Cell; 4]| [0, 1, 2, 3].map(|k| (ring[k], ring[(k + 1) % 4]));
        let all: BTreeSet<_> = self.free_cells().map(vertices).flat_map(sides).collect();
        let mut next: BTreeMap<_, _> =
            all.iter().copied().filter(|&(a, b)| !all.contains(&(b, a))).collect();
        let mut rings = vec![];
        while let Some((&start, _)) = next.first_key_value() {
            let mut ring = vec![start];
            while let Some(vertex) = next.remove(&ring[ring.len() - 1]) {
                ring.push(vertex);
            }
            // The least vertex is a corner, and the walk ends on it again.
            let turns = ring.windows(3).filter(|w| w[0][0] != w[2][0] && w[0][1] != w[2][1]);
            rings.push(turns.map(|w| w[1]).chain([start]).map(|v| self.vertex(v)).collect());
        }
        Shape::Holed { outline: rings.remove(0), holes: rings }
    }

    fn vertex(&self, [i, j]: Cell) -> Point {
        Point::new(self.lines[0][i], self.lines[1][j])
    }
}

fn between(a: Cell, b: Cell) -> Cell {
    [0, 1].map(|k| (a[k] + b[k]) / 2)
}

fn vertices([i, j]: Cell) -> [Cell; 4] {
    [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]]
}
