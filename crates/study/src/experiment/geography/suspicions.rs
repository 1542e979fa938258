//! Signs that data do not mean what they say.

use geometry::plane::Rect;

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
