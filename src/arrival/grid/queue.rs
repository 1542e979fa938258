//! The nodes on the front, earliest first.
//!
//! A node's time falls several times before it is settled. Lowering its key in place keeps the heap
//! a third of the size that `BinaryHeap` would need, and this is the march's largest cost.

/// Four children share a cache line.
const CHILDREN: usize = 4;

#[derive(Clone, Copy)]
struct Entry {
    /// The bits of a time that is not negative, which sort as the time does.
    key: u64,
    node: u32,
}

pub(super) struct Queue {
    heap: Vec<Entry>,
    /// For each node, one more than its place in `heap`, or 0.
    places: Vec<u32>,
}

impl Queue {
    pub fn new(nodes: usize) -> Self {
        Self { heap: Vec::new(), places: vec![0; nodes] }
    }

    /// Adds `node`, or moves it to an earlier time.
    #[inline]
    pub fn advance(&mut self, node: usize, time: f64) {
        let entry = Entry { key: time.to_bits(), node: node as u32 };
        if self.places[node] == 0 {
            self.heap.push(entry);
            self.rise(self.heap.len() - 1, entry);
        } else {
            self.rise(self.places[node] as usize - 1, entry);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        let first = self.heap.first()?.node as usize;
        self.places[first] = 0;
        let last = self.heap.pop()?;
        if self.heap.is_empty() {
            return Some(first);
        }
        // The last entry nearly always belongs at the bottom, so the hole goes there untested.
        let mut hole = 0;
        while let Some(child) = self.earliest_child(hole) {
            self.put(hole, self.heap[child]);
            hole = child;
        }
        self.rise(hole, last);
        Some(first)
    }

    #[inline]
    fn earliest_child(&self, parent: usize) -> Option<usize> {
        let first = CHILDREN * parent + 1;
        let Some([a, b, c, d]) = self.heap.get(first..first + CHILDREN) else {
            return (first..self.heap.len()).min_by_key(|&child| self.heap[child].key);
        };
        let (left, right) = (usize::from(b.key < a.key), 2 + usize::from(d.key < c.key));
        let right_wins = c.key.min(d.key) < a.key.min(b.key);
        Some(first + std::hint::select_unpredictable(right_wins, right, left))
    }

    #[inline]
    fn rise(&mut self, mut place: usize, entry: Entry) {
        while place > 0 && self.heap[(place - 1) / CHILDREN].key > entry.key {
            let parent = (place - 1) / CHILDREN;
            self.put(place, self.heap[parent]);
            place = parent;
        }
        self.put(place, entry);
    }

    #[inline]
    fn put(&mut self, place: usize, entry: Entry) {
        self.heap[place] = entry;
        self.places[entry.node as usize] = place as u32 + 1;
    }
}
