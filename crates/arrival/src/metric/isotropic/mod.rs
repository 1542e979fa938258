//! A signal that is as fast in every direction: H = f·|p|.

mod march;
pub(super) mod rays;

use super::Metric;
use crate::scene::Scene;
use crate::straight::Straight;
use crate::{Engine, FieldRequest, Tracer};

pub(crate) struct Isotropic;

impl Metric for Isotropic {
    fn straight<'a>(&self, scene: &'a Scene) -> Box<dyn Engine + 'a> {
        Box::new(Straight { scene })
    }

    fn straight_tracer<'a>(
        &self,
        scene: &'a Scene,
        _: FieldRequest,
    ) -> Option<Box<dyn Tracer + 'a>> {
        Some(Box::new(Straight { scene }))
    }
}
