//! The values of a raster, in the fewest bytes that keep them all exactly.

use rustc_hash::FxHashMap;

#[derive(Debug)]
pub(super) enum Samples {
    /// Indices into a table, as for the classes of a land cover.
    Coded(Vec<u8>, Box<[f64; 256]>),
    Whole(Vec<i16>),
    Single(Vec<f32>),
    Double(Vec<f64>),
}

/// Stands for a missing whole number.
const MISSING: i16 = i16::MIN;

#[inline(always)]
fn of_whole(value: i16) -> f64 {
    if value == MISSING { f64::NAN } else { value.into() }
}

impl Samples {
    pub fn new(values: Vec<f64>) -> Self {
        let all = |fits: fn(f64) -> bool| values.iter().all(|&value| value.is_nan() || fits(value));
        if let Some(coded) = Self::coded(&values) {
            coded
        } else if all(|value| f64::from((value as i16).max(MISSING + 1)) == value) {
            let whole = |value: &f64| if value.is_nan() { MISSING } else { *value as i16 };
            Self::Whole(values.iter().map(whole).collect())
        } else if all(|value| f64::from(value as f32) == value) {
            Self::Single(values.iter().map(|&value| value as f32).collect())
        } else {
            Self::Double(values)
        }
    }

    fn coded(values: &[f64]) -> Option<Self> {
        let (mut codes, mut table, mut known) = (Vec::new(), [0.0; 256], FxHashMap::default());
        for run in values.chunk_by(|a, b| a.to_bits() == b.to_bits()) {
            let next = known.len();
            let code = u8::try_from(*known.entry(run[0].to_bits()).or_insert(next)).ok()?;
            table[usize::from(code)] = run[0];
            codes.resize(codes.len() + run.len(), code);
        }
        Some(Self::Coded(codes, table.into()))
    }

    /// NaN is missing.
    #[inline]
    pub fn at(&self, index: usize) -> f64 {
        match self {
            Self::Coded(codes, table) => table[usize::from(codes[index])],
            Self::Whole(values) => of_whole(values[index]),
            Self::Single(values) => values[index].into(),
            Self::Double(values) => values[index],
        }
    }

    /// The two from `index` on, and the two above those, in rows of so many `columns`.
    #[inline(always)]
    pub fn square(&self, index: usize, columns: usize) -> [[f64; 2]; 2] {
        #[inline(always)]
        fn read<T: Copy>(values: &[T], columns: usize, value: impl Fn(T) -> f64) -> [[f64; 2]; 2] {
            let values = &values[..columns + 2];
            [
                [value(values[0]), value(values[1])],
                [value(values[columns]), value(values[columns + 1])],
            ]
        }
        match self {
            Self::Coded(codes, table) => {
                read(&codes[index..], columns, |code| table[usize::from(code)])
            }
            Self::Whole(values) => read(&values[index..], columns, of_whole),
            Self::Single(values) => read(&values[index..], columns, f64::from),
            Self::Double(values) => read(&values[index..], columns, f64::from),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_width_gives_back_what_it_took() {
        let kinds: [fn(f64) -> f64; 5] =
            [|k| 0.1 * (k % 7.0), |k| 40.0 * k, |k| -32768.0 + k, |k| k / 4.0, |k| k / 3.0];
        for (kind, bytes) in kinds.into_iter().zip([1, 2, 4, 4, 8]) {
            let values: Vec<f64> = (0..500).map(|k| kind(k.into())).chain([f64::NAN]).collect();
            let samples = Samples::new(values.clone());
            let width = match samples {
                Samples::Coded(..) => 1,
                Samples::Whole(_) => 2,
                Samples::Single(_) => 4,
                Samples::Double(_) => 8,
            };
            assert_eq!(width, bytes);
            assert!((0..500).all(|k| samples.at(k) == values[k]) && samples.at(500).is_nan());
        }
    }
}
