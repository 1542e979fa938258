//! Puts a raster on the map. Where the map keeps its rows and columns straight, its samples stay as
//! they are, and so do [pixels](super::pixels). Otherwise it is resampled, twice, so that a result can show how
//! much that matters.

use std::sync::Arc;

use geodata::Crs;
use geodata::ellipsoid::wrapped;
use geodata::rasters::Frame;
use geometry::angles::Turn;
use geometry::numbers::{place, rounded, short};
use geometry::plane::{Lattice, Rect, Vec2};
use solve::SampledField;

use super::bridges::{Samples, widened};
use super::sources::Source;
use super::suspicions;
use super::vectors::Turning;
use super::window::{Reach, Span, divided, locate};
use crate::experiment::{Projection, limits};

/// Rows are at most this many kilometres apart, since what is linear in latitude is not so on the map.
const WIDEST_ROW: f64 = 20.0;
/// A raster lies straight on a map if its samples are within this fraction of a cell of their rows and columns.
const STRAIGHT: f64 = 0.01;
/// A resampled grid has about this many samples across the region, at least.
const RESAMPLED_ACROSS: f64 = 200.0;
/// Its twin has cells this many times as wide.
const COARSER: f64 = 1.6;

#[derive(Debug)]
pub struct Grid {
    pub field: Arc<SampledField>,
    /// If the field is resampled: the same, less finely.
    pub coarser: Option<Arc<SampledField>>,
    /// The part of the map that was read, if the file has more that signals could get to.
    pub window: Option<Rect>,
    /// The file's own axes and system, in words.
    pub words: String,
    /// Its pixels as they were read, in its own coordinates, if a GeoTIFF can have them.
    pub frame: Option<Frame>,
    /// On a plane, the map's length of one of its own units along x and y.
    pub scale: Vec2,
}

/// A raster's coordinates, as seen from a map.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub source: &'a Source<'a>,
    /// `None` takes its coordinates as those of a plane.
    pub earth: Option<(&'a Crs, &'a Projection)>,
    /// On a plane, the map's length of one of its own units along x and y.
    pub scale: Vec2,
}

impl View<'_> {
    pub fn to_plane(self, point: Vec2) -> Vec2 {
        self.earth.map_or(point.component_mul(&self.scale), |(crs, map)| {
            map.to_plane(crs.to_degrees(point.into())).into()
        })
    }

    /// Longitudes come within half a turn of the map's middle.
    fn to_own(self, point: Vec2) -> Vec2 {
        let Some((crs, map)) = self.earth else { return point.component_div(&self.scale) };
        let ([x, y], middle) = (crs.at_degrees(map.to_degrees(point.into())), map.middle()[0]);
        Vec2::new(if crs.is_geographic { middle + wrapped(x - middle) } else { x }, y)
    }

    /// The columns and rows that a window of the map needs.
    fn spans(self, window: Option<Rect>) -> [Span; 2] {
        let axes = &self.source.raster.axes;
        let mut spans = [Span::whole(&axes[0]), Span::whole(&axes[1])];
        let Some(window) = window else { return spans };
        let places = Lattice { window, columns: 21, rows: 21 };
        let nodes = places.nodes().map(|node| self.to_own(node));
        let mut own = Rect::around(nodes.filter(|point| point.sum().is_finite()));
        if let Some((_, map)) = self.earth.filter(|(crs, _)| crs.is_geographic) {
            spans[0] = Span::about(&axes[0], map.middle()[0]);
            let turn = [-180.0, 180.0].map(|half| map.middle()[0] + half);
            for pole in [-90.0, 90.0] {
                if window.contains(map.to_plane([0.0, pole]).into()) {
                    own = own.union(Rect::from_ranges([turn, [pole; 2]]));
                }
            }
        }
        let spans = [0, 1].map(|axis| spans[axis].over(own.ranges()[axis]));
        if self.source.has_pixels { self.untorn(spans) } else { spans }
    }

    /// Whether its rows and columns are those of the map, over `hull`.
    pub fn lies_straight(self, hull: Rect) -> bool {
        let (middle, cell) = (self.to_own(hull.middle()), self.cell(hull));
        let places = Lattice { window: hull, columns: 3, rows: 3 };
        places.nodes().all(|point| {
            let own = self.to_own(point);
            let x = self.to_plane(Vec2::new(own.x, middle.y)).x;
            let y = self.to_plane(Vec2::new(middle.x, own.y)).y;
            (Vec2::new(x, y) - point).norm()
                <= STRAIGHT * cell.min(hull.size().norm() / RESAMPLED_ACROSS)
        })
    }

    /// The shorter side of a mean cell, on the map near `hull`.
    fn cell(self, hull: Rect) -> f64 {
        let (middle, steps) = (self.to_own(hull.middle()), self.source.raster.bounds().size());
        let side = |axis: usize| {
            let mut nudge = Vec2::zeros();
            nudge[axis] =
                1e-3 * steps[axis] / (self.source.raster.axes[axis].len() - 1).max(1) as f64;
            1e3 * (self.to_plane(middle + nudge) - self.to_plane(middle)).norm()
        };
        side(0).min(side(1))
    }

    /// The samples that a case with this reach can use, and the window that they span.
    pub fn select(self, reach: Reach) -> (Option<Rect>, [Span; 3]) {
        let raster = &self.source.raster;
        let spans = |window| self.spans(window);
        reach.select(&raster.axes[2], raster.is_lazy, self.earth.is_some(), spans)
    }

    pub fn read(
        self,
        reach: Reach,
        window: Option<Rect>,
        spans: &[Span; 3],
        turning: Option<&Turning>,
    ) -> Result<Grid, String> {
        limits::check_grid_size(spans.iter().map(|span| span.indices.len() as f64).product())
            .map_err(|cause| format!("where this case needs it, {cause}"))?;
        let mut values = Self::values(self.source, spans)?;
        if values.iter().all(|value| value.is_nan())
            && spans.iter().any(|span| span.is_cut != [false; 2])
        {
            return Err(self.misses_region());
        }
        let pixels = self.source.has_pixels.then(|| self.pixels(spans, reach.hull)).transpose()?;
        let place = |values| match pixels {
            Some(_) => Ok(vec![([spans[0].nodes.clone(), spans[1].nodes.clone()], values)]),
            None => self.placed(reach, window, spans, values),
        };
        let to_own = |node: Vec2| if pixels.is_some() { node } else { self.to_own(node) };
        let mut placed = match turning {
            None => place(values)?,
            Some(turning) => {
                let mut mates = Self::values(turning.mate, spans)?;
                for (value, mate) in
                    values.iter_mut().zip(&mut mates).filter(|(a, b)| (**a + **b).is_nan())
                {
                    (*value, *mate) = (f64::NAN, f64::NAN);
                }
                let mut own = place(values)?;
                for (([xs, ys], own), (_, mates)) in own.iter_mut().zip(place(mates)?) {
                    let nodes = ys.iter().flat_map(|&y| xs.iter().map(move |&x| Vec2::new(x, y)));
                    turning.apply(own, &mates, nodes.map(|node| to_own(node).into()));
                }
                own
            }
        };
        let times = Some(spans[2].nodes.clone()).filter(|times| !times.is_empty());
        let field = |([x, y], values): Samples| {
            let field = match pixels.clone() {
                Some(pixels) => {
                    SampledField::on_pixels(self.source.name, pixels, times.clone(), values)
                }
                None => SampledField::new(self.source.name, x, y, times.clone(), values),
            };
            let note = "Its file goes on, but no more of it fits in memory; give a smaller `domain`, or thin its frames";
            let field = field.and_then(|field| {
                let field = if spans[2].is_cut[1] { field.with_note_at_end(note) } else { field };
                self.source.period.into_iter().try_fold(field, SampledField::with_period)
            });
            field.map(Arc::new).map_err(|error| error.to_string())
        };
        let is_cut = spans[..2].iter().any(|span| span.is_cut != [false; 2])
            || (self.earth.is_some() && pixels.is_none());
        Ok(Grid {
            field: field(placed.remove(0))?,
            coarser: placed.pop().map(field).transpose()?,
            window: window.filter(|_| is_cut && reach.is_open),
            words: self.in_words(),
            frame: self.frame(spans),
            scale: self.scale,
        })
    }

    fn frame(self, spans: &[Span; 3]) -> Option<Frame> {
        let raster = &self.source.raster;
        let named = || {
            Crs::parse(raster.system.as_ref()?)
                .ok()
                .filter(|crs| raster.metres[0].is_none_or(|own| Some(own) == crs.metres))
        };
        let is_plain =
            self.source.has_x_and_y() && !raster.crs.as_ref().is_some_and(Crs::is_curvilinear);
        let ends = |axis: usize| {
            let edges = raster.edges(axis, &spans[axis].nodes);
            [edges[0], edges[edges.len() - 1]]
        };
        is_plain.then(|| Frame {
            extent: Rect::from_ranges([ends(0), ends(1)]),
            counts: [spans[0].nodes.len(), spans[1].nodes.len()],
            crs: raster.crs.clone().or_else(named),
        })
    }

    /// The `values` of `spans` on the map, and then less finely if they had to be resampled.
    fn placed(
        self,
        reach: Reach,
        window: Option<Rect>,
        spans: &[Span; 3],
        values: Vec<f64>,
    ) -> Result<Vec<Samples>, String> {
        let turn = self.source.period.map(|period| Turn::of(values.iter().copied(), period));
        let own = widened(([spans[0].nodes.clone(), spans[1].nodes.clone()], values), turn);
        limits::check_grid_size(own.1.len() as f64)?;
        let Some(window) = window.filter(|_| self.earth.is_some()) else {
            let (mut axes, values) = own;
            (0..2)
                .for_each(|axis| axes[axis].iter_mut().for_each(|node| *node *= self.scale[axis]));
            return Ok(vec![(axes, values)]);
        };
        if self.lies_straight(reach.hull) {
            return Ok(vec![self.straightened(window, &own, turn)?]);
        }
        let cell = self.cell(reach.hull);
        let step = (cell / 2.0).min(reach.hull.size().norm() / RESAMPLED_ACROSS);
        let resampled = |step| self.resampled(window, [step, cell], &own, turn);
        Ok(vec![resampled(step)?, resampled(COARSER * step)?])
    }

    /// Those of `source` in `spans`. NaN is missing.
    fn values(source: &Source, spans: &[Span; 3]) -> Result<Vec<f64>, String> {
        let [columns, rows, times] = spans;
        let Source { file, raster, .. } = source;
        let values = source.values(spans.each_ref().map(|span| &span.indices[..]))?;
        if columns.nodes.is_empty()
            && rows.nodes.is_empty()
            && let Some(gap) = values.iter().position(|value| value.is_nan())
        {
            let time = short(rounded(times.nodes[gap], 8));
            file.warn(format!("it has no value at t = {time}, so signals stand still from the sample before to the one after; to interpolate instead, remove that row"));
        }
        let frame = &values[..columns.indices.len() * rows.indices.len()];
        let is_signed = source.period.is_some() || raster.component.is_some();
        if !(is_signed || source.has_pixels)
            && let Some([column, row]) = suspicions::leak(frame, columns.indices.len())
        {
            let at = place([columns.nodes[column], rows.nodes[row]]);
            file.warn(format!("a path can slip between its zeros where they meet only diagonally, as near {at}; if they are a wall, write `nodata: 0` or `between: pixels`"));
        }
        Ok(values)
    }

    /// The samples in their own rows and columns, with more rows where those are far apart, and without
    /// what lies far outside `window`.
    fn straightened(
        self,
        window: Rect,
        samples: &Samples,
        turn: Option<Turn>,
    ) -> Result<Samples, String> {
        let middle = self.to_own(window.middle());
        let (mut axes, mut cells) = ([Vec::new(), Vec::new()], [Vec::new(), Vec::new()]);
        for (axis, nodes) in samples.0.iter().enumerate() {
            let along = |point: Vec2, value: f64| {
                if axis == 0 { Vec2::new(value, point.y) } else { Vec2::new(point.x, value) }
            };
            let [low, high] = window.grown(0.01 * window.size().max()).ranges()[axis]
                .map(|end| self.to_own(along(window.middle(), end))[axis]);
            let inner = nodes.iter().copied().filter(|node| (low..=high).contains(node));
            let (first, last) = (low.max(nodes[0]), high.min(nodes[nodes.len() - 1]));
            let mut own: Vec<f64> = [first].into_iter().chain(inner).chain([last]).collect();
            own.dedup();
            if first >= last {
                return Err(self.misses_region());
            }
            let on_map = |value: f64| self.to_plane(along(middle, value))[axis];
            let rows = |from, to| ((on_map(to) - on_map(from)) / WIDEST_ROW).ceil().max(1.0);
            let lines = divided(&own, |from, to| if axis == 0 { 1.0 } else { rows(from, to) });
            let placed = |value| Some((on_map(value), locate(nodes, value)?));
            (axes[axis], cells[axis]) = lines.chain([last]).filter_map(placed).unzip();
        }
        let [columns, rows] = &cells;
        let places = (0..rows.len() * columns.len())
            .map(|at| Some([columns[at % columns.len()], rows[at / columns.len()]]));
        Ok((axes, interpolated(samples, turn, places, 0.0)?))
    }

    /// The raster on an even lattice with this `step`. `cell` is the size of its own cells.
    fn resampled(
        self,
        window: Rect,
        [step, cell]: [f64; 2],
        samples: &Samples,
        turn: Option<Turn>,
    ) -> Result<Samples, String> {
        let counts = window.size().map(|side| (side / step).ceil() + 1.0);
        limits::check_grid_size(counts.product())
            .map_err(|cause| format!("once it is resampled, {cause}"))?;
        let lattice = Lattice { window, columns: counts.x as usize, rows: counts.y as usize };
        let place = |node: Vec2| {
            let own = self.to_own(node);
            Some([locate(&samples.0[0], own.x)?, locate(&samples.0[1], own.y)?])
        };
        let axes = [
            (0..lattice.columns).map(|column| lattice.node(column, 0).x).collect(),
            (0..lattice.rows).map(|row| lattice.node(0, row).y).collect(),
        ];
        let places = (0..lattice.columns * lattice.rows)
            .map(|at| place(lattice.node(at % lattice.columns, at / lattice.columns)));
        // A wall spreads by a cell round each missing sample, so this keeps it as wide, and closed.
        Ok((axes, interpolated(samples, turn, places, 0.24 * step / cell)?))
    }

    fn misses_region(self) -> String {
        format!("it has no values near the region; it spans {}", self.in_words())
    }

    fn in_words(self) -> String {
        let raster = &self.source.raster;
        let is_geographic = raster.crs.as_ref().is_some_and(|crs| crs.is_geographic);
        let names = if is_geographic { ["lon", "lat", "t"] } else { ["x", "y", "t"] };
        let axis = |axis: usize| {
            let (count, has_pixels) = (raster.axes[axis].len(), axis < 2 && self.source.has_pixels);
            let ends = if has_pixels { self.source.ends(axis) } else { raster.ends(axis) };
            let ([low, high], what) = (
                ends.map(|end| short(rounded(end, 8))),
                if has_pixels { "pixels" } else { "samples" },
            );
            format!("{} from {low} to {high} in {count} {what}", names[axis])
        };
        let axes = (0..3).filter(|&axis| !raster.axes[axis].is_empty()).map(axis);
        let system = self.earth.map(|(crs, _)| format!("in {}", crs.name));
        axes.chain(system).collect::<Vec<_>>().join(", ")
    }
}

/// Each frame of `samples` at these places, given as a cell and a fraction along each axis. A place is
/// missing if missing samples have more than the weight `spared` there.
fn interpolated(
    ([xs, ys], values): &Samples,
    turn: Option<Turn>,
    places: impl ExactSizeIterator<Item = Option<[(usize, f64); 2]>>,
    spared: f64,
) -> Result<Vec<f64>, String> {
    let (columns, rows) = (xs.len(), ys.len());
    limits::check_grid_size(places.len() as f64 * (values.len() / (columns * rows)) as f64)?;
    let at = |frame: &[f64], [(column, across), (row, up)]: [(usize, f64); 2]| {
        let weights =
            [(1.0 - across) * (1.0 - up), across * (1.0 - up), (1.0 - across) * up, across * up];
        let mix = |corners: [f64; 4]| {
            let corners = corners.into_iter().zip(weights);
            let known = corners.clone().filter(|(value, _)| value.is_finite());
            let missing: f64 =
                corners.filter(|(value, _)| !value.is_finite()).map(|(_, weight)| weight).sum();
            if missing > spared {
                f64::NAN
            } else {
                known.map(|(value, weight)| value * weight).sum::<f64>() / (1.0 - missing)
            }
        };
        let corners =
            [0, 1, columns, columns + 1].map(|corner| frame[row * columns + column + corner]);
        turn.map_or_else(|| mix(corners), |turn| turn.mixed(corners, mix))
    };
    let count = places.len();
    let mut found = vec![f64::NAN; count * (values.len() / (columns * rows))];
    for (index, place) in places.enumerate().filter_map(|(index, place)| Some((index, place?))) {
        for (frame, own) in values.chunks(columns * rows).zip(found.chunks_mut(count)) {
            own[index] = at(frame, place);
        }
    }
    Ok(found)
}
