//! Where and when signals start, and in which medium each travels.

use std::borrow::Cow;

use geometry::plane::Vec2;

/// One for each center of a layout. As a slice, they are their places.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub points: &'a [Vec2],
    /// Indices among the scene's media. Any source beyond them has the first.
    pub classes: &'a [usize],
    /// In the scene's own time. Any source beyond them leaves at once.
    pub delays: &'a [f64],
}

/// Sources that may own their parts.
#[derive(Clone, Default)]
pub struct SourceList<'a> {
    pub points: Cow<'a, [Vec2]>,
    pub classes: Cow<'a, [usize]>,
    pub delays: Cow<'a, [f64]>,
}

impl<'a> Sources<'a> {
    /// All of the first class, with no delay.
    pub fn alike(points: &'a [Vec2]) -> Self {
        Self { points, classes: &[], delays: &[] }
    }

    pub fn class(&self, source: usize) -> usize {
        self.classes.get(source).copied().unwrap_or(0)
    }

    pub fn delay(&self, source: usize) -> f64 {
        self.delays.get(source).copied().unwrap_or(0.0)
    }

    /// That one alone.
    pub fn only(&self, source: usize) -> Self {
        let own = source..=source;
        Self {
            points: &self.points[own.clone()],
            classes: self.classes.get(own.clone()).unwrap_or(&[]),
            delays: self.delays.get(own).unwrap_or(&[]),
        }
    }

    /// A copy of those with these indices.
    pub fn picked(self, indices: impl Iterator<Item = usize> + Clone) -> SourceList<'static> {
        SourceList {
            points: indices.clone().map(|source| self[source]).collect(),
            classes: indices.clone().map(|source| self.class(source)).collect(),
            delays: indices.map(|source| self.delay(source)).collect(),
        }
    }

    pub fn copied(self) -> SourceList<'static> {
        self.picked(0..self.len())
    }

    /// The indices of those of one class.
    pub(crate) fn of_class(self, class: usize) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(move |&source| self.class(source) == class)
    }
}

impl SourceList<'_> {
    pub fn sources(&self) -> Sources<'_> {
        Sources { points: &self.points, classes: &self.classes, delays: &self.delays }
    }
}

impl std::ops::Deref for Sources<'_> {
    type Target = [Vec2];

    fn deref(&self) -> &[Vec2] {
        self.points
    }
}
