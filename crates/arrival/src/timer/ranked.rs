//! The time of the k-th signal, from those of each source alone.

use geometry::plane::Vec2;

use super::{Reading, Signal, Timer, Times};
use crate::{EngineError, Sources};

pub(crate) struct RankedTimer<'a> {
    pub each: Box<dyn Timer + 'a>,
    pub rank: usize,
}

impl Timer for RankedTimer<'_> {
    /// If there are fewer sources than the rank, the last counts.
    fn start(&self, sources: Sources) -> Result<Box<dyn Times + '_>, EngineError> {
        let each = (0..sources.len()).map(|source| self.each.start(sources.only(source)));
        Ok(Box::new(Ranked {
            each: each.collect::<Result<_, _>>()?,
            rank: self.rank.min(sources.len()),
        }))
    }

    fn is_finest(&self) -> bool {
        self.each.is_finest()
    }
}

struct Ranked<'a> {
    each: Vec<Box<dyn Times + 'a>>,
    rank: usize,
}

/// Puts `new` in its place among the `earliest`, which drops the last.
fn admit<T>(earliest: &mut [T], mut new: T, time: impl Fn(&T) -> f64) {
    for known in earliest {
        if time(&new) < time(known) {
            std::mem::swap(known, &mut new);
        }
    }
}

impl Times for Ranked<'_> {
    fn readings(&self, points: &[Vec2]) -> Vec<Reading> {
        let rank = self.rank;
        let mut earliest = vec![f64::INFINITY; 3 * rank * points.len()];
        for times in &self.each {
            for (known, own) in earliest.chunks_mut(3 * rank).zip(times.readings(points)) {
                for (known, time) in known.chunks_mut(rank).zip([own.early, own.time, own.late]) {
                    admit(known, time, |&time| time);
                }
            }
        }
        let last = |known: &[f64]| Reading {
            early: known[rank - 1],
            time: known[2 * rank - 1],
            late: known[3 * rank - 1],
        };
        earliest.chunks(3 * rank).map(last).collect()
    }

    fn signals(&self, points: &[Vec2]) -> Vec<Signal> {
        let mut earliest = vec![Signal::NONE; self.rank * points.len()];
        for (source, times) in self.each.iter().enumerate() {
            for (known, own) in earliest.chunks_mut(self.rank).zip(times.signals(points)) {
                admit(known, Signal { source, ..own }, |signal| signal.time);
            }
        }
        earliest.chunks(self.rank).map(|known| known[self.rank - 1]).collect()
    }

    fn is_complete(&self) -> bool {
        self.each.iter().all(|times| times.is_complete())
    }

    fn work(&self) -> [f64; 2] {
        [0, 1].map(|part| self.each.iter().map(|times| times.work()[part]).sum())
    }
}
