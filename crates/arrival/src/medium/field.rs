//! What users supply as a speed: a number, a formula, samples, or their own type.

use std::fmt;
use std::sync::Arc;

use super::SampledField;
use crate::formula::{Formula, FormulaError};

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

/// The speed of a problem: made from an `f64`, a [`Formula`], a [`SampledField`] or any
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
    /// A formula in which each of `parameters` and of `fields` may stand by its name.
    ///
    /// # Errors
    /// As for [`Formula::parse`], or if `==` or `!=` tests a field that is linear in x and y.
    pub fn with_fields(
        text: &str,
        parameters: &[(&str, f64)],
        fields: &[Arc<SampledField>],
    ) -> Result<Self, FormulaError> {
        let names: Vec<&str> = fields.iter().map(|field| field.name()).collect();
        let formula = Formula::with_grids(text, parameters, &names)?;
        formula.check_equalities(text, |grid| {
            let field = &fields[grid];
            (field.pixels().is_none() && field.axes()[..2].iter().all(|axis| !axis.is_empty()))
                .then(|| field.name())
        })?;
        let mut fields = fields.to_vec();
        let formula = formula.with_reliefs(|grid| {
            let field = fields[grid].clone();
            if !field.varies_in_space() {
                return Ok(None);
            }
            let Some(parts) = field.relief() else {
                let at = text.find("slope").unwrap_or(0);
                let name = field.name();
                return Err(FormulaError::new(text, at..at, format!("the pixels of `{name}` lie askew on the map, so they have no slope; name the file again as another grid with `between: linear`, and take the slope of that")));
            };
            Ok(Some(parts.map(|part| index_among(&mut fields, &part))))
        })?;
        Ok(Self(Source::Formula(formula, fields)))
    }

    /// Whether its formula has `heading` or `slope`.
    pub fn depends_on_heading(&self) -> bool {
        self.formula().is_some_and(Formula::reads_heading)
    }

    pub(crate) fn of(formula: Formula, grids: Vec<Arc<SampledField>>) -> Self {
        Self(Source::Formula(formula, grids))
    }

    /// Without the samples that it reads. A Rust type has none.
    #[doc(hidden)]
    pub fn formula(&self) -> Option<&Formula> {
        if let Source::Formula(formula, _) = &self.0 { Some(formula) } else { None }
    }

    /// With its formula changed. A Rust type stays as it is.
    #[doc(hidden)]
    #[must_use]
    pub fn rewritten(&self, change: impl FnOnce(&Formula) -> Formula) -> Self {
        match &self.0 {
            Source::Formula(formula, grids) => {
                Self(Source::Formula(change(formula), grids.clone()))
            }
            Source::Custom(_) => self.clone(),
        }
    }
}

/// It is added if it is new.
fn index_among(grids: &mut Vec<Arc<SampledField>>, grid: &Arc<SampledField>) -> usize {
    grids.iter().position(|known| Arc::ptr_eq(known, grid)).unwrap_or_else(|| {
        grids.push(grid.clone());
        grids.len() - 1
    })
}

/// The formulas of several parts, with one list of grids for them all. A Rust type becomes the constant beside it.
pub(crate) fn together<'a>(
    parts: impl IntoIterator<Item = (&'a Speed, f64)>,
) -> (Vec<Formula>, Vec<Arc<SampledField>>) {
    let mut grids: Vec<Arc<SampledField>> = Vec::new();
    let mut index = |grid: &Arc<SampledField>| index_among(&mut grids, grid);
    let formula = |(part, constant): (&Speed, f64)| match &part.0 {
        Source::Formula(formula, own) => {
            formula.with_grids_at(&own.iter().map(&mut index).collect::<Vec<_>>())
        }
        Source::Custom(_) => Formula::number(constant),
    };
    (parts.into_iter().map(formula).collect(), grids)
}

impl From<SampledField> for Speed {
    fn from(field: SampledField) -> Self {
        Self(Source::Formula(Formula::first_grid(), vec![Arc::new(field)]))
    }
}

impl From<Formula> for Speed {
    fn from(formula: Formula) -> Self {
        Self(Source::Formula(formula, Vec::new()))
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
