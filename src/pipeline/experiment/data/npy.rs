//! NumPy arrays of floats or integers.

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, TypeStr};

use crate::pipeline::experiment::limits;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// An array of two or three dimensions.
pub(super) struct Array<'a> {
    pub shape: Vec<usize>,
    /// In items, for each dimension.
    strides: Vec<usize>,
    data: &'a [u8],
    item_bytes: usize,
    big_endian: bool,
    convert: fn(u64) -> f64,
}

impl<'a> Array<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self, String> {
        check_header(bytes)?;
        let mut data = bytes;
        let header = NpyHeader::from_reader(&mut data)
            .map_err(|error| format!("the .npy header is damaged: {error}"))?;
        let dtype = header.dtype();
        let unsupported = || {
            format!("the array holds {}; save it as float32, float64 or integers", dtype.descr())
        };
        let DType::Plain(kind) = &dtype else { return Err(unsupported()) };
        let convert = converter(kind).ok_or_else(unsupported)?;
        if !(2..=3).contains(&header.shape().len()) {
            return Err(format!(
                "the array has shape {:?}, but a grid is (y, x) or (t, y, x)",
                header.shape()
            ));
        }
        let samples: f64 = header.shape().iter().map(|&size| size.max(1) as f64).product();
        limits::check_grid_size(samples)?;
        let shape: Vec<usize> = header.shape().iter().map(|&size| size as usize).collect();
        let item_bytes = kind.size_field() as usize;
        let needed = shape.iter().product::<usize>() * item_bytes;
        if data.len() < needed {
            return Err(format!(
                "the file is cut short: it has {} of {needed} bytes of data",
                data.len()
            ));
        }
        let stride = |axis: usize| match header.order() {
            Order::C => shape[axis + 1..].iter().product(),
            Order::Fortran => shape[..axis].iter().product(),
        };
        let strides = (0..shape.len()).map(stride).collect();
        let big_endian = kind.endianness() == Endianness::Big;
        Ok(Self { shape, strides, data, item_bytes, big_endian, convert })
    }

    /// The item at (t, y, x). An array of two dimensions ignores t.
    pub fn at(&self, index: [usize; 3]) -> f64 {
        let steps = index.iter().rev().zip(self.strides.iter().rev());
        let item: usize = steps.map(|(index, stride)| index * stride).sum();
        let bytes = self.data[item * self.item_bytes..][..self.item_bytes].iter();
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        (self.convert)(if self.big_endian { bytes.fold(0, push) } else { bytes.rfold(0, push) })
    }
}

/// The header's parser allocates the length that a file claims, and slows sharply with nesting.
fn check_header(bytes: &[u8]) -> Result<(), String> {
    const LONGEST: usize = 4096;
    const BRACKETS: usize = limits::NESTING / 4;
    let (length, rest) = match bytes.get(MAGIC.len()..).unwrap_or_default() {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [_, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => (u32::MAX, bytes),
    };
    match rest.get(..length as usize).filter(|header| header.len() <= LONGEST) {
        Some(header) if header.iter().filter(|c| b"([{".contains(c)).count() <= BRACKETS => Ok(()),
        _ => Err("the .npy header is damaged, or is not that of a plain array of numbers".into()),
    }
}

fn converter(kind: &TypeStr) -> Option<fn(u64) -> f64> {
    Some(match (kind.type_char(), kind.size_field()) {
        (TypeChar::Float, 4) => |bits| f32::from_bits(bits as u32).into(),
        (TypeChar::Float, 8) => f64::from_bits,
        (TypeChar::Int, 1) => |bits| (bits as i8).into(),
        (TypeChar::Int, 2) => |bits| (bits as i16).into(),
        (TypeChar::Int, 4) => |bits| (bits as i32).into(),
        (TypeChar::Int, 8) => |bits| bits as i64 as f64,
        (TypeChar::Uint | TypeChar::Bool, 1 | 2 | 4 | 8) => |bits| bits as f64,
        _ => return None,
    })
}
