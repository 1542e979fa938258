//! The edges of a shape, sorted into horizontal slabs, so that a level line meets only a few.

use crate::plane::Rect;

use super::edge::Edge;

/// There are so many slabs that an edge lies in about this many, besides its own.
const SLABS_PER_EDGE: f64 = 1.0;

pub(super) struct Slabs {
    bottom: f64,
    /// Slabs in a unit of height.
    density: f64,
    edges: Vec<Vec<u32>>,
}

impl Slabs {
    pub fn new(edges: &[Edge], bounds: Rect) -> Self {
        let climb: f64 = edges.iter().map(|edge| edge.bounds().size().y).sum();
        let count = (SLABS_PER_EDGE * edges.len() as f64 * bounds.size().y / climb) as usize;
        let count = count.clamp(1, edges.len().max(1));
        let density = count as f64 / bounds.size().y;
        let mut slabs = Self { bottom: bounds.min.y, density, edges: vec![Vec::new(); count] };
        for (edge, index) in edges.iter().zip(0..) {
            let [low, high] = edge.bounds().ranges()[1].map(|y| slabs.index(y));
            slabs.edges[low..=high].iter_mut().for_each(|slab| slab.push(index));
        }
        slabs
    }

    fn index(&self, y: f64) -> usize {
        (((y - self.bottom) * self.density) as usize).min(self.edges.len() - 1)
    }

    /// The indices of all edges that may cross the height `y`.
    pub fn at(&self, y: f64) -> impl Iterator<Item = usize> + '_ {
        self.edges[self.index(y)].iter().map(|&index| index as usize)
    }
}
