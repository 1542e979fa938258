//! The front of one center: rays that step together, with more inserted where they part.
//!
//! Neighbouring tubes share their rays, so the front has no gaps however fast rays diverge. A tube
//! that has turned inside out is past a caustic, can never be first again, and is dropped.

use std::f64::consts::PI;

use geometry::numbers::greater;
use geometry::plane::{Rect, Vec2, left_of, unit_at};

use super::integrator::{Accuracy, Integrator};
use super::leg::{Leg, Ray};
use super::mesh::{Mesh, Obstacle, Obstruction};
use super::patch::{Ancestry, Patch, on_parabola, parabola};
use super::tube::{Fate, Tube};
use super::tube_judge::TubeJudge;
use super::tube_step::{self, TubeStep};
use super::tube_survey::Resolved;
use super::tuning::fan::{
    BLEAK_FORECASTS, CROWDED, MAX_TRIES, MAX_TUBES, SAFE_CHANGE, SAFE_LOAD, TRIES_PER_FORECAST,
};

pub(super) struct Fan {
    center: usize,
    time: f64,
    step: f64,
    launch_speed: f64,
    /// A fastest path to the region stays in this box.
    fence: Rect,
    rays: Vec<Ray>,
    tubes: Vec<Tube>,
}

/// The launch directions of a fan with this many tubes. They avoid the axes and diagonals, along
/// which users' symmetries put cusps and ridges.
pub(super) fn headings(tubes: usize) -> Vec<Vec2> {
    let (turn, mut next) = (unit_at(PI / tubes as f64), unit_at(0.1));
    let heading = |_| {
        let own = next;
        next = own * turn.x + left_of(own) * turn.y;
        own
    };
    (0..2 * tubes).map(heading).collect()
}

impl Fan {
    pub fn new(
        center: usize,
        (point, time): (Vec2, f64),
        launch_speed: f64,
        headings: &[Vec2],
        step: f64,
        fence: Rect,
    ) -> Self {
        let count = headings.len();
        let mut rays = Vec::with_capacity(2 * count);
        rays.extend(headings.iter().map(|&heading| Ray { point, heading, q: 0.0 }));
        Self {
            center,
            time,
            step,
            launch_speed,
            fence,
            rays,
            tubes: (0..count)
                .step_by(2)
                .map(|first| Tube::new([first, first + 1, (first + 2) % count], None))
                .collect(),
        }
    }

    /// Advances to the mesh's horizon, adding patches to it.
    pub fn advance(
        &mut self,
        mesh: &mut Mesh,
        tube_judge: &TubeJudge,
        integrator: &mut Integrator,
    ) -> Result<(), Obstacle> {
        let accuracy = Accuracy { tolerance: tube_judge.ray_tolerance(), duration: mesh.horizon };
        let mut legs = Vec::with_capacity(2 * self.rays.len());
        let mut resolved = Resolved::default();
        let (mut checked, mut bleak) = (self.time, 0);
        for tries in 1..MAX_TRIES {
            if tries % TRIES_PER_FORECAST == 0 {
                // Along a narrow lane the steps stay short. Giving up early saves seconds.
                let steps_left =
                    TRIES_PER_FORECAST as f64 * (mesh.horizon - self.time) / (self.time - checked);
                let is_bleak = steps_left * self.tubes.len() as f64 > mesh.capacity as f64;
                (checked, bleak) = (self.time, if is_bleak { bleak + 1 } else { 0 });
                if bleak == BLEAK_FORECASTS {
                    return Err(Obstacle::TooRough);
                }
            }
            if self.time >= mesh.horizon || self.tubes.is_empty() {
                return Ok(());
            }
            let stop = mesh
                .switches
                .iter()
                .copied()
                .find(|&switch| switch > self.time)
                .unwrap_or(mesh.horizon)
                .min(mesh.horizon);
            let steps_left = ((stop - self.time) / self.step - 0.1).ceil();
            let until =
                if steps_left <= 1.0 { stop } else { self.time + (stop - self.time) / steps_left };
            legs.clear();
            let mut load = 0.0_f64;
            loop {
                let traced = legs.len();
                legs.extend(self.rays[traced..].iter().map(|&ray| Leg::new(ray, self.time, until)));
                integrator.advance(&mut legs[traced..], accuracy);
                let (starts, fresh) = (&self.rays[traced..], &mut legs[traced..]);
                tube_step::weigh(starts, fresh, &mesh.fineness, mesh.horizon);
                load = load.max(tube_judge.judge(
                    &mut self.tubes,
                    &self.rays,
                    &legs,
                    self.launch_speed,
                    &mut resolved,
                ));
                if load <= 1.0 && mesh.fineness.resolves_cusps {
                    self.mark_new_folds(&legs, mesh);
                }
                if load > 1.0 || self.tubes.iter().all(|tube| tube.fate != Some(Fate::Split)) {
                    break;
                }
                self.split();
                if self.tubes.len() > MAX_TUBES {
                    return Err(Obstacle::TooRough);
                }
            }
            let length = until - self.time;
            // The load grows about as the step to the power 3/2.
            self.step = length * (SAFE_LOAD / load).cbrt().powi(2).clamp(0.2, 2.0);
            if load <= 1.0 {
                self.commit(&legs, mesh)?;
                self.step = self.step.min(foreseen_step(&legs, mesh).max(self.step / 2.0));
                self.time = until;
                resolved.boxes.clear();
                // A step cut short by a switch says nothing about the next.
                self.step = if until == stop { self.step.max(1e-3 * until) } else { self.step };
            } else {
                self.tubes.iter_mut().for_each(|tube| tube.fate = None);
            }
        }
        Err(Obstacle::TooRough)
    }

    /// A lower bound on the distance from the front to `point`.
    pub fn gap_to(&self, point: Vec2) -> f64 {
        let gap = |tube: &Tube| {
            (self.rays[tube.rays[1]].point - point).norm()
                - tube_step::width(tube.rays.map(|ray| &self.rays[ray]))
        };
        self.tubes.iter().map(gap).fold(f64::INFINITY, f64::min)
    }

    /// Has a tube split if a fold may be born in it, however faint. Once some tube beside it has
    /// turned inside out, the branches of that fold have tubes of their own.
    fn mark_new_folds(&mut self, legs: &[Leg], mesh: &mut Mesh) {
        let (count, area) = (self.tubes.len(), mesh.class.region.bounds());
        for index in 0..count {
            let Tube { rays, is_uneven: true, fate: Some(Fate::Keep), .. } = self.tubes[index]
            else {
                continue;
            };
            let tube_step = TubeStep::new(rays, &self.rays, legs);
            if !tube_step.bounds().grown(tube_step.length()).meets(area) {
                continue;
            }
            mesh.has_folds = true;
            let [before, own, after] =
                [count - 1, 0, 1].map(|offset| self.tubes[(index + offset) % count]);
            let is_whole = before.rays[2] == own.rays[0]
                && own.rays[2] == after.rays[0]
                && ![before.fate, after.fate].contains(&Some(Fate::Inverted));
            // A blurred tube is at a focus, where siblings of the exact rays try the branches.
            if !is_whole || tube_step.is_blurred(mesh.horizon) {
                continue;
            }
            if tube_step.sag() > mesh.fineness.faintest_fold * mesh.horizon {
                self.tubes[index].fate = Some(Fate::Split);
            } else {
                mesh.hidden_fold = mesh.hidden_fold.max(tube_step.sag());
            }
        }
    }

    fn split(&mut self) {
        let mut tubes = Vec::with_capacity(2 * self.tubes.len());
        for &tube in &self.tubes {
            if tube.fate != Some(Fate::Split) {
                tubes.push(tube);
                continue;
            }
            let rays = tube.rays.map(|ray| self.rays[ray]);
            for (half, u) in [(0, -0.5), (1, 0.5)] {
                let (ray, crack) = ray_between(rays, half, u);
                let ancestry = tube.ancestry.map(|old| Ancestry {
                    crack: old.crack + crack,
                    middle: old.middle + old.half_width * u,
                    half_width: old.half_width / 2.0,
                    ..old
                });
                let rays = [tube.rays[half], self.rays.len(), tube.rays[half + 1]];
                tubes.push(Tube::new(rays, ancestry));
                self.rays.push(ray);
            }
        }
        self.tubes = tubes;
    }

    fn commit(&mut self, legs: &[Leg], mesh: &mut Mesh) -> Result<(), Obstacle> {
        let mut kept = 0;
        for index in 0..self.tubes.len() {
            let tube = self.tubes[index];
            let fate = tube.fate.unwrap_or(Fate::Keep);
            let [a, m, b] = tube.rays;
            match fate {
                Fate::RunawayInverted => continue,
                Fate::Late
                    if !(mesh.is_for_drawing && tube.rays.iter().all(|&ray| legs[ray].arrived)) =>
                {
                    mesh.dropped_late_tubes = true;
                    continue;
                }
                Fate::Escaped => {
                    mesh.escapes.extend(tube.rays.map(|ray| Obstruction {
                        area: Rect::at(legs[ray].ray.point),
                        time: legs[ray].reached,
                    }));
                    continue;
                }
                Fate::Obstructed => {
                    let tube_step = TubeStep::new(tube.rays, &self.rays, legs);
                    let area = tube_step.start();
                    // Where a front stalls the first arrival jumps, and a scan could miss its top.
                    if tube_step.recedes() && mesh.class.region.contains(area.middle()) {
                        return Err(Obstacle::Obstructed(area.middle()));
                    }
                    mesh.obstruct(Obstruction { area, time: self.time })?;
                    continue;
                }
                Fate::Unresolved(time) => mesh.hidden_time += time,
                _ => {}
            }
            let (patch, footprint) = Patch::new(
                self.center,
                [&self.rays[a], &self.rays[m], &self.rays[b]],
                [&legs[a], &legs[m], &legs[b]],
                tube.ancestry,
            );
            let patch = mesh
                .add(patch, if fate == Fate::Runaway { footprint.nowhere() } else { footprint })?;
            if fate == Fate::Inverted {
                mesh.has_folds = true;
                continue;
            }
            let ends = [&legs[a].ray, &legs[m].ray, &legs[b].ray];
            let has_left = !self.fence.contains(ends[1].point)
                && !self.fence.meets(tube_step::front(ends))
                && !mesh.is_for_drawing;
            if has_left
                || (self.tubes.len() > CROWDED && mesh.is_late(&legs[m], tube_step::width(ends)))
            {
                continue;
            }
            let ancestry = Ancestry { patch, middle: 0.0, half_width: 1.0, crack: 0.0 };
            self.tubes[kept] = Tube::new(tube.rays, Some(ancestry));
            kept += 1;
        }
        self.tubes.truncate(kept);
        self.move_on(legs);
        Ok(())
    }

    /// Takes the ends of those `legs` that are still in a tube as the new rays, in order round the front.
    fn move_on(&mut self, legs: &[Leg]) {
        self.rays.clear();
        let Some(&Tube { rays: [first, ..], .. }) = self.tubes.first() else { return };
        let mut take = |ray: usize| {
            self.rays.push(legs[ray].ray);
            self.rays.len() - 1
        };
        // The last ray of the tube before, and its new number.
        let mut shared = (first, take(first));
        for tube in &mut self.tubes {
            let [a, m, b] = tube.rays;
            tube.rays[0] = if a == shared.0 { shared.1 } else { take(a) };
            tube.rays[1] = take(m);
            tube.rays[2] = if b == first { 0 } else { take(b) };
            shared = (b, tube.rays[2]);
        }
    }
}

/// About the longest step that the rays in the region can take next, by the gradient where they stand.
fn foreseen_step(legs: &[Leg], mesh: &Mesh) -> f64 {
    let area = mesh.class.region.bounds();
    let inside = legs.iter().filter(|leg| area.contains(leg.ray.point));
    let steepest = inside.map(|leg| leg.speed_gradient.norm_squared()).fold(0.0, greater);
    SAFE_CHANGE * mesh.fineness.scale / steepest.sqrt()
}

/// A new ray at `u`, between rays `half` and `half + 1` of a tube, and how far it is off their parabola.
fn ray_between(rays: [Ray; 3], half: usize, u: f64) -> (Ray, f64) {
    let point = on_parabola(&parabola(rays.map(|ray| ray.point)), u);
    let heading = on_parabola(&parabola(rays.map(|ray| ray.heading)), u).normalize();
    // On a front, the chord between two rays is square to their mean heading.
    let ahead = |ray: &Ray| (ray.heading + heading).dot(&(point - ray.point)) / 2.0;
    let lead = ahead(&rays[half]).midpoint(ahead(&rays[half + 1]));
    (
        Ray { point: point - heading * lead, heading, q: rays[half].q.midpoint(rays[half + 1].q) },
        lead.abs(),
    )
}
