//! Symmetric positive definite systems whose rows start near the diagonal.
//!
//! See Jennings, Computer Journal 9 (1966). The work is the sum of the squares of the rows' lengths.

use multiversion::multiversion;

/// The lower triangle, each row stored from its first nonzero. Cholesky's method fills in nothing
/// outside that profile.
pub(super) struct Skyline {
    first: Vec<usize>,
    /// Entry (row, column) is at `base[row] + column`, wrapping.
    base: Vec<usize>,
    values: Vec<f64>,
}

impl Skyline {
    /// `first[row]` is the row's first column.
    pub fn new(first: Vec<usize>) -> Self {
        let mut count = 0_usize;
        let mut base = Vec::with_capacity(first.len());
        for (row, &first) in first.iter().enumerate() {
            base.push(count.wrapping_sub(first));
            count += row + 1 - first;
        }
        Self { first, base, values: vec![0.0; count] }
    }

    pub fn clear(&mut self) {
        self.values.fill(0.0);
    }

    /// `column` must lie within the profile, at or left of the diagonal.
    #[inline]
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        self.values[self.base[row].wrapping_add(column)] += value;
    }

    /// Replaces the matrix by its Cholesky factor, with reciprocals on the diagonal.
    pub fn factor(&mut self) {
        factor(&self.first, &self.base, &mut self.values);
    }

    /// Solves in place, after [`Skyline::factor`].
    pub fn solve(&self, vector: &mut [f64]) {
        let row_of = |row: usize| {
            let diagonal = self.base[row].wrapping_add(row);
            (&self.values[diagonal - (row - self.first[row])..diagonal], self.values[diagonal])
        };
        for row in 0..vector.len() {
            let (entries, reciprocal) = row_of(row);
            vector[row] = (vector[row] - dot(entries, &vector[self.first[row]..row])) * reciprocal;
        }
        for row in (0..vector.len()).rev() {
            let (entries, reciprocal) = row_of(row);
            let value = vector[row] * reciprocal;
            vector[row] = value;
            for (target, entry) in vector[self.first[row]..row].iter_mut().zip(entries) {
                *target -= entry * value;
            }
        }
    }
}

/// Four partial sums in a fixed order: it vectorises, and gives the same bits everywhere.
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        sums = std::array::from_fn(|k| sums[k] + a[k] * b[k]);
    }
    a_rest
        .iter()
        .zip(b_rest)
        .fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

#[multiversion(targets("x86_64+avx2"))]
fn factor(first: &[usize], base: &[usize], values: &mut [f64]) {
    for row in 0..first.len() {
        let (done, rest) = values.split_at_mut(base[row].wrapping_add(first[row]));
        let (entries, diagonal) = rest.split_at_mut(row - first[row]);
        for column in first[row]..row {
            let shared = first[row].max(first[column]);
            let pivot = base[column].wrapping_add(column);
            let known = dot(
                &entries[shared - first[row]..column - first[row]],
                &done[pivot - (column - shared)..pivot],
            );
            entries[column - first[row]] = (entries[column - first[row]] - known) * done[pivot];
        }
        let pivot = diagonal[0] - dot(entries, entries);
        // A pivot lost to rounding holds its variable still.
        diagonal[0] = if pivot > 1e-15 * diagonal[0] { 1.0 / pivot.sqrt() } else { 0.0 };
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::Skyline;

    #[test]
    fn any_profile_is_solved_as_by_dense_elimination() {
        let rng = &mut ChaCha8Rng::seed_from_u64(1);
        for size in 1..40 {
            let first: Vec<usize> = (0..size).map(|row| rng.random_range(0..=row)).collect();
            // A product of factors with this profile has it too, and is positive definite.
            let factor = DMatrix::from_fn(size, size, |row, column| match column {
                _ if column == row => rng.random_range(1.0..2.0),
                _ if (first[row]..row).contains(&column) => rng.random_range(-0.5..0.5),
                _ => 0.0,
            });
            let dense = &factor * factor.transpose();
            let mut banded = Skyline::new(first.clone());
            for (row, &first) in first.iter().enumerate() {
                (first..=row).for_each(|column| banded.add(row, column, dense[(row, column)]));
            }
            let mut vector = DVector::from_fn(size, |_, _| rng.random_range(-1.0..1.0));
            let expected = dense.lu().solve(&vector).unwrap();
            banded.factor();
            banded.solve(vector.as_mut_slice());
            assert!((vector - &expected).norm() < 1e-11 * expected.norm(), "size {size}");
        }
    }

    #[test]
    fn a_lost_pivot_holds_its_variable_still() {
        let mut singular = Skyline::new(vec![0, 0]);
        [(0, 0), (1, 0), (1, 1)]
            .into_iter()
            .for_each(|(row, column)| singular.add(row, column, 4.0));
        singular.factor();
        let mut vector = [8.0, 8.0];
        singular.solve(&mut vector);
        assert_eq!(vector, [2.0, 0.0]);
    }
}
