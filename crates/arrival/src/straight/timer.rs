//! Times at uniform speed.

use geometry::plane::Vec2;
use multiversion::multiversion;

use super::{ROUNDING, Straight};
use crate::timer::{Reading, Signal, Timer, Times};
use crate::{EngineError, Sources};

impl Timer for Straight<'_> {
    fn start(&self, sources: Sources) -> Result<Box<dyn Times + '_>, EngineError> {
        let cone = |source: usize| Cone {
            tip: sources[source],
            delay: sources.delay(source),
            slowness: 1.0 / self.scene.class(sources.class(source)).factor,
        };
        Ok(Box::new((0..sources.len()).map(cone).collect::<Vec<_>>()))
    }

    fn is_finest(&self) -> bool {
        true
    }
}

/// The time of one source.
struct Cone {
    tip: Vec2,
    delay: f64,
    slowness: f64,
}

/// The least time at each point, and whose it is.
#[multiversion(targets("x86_64+avx2"))]
fn earliest(cones: &[Cone], points: &[Vec2]) -> Vec<(f64, usize)> {
    const LANES: usize = 8;
    let is_plain =
        cones.iter().all(|cone| (cone.delay, cone.slowness) == (cones[0].delay, cones[0].slowness));
    let mut found = Vec::with_capacity(points.len());
    for batch in points.chunks(LANES) {
        let [xs, ys]: [[f64; LANES]; 2] =
            [0, 1].map(|axis| std::array::from_fn(|lane| batch[lane.min(batch.len() - 1)][axis]));
        let (mut least, mut owners) = ([f64::INFINITY; LANES], [0; LANES]);
        for (index, cone) in cones.iter().enumerate() {
            for lane in 0..LANES {
                let square = (xs[lane] - cone.tip.x).powi(2) + (ys[lane] - cone.tip.y).powi(2);
                // Among equals the nearest is first, and only its root is needed.
                let own =
                    if is_plain { square } else { cone.delay + square.sqrt() * cone.slowness };
                owners[lane] = if own < least[lane] { index } else { owners[lane] };
                least[lane] = if own < least[lane] { own } else { least[lane] };
            }
        }
        let time = |least: f64| {
            if is_plain { cones[0].delay + least.sqrt() * cones[0].slowness } else { least }
        };
        found.extend(least.into_iter().map(time).zip(owners).take(batch.len()));
    }
    found
}

impl Times for Vec<Cone> {
    fn readings(&self, points: &[Vec2]) -> Vec<Reading> {
        let reading = |(time, source): (f64, usize)| {
            let rounding = if time > 0.0 { ROUNDING * (self[source].slowness + time) } else { 0.0 };
            Reading::exactly(time).widened(rounding)
        };
        earliest(self, points).into_iter().map(reading).collect()
    }

    fn signals(&self, points: &[Vec2]) -> Vec<Signal> {
        let signal = |((time, source), point): ((f64, usize), &Vec2)| {
            let Cone { tip, delay, slowness } = self[source];
            let scale = if time > delay { slowness * slowness / (time - delay) } else { 0.0 };
            Signal { time, source, gradient: (tip - point) * scale }
        };
        earliest(self, points).into_iter().zip(points).map(signal).collect()
    }

    fn is_complete(&self) -> bool {
        true
    }

    fn work(&self) -> [f64; 2] {
        [0.3, 0.012 + 0.0005 * self.len() as f64]
    }
}
