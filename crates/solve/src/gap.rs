//! From the gap that a user asks for to a stated lower bound, in true time.

use geometry::numbers::{rounded, short};

use crate::answer::Covering;
use crate::bound::{Bound, Bounder};
use arrival::EngineError;
use arrival::clocked::{reading_at, true_time};
use arrival::scene::Scene;

/// Of the gap, this share is aimed for, and the rest left to the radius's own error.
pub(crate) const AIM: f64 = 0.97;

pub(crate) struct Gap<'a> {
    pub scene: &'a Scene,
    /// A fraction of the radius.
    pub gap: f64,
    /// Whether the centers must stay, even if a better layout turns up.
    pub keeps_centers: bool,
}

impl Gap<'_> {
    pub fn bound(&self, bounder: &Bounder, covering: &Covering) -> Result<Bound, EngineError> {
        let gap = self.gap;
        let below = |radius: f64| reading_at(self.scene, radius * (1.0 - AIM * gap));
        let goal = |best: f64| {
            let (wanted, best_time) = (below(covering.radius), true_time(self.scene, best));
            // Given centers keep their radius, whose gap may hold although a better layout exists.
            let may_hold = self.keeps_centers && best_time > covering.radius * (1.0 - gap / 2.0);
            if may_hold { wanted } else { wanted.min(below(best_time)) }
        };
        bounder.bound(&self.scene.place_centers(&covering.centers)?, goal)
    }

    /// Gives `covering` its bound, and returns why that misses the gap, if it does.
    pub fn state(&self, covering: &mut Covering, bound: Bound) -> Option<String> {
        // A clock may rest at the very reading that is ruled out.
        let lower = true_time(self.scene, bound.radius * (1.0 + 1e-13));
        let better = bound.better.map(|better| true_time(self.scene, better.value));
        let better = better.filter(|&radius| radius < covering.radius - covering.radius_error);
        let better = better
            .map(|radius| format!("another layout has the radius {}", short(rounded(radius, 6))));
        stated(
            covering,
            lower,
            self.gap,
            &better.into_iter().chain(bound.shortfall).collect::<Vec<_>>(),
        )
    }
}

/// Gives `covering` the bound `lower`. If that misses the gap, returns a remark with these `reasons`.
pub(crate) fn stated(
    covering: &mut Covering,
    lower: f64,
    gap: f64,
    reasons: &[String],
) -> Option<String> {
    covering.lower_bound = Some(lower);
    let reached = 1.0 - lower / covering.radius;
    let [reached_percent, percent] = [reached, gap].map(|share| short(rounded(100.0 * share, 3)));
    let reasons = if reasons.is_empty() {
        "the engine's error is too large".into()
    } else {
        reasons.join(", and ")
    };
    (reached > gap).then(|| {
        format!("the lower bound is {reached_percent}% below the radius, not {percent}%: {reasons}")
    })
}

/// The same after a choice among finitely many places, given the best radius that it found and the one
/// that it ruled out. It compares layouts less finely than a radius is assessed, which is allowed for.
pub(crate) fn state_choice(
    covering: &mut Covering,
    found: Option<(f64, f64)>,
    gap: Option<f64>,
) -> Option<String> {
    let Some((best, bound)) = found else {
        covering.lower_bound = gap.map(|_| 0.0);
        return Some(
            "the work ran out before this layout was shown to be the best; raise the effort".into(),
        );
    };
    let is_best = best > covering.radius * (1.0 - 3.0 * covering.engine.default_tolerance());
    let doubt = covering.radius_error + if is_best { (best - covering.radius).abs() } else { 0.0 };
    let reason = match is_best {
        true if bound < best * (1.0 - covering.engine.default_tolerance() - 1e-6) => {
            Some("the work ran out".into())
        }
        true => None,
        false => Some(format!("another layout has the radius {}", short(rounded(best, 6)))),
    };
    stated(
        covering,
        (bound.min(covering.radius) - doubt).max(0.0),
        gap.unwrap_or(1.0),
        reason.as_slice(),
    )
}
