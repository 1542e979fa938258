//! Results judged against checks.

/// How a result stands to a published value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Reproduced,
    /// A smaller radius.
    Improved,
    Differs,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Improved => "improved",
            Self::Differs => "differs",
        }
    }
}

/// One check on one case or series: a row of `checks.csv`. Absent values are empty.
#[derive(Clone, Debug)]
pub(crate) struct CheckRow {
    pub quantity: &'static str,
    /// The label of the case or series.
    pub place: String,
    pub computed: String,
    pub expected: String,
    pub published: String,
    /// `None` without a published value.
    pub verdict: Option<Verdict>,
    pub passed: bool,
    /// The user's note.
    pub note: String,
    /// Why it did not pass.
    pub fault: String,
}
