//! Makes the geographies of an experiment's cases, each once, and each grid once for those that share it.

use std::rc::Rc;
use std::sync::Arc;

use geometry::numbers::{place, rounded};
use geometry::plane::{Rect, Vec2};
use rustc_hash::FxHashMap;

use super::grids::{Grid, View};
use super::outlines::Outlines;
use super::placed::{Geography, Map, Stations};
use super::readings::Destination;
use super::sources::{Source, set_clock};
use super::stations::Placing;
use super::suspicions;
use super::trim::trimmed;
use super::vectors::Turning;
use super::window::Reach;
use crate::experiment::clock::Clock;
use crate::experiment::earth::Projection;
use crate::experiment::fault::{Fault, unknown};
use crate::experiment::limits;
use crate::experiment::spec::{self, Shape};
use crate::experiment::yaml::{At, TextOr};
use geodata::units::metres_in;
use geodata::{Files, digest};
use solve::{Formula, Region, SampledField};

/// Mercator's map is used up to this latitude.
const MAX_LATITUDE: f64 = 86.0;

/// What a case asks for.
#[derive(Clone, Copy)]
pub(in crate::experiment) struct Request<'a, 'b> {
    pub region: &'a At<Shape>,
    pub domain: Option<&'a At<TextOr<Shape>>>,
    pub sites: Option<&'a At<TextOr<Shape>>>,
    pub sensors: &'a [At<spec::Sensor>],
    /// Those that the shapes and the sensors use.
    pub parameters: &'b [(&'b str, f64)],
    /// The given centers, as written.
    pub centers: &'b [[f64; 2]],
}

pub(in crate::experiment) struct Atlas<'a> {
    file: &'a spec::File,
    destination: Destination<'a>,
    sources: Vec<Source<'a>>,
    unread: Vec<Arc<SampledField>>,
    pub clock: Clock,
    /// The earliest and the latest start of any case.
    pub starts: [f64; 2],
    /// Whether some formula uses `lon` or `lat`, or a current needs north to be up all over the map.
    needs_degrees: bool,
    /// Those of files, by the place of their shape in the experiment and whether they go beside a region on the Earth.
    outlines: FxHashMap<(usize, bool), Rc<Outlines>>,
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
            destination: Destination {
                files,
                is_earth: false,
                metres: file.units.length.as_ref().and_then(|unit| metres_in(&unit.0)),
            },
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
        // Shapes as written are told apart by their addresses.
        let shapes = (
            std::ptr::from_ref(region).addr(),
            [domain, sites].map(|shape| shape.map(|shape| std::ptr::from_ref(shape).addr())),
        );
        let key = digest(&(
            shapes,
            sensors.as_ptr().addr(),
            sensors.len(),
            parameters,
            spread.map(Rect::ranges),
        ));
        if let Some(known) = self.geographies.get(&key) {
            return Ok(known.clone());
        }
        let geography = self.survey(request).map_err(|fault| fault.or_at(region.offset))?;
        let Stations { words, names, .. } = &geography.stations;
        let shared =
            self.geographies.entry(digest(&(&geography.digest, &geography.words, words, names)));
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
        let outlines = self.outlines(shape, parameters, self.destination)?;
        let projection = self.projection(&outlines)?;
        let destination = self.destination.beside(projection.is_some());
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
                    .outlines(shape, parameters, destination)
                    .and_then(|outlines| shape.region(&outlines, projection.as_ref(), parameters));
                (Some((shape, placed.map_err(|fault| fault.or_at(*offset))?)), true)
            }
        };
        let mut map = Map { projection, grids: Vec::new(), unread: self.unread.clone() };
        let mut stations =
            Placing { destination, map: &map, parameters }.stations(sites, sensors)?;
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
            let placing = Placing { destination, map: &map, parameters };
            placing
                .trim(&mut stations, shape, domain.as_ref().unwrap_or(&region))
                .map_err(|fault| fault.or_at(*offset))?;
        }
        Ok(Geography {
            digest: digest(&(
                &region,
                &domain,
                &map.projection,
                keys,
                is_cut,
                &stations.sites,
                &stations.sensors,
            )),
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
        destination: Destination,
    ) -> Result<Rc<Outlines>, Fault> {
        let key = (std::ptr::from_ref(shape).addr(), destination.is_earth);
        if let Some(known) = self.outlines.get(&key) {
            return Ok(known.clone());
        }
        let outlines = Rc::new(
            shape
                .outlines(destination, parameters, None)?
                .map_or_else(|| self.extent_read_by(shape, destination), Ok)?,
        );
        if shape.file.is_some() {
            self.outlines.insert(key, outlines.clone());
        }
        Ok(outlines)
    }

    /// The extent of the first grid that a shape's `where` reads.
    fn extent_read_by(&self, shape: &Shape, destination: Destination) -> Result<Outlines, Fault> {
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
        let crs = source.crs().filter(|_| shape.planar != Some(true)).cloned();
        let scale =
            if crs.is_some() { Vec2::repeat(1.0) } else { self.scale(source, destination)? };
        let [x, y] = [0, 1].map(|axis| source.raster.ends(axis).map(|end| end * scale[axis]));
        Ok(Outlines { shape: Region::rectangle(x, y).map_err(Fault::new)?, crs })
    }

    /// The length on a plane of one unit of a grid's x and y. Where no unit is given, grids must share theirs.
    fn scale(&self, source: &Source, destination: Destination) -> Result<Vec2, Fault> {
        let is_other = |own: f64, wanted: f64| (own / wanted - 1.0).abs() > 1e-5;
        let mut all = self.sources.iter().flat_map(Source::metres).flatten();
        let Some(wanted) = destination.metres.or(all.next()) else { return Ok(Vec2::repeat(1.0)) };
        if let Some(unit) =
            source.raster.odd_unit.as_ref().filter(|_| source.written.planar != Some(true))
        {
            return Err(source.file.fault(format!("its axes are in `{unit}`, which is no known length; write `planar: true` to take their numbers as they are")));
        }
        let factors = source
            .metres()
            .map(|own| own.filter(|&own| is_other(own, wanted)).map(|own| own / wanted));
        if destination.metres.is_none() && factors != [None; 2] {
            return Err(source.file.fault("the grids' axes are not all in one unit; give `units` a `length`, such as km or m, to put them in"));
        }
        Ok(factors.map(|factor| factor.unwrap_or(1.0)).into())
    }

    /// The map for a region on the Earth: one on which the first grid lies straight, if there is such a map.
    fn projection(&self, outlines: &Outlines) -> Result<Option<Projection>, Fault> {
        let Some((middle, crs)) = outlines.middle().map_err(Fault::new)?.zip(outlines.crs.as_ref())
        else {
            return Ok(None);
        };
        let (azimuthal, first) = (
            Projection::azimuthal(middle),
            self.sources.iter().find(|source| source.crs().is_some()),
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
        let Some((source, own)) =
            first.filter(|_| !self.needs_degrees).and_then(|source| Some((source, source.crs()?)))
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
        let suits = |map: &Projection| {
            View { source, earth: Some((own, map)), scale: Vec2::repeat(1.0) }
                .lies_straight(hull(map))
        };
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
        let (Source { name, written, file, raster, .. }, crs) = (source, source.crs());
        let earth = crs.zip(map.projection.as_ref());
        let destination = self.destination.beside(map.projection.is_some());
        let scale =
            if earth.is_some() { Vec2::repeat(1.0) } else { self.scale(source, destination)? };
        match (crs, &map.projection) {
            (None, Some(_)) if raster.has_degrees_too && written.planar.is_none() => {
                return Err(file.fault("it has both x and y, and longitude and latitude; write `crs: 4326` to read the latter, or name the system of the former with `crs`"));
            }
            (Some(crs), None) if crs.is_geographic && region.planar != Some(true) => {
                return Err(file.fault("it is in longitude and latitude, but the region is not; write `crs: 4326` beside the region, or `planar: true` here"));
            }
            (Some(crs), None)
                if let Some(factor) =
                    crs.stretch_at(reach.hull.middle().component_div(&scale).into()) =>
            {
                file.warn(format!("its numbers are taken as they are, but lengths in {} are {} times the true ones here; name the region's `crs`", crs.name, rounded(factor, 3)));
            }
            (None, Some(map))
                if written.planar.is_none()
                    && source.has_x_and_y()
                    && suspicions::grid_looks_like_degrees(
                        raster.bounds(),
                        map.middle(),
                        reach.hull,
                    ) =>
            {
                file.warn("its x and y are taken as kilometres from the region's middle, but look like degrees; write `crs: 4326` if they are, and `planar: true` if not");
            }
            _ => {}
        }
        let view = View { source, earth, scale };
        let (window, spans) = view.select(reach);
        let mut formulas = self.file.currents().flat_map(|current| [&current.x, &current.y]);
        let is_current = formulas.any(|formula| formula.words().any(|word| word == *name));
        let turning = if is_current {
            Turning::of(source, &self.sources, destination.is_earth)?
        } else {
            None
        };
        let mate = turning.as_ref().map(|turning| turning.mate.identity());
        let placing = (
            earth,
            <[f64; 2]>::from(scale),
            window.map(Rect::ranges),
            window.map(|_| reach.is_open),
            &spans,
        );
        let key = digest(&(source.identity(), mate, placing));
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
        let grid = Arc::new(file.guarded(|| view.read(reach, window, &spans, turning.as_ref()))?);
        self.grids.insert(key.clone(), grid.clone());
        Ok((grid, key))
    }

    fn coordinates(
        &self,
        outlines: &Outlines,
        projection: Option<&Projection>,
    ) -> Result<String, Fault> {
        let spec::Units { length, time } = &self.file.units;
        if let Some(length) =
            length.as_ref().filter(|unit| projection.is_some() && metres_in(&unit.0) != Some(1e3))
        {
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
