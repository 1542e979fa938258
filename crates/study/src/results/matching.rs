//! How two layouts pair off, in any order.

/// Whether each of `ours` can have a partner of its own among `theirs`.
pub fn pair_off<T>(ours: &[T], theirs: &[T], fits: impl Fn(&T, &T) -> bool) -> bool {
    partners(ours, theirs, fits).is_some()
}

/// `ours` in the order of their partners in `theirs`, paired so that the greatest distance is
/// least, and that distance. `None` unless there are as many of each, and not hundreds.
pub fn closest_order<T: Copy>(
    ours: &[T],
    theirs: &[T],
    distance: impl Fn(&T, &T) -> f64,
) -> Option<(Vec<T>, f64)> {
    const MOST: usize = 200;
    if ours.len().max(theirs.len()) > MOST {
        return None;
    }
    let pairs = ours.iter().flat_map(|one| theirs.iter().map(move |other| (one, other)));
    let mut distances: Vec<f64> = pairs.map(|(one, other)| distance(one, other)).collect();
    geodata::sort(&mut distances);
    let within = |limit: f64| partners(ours, theirs, |one, other| distance(one, other) <= limit);
    let greatest = *distances.get(distances.partition_point(|&limit| within(limit).is_none()))?;
    Some((within(greatest)?.into_iter().map(|one| ours[one]).collect(), greatest))
}

/// For each of `theirs`, the index of its partner (Kuhn's algorithm).
fn partners<T>(ours: &[T], theirs: &[T], fits: impl Fn(&T, &T) -> bool) -> Option<Vec<usize>> {
    let fits = |one: usize, other: usize| fits(&ours[one], &theirs[other]);
    let mut partners = vec![None; theirs.len()];
    let are_seated = ours.len() == theirs.len()
        && (0..ours.len())
            .all(|one| seat(one, &fits, &mut partners, &mut vec![false; theirs.len()]));
    are_seated.then(|| partners.into_iter().flatten().collect())
}

/// Finds `one` a partner, moving earlier ones on to other partners if it must.
fn seat(
    one: usize,
    fits: &impl Fn(usize, usize) -> bool,
    partners: &mut [Option<usize>],
    asked: &mut [bool],
) -> bool {
    let free = (0..partners.len()).find(|&other| partners[other].is_none() && fits(one, other));
    let found = free.or_else(|| {
        (0..partners.len()).find(|&other| {
            if asked[other] || !fits(one, other) {
                return false;
            }
            asked[other] = true;
            partners[other].is_some_and(|rival| seat(rival, fits, partners, asked))
        })
    });
    found.inspect(|&other| partners[other] = Some(one)).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn near(one: &i32, other: &i32) -> bool {
        (one - other).abs() <= 1
    }

    #[test]
    fn an_early_choice_is_undone() {
        assert!(pair_off(&[1, -1], &[0, 2], near));
    }

    #[test]
    fn the_closest_order_has_the_least_greatest_distance() {
        let distance = |one: &f64, other: &f64| (one - other).abs();
        assert_eq!(
            closest_order(&[9.0, 2.0, 0.0], &[1.5, 4.0, 8.0], distance),
            Some((vec![0.0, 2.0, 9.0], 2.0))
        );
    }

    #[test]
    fn a_partner_is_not_shared() {
        assert!(!pair_off(&[0, 0], &[0, 5], near));
        assert!(!pair_off(&[0], &[0, 0], near));
    }
}
