//! The key `demand`, on the map, if it is points, areas or counts.

use geodata::features::{Features, Ring, RowsAre, around};
use geodata::{DataFile, digest, portable_name};
use geometry::numbers::short;
use solve::{Demand, Region};

use super::cited::Cited;
use super::outlines::{Outlines, Placer};
use super::readings::warn_of_others;
use super::shapes::{claim, points, typed_crs};
use super::stations::Placing;
use crate::experiment::spec::{self, Reading};
use crate::experiment::{At, Fault, Station, unknown};

/// It is one of points and the rest.
#[derive(Default)]
pub(super) struct Placed {
    pub points: Vec<Station>,
    pub areas: Option<Demand>,
    pub words: String,
    pub digest: String,
}

/// Which of the kinds in a file is the demand.
fn reading(found: &Features, written: Option<Reading>) -> Result<Reading, String> {
    match (written, found.points.len(), found.polygons.len()) {
        (Some(Reading::Points) | None, 1.., 0) | (Some(Reading::Points), 1.., _) => {
            Ok(Reading::Points)
        }
        (Some(Reading::Area) | None, 0, 1..) | (Some(Reading::Area), _, 1..) => Ok(Reading::Area),
        (None, points @ 1.., areas) => Err(format!(
            "it has points ({points}) and areas ({areas}); say which are the demand with `as: points` or `as: area`"
        )),
        _ => Err("demand is points or areas, and the file holds none of what is asked for".into()),
    }
}

/// The region that a file of demand makes.
pub(super) fn region_of(
    file: &DataFile,
    mut found: Features,
    written: Option<Reading>,
) -> Result<Outlines, String> {
    if reading(&found, written)? == Reading::Points {
        let points = found.points.into_iter().map(|point| point.0).collect();
        return Outlines::of_points(points, found.crs)
            .map_err(|fault| format!("{fault}; give a `region`"));
    }
    Outlines::new(&mut found.polygons, found.crs.clone()).or_else(|fault| {
        file.warn(format!("its areas make no valid region ({fault}), so the radius is that of the box round them; give a `region` for another"));
        let [x, y] = around(found.polygons.iter().flatten().flatten()).ranges();
        Ok(Outlines { shape: Region::rectangle(x, y).map_err(|error| error.to_string())?, crs: found.crs })
    })
}

impl Placing<'_> {
    /// All but counts, which need the grids.
    pub fn demand(&self, written: &spec::Demand) -> Result<Placed, Fault> {
        let (snap, claim) =
            (self.snap(written.snap.as_ref())?, claim(written.crs.as_ref(), written.planar)?);
        let is_of_file = written.weight.is_some()
            || written.layer.is_some()
            || written.r#as.is_some()
            || !written.feature.0.is_empty();
        match (&written.points, &written.file, &written.counts) {
            _ if written.weights.is_some() && written.points.is_none() => {
                Err(Fault::new("`weights` goes with `points`; a file's column is its `weight`"))
            }
            (_, None, _) if is_of_file => Err(Fault::new(
                "`weight`, `as`, `feature` and `layer` go with a `file`; typed points have `weights`",
            )),
            (Some(places), None, None) => {
                let places = points(places, self.parameters)?;
                let crs = typed_crs(
                    claim.crs.or_else(|| self.assumed_crs(written.planar)),
                    &places,
                    self.destination.files,
                );
                let weights = self.weights(written.weights.as_ref(), places.len())?;
                let station = |(place, weight)| {
                    Ok(Station { weight, snap, ..Station::at(self.on_map(place, crs.as_ref())?) })
                };
                let points = places
                    .into_iter()
                    .zip(weights)
                    .map(station)
                    .collect::<Result<Vec<_>, String>>()
                    .map_err(Fault::new)?;
                Ok(Placed {
                    words: format!("{} given points", points.len()),
                    points,
                    ..Placed::default()
                })
            }
            (None, Some(name), None) => {
                let file = Cited::open(self.destination.files, name)?;
                let found = file.guarded(|| {
                    self.destination.features_in(&file, written.file_keys(), claim, RowsAre::Points)
                })?;
                let placed = file.guarded(|| self.of_features(&file, &found, written, snap))?;
                let weight = written
                    .weight
                    .as_ref()
                    .map_or(String::new(), |weight| format!(", weighted by {}", weight.0.trim()));
                Ok(Placed {
                    words: format!("{} in {}{weight}", placed.words, portable_name(name)),
                    ..placed
                })
            }
            (None, None, Some(_)) if snap.is_none() => Ok(Placed::default()),
            (None, None, Some(_)) => Err(Fault::new("`snap` moves points, and not counts")),
            _ => Err(Fault::new(
                "`demand` is a formula, or has exactly one of `points`, `file` and `counts`",
            )),
        }
    }

    pub fn counts(&self, name: &At<crate::experiment::Scalar>) -> Result<Placed, Fault> {
        let names: Vec<&str> = self
            .map
            .grids
            .iter()
            .map(|grid| grid.field.name())
            .chain(self.map.unread.iter().map(|own| own.name()))
            .collect();
        let grid = self.map.grids.iter().find(|grid| grid.field.name() == name.0.trim());
        let field = &grid.ok_or_else(|| name.fault(unknown("grid", name.0.trim(), &names)))?.field;
        if field.pixels().is_none() || !field.axes()[2].is_empty() {
            return Err(name.fault("counts need a grid of pixels in x and y, with no time"));
        }
        let words = format!("the counts of grid {}", field.name());
        Ok(Placed {
            areas: Some(Demand::Counts(field.clone())),
            digest: words.clone(),
            words,
            ..Placed::default()
        })
    }

    fn weights(
        &self,
        written: Option<&At<Vec<At<crate::experiment::Scalar>>>>,
        count: usize,
    ) -> Result<Vec<f64>, Fault> {
        let Some(written) = written else { return Ok(vec![1.0; count]) };
        if written.len() != count {
            return Err(
                written.fault(format!("there are {} weights for {count} points", written.len()))
            );
        }
        let weight = |text: &At<_>| match At::value_with(text, self.parameters)? {
            weight if weight < 0.0 => {
                Err(text.fault(format!("a weight cannot be negative, as {} is", short(weight))))
            }
            weight => Ok(weight),
        };
        written.iter().map(weight).collect()
    }

    /// A feature of several points or polygons shares its weight among them.
    fn of_features(
        &self,
        file: &DataFile,
        found: &Features,
        written: &spec::Demand,
        snap: Option<f64>,
    ) -> Result<Placed, String> {
        let (kind, name) = (reading(found, written.r#as)?, written.file_keys().property);
        warn_of_others(file, found, kind);
        let numbers = found.numbers(name.unwrap_or_default(), |feature| feature.value.as_ref())?;
        let (mut placed, mut areas) = (Placed::default(), Vec::<(Vec<Ring>, f64)>::new());
        let vertices = found.polygons.iter().flatten().flatten().copied();
        let placer = found
            .crs
            .as_ref()
            .map(|crs| Placer::new(crs, self.map.projection.as_ref(), vertices))
            .transpose()?;
        for ((number, weight), [polygons, _, points]) in (1..).zip(numbers).zip(found.of_each()) {
            let weight = match (name, weight) {
                _ if (if kind == Reading::Points { &points } else { &polygons }).is_empty() => {
                    if weight.is_some_and(|weight| weight > 0.0)
                        && points.is_empty()
                        && polygons.is_empty()
                    {
                        return Err(format!(
                            "feature {number} has a weight, but no place; give it one, or remove it"
                        ));
                    }
                    continue;
                }
                (Some(name), None) => {
                    return Err(format!(
                        "feature {number} has no `{name}`; give it one, or 0, or pick the others with `feature`"
                    ));
                }
                (Some(name), Some(weight)) if weight < 0.0 => {
                    return Err(format!(
                        "the `{name}` of feature {number} is {}, and cannot be negative",
                        short(weight)
                    ));
                }
                (_, weight) => weight.unwrap_or(1.0),
            };
            if kind == Reading::Area {
                let ring = |ring: &Ring| {
                    placer
                        .as_ref()
                        .map_or_else(|| Ok(ring.clone()), |placer| placer.unwrapped_ring(ring))
                };
                areas.push((
                    found.polygons[polygons]
                        .iter()
                        .flatten()
                        .map(ring)
                        .collect::<Result<_, _>>()?,
                    weight,
                ));
                continue;
            }
            for (place, name) in &found.points[points.clone()] {
                let station = Station::at(self.on_map(*place, found.crs.as_ref())?);
                placed.points.push(Station {
                    name: name.clone(),
                    weight: weight / points.len() as f64,
                    snap,
                    ..station
                });
            }
        }
        Ok(match kind {
            Reading::Points => {
                Placed { words: format!("{} points", placed.points.len()), ..placed }
            }
            _ if snap.is_some() => return Err("`snap` moves points, and these are areas".into()),
            _ => Placed {
                words: format!("{} areas", areas.len()),
                digest: digest(&areas),
                areas: Some(Demand::Areas(areas.into())),
                ..placed
            },
        })
    }
}
