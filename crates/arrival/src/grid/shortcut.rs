//! The short cut that most nodes take: on a smooth front, a node and the one beside it lead to
//! just one node ahead, so none of the other legs need be tried.

use std::hint::select_unpredictable;

use geometry::plane::{Vec2, vec2};
use multiversion::multiversion;

use super::law::SpeedLaw;
use super::lines::Lines;
use super::node::Node;
use super::step::{Arc, Front, Leg, Span};
use super::tuning::shortcut::{CLEAR_OF_DIAGONAL, MAX_BATCH, SLOPE_PER_CONTRAST};

/// The short cuts of a batch of nodes. Each step runs over the whole batch, so that the processor
/// overlaps its waits for memory and for divisions.
#[derive(Default)]
pub(super) struct Shortcuts {
    stencils: [Option<Stencil>; MAX_BATCH],
    arcs: [Option<Arc>; MAX_BATCH],
    legs: [Option<Leg>; MAX_BATCH],
}

impl Shortcuts {
    pub fn find(&mut self, law: SpeedLaw, lines: &Lines, nodes: &[Node], batch: &[usize]) {
        find_widest(self, law, lines, nodes, batch);
    }

    /// For each node of the batch that has a short cut, its leg and the node and place it leads to.
    pub fn found(&self) -> impl Iterator<Item = Option<(&Leg, (usize, Vec2))>> {
        let pairs = self.legs.iter().zip(&self.stencils);
        pairs.map(|(leg, stencil)| Some((leg.as_ref()?, stencil.as_ref()?.ahead)))
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn find_widest(
    found: &mut Shortcuts,
    law: SpeedLaw,
    lines: &Lines,
    nodes: &[Node],
    batch: &[usize],
) {
    let Shortcuts { stencils, arcs, legs } = found;
    let stencils = &mut stencils[..batch.len()];
    for (stencil, &node) in stencils.iter_mut().zip(batch) {
        *stencil = Stencil::at(lines, nodes, node);
    }
    for (arc, stencil) in arcs.iter_mut().zip(&*stencils) {
        *arc = None;
        if let Some(stencil) = stencil {
            let [own, beside] = stencil.ends(nodes);
            *arc = Arc::fit(law, [&own, &beside], 0.0);
        }
    }
    for ((leg, stencil), arc) in legs.iter_mut().zip(&*stencils).zip(arcs) {
        *leg = None;
        if let (Some(stencil), Some(arc)) = (stencil, *arc) {
            let [own, beside] = stencil.ends(nodes);
            *leg = Span { ends: [&own, &beside], arc, law }.leg_to(stencil.ahead.1);
        }
    }
}

/// Three nodes with their places.
struct Stencil {
    own: (usize, Vec2),
    beside: (usize, Vec2),
    ahead: (usize, Vec2),
}

impl Stencil {
    /// The stencil of a node that has just been settled, if the front is that simple there.
    #[inline(always)]
    fn at(lines: &Lines, nodes: &[Node], node: usize) -> Option<Self> {
        let own = &nodes[node];
        if !own.is(Node::CALM) {
            return None;
        }
        let columns = lines.xs.len();
        let (column, row) = (node % columns, node / columns);
        let (xs, ys) = (&lines.xs[column - 1..column + 2], &lines.ys[row - 1..row + 2]);
        let heading = own.heading();
        // Of the three lines each way, the one that the ray comes from.
        let (x_from, y_from) = (2 * usize::from(heading.x < 0.0), 2 * usize::from(heading.y < 0.0));
        // Turns a heading into the cells that it advances along each axis, up to a common factor.
        let (width, height) = (xs[1] - xs[x_from], ys[1] - ys[y_from]);
        let scale = vec2(height.copysign(width), width.copysign(height));
        let steep = heading.y * scale.y > heading.x * scale.x;
        let ([x_beside, y_beside], [x_ahead, y_ahead]) = select_unpredictable(
            steep,
            ([x_from, 1], [1, 2 - y_from]),
            ([1, y_from], [2 - x_from, 1]),
        );
        let neighbour =
            |x: usize, y: usize| (node + x + y * columns - columns - 1, vec2(xs[x], ys[y]));
        let (beside, ahead) = (neighbour(x_beside, y_beside), neighbour(x_ahead, y_ahead));

        let (behind, abreast) = (&nodes[2 * node - ahead.0], &nodes[2 * node - beside.0]);
        let mut simple =
            (nodes[ahead.0].settlings == 0) & (abreast.settlings == 0) & abreast.time.is_finite();
        let partner = &nodes[beside.0];
        let change = (own.speed() - partner.speed()).abs() + (own.speed() - behind.speed()).abs();
        let steepest = CLEAR_OF_DIAGONAL - SLOPE_PER_CONTRAST * change / own.speed();
        for other in [partner, behind] {
            let advance = other.heading().component_mul(&scale);
            let (forward, sideways) =
                select_unpredictable(steep, (advance.y, advance.x), (advance.x, advance.y));
            simple &= own.follows(other) & (sideways > 0.0) & (sideways < steepest * forward);
        }
        simple.then_some(Self { own: (node, vec2(xs[1], ys[1])), beside, ahead })
    }

    #[inline(always)]
    fn ends(&self, nodes: &[Node]) -> [Front; 2] {
        [nodes[self.own.0].front(self.own.1), nodes[self.beside.0].front(self.beside.1)]
    }
}
