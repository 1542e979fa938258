//! What all the cases of an experiment share: the region, the domain and the grids.

use std::sync::Arc;

use basics::geometry::Rect;
use basics::numbers::{place, short};

use super::data::{self, Files, Outlines};
use super::fault::{Fault, unknown};
use super::spec::{self, Shape, pair, pairs};
use super::yaml::{At, TextOr};
use super::{Projection, limits};
use crate::{Formula, Problem, Region, SampledField, Speed};

#[derive(Debug)]
pub(crate) struct Geography {
    pub region: Region,
    /// `None` is the whole plane.
    pub domain: Option<Region>,
    pub grids: Vec<Arc<SampledField>>,
    /// Each grid's ranges of x, y and t as written. With its file, they determine the grid.
    pub ranges: Vec<[Option<[f64; 2]>; 3]>,
}

impl Geography {
    pub(super) fn read(
        file: &spec::File,
        files: &mut Files,
    ) -> Result<(Self, Option<Projection>), Fault> {
        let outlines = file.region.outlines(files)?;
        let projection = outlines.as_ref().and_then(Outlines::projection);
        let region = (file.region.region(outlines.as_ref(), projection))
            .map_err(|fault| fault.or_at(file.region.offset))?;
        let domain = match &file.domain {
            None => None,
            Some(domain) => Self::domain(domain, &region, projection, files)
                .map_err(|fault| fault.or_at(domain.offset))?,
        };
        if let Some((extra, _)) = file.grids.0.get(limits::NAMES) {
            return Err(extra.fault(format!("the limit is {} grids", limits::NAMES)));
        }
        let mut grids = Vec::new();
        for (name, grid) in &file.grids.0 {
            Formula::check_name(name).map_err(|message| name.fault(message))?;
            grids.push(Arc::new(files.parse(&grid.file, limits::GRID_BYTES, |bytes| {
                data::read_grid(name, grid, bytes)
            })?));
        }
        let ranges = file.grids.0.iter().map(|(_, grid)| [grid.x, grid.y, grid.t]);
        let ranges = ranges.map(|ranges| ranges.map(|range| range.map(pair))).collect();
        Ok((Self { region, domain, grids, ranges }, projection))
    }

    /// The box round the region.
    pub fn bounds(&self) -> Rect {
        Rect::from_ranges(self.region.bounds())
    }

    /// The problem of covering this region with signals that leave at `t0`.
    pub fn problem(&self, speed: Speed, t0: f64) -> Problem {
        let in_plane = Problem::new(self.region.clone(), speed).starting_at(t0);
        self.domain.iter().cloned().fold(in_plane, Problem::within)
    }

    fn domain(
        written: &TextOr<Shape>,
        region: &Region,
        projection: Option<Projection>,
        files: &mut Files,
    ) -> Result<Option<Region>, Fault> {
        match written {
            TextOr::Other(shape) => {
                shape.region(shape.outlines(files)?.as_ref(), projection).map(Some)
            }
            TextOr::Text(word) => match word.trim().to_lowercase().as_str() {
                "plane" => Ok(None),
                "region" => Ok(Some(region.clone())),
                _ => {
                    Err(Fault::new(unknown("domain", word, &["plane", "region"]) + ", or a shape"))
                }
            },
        }
    }
}

impl Shape {
    fn outlines(&self, files: &mut Files) -> Result<Option<Outlines>, Fault> {
        let read = |file: &At<String>| {
            files.parse(file, limits::REGION_BYTES, |bytes| Outlines::read(bytes, self.planar))
        };
        self.file.as_ref().map(read).transpose()
    }

    fn region(
        &self,
        outlines: Option<&Outlines>,
        projection: Option<Projection>,
    ) -> Result<Region, Fault> {
        let center = |center: Option<spec::Pair>| center.map_or([0.0; 2], pair);
        let mut holes: Vec<_> =
            self.holes.iter().flat_map(|all| &all.value).map(|ring| pairs(ring)).collect();
        let kinds = (&self.rectangle, &self.polygon, &self.disk, &self.regular_polygon);
        let whole = match (kinds, self.file.as_ref().zip(outlines)) {
            ((Some(ranges), None, None, None), None) => {
                Region::rectangle(pair(ranges.x), pair(ranges.y))
            }
            ((None, Some(vertices), None, None), None) => Region::polygon(&pairs(vertices)),
            ((None, None, Some(disk), None), None) => {
                Region::disk(center(disk.center), disk.radius.0)
            }
            ((None, None, None, Some(regular)), None) => {
                let sides =
                    regular.sides.within("sides", 3, Region::MAX_VERTICES).map_err(Fault::new)?;
                Region::regular_polygon(center(regular.center), sides, regular.radius.0)
            }
            ((None, None, None, None), Some((file, outlines))) => {
                let in_file = |message| file.fault(format!("{}: {message}", file.value));
                let region = outlines.region(projection).map_err(in_file)?;
                holes = outlines.rings_beside(holes, projection).map_err(Fault::new)?;
                Ok(region)
            }
            _ => {
                return Err(Fault::new(
                    "a shape needs exactly one of rectangle, polygon, disk, regular_polygon and file",
                ));
            }
        };
        if self.planar == Some(false) && self.file.is_none() {
            return Err(Fault::new("only a `file` can hold longitudes and latitudes"));
        }
        let whole = whole.map_err(Fault::new)?;
        match &self.holes {
            Some(written) => whole.with_holes(&holes).map_err(|error| written.fault(error)),
            None => Ok(whole),
        }
    }

    pub fn in_words(&self) -> String {
        let around = |center: Option<spec::Pair>| place(center.map_or([0.0; 2], pair));
        let words = if let Some(ranges) = &self.rectangle {
            format!("rectangle, {}, {}", range("x", pair(ranges.x)), range("y", pair(ranges.y)))
        } else if let Some(disk) = &self.disk {
            format!("disk of radius {} around {}", short(disk.radius.0), around(disk.center))
        } else if let Some(regular) = &self.regular_polygon {
            let (sides, radius) = (regular.sides.0, short(regular.radius.0));
            format!(
                "regular {sides}-gon of circumradius {radius} around {}",
                around(regular.center)
            )
        } else if let Some(file) = &self.file {
            format!("the shape in {}", data::portable_name(file))
        } else {
            format!("polygon of {} vertices", self.polygon.as_ref().map_or(0, Vec::len))
        };
        match self.holes.as_ref().map_or(0, |holes| holes.len()) {
            0 => words,
            1 => format!("{words}, with a hole"),
            holes => format!("{words}, with {holes} holes"),
        }
    }
}

fn range(name: &str, [first, last]: [f64; 2]) -> String {
    format!("{name} from {} to {}", short(first), short(last))
}

pub(super) fn domain_in_words(file: &spec::File) -> String {
    match file.domain.as_deref() {
        None => "the plane".into(),
        Some(TextOr::Text(word)) => format!("the {}", word.trim().to_lowercase()),
        Some(TextOr::Other(shape)) => shape.in_words(),
    }
}

pub(super) fn grid_in_words(grid: &SampledField) -> String {
    let axis = |(name, nodes): (&str, &[f64])| {
        let ends = [*nodes.first()?, *nodes.last()?];
        Some(format!("{} in {} samples", range(name, ends), nodes.len()))
    };
    let axes: Vec<String> = ["x", "y", "t"].into_iter().zip(grid.axes()).filter_map(axis).collect();
    format!("{}: {}", grid.name(), axes.join(", "))
}
