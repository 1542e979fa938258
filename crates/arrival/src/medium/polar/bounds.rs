//! Surveys of a speed that depends on the heading. Bounds over all headings at once would be far too loose.

use std::cell::Cell;
use std::f64::consts::{FRAC_PI_4, PI, TAU};
use std::sync::Arc;

use geometry::plane::Rect;
use smallvec::SmallVec;

use crate::formula::{Enclosure, GridBounds, Interval, Survey, Switches};
use crate::medium::{Diagram, Medium, SampledField};

type Formulas<'a> = (&'a Enclosure, &'a [Arc<SampledField>]);

/// An octagon holds a circle of this share of the radius of its corners.
const INRADIUS: f64 = 0.92;
/// The top speed is sought in up to so many sectors, until its bound is within this factor of that for one heading.
const MAX_SECTORS: usize = 120;
const LOOSE: f64 = 1.3;
/// Jumps and kinks of a diagram are looked for in so many sectors.
const KINK_SECTORS: u32 = 32;

impl Medium {
    /// As [`Medium::over`], with each grid bounded only once.
    fn over_once<T>(
        &self,
        grids: &[Arc<SampledField>],
        times: [f64; 2],
        area: Rect,
        ask: impl FnOnce([Interval; 3], GridBounds) -> T,
    ) -> T {
        let known: SmallVec<[Cell<Option<_>>; 4]> = grids.iter().map(|_| Cell::new(None)).collect();
        self.over(grids, times, area, |ranges, bounds| {
            ask(ranges, &|index| {
                let own = known[index].get().unwrap_or_else(|| bounds(index));
                known[index].set(Some(own));
                own
            })
        })
    }

    /// From eight even headings and the fastest one. The range is that of the top speed. Where the box is not
    /// resolved, it is as wide, by ratio, as that of any of them.
    pub(in crate::medium) fn survey_headings(
        &self,
        formulas @ (enclosure, grids): Formulas,
        times: [f64; 2],
        area: Rect,
    ) -> Survey {
        let fastest = Diagram::sampled(self, times[0], area.middle()).fastest_heading();
        let headings: [f64; 9] =
            std::array::from_fn(
                |step| if step == 0 { fastest } else { FRAC_PI_4 * step as f64 - 3.3 },
            );
        let each = self.over_once(grids, times, area, |ranges, grids| {
            headings.map(|heading| enclosure.survey_toward(Interval::at(heading), ranges, grids))
        });
        let mut all = each[0];
        for Survey { range, ground, resolved, switches } in each {
            all.resolved &= resolved && !(switches.turning && switches.tangled);
            all.switches = all.switches.and(Switches {
                turning: false,
                tangled: switches.tangled && switches.in_space(),
                ..switches
            });
            all.range = Interval {
                low: all.range.low.max(range.low),
                high: all.range.high.max(range.high),
                undefined: all.range.undefined && range.undefined,
            };
            all.ground = all.ground.hull(Interval {
                low: ground.low
                    - (1.0 - INRADIUS) * range.high.min(ground.low.abs() + range.low.abs()),
                ..ground
            });
        }
        all.switches = Switches {
            turning: false,
            tangled: all.switches.tangled && all.switches.in_space(),
            ..all.switches
        };
        if all.range.high <= 0.0 {
            all.range.high = self.top_of_headings(formulas, times, area);
        } else if !all.resolved {
            let open = each.iter().map(|own| own.range).filter(|range| range.high > 0.0);
            let ratio =
                open.map(|range| range.least_speed() / range.high).fold(1.0, f64::min).sqrt();
            all.range.low = all.range.low.min(all.range.high * ratio);
            all.range.high = all.range.high.max(all.range.low / ratio.max(0.01));
        }
        all
    }

    /// A bound on the speed over the ground.
    pub(in crate::medium) fn top_of_headings(
        &self,
        (enclosure, grids): Formulas,
        times: [f64; 2],
        area: Rect,
    ) -> f64 {
        self.over_once(grids, times, area, |ranges, grids| {
            let high = |from: f64, to: f64| {
                enclosure.range_toward(Interval::new(from, to), ranges, grids).high.max(0.0)
            };
            let (mut sectors, mut reached) = (vec![(high(-PI, PI), -PI, PI)], 0.0_f64);
            let own = loop {
                let highest =
                    (0..sectors.len()).max_by(|&a, &b| sectors[a].0.total_cmp(&sectors[b].0));
                let (top, from, to) = sectors.swap_remove(highest.unwrap_or(0));
                let middle = from.midpoint(to);
                reached = reached.max(high(middle, middle));
                if top <= LOOSE * reached || sectors.len() >= MAX_SECTORS {
                    break top;
                }
                sectors
                    .extend([(high(from, middle), from, middle), (high(middle, to), middle, to)]);
            };
            let [_, x, y] = enclosure
                .flow_ranges(ranges, grids)
                .map(|part| part.low.abs().max(part.high.abs()));
            if own > 0.0 { own + x.hypot(y) } else { 0.0 }
        })
    }

    /// Whether the diagram may have a jump or a kink in a box.
    pub(crate) fn turns_abruptly(&self, times: [f64; 2], area: Rect) -> bool {
        let Some((enclosure, grids)) =
            self.formulas().filter(|own| self.has_headings() && own.0.may_turn_abruptly())
        else {
            return false;
        };
        let heading = |sector: u32| TAU * f64::from(sector) / f64::from(KINK_SECTORS) - PI;
        self.over_once(grids, times, area, |ranges, grids| {
            let sectors =
                (0..KINK_SECTORS).map(|sector| Interval::new(heading(sector), heading(sector + 1)));
            sectors
                .into_iter()
                .any(|sector| enclosure.survey_toward(sector, ranges, grids).switches.turning)
        })
    }
}
