//! A sampled field as `slope` reads it: linear between its samples, with the derivatives of that.

use std::sync::Arc;

use super::{Axis, SampledField};

impl SampledField {
    /// The linear field, and its derivatives in x and y. `None` for pixels that lie askew on the map.
    pub(crate) fn relief(self: &Arc<Self>) -> Option<[Arc<Self>; 3]> {
        let linear = match &self.pixels {
            Some(pixels) if pixels.warp.is_some() => return None,
            Some(_) => self.linear.get_or_init(|| self.through_middles().into()),
            None => self,
        };
        let slopes =
            linear.slopes.get_or_init(|| [0, 1].map(|axis| linear.derivative(axis).into()));
        Some([linear.clone(), slopes[0].clone(), slopes[1].clone()])
    }

    fn beside(&self, axes: [Axis; 2], values: Vec<f64>) -> Self {
        let own = Self::on_axes(&self.name, axes, self.t.clone(), values);
        Self { note_at_end: self.note_at_end.clone(), ..own }
    }

    /// With a sample in the middle of each pixel. The outermost half pixels go on at the same slope.
    fn through_middles(&self) -> Self {
        let [frames, rows, columns] = self.shape();
        // Each node, and the two pixels and the share between them that give its value.
        let nodes = |edges: &[f64]| -> Vec<(f64, [usize; 2], f64)> {
            let (last, middle) =
                (edges.len() - 2, |pixel: usize| edges[pixel].midpoint(edges[pixel + 1]));
            let rim = |edge: f64, own: usize, next: usize| {
                let share = (edge - middle(own)) / (middle(next) - middle(own));
                (edge, [own, next], if own == next { 0.0 } else { share })
            };
            let inner = (0..=last).map(|pixel| (middle(pixel), [pixel; 2], 0.0));
            let ends =
                [rim(edges[0], 0, last.min(1)), rim(edges[last + 1], last, last.saturating_sub(1))];
            [ends[0]].into_iter().chain(inner).chain([ends[1]]).collect()
        };
        let [xs, ys] = [&self.x, &self.y].map(|axis| nodes(&axis.nodes));
        let mix = |[one, other]: [f64; 2], share: f64| one + (other - one) * share;
        let mut values = Vec::with_capacity(frames * xs.len() * ys.len());
        for (frame, (_, pair, up)) in
            (0..frames).flat_map(|frame| ys.iter().map(move |y| (frame, y)))
        {
            values.extend(xs.iter().map(|(_, own, across)| {
                let in_row = |row: usize| {
                    own.map(|column| self.values.at((frame * rows + row) * columns + column))
                };
                mix(pair.map(|row| mix(in_row(row), *across)), *up)
            }));
        }
        let axis =
            |nodes: Vec<(f64, _, _)>| Axis::of(nodes.into_iter().map(|node| node.0).collect());
        Self { turn: self.turn, ..self.beside([xs, ys].map(axis), values) }
    }

    fn derivative(&self, axis: usize) -> Self {
        let (nodes, stride) = [(&self.x.nodes, 1), (&self.y.nodes, self.x.nodes.len())][axis];
        let rate = |index: usize| {
            // The last node repeats the cell before it.
            let node = index / stride % nodes.len();
            let (cell, index) =
                if node + 1 < nodes.len() { (node, index) } else { (node - 1, index - stride) };
            let [near, far] = [index, index + stride].map(|index| self.values.at(index));
            (self.turn.map_or(far, |turn| turn.beside(far, near)) - near)
                / (nodes[cell + 1] - nodes[cell])
        };
        let values = (0..self.shape().iter().product()).map(rate).collect();
        Self { steps_along: Some(axis), ..self.beside([self.x.clone(), self.y.clone()], values) }
    }
}
