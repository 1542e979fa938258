//! The places where a center may stand, as a quadtree, and the test points that each may reach.
//!
//! A cell errs one way only: it may be credited with a point that no center in it reaches, but never
//! the reverse. So if n cells cannot cover the points, n centers cannot. Splitting a cell, or adding
//! a point, keeps that true.

use std::ops::Range;

use geometry::plane::{Rect, Vec2};

use super::points::Points;
use super::tuning::{FIRST_DEPTH, WORK_PER_CELL};
use crate::sites::Allowed;
use arrival::ArrivalField;
use arrival::medium::passable;
use arrival::scene::Scene;
use geometry::region::Shape;

pub(super) struct Cell {
    pub area: Rect,
    /// The points that some center in it may reach in time.
    pub may: Points,
    /// Those that its middle does reach, or nearly.
    pub nearly: Points,
    /// Those that all of it reaches, so that its children need not ask.
    all: Points,
    pub children: Range<usize>,
    /// Whether it lies outside the domain or holds no site.
    is_void: bool,
    /// The most time from its middle to any of its points. Infinite if a wall may be in the way.
    crossing: f64,
}

/// The times of one attempt at a proof.
#[derive(Clone, Copy)]
pub(super) struct Deadlines {
    /// The radius that is to be ruled out, less the centers' delay.
    pub radius: f64,
    /// A center that gets to a point this much later still nearly reaches it.
    pub leeway: f64,
    /// The time fields end here.
    pub horizon: f64,
}

pub(super) struct Cells<'a> {
    /// With time running back from the radius.
    scene: &'a Scene,
    sites: Option<&'a Allowed>,
    deadlines: Deadlines,
    /// The root first. Then, if centers beyond the window may matter, a cell that stands for them.
    pub cells: Vec<Cell>,
    pub roots: Range<usize>,
    fields: Vec<Box<dyn ArrivalField + 'a>>,
    /// Nominal microseconds spent so far.
    pub work: f64,
}

impl<'a> Cells<'a> {
    pub fn new(
        scene: &'a Scene,
        sites: Option<&'a Allowed>,
        deadlines: Deadlines,
        window: Rect,
        is_open: bool,
    ) -> Self {
        let roots = 0..1 + usize::from(is_open);
        let mut tree = Self {
            scene,
            sites,
            deadlines,
            cells: Vec::new(),
            roots: roots.clone(),
            fields: Vec::new(),
            work: 0.0,
        };
        tree.cells = roots.map(|_| tree.blank(window)).collect();
        let (region, mut next) = (scene.region.bounds(), 0);
        let finest = region.size().max() / f64::from(1 << FIRST_DEPTH);
        while let Some(&Cell { area, .. }) = tree.cells.get(next) {
            if !tree.is_outside(next) && area.size().max() > finest + area.gap_to(region) / 4.0 {
                tree.split(next);
            }
            next += 1;
        }
        tree
    }

    /// Whether this cell stands for all the centers beyond the window.
    pub fn is_outside(&self, cell: usize) -> bool {
        cell > 0 && self.roots.contains(&cell)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..])
            + self.fields.iter().map(|field| field.cost().bytes).sum::<usize>()
    }

    /// Adds a test point, by its backward field, and returns those that one center may reach along with it.
    pub fn add(&mut self, field: Box<dyn ArrivalField + 'a>) -> Points {
        let point = self.fields.len();
        // The path from a center beyond the window crosses its rim.
        if let Some(outside) = self.roots.clone().nth(1) {
            let corners = self.cells[outside].area.corners();
            let side = |k: usize| Rect::around([corners[k], corners[(k + 1) % 4]]);
            if (0..4).any(|k| field.may_reach(side(k), self.deadlines.radius + field.error())) {
                self.cells[outside].may.insert(point);
            }
        }
        self.work += field.cost().making;
        self.fields.push(field);
        let mut neighbours = Points::only(point);
        let mut pending: Vec<(usize, bool)> =
            self.roots.clone().map(|root| (root, false)).collect();
        while let Some((index, is_reached)) = pending.pop() {
            if !self.is_outside(index) {
                self.judge(index, point, is_reached);
            }
            let cell = &self.cells[index];
            if cell.may.contains(point) && cell.children.is_empty() {
                neighbours = neighbours.union(&cell.may);
            } else if cell.may.contains(point) {
                pending
                    .extend(cell.children.clone().map(|child| (child, cell.all.contains(point))));
            }
        }
        neighbours
    }

    /// Cuts a leaf into two or four.
    pub fn split(&mut self, index: usize) {
        let Cell { area, may, all, .. } = self.cells[index];
        let (size, first) = (area.size(), self.cells.len());
        let parts: Vec<Rect> = if size.max() > 1.5 * size.min() {
            area.halves(size.imax()).into()
        } else {
            area.quarters().collect()
        };
        for part in parts {
            let misses =
                |nearest: Vec2| (nearest - part.middle()).norm() > part.size().norm() / 2.0;
            let is_dry = self
                .scene
                .domain
                .as_ref()
                .is_some_and(|domain| misses(domain.nearest(part.middle())));
            let is_void =
                is_dry || self.sites.is_some_and(|sites| misses(sites.nearest(part.middle())));
            self.cells.push(Cell { is_void, ..self.blank(part) });
            self.work += WORK_PER_CELL;
            may.iter()
                .for_each(|point| self.judge(self.cells.len() - 1, point, all.contains(point)));
        }
        self.cells[index].children = first..self.cells.len();
    }

    fn judge(&mut self, index: usize, point: usize, is_reached: bool) {
        let (cell, field) = (&mut self.cells[index], &self.fields[point]);
        if cell.is_void {
            return;
        }
        let deadline = self.deadlines.radius + field.error();
        let time = if is_reached { f64::NEG_INFINITY } else { field.at(cell.area.middle()) };
        self.work += if is_reached { 0.01 } else { field.cost().reading };
        if is_reached || time + cell.crossing <= deadline {
            cell.all.insert(point);
        }
        if time <= deadline
            || (time - cell.crossing <= deadline && field.may_reach(cell.area, deadline))
        {
            cell.may.insert(point);
            if time <= deadline + self.deadlines.leeway {
                cell.nearly.insert(point);
            }
        }
    }

    fn blank(&self, area: Rect) -> Cell {
        let (none, crossing) = (Points::default(), self.crossing(area));
        Cell { area, may: none, nearly: none, all: none, children: 0..0, is_void: false, crossing }
    }

    fn crossing(&self, area: Rect) -> f64 {
        let Scene { medium, domain, .. } = self.scene;
        let (middle, reach, horizon) =
            (area.middle(), area.size().norm() / 2.0, self.deadlines.horizon);
        let is_afloat = |domain: &Shape| {
            domain.contains(middle) && (domain.nearest_boundary(middle) - middle).norm() > reach
        };
        if !domain.as_deref().is_none_or(is_afloat) {
            return f64::INFINITY;
        }
        if medium.has_bounds() {
            return reach / medium.survey([0.0, horizon], area).ground.least_speed();
        }
        // Of a Rust type there are only samples.
        let places = area.corners().into_iter().chain([middle]);
        let flows = medium.flows(places.flat_map(|place: Vec2| [(0.0, place), (horizon, place)]));
        let speeds: Vec<f64> = flows.iter().map(|flow| flow.speed - flow.drift.norm()).collect();
        let is_sampled =
            medium.survey([0.0; 2], area).resolved && speeds.iter().all(|&speed| passable(speed));
        if is_sampled {
            1.5 * reach / speeds.into_iter().fold(f64::INFINITY, f64::min)
        } else {
            f64::INFINITY
        }
    }
}
