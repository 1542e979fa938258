//! What a lattice would step over: [`interfaces`](super::interfaces), along which the speed jumps, and narrow
//! [`lenses`](super::lenses).
//!
//! Both are found with bounds on a quadtree, so nothing is too thin to be noticed. A box that is
//! then neither traced nor resolved becomes an [`UnresolvedBox`], which the marches bracket.

use geometry::plane::{Rect, Vec2, vec2};

use super::corridor::Corridor;
use super::lines::Spacing;
use super::tuning::features::FINEST;
use crate::formula::Interval;
use crate::medium::Medium;
use geometry::region::Shape;

/// A box in which the mesh does not follow the speed, and the bounds on the speed there.
pub(crate) struct UnresolvedBox {
    pub area: Rect,
    pub speeds: Interval,
    /// It is as small as boxes get, so that the time in it is that beside it.
    pub is_speck: bool,
}

/// Lines that the mesh must follow and points that it must have.
#[derive(Default)]
pub(crate) struct Features {
    pub interfaces: Vec<[Vec2; 2]>,
    /// Along lanes. The speed does not jump across them.
    pub chords: Vec<[Vec2; 2]>,
    pub points: Vec<Vec2>,
    /// The points must not displace nodes, since those hold the extremes of a sampled speed.
    pub spares_nodes: bool,
    pub unresolved: Vec<UnresolvedBox>,
    /// Whether more effort might leave fewer of them.
    pub cut_short: bool,
    /// The area of the core in which the lattice alone is too coarse.
    pub crowded_area: f64,
    /// The points across each box of a lens, on the first mesh.
    pub density: usize,
    /// That of placing the interfaces and testing the ribbons, in plain nodes of a march. A survey costs about one.
    pub work: usize,
}

/// How closely to follow the features.
#[derive(Clone, Default)]
pub(crate) struct FeatureEffort {
    /// How many boxes smaller than a cell each kind of feature may take.
    pub budget: usize,
    /// How much smaller than usual the smallest of them may be.
    pub extra_halvings: u32,
    /// If there is one, no such boxes are spent outside it.
    pub corridor: Option<Corridor>,
    /// How many times the first mesh has been halved. Whatever is traced is halved with it.
    pub level: u32,
    /// That of the first mesh, once it is known.
    pub density: Option<usize>,
}

/// A search for features.
pub(crate) struct FeatureSearch<'a> {
    pub medium: &'a Medium,
    pub domain: Option<&'a Shape>,
    pub horizon: f64,
    pub window: Rect,
    pub spacing: Spacing,
    /// Jumps beside these points are traced finely, since rays fan out there.
    pub centers: &'a [Vec2],
    pub effort: &'a FeatureEffort,
}

impl FeatureSearch<'_> {
    /// A square about the window. Its corner is an odd binary fraction, so that halving is exact
    /// and no side falls on a line with a round coordinate.
    pub fn root(&self) -> Rect {
        const GRAIN: f64 = (1u64 << 30) as f64;
        let corner = self.window.min - vec2(0.013_718_281_828, 0.017_314_159_265);
        let min = corner.map(|value| (value * GRAIN).floor() / GRAIN);
        let side = (self.window.max - min).max().log2().ceil().exp2();
        Rect { min, max: min.add_scalar(side) }
    }

    /// The quarters of `area` that a signal may enter.
    pub fn quarters(&self, area: Rect) -> impl Iterator<Item = Rect> {
        let in_domain = |quarter: &Rect| {
            let is_small = quarter.size().x < self.spacing.within(*quarter);
            self.domain.is_none_or(|domain| {
                is_small || domain.distance(quarter.middle()) <= quarter.size().x
            })
        };
        area.quarters().filter(|quarter| quarter.meets(self.window)).filter(in_domain)
    }

    pub fn gap_to_centers(&self, area: Rect) -> f64 {
        self.centers
            .iter()
            .map(|&center| area.gap_to(Rect::at(center)))
            .fold(f64::INFINITY, f64::min)
    }

    pub fn is_finest(&self, area: Rect) -> bool {
        area.size().x * f64::from(1 << self.effort.extra_halvings)
            < FINEST * self.spacing.within(area)
    }

    /// Whether a box may be split further, when `spent` of the budget is gone.
    pub fn may_split(&self, area: Rect, spent: usize) -> bool {
        let FeatureEffort { budget, corridor, .. } = self.effort;
        !self.is_finest(area)
            && spent < *budget
            && corridor.as_ref().is_none_or(|corridor| corridor.meets(area))
    }

    /// Gives up on a box. Its corners become nodes, so that its bounds apply only within it.
    pub fn leave_unresolved(&self, area: Rect, features: &mut Features) {
        let (is_speck, area) = (self.is_finest(area), area.within(self.window));
        let speeds = self.medium.survey([0.0, self.horizon], area).range;
        features.points.extend(area.corners());
        features.unresolved.push(UnresolvedBox { area, speeds, is_speck });
        features.cut_short = true;
    }
}

/// Points about `cell`, in three nested squares, each half as wide and twice as dense as the last.
pub(crate) fn nest(cell: Rect) -> impl Iterator<Item = Vec2> {
    const ACROSS: usize = 32;
    let square = move |reach: f64| Rect::at(cell.middle()).grown(reach * cell.size().max());
    [(4.0, 2.0), (2.0, 1.0), (1.0, 0.0)].into_iter().flat_map(move |(outer, inner)| {
        sprinkle(square(outer), ACROSS).filter(move |&point| !square(inner).contains(point))
    })
}

/// The middles of `across` × `across` equal parts of `area`.
pub(crate) fn sprinkle(area: Rect, across: usize) -> impl Iterator<Item = Vec2> {
    let step = area.size().x / across as f64;
    (0..across * across).map(move |index| {
        area.min + vec2((index % across) as f64 + 0.5, (index / across) as f64 + 0.5) * step
    })
}
