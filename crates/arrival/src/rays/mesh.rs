//! The patches that the fans of all centers lay down up to a horizon.

use std::cell::LazyCell;

use geometry::plane::{Rect, Vec2};
use smallvec::SmallVec;

use super::class::Class;
use super::fineness::Fineness;
use super::first_visits::FirstVisits;
use super::leg::Leg;
use super::patch::{Footprint, Patch, Spot};
use super::sheet::Sheet;
use super::tuning::mesh::MAX_PATCHES_PER_CENTER;
use crate::medium::{Approach, Rings};

/// Why rays cannot cover the region.
#[derive(Clone, Copy, Debug)]
pub(super) enum Obstacle {
    TooRough,
    /// A wall, jump or kink at this point.
    Obstructed(Vec2),
    /// The speed grows so fast far away that a path through there may be the first.
    Runaway,
    /// No ray gets to this point.
    Unreached(Vec2),
}

/// Where and when a tube ended, though paths may go on from there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Obstruction {
    pub area: Rect,
    pub time: f64,
}

/// A sheet of the mesh over some point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layer {
    pub center: usize,
    pub spot: Spot,
    pub sheet: Sheet,
}

pub(super) type Layers = SmallVec<[Layer; 4]>;

pub(super) struct Mesh<'a> {
    pub class: &'a Class<'a>,
    pub fineness: Fineness,
    pub horizon: f64,
    /// The times before the horizon at which the speed jumps or kinks.
    pub switches: Vec<f64>,
    pub patches: Vec<Patch>,
    pub footprints: Vec<Footprint>,
    /// Tubes that ended at a wall or kink, and rays that ran off toward infinity.
    pub obstructions: Vec<Obstruction>,
    pub escapes: Vec<Obstruction>,
    /// All the time that could be gained or lost in tubes too small to refine.
    pub hidden_time: f64,
    /// The most time that any fold too faint to follow can be worth.
    pub hidden_fold: f64,
    /// If so, the mesh holds for this horizon only, and cannot be extended.
    pub dropped_late_tubes: bool,
    /// A drawing shows fronts outside the region too, so late tubes go on as they are.
    pub is_for_drawing: bool,
    /// Whether a front has folded, or is about to.
    pub has_folds: bool,
    first_visits: FirstVisits,
    pub capacity: usize,
}

impl<'a> Mesh<'a> {
    /// An empty mesh for this many centers.
    pub fn new(class: &'a Class<'a>, centers: usize, fineness: Fineness) -> Self {
        let expected = 2 * fineness.tubes * centers + 200;
        Self {
            class,
            fineness,
            horizon: 0.0,
            switches: Vec::new(),
            patches: Vec::with_capacity(expected),
            footprints: Vec::with_capacity(expected),
            obstructions: Vec::new(),
            escapes: Vec::new(),
            hidden_time: 0.0,
            hidden_fold: 0.0,
            dropped_late_tubes: false,
            is_for_drawing: false,
            has_folds: false,
            first_visits: FirstVisits::default(),
            capacity: fineness.max_patches + MAX_PATCHES_PER_CENTER * centers,
        }
    }

    /// The patches of several meshes with one horizon, in the class of the first, which is the fastest.
    pub fn joined(meshes: &[&Self]) -> Self {
        let Self { class, fineness, horizon, .. } = *meshes[0];
        let mut all = Self {
            horizon,
            switches: meshes[0].switches.clone(),
            capacity: 0,
            ..Self::new(class, 0, fineness)
        };
        for mesh in meshes {
            let first = all.patches.len();
            all.patches.extend_from_slice(&mesh.patches);
            all.patches[first..]
                .iter_mut()
                .flat_map(|patch| &mut patch.ancestry)
                .for_each(|ancestry| ancestry.patch += first);
            all.footprints.extend_from_slice(&mesh.footprints);
            all.obstructions.extend_from_slice(&mesh.obstructions);
            all.escapes.extend_from_slice(&mesh.escapes);
            all.hidden_time += mesh.hidden_time;
            all.hidden_fold = all.hidden_fold.max(mesh.hidden_fold);
            all.dropped_late_tubes |= mesh.dropped_late_tubes;
            all.has_folds |= mesh.has_folds;
            all.capacity += mesh.capacity;
        }
        all
    }

    #[inline(always)]
    pub fn add(&mut self, patch: Patch, footprint: Footprint) -> Result<usize, Obstacle> {
        self.patches.push(patch);
        self.footprints.push(footprint);
        if self.patches.len() > self.capacity {
            Err(Obstacle::TooRough)
        } else {
            Ok(self.patches.len() - 1)
        }
    }

    /// Notes an obstruction. One inside the region leaves a shadow that no ray fills.
    pub fn obstruct(&mut self, obstruction: Obstruction) -> Result<(), Obstacle> {
        self.obstructions.push(obstruction);
        let point = obstruction.area.middle();
        if obstruction.time < self.horizon / 2.0 && self.class.region.contains(point) {
            Err(Obstacle::Obstructed(point))
        } else {
            Ok(())
        }
    }

    /// Whether a tube of this width, around the end of `leg`, is well behind the first arrival.
    pub fn is_late(&mut self, leg: &Leg, width: f64) -> bool {
        let margin = 3.0 * self.margin();
        self.first_visits.is_late(
            self.class.medium,
            leg.ray.point,
            leg.until,
            leg.speed,
            width,
            margin,
        )
    }

    /// Rays show only some paths, so their times are upper bounds. This fails if a path that runs on
    /// from a wall or kink, or comes back from infinity, could get to `area` before `time`.
    pub fn check_shortcuts(&self, area: Rect, time: f64) -> Result<(), Obstacle> {
        const RINGS: Rings = Rings { width: 0.04, sectors: 12 };
        let deadline = time + self.margin();
        let approach = LazyCell::new(|| Approach::new(self.class.medium, area, deadline, RINGS));
        let matters = |end: &&Obstruction| {
            end.time < deadline
                && !approach.is_too_late(self.class.medium, end.area, [end.time, deadline], 0.0)
        };
        if let Some(obstruction) = self.obstructions.iter().find(matters) {
            return Err(Obstacle::Obstructed(obstruction.area.middle()));
        }
        self.escapes.iter().find(matters).map_or(Ok(()), |_| Err(Obstacle::Runaway))
    }

    /// Whether rays start at `point`, give or take rounding.
    pub fn is_source(&self, point: Vec2) -> bool {
        let mut first = self.patches.iter().filter(|patch| patch.ancestry.is_none());
        first.any(|patch| (patch.ray(0.0, 0.0).point - point).norm() < 1e-9)
    }

    /// How far a time read from the mesh may be from the truth.
    pub fn margin(&self) -> f64 {
        self.fineness.margin() * self.horizon
    }

    pub fn layer(&self, patch: usize, point: Vec2) -> Option<Layer> {
        let (u, v) = self.patches[patch].locate(point)?;
        let mut sheet = self.patches[patch].sheet(u, v);
        // The spot is within the overlap of the point, but at a focus the quadratic term is wild.
        (sheet.time, sheet.point) =
            ((sheet.time + sheet.gradient.dot(&(point - sheet.point))).max(0.0), point);
        (sheet.time + sheet.gradient.sum()).is_finite().then_some(Layer {
            center: self.patches[patch].center,
            spot: Spot { patch, u, v },
            sheet,
        })
    }

    /// The time at which `patch` passes over `point`, if it does so before `time`; else `time`.
    #[inline]
    pub fn earlier(&self, patch: usize, point: Vec2, time: f64) -> f64 {
        let footprint = &self.footprints[patch];
        if !(footprint.holds(point) & (footprint.earliest(Rect::at(point)) < time)) {
            return time;
        }
        self.patches[patch].time_at(point).map_or(time, |own| time.min(own))
    }

    /// The spot, and then the same ray at the end of each earlier step, back to the source.
    pub fn lineage(&self, spot: Spot) -> impl Iterator<Item = Spot> + '_ {
        std::iter::successors(Some(spot), |spot| {
            let ancestry = self.patches[spot.patch].ancestry?;
            Some(Spot {
                patch: ancestry.patch,
                u: ancestry.middle + ancestry.half_width * spot.u,
                v: 1.0,
            })
        })
    }

    /// The path from the source to `spot`, for drawing.
    pub fn path(&self, spot: Spot) -> Vec<Vec2> {
        const POINTS_PER_PATCH: u32 = 6;
        let backward = self.lineage(spot).flat_map(|spot| {
            (0..POINTS_PER_PATCH).rev().map(move |k| {
                self.patches[spot.patch]
                    .ray(spot.u, spot.v * f64::from(k) / f64::from(POINTS_PER_PATCH))
                    .point
            })
        });
        let mut path: Vec<Vec2> = backward.collect();
        path.reverse();
        path
    }
}
