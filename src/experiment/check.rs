//! The numbers that an experiment expects.

/// What a check looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Radius,
    Centers,
    Slope,
}

/// A value of a [`Quantity`]. Centers are as users write them: `[lon, lat]` for a geographic region.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Target {
    Number(f64),
    Centers(Vec<[f64; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tolerance {
    Absolute(f64),
    /// A fraction of the value compared with.
    Relative(f64),
}

#[derive(Clone, Debug)]
pub(crate) struct Check {
    pub quantity: Quantity,
    /// The cases that its `where` picks. Never empty.
    pub cases: Vec<usize>,
    pub expected: Option<(Target, Tolerance)>,
    pub at_most: Option<f64>,
    pub published: Option<(Target, Tolerance)>,
    pub note: String,
}
