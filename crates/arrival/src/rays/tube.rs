//! A tube of a front, and what may become of it in a step.

use super::patch::Ancestry;

/// Three neighbouring rays, anticlockwise.
#[derive(Clone, Copy)]
pub(super) struct Tube {
    pub rays: [usize; 3],
    pub ancestry: Option<Ancestry>,
    /// On the step being tried.
    pub fate: Option<Fate>,
    /// Whether a fold may be born in it on that step.
    pub is_uneven: bool,
}

impl Tube {
    pub fn new(rays: [usize; 3], ancestry: Option<Ancestry>) -> Self {
        Self { rays, ancestry, fate: None, is_uneven: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fate {
    Keep,
    /// Keep it, though it may hide this much time.
    Unresolved(f64),
    Split,
    /// Running away outside the region, or swept backward: follow it, but read no times from it.
    Runaway,
    /// Past a caustic: keep its patch, but follow it no further.
    Inverted,
    /// Running away, and past a caustic.
    RunawayInverted,
    /// It cannot get to the region by the horizon.
    Late,
    /// Gone toward infinity, or stranded far away.
    Escaped,
    /// At a wall or kink, along which paths may run that rays do not show.
    Obstructed,
}
