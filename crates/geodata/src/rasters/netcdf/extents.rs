//! What becomes of each dimension of a variable: x, y or t, or one slice.

use std::ops::Range;

use super::contents::{Contents, Variable, axis_named};
use super::selection::Nodes;
use crate::calendar::{Calendar, Date};
use crate::rasters::raster::{Dimension, Raster, spread};
use crate::rasters::request::Request;
use crate::words::unknown;
use crate::{limits, units};

/// A dimension of the variable that is read.
pub(super) struct Extent<'a> {
    pub name: &'a str,
    pub size: usize,
    pub coordinate: Option<&'a Variable<'a>>,
    /// Whether it runs along x, y or t.
    pub axis: Option<usize>,
}

/// Gives `raster` its dimensions and axes. Those of the `planes` of a curvilinear grid count its nodes.
pub(super) fn lay_out<'a>(
    contents: &'a Contents,
    variable: &'a Variable,
    planes: Option<[&Variable; 2]>,
    request: &Request,
    raster: &mut Raster,
) -> Result<Vec<Extent<'a>>, String> {
    let mut extents = extents(contents, variable, request)?;
    let counted =
        planes.map(|[plane, _]| super::curvilinear::columns_and_rows(plane)).unwrap_or_default();
    for extent in &mut extents {
        if let Some(axis) = counted.iter().position(|&name| name == extent.name) {
            (extent.axis, extent.coordinate) = (Some(axis), None);
            raster.axes[axis] = (0..extent.size).map(|index| index as f64).collect();
            raster.dimensions.push(Dimension::Axis(axis));
            continue;
        }
        let dimension = place(contents, extent, request, raster)?;
        raster.dimensions.push(dimension);
        extent.axis = extent.axis.filter(|_| matches!(dimension, Dimension::Axis(_)));
    }
    date_forecast(contents, variable, &extents, raster)?;
    Ok(extents)
}

fn extents<'a>(
    contents: &'a Contents,
    variable: &'a Variable,
    request: &Request,
) -> Result<Vec<Extent<'a>>, String> {
    let (mut extents, around) = (Vec::new(), contents.around(variable));
    for dimension in &variable.own.dimensions {
        let name = dimension.name.as_str();
        limits::check_axis(dimension.size)?;
        let along = around.iter().copied().filter(|other| other.dimensions().eq([name]));
        let own = along.clone().find(|other| other.name() == name);
        let others: Vec<&Variable> = along.filter(|other| other.axis().is_some()).collect();
        let is_along = |axis: usize| others.iter().any(|other| other.axis() == Some(axis));
        let is_list =
            is_along(0) && is_along(1) && own.is_none_or(|own| own.text("units").is_none());
        if request.selected(name).is_none()
            && dimension.size > 1
            && (is_list || own.is_some_and(|own| own.text("compress").is_some()))
        {
            return Err(format!(
                "its axis `{name}` lists places, which form no grid; pick one with `select: {{{name}: ...}}`, or grid them with `gdal_grid` or `cdo remapnn`"
            ));
        }
        // A coordinate without a unit may only count, beside one that has degrees or dates.
        let is_telling = |other: &&Variable| other.is_geographic() || other.dated_unit().is_some();
        let is_mute = own.is_some_and(|own| own.text("units").is_none() && !is_telling(&own));
        let telling = others.iter().copied().find(is_telling).filter(|_| is_mute && !is_list);
        let coordinate = telling.or(own).or(others.first().copied().filter(|_| !is_list));
        let axis = match coordinate {
            Some(own) if own.word("axis") == "z" => None,
            _ => coordinate.and_then(Variable::axis).or_else(|| axis_named(name)),
        };
        extents.push(Extent { name, size: dimension.size as usize, coordinate, axis });
    }
    let names: Vec<&str> = extents.iter().map(|extent| extent.name).collect();
    if let Some(level) = request.select.iter().find(|level| !names.contains(&level.axis)) {
        return Err(unknown("axis", level.axis, &names));
    }
    // A profile against depth has that as its y.
    let is_free = |extent: &&mut Extent| extent.size > 1 && request.selected(extent.name).is_none();
    let mut free = extents.iter_mut().filter(is_free);
    if let (Some(only), None) = (free.next(), free.next()) {
        let unit = only.coordinate.map(|own| own.word("units")).unwrap_or_default();
        only.axis.get_or_insert(if units::seconds_in(&unit).is_some() { 2 } else { 1 });
    }
    Ok(extents)
}

fn place(
    contents: &Contents,
    extent: &Extent,
    request: &Request,
    raster: &mut Raster,
) -> Result<Dimension, String> {
    let (&Extent { name, size, .. }, selected) = (extent, request.selected(extent.name));
    if size == 0 {
        return Err(format!("its axis `{name}` is empty"));
    }
    let is_placed = selected.is_some() && extent.coordinate.is_some();
    if size == 1 && !is_placed && extent.axis.is_none_or(|axis| axis == 2) {
        return Ok(Dimension::Fixed(0));
    }
    let plain = |values| Nodes { values, calendar: None, unit: None };
    let nodes = match (extent.coordinate, extent.axis.and_then(|axis| request.ranges[axis])) {
        (Some(variable), _) => nodes(contents, variable, std::slice::from_ref(&(0..size)))?,
        (None, Some(range)) => plain(spread(range, size)),
        (None, None) if selected.is_some() || extent.axis.is_none() => {
            plain((0..size).map(|index| index as f64).collect())
        }
        (None, None) => {
            return Err(format!(
                "its axis `{name}` has no coordinates; give `x`, `y` or `t: [first, last]`"
            ));
        }
    };
    match (selected, extent.axis) {
        (Some(level), _) => nodes.nearest(level).map(Dimension::Fixed),
        (None, Some(axis)) if raster.axes[axis].is_empty() => {
            raster.axes[axis] = nodes.values;
            if axis == 2 {
                (raster.calendar, raster.time_unit) = (nodes.calendar, nodes.unit);
            }
            Ok(Dimension::Axis(axis))
        }
        _ => Err(format!(
            "its axis `{name}` has {size} values {}; pick one with `select: {{{name}: ...}}`",
            nodes.range()
        )),
    }
}

fn nodes(
    contents: &Contents,
    variable: &Variable,
    ranges: &[Range<usize>],
) -> Result<Nodes, String> {
    let (values, unit) = (contents.read(variable, ranges)?, variable.text("units"));
    let unreadable = || format!("cannot read times in `{}`", unit.as_deref().unwrap_or_default());
    let Some((step, origin)) = variable.dated_unit() else {
        // Such as CDO's `day as %Y%m%d.%f`, whose numbers are not in proportion to time.
        let spells_dates = variable.axis() == Some(2)
            && ["%", "yy", "since"].iter().any(|mark| variable.word("units").contains(mark));
        let nodes = Nodes { values, calendar: None, unit: unit.clone() };
        return if spells_dates { Err(unreadable()) } else { Ok(nodes) };
    };
    if variable.own.attribute("month_lengths").is_some() {
        return Err("it defines a calendar of its own, which is not supported".into());
    }
    let calendar = Calendar::named(&variable.word("calendar"))?;
    let origin = Date::parse_origin(&origin).and_then(|date| date.seconds(calendar));
    let (step, origin) = units::seconds_in(&step).zip(origin).ok_or_else(unreadable)?;
    let values = values.iter().map(|time| origin + time * step).collect();
    Ok(Nodes { values, calendar: Some(calendar), unit: None })
}

/// A forecast's axis counts its steps, or its starts. Its values hold at the times that another
/// coordinate gives, or else at its start plus its step.
fn date_forecast(
    contents: &Contents,
    variable: &Variable,
    extents: &[Extent],
    raster: &mut Raster,
) -> Result<(), String> {
    let Some(time) = extents.iter().find(|extent| extent.axis == Some(2)) else { return Ok(()) };
    let is = |other: &Variable, name: &str| other.word("standard_name") == name;
    let is_start = time.coordinate.is_some_and(|own| is(own, "forecast_reference_time"));
    if raster.calendar.is_some() && !is_start {
        return Ok(());
    }
    // The values of another coordinate in the slices that are read.
    let find = |is_wanted: &dyn Fn(&Variable) -> bool| {
        let range = |name: &str| {
            let at = extents.iter().position(|extent| extent.name == name)?;
            match raster.dimensions[at] {
                Dimension::Fixed(index) => Some(index..index + 1),
                Dimension::Axis(axis) => (axis == 2).then_some(0..time.size),
            }
        };
        let mut others = contents.around(variable).into_iter().filter(|other| is_wanted(other));
        let found = others.find_map(|other| {
            Some((other, other.dimensions().map(range).collect::<Option<Vec<_>>>()?))
        });
        found.map(|(other, ranges)| nodes(contents, other, &ranges)).transpose()
    };
    let valid = find(&|other| {
        (is(other, "time") || other.name() == "valid_time")
            && other.dated_unit().is_some()
            && other.dimensions().any(|name| name == time.name)
    })?;
    let is_one_date = |other: &Variable| {
        !is_start
            && other.dated_unit().is_some()
            && other.dimensions().all(|name| name != time.name)
    };
    let start = find(&|other| is(other, "forecast_reference_time"))?
        .map_or_else(|| find(&is_one_date), |start| Ok(Some(start)))?;
    let is_axis =
        |other: &Variable| !is_start && time.coordinate.is_some_and(|own| own.path == other.path);
    let step = find(&|other| is(other, "forecast_period") || is_axis(other))?;
    let summed = start.zip(step).and_then(|(start, step)| {
        let unit = units::seconds_in(step.unit.as_deref()?)?;
        let both = start.values.iter().cycle().zip(step.values.iter().cycle()).take(time.size);
        Some(Nodes { values: both.map(|(start, step)| start + unit * step).collect(), ..start })
    });
    if let Some(dates) = valid.or(summed).filter(|dates| dates.calendar.is_some()) {
        (raster.axes[2], raster.calendar, raster.time_unit) = (dates.values, dates.calendar, None);
    }
    Ok(())
}
