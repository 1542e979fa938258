//! A table of tracks: where each circle is at some start times.

use crate::sheet::{Columns, Spreadsheet};
use crate::units::{conversion, metres_in, seconds_in};
use crate::{DataFile, decode, limits};

pub struct Waypoint {
    pub start: f64,
    pub place: [f64; 2],
    pub line: u64,
}

/// What waypoints are wanted in.
#[derive(Clone, Copy)]
pub struct TrackUnits {
    /// If so, places are in degrees.
    pub on_earth: bool,
    /// Those in a unit of length and of time, where they are known.
    pub metres: Option<f64>,
    pub seconds: Option<f64>,
    /// The date at t = 0, in seconds.
    pub epoch: Option<f64>,
}

/// Those of each circle in rising time, of the one `case` that is asked for or that the table has.
pub fn read_waypoints(
    file: &DataFile,
    case: Option<u64>,
    TrackUnits { on_earth, metres, seconds, epoch }: TrackUnits,
) -> Result<Vec<Vec<Waypoint>>, String> {
    let bytes = file.bytes(limits::REGION_BYTES)?;
    let (text, [x, y]) = (decode(&bytes)?, if on_earth { ["lon", "lat"] } else { ["x", "y"] });
    let names = ["circle", "t0", x, y];
    let sheet = Spreadsheet::find(&text, |headings| {
        names.iter().all(|name| headings.iter().any(|own| own == name))
    });
    let sheet = sheet.ok_or_else(|| {
        format!("this is no CSV with the columns `circle`, `t0`, `{x}` and `{y}`")
    })?;
    let needed = names
        .iter()
        .chain(&["case"])
        .map(|name| sheet.column(&[name]))
        .collect::<Result<Vec<_>, _>>()?;
    let (needed, mut rows, mut taken) =
        (Vec::from_iter(needed.into_iter().flatten()), Vec::new(), case.map(|own| own as f64));
    let reading = sheet.read(
        Columns { needed: &needed, time: Some(needed[1]), ..Columns::default() },
        |row| {
            let &[circle, start, x, y, ref own @ ..] = row.numbers else { return Ok(()) };
            match own.first().filter(|&&own| *taken.get_or_insert(own) != own) {
                None => rows.push((circle, Waypoint { start, place: [x, y], line: row.line })),
                Some(_) if case.is_none() => {
                    return Err(format!(
                        "line {} is of another case; pick one with `case`",
                        row.line
                    ));
                }
                Some(_) => {}
            }
            Ok(())
        },
    )?;
    reading.warning.iter().for_each(|warning| file.warn(warning));
    let (unit, origin) = match (reading.has_dates, epoch) {
        (true, Some(epoch)) => (Some(1.0), epoch),
        (true, None) => {
            return Err("its `t0` holds dates, so the experiment needs an `epoch`".into());
        }
        (false, _) => (seconds_in(&sheet.units[needed[1]]), 0.0),
    };
    let scales = [needed[2], needed[3]]
        .map(|column| conversion(metres_in(&sheet.units[column]), metres.filter(|_| !on_earth)));
    for (_, Waypoint { start, place, .. }) in &mut rows {
        *start =
            unit.zip(seconds).map_or(*start, |(own, wanted)| (*start - origin) / (wanted / own));
        *place = [place[0] * scales[0], place[1] * scales[1]];
    }
    rows.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.start.total_cmp(&b.1.start)));
    let mut tracks: Vec<Vec<Waypoint>> = Vec::new();
    for (circle, waypoint) in rows {
        let count = tracks.len() as f64;
        match tracks.last_mut() {
            Some(track) if circle == count => track.push(waypoint),
            _ if circle == count + 1.0 => tracks.push(vec![waypoint]),
            _ => {
                return Err(format!(
                    "line {}: circles count from 1 without a gap, fixed ones included, so {} should come before {circle}",
                    waypoint.line,
                    count + 1.0
                ));
            }
        }
    }
    if tracks.is_empty() { Err("it has no rows of that case".into()) } else { Ok(tracks) }
}
