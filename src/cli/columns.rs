//! Tables for a terminal.

/// A cell longer than this, such as a list of centers, is cut short.
const WIDEST_CELL: usize = 34;

pub(super) fn one_line(text: &str) -> String {
    text.replace(['\n', '\u{A0}'], " ")
}

pub(super) fn clipped(cell: &str) -> String {
    if cell.chars().count() <= WIDEST_CELL {
        return cell.into();
    }
    cell.chars().take(WIDEST_CELL - 1).chain(['…']).collect()
}

/// The lines of a table, without the columns that are empty in every row.
pub(super) fn aligned<const N: usize>(heads: [&str; N], mut rows: Vec<[String; N]>) -> Vec<String> {
    /// One long name must not push every other row off the screen.
    const WIDEST_COLUMN: usize = 60;
    let used: Vec<usize> =
        (0..N).filter(|&at| rows.iter().any(|row| !row[at].is_empty())).collect();
    if used.is_empty() {
        return Vec::new();
    }
    rows.insert(0, heads.map(String::from));
    let widths: [usize; N] = std::array::from_fn(|at| {
        rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0).min(WIDEST_COLUMN)
    });
    let line = |row: &[String; N]| {
        let cells: Vec<_> =
            used.iter().map(|&at| format!("{:1$}", one_line(&row[at]), widths[at])).collect();
        cells.join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}
