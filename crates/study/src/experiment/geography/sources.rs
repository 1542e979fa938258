//! The grids of an experiment, opened but not yet read, and the clock that their dates set.

use geodata::calendar::Calendar;
use geodata::rasters::{self, Gaps, Level, Raster, Request, blank_markers};
use geodata::units::seconds_in;
use geodata::{Crs, digest};

use super::burning::burn;
use super::cited::Cited;
use super::classes::Classes;
use super::readings::Destination;
use super::shapes::claim;
use super::window::Span;
use crate::experiment::spec::Between;
use crate::experiment::{
    At, Clock, Entries, Fault, ListOr, Number, Scalar, clipped, spec, unknown,
};

pub(super) struct Source<'a> {
    pub name: &'a str,
    pub written: &'a spec::Grid,
    pub file: Cited<'a>,
    pub raster: Raster,
    /// `None` leaves it to the well-known markers.
    pub nodata: Option<Vec<f64>>,
    /// A whole turn, if its values are angles.
    pub period: Option<f64>,
    /// Whether each value holds on a whole pixel.
    pub has_pixels: bool,
    classes: Option<Classes>,
    /// For a file of features: the digest of the raster that it is burned into, and of the features' values.
    burn: Option<String>,
}

impl<'a> Source<'a> {
    /// `grids` are all that the experiment has.
    pub fn open(
        destination: Destination<'a>,
        name: &'a str,
        written: &'a spec::Grid,
        grids: &'a Entries<At<spec::Grid>>,
    ) -> Result<Self, Fault> {
        let files = destination.files;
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
        let mut classes =
            written.classes.as_ref().map(|own| Classes::new(files, own)).transpose()?;
        let (raster, burn) = match &written.like {
            Some(like) => {
                let model = Self::model(destination, like, grids)?;
                let destination =
                    Destination { metres: model.metres()[0].or(destination.metres), ..destination };
                let (raster, values) = file.guarded(|| {
                    burn(destination, &file, written, &model, request.claim, classes.take())
                })?;
                (raster, Some(digest(&(model.identity(), &model.raster.axes, model.crs(), values))))
            }
            None if !written.feature.0.is_empty()
                || written.layer.is_some()
                || written.r#as.is_some() =>
            {
                return Err(file.fault("`feature`, `layer` and `as` go with `like`"));
            }
            None => (file.guarded(|| rasters::open(&file, &request))?, None),
        };
        let nodata = file.guarded(|| nodata(written))?;
        let has_x_and_y = !(raster.axes[0].is_empty() || raster.axes[1].is_empty());
        let has_pixels = match &written.between {
            Some(between) if between.value == Between::Pixels && !has_x_and_y => {
                return Err(between.fault("pixels need both x and y; in a table of one variable, repeat a coordinate for a jump"));
            }
            Some(between) => between.value == Between::Pixels,
            None => has_x_and_y && (raster.has_pixels || classes.is_some()),
        };
        let period = period.transpose()?.or(raster.period).filter(|&period| period > 0.0);
        Ok(Self { name, written, file, raster, nodata, period, has_pixels, classes, burn })
    }

    /// The raster that `like` names.
    fn model(
        destination: Destination<'a>,
        like: &At<String>,
        grids: &'a Entries<At<spec::Grid>>,
    ) -> Result<Self, Fault> {
        let rasters = || grids.0.iter().filter(|(_, grid)| grid.like.is_none());
        let Some((name, written)) = rasters().find(|(name, _)| name.value == like.trim()) else {
            let names: Vec<&str> = rasters().map(|(name, _)| name.as_str()).collect();
            return Err(like.fault(unknown("raster", like, &names)));
        };
        Some(Self::open(destination, name, written, grids)?)
            .filter(Self::has_x_and_y)
            .ok_or_else(|| like.fault("this grid has no pixels, since it lacks x or y"))
    }

    /// The samples at these indices along x, y and t, as formulas see them. NaN is missing.
    pub fn values(&self, indices: [&[usize]; 3]) -> Result<Vec<f64>, String> {
        let mut values = self.raster.read(indices)?;
        // A code that is not listed is refused, so no marker passes unseen among classes.
        let is_explicit = self.classes.is_some() || self.burn.is_some();
        blank_markers(
            &mut values,
            self.nodata.as_deref().or(is_explicit.then_some(&[])),
            &self.file,
        )?;
        self.classes.iter().try_for_each(|classes| classes.apply(&mut values))?;
        if let Some(Number(fill)) = self.written.fill {
            values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = fill);
        }
        Ok(values)
    }

    /// The least and the greatest coordinate along x or y at which it may have a value.
    pub fn ends(&self, axis: usize) -> [f64; 2] {
        if !self.has_pixels {
            return self.raster.ends(axis);
        }
        let edges = self.raster.edges(axis, &Span::whole(&self.raster.axes[axis]).nodes);
        [edges[0], edges[edges.len() - 1]]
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
        let fill = self.written.fill.map(|fill| fill.0);
        (self.name, self.file.hashes(), choices, (self.has_pixels, &self.classes, &self.burn, fill))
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
