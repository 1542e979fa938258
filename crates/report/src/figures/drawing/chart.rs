//! The page: a heading, framed plots that share their axes, perhaps a colour bar, and a legend below.
//!
//! Plotters' own chart has no equal aspect or colour bar, and measures text in bytes, so the
//! layout is done here.

use geometry::plane::{Rect, Vec2, vec2};
use study::experiment::Style;

use super::axis::{Axis, Ticks};
use super::canvas::{self, Canvas, Finished, Font, HPos, PIXELS_TO_THE_POINT};
use super::legend::Legend;
use super::palette::{ColourScale, MUTED};
use super::plot::Plot;
use super::rulers::{self, GAP, RULE};
use super::text;
use crate::maps::boxed;

/// That of a figure without a `width`, which prints 150 mm wide.
const SCREEN_WIDTH: f64 = 640.0;
/// A journal's column has margins of its own.
const MARGINS: [f64; 2] = [14.0, 2.0];
/// On a narrower page, the colour bar goes under the plot.
const NARROW: f64 = 460.0;
const TALLEST_MAP: f64 = 500.0;
const NARROWEST_PANEL: f64 = 140.0;

const TITLE: Font = Font { bold: true, ..Font::new(15.0, HPos::Center) };
const SUBTITLE: Font = Font { colour: MUTED, ..Font::new(13.0, HPos::Center) };
const PANEL_HEADING: Font = Font::new(12.0, HPos::Center);
const LINE_SPACING: f64 = 1.35;
/// Bold letters are this much wider than [`text::width`] says.
const BOLD_WIDTH: f64 = 1.08;
const MOST_HEADING_LINES: usize = 4;

/// Curves are true to the first of these many pixels that keeps the file under [`MOST_BYTES`].
const TOLERANCES: [f64; 4] = [0.06, 0.2, 0.6, 2.0];
const MOST_BYTES: usize = 950_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aspect {
    /// The axes are independent, and the plot has a fixed shape.
    Free,
    /// A unit is as long on both axes.
    Equal,
}

pub struct Chart<'a> {
    pub style: &'a Style,
    pub subtitle: String,
    pub x: Axis,
    pub y: Axis,
    pub aspect: Aspect,
    pub colours: Option<&'a ColourScale>,
}

/// Where the panels stand.
struct Tiling {
    frames: Vec<Rect>,
    columns: usize,
    /// The lines above each frame.
    headings: Vec<Vec<String>>,
}

impl Chart<'_> {
    /// The SVG text of this chart with what `draw` puts in it, over grid lines that it may cover.
    pub fn render(&self, draw: impl Fn(&mut Plot)) -> Result<String, String> {
        self.render_panels(&[""], |_, plot| draw(plot))
    }

    /// The same with a panel for each heading. `draw` gets its index.
    pub fn render_panels(
        &self,
        headings: &[&str],
        draw: impl Fn(usize, &mut Plot),
    ) -> Result<String, String> {
        if !(self.x.span() + self.y.span()).is_finite() {
            return Err("the values are too large to draw".into());
        }
        let (mut svg, is_sized) = (String::new(), self.style.width.is_some());
        for tolerance in TOLERANCES {
            let page = |canvas: Canvas| self.draw_page(canvas, headings, &draw);
            svg = canvas::page(tolerance, is_sized, page)?;
            if svg.len() <= MOST_BYTES {
                break;
            }
        }
        Ok(svg)
    }

    fn width(&self) -> f64 {
        self.style.width.map_or(SCREEN_WIDTH, |points| points * PIXELS_TO_THE_POINT)
    }

    fn margin(&self) -> f64 {
        MARGINS[usize::from(self.style.width.is_some())]
    }

    /// The colours, if their bar stands beside so many panels.
    fn side_bar(&self, panels: usize) -> Option<&ColourScale> {
        self.colours.filter(|_| panels == 1 && self.width() >= NARROW)
    }

    fn draw_page(
        &self,
        mut canvas: Canvas,
        headings: &[&str],
        draw: &dyn Fn(usize, &mut Plot),
    ) -> Finished {
        let top = self.draw_heading(&mut canvas);
        let Tiling { frames, columns, headings } = self.tiling(top, headings);
        let (ticks, mut legend) = (self.ticks(frames[0].size()), Legend::default());
        for (index, (&frame, heading)) in frames.iter().zip(&headings).enumerate() {
            rulers::draw_grid(&mut canvas, frame, &ticks);
            canvas.begin_clip(&[boxed(frame)]);
            let axes = [&self.x, &self.y];
            let mut plot = Plot { canvas: &mut canvas, legend: Legend::default(), frame, axes };
            draw(index, &mut plot);
            legend.merge(plot.legend);
            canvas.end_group();
            canvas.frame(frame, RULE);
            let (is_first, is_lowest) = (index % columns == 0, index + columns >= frames.len());
            rulers::draw_upright_ticks(&mut canvas, frame, &ticks[1], HPos::Left, is_first);
            rulers::draw_level_ticks(&mut canvas, frame, &ticks[0], is_lowest);
            let start = frame.min.y - 2.0 - height(heading.len(), PANEL_HEADING);
            draw_lines(&mut canvas, vec2(frame.middle().x, start), heading, PANEL_HEADING);
        }
        let all = frames.iter().copied().fold(Rect::EMPTY, Rect::union);
        rulers::draw_upright_label(&mut canvas, all, &ticks[1], HPos::Left);
        let mut below = rulers::draw_level_label(&mut canvas, all, &ticks[0]) + GAP;
        if let Some(colours) = self.side_bar(frames.len()) {
            rulers::draw_bar_beside(&mut canvas, all, colours);
        } else if let Some(colours) = self.colours {
            below = rulers::draw_bar_below(&mut canvas, all, below, colours) + GAP;
        }
        let bottom = legend.draw(&mut canvas, [self.margin(), self.width() - self.margin()], below);
        canvas.finish(vec2(self.width(), bottom + self.margin() / 2.0))
    }

    /// Returns the height at which the plot may begin.
    fn draw_heading(&self, canvas: &mut Canvas) -> f64 {
        if self.style.title.is_empty() {
            return self.margin() / 2.0 + 1.4 * GAP;
        }
        let mut y = self.margin() / 2.0;
        for (heading, font) in [(&self.style.title, TITLE), (&self.subtitle, SUBTITLE)] {
            let ems = (self.width() - 2.0 * self.margin()) / font.size / BOLD_WIDTH;
            let lines = text::wrap(heading, ems, MOST_HEADING_LINES);
            draw_lines(canvas, vec2(self.width() / 2.0, y), &lines, font);
            y += height(lines.len(), font);
        }
        y + 2.0 * GAP
    }

    /// The largest plots that leave room for the labels, centred with them on the page.
    fn tiling(&self, top: f64, headings: &[&str]) -> Tiling {
        let (count, page) = (headings.len(), self.width() - 2.0 * self.margin());
        // The largest plot has the finest ticks, and so the longest numbers.
        let [level, upright] = self.ticks(self.plot_size(page / (count as f64).sqrt(), count));
        let (left, overhang) = (rulers::flank(&upright), rulers::overhang(&level));
        let right =
            self.side_bar(count).map_or(overhang, |bar| rulers::bar_flank(bar, TALLEST_MAP));
        let (room, gap) = ((page - left - right).max(page / 4.0), overhang + GAP);
        let fitting = (((room + gap) / (NARROWEST_PANEL + gap)) as usize).max(1);
        let columns = count.div_ceil(count.div_ceil(fitting));
        let size = self.plot_size((room + gap) / columns as f64 - gap, count);
        let ems = (size.x + GAP) / PANEL_HEADING.size;
        let wrapped = |heading: &&str| text::wrap(heading, ems, MOST_HEADING_LINES);
        let headings: Vec<Vec<String>> = headings.iter().map(wrapped).collect();
        let above = height(headings.iter().map(Vec::len).fold(0, usize::max), PANEL_HEADING);
        let pitch = size + vec2(gap, above + 2.5 * GAP);
        let first =
            vec2(self.margin() + left + (room + gap - pitch.x * columns as f64) / 2.0, top + above);
        let frame = |index: usize| {
            let min = first
                + pitch.component_mul(&vec2((index % columns) as f64, (index / columns) as f64));
            Rect { min, max: min + size }
        };
        Tiling { frames: (0..count).map(frame).collect(), columns, headings }
    }

    /// That of one of `count` plots, which is at most `width` wide.
    fn plot_size(&self, width: f64, count: usize) -> Vec2 {
        /// A graph keeps this many pixels of height, if it can without being taller than wide.
        const LOW: f64 = 170.0;
        let slope = self.y.span() / self.x.span();
        match self.aspect {
            Aspect::Free if count > 1 => vec2(width, (0.75 * width).min(LOW)),
            Aspect::Free => vec2(width, (0.6 * width).max(LOW.min(width))),
            Aspect::Equal => {
                vec2(1.0, slope) * width.min(TALLEST_MAP.max(0.78 * self.width()) / slope)
            }
        }
    }

    fn ticks(&self, size: Vec2) -> [Ticks; 2] {
        let labelled = |axis: &Axis, own: &Option<String>| Axis {
            label: own.as_ref().unwrap_or(&axis.label).clone(),
            ..axis.clone()
        };
        let [x, y] = &self.style.labels;
        let is_map = self.aspect == Aspect::Equal;
        rulers::ticks([&labelled(&self.x, x), &labelled(&self.y, y)], size, is_map)
    }
}

fn height(lines: usize, font: Font) -> f64 {
    lines as f64 * font.size * LINE_SPACING
}

/// `top` is the middle of their upper edge.
fn draw_lines(canvas: &mut Canvas, top: Vec2, lines: &[String], font: Font) {
    for (index, line) in lines.iter().enumerate() {
        canvas.text(top + vec2(0.0, height(2 * index + 1, font) / 2.0), line, font);
    }
}
