//! The page: a heading, a framed plot with axes, perhaps a colour bar, and a legend below.
//!
//! Plotters' own chart has no equal aspect or colour bar, and measures text in bytes, so the
//! layout is done here.

use basics::geometry::{Rect, Vec2, vec2};
use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Ticks};
use super::canvas::{self, Canvas, Finished, Font, Mark, Stroke};
use super::curve::{Curve, boxed};
use super::legend::Legend;
use super::palette::{ColourScale, FAINT, INK, MUTED};
use super::text;

/// At the width of a journal's page, this makes the labels about nine points high.
const PAGE_WIDTH: f64 = 640.0;
const MARGIN: f64 = 14.0;
const GRAPH_HEIGHT: f64 = 330.0;
const TALLEST_MAP: f64 = 500.0;

const TITLE: Font = Font { bold: true, ..Font::new(15.0, HPos::Center) };
const SUBTITLE: Font = Font { colour: MUTED, ..Font::new(13.0, HPos::Center) };
const AXIS_LABEL: Font = Font::new(13.0, HPos::Center);
const TICK_LABEL: Font = Font::new(12.0, HPos::Center);
const LINE_SPACING: f64 = 1.35;
/// Bold letters are this much wider than [`text::width`] says.
const BOLD_WIDTH: f64 = 1.08;
const MOST_HEADING_LINES: usize = 3;

const RULE: Stroke = Stroke::solid(INK, 0.8);
const TICK: f64 = 4.0;
const GAP: f64 = 5.0;
/// The least distance between ticks.
const TICK_SPACING: f64 = 42.0;
/// With room for fewer steps than this, an axis might show a single tick.
const FEWEST_STEPS: f64 = 5.0;
const BAR_GAP: f64 = 16.0;
const BAR_WIDTH: f64 = 13.0;
/// Room for a turned label.
const LABEL_WIDTH: f64 = 22.0;

/// Curves are true to the first of these many pixels that keeps the file under [`MOST_BYTES`].
const TOLERANCES: [f64; 4] = [0.06, 0.2, 0.6, 2.0];
const MOST_BYTES: usize = 950_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aspect {
    /// The axes are independent, and the plot has a fixed shape.
    Free,
    /// A unit is as long on both axes.
    Equal,
}

pub(super) struct Chart<'a> {
    pub title: &'a str,
    pub subtitle: String,
    pub x: Axis,
    pub y: Axis,
    pub aspect: Aspect,
    pub colours: Option<&'a ColourScale>,
}

/// The inside of the frame, drawn on in the coordinates of the axes.
pub(super) struct Plot<'a> {
    pub canvas: Canvas<'a>,
    pub legend: Legend,
    /// In pixels.
    pub frame: Rect,
    axes: [&'a Axis; 2],
}

impl Chart<'_> {
    /// The SVG text of this chart with what `draw` puts in it, over grid lines that it may cover.
    pub fn render(&self, draw: impl Fn(&mut Plot)) -> Result<String, String> {
        if !(self.x.span() + self.y.span()).is_finite() {
            return Err("the values are too large to draw".into());
        }
        let mut svg = String::new();
        for tolerance in TOLERANCES {
            svg = canvas::page(tolerance, |canvas| self.draw_page(canvas, &draw))?;
            if svg.len() <= MOST_BYTES {
                break;
            }
        }
        Ok(svg)
    }

    fn draw_page(&self, mut canvas: Canvas, draw: &impl Fn(&mut Plot)) -> Finished {
        let top = self.draw_heading(&mut canvas);
        let frame = self.frame(top);
        let ticks = self.ticks(frame.size());
        draw_grid(&mut canvas, frame, &ticks);
        canvas.begin_clip(&[boxed(frame)]);
        let mut plot = Plot { canvas, legend: Legend::default(), frame, axes: [&self.x, &self.y] };
        draw(&mut plot);
        let Plot { mut canvas, legend, .. } = plot;
        canvas.end_group();
        canvas.frame(frame, RULE);
        draw_upright_axis(&mut canvas, frame, &ticks[1], HPos::Left);
        if let Some(colours) = self.colours {
            draw_colour_bar(&mut canvas, frame, colours);
        }
        let below = draw_level_axis(&mut canvas, frame, &ticks[0]);
        let bottom = legend.draw(&mut canvas, [MARGIN, PAGE_WIDTH - MARGIN], below + GAP);
        canvas.finish(vec2(PAGE_WIDTH, bottom + MARGIN / 2.0))
    }

    /// Returns the height at which the plot may begin.
    fn draw_heading(&self, canvas: &mut Canvas) -> f64 {
        let mut y = MARGIN / 2.0;
        for (heading, font) in [(self.title, TITLE), (self.subtitle.as_str(), SUBTITLE)] {
            let ems = (PAGE_WIDTH - 2.0 * MARGIN) / font.size / BOLD_WIDTH;
            for line in text::wrap(heading, ems, MOST_HEADING_LINES) {
                let height = font.size * LINE_SPACING;
                canvas.text(vec2(PAGE_WIDTH / 2.0, y + height / 2.0), &line, font);
                y += height;
            }
        }
        y + 2.0 * GAP
    }

    /// The largest plot that leaves room for the labels, centred with them on the page.
    fn frame(&self, top: f64) -> Rect {
        let flank = |ticks: &Ticks| TICK + GAP + ticks.widest() * TICK_LABEL.size + LABEL_WIDTH;
        // The tallest plot has the finest ticks, and so the longest labels.
        let [level, upright] = self.ticks(vec2(PAGE_WIDTH, TALLEST_MAP));
        let left = flank(&upright);
        let right = self.colours.map_or(level.widest() * TICK_LABEL.size / 2.0, |colours| {
            BAR_GAP + BAR_WIDTH + flank(&bar_ticks(colours, TALLEST_MAP))
        });
        let room = PAGE_WIDTH - 2.0 * MARGIN - left - right;
        let size = match self.aspect {
            Aspect::Free => vec2(room, GRAPH_HEIGHT),
            Aspect::Equal => {
                let slope = self.y.span() / self.x.span();
                vec2(1.0, slope) * room.min(TALLEST_MAP / slope)
            }
        };
        let min = vec2(MARGIN + left + (room - size.x) / 2.0, top);
        Rect { min, max: min + size }
    }

    fn ticks(&self, size: Vec2) -> [Ticks; 2] {
        let crowded = self.x.ticks(size.x / TICK_SPACING);
        let spacing = TICK_SPACING.max(crowded.widest() * TICK_LABEL.size + 3.0 * GAP);
        let upright = if self.aspect == Aspect::Equal { spacing } else { TICK_SPACING };
        let steps = |length: f64, spacing: f64| (length / spacing).max(FEWEST_STEPS);
        [
            self.x.ticks(steps(size.x, spacing)).thinned(spacing / size.x),
            self.y.ticks(steps(size.y, upright)),
        ]
    }
}

fn draw_grid(canvas: &mut Canvas, frame: Rect, [level, upright]: &[Ticks; 2]) {
    let stroke = Stroke::solid(FAINT, 0.6);
    for (fraction, _) in &level.marks {
        let x = frame.min.x + fraction * frame.size().x;
        canvas.line(&[vec2(x, frame.min.y), vec2(x, frame.max.y)], stroke);
    }
    for (fraction, _) in &upright.marks {
        let y = frame.max.y - fraction * frame.size().y;
        canvas.line(&[vec2(frame.min.x, y), vec2(frame.max.x, y)], stroke);
    }
}

/// Draws the axis under `frame`, and returns the height of its lower end.
fn draw_level_axis(canvas: &mut Canvas, frame: Rect, ticks: &Ticks) -> f64 {
    let numbers = frame.max.y + TICK + GAP + TICK_LABEL.size / 2.0;
    for (fraction, label) in &ticks.marks {
        let x = frame.min.x + fraction * frame.size().x;
        canvas.line(&[vec2(x, frame.max.y), vec2(x, frame.max.y + TICK)], RULE);
        canvas.text(vec2(x, numbers), label, TICK_LABEL);
    }
    let at = vec2(frame.middle().x, numbers + TICK_LABEL.size / 2.0 + LABEL_WIDTH / 2.0 + 2.0);
    draw_label(canvas, at, &ticks.label, AXIS_LABEL);
    at.y + LABEL_WIDTH / 2.0
}

/// Draws an axis on the left or right `side` of `frame`.
fn draw_upright_axis(canvas: &mut Canvas, frame: Rect, ticks: &Ticks, side: HPos) {
    let (edge, outward, align) = match side {
        HPos::Left => (frame.min.x, -1.0, HPos::Right),
        _ => (frame.max.x, 1.0, HPos::Left),
    };
    for (fraction, label) in &ticks.marks {
        let y = frame.max.y - fraction * frame.size().y;
        canvas.line(&[vec2(edge, y), vec2(edge + outward * TICK, y)], RULE);
        canvas.text(vec2(edge + outward * (TICK + GAP), y), label, Font { align, ..TICK_LABEL });
    }
    let distance = TICK + GAP + ticks.widest() * TICK_LABEL.size + 0.7 * LABEL_WIDTH;
    let at = vec2(edge + outward * distance, frame.middle().y);
    draw_label(canvas, at, &ticks.label, Font { turned: true, ..AXIS_LABEL });
}

fn draw_label(canvas: &mut Canvas, at: Vec2, label: &str, font: Font) {
    for line in text::wrap(label, GRAPH_HEIGHT / font.size, 1) {
        canvas.text(at, &line, font);
    }
}

/// A scale of a few bands is ticked at their edges.
fn bar_ticks(colours: &ColourScale, height: f64) -> Ticks {
    let axis = Axis::new(colours.label.clone(), colours.scale, colours.range());
    let room = (height / TICK_SPACING).max(FEWEST_STEPS);
    if colours.is_continuous() {
        return axis.ticks(room);
    }
    // A little over the count, so that rounding does not skip to the next round step.
    axis.ticks(colours.bands() as f64 + 0.01).thinned(0.5 / room)
}

fn draw_colour_bar(canvas: &mut Canvas, frame: Rect, colours: &ColourScale) {
    let left = frame.max.x + BAR_GAP;
    let [low_tip, high_tip] = colours.open_ends.map(|open| if open { BAR_WIDTH } else { 0.0 });
    let bar = Rect {
        min: vec2(left, frame.min.y + high_tip),
        max: vec2(left + BAR_WIDTH, frame.max.y - low_tip),
    };
    let outline = vec![
        bar.min,
        vec2(bar.middle().x, frame.min.y),
        vec2(bar.max.x, bar.min.y),
        bar.max,
        vec2(bar.middle().x, frame.max.y),
        vec2(bar.min.x, bar.max.y),
        bar.min,
    ];
    // Each band runs on to the top, under the later ones, so that no seams show.
    canvas.begin_clip(std::slice::from_ref(&outline));
    for band in 0..colours.bands() {
        let rise = bar.size().y * band as f64 / colours.bands() as f64;
        let bottom = if band == 0 { frame.max.y } else { bar.max.y - rise };
        let rest = Rect { min: vec2(left, frame.min.y), max: vec2(bar.max.x, bottom) };
        canvas.rectangle(rest, colours.colour(band));
    }
    canvas.end_group();
    canvas.line(&outline, RULE);
    draw_upright_axis(canvas, bar, &bar_ticks(colours, bar.size().y), HPos::Right);
}

impl Plot<'_> {
    pub fn pixel(&self, point: Vec2) -> Vec2 {
        let [x, y] = self.axes;
        let size = self.frame.size();
        vec2(
            self.frame.min.x + x.fraction(point.x) * size.x,
            self.frame.max.y - y.fraction(point.y) * size.y,
        )
    }

    fn pixels(&self, curve: &[Vec2]) -> Curve {
        curve.iter().map(|&point| self.pixel(point)).collect()
    }

    fn all_pixels(&self, curves: &[Curve]) -> Vec<Curve> {
        curves.iter().map(|curve| self.pixels(curve)).collect()
    }

    pub fn line(&mut self, curve: &[Vec2], stroke: Stroke) {
        self.canvas.line(&self.pixels(curve), stroke);
    }

    pub fn lines(&mut self, curves: &[Curve], stroke: Stroke) {
        for curve in curves {
            self.line(curve, stroke);
        }
    }

    pub fn fill(&mut self, rings: &[Curve], colour: RGBColor) {
        self.canvas.fill(&self.all_pixels(rings), colour);
    }

    pub fn mark(&mut self, point: Vec2, mark: Mark) {
        self.canvas.mark(self.pixel(point), mark);
    }

    /// Shows what `draw` adds only inside `rings`.
    pub fn clipped(&mut self, rings: &[Curve], draw: impl FnOnce(&mut Self)) {
        self.canvas.begin_clip(&self.all_pixels(rings));
        draw(self);
        self.canvas.end_group();
    }

    /// Blends what `draw` adds, as one layer, over what is there.
    pub fn translucent(&mut self, opacity: f64, draw: impl FnOnce(&mut Self)) {
        self.canvas.begin_group(&format!(r#"opacity="{opacity}""#));
        draw(self);
        self.canvas.end_group();
    }

    /// Draws the marks that are not hidden by later ones, however many there are.
    pub fn scatter(&mut self, marks: &[(Vec2, Mark)]) {
        /// Each costs over a hundred bytes.
        const MOST_MARKS: usize = 2000;
        let mut shown: Vec<&(Vec2, Mark)> = marks.iter().rev().collect();
        let mut cell = 1.0;
        while shown.len() > MOST_MARKS {
            let mut taken = rustc_hash::FxHashSet::default();
            shown
                .retain(|(point, _)| taken.insert((self.pixel(*point) / cell).map(|at| at as i64)));
            cell *= 1.5;
        }
        for &(point, mark) in shown.into_iter().rev() {
            self.mark(point, mark);
        }
    }
}
