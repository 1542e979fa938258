//! The grids of an experiment, opened but not yet read, and the clock that their dates set.

use geodata::calendar::Calendar;
use geodata::rasters::{self, Gaps, Level, Raster, Request};
use geodata::units::seconds_in;
use geodata::{Crs, Files};

use super::cited::Cited;
use super::shapes::claim;
use crate::experiment::{At, Clock, Fault, ListOr, Number, Scalar, clipped, spec};

pub(super) struct Source<'a> {
    pub name: &'a str,
    pub written: &'a spec::Grid,
    pub file: Cited<'a>,
    pub raster: Raster,
    /// `None` leaves it to the well-known markers.
    pub nodata: Option<Vec<f64>>,
    /// A whole turn, if its values are angles.
    pub period: Option<f64>,
}

impl<'a> Source<'a> {
    pub fn open(files: &'a Files, name: &'a str, written: &'a spec::Grid) -> Result<Self, Fault> {
        let level = |(axis, value): &'a (At<String>, Scalar)| Level {
            axis,
            text: value.0.trim(),
            number: Number::parse(&value.0),
        };
        let request = Request {
            name,
            variable: written.variable(),
            ranges: written.ranges(),
            select: written.select.0.iter().map(level).collect(),
            claim: claim(written.crs.as_ref(), written.planar)?,
            gaps: written.gaps.map(|gaps| match gaps {
                spec::Gaps::Missing => Gaps::Missing,
                spec::Gaps::Linear => Gaps::Linear,
            }),
        };
        let period = written.period.as_ref().map(|period| match period.value_with(&[])? {
            value if value < 0.0 => {
                Err(period.fault("`period` must be positive, or 0 for values that are no angles"))
            }
            value => Ok(value),
        });
        let file = Cited::open(files, &written.file)?;
        let (raster, nodata) =
            file.guarded(|| Ok((rasters::open(&file, &request)?, nodata(written)?)))?;
        let period = period.transpose()?.or(raster.period).filter(|&period| period > 0.0);
        Ok(Self { name, written, file, raster, nodata, period })
    }

    pub fn has_x_and_y(&self) -> bool {
        !(self.raster.axes[0].is_empty() || self.raster.axes[1].is_empty())
    }

    /// `None` if its coordinates are taken as they are.
    pub fn crs(&self) -> Option<&Crs> {
        self.raster.crs.as_ref()
    }

    /// The metres in a unit of its x and y, where the file says so and they may be converted.
    pub fn metres(&self) -> [Option<f64>; 2] {
        self.raster.metres.map(|own| own.filter(|_| self.written.planar != Some(true)))
    }

    /// All that its values depend on, but for which of them are read.
    pub fn identity(&self) -> impl serde::Serialize {
        let select = self.written.select.0.iter().map(|(name, value)| (&name.value, &value.0));
        let choices =
            (self.written.variable(), select.collect::<Vec<_>>(), &self.nodata, self.period);
        (self.name, self.file.hashes(), choices)
    }
}

fn nodata(written: &spec::Grid) -> Result<Option<Vec<f64>>, String> {
    let listed = match &written.nodata {
        None => return Ok(None),
        Some(ListOr::List(values)) => &values[..],
        Some(ListOr::Other(value)) => std::slice::from_ref(value),
    };
    let numbers =
        listed.iter().filter(|value| !value.0.trim_start_matches('.').eq_ignore_ascii_case("nan"));
    let numbers: Result<_, _> = numbers.map(|value| Number::parse(&value.0)).collect();
    numbers.map(Some).map_err(|cause| format!("`nodata`: {cause}"))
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
        Some(written) => Some(calendar.seconds_at(&written.0).ok_or_else(|| {
            let text = clipped(&written.0);
            written.fault(format!("`{text}` is not a date, written like 2024-10-28T03:00Z"))
        })?),
        None => dated().map(|(source, _)| source.raster.ends(2)[0]).reduce(f64::max),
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
    let unit = file.units.time.as_ref().map(|unit| unit.0.trim()).or(epoch.map(|_| "hour"));
    convert_times(sources, unit)?;
    Ok(clock)
}

/// Puts times that are not dates in the `unit` of t. Without one, t is in the unit that the files share.
fn convert_times(sources: &mut [Source], unit: Option<&str>) -> Result<(), Fault> {
    let shared = sources.iter().find_map(|source| source.raster.time_unit.clone());
    let Some(wanted) = unit.or(shared.as_deref()) else { return Ok(()) };
    let plain = |unit: &str| unit.to_lowercase().trim_end_matches('s').to_owned();
    for Source { raster, file, .. } in sources {
        let Some(own) = raster.time_unit.as_deref().filter(|own| plain(own) != plain(wanted))
        else {
            continue;
        };
        match seconds_in(own).zip(seconds_in(wanted)) {
            Some((own, wanted)) if unit.is_some() || own == wanted => {
                raster.axes[2].iter_mut().for_each(|time| *time = *time * own / wanted);
            }
            _ => {
                let whose = if unit.is_some() { "t is" } else { "those of another grid are" };
                return Err(file.fault(format!(
                    "its times are in `{}`, but {whose} in `{}`; give `units` a `time` that they can be put in",
                    clipped(own),
                    clipped(wanted)
                )));
            }
        }
    }
    Ok(())
}
