//! First guesses at witnesses, from every way in which the sheets over a small box can tie or peak.

use geometry::plane::{Rect, Vec2};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::directions;
use super::mesh::{Layer, Layers, Mesh};
use super::patch::Spot;
use super::sheet::{Balance, Locus, Sheet};
use super::tuning::seeds::{BALANCE_ALLOWANCE, HEADING_ERROR, MAX_LAYERS, OVERHANG, PLATEAU};
use crate::Mobility;
use geometry::region::Edge;

/// A box of the scan, with the sheets over its probe.
pub(super) struct Leaf<'a> {
    pub window: Rect,
    pub probe: Vec2,
    /// From the probe to the farthest corner.
    pub reach: f64,
    pub layers: &'a [Layer],
    pub edges: &'a [usize],
}

#[derive(Clone, Debug)]
pub(super) struct Seed {
    pub locus: Locus,
    pub point: Vec2,
    pub time: f64,
    /// The distance over which the sheets are near quadratic.
    pub reach: f64,
    pub layers: SmallVec<[Layer; 3]>,
    /// At a perfect focus, fronts have no curvature to speak of and rays need no aiming.
    pub at_focus: bool,
}

impl Seed {
    pub fn fixed(layer: Layer) -> Self {
        let Sheet { point, time, .. } = layer.sheet;
        Self {
            locus: Locus::Fixed,
            point,
            time,
            reach: 0.0,
            layers: smallvec![layer],
            at_focus: false,
        }
    }

    /// Three rays that meet at `point` from all sides at `time`, as all do at a perfect focus.
    pub fn focus(mesh: &Mesh, point: Vec2, time: f64) -> Option<Self> {
        // The scan's probe may be a box's reach short of the focus.
        let lag = mesh.fineness.leaf * mesh.horizon / 2.0;
        let mut nearest: [Option<(f64, Layer)>; 3] = [None; 3];
        for (index, patch) in mesh
            .patches
            .iter()
            .enumerate()
            .filter(|(_, patch)| patch.from <= time + lag && patch.until >= time)
        {
            let (v, distance) = patch.closest_approach(point);
            let sheet = patch.sheet(0.0, v).flattened();
            // One ray from each of three narrow arcs of direction, a third of a turn apart.
            let ninth = directions::sector(sheet.gradient) * 9 / directions::SECTORS;
            let slot = &mut nearest[ninth as usize / 3];
            if ninth.is_multiple_of(3)
                && distance * sheet.gradient.norm() < lag
                && slot.is_none_or(|known| distance < known.0)
            {
                *slot = Some((
                    distance,
                    Layer { center: patch.center, spot: Spot { patch: index, u: 0.0, v }, sheet },
                ));
            }
        }
        let layers: SmallVec<[Layer; 3]> =
            nearest.into_iter().map(|found| Some(found?.1)).collect::<Option<_>>()?;
        let reach = lag / layers[0].sheet.gradient.norm();
        Some(Self { locus: Locus::Inner, point, time, reach, layers, at_focus: true })
    }

    fn repeats(&self, other: &Self) -> bool {
        let alike = |layer: &Layer| {
            other.layers.iter().any(|twin| {
                twin.center == layer.center
                    && twin
                        .sheet
                        .at(self.point)
                        .runs_with(&layer.sheet.at(self.point), 2.0 * HEADING_ERROR)
            })
        };
        (self.point - other.point).norm() <= 0.25 * self.reach.min(other.reach)
            && self.layers.iter().all(alike)
    }
}

#[derive(Default)]
pub(super) struct Seeds {
    pub found: Vec<Seed>,
    /// Seeds by their locus and centers.
    kin: FxHashMap<(Locus, [usize; 3]), SmallVec<[usize; 2]>>,
}

impl Seeds {
    /// Adds `seed` unless it is known, and says whether it did.
    pub fn add(&mut self, seed: Seed) -> bool {
        if seed.locus == Locus::Fixed {
            self.found.push(seed);
            return true;
        }
        let mut centers: [usize; 3] =
            std::array::from_fn(|k| seed.layers.get(k).map_or(usize::MAX, |layer| layer.center));
        centers.sort_unstable();
        let kin = self.kin.entry((seed.locus, centers)).or_default();
        let is_new = !kin.iter().any(|&known| seed.repeats(&self.found[known]));
        if is_new {
            kin.push(self.found.len());
            self.found.push(seed);
        }
        is_new
    }

    /// Forgets all but the latest `count`.
    pub fn keep_latest(&mut self, count: usize) {
        if self.found.len() > count {
            self.found.sort_by(|a, b| b.time.total_cmp(&a.time));
            self.found.truncate(count);
            self.keep(|_| true);
        }
    }

    /// Forgets all but those that are `wanted`.
    pub fn keep(&mut self, wanted: impl Fn(&Seed) -> bool) {
        for seed in std::mem::take(self).found.into_iter().filter(wanted) {
            self.add(seed);
        }
    }

    pub fn add_from(&mut self, leaf: &Leaf, mesh: &Mesh, edges: &[Edge]) {
        let layers = contenders(leaf, mesh.margin());
        let mut attempt = |locus: Locus, chosen: &[usize]| {
            if let Some(seed) = settle(leaf, &layers, locus, chosen, mesh, edges) {
                self.add(seed);
            }
        };
        for first in 0..layers.len() {
            for &edge in leaf.edges {
                attempt(Locus::Edge(edge), &[first]);
            }
            for second in 0..first {
                for &edge in leaf.edges {
                    attempt(Locus::Edge(edge), &[first, second]);
                }
                if layers[first].sheet.gradient.dot(&layers[second].sheet.gradient) < 0.0 {
                    attempt(Locus::Inner, &[first, second]);
                }
                for third in 0..second {
                    attempt(Locus::Inner, &[first, second, third]);
                }
            }
        }
    }
}

/// The sheets that can be first somewhere in the box.
fn contenders(leaf: &Leaf, margin: f64) -> Layers {
    let first = leaf.layers[0].sheet;
    let catches_up = |layer: &&Layer| {
        let gain = (layer.sheet.gradient - first.gradient).norm()
            + (layer.sheet.hessian - first.hessian).norm() * leaf.reach / 2.0;
        layer.sheet.time - first.time <= gain * leaf.reach + 2.0 * margin
    };
    let mut layers: Layers = leaf.layers.iter().filter(catches_up).copied().collect();
    if layers.len() > MAX_LAYERS {
        let mut taken = 0u64;
        layers.retain(|layer| {
            let direction = 1 << (directions::sector(layer.sheet.gradient) / 4);
            let free = taken & direction == 0;
            taken |= direction;
            free
        });
    }
    layers
}

/// Solves one witness's equations on the quadratics, and keeps the answer if it may be real.
///
/// An ill-conditioned tie can be far from where the mesh puts it, so the test is not whether the
/// solution lies in the box, but whether the equations hold there to the mesh's accuracy.
fn settle(
    leaf: &Leaf,
    layers: &[Layer],
    locus: Locus,
    chosen: &[usize],
    mesh: &Mesh,
    edges: &[Edge],
) -> Option<Seed> {
    let sheets: SmallVec<[Sheet; 3]> = chosen.iter().map(|&layer| layers[layer].sheet).collect();
    let bounds = leaf.window.grown(OVERHANG * leaf.reach);
    let confine = |point: Vec2| match locus {
        Locus::Edge(edge) => edges[edge].nearest(bounds.clamp(point)),
        _ => bounds.clamp(point),
    };
    let mut point = confine(leaf.probe);
    let mut balance = Balance::at(point, locus, edges, &sheets, 3.0 * leaf.reach, 0.0);
    let is_peak = sheets.len() == 1 || (sheets.len() == 2 && locus == Locus::Inner);
    let slowness = sheets[0].gradient.norm();
    // How the time curves along a straight edge in a uniform medium.
    let plain_bend = slowness * slowness / balance.time;
    // The mesh cannot place a peak on a plateau, so exact rays start from the middle of every box.
    let plateau = is_peak && !mesh.fineness.all_ties && balance.bend.abs() <= PLATEAU * plain_bend;
    let flat = if plateau { f64::INFINITY } else { 0.0 };
    if plateau {
        balance = Balance::at(point, locus, edges, &sheets, 3.0 * leaf.reach, flat);
    }
    let curves_up = |balance: &Balance| is_peak && !plateau && balance.bend > 0.25 * plain_bend;
    if curves_up(&balance) && balance.slope.abs() > 2.0 * balance.bend * leaf.reach {
        return None;
    }
    for _ in 0..2 {
        point = confine(balance.next);
        balance = Balance::at(point, locus, edges, &sheets, leaf.reach, flat);
        if balance.spread > 0.25 * leaf.reach * slowness + 2.0 * mesh.margin() {
            return None;
        }
    }
    // What a quadratic leaves out grows with the cube of the distance.
    let strain = sheets.iter().map(|sheet| sheet.hessian.norm()).fold(0.0, f64::max) * leaf.reach;
    let allowance = mesh.margin() + (0.25 * strain * strain / slowness).min(slowness) * leaf.reach;
    // Beside a cusp the slope grows like a cube root, so the peak is three times nearer than it seems.
    let beside_cusp = if -balance.bend > 2.0 * plain_bend { -4.0 * balance.bend } else { 0.0 };
    let unseen_bend = if plateau { 2.0 * PLATEAU * plain_bend } else { beside_cusp };
    let plausible = balance.spread <= allowance
        && balance.slope.abs()
            <= HEADING_ERROR * slowness
                + (strain * strain / slowness + unseen_bend * leaf.reach).min(0.4 * slowness)
        && !curves_up(&balance)
        && (mesh.fineness.all_ties || nearly_balance(balance.mobility, &sheets, point))
        && (point - leaf.probe).norm() <= 1.5 * leaf.reach
        && layers.iter().all(|layer| layer.sheet.at(point).time >= balance.time - 2.0 * allowance);
    plausible.then(|| Seed {
        locus,
        point,
        time: balance.time,
        // Shorter steps, which will not stride over a low peak.
        reach: if plateau { leaf.reach / 2.0 } else { leaf.reach },
        layers: chosen.iter().map(|&layer| layers[layer]).collect(),
        at_focus: false,
    })
}

/// Judged by angles, since the multipliers of nearly parallel arrivals are mostly noise.
fn nearly_balance(mobility: Mobility, sheets: &[Sheet], point: Vec2) -> bool {
    let headings: SmallVec<[Vec2; 3]> =
        sheets.iter().map(|sheet| sheet.at(point).gradient.normalize()).collect();
    let one_sign = |sines: &[f64]| {
        sines.iter().all(|&sine| sine >= -BALANCE_ALLOWANCE)
            || sines.iter().all(|&sine| sine <= BALANCE_ALLOWANCE)
    };
    match (mobility, &headings[..]) {
        (Mobility::Edge(tangent), [a, b]) => one_sign(&[a.dot(&tangent), -b.dot(&tangent)]),
        (_, [a, b, c]) => {
            one_sign(&[a.perp(b), b.perp(c), c.perp(a)])
                && a.dot(b).min(b.dot(c)).min(c.dot(a)) < 0.0
        }
        _ => true,
    }
}
