//! Which optimiser suits an objective, and what it starts from.

use geometry::plane::{Lattice, Rect, Vec2};

use crate::covering::{self, Meter, Optimum, Search};
use crate::discrete;
use crate::fleet::Fleet;
use crate::objective::{Member, Minimax, Radius};
use crate::settings::Settings;
use crate::sites::Allowed;
use arrival::medium::passable;
use arrival::scene::Scene;
use arrival::{Detail, EngineError, EngineKind};
use geometry::region::Shape;

/// A track is first searched at this many places, and this many more for each center, with this share of the effort.
const TRACK_SITES: usize = 150;
const TRACK_SITES_PER_CENTER: usize = 15;
const TRACK_EFFORT: f64 = 0.3;
/// The same for rough ground. From this many nominal microseconds for a pass on, no search follows.
const BLOCKS: usize = 600;
const BLOCKS_PER_CENTER: usize = 60;
const ROUGH_EFFORT: f64 = 0.7;
const DEAR_PASS: f64 = 20e3;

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
    if let Some(optimum) = on_rough_ground(objective, suggestion, settings, detail, meter) {
        return optimum;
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
    let Some(Allowed::Track(track)) = &objective.fleet.sites else { return None };
    let spaced =
        track.spaced(TRACK_SITES + TRACK_SITES_PER_CENTER * objective.fleet.free().count());
    among(objective, spaced, suggestion, settings, TRACK_EFFORT)
}

/// On pixels, a descent ends at the first road or ditch. So the layout is chosen among the fastest places of
/// many blocks, and only as much more is searched as the passes' cost allows.
fn on_rough_ground(
    objective: &Radius,
    suggestion: &[Vec2],
    settings: &Settings,
    detail: Detail,
    meter: &Meter,
) -> Option<Result<Optimum, EngineError>> {
    let Radius { scene, fleet, members } = objective;
    if members.iter().all(|member| member.kind != EngineKind::Pixels) {
        return None;
    }
    let chosen = match &fleet.sites {
        Some(Allowed::Track(_)) => along_track(objective, suggestion, settings)?,
        sites => {
            let window =
                sites.as_ref().map_or(scene.region.bounds(), |sites| sites.shape().bounds());
            let places =
                fastest_places(scene, window, BLOCKS + BLOCKS_PER_CENTER * fleet.free().count());
            among(objective, places.into_iter(), suggestion, settings, ROUGH_EFFORT)?
        }
    };
    let &Settings { seed, effort, .. } = settings;
    Some(if objective.search_cost(&chosen).pass_work < DEAR_PASS * effort {
        Search {
            objective,
            suggestion: &chosen,
            seed,
            effort: ROUGH_EFFORT * effort,
            detail,
            meter,
        }
        .run()
    } else {
        covering::nearest_optimum(objective, &chosen)
    })
}

/// One in each of about so many blocks of `window`. Of equals, that nearest its block's middle.
pub(crate) fn fastest_places(scene: &Scene, window: Rect, blocks: usize) -> Vec<Vec2> {
    /// Enough to meet a road that is a pixel wide, in a block of some dozens.
    const SAMPLES: usize = 11;
    let side = (window.size().product() / blocks as f64).sqrt();
    let [columns, rows] = [0, 1].map(|axis| (window.size()[axis] / side).ceil() as usize + 1);
    let corners = Lattice { window, columns, rows };
    let fastest = |middle: Vec2| {
        let half = corners.spacing() * (0.5 - 0.5 / SAMPLES as f64);
        let block = Lattice {
            window: Rect { min: middle - half, max: middle + half },
            columns: SAMPLES,
            rows: SAMPLES,
        };
        let speeds = block.nodes().zip(scene.medium.speeds(block.nodes().map(|node| (0.0, node))));
        let merit =
            |&(node, speed): &(Vec2, f64)| speed * (1.0 - 0.01 * (node - middle).norm() / side);
        speeds
            .filter(|own| passable(own.1))
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
            .map(|own| own.0)
    };
    corners.nodes().filter_map(fastest).collect()
}

/// The best layout among `places` and those of `suggestion`, with this `share` of the effort.
fn among(
    objective: &Radius,
    places: impl Iterator<Item = Vec2>,
    suggestion: &[Vec2],
    settings: &Settings,
    share: f64,
) -> Option<Vec<Vec2>> {
    let Radius { scene, fleet, members } = objective;
    let usable =
        places.chain(suggestion.iter().copied()).filter_map(|place| fleet.nearest(scene, place));
    let places: Vec<Vec2> = usable
        .filter(|&place| members.iter().all(|member| member.scene.check_centers(&[place]).is_ok()))
        .collect();
    let places = Shape::of_points(Some(places).filter(|places| !places.is_empty())?);
    let fleet = fleet.on(Allowed::Points(places.into(), Vec::new()));
    let settings = Settings { effort: share * settings.effort, gap: None, ..settings.clone() };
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
