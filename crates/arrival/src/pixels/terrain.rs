//! A scene as it lies on its finest raster, in that raster's own coordinates.

use geometry::numbers::{place, short};
use geometry::pixels::Pixels;
use geometry::plane::{Rect, Vec2};
use geometry::region::Shape;

use super::outline::hairline;
use super::tuning::{
    CELLS_ACROSS, FEW_CELLS, MARGIN, MAX_ASPECT, MAX_CELLS, MAX_COMMON_PARTS, MISFIT_SAFETY,
};
use crate::error::EngineError;
use crate::medium::{CellSurveyor, EVERYWHERE, FOREVER, passable};
use crate::scene::Scene;

pub(super) struct Terrain<'a> {
    pub scene: &'a Scene,
    /// Those that signals may cross. They go on past the raster if the speed does.
    pub pixels: Pixels,
    /// Whether signals may leave even those.
    pub is_open: bool,
    /// The coarsest mesh cuts each pixel into so many columns and rows.
    pub parts: [u32; 2],
    pub region: Shape,
    pub domain: Option<Shape>,
    /// One for each class of sources.
    pub surveyors: Vec<CellSurveyor<'a>>,
}

impl<'a> Terrain<'a> {
    pub fn new(scene: &'a Scene) -> Result<Self, EngineError> {
        let area = |pixels: &&Pixels| pixels.sides().product();
        let finest = scene.medium.pixels().min_by(|a, b| area(a).total_cmp(&area(b)));
        let no_bounds =
            || EngineError::Invalid("pixels mix with formulas, but not with Rust types".into());
        let raster = finest.ok_or_else(no_bounds)?;
        let surveyors = scene.classes().map(|medium| medium.cell_surveyor(raster));
        let surveyors = surveyors.collect::<Option<_>>().ok_or_else(no_bounds)?;
        let longest = match raster.warp {
            Some(_) => 2.0 * raster.sides().min() / scene.frame.scale,
            None => f64::INFINITY,
        };
        let to_own = |point: Vec2| raster.to_own(scene.frame.to_user(point));
        let region = scene.region.mapped(to_own, longest);
        let domain = scene.domain.as_ref().map(|domain| domain.mapped(to_own, longest));
        let goes_on = goes_on(scene, raster);
        let window = match &domain {
            Some(domain) if goes_on => domain.bounds(),
            Some(domain) => domain.bounds().within(raster.extent()),
            None if goes_on => {
                let near = scene.region.bounds().grown(MARGIN).corners().map(to_own);
                Rect::around(near).union(raster.extent())
            }
            None => raster.extent(),
        };
        check_cells(window.size().component_div(&raster.mean_size()).abs().product())?;
        let edges = [0, 1].map(|axis| edges_over(&raster.edges[axis], window.ranges()[axis]));
        let pixels = Pixels { edges, ..raster.clone() };
        let (is_open, parts) = (goes_on && domain.is_none(), parts(scene, &pixels));
        let size = pixels.mean_size().component_div(&Vec2::from(parts.map(f64::from)));
        if let Some(own) = domain.as_ref().and_then(|domain| hairline(domain, size, pixels.slack)) {
            return Err(EngineError::Invalid(format!(
                "near {}, the domain has a hole or a channel too thin to tell from a line; make it a thousandth of a pixel wide",
                place(pixels.to_plane(own).into())
            )));
        }
        Ok(Self { scene, pixels, is_open, parts, region, domain, surveyors })
    }

    pub fn to_own(&self, point: Vec2) -> Vec2 {
        self.pixels.to_own(self.scene.frame.to_user(point))
    }

    pub fn to_frame(&self, own: Vec2) -> Vec2 {
        self.scene.frame.to_local(self.pixels.to_plane(own))
    }

    /// Those of a cell, in the solver's frame.
    #[inline]
    pub fn sides(&self, cell: Rect) -> [Vec2; 2] {
        let (slopes, size) =
            (self.pixels.slopes(cell.middle()), cell.size() / self.scene.frame.scale);
        [slopes.column(0) * size.x, slopes.column(1) * size.y]
    }

    /// The time that the warp of the pixels may add to a path, given by its places in the frame and its times.
    pub fn misfit(&self, path: &[(Vec2, f64)]) -> f64 {
        let Some(warp) = &self.pixels.warp else { return 0.0 };
        let own: Vec<Vec2> = path.iter().map(|point| self.to_own(point.0)).collect();
        let legs = own.windows(2).zip(path.windows(2)).map(|(ends, times)| {
            warp.misfit((ends[0] + ends[1]) / 2.0, ends[1] - ends[0]) * (times[1].1 - times[0].1)
        });
        MISFIT_SAFETY * legs.filter(|time| time.is_finite()).sum::<f64>().abs()
    }

    /// Those of the coarsest mesh.
    pub fn cells(&self) -> f64 {
        cells(&self.pixels, self.parts)
    }

    /// A time by which a few circles have seldom covered the region. A steady medium needs no horizon.
    pub fn first_horizon(&self) -> f64 {
        let Scene { medium, region, .. } = self.scene;
        if !medium.varies_in_time() {
            return f64::INFINITY;
        }
        let speeds =
            [0.0, 1.0, FOREVER].map(|until| medium.top_speed([0.0, until], region.bounds()));
        0.1 / speeds.into_iter().find(|&speed| passable(speed)).unwrap_or(1.0)
    }
}

/// Whether the speed may have a value outside `raster`, as in a branch of an `if`.
fn goes_on(scene: &Scene, raster: &Pixels) -> bool {
    let Rect { min, max } = raster.bounds().grown(2.0 * raster.sides().max());
    let (min, max) = (scene.frame.to_local(min), scene.frame.to_local(max));
    (0..2).any(|axis| {
        let [mut before, mut after] = [EVERYWHERE; 2];
        (before.max[axis], after.min[axis]) = (min[axis], max[axis]);
        [before, after].into_iter().any(|side| scene.medium.top_speed([0.0, FOREVER], side) > 0.0)
    })
}

/// The `edges` of the pixels that span a range, with more pixels like the outermost if it needs them.
fn edges_over(edges: &[f64], [low, high]: [f64; 2]) -> Vec<f64> {
    let beyond = |end: f64, inner: f64, goal: f64| {
        let count = ((goal - end) / (end - inner)).ceil() as usize;
        (1..=count).map(move |pixel| end + (end - inner) * pixel as f64)
    };
    let last = edges.len() - 1;
    let (before, after) =
        (beyond(edges[0], edges[1], low), beyond(edges[last], edges[last - 1], high));
    let all: Vec<f64> = before.rev().chain(edges.iter().copied()).chain(after).collect();
    let first = all.partition_point(|&edge| edge <= low).clamp(1, all.len() - 1) - 1;
    all[first..=all.partition_point(|&edge| edge < high).clamp(first + 1, all.len() - 1)].to_vec()
}

fn cells(pixels: &Pixels, parts: [u32; 2]) -> f64 {
    pixels
        .counts()
        .into_iter()
        .zip(parts)
        .map(|(count, parts)| count as f64 * f64::from(parts))
        .product()
}

fn check_cells(cells: f64) -> Result<(), EngineError> {
    if cells <= MAX_CELLS {
        return Ok(());
    }
    Err(EngineError::Invalid(format!(
        "signals may cross {} pixels, and the limit is {MAX_CELLS}; give a smaller `domain`, or a coarser raster",
        short(cells.round())
    )))
}

/// Makes cells about square, small beside the region, and such that other rasters' edges are theirs too.
fn parts(scene: &Scene, pixels: &Pixels) -> [u32; 2] {
    let common = |axis: usize| {
        let (own, [low, high]) = (&pixels.edges[axis], pixels.extent().ranges()[axis]);
        let alike = || scene.medium.pixels().filter(|other| other.lies_like(pixels));
        let edges = || {
            alike().flat_map(|other| &other.edges[axis]).filter(|edge| (low..high).contains(edge))
        };
        let is_on_mesh = |edge: f64, parts: u32| {
            let pixel = pixels.index(axis, edge);
            let step = (own[pixel + 1] - own[pixel]) / f64::from(parts);
            let steps = (edge - own[pixel]) / step;
            (steps - steps.round()).abs() * step <= pixels.slack[axis]
        };
        (1..=MAX_COMMON_PARTS)
            .find(|&parts| edges().all(|&edge| is_on_mesh(edge, parts)))
            .unwrap_or(1)
    };
    let mut parts = Some([0, 1].map(common))
        .filter(|&parts| cells(pixels, parts) <= MAX_CELLS / 4.0)
        .unwrap_or([1; 2]);
    let sides = |parts: [u32; 2]| pixels.sides().component_div(&Vec2::from(parts.map(f64::from)));
    let widest = scene.region.bounds().size().max() * scene.frame.scale / CELLS_ACROSS;
    loop {
        let mut finer = parts;
        finer[sides(parts).imax()] *= 2;
        let (longest, count) = (sides(parts).max(), cells(pixels, finer));
        let is_oblong = longest > MAX_ASPECT * sides(parts).min() && count <= MAX_CELLS / 2.0;
        if !(is_oblong || (longest > widest && count <= FEW_CELLS)) {
            return parts;
        }
        parts = finer;
    }
}
