//! What is asked of a file of samples.

use crate::Claim;

#[derive(Default)]
pub struct Request<'a> {
    /// What formulas call it, and so the variable to take by default.
    pub name: &'a str,
    /// The variable, member, column or band.
    pub variable: Option<&'a str>,
    /// The first and the last coordinate along x, y and t, for a file that has none.
    pub ranges: [Option<[f64; 2]>; 3],
    pub select: Vec<Level<'a>>,
    pub claim: Claim,
    pub gaps: Option<Gaps>,
}

/// The slice to take along a further axis.
pub struct Level<'a> {
    pub axis: &'a str,
    /// As written, which may be a date.
    pub text: &'a str,
    /// Its value, or why it has none.
    pub number: Result<f64, String>,
}

/// What stands where a table leaves out whole rows or columns of an even grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gaps {
    Missing,
    Linear,
}

impl Request<'_> {
    pub(super) fn selected(&self, axis: &str) -> Option<&Level<'_>> {
        self.select.iter().find(|level| level.axis == axis)
    }

    /// Refuses ranges beside a file that has other coordinates of its own.
    pub(super) fn check_ranges(&self, axes: &[Vec<f64>; 3], format: &str) -> Result<(), String> {
        for ((name, range), nodes) in ["x", "y", "t"].into_iter().zip(self.ranges).zip(axes) {
            let ends = nodes.first().zip(nodes.last()).map(|(&a, &b)| [a.min(b), a.max(b)]);
            if range.is_some_and(|[a, b]| Some([a.min(b), a.max(b)]) != ends) {
                return Err(format!(
                    "{format} has its own coordinates, which differ; remove `{name}: [...]`"
                ));
            }
        }
        Ok(())
    }
}
