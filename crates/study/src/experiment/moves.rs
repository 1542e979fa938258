//! The key `moves`, and the tracks that it may name.

use geodata::read_waypoints;
use geometry::numbers::short;
use solve::{Moves, Problem, Tracks};

use super::geography::{Atlas, Cited, Map};
use super::{At, Fault, spec};

impl At<spec::Moves> {
    /// `swept` is the speed that a sweep sets.
    pub(super) fn resolved(
        &self,
        swept: Option<f64>,
        parameters: &[(&str, f64)],
    ) -> Result<Moves, Fault> {
        let written = self.speed.as_ref().map(|own| own.value_with(parameters)).transpose()?;
        let speed = swept.or(written).ok_or_else(|| self.fault("`moves` needs a `speed`"))?;
        Ok(Moves::at(self.blame(checked_speed(speed))?).cyclic(self.cyclic.unwrap_or(false)))
    }

    /// Those of the file that it names, if the sensors of `problem` can follow them.
    pub(super) fn tracks(
        &self,
        atlas: &Atlas,
        map: &Map,
        problem: &Problem,
    ) -> Result<Option<Tracks>, Fault> {
        let Some(name) = &self.tracks else { return Ok(None) };
        let file = Cited::open(atlas.files(), name)?;
        file.guarded(|| {
            let rows = read_waypoints(&file, self.case.map(|case| case.0), atlas.track_units(map))?;
            let mut tracks = Tracks::default();
            for own in &rows {
                let places = map.to_plane(&Vec::from_iter(own.iter().map(|row| row.place)))?;
                tracks.0.push(own.iter().map(|row| row.start).zip(places).collect());
            }
            match problem.fault_in(&tracks) {
                Some((circle, waypoint, cause)) => {
                    Err(format!("line {}: {cause}", rows[circle][waypoint].line))
                }
                None => Ok(Some(tracks)),
            }
        })
    }
}

pub(super) fn checked_speed(speed: f64) -> Result<f64, String> {
    if (0.0..1e100).contains(&speed) {
        Ok(speed)
    } else {
        Err(format!("the speed of `moves` must be zero or more, not {}", short(speed)))
    }
}
