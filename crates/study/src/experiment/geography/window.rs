//! Which of a raster's samples a case can use.

use std::ops::Range;

use geometry::plane::Rect;

/// Some of the coordinates along one axis, rising, and where they are in the file.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub(super) struct Span {
    pub nodes: Vec<f64>,
    /// Just 0 along an axis that the raster lacks.
    pub indices: Vec<usize>,
    /// Whether the file has more before them, and after them.
    pub is_cut: [bool; 2],
}

impl Span {
    pub fn whole(nodes: &[f64]) -> Self {
        let mut indices: Vec<usize> = (0..nodes.len().max(1)).collect();
        if nodes.first() > nodes.last() {
            indices.reverse();
        }
        let nodes = indices.iter().filter_map(|&index| nodes.get(index).copied()).collect();
        Self { nodes, indices, is_cut: [false; 2] }
    }

    /// Longitudes, turned to lie about `meridian`. If they go all round, they go on across their seam.
    pub fn about(longitudes: &[f64], meridian: f64) -> Self {
        let mut span = Self::whole(longitudes);
        let (first, last) = (span.nodes[0], span.nodes[span.nodes.len() - 1]);
        let step = (last - first) / (span.nodes.len() - 1).max(1) as f64;
        let shift = 360.0 * ((meridian - first.midpoint(last)) / 360.0).round();
        if last - first + 1.5 * step < 360.0 {
            span.nodes.iter_mut().for_each(|node| *node += shift);
            return span;
        }
        let turn = span.nodes.partition_point(|&node| node < first + 360.0 - step / 2.0);
        let nodes = [-360.0, 0.0, 360.0]
            .into_iter()
            .flat_map(|own| span.nodes[..turn].iter().map(move |node| node + own + shift));
        Self { nodes: nodes.collect(), indices: span.indices[..turn].repeat(3), is_cut: [false; 2] }
    }

    /// Those that the values from `low` to `high` depend on, and two at least.
    pub fn over(&self, [low, high]: [f64; 2]) -> Self {
        let Some(last_cell) = self.nodes.len().checked_sub(2) else { return self.clone() };
        // One more at each end is a margin for rounding.
        let first = self.nodes.partition_point(|&node| node < low).saturating_sub(2).min(last_cell);
        let end = self.nodes.partition_point(|&node| node <= high) + 2;
        self.part(first..end.clamp(first + 2, last_cell + 2))
    }

    pub fn part(&self, range: Range<usize>) -> Self {
        let is_cut =
            [self.is_cut[0] || range.start > 0, self.is_cut[1] || range.end < self.nodes.len()];
        let nodes = self.nodes[range.clone()].into();
        Self { nodes, indices: self.indices[range].into(), is_cut }
    }
}

/// The cell of rising `nodes` that holds `value`, and the fraction of the way across it.
pub(super) fn locate(nodes: &[f64], value: f64) -> Option<(usize, f64)> {
    let cell = nodes.partition_point(|&node| node <= value).clamp(1, nodes.len() - 1) - 1;
    let fraction = (value - nodes[cell]) / (nodes[cell + 1] - nodes[cell]);
    (0.0..=1.0).contains(&fraction).then_some((cell, fraction))
}

/// All but the last of `nodes`, with each step between them cut into so many equal `parts`.
pub(super) fn divided(nodes: &[f64], parts: impl Fn(f64, f64) -> f64) -> impl Iterator<Item = f64> {
    nodes.windows(2).flat_map(move |pair| {
        let parts = parts(pair[0], pair[1]);
        (0..parts as usize).map(move |part| pair[0] + (pair[1] - pair[0]) * part as f64 / parts)
    })
}

/// What a case may use of any grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Reach {
    /// The box that holds the domain, or else the region and the given centers.
    pub hull: Rect,
    /// Whether signals may leave it.
    pub is_open: bool,
    /// The earliest and the latest start.
    pub starts: [f64; 2],
}

/// A grid is read with the widest margin that keeps it within this many samples.
const COMFORTABLE: usize = 4_000_000;
/// The frames of a large file that are read after the last start: enough for so many samples, and so many at least.
const MOST_AHEAD: usize = 10_000_000;
const FRAMES_AHEAD: usize = 8;

impl Reach {
    /// The window on the map, and the samples to read along x, y and t. `spans` gives those that a window needs.
    /// On a plane, a small grid is read whole.
    pub fn select(
        self,
        times: &[f64],
        is_lazy: bool,
        is_on_earth: bool,
        spans: impl Fn(Option<Rect>) -> [Span; 2],
    ) -> (Option<Rect>, [Span; 3]) {
        let margins: &[f64] = match (self.is_open, is_on_earth) {
            (false, _) => &[0.0],
            (true, true) => &[1.0, 0.5],
            (true, false) => &[4.0, 2.0, 1.0],
        };
        let windows =
            margins.iter().map(|margin| Some(self.hull.grown(margin * self.hull.size().norm())));
        let (all, mut found) = (Span::whole(times), (None, <[Span; 3]>::default()));
        for window in std::iter::once(None).filter(|_| !is_on_earth).chain(windows) {
            let [columns, rows] = spans(window);
            let per_frame = columns.indices.len() * rows.indices.len();
            let fits = per_frame.saturating_mul(all.indices.len()) <= COMFORTABLE;
            let is_whole = fits || per_frame == 1;
            let frames = if is_whole { all.clone() } else { self.frames(&all, per_frame, is_lazy) };
            let is_comfortable = per_frame * frames.indices.len() <= COMFORTABLE;
            found = (window, [columns, rows, frames]);
            if is_comfortable {
                break;
            }
        }
        found
    }

    fn frames(self, all: &Span, per_frame: usize, is_lazy: bool) -> Span {
        let later = all.over([self.starts[0], f64::INFINITY]);
        let wanted = later.over(self.starts).nodes.len() + FRAMES_AHEAD;
        let count = wanted.max(MOST_AHEAD / per_frame);
        if is_lazy && count < later.nodes.len() { later.part(0..count) } else { later }
    }
}
