//! The two grids of a current that is not stated along the map's own x and y.

use geodata::Crs;
use geodata::rasters::Component;

use super::sources::Source;
use crate::experiment::Fault;

/// How to get one part of a vector along the map's axes from both parts along other ones.
#[derive(Clone)]
pub(super) struct Turning<'a> {
    /// The grid of the other part.
    pub mate: &'a Source<'a>,
    crs: Crs,
    /// 0 for x or east, and 1 for y or north.
    axis: usize,
    /// Whether from the grid's axes to east and north, and not the other way.
    is_to_compass: bool,
}

impl<'a> Turning<'a> {
    /// For a grid that a current reads, on a map of the Earth or else in the grid's own coordinates.
    pub fn of(
        source: &Source,
        sources: &'a [Source<'a>],
        is_on_earth: bool,
    ) -> Result<Option<Self>, Fault> {
        let raster = &source.raster;
        let Some(own) = raster.component.as_ref().filter(|own| own.is_along_grid == is_on_earth)
        else {
            return Ok(None);
        };
        let crs = raster.crs.clone().or_else(|| Crs::parse(raster.system.as_ref()?).ok());
        let Some(crs) = crs
            .filter(|crs| (crs.metres.is_some() || crs.is_curvilinear()) && source.has_x_and_y())
        else {
            return Ok(None);
        };
        let is_mate = |part: &Component| {
            part.axis != own.axis
                && (part.is_along_grid, &part.quantity) == (own.is_along_grid, &own.quantity)
        };
        let mut mates = Vec::from_iter(sources);
        mates.retain(|other| other.raster.component.as_ref().is_some_and(is_mate));
        let slices = |source: &Source| {
            Vec::from_iter(source.written.select.0.iter().map(|(_, value)| value.0.clone()))
        };
        if mates.len() > 1 {
            mates.retain(|mate| slices(mate) == slices(source));
        }
        if mates.len() > 1 {
            mates.retain(|mate| mate.file.path == source.file.path);
        }
        let [stated, wanted] = if is_on_earth {
            ["along an axis of its grid", "east and north"]
        } else {
            ["east or north", "its grid's axes"]
        };
        let system = |source: &Source| {
            (source.raster.system.clone(), source.crs().map(|crs| crs.text.clone()))
        };
        let trouble = match mates[..] {
            [mate]
                if (&mate.raster.axes, system(mate), mate.has_pixels)
                    == (&raster.axes, system(source), source.has_pixels) =>
            {
                return Ok(Some(Self { mate, crs, axis: own.axis, is_to_compass: is_on_earth }));
            }
            [_] => {
                "its other part has other nodes; average both onto the same ones, and name those under `grids`"
            }
            [] => "no formula reads its other part; name that under `grids` too",
            _ => "several `grids` could be its other part; keep one",
        };
        Err(source
            .file
            .fault(format!("it runs {stated}, and must be turned to {wanted}, but {trouble}")))
    }

    /// Turns `values` at `nodes`, which are in the file's own coordinates and are the same for each frame.
    pub fn apply(&self, values: &mut [f64], mates: &[f64], nodes: impl Iterator<Item = [f64; 2]>) {
        let weights = |node: [f64; 2]| {
            let [[a, c], [b, d]] = self.crs.axes_at(node);
            let rows = if self.is_to_compass {
                [[a, b], [c, d]]
            } else {
                [[d, -b], [-c, a]].map(|row| row.map(|entry| entry / (a * d - b * c)))
            };
            [rows[self.axis][self.axis], rows[self.axis][1 - self.axis]]
        };
        let weights: Vec<[f64; 2]> = nodes.map(weights).collect();
        for ((value, mate), [own, other]) in
            values.iter_mut().zip(mates).zip(weights.iter().cycle())
        {
            *value = own * *value + other * mate;
        }
    }
}
