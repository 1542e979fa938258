//! The nodes on the front, earliest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// One in this many of the waiting entries is sorted at a time. Set from profiles.
const SORTED_SHARE: usize = 3;

/// An entry is one word: the leading bits of a time, which sort as the time does, then this many
/// bits for the node. That leaves eight digits of the time, and a closer call is corrected anyway.
const NODE_BITS: u32 = 26;
const NODE_MASK: u64 = (1 << NODE_BITS) - 1;
/// The most nodes that a mesh may have.
pub(super) const CAPACITY: usize = 1 << NODE_BITS;

/// A new entry is nearly always a whole cell later than the earliest. So entries wait unsorted and
/// are sorted in bulk, at half the cost of a heap. A node whose time falls is simply added again.
#[derive(Default)]
pub(super) struct Queue {
    /// The earliest entries, the very earliest last.
    sorted: Vec<u64>,
    /// Entries from `boundary` on.
    waiting: Vec<u64>,
    boundary: u64,
    /// Entries below `boundary` that came after the sorting.
    stragglers: BinaryHeap<Reverse<u64>>,
}

impl Queue {
    #[inline]
    pub fn push(&mut self, node: usize, time: f64) {
        let entry = key(time) | node as u64;
        if entry < self.boundary {
            self.stragglers.push(Reverse(entry));
        } else {
            self.waiting.push(entry);
        }
    }

    /// Takes the earliest node, if it is earlier than `time`.
    #[inline]
    pub fn pop_before(&mut self, time: f64) -> Option<usize> {
        if self.sorted.is_empty() && self.stragglers.is_empty() && !self.waiting.is_empty() {
            self.sort_earliest();
        }
        let sorted = self.sorted.last().copied().unwrap_or(u64::MAX);
        let first = self.stragglers.peek().map_or(sorted, |straggler| straggler.0.min(sorted));
        if first >= key(time) {
            return None;
        }
        if first == sorted {
            self.sorted.pop();
        } else {
            self.stragglers.pop();
        }
        Some((first & NODE_MASK) as usize)
    }

    /// The node that will be taken about `places` later.
    #[inline]
    pub fn coming(&self, places: usize) -> Option<usize> {
        Some((self.sorted[self.sorted.len().checked_sub(places)?] & NODE_MASK) as usize)
    }

    fn sort_earliest(&mut self) {
        let later = self.waiting.len() - self.waiting.len().div_ceil(SORTED_SHARE);
        self.boundary = *self.waiting.select_nth_unstable_by_key(later, |&entry| Reverse(entry)).1;
        self.sorted.extend(self.waiting.drain(later..));
        self.sorted.sort_unstable_by_key(|&entry| Reverse(entry));
    }
}

/// No time is negative, so the sign bit makes room for one more of its digits.
#[inline]
fn key(time: f64) -> u64 {
    time.to_bits() << 1 & !NODE_MASK
}
