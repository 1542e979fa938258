//! Sensors that move from one start to the next: how fast they may, and where they go.

use geometry::plane::Vec2;
use serde::{Deserialize, Serialize};

/// How a sensor that is not fixed may move over the starts of a worst case.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Moves {
    /// The most, over the ground.
    pub speed: f64,
    /// Whether it must be back at its first place at the last start.
    pub cyclic: bool,
}

impl Moves {
    /// On an open track.
    pub const fn at(speed: f64) -> Self {
        Self { speed, cyclic: false }
    }

    /// On a closed one, if `cyclic`.
    #[must_use]
    pub const fn cyclic(self, cyclic: bool) -> Self {
        Self { cyclic, ..self }
    }
}

/// A start time, and where a sensor is then.
pub type Waypoint = (f64, [f64; 2]);

/// For each circle, fixed ones included, its waypoints in rising time. It goes straight and evenly from each to the
/// next, and rests before the first and after the last.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tracks(pub Vec<Vec<Waypoint>>);

/// What a plan for moving sensors is measured against, each as the radius at some starts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Yardsticks {
    /// The best layout that stands still.
    pub standing: Vec<[f64; 2]>,
    /// The best layout for each start alone.
    pub separate: Vec<[f64; 2]>,
}

impl Yardsticks {
    /// The worst of each. The plan's radius lies between them.
    pub fn radii(&self) -> [f64; 2] {
        [&self.standing, &self.separate]
            .map(|own| own.iter().map(|[_, radius]| *radius).fold(0.0, f64::max))
    }
}

impl Tracks {
    pub(crate) fn standing(centers: &[[f64; 2]]) -> Self {
        Self(centers.iter().map(|&center| vec![(0.0, center)]).collect())
    }

    /// The layout at a start. A circle without waypoints is left out.
    pub fn at(&self, t0: f64) -> Vec<[f64; 2]> {
        let place = |track: &Vec<Waypoint>| {
            let next = track.partition_point(|own| own.0 <= t0);
            let &(from, start) = track.get(next.saturating_sub(1))?;
            Some(match track.get(next).filter(|own| from < t0 && own.1 != start) {
                Some(&(to, end)) => {
                    Vec2::from(start).lerp(&end.into(), (t0 - from) / (to - from)).into()
                }
                None => start,
            })
        };
        self.0.iter().filter_map(place).collect()
    }

    /// The ends of a range of starts, and the times of all waypoints within it, rising.
    pub(crate) fn nodes(&self, [from, to]: [f64; 2]) -> Vec<f64> {
        let inner =
            self.0.iter().flatten().map(|own| own.0).filter(|&time| from < time && time < to);
        let mut nodes: Vec<f64> = inner.chain([from, to]).collect();
        nodes.sort_by(f64::total_cmp);
        nodes.dedup();
        nodes
    }
}
