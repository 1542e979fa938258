//! Follows each witness from one sample of a span to the next, and says how high it may get between them.
//!
//! The radius is the latest of many witnesses, so one may rise and fall unseen below the others. Its own
//! time is smooth for as long as it keeps its kind, and a few samples then place its peak to many digits.

use geometry::plane::Vec2;
use smallvec::SmallVec;

use super::tuning::{CONVERGENCE, MARGIN, NODES, SAFETY};
use arrival::{Mobility, Witness};

/// A witness in one scenario. Over several, it is one that is later there than in those beside it.
#[derive(Clone)]
pub(super) struct Crest {
    pub values: SmallVec<[f64; 3]>,
    pub time: f64,
    point: Vec2,
    kind: Kind,
}

/// The centers that tie, and the corner or the direction of the edge that they tie on.
#[derive(Clone, Copy, Default)]
struct Kind {
    centers: [Option<usize>; 3],
    corner: Option<Vec2>,
    edge: Option<Vec2>,
}

impl Kind {
    fn matches(&self, other: &Self) -> bool {
        let same = |one: Option<Vec2>, other: Option<Vec2>| {
            one.zip(other).map_or(one == other, |(one, other)| (one - other).amax() < 1e-9)
        };
        self.centers == other.centers
            && same(self.corner, other.corner)
            && same(self.edge, other.edge)
    }
}

impl Crest {
    /// A region that `is_round` has one edge, whichever way that runs.
    pub fn new(values: &[f64], witness: &Witness, is_round: bool) -> Self {
        let mut kind = Kind {
            centers: std::array::from_fn(|index| Some(witness.arrivals.get(index)?.center)),
            ..Kind::default()
        };
        kind.centers.sort_unstable();
        match witness.mobility {
            Mobility::Fixed => kind.corner = Some(witness.point),
            Mobility::Edge(along) => kind.edge = Some(if is_round { Vec2::zeros() } else { along }),
            Mobility::Inner => {}
        }
        Self { values: values.into(), time: witness.time, point: witness.point, kind }
    }

    /// The radius, where its witnesses are not known.
    pub fn whole(values: &[f64], time: f64) -> Self {
        Self { values: values.into(), time, point: Vec2::zeros(), kind: Kind::default() }
    }

    pub fn is_whole(&self) -> bool {
        self.kind.centers == [None; 3]
    }
}

/// The crests at one value of a span, and the error in their times.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub at: f64,
    pub crests: &'a [Crest],
    pub error: f64,
}

/// A value of the span, and a crest's time there.
type Node = (f64, f64);

/// What one crest may do in a gap between samples.
#[derive(Clone, Copy)]
pub(super) struct Outlook {
    /// Its greater time at the two ends.
    pub known: f64,
    pub ceiling: f64,
    /// Where a sample would tell most.
    pub split: f64,
}

const BACK: usize = 0;
const ON: usize = 1;

pub(super) struct Ridges<'a> {
    samples: Vec<Sample<'a>>,
    /// For each sample and crest: its counterpart in the sample before, and in the one after.
    links: Vec<Vec<[Option<usize>; 2]>>,
    /// How many times the last terms of a crest's polynomial count, if it may have one.
    allowance: Option<f64>,
}

impl<'a> Ridges<'a> {
    /// `samples` are in rising order. `lengths` are those of all the spans. No crest is followed
    /// across a gap whose entry in `joints` is false.
    pub fn new(
        samples: Vec<Sample<'a>>,
        joints: &[bool],
        lengths: &[f64],
        allowance: Option<f64>,
    ) -> Self {
        let counterpart = |crest: &Crest, index: usize| {
            let remoteness = |other: &Crest| {
                let shifts = (crest.values.iter().zip(&other.values).zip(lengths))
                    .map(|((one, other), length)| ((one - other) / length).powi(2));
                let distance = (crest.point - other.point).norm_squared() + shifts.sum::<f64>();
                (!crest.kind.matches(&other.kind), distance.to_bits())
            };
            let others = samples.get(index)?.crests;
            (0..others.len()).min_by_key(|&other| remoteness(&others[other]))
        };
        let links = |(index, sample): (usize, &Sample)| {
            let across = |gap: usize, crest, to| counterpart(crest, to).filter(|_| joints[gap]);
            let before = index.wrapping_sub(1);
            let both = |crest| [across(before, crest, before), across(index, crest, index + 1)];
            sample.crests.iter().map(both).collect()
        };
        Self { links: samples.iter().enumerate().map(links).collect(), samples, allowance }
    }

    /// The counterparts of a crest in the samples to one side, each with whether it has kept its kind so far.
    fn track(&self, sample: usize, crest: usize, way: usize) -> impl Iterator<Item = (Node, bool)> {
        let kind = self.samples[sample].crests[crest].kind;
        let next = move |&(sample, crest, kept): &(usize, usize, bool)| {
            let (next, sample) = (self.links[sample][crest][way]?, sample + 2 * way - 1);
            // A witness that has gone is linked to another, which has a counterpart of its own.
            let is_mutual = self.links[sample][next][1 - way] == Some(crest);
            Some((
                sample,
                next,
                kept && is_mutual && kind.matches(&self.samples[sample].crests[next].kind),
            ))
        };
        std::iter::successors(Some((sample, crest, true)), next)
            .map(|(sample, crest, kept)| (self.node(sample, crest), kept))
            .skip(1)
    }

    fn node(&self, sample: usize, crest: usize) -> Node {
        (self.samples[sample].at, self.samples[sample].crests[crest].time)
    }

    fn each(&self, sample: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        (0..self.samples[sample].crests.len()).map(move |crest| (sample, crest))
    }

    /// The steepest slope of any crest, beyond its errors. Samples count as at least `close` apart.
    pub fn steepest(&self, close: f64) -> f64 {
        let slope = |(sample, crest): (usize, usize)| {
            let (before, _) = self.track(sample, crest, BACK).next().filter(|link| link.1)?;
            let (after, errors) = (
                self.node(sample, crest),
                self.samples[sample - 1].error + self.samples[sample].error,
            );
            Some(((after.1 - before.1).abs() - errors) / (after.0 - before.0).max(close))
        };
        let all = (1..self.samples.len()).flat_map(|sample| self.each(sample));
        all.filter_map(slope).fold(0.0, f64::max)
    }

    /// For each crest at either end of the gap before the sample `gap`. One that has just changed its kind
    /// has no slope of its own, and is taken to be no steeper than `steepest`.
    pub fn outlooks(&self, gap: usize, steepest: f64) -> impl Iterator<Item = Outlook> {
        [(gap - 1, ON), (gap, BACK)].into_iter().flat_map(move |(sample, inward)| {
            self.each(sample)
                .filter_map(move |(sample, crest)| self.outlook(sample, crest, inward, steepest))
        })
    }

    /// The latest crest at either end of that gap that is of another kind in the samples on both its sides.
    pub fn highest_without_slope(&self, gap: usize) -> Option<f64> {
        let is_alone = |&(sample, crest): &(usize, usize)| {
            [BACK, ON]
                .into_iter()
                .all(|way| self.track(sample, crest, way).next().is_none_or(|link| !link.1))
        };
        let alone = self.each(gap - 1).chain(self.each(gap)).filter(is_alone);
        alone.map(|(sample, crest)| self.node(sample, crest).1).reduce(f64::max)
    }

    fn outlook(
        &self,
        sample: usize,
        crest: usize,
        inward: usize,
        steepest: f64,
    ) -> Option<Outlook> {
        let near = self.node(sample, crest);
        let (far, _) = self.track(sample, crest, inward).next()?;
        let (run, known) = (far.0 - near.0, near.1.max(far.1));
        let beyond = self.track(sample, crest, inward).skip(1);
        let behind = self.track(sample, crest, 1 - inward);
        // As high as its slope would carry it across. That allows for a peak that is smooth, sharp or at a jump.
        let lead = change(near, behind, run, steepest);
        let Some(lead) = lead else {
            let rise = rise_inside_end(near, far, beyond.map(|link| link.0).next());
            let ceiling = known + (rise - self.samples[sample].error).max(0.0);
            return Some(Outlook { known, ceiling, split: near.0 + MARGIN * run });
        };
        let rise = near.1 + lead - known - self.samples[sample].error;
        if rise <= 0.0 {
            return Some(Outlook { known, ceiling: known, split: near.0 + run / 2.0 });
        }
        if let Some((split, ceiling)) = self.apex(sample, crest, inward) {
            return Some(Outlook { known, ceiling: ceiling.max(known), split });
        }
        // A sharp peak is where the slopes from both sides meet.
        let slopes = change(far, beyond, -run, steepest)
            .map(|trail| (lead, trail))
            .filter(|(lead, trail)| lead.min(*trail) > 0.0);
        let meeting = slopes.map(|(lead, trail)| (far.1 + trail - near.1) / (lead + trail));
        let share = meeting.filter(|share| (0.0..=1.0).contains(share)).unwrap_or(0.5);
        let split = near.0 + run * share.clamp(MARGIN, 1.0 - MARGIN);
        Some(Outlook { known, ceiling: known + SAFETY * rise, split })
    }

    /// The top of the polynomial through the samples about a gap, with its last two terms as an allowance.
    /// There is none unless those terms show that the crest is smooth.
    fn apex(&self, sample: usize, crest: usize, inward: usize) -> Option<Node> {
        let near = self.node(sample, crest);
        let [mut ahead, mut behind] = [inward, 1 - inward].map(|way| {
            self.track(sample, crest, way).map_while(|(node, kept)| kept.then_some(node)).fuse()
        });
        let (far, allowance) = ahead.next().zip(self.allowance)?;
        let (run, mut nodes) =
            (far.0 - near.0, SmallVec::<[Node; NODES]>::from_slice(&[near, far]));
        for turn in 0..2 * NODES {
            let is_apart = |node: &Node| {
                nodes.iter().all(|other| (node.0 - other.0).abs() >= MARGIN / 2.0 * run.abs())
            };
            let node = if turn % 2 == 0 { behind.find(is_apart) } else { ahead.find(is_apart) };
            nodes.extend(node.filter(|_| nodes.len() < NODES));
        }
        let count = Some(nodes.len()).filter(|&count| count >= NODES - 1)?;
        for order in 1..count {
            for row in (order..count).rev() {
                nodes[row].1 =
                    (nodes[row].1 - nodes[row - 1].1) / (nodes[row].0 - nodes[row - order].0);
            }
        }
        // The polynomial is its chord plus bulge·share·(1 − share), in Newton's form.
        let bulge = |share: f64| {
            let (mut product, mut bulge, mut doubt) = (-run * run, 0.0, 0.0);
            for (order, (at, coefficient)) in nodes.iter().enumerate().skip(2) {
                bulge += coefficient * product;
                doubt += if order + 2 >= count { (coefficient * product).abs() } else { 0.0 };
                product *= near.0 + run * share - at;
            }
            (bulge, doubt)
        };
        let (mut share, mut height) = (0.5, 0.0);
        for _ in 0..4 {
            let (bulge, doubt) = Some(bulge(share)).filter(|own| own.1 < CONVERGENCE * own.0)?;
            height = bulge + allowance * doubt;
            share = (0.5 + (far.1 - near.1) / (2.0 * height)).clamp(0.0, 1.0);
        }
        Some((near.0 + run * share, near.1 + share * (far.1 - near.1 + height * (1.0 - share))))
    }

    /// The crests that are later than their counterparts on both sides. With an `axis`, their values on
    /// it are moved to the top of the parabola through the three.
    pub fn peaks(&self, axis: Option<usize>) -> Vec<Crest> {
        let peak = |(sample, crest): (usize, usize)| {
            let (at, time) = self.node(sample, crest);
            let [before, after] =
                [BACK, ON].map(|way| self.track(sample, crest, way).next().map(|link| link.0));
            if before.is_some_and(|node| node.1 >= time) || after.is_some_and(|node| node.1 > time)
            {
                return None;
            }
            let mut peak = self.samples[sample].crests[crest].clone();
            if let (Some(axis), Some(before), Some(after)) = (axis, before, after) {
                let (rise, fall) =
                    ((time - before.1) / (at - before.0), (time - after.1) / (after.0 - at));
                peak.values[axis] =
                    before.0.midpoint(at) + rise / (rise + fall) * (after.0 - before.0) / 2.0;
            }
            Some(peak)
        };
        (0..self.samples.len()).flat_map(|sample| self.each(sample)).filter_map(peak).collect()
    }
}

/// How far a crest may peak above an `end` that has no sample beyond it, on the way to the `next` two.
/// One that climbs to the end may have turned just short of it, and only a sample close by can tell.
fn rise_inside_end(end: Node, next: Node, third: Option<Node>) -> f64 {
    let (run, fall) = (next.0 - end.0, end.1 - next.1);
    match third.filter(|third| run.abs() <= 2.0 * MARGIN * (third.0 - next.0).abs()) {
        Some(third) if fall >= 0.0 => {
            let bend = ((third.1 - next.1) / (third.0 - next.0) + fall / run) / (third.0 - end.0);
            SAFETY * SAFETY * bend.abs() * run * run - fall
        }
        _ => fall,
    }
}

/// How much a time changes over `run` from `end`, at the slope that the `outer` samples give it.
fn change(
    end: Node,
    outer: impl Iterator<Item = (Node, bool)>,
    run: f64,
    steepest: f64,
) -> Option<f64> {
    let mut other = None;
    // A sample that is very close would only magnify its error.
    for (node, kept) in outer.take(8) {
        other = Some((node, if kept { f64::INFINITY } else { steepest }));
        if (node.0 - end.0).abs() >= run.abs() / 2.0 {
            break;
        }
    }
    other.map(|(other, most)| ((end.1 - other.1) / (end.0 - other.0)).clamp(-most, most) * run)
}

#[cfg(test)]
mod tests {
    use super::super::tuning::GRID_ALLOWANCE;
    use super::*;

    /// The outlook for `curve` between 0 and 0.1, from samples that are as far apart.
    fn outlook(curve: impl Fn(f64) -> f64, allowance: f64) -> Outlook {
        let places = [-0.2, -0.1, 0.0, 0.1, 0.2, 0.3];
        let crests = places.map(|at| [Crest::whole(&[at], curve(at))]);
        let samples =
            places.iter().zip(&crests).map(|(&at, crests)| Sample { at, crests, error: 0.0 });
        let ridges = Ridges::new(samples.collect(), &[true; 5], &[1.0], Some(allowance));
        ridges.outlooks(3, 0.0).max_by(|a, b| a.ceiling.total_cmp(&b.ceiling)).unwrap()
    }

    #[test]
    fn a_smooth_peak_is_bounded_closely() {
        for top in [0.01, 0.05, 0.083] {
            let Outlook { ceiling, split, .. } = outlook(|at| (at - top).cos(), SAFETY);
            assert!((1.0..1.0 + 1e-5).contains(&ceiling), "{ceiling}");
            assert!((split - top).abs() < 5e-4, "{split}");
        }
    }

    #[test]
    fn the_grids_allowance_covers_a_step_beside_a_peak() {
        let places = [0.01, 0.03, 0.05, 0.07, 0.09];
        let pairs = places.into_iter().flat_map(|top| places.map(|step| (top, step)));
        for ((top, step), height) in
            pairs.flat_map(|pair| [1e-4, 1e-3, 3e-3, 1e-2].map(|height| (pair, height)))
        {
            let curve = |at: f64| (at - top).cos() + if at < step { height } else { 0.0 };
            let highest = curve(top.min(step - 1e-12)).max(curve(top));
            let ceiling = outlook(curve, GRID_ALLOWANCE).ceiling;
            // A tenth of what the curve falls across a gap is beyond any rule.
            assert!(ceiling >= highest - 5e-4, "{top} {step} {height}: {ceiling}");
        }
    }

    #[test]
    fn a_sharp_peak_and_one_at_a_jump_are_not_taken_for_smooth() {
        for top in [0.01, 0.03, 0.05, 0.083] {
            let sharp = outlook(|at| 1.0 - (at - top).max(3.0 * (top - at)), SAFETY);
            assert!(sharp.ceiling >= 1.0 && (sharp.split - top).abs() < 1e-12, "{top}");
            let jump = outlook(|at| 1.0 + (at - top) - if at > top { 0.2 } else { 0.0 }, SAFETY);
            assert!(jump.ceiling >= 1.0, "{top}");
        }
    }
}
