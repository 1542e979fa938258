//! The named places of a case: its sensors, its sites and its demand, each where `snap` has put it.

use geometry::numbers::{rounded, short};
use geometry::plane::Vec2;
use solve::{Problem, Sensor};

/// A sensor, a site or a point of demand.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Station {
    pub sensor: Sensor,
    /// May be empty.
    pub name: String,
    /// That of a point of demand.
    pub weight: f64,
    /// How far it may be moved off a wall.
    pub snap: Option<f64>,
}

#[derive(Clone, Debug, Default, serde::Serialize)]
pub struct Records {
    pub sensors: Vec<Station>,
    /// If they are given points.
    pub sites: Vec<Station>,
    pub demand: Vec<Station>,
    /// Each move, in words.
    pub moves: Vec<String>,
}

impl Station {
    pub const FREE: Self =
        Self { sensor: Sensor::FREE, name: String::new(), weight: 1.0, snap: None };

    pub fn at(place: [f64; 2]) -> Self {
        Self { sensor: Sensor::fixed(place), ..Self::FREE }
    }

    pub fn place(&self) -> [f64; 2] {
        self.sensor.at.unwrap_or_default()
    }
}

impl Records {
    pub fn fixed(&self) -> usize {
        self.sensors.iter().filter(|own| own.sensor.at.is_some()).count()
    }

    /// With those that may snap moved off the walls of `problem`. `None` if none may.
    pub(super) fn snapped(&self, problem: &Problem) -> Option<Self> {
        let may_snap = |own: &Station| own.sensor.at.zip(own.snap);
        let places: Vec<_> = [&self.sensors, &self.sites, &self.demand]
            .into_iter()
            .flatten()
            .filter_map(may_snap)
            .collect();
        let mut found = (!places.is_empty()).then(|| problem.snapped(&places))?.into_iter();
        let mut records = self.clone();
        for (kind, list) in [
            ("sensor", &mut records.sensors),
            ("site", &mut records.sites),
            ("demand point", &mut records.demand),
        ] {
            for (number, own) in (1..).zip(list).filter(|own| may_snap(own.1).is_some()) {
                let Some(place) = found.next().flatten().filter(|&place| place != own.place())
                else {
                    continue;
                };
                let distance =
                    short(rounded((Vec2::from(place) - Vec2::from(own.place())).norm(), 3));
                let name =
                    if own.name.is_empty() { String::new() } else { format!(" ({})", own.name) };
                records.moves.push(format!("{kind} {number}{name} by {distance}"));
                own.sensor.at = Some(place);
            }
        }
        Some(records)
    }

    /// `problem` with these sensors and sites.
    pub(super) fn placed_in(&self, problem: Problem) -> Result<Problem, String> {
        let sensors = |list: &[Station]| list.iter().map(|own| own.sensor).collect::<Vec<_>>();
        let names = |list: &[Station]| list.iter().map(|own| own.name.clone()).collect();
        let problem = problem
            .with_sensors(&sensors(&self.sensors))
            .with_names(names(&self.sensors), names(&self.sites));
        if self.sites.is_empty() {
            Ok(problem)
        } else {
            problem.with_stations(&sensors(&self.sites)).map_err(|error| error.to_string())
        }
    }

    /// A circle that stands at `place`: its own record, with that of any site there.
    pub fn of_circle(&self, circle: usize, place: [f64; 2]) -> Station {
        let own = self.sensors.get(circle).cloned().unwrap_or(Station::FREE);
        let gap = |site: &&Station| (Vec2::from(site.place()) - Vec2::from(place)).norm();
        let sites = self.sites.iter().filter(|_| own.sensor.at.is_none());
        let Some(site) = sites.min_by(|a, b| gap(a).total_cmp(&gap(b))) else { return own };
        let name = if own.name.is_empty() || site.name.is_empty() {
            own.name.clone() + &site.name
        } else {
            format!("{} at {}", own.name, site.name)
        };
        Station { sensor: own.sensor.at_station(site.sensor), name, ..own }
    }
}
