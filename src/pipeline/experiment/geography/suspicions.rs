//! Signs that data do not mean what they say.

use basics::geometry::Rect;

/// Markers of missing values that could also be values.
const FILL_VALUES: [f64; 14] = [
    -999.0,
    -999.9,
    -999.99,
    -9999.0,
    -9999.9,
    -99_999.0,
    -999_999.0,
    -32_767.0,
    -32_768.0,
    -2_147_483_647.0,
    -2_147_483_648.0,
    32_767.0,
    65_535.0,
    99_999.0,
];
/// From this size on, a sample is a marker, such as NetCDF's 9.97e36.
const HUGE: f64 = 9.9e19;

fn fits_the_globe(bounds: Rect) -> bool {
    let globe = Rect::from_ranges([[-181.0, 361.0], [-91.0, 91.0]]);
    globe.contains(bounds.min) && globe.contains(bounds.max)
}

/// People put the origin of a plane in or beside their shape. That of the globe is off Africa.
pub(super) fn looks_like_degrees(bounds: Rect) -> bool {
    fits_the_globe(bounds) && bounds.gap_to(Rect::default()) > 2.0 * bounds.size().max()
}

/// Whether a grid that spans `bounds` is rather in degrees than in the kilometres of a map, whose
/// `middle` is that of a `region`.
pub(super) fn grid_looks_like_degrees(bounds: Rect, middle: [f64; 2], region: Rect) -> bool {
    let holds_middle =
        [0.0, 360.0].iter().any(|turn| bounds.contains([middle[0] + turn, middle[1]].into()));
    let is_global = bounds.size().x >= 355.0 && bounds.size().y <= 181.0;
    let fits_region = bounds.contains(region.min)
        && bounds.contains(region.max)
        && bounds.size().max() < 3.0 * region.size().max();
    fits_the_globe(bounds) && holds_middle && (is_global || !fits_region)
}

/// Whether `value` is `marker`, perhaps in single precision.
pub(super) fn is_marker(value: f64, marker: f64) -> bool {
    value == marker || value as f32 == marker as f32 && f64::from(value as f32) == value
}

/// Blanks the well-known markers of missing values, and returns the first that it finds. One that could be a
/// depth counts only if it lies well beyond all other values.
pub(super) fn blank_fill_values(values: &mut [f64]) -> Option<f64> {
    let mut found = values.iter().copied().find(|value| value.is_finite() && value.abs() >= HUGE);
    values.iter_mut().filter(|value| value.abs() >= HUGE).for_each(|value| *value = f64::NAN);
    for side in [-1.0, 1.0] {
        let extreme = |values: &[f64], below: f64| {
            values.iter().map(|value| side * value).filter(|&value| value < below).reduce(f64::max)
        };
        let Some(first) = extreme(values, f64::INFINITY) else { continue };
        if FILL_VALUES.iter().any(|&marker| is_marker(side * first, marker))
            && first > 0.0
            && extreme(values, first).is_some_and(|second| second < first / 2.0)
        {
            values
                .iter_mut()
                .filter(|value| **value == side * first)
                .for_each(|value| *value = f64::NAN);
            found.get_or_insert(side * first);
        }
    }
    found
}

/// The column and row of a cell that has zeros on one diagonal only, in a frame in which zero is the
/// least value. Such a wall has a gap.
pub(super) fn leak(frame: &[f64], columns: usize) -> Option<[usize; 2]> {
    let leaks = |&cell: &usize| {
        let [a, b, c, d] = [0, 1, columns, columns + 1].map(|corner| frame[cell + corner]);
        cell % columns + 1 < columns
            && ((a == 0.0 && d == 0.0 && b > 0.0 && c > 0.0)
                || (b == 0.0 && c == 0.0 && a > 0.0 && d > 0.0))
    };
    let cell = (0..frame.len().saturating_sub(columns + 1)).find(leaks)?;
    (!frame.iter().any(|&value| value < 0.0)).then_some([cell % columns, cell / columns])
}
