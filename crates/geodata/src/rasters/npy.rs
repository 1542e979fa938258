//! NumPy arrays of floats or integers, alone or in an `.npz`.

use std::cell::RefCell;
use std::io::{BufReader, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::raster::{Dimension, Raster, spread, starts};
use super::request::Request;
use crate::archive::Archive;
use crate::files::{self, unreadable};
use crate::words::unknown;
use crate::{DEGREES, DataFile, limits, sheet};

const MAGIC: &[u8] = b"\x93NUMPY";

trait Source: Read + Seek {}
impl<T: Read + Seek> Source for T {}

struct Array {
    shape: Vec<usize>,
    /// Whether the first dimension runs fastest.
    is_fortran: bool,
    source: RefCell<Box<dyn Source>>,
    start: u64,
    item_bytes: usize,
    big_endian: bool,
    convert: fn(u64) -> f64,
}

pub(super) fn open(file: &DataFile, request: &Request) -> Result<Raster, String> {
    if file.head()?.starts_with(MAGIC) {
        let array = Array::new(Box::new(BufReader::new(files::open(&file.path)?)))?;
        return array.on_axes(request, request.variable, Default::default());
    }
    let mut archive = Archive::open(&file.path)?;
    let arrays = archive.names.iter().filter(|name| name.to_lowercase().ends_with(".npy"));
    let members: Vec<String> = arrays.map(|name| name[..name.len() - 4].into()).collect();
    let [x, y] = [0, 1].map(|axis| [sheet::PLANE[axis], sheet::DEGREES[axis]].concat());
    let axes = [x, y, vec!["t", "time"]]
        .map(|names| members.iter().find(|member| names.contains(&member.to_lowercase().as_str())));
    let others: Vec<&str> =
        members.iter().filter(|member| !axes.contains(&Some(member))).map(String::as_str).collect();
    let member = match (request.variable, &others[..]) {
        (_, []) => {
            return Err(
                "this archive holds no NumPy array of values; unpack a raster from it with `unzip`"
                    .into(),
            );
        }
        (Some(wanted), _) if others.contains(&wanted) => wanted,
        (Some(wanted), _) => return Err(unknown("variable", wanted, &others)),
        (None, &[only]) => only,
        (None, _) if others.contains(&request.name) => request.name,
        (None, _) => {
            return Err(format!("pick one of its arrays with `variable`: {}", others.join(", ")));
        }
    };
    let mut read = |member: &str| {
        let bytes = archive.read(&format!("{member}.npy"), limits::GRID_BYTES)?.unwrap_or_default();
        Array::new(Box::new(Cursor::new(bytes))).map_err(|cause| format!("`{member}`: {cause}"))
    };
    let mut coordinates: [Option<Vec<f64>>; 3] = Default::default();
    for (axis, member) in
        axes.iter().enumerate().filter(|(axis, _)| request.ranges[*axis].is_none())
    {
        coordinates[axis] = member.map(|member| read(member)?.along(axis)).transpose()?;
    }
    let is_in_degrees = coordinates[1].is_some()
        && axes[1].is_some_and(|name| name.to_lowercase().starts_with("lat"));
    let raster = read(member)?.on_axes(request, None, coordinates)?;
    Ok(Raster { system: is_in_degrees.then(|| DEGREES.into()), ..raster })
}

impl Array {
    fn new(mut source: Box<dyn Source>) -> Result<Self, String> {
        let mut head = Vec::new();
        source.by_ref().take(8192).read_to_end(&mut head).map_err(unreadable)?;
        check_header(&head)?;
        let mut rest = &head[..];
        let header = NpyHeader::from_reader(&mut rest)
            .map_err(|error| format!("the .npy header is damaged: {error}"))?;
        let dtype = header.dtype();
        let unsupported = || {
            format!("the array holds {}; save it as float32, float64 or integers", dtype.descr())
        };
        let DType::Plain(kind) = &dtype else { return Err(unsupported()) };
        let letter = match kind.type_char() {
            TypeChar::Float => b'f',
            TypeChar::Int => b'i',
            TypeChar::Uint | TypeChar::Bool => b'u',
            _ => return Err(unsupported()),
        };
        let item_bytes = kind.size_field() as usize;
        let convert = converter(letter, item_bytes).ok_or_else(unsupported)?;
        limits::check_grid_size(header.shape().iter().map(|&size| size.max(1) as f64).product())?;
        let shape: Vec<usize> = header.shape().iter().map(|&size| size as usize).collect();
        let start = (head.len() - rest.len()) as u64;
        let needed = shape.iter().product::<usize>() * item_bytes;
        let found = source.seek(SeekFrom::End(0)).map_err(unreadable)? - start;
        if found < needed as u64 {
            return Err(format!("the file is cut short: it has {found} of {needed} bytes of data"));
        }
        if needed == 0 {
            return Err("the array is empty".into());
        }
        let is_fortran = header.order() == Order::Fortran;
        let big_endian = kind.endianness() == Endianness::Big;
        let source = RefCell::new(source);
        Ok(Self { shape, is_fortran, source, start, item_bytes, big_endian, convert })
    }

    /// Its shape, in the order of the file.
    fn sizes(&self) -> Vec<usize> {
        if self.is_fortran {
            self.shape.iter().rev().copied().collect()
        } else {
            self.shape.clone()
        }
    }

    /// The items in these ranges of its dimensions, which are in the order of the file.
    fn block(&self, ranges: &[Range<usize>]) -> Result<Vec<f64>, String> {
        let Some(line) = ranges.last() else { return Ok(Vec::new()) };
        let (mut source, mut bytes, mut values) =
            (self.source.borrow_mut(), vec![0; line.len() * self.item_bytes], Vec::new());
        for start in starts(ranges, &self.sizes()) {
            let offset = start * self.item_bytes;
            source.seek(SeekFrom::Start(self.start + offset as u64)).map_err(unreadable)?;
            source.read_exact(&mut bytes).map_err(unreadable)?;
            let items = bytes.chunks(self.item_bytes);
            values.extend(items.map(|item| (self.convert)(bits(item, self.big_endian))));
        }
        Ok(values)
    }

    /// Its values as the coordinates along x, y or t. It may be a plane from `numpy.meshgrid`.
    fn along(&self, axis: usize) -> Result<Vec<f64>, String> {
        let ranges: Vec<Range<usize>> = self.sizes().into_iter().map(|size| 0..size).collect();
        let values = self.block(&ranges)?;
        let [_, line] = &ranges[..] else { return Ok(values) };
        let mut lines = values.chunks(line.len());
        if (axis == 0) != self.is_fortran
            && lines.clone().all(|other| other == &values[..line.len()])
        {
            Ok(values[..line.len()].into())
        } else if (axis == 0) == self.is_fortran
            && lines.all(|line| line.iter().all(|value| *value == line[0]))
        {
            Ok(values.into_iter().step_by(line.len()).collect())
        } else {
            Err("its coordinates make a curvilinear grid, or one of shape (x, y); save a list for each axis, and values of shape (y, x)".into())
        }
    }

    /// The raster whose axes have these `coordinates`, or else the ranges of `request`.
    fn on_axes(
        self,
        request: &Request,
        band: Option<&str>,
        coordinates: [Option<Vec<f64>>; 3],
    ) -> Result<Raster, String> {
        use Dimension::{Axis, Fixed};
        let (ranges, shape) = (request.ranges, &self.shape);
        let given: Vec<usize> =
            (0..3).filter(|&axis| ranges[axis].is_some() || coordinates[axis].is_some()).collect();
        let is_band = |band: &usize| shape.len() == 3 && (1..=shape[0]).contains(band);
        let band = band.map(|band| band.parse().ok().filter(is_band));
        let mut dimensions = match (&shape[..], &given[..], band) {
            (_, _, Some(None)) => {
                return Err(
                    "`variable` numbers the bands of an array of shape (band, y, x), from 1".into(),
                );
            }
            (_, _, Some(Some(band))) => vec![Fixed(band - 1), Axis(1), Axis(0)],
            ([_], &[axis], _) => vec![Axis(axis)],
            ([_, _], [0, 1, 2], _) if ranges[2].is_some() => {
                return Err("`t` needs an array of shape (t, y, x), not (y, x)".into());
            }
            ([_, _], &[axis, 2], _) => vec![Axis(2), Axis(axis)],
            ([_, _], ..) => vec![Axis(1), Axis(0)],
            ([1, _, _], [0, 1], _) => vec![Fixed(0), Axis(1), Axis(0)],
            ([_, _, 1], [0, 1], _) => vec![Axis(1), Axis(0), Fixed(0)],
            ([_, _, _], ..) => vec![Axis(2), Axis(1), Axis(0)],
            _ => {
                return Err(format!(
                    "the array has shape {shape:?}, but a grid is (y, x) or (t, y, x), or a list with just one of `x`, `y` and `t`"
                ));
            }
        };
        let mut axes: [Vec<f64>; 3] = Default::default();
        for (dimension, &count) in dimensions.iter().zip(shape).rev() {
            let Axis(axis) = *dimension else { continue };
            let name = ["x", "y", "t"][axis];
            axes[axis] = match (&coordinates[axis], ranges[axis]) {
                (Some(nodes), _) if nodes.len() == count => nodes.clone(),
                (Some(nodes), _) => {
                    return Err(format!(
                        "its {} values of {name} do not fit the shape {shape:?}, which is (y, x) or (t, y, x)",
                        nodes.len()
                    ));
                }
                (_, Some(range)) => spread(range, count),
                _ => {
                    return Err(format!(
                        "this array of shape {shape:?} needs `{name}: [first, last]`"
                    ));
                }
            };
        }
        if self.is_fortran {
            dimensions.reverse();
        }
        Ok(Raster::new(axes, dimensions, Box::new(move |ranges| self.block(ranges))))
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

pub(super) fn bits(item: &[u8], big_endian: bool) -> u64 {
    let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    if big_endian { item.iter().fold(0, push) } else { item.iter().rfold(0, push) }
}

/// From the bits of a float, integer or unsigned integer of so many bytes to its value.
pub(super) fn converter(kind: u8, bytes: usize) -> Option<fn(u64) -> f64> {
    Some(match (kind, bytes) {
        (b'f', 4) => |bits| f32::from_bits(bits as u32).into(),
        (b'f', 8) => f64::from_bits,
        (b'i', 1) => |bits| (bits as i8).into(),
        (b'i', 2) => |bits| (bits as i16).into(),
        (b'i', 4) => |bits| (bits as i32).into(),
        (b'i', 8) => |bits| bits as i64 as f64,
        (b'u', 1 | 2 | 4 | 8) => |bits| bits as f64,
        _ => return None,
    })
}
