//! Bounds on each side of the jumps in a box.
//!
//! A speed and a current that jump together are bounded far too loosely by their ranges alone: the slow
//! side's speed would meet the fast side's current.

use geometry::plane::{Vec2, vec2};
use smallvec::SmallVec;

use super::{Bound, Enclosure, GridBounds, Survey};
use crate::formula::continuation::Continuation;
use crate::formula::graph::{Node, NodeId};
use crate::formula::interval::Interval;
use crate::formula::operators::Binary;
use crate::medium::Flow;

/// The sides of so many jumps are told apart. Each doubles the work.
const MAX_JUMPS: usize = 2;

/// A part of a box in which some comparisons are settled.
#[derive(Clone, Copy)]
struct Side {
    survey: Survey,
    /// The speed, and the components of the current.
    ranges: [Interval; 3],
}

pub struct Sides {
    sides: SmallVec<[Side; 4]>,
    /// Whether the box is resolved but for one jump, which crosses it in a gentle curve.
    pub is_one_jump: bool,
}

impl Sides {
    /// The speed over the ground, in any direction.
    pub fn ground(&self) -> Interval {
        let grounds = self.sides.iter().map(|side| side.survey.ground);
        grounds.reduce(Interval::hull).unwrap_or(Interval::ANY)
    }

    /// The least and the greatest speed over the ground in this unit `direction`.
    pub fn along(&self, direction: Vec2) -> [f64; 2] {
        let ends = |&Side { survey: Survey { ground, .. }, ranges: [speed, x, y] }: &Side| {
            let (drift, spread) = (
                vec2(x.low.midpoint(x.high), y.low.midpoint(y.high)),
                vec2(x.width(), y.width()).norm() / 2.0,
            );
            if ground.least_speed() == 0.0 || !(spread + speed.high).is_finite() {
                return [ground.least_speed(), ground.high.max(0.0)];
            }
            [speed.low - spread, speed.high + spread]
                .map(|speed| Flow { speed, drift }.along(direction))
        };
        let both = self.sides.iter().map(ends);
        both.fold([f64::INFINITY, 0.0], |[low, high], own| [own[0].min(low), own[1].max(high)])
    }
}

impl Enclosure {
    /// The arguments are those of [`Enclosure::survey`].
    pub fn sides(&self, ranges: [Interval; 3], grids: GridBounds) -> Sides {
        let mut found = Sides { sides: SmallVec::new(), is_one_jump: true };
        let mut pending = SmallVec::<[SmallVec<[(NodeId, f64); MAX_JUMPS]>; 4]>::new();
        let mut bounds = SmallVec::<[Bound; 24]>::new();
        pending.push(SmallVec::new());
        while let Some(settled) = pending.pop() {
            bounds.clear();
            bounds.resize(self.nodes.len(), Bound::nothing());
            self.bound_nodes(ranges, grids, &mut bounds, |id, _, bound| {
                if let Some(&(_, truth)) = settled.iter().find(|own| own.0 == id) {
                    let range =
                        Interval { undefined: bound.range.undefined, ..Interval::at(truth) };
                    *bound = Bound::smooth(range, Continuation::default());
                }
            });
            let mut roots = std::iter::once(self.value).chain(self.current.into_iter().flatten());
            match roots.find_map(|root| self.open_comparison(root, &bounds)) {
                Some((id, is_gentle)) if settled.len() < MAX_JUMPS => {
                    found.is_one_jump &= is_gentle && settled.is_empty();
                    let with = |truth| settled.iter().copied().chain([(id, truth)]).collect();
                    pending.extend([0.0, 1.0].map(with));
                }
                _ => {
                    let survey = self.surveyed(&bounds);
                    let [x, y] = self
                        .current
                        .map_or([Interval::at(0.0); 2], |parts| parts.map(|id| bounds[id].range));
                    found.is_one_jump &= survey.resolved && survey.switches == Default::default();
                    found.sides.push(Side { survey, ranges: [bounds[self.value].range, x, y] });
                }
            }
        }
        found
    }

    /// A comparison that is undecided and bears on `id`, and whether it holds on one side of a gentle curve.
    fn open_comparison(&self, mut id: NodeId, bounds: &[Bound]) -> Option<(NodeId, bool)> {
        let switches = |id: NodeId| bounds[id].switches != Default::default();
        while switches(id) {
            let mut next = None;
            self.nodes[id]
                .0
                .each_operand(|operand| next = next.or(switches(operand).then_some(operand)));
            match self.nodes[id].0 {
                Node::Binary(op, ..) if op.compares() && bounds[id].range.width() == 1.0 => {
                    let is_line = op == Binary::Equal;
                    return Some((id, next.is_none() && !is_line && !bounds[id].switches.tangled));
                }
                Node::Select(condition, _, no) if bounds[condition].range == Interval::at(0.0) => {
                    id = no
                }
                _ => id = next?,
            }
        }
        None
    }
}
