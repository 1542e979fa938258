//! Makes the geographies of an experiment's cases, each once, and each grid once for those that share it.

use std::rc::Rc;
use std::sync::Arc;

use basics::geometry::{Rect, Vec2};
use basics::numbers::{place, rounded};
use rustc_hash::FxHashMap;

use super::grids::{Grid, View};
use super::outlines::Outlines;
use super::placed::{Geography, Map};
use super::sources::{Source, set_clock};
use super::stations::Placing;
use super::suspicions;
use super::trim::trimmed;
use super::window::Reach;
use crate::pipeline::experiment::calendar::Clock;
use crate::pipeline::experiment::data::{Files, sha256};
use crate::pipeline::experiment::earth::Projection;
use crate::pipeline::experiment::fault::{Fault, unknown};
use crate::pipeline::experiment::limits;
use crate::pipeline::experiment::spec::{self, Shape};
use crate::pipeline::experiment::yaml::{At, TextOr};
use crate::{Formula, Region, SampledField};

/// Mercator's map is used up to this latitude.
const MAX_LATITUDE: f64 = 86.0;

/// What a case asks for.
#[derive(Clone, Copy)]
pub(in crate::pipeline::experiment) struct Request<'a, 'b> {
    pub region: &'a At<Shape>,
    pub domain: Option<&'a At<TextOr<Shape>>>,
    pub sites: Option<&'a At<TextOr<Shape>>>,
    pub sensors: &'a [At<spec::Sensor>],
    /// Those that the shapes and the sensors use.
    pub parameters: &'b [(&'b str, f64)],
    /// The given centers, as written.
    pub centers: &'b [[f64; 2]],
}

pub(in crate::pipeline::experiment) struct Atlas<'a> {
    file: &'a spec::File,
    files: &'a Files,
    sources: Vec<Source<'a>>,
    unread: Vec<Arc<SampledField>>,
    pub clock: Clock,
    /// The earliest and the latest start of any case.
    pub starts: [f64; 2],
    /// Whether some formula uses `lon` or `lat`, or a current needs north to be up all over the map.
    needs_degrees: bool,
    /// Those of files, by the place of their shape in the experiment.
    outlines: FxHashMap<usize, Rc<Outlines>>,
    /// By all that they depend on.
    grids: FxHashMap<String, Arc<Grid>>,
    geographies: FxHashMap<String, Arc<Geography>>,
    samples: usize,
    vertices: usize,
}

impl<'a> Atlas<'a> {
    /// Opens the grids that some formula names.
    pub fn new(
        file: &'a spec::File,
        files: &'a Files,
        parameters: &[String],
    ) -> Result<Self, Fault> {
        if let Some((extra, _)) = file.grids.0.get(limits::NAMES) {
            return Err(extra.fault(format!("the limit is {} grids", limits::NAMES)));
        }
        let (names, mut sources, mut unread) = (file.names(), Vec::new(), Vec::new());
        for (name, grid) in &file.grids.0 {
            Formula::check_name(name).map_err(|message| name.fault(message))?;
            if names.contains(name.as_str()) {
                sources.push(Source::open(files, name, grid)?);
            } else {
                files
                    .warn(format!("no formula uses the grid `{}`, so it was not read", name.value));
                unread.extend(
                    SampledField::new(name, vec![0.0, 1.0], Vec::new(), None, vec![0.0; 2])
                        .map(Arc::new),
                );
            }
        }
        let is_taken = |name: &str| {
            parameters.iter().any(|own| own == name)
                || file.grids.0.iter().any(|(own, _)| own.value == name)
        };
        Ok(Self {
            clock: set_clock(file, &mut sources)?,
            needs_degrees: ["lon", "lat"]
                .into_iter()
                .any(|name| names.contains(name) && !is_taken(name))
                || file.currents().next().is_some(),
            file,
            files,
            sources,
            unread,
            starts: [f64::NEG_INFINITY, f64::INFINITY],
            outlines: FxHashMap::default(),
            grids: FxHashMap::default(),
            geographies: FxHashMap::default(),
            samples: 0,
            vertices: 0,
        })
    }

    pub fn geography(&mut self, request: Request<'a, '_>) -> Result<Arc<Geography>, Fault> {
        let Request { region, domain, sites, sensors, parameters, centers } = request;
        // Centers matter only to how much of a grid is read.
        let spread = (!self.sources.is_empty())
            .then(|| Rect::around(centers.iter().map(|&center| center.into())));
        let key = format!(
            "{:?}",
            (
                std::ptr::from_ref(region),
                [domain, sites].map(|shape| shape.map(std::ptr::from_ref)),
                sensors.as_ptr_range(),
                parameters,
                spread
            )
        );
        if let Some(known) = self.geographies.get(&key) {
            return Ok(known.clone());
        }
        let geography = self.survey(request).map_err(|fault| fault.or_at(region.offset))?;
        let shared = self.geographies.entry(format!(
            "{:?}",
            (
                &geography.digest,
                &geography.words,
                &geography.stations.words,
                &geography.stations.names
            )
        ));
        let shared = shared.or_insert_with(|| {
            self.vertices += [&geography.region]
                .into_iter()
                .chain(&geography.domain)
                .map(Region::edge_count)
                .sum::<usize>();
            Arc::new(geography)
        });
        let shared = shared.clone();
        if self.vertices > limits::TOTAL_VERTICES {
            return Err(region.fault(format!(
                "the cases' shapes together exceed the limit of {} vertices",
                limits::TOTAL_VERTICES
            )));
        }
        self.geographies.insert(key, shared.clone());
        Ok(shared)
    }

    fn survey(
        &mut self,
        Request { region: shape, domain, sites, sensors, parameters, centers }: Request<'a, '_>,
    ) -> Result<Geography, Fault> {
        let outlines = self.outlines(shape, parameters)?;
        let projection = self.projection(&outlines)?;
        let whole = shape.region(&outlines, projection.as_ref(), parameters)?;
        let (own_domain, is_confined) = match domain {
            None => (None, false),
            Some(written @ At { value: TextOr::Text(word), .. }) => {
                match word.trim().to_lowercase().as_str() {
                    word @ ("plane" | "region") => (None, word == "region"),
                    _ => {
                        return Err(written.fault(
                            unknown("domain", word, &["plane", "region"]) + ", or a shape",
                        ));
                    }
                }
            }
            Some(At { value: TextOr::Other(shape), offset }) => {
                let placed = self
                    .outlines(shape, parameters)
                    .and_then(|outlines| shape.region(&outlines, projection.as_ref(), parameters));
                (Some((shape, placed.map_err(|fault| fault.or_at(*offset))?)), true)
            }
        };
        let mut map = Map { projection, grids: Vec::new(), unread: self.unread.clone() };
        let mut stations =
            Placing { files: self.files, map: &map, parameters }.stations(sites, sensors)?;
        let bounds = Rect::from_ranges(whole.bounds());
        let hull = match &own_domain {
            Some((_, domain)) => bounds.union(Rect::from_ranges(domain.bounds())),
            None if is_confined => bounds,
            None => holding(
                bounds,
                &[map.to_plane(centers).unwrap_or_default(), stations.corners()].concat(),
            ),
        };
        let reach = Reach { hull, is_open: !is_confined, starts: self.starts };
        let (grids, keys): (Vec<_>, Vec<_>) = (0..self.sources.len())
            .map(|index| self.grid(index, &map, shape, reach))
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .unzip();
        map.grids = grids;

        let mut cut_doubts = Vec::new();
        let region = trimmed(shape, whole, &map, parameters, &mut cut_doubts)?;
        let is_cut = shape.r#where.is_some()
            || own_domain.as_ref().is_some_and(|(shape, _)| shape.r#where.is_some());
        let domain_words = own_domain
            .as_ref()
            .map_or(if is_confined { "the region" } else { "the plane" }.into(), |(shape, _)| {
                shape.in_words()
            });
        let domain = match own_domain {
            Some((shape, whole)) => Some(trimmed(shape, whole, &map, parameters, &mut cut_doubts)?),
            None => is_confined.then(|| region.clone()),
        };
        if domain.as_ref().is_some_and(|domain| domain.area() == 0.0) {
            return Err(Fault::new("the `domain` must be an area, not a set of points"));
        }
        if let Some(At { value: TextOr::Other(shape), offset }) = sites {
            let placing = Placing { files: self.files, map: &map, parameters };
            placing
                .trim(&mut stations, shape, domain.as_ref().unwrap_or(&region))
                .map_err(|fault| fault.or_at(*offset))?;
        }
        Ok(Geography {
            digest: sha256(
                format!(
                    "{:?}",
                    (
                        &region,
                        &domain,
                        &map.projection,
                        keys,
                        is_cut,
                        &stations.sites,
                        &stations.sensors
                    )
                )
                .as_bytes(),
            ),
            coordinates: self.coordinates(&outlines, map.projection.as_ref())?,
            words: [shape.in_words(), domain_words],
            region,
            domain,
            map,
            stations,
            cut_doubts,
            is_cut,
        })
    }

    fn outlines(
        &mut self,
        shape: &Shape,
        parameters: &[(&str, f64)],
    ) -> Result<Rc<Outlines>, Fault> {
        let key = std::ptr::from_ref(shape).addr();
        if let Some(known) = self.outlines.get(&key) {
            return Ok(known.clone());
        }
        let outlines = Rc::new(
            shape
                .outlines(self.files, parameters, None)?
                .map_or_else(|| self.extent_read_by(shape), Ok)?,
        );
        if shape.file.is_some() {
            self.outlines.insert(key, outlines.clone());
        }
        Ok(outlines)
    }

    /// The extent of the first grid that a shape's `where` reads.
    fn extent_read_by(&self, shape: &Shape) -> Result<Outlines, Fault> {
        let is_read = |source: &&Source| {
            source.has_x_and_y()
                && shape
                    .r#where
                    .iter()
                    .flat_map(|text| text.words())
                    .any(|word| word == source.name)
        };
        let source = self.sources.iter().find(is_read).ok_or_else(|| {
            Fault::new("`where` needs a shape to cut, or a grid whose extent is one")
        })?;
        let [x, y] = source.bounds().ranges();
        Ok(Outlines {
            shape: Region::rectangle(x, y).map_err(Fault::new)?,
            crs: source.crs.clone().filter(|_| shape.planar != Some(true)),
        })
    }

    /// The map for a region on the Earth: one on which the first grid lies straight, if there is such a map.
    fn projection(&self, outlines: &Outlines) -> Result<Option<Projection>, Fault> {
        let Some((middle, crs)) = outlines.middle().map_err(Fault::new)?.zip(outlines.crs.as_ref())
        else {
            return Ok(None);
        };
        let (azimuthal, first) = (
            Projection::azimuthal(middle),
            self.sources.iter().find(|source| source.crs.is_some()),
        );
        if first.is_none() && !self.needs_degrees {
            return Ok(Some(azimuthal));
        }
        let degrees: Vec<[f64; 2]> =
            outlines.vertices().map(|point| crs.to_degrees(point)).collect();
        let hull = |map: &Projection| {
            Rect::around(degrees.iter().map(|&point| map.to_plane(point).into()))
        };
        let holds_pole = [-90.0, 90.0]
            .iter()
            .any(|&pole| hull(&azimuthal).contains(azimuthal.to_plane([0.0, pole]).into()));
        let mercator = Some(Projection::mercator(middle))
            .filter(|_| !holds_pole && degrees.iter().all(|[_, lat]| lat.abs() <= MAX_LATITUDE));
        let Some((source, own)) = first
            .filter(|_| !self.needs_degrees)
            .and_then(|source| Some((source, source.crs.as_ref()?)))
        else {
            return mercator.map(Some).ok_or_else(|| {
                Fault::new(format!(
                    "a `current`, and `lon` and `lat` in formulas, can be used only up to a latitude of {MAX_LATITUDE}°"
                ))
            });
        };
        let native = || {
            (!own.is_geographic)
                .then(|| Projection::native(own, middle, hull(&azimuthal).size().norm() / 2.0))
                .flatten()
        };
        let suits =
            |map: &Projection| View { source, earth: Some((own, map)) }.lies_straight(hull(map));
        Ok(mercator.filter(suits).or_else(|| native().filter(suits)).or(Some(azimuthal)))
    }

    /// A grid on the map, and all that it depends on.
    fn grid(
        &mut self,
        index: usize,
        map: &Map,
        region: &Shape,
        reach: Reach,
    ) -> Result<(Arc<Grid>, String), Fault> {
        let source = &self.sources[index];
        let Source { name, written, file, crs, nodata, .. } = source;
        match (crs, &map.projection) {
            (Some(crs), None) if crs.is_geographic && region.planar != Some(true) => {
                return Err(file.fault("it is in longitude and latitude, but the region is not; write `crs: 4326` beside the region, or `planar: true` here"));
            }
            (Some(crs), None) if let Some(factor) = crs.stretch_at(reach.hull.middle().into()) => {
                file.warn(format!("its numbers are taken as they are, but lengths in {} are {} times the true ones here; name the region's `crs`", crs.name, rounded(factor, 3)));
            }
            (None, Some(map))
                if written.planar.is_none()
                    && source.has_x_and_y()
                    && suspicions::grid_looks_like_degrees(
                        source.bounds(),
                        map.middle(),
                        reach.hull,
                    ) =>
            {
                file.warn("its x and y are taken as kilometres from the region's middle, but look like degrees; write `crs: 4326` if they are, and `planar: true` if not");
            }
            _ => {}
        }
        let view = View { source, earth: crs.as_ref().zip(map.projection.as_ref()) };
        let (window, spans) = view.select(reach);
        let choices = (
            written.variable(),
            written
                .select
                .0
                .iter()
                .map(|(name, value)| (&name.value, &value.0))
                .collect::<Vec<_>>(),
            nodata,
        );
        let key = sha256(
            format!(
                "{:?}",
                (
                    name,
                    &file.sha256,
                    choices,
                    view.earth,
                    window,
                    window.map(|_| reach.is_open),
                    &spans
                )
            )
            .as_bytes(),
        );
        if let Some(known) = self.grids.get(&key) {
            return Ok((known.clone(), key));
        }
        self.samples += spans
            .iter()
            .map(|span| span.indices.len())
            .product::<usize>()
            .min(limits::TOTAL_SAMPLES);
        if self.samples > limits::TOTAL_SAMPLES {
            return Err(file.fault(format!(
                "with it, the grids exceed the limit of {} samples in all",
                limits::TOTAL_SAMPLES
            )));
        }
        let grid = Arc::new(file.guarded(|| view.read(reach, window, &spans))?);
        self.grids.insert(key.clone(), grid.clone());
        Ok((grid, key))
    }

    fn coordinates(
        &self,
        outlines: &Outlines,
        projection: Option<&Projection>,
    ) -> Result<String, Fault> {
        let spec::Units { length, time } = &self.file.units;
        if let Some(length) = length.as_ref().filter(|unit| {
            projection.is_some() && !(unit.0 == "km" || unit.0.starts_with("kilomet"))
        }) {
            return Err(length.fault("a region on the Earth is in km, and no value is converted"));
        }
        let mut words = match (&outlines.crs, projection) {
            (Some(crs), Some(map)) => format!(
                "the region is in {}; lengths are in km, on the {} map around {}",
                crs.name,
                map.name(),
                place(map.middle().map(|angle| (angle * 1e4).round() / 1e4))
            ),
            _ => format!(
                "x and y are plane coordinates, in {}",
                length.as_ref().map_or("the units that they are written in", |unit| unit.0.trim())
            ),
        };
        let epoch = self.clock.epoch_in_words();
        let unit = time.as_ref().map(|unit| unit.0.trim()).or(epoch.as_ref().map(|_| "hour"));
        words.extend(unit.map(|unit| format!("; unit of time: {unit}")));
        words.extend(epoch.map(|epoch| format!(", and t = 0 is {epoch}")));
        Ok(words)
    }
}

/// `bounds`, widened in steps to hold `centers`, so that cases with like centers share their grids.
fn holding(bounds: Rect, centers: &[[f64; 2]]) -> Rect {
    let (step, all) = (
        bounds.size().max() / 4.0,
        Rect::around(centers.iter().map(|&center| center.into())).union(bounds),
    );
    let whole_steps = |gap: Vec2| gap.map(|gap| (gap / step).ceil() * step);
    Rect {
        min: bounds.min - whole_steps(bounds.min - all.min),
        max: bounds.max + whole_steps(all.max - bounds.max),
    }
}
