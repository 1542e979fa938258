//! A region, its domain and its grids, ready to be solved.

use std::sync::Arc;

use geodata::features::around;
use geometry::plane::{Rect, Vec2};
use solve::{Demand, FormulaError, Problem, Region, SampledField, Sites, Speed};

use super::grids::Grid;
use super::shapes::Parameters;
use crate::experiment::slopes::with_slopes_as;
use crate::experiment::{At, Fault, Projection, Records, Scalar};

/// A density that is a number, in words.
pub(super) const EVEN: &str = "even over the region";

#[derive(Debug)]
pub struct Geography {
    pub region: Region,
    /// `None` is the whole plane.
    pub domain: Option<Region>,
    pub map: Map,
    pub stations: Stations,
    /// If it is areas or counts. Points are among the stations, and a density is compiled for each case.
    pub demand: Option<Demand>,
    /// Points just inside the outlines that `where` has cut, each with how far it may be from the true one.
    pub cut_doubts: Vec<([f64; 2], f64)>,
    /// Whether `where` has cut any.
    pub is_cut: bool,
    /// The region, the domain and any demand in words.
    pub words: [String; 3],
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
    /// As they are written.
    pub records: Arc<Records>,
}

impl Stations {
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
        let fixed = around(
            self.records.sensors.iter().chain(&self.records.demand).flat_map(|own| &own.sensor.at),
        );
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
        let formula = text.blame(self.compile(&text.0, parameters, false, None))?;
        Some(formula)
            .filter(|own| !own.depends_on_heading())
            .ok_or_else(|| text.fault("`heading` and `slope` can stand only in the speed"))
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

    /// A density for each true unit of area, as it is on the map. `None` is an even one.
    pub(in crate::experiment) fn density(
        &self,
        text: Option<&str>,
        parameters: Parameters,
    ) -> Result<Demand, FormulaError> {
        let scale = self
            .projection
            .as_ref()
            .and_then(Projection::scale)
            .map(|scale| format!("1/({scale})^2"));
        if text.is_none() && scale.is_none() {
            return Ok(Demand::Even);
        }
        self.compile(text.unwrap_or("1"), parameters, false, scale).map(Demand::Density)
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
        let has_slopes =
            self.projection.is_some() && speed.depends_on_heading() && is_free("slope");
        if scale.is_none() && degrees.is_empty() && !has_slopes {
            return Ok(speed);
        }
        let is_mark = |c: char| !(c.is_alphanumeric() || c == '_') || "²³".contains(c);
        let spelled_out = |piece: &str| {
            let (word, mark) = piece.split_at(piece.trim_end_matches(is_mark).len());
            let known = degrees.iter().find(|(name, _)| *name == word);
            known.map_or(word, |(_, formula)| formula).to_owned() + mark
        };
        let text: String = text.split_inclusive(is_mark).map(spelled_out).collect();
        let scale = scale.as_deref().unwrap_or("1");
        // Heights are in metres, and the map is in kilometres.
        let text = if has_slopes {
            with_slopes_as(&text, |call| format!("({call}*({scale})/1000)"))
        } else {
            text
        };
        let scaled = format!("({text})*({scale})");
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

    /// Whether the file leaves the demand even over the region, or says so.
    pub fn has_even_demand(&self) -> bool {
        self.words[2].is_empty() || self.words[2] == EVEN
    }

    /// The problem of covering this region with signals that leave at `t0`.
    pub fn problem(&self, speed: Speed, t0: f64) -> Problem {
        let in_plane = Problem::new(self.region.clone(), speed)
            .starting_at(t0)
            .with_sites(self.stations.sites.clone());
        self.domain.iter().cloned().fold(in_plane, Problem::within)
    }

    /// The fraction by which the lengths of paths from so many `circles` may be off, on a map. Some may stand at `centers`.
    pub fn distortion(&self, centers: &[[f64; 2]], circles: usize) -> Option<f64> {
        let projection = self.map.projection.as_ref()?;
        let parts = [&self.region].into_iter().chain(&self.domain).flat_map(Region::polygons);
        let points =
            parts.flatten().flatten().chain(self.region.points()).chain(centers.iter().copied());
        let reach = points.map(|point| Vec2::from(point).norm()).fold(0.0, f64::max);
        // Circles smaller than this could not cover the region's area. Points have no sides to stray.
        let least = (self.region.area() / (std::f64::consts::PI * circles as f64)).sqrt();
        Some(projection.distortion(reach, if least > 0.0 { least } else { reach.max(1.0) }))
    }
}
