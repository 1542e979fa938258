//! Sorting by a number. Each use of a generic sort is slow to compile, so these are shared.

/// Puts `numbers` in rising order.
pub fn sort(numbers: &mut [f64]) {
    numbers.sort_unstable_by(f64::total_cmp);
}

/// The indices below `count`, by rising `key`. Ties keep their order.
pub(crate) fn ranking(count: usize, key: &dyn Fn(usize) -> f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
    order
}

/// `items` by rising `key`. Ties keep their order.
pub fn sorted_by<T>(items: Vec<T>, key: impl Fn(&T) -> f64) -> Vec<T> {
    let order = ranking(items.len(), &|index| key(&items[index]));
    let mut items: Vec<Option<T>> = items.into_iter().map(Some).collect();
    order.into_iter().filter_map(|index| items[index].take()).collect()
}
