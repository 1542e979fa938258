//! Which optimiser suits an objective, and what it starts from.

use geometry::plane::Vec2;

use crate::covering::{self, Meter, Optimum, Search};
use crate::discrete;
use crate::fleet::Fleet;
use crate::objective::{Member, Objective, Radius};
use crate::settings::Settings;
use crate::sites::Allowed;
use arrival::Detail;
use arrival::EngineError;
use geometry::region::Shape;

/// A track is first searched at this many places, and this many more for each center, with this share of the effort.
const TRACK_SITES: usize = 150;
const TRACK_SITES_PER_CENTER: usize = 15;
const TRACK_EFFORT: f64 = 0.3;

/// The best layout that a global search finds, to this `detail`. `suggestion` is one more start, or nothing.
pub(crate) fn search(
    objective: &Radius,
    suggestion: &[Vec2],
    settings: &Settings,
    detail: Detail,
    meter: &Meter,
) -> Result<Optimum, EngineError> {
    if let Some(optimum) = on_every_point(objective) {
        return Ok(discrete::spread(objective, optimum));
    }
    if discrete::suits(objective) {
        let optimum = discrete::search(objective, suggestion, settings)?;
        return Ok(discrete::spread(objective, optimum));
    }
    let derived = along_track(objective, suggestion, settings)
        .or_else(|| stacked(objective, settings).filter(|_| suggestion.is_empty()));
    let &Settings { seed, effort, .. } = settings;
    Search {
        objective,
        suggestion: derived.as_deref().unwrap_or(suggestion),
        seed,
        effort,
        detail,
        meter,
    }
    .run()
}

/// The local optimum that `centers` leads to. Given sites have no neighbourhoods, so it is the best of all there.
pub(crate) fn refine(
    objective: &Radius,
    centers: &[Vec2],
    settings: &Settings,
) -> Result<Optimum, EngineError> {
    match objective.fleet.sites {
        Some(Allowed::Points(..)) => discrete::search(objective, centers, settings)
            .map(|optimum| discrete::spread(objective, optimum)),
        _ => covering::refine(objective, centers),
    }
}

/// A radius of zero, if there are centers enough for every point of a finite region.
fn on_every_point(objective: &Radius) -> Option<Optimum> {
    let (Radius { scene, fleet, .. }, mut places) = (objective, Vec::new());
    for &point in scene.region.points() {
        let there = fleet
            .fixed
            .iter()
            .flatten()
            .chain(&places)
            .filter(|&center| (center - point).norm() < 1e-12)
            .count();
        places.extend(std::iter::repeat_n(point, scene.multiplicity.saturating_sub(there)));
        if places.len() > fleet.free().count() {
            return None;
        }
    }
    places.push(*scene.region.points().first()?);
    let mut optimum = Optimum::chosen(
        objective
            .evaluate(fleet.layout(&places), Detail::Fine)
            .ok()
            .filter(|layout| layout.value == 0.0)?,
    );
    optimum.bound = Some(0.0);
    Some(optimum)
}

/// The best layout among places spaced along a track. A descent cannot get past each wiggle of a shore.
fn along_track(objective: &Radius, suggestion: &[Vec2], settings: &Settings) -> Option<Vec<Vec2>> {
    let Radius { scene, fleet, members } = objective;
    let Some(Allowed::Track(track)) = &fleet.sites else { return None };
    let spaced = track.spaced(TRACK_SITES + TRACK_SITES_PER_CENTER * fleet.free().count());
    let usable =
        spaced.chain(suggestion.iter().copied()).filter_map(|place| fleet.nearest(scene, place));
    let places: Vec<Vec2> = usable
        .filter(|&place| members.iter().all(|member| member.scene.check_centers(&[place]).is_ok()))
        .collect();
    let sites = Some(Allowed::Points(
        Shape::of_points(Some(places).filter(|places| !places.is_empty())?).into(),
        Vec::new(),
    ));
    let fleet = Fleet { fixed: fleet.fixed.clone(), classes: fleet.classes.clone(), sites };
    let settings =
        Settings { effort: TRACK_EFFORT * settings.effort, gap: None, ..settings.clone() };
    discrete::search(&objective.for_fleet(&fleet), suggestion, &settings)
        .ok()
        .map(|optimum| optimum.centers)
}

/// For a multiplicity of k: a good plain covering with a k-th of the centers, k times over. That is often the best.
fn stacked(objective: &Radius, settings: &Settings) -> Option<Vec<Vec2>> {
    let (Radius { scene, fleet, members }, circles) = (objective, objective.circles());
    let [Member { problem, kind, .. }] = members[..] else { return None };
    if scene.multiplicity == 1 || fleet.has_fixed() || fleet.is_mixed() {
        return None;
    }
    let plain = problem.clone().with_multiplicity(1);
    let plain_scene = plain.scene(circles, scene.cancellation.clone());
    let (paths, few) = (
        plain_scene.without_clock(),
        Fleet::new(&plain, &plain_scene, circles / scene.multiplicity).ok()?,
    );
    let plain =
        Radius::new(&few, vec![Member::new(&plain, paths, kind, kind.default_tolerance()).ok()?]);
    let found =
        search(&plain, &[], settings, Detail::Fine, &Meter::new(&|radius| radius, &|_| {})).ok()?;
    Some(fleet.layout(&found.centers))
}
