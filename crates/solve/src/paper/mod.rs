//! The algorithm of Lebedev, Lempert and Kazakov (doi:10.35634/2226-3594-2022-60-04, §2), step for
//! step. It shares no numerics with the other engines.
//!
//! The paper leaves N, Δt, γ and the starting centers to the user. This file chooses them.

mod chebyshev;
mod front;
mod history;
mod several;
mod single;
#[cfg(test)]
mod tests;
mod wave;
mod zones;

use std::ops::RangeInclusive;

use geometry::numbers::{place, short};
use geometry::plane::Vec2;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::task::PaperOptions;
use arrival::medium::passable;
use arrival::scene::Scene;
use arrival::{EngineError, Limit};
use geometry::region::Outline;
use several::Polygon;
use wave::{Budget, Scheme};

/// The chords of a round front of this many markers fall short of it by 0.03%.
const DEFAULT_MARKERS: usize = 128;
const MARKERS: RangeInclusive<usize> = 3..=10_000;

/// With a half step toward one of two opposite points, they become equally late.
const DEFAULT_GAMMA: f64 = 0.5;

/// Seeded starts for several circles.
const STARTS: usize = 8;

/// A center moves at most γ·f·Δt at a time, so coarse passes carry it most of the way. For each
/// pass: the steps to the radius, and how many of the best layouts go on.
const COARSE_PASSES: [(f64, usize); 2] = [(32.0, 3), (128.0, 1)];

/// The steps to the radius at the default Δt. The method is of first order in Δt.
const FINE_STEPS: f64 = 512.0;

/// Lattice cells to a zone. In the last pass, a misplaced border adds about 0.1% to the radius.
const COARSE_CELLS: f64 = 60.0;
const FINE_CELLS: f64 = 400.0;

/// A wave may take this many times the steps that the radius at the start of its pass needed.
const STEP_ALLOWANCE: f64 = 16.0;

/// The first Δt is guessed from the speeds at the centers, and corrected at most this often.
const MOST_GUESSES: usize = 16;

/// Beyond these a solve would take many minutes.
const MOST_CIRCLES: usize = 100;
const MOST_VERTICES: usize = 10_000;

/// A corner may turn inward by this angle and still count as straight.
const STRAIGHT: f64 = 1e-9;

/// The centers that the algorithm settles on, and the radius that its own fronts give for them.
pub(crate) struct Settled {
    pub centers: Vec<Vec2>,
    pub radius: f64,
}

/// Runs from `start` if it is not empty, and otherwise from seeded starts of its own.
pub(crate) fn solve(
    scene: &Scene,
    circles: usize,
    start: &[Vec2],
    options: PaperOptions,
    seed: u64,
) -> Result<Settled, EngineError> {
    check_scene(scene, circles)?;
    check_options(options)?;
    check_start(scene, start)?;
    let budget = Budget::new(circles);
    let mut run = Run {
        scene,
        options,
        budget: &budget,
        polygon: Polygon::new(&scene.region, circles, COARSE_CELLS),
        random: ChaCha8Rng::seed_from_u64(seed),
    };
    let mut layouts = run.starts(circles, start)?;
    // Given both the start and Δt, the user gets exactly that one pass.
    if start.is_empty() || options.dt.is_none() {
        for (steps, kept) in COARSE_PASSES {
            let dt = |layout: &Settled| (layout.radius / steps).max(options.dt.unwrap_or(0.0));
            layouts = ranked(layouts.iter().map(|layout| run.pass(layout, dt(layout))))?;
            layouts.truncate(kept);
        }
    }
    run.polygon = Polygon::new(&scene.region, circles, FINE_CELLS);
    let best = run.pass(&layouts[0], options.dt.unwrap_or(layouts[0].radius / FINE_STEPS))?;
    scene.medium.check_duration(best.radius)?;
    Ok(best)
}

/// The layouts that have a radius, the best first. If none has, the first failure.
fn ranked(
    attempts: impl Iterator<Item = Result<Settled, EngineError>>,
) -> Result<Vec<Settled>, EngineError> {
    let mut layouts = Vec::new();
    let mut failure = None;
    for attempt in attempts {
        match attempt {
            Ok(layout) => layouts.push(layout),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    layouts.sort_by(|a, b| a.radius.total_cmp(&b.radius));
    failure.filter(|_| layouts.is_empty()).map_or(Ok(layouts), Err)
}

struct Run<'a> {
    scene: &'a Scene,
    options: PaperOptions,
    budget: &'a Budget,
    polygon: Polygon,
    random: ChaCha8Rng,
}

impl<'a> Run<'a> {
    /// The settings for steps of `dt`, where the radius is expected to be about `radius`.
    fn scheme(&self, dt: f64, radius: f64) -> Scheme<'a> {
        Scheme {
            scene: self.scene,
            markers: self.options.markers.unwrap_or(DEFAULT_MARKERS),
            dt,
            gamma: self.options.gamma.unwrap_or(DEFAULT_GAMMA),
            most_steps: (STEP_ALLOWANCE * (radius / dt).ceil()) as usize,
            budget: self.budget,
        }
    }

    fn pass(&mut self, from: &Settled, dt: f64) -> Result<Settled, EngineError> {
        let scheme = self.scheme(dt, from.radius);
        // The first wave alone must fit the budget; this refuses a tiny Δt at once.
        self.budget.spend((from.radius / dt * scheme.markers as f64) as usize)?;
        self.polygon.iterate(&scheme, &from.centers, &mut self.random)
    }

    /// The user's start if there is one, and otherwise seeded ones.
    fn starts(&mut self, circles: usize, given: &[Vec2]) -> Result<Vec<Settled>, EngineError> {
        if !given.is_empty() {
            return Ok(vec![self.measure(given)?]);
        }
        ranked((0..if circles == 1 { 1 } else { STARTS }).map(|_| {
            let centers = self.polygon.random_layout(circles, &mut self.random);
            self.measure(&centers)
        }))
    }

    /// A rough radius of `centers`, with no time scale known beforehand.
    fn measure(&self, centers: &[Vec2]) -> Result<Settled, EngineError> {
        let speeds = self.scene.medium.speeds(centers.iter().map(|&center| (0.0, center)));
        // The region's radius is 1. With no speed to go by, the first wave reports the fault.
        let fastest = speeds.into_iter().filter(|&speed| passable(speed)).reduce(f64::max);
        let mut guess = fastest.map_or(1.0, f64::recip).min(f64::MAX.sqrt());
        let mut first_miss = None;
        for _ in 0..MOST_GUESSES {
            let scheme = self.scheme(guess / COARSE_PASSES[0].0, guess);
            match self.polygon.split(&scheme, centers).map(|zones| several::radius(&zones)) {
                Ok(radius) if radius >= guess / 2.0 => {
                    return Ok(Settled { centers: centers.to_vec(), radius });
                }
                // So few steps prove nothing: one long step outruns even a signal that dies out.
                Ok(radius) => guess = radius,
                Err(miss @ EngineError::NeverReached { .. }) => {
                    first_miss.get_or_insert(miss);
                    guess *= STEP_ALLOWANCE;
                }
                Err(error) => return Err(error),
            }
        }
        Err(first_miss.unwrap_or_else(|| {
            EngineError::Unsuited(Limit::Markers(
                "the speed changes too abruptly for marker fronts".into(),
            ))
        }))
    }
}

fn check_scene(scene: &Scene, circles: usize) -> Result<(), EngineError> {
    let refuse = |reason: &str| {
        Err(EngineError::Unsuited(Limit::Markers(format!(
            "`method: paper` needs a convex polygon in the plane, but {reason}; use `method: search`"
        ))))
    };
    if scene.domain.is_some() {
        return refuse("signals are confined to a domain");
    }
    let [part] = scene.region.parts() else { return refuse("the region has several parts") };
    let Outline::Polygon(vertices) = &part.outline else { return refuse("the region is a disk") };
    if !part.holes.is_empty() {
        return refuse("the region has holes");
    }
    for (index, &before) in vertices.iter().enumerate() {
        let [corner, after] = [1, 2].map(|ahead| vertices[(index + ahead) % vertices.len()]);
        if (corner - before).normalize().perp(&(after - corner).normalize()) < -STRAIGHT {
            let corner = place(scene.frame.to_user(corner).into());
            return refuse(&format!("the region is not convex at {corner}"));
        }
    }
    if vertices.len() > MOST_VERTICES || !(1..=MOST_CIRCLES).contains(&circles) {
        return Err(EngineError::Unsuited(Limit::Markers(format!(
            "`method: paper` takes 1 to {MOST_CIRCLES} circles and at most {MOST_VERTICES} vertices; use `method: search`"
        ))));
    }
    Ok(())
}

fn check_options(options: PaperOptions) -> Result<(), EngineError> {
    let fault = if let Some(markers) = options.markers.filter(|count| !MARKERS.contains(count)) {
        format!("`markers` must be from {} to {}, not {markers}", MARKERS.start(), MARKERS.end())
    } else if let Some(dt) = options.dt.filter(|dt| !(*dt > 0.0 && dt.is_finite())) {
        format!("`dt` must be a positive number, not {}", short(dt))
    } else if let Some(gamma) = options.gamma.filter(|gamma| !(*gamma > 0.0 && *gamma < 1.0)) {
        format!("`gamma` must lie between 0 and 1, not {}", short(gamma))
    } else {
        return Ok(());
    };
    Err(EngineError::Invalid(fault))
}

/// A center in a wall would never send a wave. Inside the region, its wave reports the speed.
fn check_start(scene: &Scene, start: &[Vec2]) -> Result<(), EngineError> {
    let in_wall = |center: &Vec2| {
        !passable(scene.medium.speed(0.0, *center)) && !scene.region.contains(*center)
    };
    start.iter().position(in_wall).map_or(Ok(()), |index| {
        Err(EngineError::BadCenter {
            number: index + 1,
            point: start[index].into(),
            reason: "stands where the speed is not positive".into(),
        })
    })
}
