//! The least and greatest sample in any block of an array, without reading all of the block.

use std::ops::Range;

use super::samples::Samples;
use crate::formula::Interval;

/// A block with no more samples than this is read, not halved.
const LEAF: usize = 64;

/// The frames, rows and columns of a part of the array.
pub(super) type Block = [Range<usize>; 3];

/// A k-d tree over the array. Node k has the children 2k + 1 and 2k + 2.
#[derive(Debug)]
pub(super) struct Extremes {
    shape: [usize; 3],
    ranges: Vec<Interval>,
}

const NOTHING: Interval = Interval { undefined: false, ..Interval::EMPTY };

impl Extremes {
    pub fn new(shape: [usize; 3], values: &Samples) -> Self {
        let mut tree = Self { shape, ranges: Vec::new() };
        tree.fill(0, &shape.map(|count| 0..count), values);
        tree
    }

    fn fill(&mut self, node: usize, block: &Block, values: &Samples) -> Interval {
        let range = match halves(block) {
            Some([low, high]) => {
                self.fill(2 * node + 1, &low, values).hull(self.fill(2 * node + 2, &high, values))
            }
            None => self.read(block, values),
        };
        self.ranges.resize(self.ranges.len().max(node + 1), NOTHING);
        self.ranges[node] = range;
        range
    }

    /// The range of `values`, those that the tree was made from, over `block`.
    pub fn over(&self, block: &Block, values: &Samples) -> Interval {
        if size(block) <= LEAF {
            return self.read(block, values);
        }
        self.widened(NOTHING, 0, &self.shape.map(|count| 0..count), block, values)
    }

    /// `found`, widened by the samples of `wanted` that lie in the block `own` of `node`.
    fn widened(
        &self,
        found: Interval,
        node: usize,
        own: &Block,
        wanted: &Block,
        values: &Samples,
    ) -> Interval {
        let shared: Block = std::array::from_fn(|axis| {
            own[axis].start.max(wanted[axis].start)..own[axis].end.min(wanted[axis].end)
        });
        let at_most = found.hull(self.ranges[node]);
        if size(&shared) == 0 || at_most == found {
            return found;
        }
        match halves(own) {
            _ if shared == *own => at_most,
            Some([low, high]) => {
                let found = self.widened(found, 2 * node + 1, &low, wanted, values);
                self.widened(found, 2 * node + 2, &high, wanted, values)
            }
            None => found.hull(self.read(&shared, values)),
        }
    }

    fn read(&self, [frames, rows, columns]: &Block, values: &Samples) -> Interval {
        let mut range = NOTHING;
        for frame in frames.clone() {
            for row in rows.clone() {
                let first = (frame * self.shape[1] + row) * self.shape[2];
                let line = columns.clone().map(|column| Interval::at(values.at(first + column)));
                range = line.fold(range, Interval::hull);
            }
        }
        range
    }
}

fn size(block: &Block) -> usize {
    block.iter().map(ExactSizeIterator::len).product()
}

fn halves(block: &Block) -> Option<[Block; 2]> {
    let axis = (0..3).max_by_key(|&axis| block[axis].len()).filter(|_| size(block) > LEAF)?;
    let middle = block[axis].start + block[axis].len() / 2;
    let [mut low, mut high] = [block.clone(), block.clone()];
    (low[axis].end, high[axis].start) = (middle, middle);
    Some([low, high])
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn the_tree_gives_what_reading_every_sample_does() {
        let (random, shape) = (&mut ChaCha8Rng::seed_from_u64(0), [7, 23, 41]);
        let mut values: Vec<f64> = (0..shape.iter().product()).map(|_| random.random()).collect();
        values[3000] = f64::NAN;
        let values = Samples::new(values);
        let tree = Extremes::new(shape, &values);
        for _ in 0..500 {
            let block = shape.map(|count| {
                let start = random.random_range(0..count);
                start..random.random_range(start + 1..=count)
            });
            assert_eq!(tree.over(&block, &values), tree.read(&block, &values));
        }
    }
}
