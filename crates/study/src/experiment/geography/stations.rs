//! The keys `sites` and `sensors`, on the map.

use geodata::Crs;
use geodata::ellipsoid::unwrapped;
use geodata::features::{Features, RowsAre};
use geometry::numbers::short;
use solve::{Problem, Region, Sensor, Sites};

use super::cited::Cited;
use super::outlines::Placer;
use super::placed::{Map, Stations};
use super::readings::{Destination, outlines_of, warn_of_others};
use super::shapes::{claim, one_of, point, points, typed_crs};
use super::trim::trimmed;
use crate::experiment::spec::{self, Reading, Shape};
use crate::experiment::{At, Fault, TextOr};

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
        let mut stations = Stations::default();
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
                (stations.sites, stations.words) =
                    (self.sites(shape).map_err(|fault| fault.or_at(*offset))?, shape.in_words());
            }
            None => {}
        }
        for written in sensors {
            for (sensor, name) in
                self.sensors(written).map_err(|fault| fault.or_at(written.offset))?
            {
                stations.sensors.push(sensor);
                stations.names.push(name);
            }
            if stations.sensors.len() > Problem::MAX_CIRCLES {
                return Err(written.fault(format!("the limit is {} sensors", Problem::MAX_CIRCLES)));
            }
        }
        Ok(stations)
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
        stations.sites = Sites::Within(part);
        Ok(())
    }

    /// On the Earth, typed places are in degrees, as centers are.
    fn assumed_crs(&self, planar: Option<bool>) -> Option<Crs> {
        (self.destination.is_earth && planar != Some(true)).then(Crs::degrees)
    }

    fn sites(&self, shape: &Shape) -> Result<Sites, Fault> {
        shape.check_keys()?;
        let claim = claim(shape.crs.as_ref(), shape.planar)?;
        let assumed = self.assumed_crs(shape.planar);
        let projection = self.map.projection.as_ref();
        let within = |own| shape.region(&own, projection, self.parameters).map(Sites::Within);
        if let Some(vertices) = &shape.line {
            let line = points(vertices, self.parameters)?;
            let crs = typed_crs(claim.crs.or(assumed), &line, self.destination.files);
            return self.lines(vec![line], crs.as_ref()).map_err(Fault::new);
        }
        let Some(name) = &shape.file else {
            let outlines = shape.outlines(self.destination, self.parameters, assumed)?;
            return outlines.map_or(Ok(Sites::Domain), within);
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
                file.guarded(|| self.lines(lines_of(found), crs.as_ref()))
            }
            reading => within(file.guarded(|| outlines_of(&file, found, reading))?),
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

    /// Each with its name.
    fn sensors(&self, written: &spec::Sensor) -> Result<Vec<(Sensor, String)>, Fault> {
        let factor =
            written.factor.as_ref().map(|factor| match factor.value_with(self.parameters)? {
                value if (1e-6..=1e6).contains(&value) => Ok(value),
                value => Err(factor
                    .fault(format!("`factor` must be from 1e-6 to 1e6, not {}", short(value)))),
            });
        let factor = factor.transpose()?.unwrap_or(1.0);
        let name = written.name.as_ref().map_or("", |name| name.0.trim());
        let claim = claim(written.crs.as_ref(), written.planar)?;
        let fixed = |(place, own_name): ([f64; 2], String), crs: Option<&Crs>| {
            let place = match crs {
                None => place,
                Some(crs) => {
                    let placer =
                        Placer::new(crs, self.map.projection.as_ref(), std::iter::empty())?;
                    placer.point(place.into())?.into()
                }
            };
            let space = if name.is_empty() || own_name.is_empty() { "" } else { " " };
            let sensor = Sensor::fixed(place).with_factor(factor);
            Ok::<_, String>((sensor, format!("{name}{space}{own_name}")))
        };
        match (&written.at, &written.file, &written.count) {
            (Some(at), None, None) => {
                let at = point(at, self.parameters)?;
                let crs = claim.crs.or_else(|| self.assumed_crs(written.planar));
                let crs = typed_crs(crs, &[at], self.destination.files);
                Ok(vec![fixed((at, String::new()), crs.as_ref()).map_err(Fault::new)?])
            }
            (None, Some(name), None) => {
                let file = Cited::open(self.destination.files, name)?;
                file.guarded(|| {
                    let keys = written.file_keys();
                    let found =
                        self.destination.features_in(&file, keys, claim, RowsAre::Points)?;
                    if found.points.is_empty() {
                        return Err("the file holds no points".into());
                    }
                    warn_of_others(&file, &found, Reading::Points);
                    found.points.into_iter().map(|point| fixed(point, found.crs.as_ref())).collect()
                })
            }
            (None, None, None) => Ok(vec![(Sensor::FREE.with_factor(factor), name.into())]),
            (None, None, Some(count)) => {
                let count = count.count_with(self.parameters)?;
                let count = count.within("count", 0, Problem::MAX_CIRCLES)?;
                Ok(vec![(Sensor::FREE.with_factor(factor), name.into()); count])
            }
            _ => Err(Fault::new(
                "a sensor has at most one of `at`, `file` and `count`, which repeats a free one",
            )),
        }
    }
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
