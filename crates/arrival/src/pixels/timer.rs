//! Times on pixels: between the fast march and the slow one, or for a sum over many points, extrapolated
//! from two slow ones.

use std::cell::RefCell;
use std::sync::Arc;

use geometry::plane::Vec2;
use rustc_hash::FxHashMap;

use super::fronts::Fronts;
use super::mesh::{CellId, Level, Mesh};
use super::pace::Bias;
use super::terrain::Terrain;
use super::tuning::{
    EXTRAPOLATION, FEW_LEGS, GAP, LEAST_EXCESS, MAX_LEGS, MAX_NODES, MAX_STEPS, PASS_LEGS,
};
use super::witness::slowness;
use crate::scene::Scene;
use crate::timer::{Care, Reading, Request, Signal, Timer, Times};
use crate::{EngineError, SourceList, Sources};

/// A map's march has at most so many legs, unless even the fewest steps need more.
const MAP_LEGS: f64 = 1e9;
/// Of times in single precision, as a fraction.
const ROUNDING: f64 = 1e-5;

pub(crate) struct PixelTimer<'a> {
    mesh: Mesh<'a>,
    /// With half the steps, to extrapolate from.
    coarse: Option<Mesh<'a>>,
    request: Request,
    is_finest: bool,
}

impl<'a> PixelTimer<'a> {
    pub fn new(scene: &'a Scene, request: &Request) -> Result<Self, EngineError> {
        let terrain = Arc::new(Terrain::new(scene)?);
        let horizon = if scene.medium.varies_in_time() { request.horizon } else { f64::INFINITY };
        let within = |legs: f64, steps| Level::within(&terrain, legs, steps, horizon);
        let (mut level, finer) = match (request.care, request.level) {
            (Care::Picture, _) => (within(FEW_LEGS, [within(MAP_LEGS, [2, 4]).steps, 8]), 0),
            (Care::Guess, 0) => (within(PASS_LEGS[0], [2, 8]), 0),
            (Care::Guess, _) => (within(PASS_LEGS[1], [2, 16]), 0),
            (Care::Bulk, level) => (within(FEW_LEGS, [4, 16]), level.saturating_sub(2)),
            (Care::Each, level) => (within(FEW_LEGS, [8, 16]), level.saturating_sub(2)),
        };
        let fits = |level: &Level| {
            let cells = request.copies as f64 * terrain.cells() * f64::from(level.cuts).powi(2);
            cells * level.legs() <= MAX_LEGS && cells * 4.0 * level.steps as f64 <= MAX_NODES
        };
        while level.steps > 2 && !fits(&level) {
            level.steps /= 2;
        }
        // Only smaller cells narrow the bounds on a speed that varies within pixels.
        let next = |level: &Level| match level.steps {
            ..8 => Level { steps: 2 * level.steps, ..*level },
            steps if steps >= MAX_STEPS || steps > 8 * level.cuts as usize => {
                Level { cuts: 2 * level.cuts, ..*level }
            }
            steps => Level { steps: 2 * steps, ..*level },
        };
        for _ in 0..finer {
            level = Some(next(&level)).filter(fits).unwrap_or(level);
        }
        let coarse = (request.care == Care::Bulk)
            .then(|| Mesh::whole(&terrain, Level { steps: level.steps / 2, ..level }));
        let is_finest = !fits(&next(&level));
        Ok(Self {
            mesh: Mesh::whole(&terrain, level),
            coarse: coarse.filter(|_| level.steps >= 4),
            request: request.clone(),
            is_finest,
        })
    }
}

impl Timer for PixelTimer<'_> {
    fn start(&self, sources: Sources) -> Result<Box<dyn Times + '_>, EngineError> {
        self.mesh.terrain.scene.cancellation.check()?;
        let march = |mesh, bias| Fronts::until(mesh, sources, bias, self.request.horizon, None);
        let (fronts, check) = match &self.coarse {
            _ if !self.request.is_checked() => (march(&self.mesh, Bias::Neutral), Check::None),
            None => {
                let (slow, fast) =
                    rayon::join(|| march(&self.mesh, Bias::Slow), || march(&self.mesh, Bias::Fast));
                (slow, Check::Fast(fast))
            }
            Some(coarse) => {
                match rayon::join(|| march(&self.mesh, Bias::Slow), || march(coarse, Bias::Slow)) {
                    (slow, _) if self.mesh.has_doubt() => {
                        (slow, Check::Fast(march(&self.mesh, Bias::Fast)))
                    }
                    (slow, coarse) => (slow, Check::Coarse(coarse)),
                }
            }
        };
        Ok(Box::new(PixelTimes {
            fronts,
            check,
            sources: sources.copied(),
            origins: RefCell::default(),
        }))
    }

    fn is_finest(&self) -> bool {
        self.is_finest
    }
}

enum Check<'m> {
    None,
    Fast(Fronts<'m>),
    Coarse(Fronts<'m>),
}

/// The source and ∂T/∂c of the paths through each node that one was traced back through.
type Origins = FxHashMap<(CellId, [u32; 2]), (usize, Vec2)>;

struct PixelTimes<'m> {
    fronts: Fronts<'m>,
    check: Check<'m>,
    sources: SourceList<'static>,
    origins: RefCell<Origins>,
}

/// The time at `point`, if the march got that far.
fn time(fronts: &Fronts, point: Vec2) -> f64 {
    let end = fronts.marches.iter().map(|march| march.end).fold(f32::INFINITY, f32::min);
    Some(fronts.time_at(point)).filter(|&time| time < f64::from(end)).unwrap_or(f64::INFINITY)
}

impl PixelTimes<'_> {
    fn origin(&self, point: Vec2) -> Option<(usize, Vec2)> {
        let (terrain, sources, origins) =
            (&self.fronts.mesh.terrain, self.sources.sources(), &mut self.origins.borrow_mut());
        let (own, mut known) = (terrain.to_own(point), None);
        let (class, legs) = self.fronts.legs(own)?;
        // All paths share their first node, but not their way from it.
        let is_shared = |leg: &super::fronts::Leg| !leg.is_first();
        let legs: Vec<_> = legs
            .take_while(|leg| {
                known = origins.get(&leg.origin()).copied().filter(|_| is_shared(leg));
                known.is_none()
            })
            .collect();
        let origin = known.or_else(|| {
            let path = self.fronts.path_of(own, class, &legs, sources)?;
            Some((path.source, -slowness(terrain.scene.class(class), path.points.iter())))
        })?;
        origins.extend(legs.iter().filter(|leg| is_shared(leg)).map(|leg| (leg.origin(), origin)));
        Some(origin)
    }
}

impl Times for PixelTimes<'_> {
    fn readings(&self, points: &[Vec2]) -> Vec<Reading> {
        let gap = GAP / (self.fronts.mesh.level.steps as f64).powi(2);
        let reading = |&point: &Vec2| {
            let late = time(&self.fronts, point);
            let reading = match &self.check {
                Check::None => return Reading::exactly(late),
                Check::Fast(fast) => {
                    let early = time(fast, point).min(late);
                    Reading {
                        early,
                        time: if late.is_finite() { early.midpoint(late) } else { early },
                        late,
                    }
                }
                Check::Coarse(_) if late.is_infinite() => Reading::exactly(late),
                Check::Coarse(coarse) => {
                    let change = (time(coarse, point) - late).min(4.0 * gap * late);
                    let [time, early] = EXTRAPOLATION.map(|share| late - share * change.max(0.0));
                    Reading { early: early - LEAST_EXCESS * gap * late, time, late }
                }
            };
            reading.widened(ROUNDING * reading.time)
        };
        points.iter().map(reading).collect()
    }

    fn signals(&self, points: &[Vec2]) -> Vec<Signal> {
        let signal = |&point: &Vec2| {
            let time = Some(time(&self.fronts, point)).filter(|time| time.is_finite())?;
            let (source, gradient) = self.origin(point)?;
            Some(Signal { time, source, gradient })
        };
        points.iter().map(|point| signal(point).unwrap_or(Signal::NONE)).collect()
    }

    fn is_complete(&self) -> bool {
        self.fronts.mesh.level.horizon.is_infinite()
            && self.fronts.marches.iter().all(|march| march.is_complete())
    }

    fn work(&self) -> [f64; 2] {
        [self.fronts.work(), 0.3 * self.fronts.mesh.level.steps as f64]
    }
}
