//! What users supply as a speed: a number, a formula, or their own type.

use std::fmt;
use std::sync::Arc;

use super::SampledField;
use crate::formula::Formula;

/// A speed field written in Rust. Only [`SpeedField::speed`] is required.
pub trait SpeedField: Send + Sync {
    /// The speed at time `t` and place (`x`, `y`). Zero, negative or NaN is a wall.
    fn speed(&self, t: f64, x: f64, y: f64) -> f64;

    /// The exact [∂f/∂x, ∂f/∂y]. Without it, finite differences are used, which is slower.
    fn gradient(&self, t: f64, x: f64, y: f64) -> Option<[f64; 2]> {
        let _ = (t, x, y);
        None
    }

    /// The width of the narrowest lens or ripple. The solver cannot look inside your code, so it
    /// samples this finely everywhere. The default is a fiftieth of the region's longer side.
    fn feature_size(&self) -> Option<f64> {
        None
    }

    /// Return `false` if the speed has jumps or kinks, which need the grid engine.
    fn is_smooth(&self) -> bool {
        true
    }
}

/// The speed of a [`Problem`](crate::Problem): made from an `f64`, a [`Formula`] or any
/// [`SpeedField`].
#[derive(Clone, Debug)]
pub struct Speed(pub(super) Source);

#[derive(Clone)]
pub(super) enum Source {
    Formula(Formula, Vec<Arc<SampledField>>),
    Custom(Arc<dyn SpeedField>),
}

impl fmt::Debug for Source {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Formula(formula, _) => formula.fmt(out),
            Self::Custom(_) => out.write_str("SpeedField"),
        }
    }
}

impl Speed {
    /// `grids` in the order in which their names were given to the parser.
    pub(crate) fn with_grids(formula: Formula, grids: Vec<Arc<SampledField>>) -> Self {
        Self(Source::Formula(formula, grids))
    }
}

impl From<Formula> for Speed {
    fn from(formula: Formula) -> Self {
        Self::with_grids(formula, Vec::new())
    }
}

impl From<f64> for Speed {
    fn from(speed: f64) -> Self {
        Formula::number(speed).into()
    }
}

impl<F: SpeedField + 'static> From<F> for Speed {
    fn from(field: F) -> Self {
        Self(Source::Custom(Arc::new(field)))
    }
}
