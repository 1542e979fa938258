//! Among the choices of sites that have the least radius, the one with the least mean time.
//!
//! It is the best choice for the mean, at a price for each row that is later than the radius. A layout that pays none
//! may still be late between the rows. Its latest points then become rows too.

use arrival::timer::Care;
use arrival::{Detail, EngineError};

use super::branching::Brancher;
use super::choice::{interchanged, unshare};
use super::plan::Planner;
use super::service::Column;
use super::table::Table;
use super::tuning::search::{FEW_CELLS, MAX_CELLS, ROWS, TIE_WORK};
use super::{Goal, Objective};
use crate::covering::Optimum;
use crate::instance::Instance;
use crate::objective::{Minimax, Radius};
use crate::settings::Settings;
use crate::sites::Allowed;

/// The most layouts that are tried.
const TRIES: usize = 8;

pub(crate) fn least_mean(
    instance: &Instance,
    radius: &Radius,
    mut optimum: Optimum,
    settings: &Settings,
) -> Optimum {
    if let Some(Allowed::Points(sites, _)) = &instance.fleet.sites
        && sites.points().len() > 1
        && optimum.value > 0.0
    {
        optimum.has_open_ties =
            !matches!(compare(instance, radius, sites.points(), &mut optimum, settings), Ok(true));
    }
    optimum
}

/// Returns whether all were compared.
fn compare(
    instance: &Instance,
    radius: &Radius,
    sites: &[geometry::plane::Vec2],
    optimum: &mut Optimum,
    settings: &Settings,
) -> Result<bool, EngineError> {
    let Instance { problem, scene, fleet } = instance;
    let (kind, columns) = (radius.members[0].kind, sites.len() * fleet.free_kinds().len());
    let (limit, mut work) =
        (arrival::clocked::true_time(scene, optimum.value), settings.effort * TIE_WORK[0]);
    // The planner needs no scouts for a share, and the horizon is known.
    let goal = Goal { objective: Objective::Share, within: Some(limit), ..problem.goal.clone() };
    let scenes = [(scene, kind)];
    let planner = Planner::new(instance, &goal, &scenes, settings)?;
    let mut rows =
        planner.rows(2 * (ROWS[0][0] + ROWS[0][1] * fleet.fixed.len()), MAX_CELLS / 4 / columns)?;
    let mut layout = radius.evaluate(optimum.centers.clone(), Detail::Fine)?;
    let ceiling = layout.value * (1.0 + radius.noise(Detail::Fine).max(1e-12));
    let outline = scene
        .region
        .edges()
        .iter()
        .map(|edge| edge.start())
        .chain(scene.region.points().iter().copied());
    let stride = scene.region.edges().len().div_ceil(200).max(1);
    outline.step_by(stride).for_each(|point| rows.push(scene.nearest_in_domain(point), 0.0, 0.0));
    let mut is_guard: Vec<bool> =
        rows.points.iter().map(|&point| scene.region.distance(point) < 1e-6).collect();
    for _ in 0..TRIES {
        layout
            .witnesses
            .iter()
            .for_each(|witness| rows.push(scene.nearest_in_domain(witness.point), 0.0, 0.0));
        is_guard.resize(rows.len(), true);
        let care = if !kind.marches() && rows.len() * columns <= FEW_CELLS / 10 {
            Care::Each
        } else {
            Care::Guess
        };
        let service = planner.service(rows.clone(), care, 1, 1.1 * limit);
        let first = fleet.free().next().unwrap_or(0);
        work -= service.column(first, optimum.centers[first], 0)?.work * columns as f64;
        if work < 0.0 || rows.len() * columns > MAX_CELLS {
            return Ok(false);
        }
        let table = Table::new(&service, sites.to_vec(), 0)?;
        let start = table.nearest(&optimum.centers);
        // The table's own time for the layout at hand allows for its error.
        let own = table
            .times(&start)
            .0
            .into_iter()
            .zip(&is_guard)
            .filter(|own| *own.1)
            .map(|own| own.0)
            .filter(|time| time.is_finite());
        let deadline = own.fold(limit, f64::max) * (1.0 + service.accuracy().clamp(1e-10, 1e-3));
        let cost = |column: &Column| {
            let each = column.times.iter().zip(&rows.weights).zip(&is_guard);
            each.map(|((&time, weight), &is_guard)| {
                weight * time.min(1.1 * limit)
                    + 2.0 * limit * f64::from(is_guard && time > deadline)
            })
            .collect()
        };
        let costs = table.costs_by(
            &Column { times: vec![f64::INFINITY; rows.len()], horizon: 0.0, work: 0.0 },
            cost,
        );
        let before = super::interchange::Interchange::of(&costs, &start).value;
        let mut brancher = Brancher {
            costs: &costs,
            best: interchanged(&costs, Some(start), settings.seed),
            ceiling: f64::INFINITY,
            grain: 0.0,
            work: settings.effort * TIE_WORK[1],
        };
        let bound = brancher.run(&scene.cancellation)?;
        let (mut chosen, value) = brancher.best;
        let is_best = bound >= value * (1.0 - service.accuracy().max(1e-9));
        if value >= before * (1.0 - 1e-9) {
            return Ok(is_best);
        }
        unshare(&table, &costs, &mut chosen);
        layout = radius.evaluate(table.layout(&chosen), Detail::Fine)?;
        if layout.value <= ceiling {
            (optimum.centers, optimum.value) = (layout.centers, layout.value);
            return Ok(is_best);
        }
        // The table cannot tell so slight a difference, and would choose the same again.
        if arrival::clocked::true_time(scene, layout.value) <= deadline * (1.0 + service.accuracy())
        {
            return Ok(is_best);
        }
    }
    Ok(false)
}
