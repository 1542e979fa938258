//! Where signals start, and in which medium each travels.

use geometry::plane::Vec2;

/// One for each center of a layout. As a slice, they are their places.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub points: &'a [Vec2],
    /// Indices among the scene's media. Any source beyond them has the first.
    pub classes: &'a [usize],
}

impl<'a> Sources<'a> {
    /// All of the first class.
    pub fn alike(points: &'a [Vec2]) -> Self {
        Self { points, classes: &[] }
    }

    pub fn class(&self, source: usize) -> usize {
        self.classes.get(source).copied().unwrap_or(0)
    }

    /// That one alone.
    pub fn only(&self, source: usize) -> Self {
        let own = source..=source;
        Self { points: &self.points[own.clone()], classes: self.classes.get(own).unwrap_or(&[]) }
    }

    /// The indices of those of one class.
    pub(crate) fn of_class(self, class: usize) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(move |&source| self.class(source) == class)
    }
}

impl std::ops::Deref for Sources<'_> {
    type Target = [Vec2];

    fn deref(&self) -> &[Vec2] {
        self.points
    }
}
