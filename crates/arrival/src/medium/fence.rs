//! Lines that no fastest path needs to cross.
//!
//! Say that beyond some line the speed never rises away from it, at any time. Project onto the line
//! each part of a path that lies beyond it. No step gets longer and no speed gets lower, so the new
//! path is no slower. That fails in a current, which may run the right way only out there.

use geometry::plane::Rect;

use super::{EVERYWHERE, FOREVER, Kind, Medium, SampledField};

/// How far from the area a line is tried, nearest first. Fronts seldom get beyond the last.
const GAPS: [f64; 6] = [1e-6, 0.15, 0.3, 0.6, 1.2, 2.4];

impl Medium {
    /// A box that holds some fastest path between any two of its points, and holds `area`. So does
    /// every larger box. A side is at infinity where bounds on the gradient show no such line.
    pub fn fence(&self, area: Rect) -> Rect {
        let line = |axis: usize, outward: f64, side: f64| {
            let holds = |line: &f64| self.never_rises_beyond(*line, axis, outward);
            let [nearest, between @ .., farthest] = GAPS.map(|gap| side + outward * gap);
            match nearest {
                _ if holds(&nearest) => nearest,
                _ if holds(&farthest) => between.into_iter().find(holds).unwrap_or(farthest),
                _ => outward * f64::INFINITY,
            }
        };
        Rect::from_ranges(
            [0, 1].map(|axis| [line(axis, -1.0, area.min[axis]), line(axis, 1.0, area.max[axis])]),
        )
    }

    /// Whether the speed surely never rises along `axis`, in the direction with the sign `outward`.
    fn never_rises_beyond(&self, line: f64, axis: usize, outward: f64) -> bool {
        let (Kind::Formula { with_gradient, grids, .. }, true) = (&self.kind, self.is_isotropic())
        else {
            return false;
        };
        let (times, mut beyond) = ([0.0, FOREVER], EVERYWHERE);
        (if outward > 0.0 { &mut beyond.min } else { &mut beyond.max })[axis] = line;
        let slope = self.over(grids, times, beyond, |ranges, grids| {
            with_gradient.range(1 + axis, ranges, grids)
        });
        let falls = (outward * slope.low).max(outward * slope.high) <= 0.0;
        // The gradient says nothing of a pole, a jump or the samples of a grid.
        let is_smooth = || {
            let survey = self.survey(times, beyond);
            !(survey.switches.in_space()
                || survey.range.undefined
                || self.grids().any(SampledField::varies_in_space))
        };
        falls && slope.width().is_finite() && !slope.undefined && is_smooth()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Formula;
    use crate::medium::Current;
    use geometry::frame::Frame;

    const OPEN: f64 = f64::INFINITY;

    fn formula(text: &str) -> Formula {
        Formula::parse(text, &[]).unwrap()
    }

    /// The gaps between the square and its fence: west, east, south and north.
    fn gaps(medium: &Medium) -> [f64; 4] {
        let Rect { min, max } = medium.fence(Rect::from_ranges([[-1.0, 1.0]; 2]));
        [-min.x, max.x, -min.y, max.y].map(|line| (100.0 * (line - 1.0)).round() / 100.0)
    }

    #[test]
    fn a_fence_stands_only_where_nothing_faster_lies_beyond() {
        for (speed, expected) in [
            ("1", [0.0; 4]),
            ("1 + 2/((x-1.5)^2 + y^2 + 1) + t", [0.0, 0.6, 0.0, 0.0]),
            ("exp(x)", [0.0, OPEN, 0.0, 0.0]),
            ("1 + exp(-1e6*(y+30)^2)", [0.0, 0.0, OPEN, 0.0]),
            ("2 + tanh(x)*sin(t)", [OPEN, OPEN, 0.0, 0.0]),
            ("2 + 1/(x-10)", [OPEN, OPEN, 0.0, 0.0]),
            ("if(x > 10, 5, 1)", [0.0, OPEN, OPEN, OPEN]),
            ("if(x > 10 + t, 5, 1)", [0.0, OPEN, OPEN, OPEN]),
        ] {
            let medium = Medium::new(&formula(speed).into(), Frame::IDENTITY, 1.0).0;
            assert_eq!(gaps(&medium), expected, "{speed}");
        }
    }

    #[test]
    fn a_current_has_no_fence() {
        let current = Current::new(formula("0.1*y"), formula("0"));
        let medium =
            Medium::with_factor(&formula("1").into(), Some(&current), Frame::IDENTITY, 1.0, 1.0);
        assert_eq!(gaps(&medium.0), [OPEN; 4]);
    }
}
