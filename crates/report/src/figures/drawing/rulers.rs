//! What stands round a frame: ticks, numbers, labels and the colour bar.

use geometry::plane::{Rect, Vec2, vec2};

use super::axis::{Axis, Ticks};
use super::canvas::{Canvas, Font, HPos, Stroke};
use super::palette::{ColourScale, FAINT, INK};
use super::text;

pub const RULE: Stroke = Stroke::solid(INK, 0.8);
pub const GAP: f64 = 5.0;
/// Room for a label, across its line.
const LABEL_WIDTH: f64 = 22.0;
/// Room for the ticks and numbers under a frame.
const NUMBERS_HEIGHT: f64 = TICK + GAP + TICK_LABEL.size;

const AXIS_LABEL: Font = Font::new(13.0, HPos::Center);
const TICK_LABEL: Font = Font::new(12.0, HPos::Center);
const TICK: f64 = 4.0;
/// The distance between ticks, where there is room for it.
const TICK_SPACING: f64 = 42.0;
/// With room for fewer steps than this, an axis might show a single tick.
const FEWEST_STEPS: f64 = 5.0;
const BAR_GAP: f64 = 16.0;
const BAR_WIDTH: f64 = 13.0;

/// The ticks of both axes of a frame of this `size`. On a map, they are alike on both.
pub fn ticks([x, y]: [&Axis; 2], size: Vec2, is_map: bool) -> [Ticks; 2] {
    let spacing = TICK_SPACING.max(level_spacing(&x.ticks(size.x / TICK_SPACING)));
    let steps = |length: f64, spacing: f64| (length / spacing).max(FEWEST_STEPS);
    let level = x.ticks(steps(size.x, spacing));
    let upright = y.ticks(steps(size.y, if is_map { spacing } else { TICK_SPACING }));
    let least = level_spacing(&level);
    [level.thinned(least / size.x), upright.thinned(1.3 * TICK_LABEL.size / size.y)]
}

/// The least distance at which numbers can stand side by side.
fn level_spacing(ticks: &Ticks) -> f64 {
    ticks.widest() * TICK_LABEL.size + 3.0 * GAP
}

/// The room that an upright axis takes.
pub fn flank(ticks: &Ticks) -> f64 {
    TICK + GAP + ticks.widest() * TICK_LABEL.size + LABEL_WIDTH
}

/// How far the last number of a level axis may stick out.
pub fn overhang(ticks: &Ticks) -> f64 {
    ticks.widest() * TICK_LABEL.size / 2.0
}

pub fn draw_grid(canvas: &mut Canvas, frame: Rect, [level, upright]: &[Ticks; 2]) {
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

pub fn draw_level_ticks(canvas: &mut Canvas, frame: Rect, ticks: &Ticks, is_numbered: bool) {
    for (fraction, label) in &ticks.marks {
        let x = frame.min.x + fraction * frame.size().x;
        canvas.line(&[vec2(x, frame.max.y), vec2(x, frame.max.y + TICK)], RULE);
        if is_numbered {
            let y = frame.max.y + NUMBERS_HEIGHT - TICK_LABEL.size / 2.0;
            canvas.text(vec2(x, y), label, TICK_LABEL);
        }
    }
}

/// Draws the label under `frame`, and returns the height of its lower end.
pub fn draw_level_label(canvas: &mut Canvas, frame: Rect, ticks: &Ticks) -> f64 {
    let mut bottom = frame.max.y + NUMBERS_HEIGHT + 2.0;
    for line in text::wrap(&ticks.label, (frame.size().x + 2.0 * GAP) / AXIS_LABEL.size, 3) {
        canvas.text(vec2(frame.middle().x, bottom + LABEL_WIDTH / 2.0), &line, AXIS_LABEL);
        bottom += 1.3 * AXIS_LABEL.size;
    }
    bottom + GAP
}

/// The left or right edge of `frame`, and the way out from it.
fn edge(frame: Rect, side: HPos) -> (f64, f64) {
    if matches!(side, HPos::Left) { (frame.min.x, -1.0) } else { (frame.max.x, 1.0) }
}

pub fn draw_upright_ticks(
    canvas: &mut Canvas,
    frame: Rect,
    ticks: &Ticks,
    side: HPos,
    is_numbered: bool,
) {
    let (edge, outward) = edge(frame, side);
    let font = Font { align: if outward < 0.0 { HPos::Right } else { HPos::Left }, ..TICK_LABEL };
    for (fraction, label) in &ticks.marks {
        let y = frame.max.y - fraction * frame.size().y;
        canvas.line(&[vec2(edge, y), vec2(edge + outward * TICK, y)], RULE);
        if is_numbered {
            canvas.text(vec2(edge + outward * (TICK + GAP), y), label, font);
        }
    }
}

/// A label that is longer than its frame may run on down, beside the level axis.
pub fn draw_upright_label(canvas: &mut Canvas, frame: Rect, ticks: &Ticks, side: HPos) {
    let ((edge, outward), font) = (edge(frame, side), Font { turned: true, ..AXIS_LABEL });
    let x = edge + outward * (flank(ticks) - 0.35 * LABEL_WIDTH);
    let top = (frame.min.y - 2.0 * GAP).max(0.0);
    for line in
        text::wrap(&ticks.label, (frame.max.y + NUMBERS_HEIGHT + LABEL_WIDTH - top) / font.size, 1)
    {
        let y = frame.middle().y.max(top + text::width(&line) * font.size / 2.0);
        canvas.text(vec2(x, y), &line, font);
    }
}

/// A scale of a few bands is ticked at their edges.
fn bar_ticks(colours: &ColourScale, length: f64) -> Ticks {
    let axis = Axis::new(colours.label.clone(), colours.scale, colours.range());
    let room = (length / TICK_SPACING).max(FEWEST_STEPS);
    if colours.is_continuous() {
        return axis.ticks(room).thinned(1.3 * TICK_LABEL.size / length);
    }
    // A little over the count, so that rounding does not skip to the next round step.
    axis.ticks(colours.bands() as f64 + 0.01).thinned(0.5 * TICK_SPACING / length)
}

/// The room that a colour bar of up to this `height` takes beside a frame.
pub fn bar_flank(colours: &ColourScale, height: f64) -> f64 {
    BAR_GAP + BAR_WIDTH + flank(&bar_ticks(colours, height))
}

pub fn draw_bar_beside(canvas: &mut Canvas, frame: Rect, colours: &ColourScale) {
    let corner = vec2(frame.max.x + BAR_GAP, frame.max.y);
    let bar =
        draw_bar(canvas, colours, frame.size().y, |along, across| corner + vec2(across, -along));
    let ticks = bar_ticks(colours, bar.size().y);
    draw_upright_ticks(canvas, bar, &ticks, HPos::Right, true);
    draw_upright_label(canvas, bar, &ticks, HPos::Right);
}

/// Draws it under the middle of `frame` from `top` down, and returns the height of its lower end.
pub fn draw_bar_below(canvas: &mut Canvas, frame: Rect, top: f64, colours: &ColourScale) -> f64 {
    const LONGEST: f64 = 320.0;
    let length = frame.size().x.min(LONGEST);
    let corner = vec2(frame.middle().x - length / 2.0, top);
    let bar = draw_bar(canvas, colours, length, |along, across| corner + vec2(along, 0.7 * across));
    let ticks = bar_ticks(colours, bar.size().x);
    let least = level_spacing(&ticks) / bar.size().x;
    let ticks = ticks.thinned(least);
    draw_level_ticks(canvas, bar, &ticks, true);
    draw_level_label(canvas, bar, &ticks)
}

/// `pixel` places a point along and across the bar. Returns the bar without its pointed ends.
fn draw_bar(
    canvas: &mut Canvas,
    colours: &ColourScale,
    length: f64,
    pixel: impl Fn(f64, f64) -> Vec2,
) -> Rect {
    let [low_tip, high_tip] = colours.open_ends.map(|open| if open { BAR_WIDTH } else { 0.0 });
    let (low, high, middle) = (low_tip, length - high_tip, BAR_WIDTH / 2.0);
    let high_end = [pixel(high, 0.0), pixel(length, middle), pixel(high, BAR_WIDTH)];
    let low_end = [pixel(low, BAR_WIDTH), pixel(0.0, middle), pixel(low, 0.0)];
    let outline = [&high_end, &low_end, &high_end[..1]].concat();
    // Each band runs on to the end, under the later ones, so that no seams show.
    canvas.begin_clip(std::slice::from_ref(&outline));
    for band in 0..colours.bands() {
        let edge = low + (high - low) * band as f64 / colours.bands() as f64;
        let start = pixel(if band == 0 { 0.0 } else { edge }, 0.0);
        canvas.rectangle(Rect::around([start, pixel(length, BAR_WIDTH)]), colours.colour(band));
    }
    canvas.end_group();
    canvas.line(&outline, RULE);
    Rect::around([pixel(low, 0.0), pixel(high, BAR_WIDTH)])
}
