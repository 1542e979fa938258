//! A region, its domain and its grids, ready to be solved.

use std::sync::Arc;

use geodata::features::around;
use geometry::plane::Rect;
use solve::{FormulaError, Problem, Region, SampledField, Sensor, Sites, Speed};

use super::grids::Grid;
use super::shapes::Parameters;
use crate::experiment::{At, Fault, Projection, Scalar};

#[derive(Debug)]
pub struct Geography {
    pub region: Region,
    /// `None` is the whole plane.
    pub domain: Option<Region>,
    pub map: Map,
    pub stations: Stations,
    /// Points just inside the outlines that `where` has cut, each with how far it may be from the true one.
    pub cut_doubts: Vec<([f64; 2], f64)>,
    /// Whether `where` has cut any.
    pub is_cut: bool,
    /// The region and the domain in words.
    pub words: [String; 2],
    /// Which coordinates and units were taken, in words.
    pub coordinates: String,
    /// Of all that a result depends on.
    pub digest: String,
}

/// Where centers may stand, and the sensors that are listed.
#[derive(Debug, Default)]
pub struct Stations {
    pub sites: Sites,
    /// The sites in words, or nothing if the file names none.
    pub words: String,
    pub sensors: Vec<Sensor>,
    /// One for each sensor, which may be empty.
    pub names: Vec<String>,
}

impl Stations {
    pub fn fixed(&self) -> usize {
        self.sensors.iter().filter(|sensor| sensor.at.is_some()).count()
    }

    /// The sensor of any circle. Those that are not listed are free.
    pub fn sensor(&self, circle: usize) -> &Sensor {
        self.sensors.get(circle).unwrap_or(&Sensor::FREE)
    }

    /// The box round the sites, if they have a shape of their own.
    pub fn site_bounds(&self) -> Option<Rect> {
        match &self.sites {
            Sites::Within(sites) => Some(Rect::from_ranges(sites.bounds())),
            Sites::Along(lines) => Some(around(lines.iter().flatten())),
            _ => None,
        }
    }

    /// The box round all that is given.
    pub(super) fn bounds(&self) -> Rect {
        let fixed = around(self.sensors.iter().flat_map(|sensor| &sensor.at));
        fixed.union(self.site_bounds().unwrap_or(Rect::EMPTY))
    }
}

/// The coordinates of a problem, and the grids in them.
#[derive(Debug)]
pub struct Map {
    /// Present on the Earth. Problems and centers are then in kilometres.
    pub projection: Option<Projection>,
    pub grids: Vec<Arc<Grid>>,
    /// Stand-ins for the grids that no formula names, so that a slip in a name still gets its advice.
    pub(super) unread: Vec<Arc<SampledField>>,
}

impl Map {
    /// A formula in t, x, y, `parameters`, the grids and, on the Earth, lon and lat.
    pub(super) fn formula(
        &self,
        text: &At<Scalar>,
        parameters: Parameters,
    ) -> Result<Speed, Fault> {
        text.blame(self.compile(&text.0, parameters, false, None))
    }

    /// A speed from its text, as it is on the map. `is_coarse` takes each grid's coarser resampling.
    pub fn speed(
        &self,
        text: &str,
        parameters: &[(&str, f64)],
        is_coarse: bool,
    ) -> Result<Speed, FormulaError> {
        let scale = self.projection.as_ref().and_then(Projection::scale);
        self.compile(text, parameters, is_coarse, scale)
    }

    fn compile(
        &self,
        text: &str,
        parameters: &[(&str, f64)],
        is_coarse: bool,
        scale: Option<String>,
    ) -> Result<Speed, FormulaError> {
        let field = |grid: &Arc<Grid>| {
            grid.coarser.clone().filter(|_| is_coarse).unwrap_or_else(|| grid.field.clone())
        };
        let fields: Vec<Arc<SampledField>> =
            self.grids.iter().map(field).chain(self.unread.iter().cloned()).collect();
        let is_free = |name: &str| {
            !parameters.iter().any(|own| own.0 == name)
                && !fields.iter().any(|field| field.name() == name)
        };
        let degrees =
            self.projection.as_ref().and_then(Projection::degree_formulas).into_iter().flatten();
        let degrees: Vec<(&str, String)> =
            ["lon", "lat"].into_iter().zip(degrees).filter(|(name, _)| is_free(name)).collect();
        // A fault is shown in the text as it was typed.
        let mut typed = parameters.to_vec();
        typed.extend(degrees.iter().map(|(name, _)| (*name, 0.0)));
        let speed = Speed::with_fields(text, &typed, &fields)?;
        if scale.is_none() && degrees.is_empty() {
            return Ok(speed);
        }
        let is_mark = |c: char| !(c.is_alphanumeric() || c == '_') || "²³".contains(c);
        let spelled_out = |piece: &str| {
            let (word, mark) = piece.split_at(piece.trim_end_matches(is_mark).len());
            let known = degrees.iter().find(|(name, _)| *name == word);
            known.map_or(word, |(_, formula)| formula).to_owned() + mark
        };
        let text: String = text.split_inclusive(is_mark).map(spelled_out).collect();
        let scaled = format!("({text})*({})", scale.as_deref().unwrap_or("1"));
        Speed::with_fields(&scaled, parameters, &fields)
    }

    /// The map's length of one true unit of length, at each of `points`.
    pub fn scales(&self, points: impl Iterator<Item = [f64; 2]>) -> Vec<f64> {
        self.speed("1", &[], false).unwrap_or_else(|_| 1.0.into()).values(0.0, points)
    }

    /// Places as users write them, on the map.
    pub fn to_plane(&self, places: &[[f64; 2]]) -> Result<Vec<[f64; 2]>, String> {
        let Some(projection) = &self.projection else { return Ok(places.to_vec()) };
        let project = |&place| {
            projection.try_to_plane(place).map_err(|cause| {
                format!("{cause}; for a geographic region, centers are [lon, lat] in degrees. To keep a file's own coordinates, write `planar: true` beside it")
            })
        };
        places.iter().map(project).collect()
    }

    /// A point of the map as users write it.
    pub fn as_written(&self, point: [f64; 2]) -> [f64; 2] {
        self.projection.as_ref().map_or(point, |projection| projection.to_degrees(point))
    }
}

impl Geography {
    /// The box round the region.
    pub fn bounds(&self) -> Rect {
        Rect::from_ranges(self.region.bounds())
    }

    /// The problem of covering this region with signals that leave at `t0`.
    pub fn problem(&self, speed: Speed, t0: f64) -> Problem {
        let in_plane = Problem::new(self.region.clone(), speed)
            .starting_at(t0)
            .with_sites(self.stations.sites.clone())
            .with_sensors(&self.stations.sensors);
        self.domain.iter().cloned().fold(in_plane, Problem::within)
    }
}
