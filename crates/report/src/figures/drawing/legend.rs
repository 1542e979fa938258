//! The legend and the notes, which stand under the plot so that they hide no data.

use geometry::plane::{Rect, Vec2, vec2};

use super::canvas::{Canvas, Font, HPos, Mark, Stroke};
use super::palette::{MUTED, RGBColor};
use super::text;

const FONT: Font = Font::new(12.0, HPos::Left);
const ROW: f64 = 18.0;
const KEY_WIDTH: f64 = 22.0;
const KEY_GAP: f64 = 6.0;
const ENTRY_GAP: f64 = 16.0;

/// Longer entries and notes end in an ellipsis.
const MOST_LINES: usize = 5;

/// The sample that stands before an entry.
#[derive(Clone, Copy)]
pub enum Key {
    Line(Stroke),
    Arrow(Stroke),
    Mark(Mark),
    MarkedLine(Stroke, Mark),
    Swatch(RGBColor),
}

#[derive(Default)]
pub struct Legend {
    entries: Vec<(Key, String)>,
    notes: Vec<String>,
}

impl Key {
    /// Draws it to the right of `left`.
    fn draw(self, canvas: &mut Canvas, left: Vec2) {
        let right = left + vec2(KEY_WIDTH, 0.0);
        if let Self::Line(stroke) | Self::MarkedLine(stroke, _) = self {
            canvas.line(&[left, right], stroke);
        }
        if let Self::Arrow(stroke) = self {
            let [upper, lower] = [2.5, -2.5].map(|side| right - vec2(5.0, side));
            canvas.line(&[left, right, upper, right, lower], stroke);
        }
        if let Self::Mark(mark) | Self::MarkedLine(_, mark) = self {
            canvas.mark((left + right) / 2.0, mark);
        }
        if let Self::Swatch(colour) = self {
            let swatch = Rect { min: left + vec2(2.0, -5.5), max: right + vec2(-2.0, 5.5) };
            canvas.rectangle(swatch, colour);
            canvas.frame(swatch, Stroke::solid(MUTED, 0.4));
        }
    }
}

impl Legend {
    pub fn add(&mut self, key: Key, label: impl Into<String>) {
        self.entries.push((key, label.into()));
    }

    /// Adds each mark that has a label.
    pub fn add_marks<const N: usize>(&mut self, marks: [Mark; N], labels: [Option<String>; N]) {
        let entries = marks.into_iter().zip(labels);
        self.entries.extend(entries.filter_map(|(mark, label)| Some((Key::Mark(mark), label?))));
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// Adds what another panel has that is new.
    pub fn merge(&mut self, mut other: Self) {
        other.entries.retain(|(_, label)| self.entries.iter().all(|(_, known)| known != label));
        other.notes.retain(|note| !self.notes.contains(note));
        self.entries.extend(other.entries);
        self.notes.extend(other.notes);
    }

    /// Flows the entries into centred rows from `top` down, and returns the height of their end.
    pub fn draw(&self, canvas: &mut Canvas, [left, right]: [f64; 2], top: f64) -> f64 {
        let room = right - left;
        let mut y = top + ROW / 2.0;
        for row in self.balanced_rows(room) {
            let width: f64 = row.iter().map(|entry| entry.width + ENTRY_GAP).sum();
            let mut x = left + (room - width + ENTRY_GAP) / 2.0;
            for entry in &row {
                entry.key.draw(canvas, vec2(x, y));
                for (index, line) in entry.lines.iter().enumerate() {
                    canvas.text(vec2(x + KEY_WIDTH + KEY_GAP, y + ROW * index as f64), line, FONT);
                }
                x += entry.width + ENTRY_GAP;
            }
            y += ROW * row.iter().map(|entry| entry.lines.len()).fold(1, usize::max) as f64;
        }
        let font = Font { colour: MUTED, align: HPos::Center, ..FONT };
        for line in
            self.notes.iter().flat_map(|note| text::wrap(note, room / FONT.size, MOST_LINES))
        {
            canvas.text(vec2((left + right) / 2.0, y), &line, font);
            y += ROW;
        }
        y - ROW / 2.0
    }

    /// As few rows as fit `room`, of about equal length.
    fn balanced_rows(&self, room: f64) -> Vec<Vec<Entry>> {
        let fullest = self.rows(room, room);
        let mut narrower =
            (10..20).map(|twentieths| self.rows(room, room * f64::from(twentieths) / 20.0));
        narrower.find(|rows| rows.len() == fullest.len()).unwrap_or(fullest)
    }

    /// Labels wrap at `room`, and rows at `length`.
    fn rows(&self, room: f64, length: f64) -> Vec<Vec<Entry>> {
        let mut rows: Vec<Vec<Entry>> = Vec::new();
        let mut used = 0.0;
        for (key, label) in &self.entries {
            let lines = text::wrap(label, (room - KEY_WIDTH - KEY_GAP) / FONT.size, MOST_LINES);
            let ems = lines.iter().map(|line| text::width(line)).fold(0.0, f64::max);
            let entry = Entry { key: *key, lines, width: KEY_WIDTH + KEY_GAP + ems * FONT.size };
            used += ENTRY_GAP + entry.width;
            match rows.last_mut() {
                Some(row) if used <= length + ENTRY_GAP => row.push(entry),
                _ => {
                    used = ENTRY_GAP + entry.width;
                    rows.push(vec![entry]);
                }
            }
        }
        rows
    }
}

/// An entry that has been measured.
struct Entry {
    key: Key,
    lines: Vec<String>,
    width: f64,
}
