//! One quantity of a GRIB2 file, on a regular grid of longitudes and latitudes (WMO Manual on Codes, FM 92).

use std::fs::File;
use std::io::BufReader;
use std::ops::Range;

use grib::codetables::{CodeTable4_2, CodeTable4_5, Lookup};
use grib::{Grib2SubmessageDecoder, SubMessage};

use super::netcdf::Nodes;
use super::raster::{Dimension, Raster, spread};
use super::request::Request;
use crate::calendar::Calendar;
use crate::words::unknown;
use crate::{DEGREES, DataFile, limits, sorted_by};

const CONVERT: &str =
    "convert it with `cdo -f nc copy FILE out.nc` or `gdalwarp -t_srs EPSG:4326 FILE out.tif`";

/// A discipline, a category and a number, with what NOAA and ECMWF call that quantity.
const NAMES: [([u8; 3], [&str; 2]); 12] = [
    ([0, 0, 0], ["TMP", "t"]),
    ([0, 2, 0], ["WDIR", "wdir"]),
    ([0, 2, 1], ["WIND", "ws"]),
    ([0, 2, 2], ["UGRD", "u"]),
    ([0, 2, 3], ["VGRD", "v"]),
    ([0, 2, 22], ["GUST", "gust"]),
    ([10, 0, 3], ["HTSGW", "swh"]),
    ([10, 1, 0], ["DIRC", "dirc"]),
    ([10, 1, 1], ["SPC", "spc"]),
    ([10, 1, 2], ["UOGRD", "ucurr"]),
    ([10, 1, 3], ["VOGRD", "vcurr"]),
    ([10, 2, 0], ["ICEC", "ci"]),
];

/// What a message says of its values.
struct Message {
    index: usize,
    /// Its names, the last of which is its description.
    names: Vec<String>,
    /// The kind of its level, and its value.
    level: (u8, f64),
    /// When it holds, in seconds, or why that is not known.
    time: Result<f64, String>,
    grid: Vec<u8>,
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("this GRIB file cannot be read ({error}); {CONVERT}")
}

pub(super) fn open(file: &DataFile, request: &Request) -> Result<Raster, String> {
    let opened = File::open(&file.path).map_err(damaged)?;
    let grib = grib::from_reader(BufReader::new(opened)).map_err(damaged)?;
    let all = grib.iter().enumerate().map(|(index, (_, message))| Message::of(index, &message));
    let messages = at_one_level(of_one_quantity(all.collect(), request)?, request)?;
    let times =
        messages.iter().map(|message| message.time.clone()).collect::<Result<Vec<f64>, _>>()?;
    let mut frames = sorted_by(times.into_iter().zip(&messages).collect(), |frame| frame.0);
    if frames.windows(2).any(|pair| pair[0].0 == pair[1].0 || pair[0].1.grid != pair[1].1.grid) {
        return Err("it has that quantity twice at one time, as for the members of an ensemble, or on several grids; pick the messages with `grib_copy` or `wgrib2 -match`".into());
    }
    let (calendar, mut times) =
        (Some(Calendar::default()), Vec::from_iter(frames.iter().map(|frame| frame.0)));
    if let Some(level) = request.selected("time") {
        frames =
            vec![frames[Nodes { values: times.clone(), calendar, unit: None }.nearest(level)?]];
    }
    times.retain(|_| frames.len() > 1);
    let [xs, ys] = axes(&frames[0].1.grid)?;
    let (columns, rows, indices) =
        (xs.len(), ys.len(), Vec::from_iter(frames.iter().map(|frame| frame.1.index)));
    let blocks = move |ranges: &[Range<usize>]| {
        let mut values = Vec::new();
        for &index in &indices[ranges[0].clone()] {
            let (_, message) =
                grib.iter().nth(index).ok_or_else(|| damaged("a message is lost"))?;
            let (places, mut frame) =
                (message.ij().map_err(damaged)?, vec![f32::NAN; columns * rows]);
            let decoder = Grib2SubmessageDecoder::from(message).map_err(damaged)?;
            for ((column, row), value) in places.zip(decoder.dispatch().map_err(damaged)?) {
                frame[row * columns + column] = value;
            }
            let lines =
                ranges[1].clone().flat_map(|row| &frame[row * columns..][ranges[2].clone()]);
            values.extend(lines.map(|&value| f64::from(value)));
        }
        Ok(values)
    };
    let (calendar, axes) = (calendar.filter(|_| !times.is_empty()), [xs, ys, times]);
    request.check_ranges(&axes, "a GRIB file")?;
    let is_direction =
        messages[0].names.iter().any(|name| name.to_lowercase().contains("direction"));
    Ok(Raster {
        system: Some(DEGREES.into()),
        calendar,
        period: is_direction.then_some(360.0),
        is_lazy: true,
        ..Raster::new(axes, [2, 1, 0].map(Dimension::Axis).into(), Box::new(blocks))
    })
}

impl Message {
    fn of<R>(index: usize, message: &SubMessage<R>) -> Self {
        let (product, discipline) = (message.prod_def(), message.indicator().discipline);
        let [category, number] = [product.parameter_category(), product.parameter_number()]
            .map(|own| own.unwrap_or(u8::MAX));
        let known = NAMES.iter().filter(|known| known.0 == [discipline, category, number]);
        let mut names: Vec<String> = known.flat_map(|known| known.1.map(String::from)).collect();
        names.push(format!("{discipline}-{category}-{number}"));
        names.push(CodeTable4_2::new(discipline, category).lookup(number.into()).to_string());
        let level = product
            .fixed_surfaces()
            .map_or((u8::MAX, 0.0), |(first, _)| (first.surface_type, first.value()));
        let time = match (product.prod_tmpl_num(), message.temporal_info().forecast_time_target) {
            (0..=2, Some(time)) => Ok(time.timestamp() as f64),
            _ => Err(format!(
                "its values do not hold at one instant, as a mean or a sum does not; {CONVERT}"
            )),
        };
        let level = (level.0, if level.1.is_nan() { 0.0 } else { level.1 });
        Self { index, names, level, time, grid: message.grid_def().iter().copied().collect() }
    }
}

fn of_one_quantity(mut messages: Vec<Message>, request: &Request) -> Result<Vec<Message>, String> {
    let wanted = request.variable.unwrap_or(request.name);
    let is_wanted =
        |message: &Message| message.names.iter().any(|name| name.eq_ignore_ascii_case(wanted));
    let described =
        |own: &Message| format!("{} ({})", own.names[0], own.names[own.names.len() - 1]);
    let mut all: Vec<String> = messages.iter().map(described).collect();
    all.sort();
    all.dedup();
    if all.len() != 1 || request.variable.is_some() {
        messages.retain(is_wanted);
    }
    if messages.is_empty() || messages.iter().any(|message| message.names != messages[0].names) {
        return Err(format!("pick one of its quantities with `variable`: {}", all.join(", ")));
    }
    Ok(messages)
}

fn at_one_level(mut messages: Vec<Message>, request: &Request) -> Result<Vec<Message>, String> {
    if let Some(other) = request.select.iter().find(|own| !["level", "time"].contains(&own.axis)) {
        return Err(unknown("axis", other.axis, &["level", "time"]));
    }
    let described =
        |own: &Message| format!("{} ({})", own.level.1, CodeTable4_5.lookup(own.level.0.into()));
    let mut all: Vec<String> = messages.iter().map(described).collect();
    all.sort();
    all.dedup();
    if let Some(level) = request.selected("level") {
        let wanted = level.number.clone()?;
        messages.retain(|message| (message.level.1 - wanted).abs() <= 1e-9 * wanted.abs());
    }
    if messages.is_empty() || messages.iter().any(|message| message.level != messages[0].level) {
        return Err(format!(
            "pick one of its levels with `select: {{level: ...}}`: {}",
            all.join(", ")
        ));
    }
    Ok(messages)
}

/// From the payload of section 3, in the order in which the nodes are scanned.
fn axes(grid: &[u8]) -> Result<[Vec<f64>; 2], String> {
    // The manual counts octets from 1, and from the start of the section.
    let word = |octet: usize| {
        grid.get(octet - 6..)
            .and_then(<[u8]>::first_chunk)
            .map_or(0, |&bytes| u32::from_be_bytes(bytes))
    };
    let (is_reduced, template, scanning) = (word(11) >> 24 != 0, word(13) >> 16, word(69) & 0xff);
    if is_reduced || template != 0 || scanning & 0x0f != 0 {
        return Err(format!(
            "its grid is not a regular one of longitudes and latitudes; {CONVERT}"
        ));
    }
    let unit = if [0, u32::MAX].contains(&word(39)) {
        1e-6
    } else {
        f64::from(word(39)) / f64::from(word(43))
    };
    let angle = |octet: usize| {
        f64::from(word(octet) & !(1 << 31)) * if word(octet) >> 31 == 1 { -unit } else { unit }
    };
    let [columns, rows] = [word(31), word(35)];
    limits::check_grid_size(f64::from(columns.max(1)) * f64::from(rows.max(1)))?;
    let sense = if scanning & 0x80 == 0 { 1.0 } else { -1.0 };
    let width =
        Some((sense * (angle(60) - angle(51))).rem_euclid(360.0)).filter(|&width| width > 0.0);
    let first = angle(51);
    Ok([
        spread([first, first + sense * width.unwrap_or(360.0)], columns as usize),
        spread([angle(47), angle(56)], rows as usize),
    ])
}
