//! The keys `sites` and `sensors`, on the map.

use std::sync::Arc;

use geodata::Crs;
use geodata::ellipsoid::unwrapped;
use geodata::features::{Features, RowsAre};
use geometry::numbers::short;
use rustc_hash::FxHashSet;
use solve::{Problem, Region, Sensor, Sites};

use super::cited::Cited;
use super::outlines::Placer;
use super::placed::{Map, Stations};
use super::readings::{Destination, outlines_of, warn_of_others};
use super::shapes::{claim, one_of, point, points, typed_crs};
use super::trim::trimmed;
use crate::experiment::spec::{self, Reading, Shape};
use crate::experiment::{At, Fault, Records, Scalar, Station, TextOr};

pub(super) struct Placing<'a> {
    pub destination: Destination<'a>,
    pub map: &'a Map,
    pub parameters: &'a [(&'a str, f64)],
}

impl Placing<'_> {
    /// Before any `where` of the sites, which may need the grids.
    pub fn stations(
        &self,
        sites: Option<&At<TextOr<Shape>>>,
        sensors: &[At<spec::Sensor>],
    ) -> Result<Stations, Fault> {
        let (mut stations, mut records) = (Stations::default(), Records::default());
        match sites {
            Some(written @ At { value: TextOr::Text(word), .. }) => {
                let word = one_of("kind of sites", &["domain", "region", "shore"], written, word)?;
                stations.words = format!("the {word}");
                stations.sites = match word {
                    "domain" => Sites::Domain,
                    "region" => Sites::Region,
                    _ => Sites::Shore,
                };
            }
            Some(At { value: TextOr::Other(shape), offset }) => {
                (stations.sites, records.sites) =
                    self.sites(shape).map_err(|fault| fault.or_at(*offset))?;
                stations.words = shape.in_words();
                if records.sites.is_empty() {
                    shape.check_is_plain()?;
                }
            }
            None => {}
        }
        for written in sensors {
            records
                .sensors
                .extend(self.sensors(written).map_err(|fault| fault.or_at(written.offset))?);
            if records.sensors.len() > Problem::MAX_CIRCLES {
                return Err(written.fault(format!("the limit is {} sensors", Problem::MAX_CIRCLES)));
            }
        }
        Ok(Stations { records: records.into(), ..stations })
    }

    /// What `where` and `containing` leave of the sites. With no shape of their own, they cut `ground`.
    pub fn trim(
        &self,
        stations: &mut Stations,
        shape: &Shape,
        ground: &Region,
    ) -> Result<(), Fault> {
        let whole = match &stations.sites {
            _ if shape.r#where.is_none() && shape.containing.is_none() => return Ok(()),
            Sites::Within(whole) => whole,
            Sites::Domain => ground,
            _ => return Err(Fault::new("`where` and `containing` cannot cut a line")),
        };
        let part = trimmed(shape, whole.clone(), self.map, self.parameters, &mut Vec::new())?;
        let kept: FxHashSet<[u64; 2]> =
            part.points().into_iter().map(|point| point.map(f64::to_bits)).collect();
        Arc::make_mut(&mut stations.records)
            .sites
            .retain(|site| kept.contains(&site.place().map(f64::to_bits)));
        stations.sites = Sites::Within(part);
        Ok(())
    }

    /// On the Earth, typed places are in degrees, as centers are.
    pub fn assumed_crs(&self, planar: Option<bool>) -> Option<Crs> {
        (self.destination.is_earth && planar != Some(true)).then(Crs::degrees)
    }

    /// With a record of each, if they are points.
    fn sites(&self, shape: &Shape) -> Result<(Sites, Vec<Station>), Fault> {
        shape.check_keys()?;
        let claim = claim(shape.crs.as_ref(), shape.planar)?;
        let assumed = self.assumed_crs(shape.planar);
        let projection = self.map.projection.as_ref();
        let plain = self.station(None, [&shape.factor, &shape.delay, &shape.snap])?;
        let within = |own, listed: Option<Vec<Station>>| {
            let region = shape.region(&own, projection, self.parameters)?;
            let listed = listed.into_iter().flatten().chain(std::iter::repeat(plain.clone()));
            let placed = |(place, mut station): ([f64; 2], Station)| {
                station.sensor.at = Some(place);
                station
            };
            let records = region.points().into_iter().zip(listed).map(placed).collect();
            Ok((Sites::Within(region), records))
        };
        if let Some(vertices) = &shape.line {
            let line = points(vertices, self.parameters)?;
            let crs = typed_crs(claim.crs.or(assumed), &line, self.destination.files);
            return Ok((self.lines(vec![line], crs.as_ref()).map_err(Fault::new)?, Vec::new()));
        }
        let Some(name) = &shape.file else {
            let outlines = shape.outlines(self.destination, self.parameters, assumed)?;
            return outlines.map_or(Ok((Sites::Domain, Vec::new())), |own| within(own, None));
        };
        let file = Cited::open(self.destination.files, name)?;
        let rows_are = shape.rows_are(RowsAre::Unknown);
        let found = file
            .guarded(|| self.destination.features_in(&file, shape.file_keys(), claim, rows_are))?;
        let kinds = [
            (Reading::Area, found.polygons.len()),
            (Reading::Line, found.lines.len()),
            (Reading::Points, found.points.len()),
        ];
        let mut held = kinds.into_iter().filter(|kind| kind.1 > 0).map(|kind| kind.0);
        if shape.r#as.is_none() && held.clone().count() > 1 {
            let [areas, lines, points] = kinds.map(|kind| kind.1);
            return Err(file.fault(format!(
                "it has areas ({areas}), lines ({lines}) and points ({points}); say which are the sites with `as: area`, `as: line` or `as: points`"
            )));
        }
        match shape.r#as.or(held.next()).unwrap_or(Reading::Points) {
            Reading::Line => {
                if !found.lines.is_empty() {
                    warn_of_others(&file, &found, Reading::Line);
                }
                let crs = found.crs.clone();
                Ok((file.guarded(|| self.lines(lines_of(found), crs.as_ref()))?, Vec::new()))
            }
            reading => {
                let listed = (reading == Reading::Points)
                    .then(|| file.guarded(|| listed(&found, &plain)))
                    .transpose()?;
                within(file.guarded(|| outlines_of(&file, found, reading))?, listed)
            }
        }
    }

    fn lines(&self, mut lines: Vec<Vec<[f64; 2]>>, crs: Option<&Crs>) -> Result<Sites, String> {
        if lines.iter().map(Vec::len).sum::<usize>() > Region::MAX_VERTICES {
            let limit = Region::MAX_VERTICES;
            return Err(format!("the lines have more than the limit of {limit} vertices"));
        }
        if lines.iter().any(|line| line.iter().all(|point| *point == line[0])) {
            return Err("a line needs two or more different points".into());
        }
        if let Some(crs) = crs {
            for line in lines.iter_mut().filter(|_| crs.is_geographic) {
                (1..line.len())
                    .for_each(|at| line[at][0] = unwrapped(line[at][0], line[at - 1][0]));
            }
            let placer =
                Placer::new(crs, self.map.projection.as_ref(), lines.iter().flatten().copied())?;
            lines = lines.iter().map(|line| placer.line(line)).collect::<Result<_, _>>()?;
        }
        Ok(Sites::Along(lines))
    }

    pub fn on_map(&self, place: [f64; 2], crs: Option<&Crs>) -> Result<[f64; 2], String> {
        let Some(crs) = crs else { return Ok(place) };
        Ok(Placer::new(crs, self.map.projection.as_ref(), std::iter::empty())?
            .point(place.into())?
            .into())
    }

    fn amount(&self, key: &str, written: Option<&At<Scalar>>) -> Result<Option<f64>, Fault> {
        written.map(|own| own.blame(limited(key, own.value_with(self.parameters)?))).transpose()
    }

    pub fn snap(&self, written: Option<&At<Scalar>>) -> Result<Option<f64>, Fault> {
        self.amount("snap", written)
    }

    /// A free one, as these keys make it.
    fn station(
        &self,
        name: Option<&Scalar>,
        [factor, delay, snap]: [&Option<At<Scalar>>; 3],
    ) -> Result<Station, Fault> {
        let factor = self.amount("factor", factor.as_ref())?.unwrap_or(1.0);
        let sensor = Sensor::FREE
            .with_factor(factor)
            .with_delay(self.amount("delay", delay.as_ref())?.unwrap_or(0.0));
        Ok(Station {
            sensor,
            name: name.map_or("", |name| name.0.trim()).into(),
            weight: 1.0,
            snap: self.snap(snap.as_ref())?,
        })
    }

    fn sensors(&self, written: &spec::Sensor) -> Result<Vec<Station>, Fault> {
        let mut plain =
            self.station(written.name.as_ref(), [&written.factor, &written.delay, &written.snap])?;
        if let Some(moves) = &written.moves {
            if written.at.is_some() || written.file.is_some() || moves.tracks.is_some() {
                return Err(moves.fault(
                    "only a free sensor has `moves` of its own, with `speed` and `cyclic`",
                ));
            }
            plain.sensor = plain.sensor.with_moves(moves.resolved(None, self.parameters)?);
        }
        let claim = claim(written.crs.as_ref(), written.planar)?;
        let fixed = |mut station: Station, place: [f64; 2], crs: Option<&Crs>| {
            station.sensor.at = Some(self.on_map(place, crs)?);
            Ok::<_, String>(station)
        };
        match (&written.at, &written.file, &written.count) {
            (Some(at), None, None) => {
                let at = point(at, self.parameters)?;
                let crs = claim.crs.or_else(|| self.assumed_crs(written.planar));
                let crs = typed_crs(crs, &[at], self.destination.files);
                Ok(vec![fixed(plain, at, crs.as_ref()).map_err(Fault::new)?])
            }
            (None, Some(name), None) => {
                let file = Cited::open(self.destination.files, name)?;
                file.guarded(|| {
                    let found = self.destination.features_in(
                        &file,
                        written.file_keys(),
                        claim,
                        RowsAre::Points,
                    )?;
                    if found.points.is_empty() {
                        return Err("the file holds no points".into());
                    }
                    warn_of_others(&file, &found, Reading::Points);
                    let stations = listed(&found, &plain)?.into_iter().zip(&found.points);
                    stations
                        .map(|(station, point)| fixed(station, point.0, found.crs.as_ref()))
                        .collect()
                })
            }
            (None, None, _) if plain.snap.is_some() => {
                Err(Fault::new("`snap` moves a fixed sensor; for free ones, it goes in `sites`"))
            }
            (None, None, None) => Ok(vec![plain]),
            (None, None, Some(count)) => {
                let count = count.count_with(self.parameters)?;
                Ok(vec![plain; count.within("count", 0, Problem::MAX_CIRCLES)?])
            }
            _ => Err(Fault::new(
                "a sensor has at most one of `at`, `file` and `count`, which repeats a free one",
            )),
        }
    }
}

/// `value`, if it is within the limits of `key`.
fn limited(key: &str, value: f64) -> Result<f64, String> {
    let (range, words) = if key == "factor" {
        (1e-6..=1e6, "from 1e-6 to 1e6")
    } else {
        (0.0..=1e30, "zero or more")
    };
    if range.contains(&value) {
        Ok(value)
    } else {
        Err(format!("`{key}` must be {words}, not {}", short(value)))
    }
}

/// One for each point of a file, not yet placed. What its row leaves blank is as in `plain`.
fn listed(found: &Features, plain: &Station) -> Result<Vec<Station>, String> {
    let column = |index: usize, key: &str, default: f64| {
        let numbers = (1..).zip(found.numbers(key, |feature| feature.others[index].as_ref())?);
        let checked = numbers.map(|(number, own)| {
            limited(key, own.unwrap_or(default))
                .map_err(|fault| format!("feature {number}: {fault}"))
        });
        checked.collect::<Result<Vec<f64>, String>>()
    };
    let (factors, delays) =
        (column(0, "factor", plain.sensor.factor)?, column(1, "delay", plain.sensor.delay)?);
    let named = |(_, name): &(_, String)| Station {
        name: format!("{} {name}", plain.name).trim().into(),
        ..plain.clone()
    };
    let mut stations: Vec<Station> = found.points.iter().map(named).collect();
    for (([_, _, points], factor), delay) in found.of_each().zip(factors).zip(delays) {
        stations[points]
            .iter_mut()
            .for_each(|own| own.sensor = own.sensor.with_factor(factor).with_delay(delay));
    }
    Ok(stations)
}

/// A file's lines, or else the rings of its polygons, or else its points joined in order.
fn lines_of(Features { polygons, lines, points, .. }: Features) -> Vec<Vec<[f64; 2]>> {
    let closed = |ring: Vec<[f64; 2]>| [&ring[..], &ring[..1]].concat();
    match (lines.is_empty(), polygons.is_empty()) {
        (false, _) => lines,
        (_, false) => polygons.into_iter().flatten().map(closed).collect(),
        _ => vec![points.into_iter().map(|point| point.0).collect()],
    }
}
