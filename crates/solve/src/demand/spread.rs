//! The demand in the solver's frame, as triangles or points in the order of a k-d tree. Its masses sum to 1.

use std::sync::Arc;

use arrival::EngineError;
use arrival::medium::{Medium, SampledField};
use arrival::scene::{SHORE_ALLOWANCE, Scene};
use geometry::numbers::{place, short};
use geometry::plane::{Rect, Vec2};
use geometry::region::Shape;
use geometry::rings::{Triangle, area, halves, triangles};

use super::Demand;
use super::density;
use super::parcel::Moments;
use super::tuning::spread::{CHORDS, MASS_SHARE, MAX_ATOMS};

/// A point has three equal corners.
pub(super) struct Atom {
    pub corners: Triangle,
    pub mass: f64,
    /// Unless it is even.
    pub moments: Option<Box<Moments>>,
}

pub(super) struct Spread {
    pub atoms: Vec<Atom>,
    /// The mass before each atom, and of all.
    pub cumulative: Vec<f64>,
    /// That within atoms, in any unit.
    pub density: Option<Medium>,
    pub is_finite: bool,
    /// The fraction of the mass that may lie elsewhere.
    pub doubt: f64,
    /// Where times are read: the region, unless there is demand outside it.
    pub area: Arc<Shape>,
    pub is_in_region: bool,
}

impl Atom {
    fn even(corners: Triangle, mass: f64) -> Self {
        Self { corners, mass, moments: None }
    }

    pub fn moments(&self) -> Moments {
        self.moments.as_deref().copied().unwrap_or_else(|| Moments::even(self.corners))
    }
}

impl Spread {
    /// `tolerance` is what curved outlines and a density are followed to.
    pub fn new(demand: &Demand, scene: &Scene, tolerance: f64) -> Result<Self, EngineError> {
        let Scene { region, frame, .. } = scene;
        let local = |&point: &[f64; 2]| frame.to_local(point.into());
        let (rings, mut doubt) = rings_of(region, tolerance);
        let density = if let Demand::Density(speed) = demand {
            Some(Medium::new(speed, *frame, 2.0 * frame.scale).0)
        } else {
            None
        };
        let at = |point: Vec2, mass: f64| {
            let afloat = scene.nearest_in_domain(point);
            Atom::even(
                [if (afloat - point).norm() <= SHORE_ALLOWANCE { afloat } else { point }; 3],
                mass,
            )
        };
        let mut atoms: Vec<Atom> = match (demand, &density) {
            (Demand::Points(points), _) => {
                points.iter().map(|(point, weight)| at(local(point), *weight)).collect()
            }
            (Demand::Areas(areas), _) => {
                let each = areas.iter().flat_map(|(rings, weight)| {
                    let rings: Vec<Vec<Vec2>> =
                        rings.iter().map(|ring| ring.iter().map(local).collect()).collect();
                    spread_over(&rings, *weight)
                });
                each.collect()
            }
            (Demand::Counts(_), _) if region.is_finite() => {
                return Err(invalid("counts need a region that is an area"));
            }
            (Demand::Counts(counts), _) => of_counts(counts, scene, &rings)?,
            (_, density) if region.is_finite() => {
                let mass =
                    |point: Vec2| density.as_ref().map_or(1.0, |own| density::at(own, &[point])[0]);
                region.points().iter().map(|&point| at(point, mass(point))).collect()
            }
            (_, Some(density)) => {
                let (atoms, error) =
                    density::atoms(density, triangles(&rings), MASS_SHARE * tolerance);
                doubt += error;
                atoms
            }
            (_, None) => spread_over(&rings, 1.0),
        };
        if let Some(odd) = atoms.iter().find(|atom| {
            !(0.0..1e300).contains(&atom.mass) || !atom.corners[0].iter().all(|own| own.abs() < 1e6)
        }) {
            let [what, at] = [short(odd.mass), place(frame.to_user(odd.corners[0]).into())];
            let fault = if odd.mass < 0.0 {
                "negative".into()
            } else if odd.mass < 1e300 {
                "too far from the region".into()
            } else {
                what
            };
            return Err(invalid(&format!("the demand near {at} is {fault}")));
        }
        atoms.retain(|atom| atom.mass > 0.0);
        let total: f64 = atoms.iter().map(|atom| atom.mass).sum();
        if atoms.is_empty() {
            return Err(invalid("there is no demand: it is zero or missing everywhere"));
        }
        atoms.iter_mut().for_each(|atom| atom.mass /= total);
        arrange(&mut atoms);
        let sums =
            atoms.iter().scan(0.0, |sum, atom| Some(std::mem::replace(sum, *sum + atom.mass)));
        let is_given = matches!(demand, Demand::Points(_) | Demand::Areas(_));
        let corners = || atoms.iter().flat_map(|atom| atom.corners);
        let is_finite = atoms.iter().all(|atom| atom.corners[0] == atom.corners[2]);
        let is_in_region = !is_given
            || (is_finite
                && corners().step_by(3).all(|point| region.distance(point) <= SHORE_ALLOWANCE));
        Ok(Self {
            cumulative: sums.chain([1.0]).collect(),
            area: if is_in_region {
                region.clone()
            } else {
                Shape::of_points(Rect::around(corners()).corners().into()).into()
            },
            density: density.filter(|_| !is_finite),
            doubt: if is_given { 0.0 } else { doubt },
            atoms,
            is_finite,
            is_in_region,
        })
    }
}

fn invalid(fault: &str) -> EngineError {
    EngineError::Invalid(fault.into())
}

/// Those of an area, and the fraction of it that chords cut off its circles.
fn rings_of(region: &Shape, tolerance: f64) -> (Vec<Vec<Vec2>>, f64) {
    let cut_off = |chords: f64| (std::f64::consts::TAU / chords).powi(2) / 6.0;
    let chords = (cut_off(1.0) / (MASS_SHARE * tolerance)).sqrt().clamp(CHORDS[0], CHORDS[1]);
    let points = |edge: &geometry::region::Edge| {
        let (count, edge) =
            (if edge.curvature() == 0.0 { 1.0 } else { (chords / 4.0).ceil() }, *edge);
        (0..count as usize).map(move |chord| {
            if chord == 0 { edge.start() } else { edge.at(edge.length() * chord as f64 / count).0 }
        })
    };
    let rings = region
        .chains()
        .iter()
        .map(|chain| region.edges()[chain.clone()].iter().flat_map(points).collect());
    let arcs = region.edges().iter().filter(|edge| edge.curvature() != 0.0);
    let round: f64 = arcs.map(|arc| arc.length() / arc.curvature() / 2.0).sum();
    (rings.collect(), if round > 0.0 { cut_off(chords) * round / region.area() } else { 0.0 })
}

fn spread_over(rings: &[Vec<Vec2>], mass: f64) -> Vec<Atom> {
    let all = triangles(rings);
    let whole: f64 = all.iter().map(|&own| area(own)).sum();
    match rings.iter().flatten().next() {
        Some(&point) if all.is_empty() => vec![Atom::even([point; 3], mass)],
        _ => all.into_iter().map(|own| Atom::even(own, mass * area(own) / whole)).collect(),
    }
}

/// The region is halved along the edges of the pixels until each part lies in one.
fn of_counts(
    counts: &SampledField,
    scene: &Scene,
    rings: &[Vec<Vec2>],
) -> Result<Vec<Atom>, EngineError> {
    let pixels = counts.pixels().ok_or_else(|| invalid("counts must be a field of pixels"))?;
    let longest = if pixels.warp.is_some() {
        4.0 * pixels.sides().min() / scene.frame.scale
    } else {
        f64::INFINITY
    };
    let own_ring = |ring: &Vec<Vec2>| {
        let sides = ring.iter().zip(ring.iter().cycle().skip(1)).flat_map(|(&from, &to)| {
            let count = ((to - from).norm() / longest).ceil().max(1.0);
            (0..count as usize).map(move |step| from.lerp(&to, step as f64 / count))
        });
        sides.map(|point| pixels.to_own(scene.frame.to_user(point))).collect()
    };
    let mut rings: Vec<Vec<Vec2>> = rings.iter().map(own_ring).collect();
    for (axis, [low, high]) in pixels.extent().ranges().into_iter().enumerate() {
        let [_, after] = halves(&rings, axis, low);
        [rings, _] = halves(&after, axis, high);
    }
    let (mut pending, mut atoms) =
        (vec![(rings, pixels.counts().map(|count| 0..count))], Vec::new());
    while let Some((rings, block)) = pending.pop() {
        let axis = usize::from(block[1].len() > block[0].len());
        if block[axis].len() > 1 {
            let middle = block[axis].start.midpoint(block[axis].end);
            let ranges = [block[axis].start..middle, middle..block[axis].end];
            for (half, range) in
                halves(&rings, axis, pixels.edges[axis][middle]).into_iter().zip(ranges)
            {
                let mut block = block.clone();
                block[axis] = range;
                pending.extend((!half.is_empty()).then_some((half, block)));
            }
            continue;
        }
        let [column, row] = block.map(|range| range.start);
        let count = counts.of_pixel(scene.frame.t0, column, row);
        if count != 0.0 && !count.is_nan() {
            let size = (pixels.edges[0][column + 1] - pixels.edges[0][column])
                * (pixels.edges[1][row + 1] - pixels.edges[1][row]);
            let placed =
                |own: Triangle| own.map(|corner| scene.frame.to_local(pixels.to_plane(corner)));
            atoms.extend(
                triangles(&rings)
                    .into_iter()
                    .map(|own| Atom::even(placed(own), count * area(own) / size)),
            );
        }
        if atoms.len() > MAX_ATOMS {
            return Err(invalid(&format!(
                "over {} pixels of the region have a count; sum them into larger ones",
                MAX_ATOMS / 2
            )));
        }
    }
    Ok(atoms)
}

/// Each half of any half lies together.
fn arrange(atoms: &mut [Atom]) {
    if atoms.len() > 2 {
        let middle = |atom: &Atom| atom.corners[0] + atom.corners[1] + atom.corners[2];
        let (axis, half) = (Rect::around(atoms.iter().map(middle)).size().imax(), atoms.len() / 2);
        atoms.select_nth_unstable_by(half, |a, b| middle(a)[axis].total_cmp(&middle(b)[axis]));
        let (first, second) = atoms.split_at_mut(half);
        arrange(first);
        arrange(second);
    }
}
