//! A shape as written, to its outlines and to words.

use geodata::ellipsoid::check_degrees;
use geodata::features::{RowsAre, around};
use geodata::{Claim, Crs, Files, portable_name};
use geometry::numbers::short;
use solve::{Region, RegionError};

use super::cited::Cited;
use super::outlines::Outlines;
use super::readings::{Destination, outlines_of};
use crate::experiment::spec::{Reading, Shape};
use crate::experiment::{At, Fault, Place, Projection, Scalar, TextOr, clipped, unknown};

pub(super) type Parameters<'a> = &'a [(&'a str, f64)];

/// The one of `known` that a `word` in place of a shape is, in any case.
pub(super) fn one_of(
    kind: &str,
    known: &[&'static str],
    written: &At<TextOr<Shape>>,
    word: &str,
) -> Result<&'static str, Fault> {
    let found = known.iter().copied().find(|own| *own == word.trim().to_lowercase());
    found.ok_or_else(|| written.fault(unknown(kind, word, known) + ", or a shape"))
}

pub(super) fn point(place: &Place, parameters: Parameters) -> Result<[f64; 2], Fault> {
    Ok([place[0].value_with(parameters)?, place[1].value_with(parameters)?])
}

pub fn points(places: &[Place], parameters: Parameters) -> Result<Vec<[f64; 2]>, Fault> {
    places.iter().map(|place| point(place, parameters)).collect()
}

/// What `crs` and `planar` say beside a shape or a grid.
pub(super) fn claim(crs: Option<&At<Scalar>>, planar: Option<bool>) -> Result<Claim, Fault> {
    let parse = |crs: &At<Scalar>| {
        if planar == Some(true) {
            return Err(crs.fault(
                "`planar: true` takes the numbers as they are, so it cannot stand beside `crs`",
            ));
        }
        Crs::parse(&crs.0).map_err(|message| crs.fault(message))
    };
    Ok(Claim { crs: crs.map(parse).transpose()?, planar })
}

/// The system of typed `points`.
pub(super) fn typed_crs(crs: Option<Crs>, points: &[[f64; 2]], files: &Files) -> Option<Crs> {
    let crs = crs?.near(around(points).middle().into());
    crs.warning().into_iter().for_each(|warning| files.warn(warning));
    Some(crs)
}

impl Shape {
    /// Its outlines before `holes`, `where` and `containing`. `None` if it has only `where`.
    /// Without a `crs` it is in `assumed`.
    pub(super) fn outlines(
        &self,
        destination: Destination,
        parameters: Parameters,
        assumed: Option<Crs>,
    ) -> Result<Option<Outlines>, Fault> {
        self.check_keys()?;
        let claim = claim(self.crs.as_ref(), self.planar)?;
        let crs = claim.crs.clone().or(assumed);
        let near = |points: &[[f64; 2]]| typed_crs(crs.clone(), points, destination.files);
        let center = |center: &Option<Place>| {
            center.as_ref().map_or(Ok([0.0; 2]), |center| point(center, parameters))
        };
        let round = |center: [f64; 2], make: &dyn Fn([f64; 2]) -> Result<Region, RegionError>| {
            let crs = near(&[center]);
            // Round a longitude and a latitude, a radius is in kilometres.
            let Some(angular) = crs.as_ref().filter(|crs| crs.metres.is_none()) else {
                return Ok(Outlines { shape: make(center).map_err(Fault::new)?, crs });
            };
            check_degrees(center).map_err(Fault::new)?;
            let map = Projection::azimuthal(angular.to_degrees(center).into());
            let ring = make([0.0; 2]).map_err(Fault::new)?.polygons().concat().concat();
            let ring = ring.into_iter().map(|point| angular.at_degrees(map.to_degrees(point)));
            Outlines::new(&mut [vec![ring.collect()]], crs.clone()).map_err(Fault::new)
        };
        let is_in_degrees = crs.as_ref().is_some_and(|crs| crs.is_geographic);
        Ok(Some(if let Some(ranges) = &self.rectangle {
            let (mut x, y) = (point(&ranges.x, parameters)?, point(&ranges.y, parameters)?);
            x[1] += if is_in_degrees && x[0] - x[1] > 180.0 { 360.0 } else { 0.0 };
            let crs = near(&[[x[0], y[0]], [x[1], y[1]]]);
            Outlines { shape: Region::rectangle(x, y).map_err(Fault::new)?, crs }
        } else if let Some(vertices) = &self.polygon {
            let ring = points(vertices, parameters)?;
            let crs = near(&ring);
            Outlines::new(&mut [vec![ring]], crs).map_err(Fault::new)?
        } else if let Some(disk) = &self.disk {
            let radius = disk.radius.value_with(parameters)?;
            round(center(&disk.center)?, &|center| Region::disk(center, radius))?
        } else if let Some(regular) = &self.regular_polygon {
            let sides = regular.sides.count_with(parameters)?;
            let sides = sides.within("sides", 3, Region::MAX_VERTICES)?;
            let radius = regular.radius.value_with(parameters)?;
            let make = |center| Region::regular_polygon(center, sides, radius);
            round(center(&regular.center)?, &make)?
        } else if let Some(listed) = &self.points {
            let listed = points(listed, parameters)?;
            let crs = near(&listed);
            Outlines::of_points(listed, crs).map_err(Fault::new)?
        } else if self.line.is_some() || self.r#as == Some(Reading::Line) {
            return Err(Fault::new("a line can hold `sites`, but is no region or domain"));
        } else if let Some(name) = &self.file {
            let file = Cited::open(destination.files, name)?;
            file.guarded(|| {
                let rows_are =
                    self.rows_are(if self.is_demand { RowsAre::Points } else { RowsAre::Presumed });
                let found = destination.features_in(&file, self.file_keys(), claim, rows_are)?;
                if self.is_demand {
                    return super::demand::region_of(&file, found, self.r#as);
                }
                outlines_of(&file, found, self.r#as.unwrap_or(Reading::Area))
            })?
        } else {
            return Ok(None);
        }))
    }

    pub(super) fn check_keys(&self) -> Result<(), Fault> {
        let kinds = [
            self.rectangle.is_some(),
            self.polygon.is_some(),
            self.disk.is_some(),
            self.regular_polygon.is_some(),
            self.points.is_some(),
            self.line.is_some(),
            self.file.is_some(),
        ];
        let count = kinds.into_iter().filter(|&is_given| is_given).count();
        let picks = !self.feature.0.is_empty() || self.layer.is_some() || self.r#as.is_some();
        if self.file.is_none() && (picks || self.planar == Some(false)) {
            return Err(Fault::new(
                "`as`, `feature`, `layer` and `planar: false` go with a `file`; for degrees, write `crs: 4326`",
            ));
        }
        if count > 1 || (count == 0 && self.r#where.is_none()) {
            return Err(Fault::new(
                "a shape needs exactly one of rectangle, polygon, disk, regular_polygon, points, line and file",
            ));
        }
        Ok(())
    }

    /// Fails if it has a key that only given sites have.
    pub(super) fn check_is_plain(&self) -> Result<(), Fault> {
        let key = [&self.factor, &self.delay, &self.snap].into_iter().flatten().next();
        key.map_or(Ok(()), |key| {
            Err(key.fault(
                "`factor`, `delay` and `snap` are for `sensors`, and for `sites` that are points",
            ))
        })
    }

    pub(super) fn rows_are(&self, by_default: RowsAre) -> RowsAre {
        match self.r#as {
            Some(Reading::Area) => RowsAre::Ring,
            Some(Reading::Line | Reading::Points) => RowsAre::Points,
            None => by_default,
        }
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
        let holes = written.blame(outlines.rings_beside(holes, projection))?;
        written.blame(whole.with_holes(&holes))
    }

    pub(in crate::experiment) fn in_words(&self) -> String {
        let amount = |amount: &At<Scalar>| {
            amount.value_with(&[]).map_or_else(|_| clipped(amount.0.trim()), short)
        };
        let range = |name: &str, ends: &Place| {
            format!("{name} from {} to {}", amount(&ends[0]), amount(&ends[1]))
        };
        let at = |place: Option<&Place>| {
            place.map_or("(0, 0)".into(), |[x, y]| format!("({}, {})", amount(x), amount(y)))
        };
        let mut words = if self.is_demand {
            "that of the demand".into()
        } else if let Some(ranges) = &self.rectangle {
            format!("rectangle, {}, {}", range("x", &ranges.x), range("y", &ranges.y))
        } else if let Some(disk) = &self.disk {
            format!("disk of radius {} around {}", amount(&disk.radius), at(disk.center.as_ref()))
        } else if let Some(regular) = &self.regular_polygon {
            let (sides, radius) = (amount(&regular.sides), amount(&regular.radius));
            let center = at(regular.center.as_ref());
            format!("regular {sides}-gon of circumradius {radius} around {center}")
        } else if let Some(file) = &self.file {
            let kind = match self.r#as {
                Some(Reading::Points) => "points",
                Some(Reading::Line) => "lines",
                _ => "shape",
            };
            format!("the {kind} in {}", portable_name(file))
        } else if let Some(points) = &self.points {
            format!("{} given points", points.len())
        } else if let Some(vertices) = &self.line {
            format!("line of {} vertices", vertices.len())
        } else if let Some(vertices) = &self.polygon {
            format!("polygon of {} vertices", vertices.len())
        } else {
            "the grid's extent".into()
        };
        for (name, value) in &self.feature.0 {
            words += &format!(", {} = {}", name.value, value.0.trim());
        }
        match self.holes.as_ref().map_or(0, |holes| holes.len()) {
            0 => {}
            1 => words += ", with a hole",
            count => words += &format!(", with {count} holes"),
        }
        words.extend(self.r#where.iter().map(|text| format!(", where {}", text.0.trim())));
        let part = |point| format!(", the part that holds {}", at(Some(point)));
        words.extend(self.containing.as_deref().map(part));
        words
    }
}
