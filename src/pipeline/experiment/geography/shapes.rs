//! A shape as written, to its outlines and to words.

use basics::geometry::Rect;
use basics::numbers::{place, rounded, short};

use super::outlines::Outlines;
use super::polygons::filled_hole;
use super::suspicions;
use crate::Region;
use crate::pipeline::experiment::data::features::{self, Features, Request, RowsAre};
use crate::pipeline::experiment::data::{DataFile, Files, portable_name};
use crate::pipeline::experiment::earth::{Crs, Projection};
use crate::pipeline::experiment::fault::{Fault, clipped};
use crate::pipeline::experiment::spec::Shape;
use crate::pipeline::experiment::yaml::{At, Count, Place, Scalar};

type Parameters<'a> = &'a [(&'a str, f64)];

pub(in crate::pipeline::experiment) fn point(
    place: &Place,
    parameters: Parameters,
) -> Result<[f64; 2], Fault> {
    Ok([place[0].value_with(parameters)?, place[1].value_with(parameters)?])
}

pub(in crate::pipeline::experiment) fn points(
    places: &[Place],
    parameters: Parameters,
) -> Result<Vec<[f64; 2]>, Fault> {
    places.iter().map(|place| point(place, parameters)).collect()
}

/// The system that `crs` names beside a shape or a grid, if it names one.
pub(super) fn written_crs(
    crs: Option<&At<Scalar>>,
    planar: Option<bool>,
) -> Result<Option<Crs>, Fault> {
    let Some(crs) = crs else { return Ok(None) };
    if planar == Some(true) {
        return Err(crs.fault(
            "`planar: true` takes the numbers as they are, so it cannot stand beside `crs`",
        ));
    }
    Crs::parse(&crs.0).map(Some).map_err(|message| crs.fault(message))
}

/// The system in which to read `file`, whose data lie in `bounds`, given what it and the user say.
pub(super) fn crs_of(
    file: &DataFile,
    own: Option<&str>,
    written: Option<Crs>,
    planar: Option<bool>,
    bounds: Rect,
) -> Result<Option<Crs>, String> {
    let crs = match (written, own, planar) {
        (Some(crs), ..) => crs,
        (_, Some(own), Some(true)) => {
            let stretched = Crs::parse(own)
                .ok()
                .and_then(|crs| Some((crs.stretch_at(bounds.middle().into())?, crs.name)));
            if let Some((factor, name)) = stretched {
                let factor = short(rounded(factor, 3));
                file.warn(format!("its numbers are taken as they are, but lengths in {name} are {factor} times the true ones here; remove `planar: true`"));
            }
            return Ok(None);
        }
        (_, Some(own), _) => Crs::parse(own)?,
        (_, None, Some(false)) => Crs::parse(features::DEGREES)?,
        (_, None, _) => return Ok(None),
    };
    if crs.ignores_datum {
        file.warn(format!(
            "the datum of {} is taken for WGS 84, which may move places by a few hundred metres",
            crs.name
        ));
    }
    Ok(Some(crs))
}

impl Shape {
    /// Its outlines before `holes`, `where` and `containing`. `None` if it has only `where`.
    pub(super) fn outlines(
        &self,
        files: &Files,
        parameters: Parameters,
    ) -> Result<Option<Outlines>, Fault> {
        let crs = written_crs(self.crs.as_ref(), self.planar)?;
        let center = |center: &Option<Place>| {
            center.as_ref().map_or(Ok([0.0; 2]), |center| point(center, parameters))
        };
        let is_in_degrees = crs.as_ref().is_some_and(|crs| crs.is_geographic);
        // On the Earth a radius is in kilometres.
        let round =
            |center: [f64; 2], make: &dyn Fn([f64; 2]) -> Result<Region, crate::RegionError>| {
                let (region, map) = (
                    make(if is_in_degrees { [0.0; 2] } else { center }).map_err(Fault::new)?,
                    Projection::azimuthal(center.into()),
                );
                if !is_in_degrees {
                    return Ok(Outlines { shape: region, crs: crs.clone() });
                }
                map.try_to_plane(center).map_err(Fault::new)?;
                let ring = region
                    .polygons()
                    .concat()
                    .concat()
                    .into_iter()
                    .map(|point| map.to_degrees(point));
                Outlines::new(&mut [vec![ring.collect()]], crs.clone()).map_err(Fault::new)
            };
        if self.file.is_none()
            && (self.planar == Some(false) || !self.feature.0.is_empty() || self.layer.is_some())
        {
            return Err(Fault::new(
                "`feature`, `layer` and `planar: false` go with a `file`; for degrees, write `crs: 4326`",
            ));
        }
        let outlines = match (
            &self.rectangle,
            &self.polygon,
            &self.disk,
            &self.regular_polygon,
            &self.file,
        ) {
            (Some(ranges), None, None, None, None) => {
                let (mut x, y) = (point(&ranges.x, parameters)?, point(&ranges.y, parameters)?);
                x[1] += if is_in_degrees && x[0] - x[1] > 180.0 { 360.0 } else { 0.0 };
                Outlines { shape: Region::rectangle(x, y).map_err(Fault::new)?, crs }
            }
            (None, Some(vertices), None, None, None) => {
                Outlines::new(&mut [vec![points(vertices, parameters)?]], crs)
                    .map_err(Fault::new)?
            }
            (None, None, Some(disk), None, None) => {
                let radius = disk.radius.value_with(parameters)?;
                round(center(&disk.center)?, &|center| Region::disk(center, radius))?
            }
            (None, None, None, Some(regular), None) => {
                let sides = Count::from_number(regular.sides.value_with(parameters)?)
                    .and_then(|sides| sides.within("sides", 3, Region::MAX_VERTICES));
                let (sides, radius) = (
                    sides.map_err(|message| regular.sides.fault(message))?,
                    regular.radius.value_with(parameters)?,
                );
                round(center(&regular.center)?, &|center| {
                    Region::regular_polygon(center, sides, radius)
                })?
            }
            (None, None, None, None, Some(name)) => {
                let file = files.open(name)?;
                file.guarded(|| self.outlines_in(&file, crs))?
            }
            (None, None, None, None, None) if self.r#where.is_some() => return Ok(None),
            _ => {
                return Err(Fault::new(
                    "a shape needs exactly one of rectangle, polygon, disk, regular_polygon and file",
                ));
            }
        };
        Ok(Some(outlines))
    }

    /// What `file` holds, and the system to read it in.
    pub(super) fn features_in(
        &self,
        file: &DataFile,
        written: Option<Crs>,
        rows_are: RowsAre,
    ) -> Result<(Features, Option<Crs>), String> {
        let feature: Vec<(String, String)> = self
            .feature
            .0
            .iter()
            .map(|(name, value)| (name.value.clone(), value.0.trim().into()))
            .collect();
        let prefers_degrees =
            self.planar == Some(false) || written.as_ref().is_some_and(|crs| crs.is_geographic);
        let layer = self.layer.as_ref().map(|layer| layer.0.trim());
        let found =
            features::read(file, Request { feature: &feature, layer, prefers_degrees, rows_are })?;
        let vertices = found
            .polygons
            .iter()
            .flatten()
            .chain(&found.lines)
            .flatten()
            .chain(found.points.iter().map(|point| &point.0));
        let bounds = Rect::around(vertices.map(|&point| point.into()));
        let crs = crs_of(file, found.crs.as_deref(), written, self.planar, bounds)?;
        if crs.is_none() && self.planar.is_none() && suspicions::looks_like_degrees(bounds) {
            file.warn("it names no coordinate system, and its numbers look like degrees; write `crs: 4326` if they are, and `planar: true` if not");
        }
        Ok((found, crs))
    }

    fn outlines_in(&self, file: &DataFile, written: Option<Crs>) -> Result<Outlines, String> {
        let (Features { mut polygons, lines, points, .. }, crs) =
            self.features_in(file, written, RowsAre::Ring)?;
        if polygons.is_empty() {
            return Err("the file holds no polygon; points and lines enclose no area".into());
        }
        if lines.len() + points.len() > 0 {
            file.warn(format!(
                "only its polygons were read, and not its points ({}) or lines ({})",
                points.len(),
                lines.len()
            ));
        }
        let outlines = Outlines::new(&mut polygons, crs)?;
        if let Some(point) = filled_hole(&polygons, &outlines.shape) {
            let point = place(point.map(|value| rounded(value, 6)));
            file.warn(format!("one of its polygons has filled a hole in another, near {point}; if that is an island, pick the water with `feature`"));
        }
        Ok(outlines)
    }

    /// The shape on the map, with its holes.
    pub(super) fn region(
        &self,
        outlines: &Outlines,
        projection: Option<&Projection>,
        parameters: Parameters,
    ) -> Result<Region, Fault> {
        let whole = outlines.region(projection).map_err(|message| match &self.file {
            Some(file) => file.fault(format!("{}: {message}", file.value)),
            None => Fault::new(message),
        })?;
        let Some(written) = &self.holes else { return Ok(whole) };
        let holes =
            written.iter().map(|ring| points(ring, parameters)).collect::<Result<_, _>>()?;
        let holes =
            outlines.rings_beside(holes, projection).map_err(|message| written.fault(message))?;
        whole.with_holes(&holes).map_err(|error| written.fault(error))
    }

    pub(in crate::pipeline::experiment) fn in_words(&self) -> String {
        let amount = |amount: &At<Scalar>| {
            amount.value_with(&[]).map_or_else(|_| clipped(amount.0.trim()), short)
        };
        let range = |name: &str, ends: &Place| {
            format!("{name} from {} to {}", amount(&ends[0]), amount(&ends[1]))
        };
        let at = |place: Option<&Place>| {
            place.map_or("(0, 0)".into(), |[x, y]| format!("({}, {})", amount(x), amount(y)))
        };
        let mut words = if let Some(ranges) = &self.rectangle {
            format!("rectangle, {}, {}", range("x", &ranges.x), range("y", &ranges.y))
        } else if let Some(disk) = &self.disk {
            format!("disk of radius {} around {}", amount(&disk.radius), at(disk.center.as_ref()))
        } else if let Some(regular) = &self.regular_polygon {
            let (sides, radius) = (amount(&regular.sides), amount(&regular.radius));
            format!(
                "regular {sides}-gon of circumradius {radius} around {}",
                at(regular.center.as_ref())
            )
        } else if let Some(file) = &self.file {
            format!("the shape in {}", portable_name(file))
        } else if let Some(vertices) = &self.polygon {
            format!("polygon of {} vertices", vertices.len())
        } else {
            "the grid's extent".into()
        };
        words.extend(
            self.feature
                .0
                .iter()
                .map(|(name, value)| format!(", {} = {}", name.value, value.0.trim())),
        );
        words.extend(self.holes.iter().filter(|holes| !holes.is_empty()).map(|holes| {
            match holes.len() {
                1 => ", with a hole".into(),
                count => format!(", with {count} holes"),
            }
        }));
        words
            .extend(self.r#where.iter().map(|condition| format!(", where {}", condition.0.trim())));
        words.extend(
            self.containing
                .iter()
                .map(|point| format!(", the part that holds {}", at(Some(point)))),
        );
        words
    }
}
