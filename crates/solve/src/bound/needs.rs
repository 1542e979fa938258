//! How many more centers must reach each test point.

use smallvec::SmallVec;

use super::points::Points;

/// Layer j holds the points that need more than j centers. There is one for each of the multiplicity.
#[derive(Clone)]
pub(super) struct Needs(SmallVec<[Points; 1]>);

impl Needs {
    pub fn none(multiplicity: usize) -> Self {
        Self(SmallVec::from_elem(Points::default(), multiplicity))
    }

    /// Those that need any.
    pub fn points(&self) -> &Points {
        &self.0[0]
    }

    /// Those that need more than `count`, if any do.
    pub fn beyond(&self, count: usize) -> Option<&Points> {
        self.0.get(count).filter(|&layer| *layer != Points::default())
    }

    pub fn of(&self, point: usize) -> usize {
        self.0.iter().filter(|layer| layer.contains(point)).count()
    }

    /// `point` needs at least `count`.
    pub fn with(mut self, point: usize, count: usize) -> Self {
        self.0[..count].iter_mut().for_each(|layer| layer.insert(point));
        self
    }

    /// What is left once one center reaches these points.
    pub fn after(mut self, reached: &Points) -> Self {
        for layer in 0..self.0.len() {
            let unmet = self.0[layer].without(reached);
            self.0[layer] = self.0.get(layer + 1).map_or(unmet, |next| unmet.union(next));
        }
        self
    }

    /// The least of which that center would leave these.
    pub fn before(mut self, reached: &Points) -> Self {
        for layer in (1..self.0.len()).rev() {
            let below = self.0[layer - 1];
            self.0[layer] = self.0[layer].union(&below.without(&below.without(reached)));
        }
        self
    }

    pub fn include(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own = own.union(other));
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| own.is_within(other))
    }
}
