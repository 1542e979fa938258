//! What users supply as a current: two components, or their own type.

use std::sync::Arc;

use super::field::{Speed, SpeedField};

/// A current written in Rust. Only [`CurrentField::current`] is required.
pub trait CurrentField: Send + Sync {
    /// Its x and y at time `t` and place (`x`, `y`). NaN is a wall.
    fn current(&self, t: f64, x: f64, y: f64) -> [f64; 2];

    /// As [`SpeedField::feature_size`]: the width of the narrowest jet or eddy.
    fn feature_size(&self) -> Option<f64> {
        None
    }

    /// Return `false` if it has jumps or kinks, which need the grid engine.
    fn is_smooth(&self) -> bool {
        true
    }
}

/// A drift that adds to the signals' own velocity: made from its two components, or from any [`CurrentField`].
#[derive(Clone, Debug)]
pub struct Current(#[doc(hidden)] pub [Speed; 2]);

impl Current {
    /// From its components, each given as a speed is. They may have either sign.
    pub fn new(x: impl Into<Speed>, y: impl Into<Speed>) -> Self {
        Self([x.into(), y.into()])
    }

    /// Its x and its y.
    pub fn components(&self) -> &[Speed; 2] {
        &self.0
    }
}

struct Component<F> {
    field: Arc<F>,
    axis: usize,
}

impl<F: CurrentField> SpeedField for Component<F> {
    fn speed(&self, t: f64, x: f64, y: f64) -> f64 {
        self.field.current(t, x, y)[self.axis]
    }

    fn feature_size(&self) -> Option<f64> {
        self.field.feature_size()
    }

    fn is_smooth(&self) -> bool {
        self.field.is_smooth()
    }
}

impl<F: CurrentField + 'static> From<F> for Current {
    fn from(field: F) -> Self {
        let field = Arc::new(field);
        Self([0, 1].map(|axis| Component { field: field.clone(), axis }.into()))
    }
}
