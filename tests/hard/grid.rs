//! Sampled fields, and their files.

use crate::frame::Frame;
use crate::shape::Point;

#[derive(Clone, Copy)]
pub enum Format {
    Csv,
    /// Needs evenly spaced axes.
    Npy,
}

pub struct Grid {
    pub format: Format,
    pub x: Vec<f64>,
    /// Each Y, with the value along that row.
    pub rows: Vec<[f64; 2]>,
    /// Each T, with the factor on all values then. Empty for a steady field.
    pub series: Vec<[f64; 2]>,
}

/// Evenly spaced values, with both ends exact.
pub fn spaced([from, to]: [f64; 2], count: usize) -> Vec<f64> {
    let fractions = (0..count).map(|k| k as f64 / (count - 1) as f64);
    fractions.map(|f| from * (1.0 - f) + to * f).collect()
}

impl Grid {
    /// The entry in `grids`, the name of its file, and the file.
    pub fn write(&self, frame: &Frame, stem: &str) -> (String, String, Vec<u8>) {
        let (shape, samples) = self.samples(frame);
        let timed = !self.series.is_empty();
        match self.format {
            Format::Csv => {
                let skip = usize::from(!timed);
                let mut text = ["t", "x", "y", "g\n"][skip..].join(",");
                for sample in samples {
                    text += &(sample.map(|number| number.to_string())[skip..].join(",") + "\n");
                }
                (format!("{{file: {stem}.csv}}"), format!("{stem}.csv"), text.into_bytes())
            }
            Format::Npy => {
                let range =
                    |k: usize| format!("{:?}", [0, samples.len() - 1].map(|n| samples[n][k]));
                let t = if timed { format!(", t: {}", range(0)) } else { String::new() };
                let entry = format!("{{file: {stem}.npy, x: {}, y: {}{t}}}", range(1), range(2));
                let file = npy(&shape[usize::from(!timed)..], samples.iter().map(|s| s[3]));
                (entry, format!("{stem}.npy"), file)
            }
        }
    }

    /// The shape (t, y, x), and t, x, y and the value of each sample in that order.
    fn samples(&self, frame: &Frame) -> ([usize; 3], Vec<[f64; 4]>) {
        let series = if self.series.is_empty() { &[[0.0, 1.0]] } else { &self.series[..] };
        let order = |a, b| if frame.swaps_axes() { (b, a) } else { (a, b) };
        let (height, width) = order(self.rows.len(), self.x.len());
        let mut samples = vec![];
        for &[t, factor] in series {
            for k in 0..height * width {
                let (row, column) = order(k / width, k % width);
                let [y, value] = self.rows[row];
                let at = frame.point(Point::new(self.x[column], y));
                samples.push([frame.t0 + frame.duration(t), at.x, at.y, factor * value]);
            }
        }
        ([series.len(), height, width], samples)
    }
}

fn npy(shape: &[usize], values: impl Iterator<Item = f64>) -> Vec<u8> {
    let shape = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}");
    // The data start at byte 128.
    let mut bytes = b"\x93NUMPY\x01\x00\x76\x00".to_vec();
    bytes.extend(format!("{header:117}\n").bytes());
    bytes.extend(values.flat_map(f64::to_le_bytes));
    bytes
}
