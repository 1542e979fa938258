//! Makes the geographies of an experiment's cases, each once, and each grid once for those that share it.

use std::ptr::from_ref;
use std::rc::Rc;
use std::sync::Arc;

use geodata::TrackUnits;
use geodata::features::around;
use geodata::units::{metres_in, seconds_in};
use geodata::{Files, digest};
use geometry::plane::{Rect, Vec2};
use rustc_hash::FxHashMap;
use solve::{Demand, Formula, Region, SampledField};

use super::coordinates;
use super::grids::{Grid, View};
use super::outlines::Outlines;
use super::placed::{EVEN, Geography, Map, Stations};
use super::readings::Destination;
use super::shapes::one_of;
use super::sources::{Source, set_clock};
use super::stations::Placing;
use super::trim::trimmed;
use super::vectors::Turning;
use super::window::Reach;
use crate::experiment::spec::{self, Shape};
use crate::experiment::{At, Clock, Fault, TextOr, limits};

/// What a case asks for.
#[derive(Clone, Copy)]
pub(in crate::experiment) struct Request<'a, 'b> {
    pub region: &'a At<Shape>,
    pub domain: Option<&'a At<TextOr<Shape>>>,
    pub sites: Option<&'a At<TextOr<Shape>>>,
    pub sensors: &'a [At<spec::Sensor>],
    pub demand: Option<&'a At<TextOr<spec::Demand>>>,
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
    /// Whether some formula uses `lon` or `lat`, or a current or a heading needs north to be up all over the map.
    needs_degrees: bool,
    has_slopes: bool,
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
        let metres = file.units.length.as_ref().and_then(|unit| metres_in(&unit.0));
        let destination = Destination { files, is_earth: false, metres };
        let is_model = |name: &str| {
            file.grids
                .0
                .iter()
                .any(|(_, grid)| grid.like.as_ref().is_some_and(|like| like.trim() == name))
        };
        for (name, grid) in &file.grids.0 {
            Formula::check_name(name).map_err(|message| name.fault(message))?;
            if names.contains(name.as_str()) {
                let mut source = Source::open(destination, name, grid, &file.grids)?;
                source.has_pixels |=
                    file.counts(name) && source.has_x_and_y() && grid.between.is_none();
                source.has_pixels &= !file.reads_only_slope(name);
                sources.push(source);
            } else {
                let name = name.as_str();
                if !is_model(name) {
                    files.warn(format!("no formula uses the grid `{name}`, so it was not read"));
                }
                let stand_in = SampledField::new(name, vec![0.0, 1.0], vec![], None, vec![0.0; 2]);
                unread.extend(stand_in.map(Arc::new));
            }
        }
        let is_taken = |name: &str| {
            parameters.iter().any(|own| own == name)
                || file.grids.0.iter().any(|(own, _)| own.value == name)
        };
        let is_named = |name: &&str| names.contains(name) && !is_taken(name);
        Ok(Self {
            clock: set_clock(file, &mut sources)?,
            needs_degrees: ["lon", "lat", "heading"].iter().any(is_named)
                || !file.currents().is_empty(),
            has_slopes: is_named(&"slope"),
            file,
            destination,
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

    pub fn files(&self) -> &'a Files {
        self.destination.files
    }

    /// Those of the experiment, for tracks on this `map`.
    pub fn track_units(&self, map: &Map) -> TrackUnits {
        let named = self.file.units.time.as_ref().and_then(|unit| seconds_in(&unit.0));
        TrackUnits {
            on_earth: map.projection.is_some(),
            metres: self.destination.metres,
            seconds: self.clock.epoch.map(|[_, unit]| unit).or(named),
            epoch: self.clock.epoch.map(|[epoch, _]| epoch),
        }
    }

    pub fn geography(&mut self, request: Request<'a, '_>) -> Result<Arc<Geography>, Fault> {
        let Request { region, domain, sites, sensors, demand, parameters, centers } = request;
        // Centers matter only to how much of a grid is read.
        let spread = (!self.sources.is_empty()).then(|| around(centers).ranges());
        // Shapes as written are told apart by their addresses.
        let others = [domain, sites].map(|shape| shape.map(|shape| from_ref(shape).addr()));
        let addresses = (
            from_ref(region).addr(),
            others,
            sensors.as_ptr().addr(),
            demand.map(|own| from_ref(own).addr()),
        );
        let key = digest(&(addresses, sensors.len(), parameters, spread));
        if let Some(known) = self.geographies.get(&key) {
            return Ok(known.clone());
        }
        let geography = self.survey(request).map_err(|fault| fault.or_at(region.offset))?;
        let Stations { words, .. } = &geography.stations;
        let shared = self.geographies.entry(digest(&(&geography.digest, &geography.words, words)));
        let shared = shared.or_insert_with(|| {
            self.vertices += geography.region.edge_count();
            self.vertices += geography.domain.as_ref().map_or(0, Region::edge_count);
            Arc::new(geography)
        });
        let shared = shared.clone();
        if self.vertices > limits::TOTAL_VERTICES {
            let limit = format!("the limit of {} vertices", limits::TOTAL_VERTICES);
            return Err(region.fault(format!("the cases' shapes together exceed {limit}")));
        }
        self.geographies.insert(key, shared.clone());
        Ok(shared)
    }

    fn survey(&mut self, request: Request<'a, '_>) -> Result<Geography, Fault> {
        let Request { region: shape, domain, sites, sensors, demand, parameters, centers } =
            request;
        let outlines = self.outlines(shape, parameters, self.destination)?;
        let projection =
            coordinates::projection(&outlines, &self.sources, self.needs_degrees, self.has_slopes)?;
        let destination = self.destination.beside(projection.is_some());
        let whole = shape.region(&outlines, projection.as_ref(), parameters)?;
        let (own_domain, is_confined) = match domain {
            None => (None, false),
            Some(written @ At { value: TextOr::Text(word), .. }) => {
                let word = word.trim().to_lowercase();
                (None, one_of("domain", &["plane", "region"], written, &word)? == "region")
            }
            Some(At { value: TextOr::Other(shape), offset }) => {
                let outlines = self.outlines(shape, parameters, destination);
                let placed =
                    outlines.and_then(|own| shape.region(&own, projection.as_ref(), parameters));
                (Some((shape, placed.map_err(|fault| fault.or_at(*offset))?)), true)
            }
        };
        let mut map = Map { projection, grids: Vec::new(), unread: self.unread.clone() };
        [Some(&shape.value), own_domain.as_ref().map(|own| own.0)]
            .into_iter()
            .flatten()
            .try_for_each(|shape| shape.check_is_plain())?;
        let placing = Placing { destination, map: &map, parameters };
        let mut stations = placing.stations(sites, sensors)?;
        let given = demand.and_then(|own| Some((own.other()?, own.offset)));
        let placed =
            given.map(|(own, offset)| placing.demand(own).map_err(|fault| fault.or_at(offset)));
        let mut placed = placed.transpose()?.unwrap_or_default();
        Arc::make_mut(&mut stations.records).demand = std::mem::take(&mut placed.points);
        let mut bounds = Rect::from_ranges(whole.bounds());
        if let Some(Demand::Areas(areas)) = &placed.areas {
            bounds = bounds.union(around(areas.iter().flat_map(|area| &area.0).flatten()));
        }
        let hull = match &own_domain {
            Some((_, domain)) => bounds.union(Rect::from_ranges(domain.bounds())),
            None if is_confined => bounds,
            None => {
                let centers = map.to_plane(centers).unwrap_or_default();
                holding(bounds, around(&centers).union(stations.bounds()))
            }
        };
        let reach = Reach { hull, is_open: !is_confined, starts: self.starts };
        let mut keys = Vec::new();
        for index in 0..self.sources.len() {
            let (grid, key) = self.grid(index, &map, shape, reach)?;
            map.grids.push(grid);
            keys.push(key);
        }

        let mut cut_doubts = Vec::new();
        let region = trimmed(shape, whole, &map, parameters, &mut cut_doubts)?;
        let is_cut = shape.r#where.is_some()
            || own_domain.as_ref().is_some_and(|(shape, _)| shape.r#where.is_some());
        let (domain, domain_words) = match own_domain {
            Some((shape, whole)) => {
                (Some(trimmed(shape, whole, &map, parameters, &mut cut_doubts)?), shape.in_words())
            }
            None if is_confined => (Some(region.clone()), "the region".into()),
            None => (None, "the plane".into()),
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
        if let Some(name) = given.and_then(|given| given.0.counts.as_ref()) {
            placed = Placing { destination, map: &map, parameters }.counts(name)?;
        }
        let outside =
            stations.records.demand.iter().filter(|own| !is_near(&region, own.place())).count();
        if outside > 0 && !shape.is_demand && !is_cut && domain.is_none() {
            destination.files.warn(format!("{outside} of the {} points of the demand lie outside the region; they count all the same", stations.records.demand.len()));
        }
        if let Some(At { value: TextOr::Text(density), .. }) = demand {
            let is_even = density.trim().parse::<f64>().is_ok();
            placed.words =
                if is_even { EVEN.into() } else { format!("a density of {}", density.trim()) };
        }
        let (Stations { sites, records, .. }, projection) = (&stations, map.projection.as_ref());
        Ok(Geography {
            digest: digest(&(
                &region,
                &domain,
                projection,
                keys,
                is_cut,
                sites,
                records,
                placed.digest,
            )),
            coordinates: coordinates::in_words(self.file, self.clock, &outlines, projection)?,
            words: [shape.in_words(), domain_words, placed.words],
            demand: placed.areas,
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
        let key = (from_ref(shape).addr(), destination.is_earth);
        if let Some(known) = self.outlines.get(&key) {
            return Ok(known.clone());
        }
        let outlines = Rc::new(match shape.outlines(destination, parameters, None)? {
            Some(outlines) => outlines,
            None => self.extent_read_by(shape, destination)?,
        });
        if shape.file.is_some() {
            self.outlines.insert(key, outlines.clone());
        }
        Ok(outlines)
    }

    /// The extent of the first grid that a shape's `where` reads.
    fn extent_read_by(&self, shape: &Shape, destination: Destination) -> Result<Outlines, Fault> {
        let names = |name| shape.r#where.as_ref().is_some_and(|text| text.names(name));
        let is_read = |source: &&Source<'a>| source.has_x_and_y() && names(source.name);
        let source = self.sources.iter().find(is_read).ok_or_else(|| {
            Fault::new("`where` needs a shape to cut, or a grid whose extent is one")
        })?;
        let crs = source.crs().filter(|_| shape.planar != Some(true)).cloned();
        let scale = match crs {
            Some(_) => Vec2::repeat(1.0),
            None => coordinates::scale(source, &self.sources, destination)?,
        };
        let [x, y] = [0, 1].map(|axis| source.ends(axis).map(|end| end * scale[axis]));
        Ok(Outlines { shape: Region::rectangle(x, y).map_err(Fault::new)?, crs })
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
        let (name, file) = (source.name, &source.file);
        let earth = source.crs().zip(map.projection.as_ref());
        let destination = self.destination.beside(map.projection.is_some());
        let scale = match earth {
            Some(_) => Vec2::repeat(1.0),
            None => coordinates::scale(source, &self.sources, destination)?,
        };
        coordinates::check_grid(source, map, region, reach.hull, scale)?;
        let view = View { source, earth, scale };
        let (window, spans) = view.select(reach);
        let is_current = self.file.currents().iter().any(|part| part.names(name));
        let turning = is_current.then(|| Turning::of(source, &self.sources, destination.is_earth));
        let turning = turning.transpose()?.flatten();
        let mate = turning.as_ref().map(|turning| turning.mate.identity());
        let (ranges, is_open) = window.map(|window| (window.ranges(), reach.is_open)).unzip();
        let placing = (earth, [scale.x, scale.y], ranges, is_open, &spans);
        let key = digest(&(source.identity(), mate, placing));
        if let Some(known) = self.grids.get(&key) {
            return Ok((known.clone(), key));
        }
        let samples: usize = spans.iter().map(|span| span.indices.len()).product();
        self.samples += samples.min(limits::TOTAL_SAMPLES);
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
}

/// Whether `point` is in `region`, but for rounding.
fn is_near(region: &Region, point: [f64; 2]) -> bool {
    region.0.distance(point.into()) <= 1e-6 * region.0.bounds().size().max()
}

/// `bounds`, widened in steps to hold `given`, so that cases with like centers share their grids.
fn holding(bounds: Rect, given: Rect) -> Rect {
    let (step, all) = (bounds.size().max() / 4.0, given.union(bounds));
    let whole_steps = |gap: Vec2| gap.map(|gap| (gap / step).ceil() * step);
    Rect {
        min: bounds.min - whole_steps(bounds.min - all.min),
        max: bounds.max + whole_steps(all.max - bounds.max),
    }
}
