//! Moves free centers down the loss.
//!
//! The step of each center alone is Weiszfeld's, with the rule of Vardi and Zhang (PNAS 97, 2000) for one that stands
//! on a row. L-BFGS adds what the centers do to each other.

use std::collections::VecDeque;

use arrival::EngineError;
use geometry::plane::Vec2;

use super::Objective;
use super::service::Service;

/// The steps that L-BFGS remembers.
const MEMORY: usize = 6;
/// A row this close to a center is under it.
const UNDER: f64 = 1e-9;
/// A step is shortened by this factor, up to so many times.
const SHORTENING: f64 = 0.3;
const SHORTENINGS: usize = 4;
/// Scenarios within about this share of the worst pull on the centers too, at least.
const SOFTNESS: f64 = 2e-5;

#[derive(Clone)]
pub(super) struct Layout {
    pub centers: Vec<Vec2>,
    /// The loss in the worst scenario.
    pub value: f64,
}

/// The smoothed loss near a layout.
struct Model {
    layout: Layout,
    smooth: f64,
    /// For each center: as far as it may follow it.
    gradient: Vec<Vec2>,
    curvature: Vec<f64>,
    /// The nearest row that it serves.
    nearest: Vec<Option<Vec2>>,
}

pub(super) struct Descent<'s, 'a> {
    pub service: &'s Service<'a>,
    /// A gain below this share of the loss's scale is none.
    pub precision: f64,
    pub passes: usize,
    /// Nominal microseconds so far.
    pub work: f64,
}

fn dot(a: &[Vec2], b: &[Vec2]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.dot(b)).sum()
}

impl Descent<'_, '_> {
    /// The best layout that is met on the way down from `centers`.
    pub fn from(&mut self, centers: Vec<Vec2>) -> Result<Layout, EngineError> {
        let (service, mut best) = (self.service, None::<Layout>);
        // Single points make steps in a share, and scenarios make creases. Those are blurred, ever less.
        let is_stepped = service.loss().objective != Objective::Mean && !service.rows.is_lumped();
        let first = if is_stepped {
            0.1
        } else if service.members.len() > 1 {
            3e-3
        } else {
            0.0
        };
        let blurs = std::iter::successors(Some(first), |blur| {
            Some(blur / 5.0).filter(|&blur| blur > self.precision.max(1e-7) * 3.0)
        });
        let mut centers = centers;
        for blur in blurs.collect::<Vec<_>>() {
            centers = self.at_blur(centers, blur, &mut best)?;
        }
        best.ok_or(EngineError::Cancelled)
    }

    fn at_blur(
        &mut self,
        centers: Vec<Vec2>,
        blur: f64,
        best: &mut Option<Layout>,
    ) -> Result<Vec<Vec2>, EngineError> {
        let least_gain = self.precision.max(1e-3 * blur) * self.service.loss().scale();
        let mut model_of = |this: &mut Self, centers| {
            let model = this.model(centers, blur)?;
            if best.as_ref().is_none_or(|best| model.layout.value <= best.value) {
                *best = Some(model.layout.clone());
            }
            Ok::<_, EngineError>(model)
        };
        let (mut model, mut memory) = (model_of(self, centers)?, VecDeque::<[Vec<Vec2>; 2]>::new());
        let (mut passes, mut idle, mut stride) = (0, 0, 1.5);
        while passes < self.passes && idle < 2 {
            let direction =
                model.direction(&memory, self.service.scene().circle_size(model.gradient.len()));
            let (mut length, mut next) = (if memory.is_empty() { stride } else { 1.0 }, None);
            for _ in 0..SHORTENINGS {
                if -length * dot(&direction, &model.gradient) < least_gain / 10.0 {
                    break;
                }
                passes += 1;
                match model_of(self, self.moved(&model.layout.centers, &direction, length)) {
                    Err(EngineError::Cancelled) => return Err(EngineError::Cancelled),
                    Ok(trial) if trial.smooth < model.smooth => {
                        next = Some(trial);
                        break;
                    }
                    _ => length *= SHORTENING,
                }
            }
            stride = if memory.is_empty() { (2.0 * length).min(1.5) } else { stride };
            let Some(next) = next else {
                idle += 1 + usize::from(memory.is_empty());
                memory.clear();
                continue;
            };
            let change = |of: fn(&Model) -> &[Vec2]| {
                of(&next).iter().zip(of(&model)).map(|(a, b)| a - b).collect::<Vec<_>>()
            };
            let pair = [change(|own| &own.layout.centers), change(|own| &own.gradient)];
            if dot(&pair[0], &pair[1]) > 0.0 {
                memory.truncate(MEMORY - 1);
                memory.push_front(pair);
            }
            idle = if model.smooth - next.smooth < least_gain { idle + 1 } else { 0 };
            model = next;
        }
        // A center closes in on a heavy row only slowly.
        let is_close = |center: usize, row: &Vec2| {
            (row - model.layout.centers[center]).norm()
                < 1e-3 * self.service.scene().circle_size(model.gradient.len())
        };
        let leaps: Vec<Vec2> = (0..)
            .zip(&model.nearest)
            .map(|(center, row)| {
                row.filter(|row| is_close(center, row))
                    .map_or_else(Vec2::zeros, |row| row - model.layout.centers[center])
            })
            .collect();
        if !self.service.rows.is_lumped() && dot(&leaps, &leaps) > 0.0 {
            model_of(self, self.moved(&model.layout.centers, &leaps, 1.0)).ok();
        }
        Ok(model.layout.centers)
    }

    /// Each free center that can take its step, as far as its sites allow.
    fn moved(&self, centers: &[Vec2], direction: &[Vec2], length: f64) -> Vec<Vec2> {
        let (service, mut moved) = (self.service, centers.to_vec());
        for center in service.fleet.free().filter(|&center| direction[center] != Vec2::zeros()) {
            let place = |share: f64| {
                service.fleet.nearest(
                    service.scene(),
                    centers[center] + direction[center] * (share * length),
                )
            };
            moved[center] = [1.0, 0.25]
                .into_iter()
                .filter_map(place)
                .find(|&place| service.allows(place))
                .unwrap_or(centers[center]);
        }
        moved
    }

    fn model(&mut self, centers: Vec<Vec2>, blur: f64) -> Result<Model, EngineError> {
        let (service, count) = (self.service, centers.len());
        let mut passes = Vec::with_capacity(service.members.len());
        for member in &service.members {
            let (signals, work) = service.signals(member, &centers)?;
            let times: Vec<f64> = signals.iter().map(|signal| signal.time).collect();
            let own_blur = if service.rows.is_lumped() { 0.0 } else { blur * member.loss.unit };
            let (smooth, slopes) = member.loss.at(&times, own_blur);
            let value = if own_blur > 0.0 && member.loss.objective != Objective::Mean {
                member.loss.at(&times, 0.0).0
            } else {
                smooth
            };
            self.work += work
                + times.len() as f64
                    * if member.loss.objective == Objective::Percentile { 0.2 } else { 0.01 };
            passes.push((signals, slopes, smooth, value));
        }
        let (top, softness) = (
            passes.iter().map(|pass| pass.2).fold(0.0, f64::max),
            blur.clamp(SOFTNESS, 3e-3) * service.loss().scale(),
        );
        let total: f64 = passes.iter().map(|pass| ((pass.2 - top) / softness).exp()).sum();
        let (mut gradient, mut curvature, mut under) =
            (vec![Vec2::zeros(); count], vec![0.0; count], vec![0.0; count]);
        let mut nearest = vec![(f64::INFINITY, None); count];
        for (signals, slopes, smooth, _) in &passes {
            let share = ((smooth - top) / softness).exp() / total;
            let rows =
                signals.iter().zip(slopes).zip(service.rows.points.iter().zip(&service.rows.radii));
            for ((signal, slope), (&point, radius)) in
                rows.filter(|row| *row.0.1 > 0.0 && row.0.0.time.is_finite())
            {
                let (center, pull) = (signal.source, share * slope);
                let distance = (point - centers[center]).norm();
                if distance + radius < UNDER {
                    under[center] += pull;
                    continue;
                }
                gradient[center] += signal.gradient * pull;
                curvature[center] += pull * signal.gradient.norm() / distance.max(*radius);
                nearest[center] = if distance < nearest[center].0 {
                    (distance, Some(point))
                } else {
                    nearest[center]
                };
            }
        }
        for center in 0..count {
            let scene = service.scene();
            let held = if under[center] > 0.0 {
                under[center]
                    / scene
                        .class(service.fleet.source(scene, center, centers[center]).0)
                        .speed(0.0, centers[center])
            } else {
                0.0
            };
            let free = gradient[center] * (1.0 - held / gradient[center].norm()).max(0.0);
            // A short step shows which way its sites let it go.
            let step = -free * (1e-5 / free.norm());
            let allowed = || {
                service
                    .fleet
                    .nearest(scene, centers[center] + step)
                    .map(|place| (place - centers[center]) * (-free.norm() / 1e-5))
            };
            gradient[center] = match service.fleet.fixed[center].is_none() && free.norm() > 0.0 {
                true if service.fleet.sites.is_some() || scene.domain.is_some() => {
                    allowed().unwrap_or_default()
                }
                true => free,
                false => Vec2::zeros(),
            };
        }
        let value = passes.iter().map(|pass| pass.3).fold(0.0, f64::max);
        let nearest = nearest.into_iter().map(|own| own.1).collect();
        Ok(Model {
            layout: Layout { centers, value },
            smooth: top + softness * total.ln(),
            gradient,
            curvature,
            nearest,
        })
    }
}

impl Model {
    /// By the two loops of L-BFGS. No center goes farther than `reach`.
    fn direction(&self, memory: &VecDeque<[Vec<Vec2>; 2]>, reach: f64) -> Vec<Vec2> {
        let (mut direction, mut shares): (Vec<Vec2>, Vec<f64>) =
            (self.gradient.iter().map(|own| -own).collect(), Vec::new());
        let add = |to: &mut [Vec2], vector: &[Vec2], share: f64| {
            to.iter_mut().zip(vector).for_each(|(own, other)| *own += other * share)
        };
        for [step, change] in memory {
            shares.push(dot(step, &direction) / dot(step, change));
            add(&mut direction, change, -shares[shares.len() - 1]);
        }
        let eased = |vector: &[Vec2]| -> Vec<Vec2> {
            vector
                .iter()
                .zip(&self.curvature)
                .map(
                    |(own, &curvature)| {
                        if curvature > 0.0 { own / curvature } else { Vec2::zeros() }
                    },
                )
                .collect()
        };
        let scale = memory
            .front()
            .map_or(1.0, |[step, change]| dot(step, change) / dot(change, &eased(change)));
        direction = eased(&direction).into_iter().map(|own| own * scale.clamp(1e-4, 3.0)).collect();
        for ([step, change], share) in memory.iter().zip(shares).rev() {
            let back = dot(change, &direction) / dot(step, change);
            add(&mut direction, step, share - back);
        }
        let still = direction.iter().zip(&self.gradient);
        still
            .map(
                |(own, gradient)| {
                    if *gradient == Vec2::zeros() {
                        Vec2::zeros()
                    } else {
                        own.cap_magnitude(reach)
                    }
                },
            )
            .collect()
    }
}
