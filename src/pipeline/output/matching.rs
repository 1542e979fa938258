//! Whether two layouts are the same in any order.

/// Whether each of `ours` can have a partner of its own among `theirs` (Kuhn's algorithm).
pub(super) fn pair_off<T>(ours: &[T], theirs: &[T], fits: impl Fn(&T, &T) -> bool) -> bool {
    let fits = |one: usize, other: usize| fits(&ours[one], &theirs[other]);
    let mut partners = vec![None; theirs.len()];
    ours.len() == theirs.len()
        && (0..ours.len())
            .all(|one| seat(one, &fits, &mut partners, &mut vec![false; theirs.len()]))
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
    use super::pair_off;

    fn near(one: &i32, other: &i32) -> bool {
        (one - other).abs() <= 1
    }

    #[test]
    fn an_early_choice_is_undone() {
        assert!(pair_off(&[1, -1], &[0, 2], near));
    }

    #[test]
    fn a_partner_is_not_shared() {
        assert!(!pair_off(&[0, 0], &[0, 5], near));
        assert!(!pair_off(&[0], &[0, 0], near));
    }
}
