//! The grids of an experiment, opened but not yet read, and the clock that their dates set.

use basics::geometry::Rect;

use super::readings::crs_of;
use super::shapes::written_crs;
use crate::pipeline::experiment::calendar::{Calendar, Clock, Date, seconds_in};
use crate::pipeline::experiment::data::rasters::{self, Raster};
use crate::pipeline::experiment::data::{DataFile, Files};
use crate::pipeline::experiment::earth::{Crs, wrapped};
use crate::pipeline::experiment::fault::{Fault, clipped};
use crate::pipeline::experiment::spec;
use crate::pipeline::experiment::yaml::{ListOr, Number};

pub(super) struct Source<'a> {
    pub name: &'a str,
    pub written: &'a spec::Grid,
    pub file: DataFile<'a>,
    /// Its axes run one way, and longitudes run on past 180 rather than jump.
    pub raster: Raster,
    /// `None` if its coordinates are taken as they are.
    pub crs: Option<Crs>,
    /// `None` leaves it to the well-known markers.
    pub nodata: Option<Vec<f64>>,
}

impl<'a> Source<'a> {
    pub fn open(files: &'a Files, name: &'a str, written: &'a spec::Grid) -> Result<Self, Fault> {
        let (file, crs) =
            (files.open(&written.file)?, written_crs(written.crs.as_ref(), written.planar)?);
        let (raster, crs, nodata) = file.guarded(|| {
            let mut raster = rasters::open(&file, name, written)?;
            if raster.axes.iter().flatten().any(|node| !node.is_finite()) {
                return Err("some of its coordinates are missing".into());
            }
            let crs = match raster.axes.each_ref().map(Vec::is_empty) {
                [true, true, true] => return Err("it has no axis left to vary along".into()),
                [false, false, _] => crs_of(&file, raster.crs.as_deref(), crs, written.planar, bounds(&raster))?,
                _ if crs.is_none() && (raster.crs.is_none() || written.planar == Some(true)) => None,
                _ => return Err("a grid on the Earth needs both longitude and latitude; for a profile, write `planar: true`".into()),
            };
            if crs.as_ref().is_some_and(|crs| crs.is_geographic) {
                unwrap(&mut raster.axes[0]);
            }
            raster.axes[..2].iter_mut().for_each(|nodes| steady(nodes));
            check_order(&raster)?;
            Ok((raster, crs, nodata(written)?))
        })?;
        Ok(Self { name, written, file, raster, crs, nodata })
    }

    pub fn has_x_and_y(&self) -> bool {
        !(self.raster.axes[0].is_empty() || self.raster.axes[1].is_empty())
    }

    /// The box round its samples, in its own coordinates.
    pub fn bounds(&self) -> Rect {
        bounds(&self.raster)
    }
}

fn ends(nodes: &[f64]) -> [f64; 2] {
    [
        nodes.iter().copied().fold(f64::INFINITY, f64::min),
        nodes.iter().copied().fold(f64::NEG_INFINITY, f64::max),
    ]
}

fn bounds(raster: &Raster) -> Rect {
    Rect::from_ranges([0, 1].map(|axis| ends(&raster.axes[axis])))
}

fn nodata(written: &spec::Grid) -> Result<Option<Vec<f64>>, String> {
    let listed = match &written.nodata {
        None => return Ok(None),
        Some(ListOr::List(values)) => &values[..],
        Some(ListOr::Other(value)) => std::slice::from_ref(value),
    };
    let numbers =
        listed.iter().filter(|value| !value.0.trim_start_matches('.').eq_ignore_ascii_case("nan"));
    numbers
        .map(|value| Number::parse(&value.0).map_err(|cause| format!("`nodata`: {cause}")))
        .collect::<Result<_, _>>()
        .map(Some)
}

/// Removes a jump of a whole turn from longitudes that are many enough to show one.
fn unwrap(longitudes: &mut [f64]) {
    for index in 1..if longitudes.len() > 3 { longitudes.len() } else { 0 } {
        let step = longitudes[index] - longitudes[index - 1];
        longitudes[index] -= (step - wrapped(step)).round();
    }
}

/// Evens out coordinates that are uneven only because they were kept in single precision.
fn steady(nodes: &mut [f64]) {
    let [first, .., last] = *nodes else { return };
    let step = (last - first) / (nodes.len() - 1) as f64;
    let even = |index: usize| first + step * index as f64;
    let jitter = nodes
        .iter()
        .enumerate()
        .map(|(index, node)| (node - even(index)).abs())
        .fold(0.0, f64::max);
    let rounding = 4.0 * f64::from(f32::EPSILON) * first.abs().max(last.abs());
    if jitter > 1e-9 * step.abs() && jitter <= rounding.min(0.05 * step.abs()) {
        let inner = nodes.len() - 1;
        nodes[..inner].iter_mut().enumerate().for_each(|(index, node)| *node = even(index));
    }
}

fn check_order(raster: &Raster) -> Result<(), String> {
    let is_list = raster.axes.iter().filter(|nodes| !nodes.is_empty()).count() == 1;
    for (name, nodes) in ["x", "y", "t"].into_iter().zip(&raster.axes) {
        let runs = |sign: f64| {
            nodes
                .windows(2)
                .all(|pair| sign * (pair[1] - pair[0]) > 0.0 || (is_list && pair[0] == pair[1]))
        };
        if nodes.len() == 1 || !(runs(1.0) || runs(-1.0)) {
            return Err(format!(
                "the grid's {name} needs at least two different coordinates, which rise or fall throughout"
            ));
        }
    }
    Ok(())
}

/// The clock of an experiment. Its dated grids get their times in that.
pub(super) fn set_clock(file: &spec::File, sources: &mut [Source]) -> Result<Clock, Fault> {
    let dated = || sources.iter().filter_map(|source| Some((source, source.raster.calendar?)));
    let calendar = dated().next().map_or(Calendar::default(), |(_, calendar)| calendar);
    if let Some((source, _)) = dated().find(|(_, own)| !own.is_comparable_with(calendar)) {
        return Err(source
            .file
            .fault("its calendar differs from another grid's, so their dates cannot be compared"));
    }
    let epoch = match &file.epoch {
        Some(written) => Some(
            Date::parse(&written.0).and_then(|date| date.seconds(calendar)).ok_or_else(|| {
                written.fault(format!(
                    "`{}` is not a date, written like 2024-10-28T03:00Z",
                    clipped(&written.0)
                ))
            })?,
        ),
        None => dated().map(|(source, _)| ends(&source.raster.axes[2])[0]).reduce(f64::max),
    };
    let unit = match file.units.time.as_ref().filter(|_| epoch.is_some()) {
        Some(unit) => seconds_in(&unit.0).ok_or_else(|| {
            unit.fault("with dates, the unit of time must be second, minute, hour, day or week")
        })?,
        None => 3600.0,
    };
    let clock = Clock { calendar, epoch: epoch.map(|epoch| [epoch, unit]) };
    for source in sources.iter_mut().filter(|source| source.raster.calendar.is_some()) {
        source.raster.axes[2].iter_mut().for_each(|time| *time = clock.time_at(*time));
    }
    Ok(clock)
}
