//! Lines, marks and text in page pixels, written by plotters' SVG back end.
//!
//! The back end has only whole coordinates, so it draws on a finer grid that the `viewBox` scales
//! down. It has no groups, clipping or shapes with holes either. For each of those it draws a
//! placeholder, which is replaced when the page is finished.

use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use geometry::numbers::{rounded, short};
use geometry::plane::{Rect, Vec2, unit_at, vec2};
use plotters::backend::{DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{Pos, VPos};
use plotters::style::{Color, FontStyle, FontTransform, IntoFont, RGBColor};

use super::palette::{INK, PAPER};
use crate::maps::{Curve, boxed, simplified};

pub use plotters::style::text_anchor::HPos;
/// In print. No font has fewer than 11 pixels, so no text is smaller than 7.3 pt.
pub const PIXELS_TO_THE_POINT: f64 = 1.5;

/// Back-end units to a pixel.
const UNITS: f64 = 10.0;

/// The back end divides font sizes by this.
const FONT_SCALE: f64 = 1.24;

const FONTS: &str = "Helvetica, Arial, sans-serif";

#[derive(Clone, Copy)]
pub struct Stroke {
    pub colour: RGBColor,
    pub width: f64,
    pub dashed: bool,
}

impl Stroke {
    pub const fn solid(colour: RGBColor, width: f64) -> Self {
        Self { colour, width, dashed: false }
    }

    pub const fn dashed(colour: RGBColor, width: f64) -> Self {
        Self { colour, width, dashed: true }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symbol {
    Disk,
    /// A regular polygon with this many corners, the first this many degrees clockwise from east.
    Polygon(u8, i16),
    Cross,
}

impl Symbol {
    pub const DIAMOND: Self = Self::Polygon(4, 0);
    /// One for each distinct colour, so that series differ in grey print too.
    pub const DISTINCT: [Self; 6] = [
        Self::Disk,
        Self::Polygon(4, 45),
        Self::Polygon(3, -90),
        Self::DIAMOND,
        Self::Polygon(3, 90),
        Self::Polygon(5, -90),
    ];
}

#[derive(Clone, Copy)]
pub struct Mark {
    pub shape: Symbol,
    pub colour: RGBColor,
    pub radius: f64,
    pub hollow: bool,
}

impl Mark {
    pub const fn new(shape: Symbol, colour: RGBColor, radius: f64) -> Self {
        Self { shape, colour, radius, hollow: false }
    }

    pub const fn hollow(self, hollow: bool) -> Self {
        Self { hollow, ..self }
    }
}

/// Text is centred on its position vertically.
#[derive(Clone, Copy)]
pub struct Font {
    pub size: f64,
    pub colour: RGBColor,
    pub align: HPos,
    pub bold: bool,
    /// Whether it reads from bottom to top.
    pub turned: bool,
}

impl Font {
    pub const fn new(size: f64, align: HPos) -> Self {
        Self { size, colour: INK, align, bold: false, turned: false }
    }
}

/// How the back end writes the pixel that serves as a placeholder. It escapes `<` in users' text.
const PLACEHOLDER: &str = r#"<rect x="-1" y="-1" width="1" height="1""#;

pub struct Canvas<'a> {
    backend: SVGBackend<'a>,
    /// What stands for each placeholder, in order.
    markup: Vec<String>,
    /// How far a curve may move, in pixels, for the sake of fewer points.
    tolerance: f64,
    clips: usize,
    fault: Option<String>,
}

/// The SVG text of a white page with what `draw` puts on it. If it `is_sized`, it states its size
/// in print, and else in pixels.
pub fn page(
    tolerance: f64,
    is_sized: bool,
    draw: impl FnOnce(Canvas) -> Finished,
) -> Result<String, String> {
    let mut drawn = String::new();
    let backend = SVGBackend::with_string(&mut drawn, (0, 0));
    let canvas = Canvas { backend, markup: Vec::new(), tolerance, clips: 0, fault: None };
    let (size, markup) = draw(canvas)?;
    let size = vec2(size.x, size.y.ceil());
    let (across, down) = units(size);
    let millimetres =
        |pixels: f64| short(rounded(pixels / PIXELS_TO_THE_POINT * 25.4 / 72.0, 5)) + "mm";
    let [width, height] =
        [size.x, size.y].map(|side| if is_sized { millimetres(side) } else { short(side) });
    // The back end's own heading was written before the size was known.
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {across} {down}\" fill-rule=\"evenodd\" stroke-linejoin=\"round\" \
         stroke-linecap=\"round\">\n\
         <rect width=\"{across}\" height=\"{down}\" fill=\"#FFFFFF\"/>\n"
    );
    let mut markup = markup.iter().map(String::as_str);
    for line in drawn.lines().skip(1) {
        svg += if line.starts_with(PLACEHOLDER) { markup.next().unwrap_or_default() } else { line };
        svg.push('\n');
    }
    Ok(svg)
}

/// What [`Canvas::finish`] leaves for [`page`]: the size, and the markup for the placeholders.
pub type Finished = Result<(Vec2, Vec<String>), String>;

fn units(point: Vec2) -> (i32, i32) {
    ((point.x * UNITS).round() as i32, (point.y * UNITS).round() as i32)
}

fn length(pixels: f64) -> u32 {
    (pixels * UNITS).round() as u32
}

impl Canvas<'_> {
    fn element<E: ToString>(&mut self, draw: impl FnOnce(&mut SVGBackend) -> Result<(), E>) {
        if let Err(error) = draw(&mut self.backend) {
            self.fault.get_or_insert_with(|| error.to_string());
        }
    }

    /// Adds SVG that the back end cannot write.
    fn insert(&mut self, markup: String) {
        self.markup.push(markup);
        self.element(|backend| backend.draw_pixel((-1, -1), INK.to_backend_color()));
    }

    /// Lets everything up to the matching [`Canvas::end_group`] inherit SVG `attributes`.
    pub fn begin_group(&mut self, attributes: &str) {
        self.insert(format!("<g {attributes}>"));
    }

    pub fn end_group(&mut self) {
        self.insert("</g>".into());
    }

    /// Begins a group that shows only inside `rings`.
    pub fn begin_clip(&mut self, rings: &[Curve]) {
        self.clips += 1;
        let (id, path) = (self.clips, self.path_data(rings));
        let shape = format!(r#"<path clip-rule="evenodd" d="{path}"/>"#);
        self.insert(format!(r#"<clipPath id="clip{id}">{shape}</clipPath>"#));
        self.begin_group(&format!(r#"clip-path="url(#clip{id})""#));
    }

    pub fn line(&mut self, curve: &[Vec2], stroke: Stroke) {
        if curve.len() < 2 {
            return;
        }
        let points = simplified(curve, self.tolerance).into_iter().map(units);
        let style = stroke.colour.stroke_width(length(stroke.width));
        if stroke.dashed {
            let [dash, gap] = [5.0, 3.0].map(|widths| length(widths * stroke.width));
            self.begin_group(&format!(r#"stroke-dasharray="{dash} {gap}""#));
        }
        self.element(|backend| backend.draw_path(points, &style));
        if stroke.dashed {
            self.end_group();
        }
    }

    /// Fills what lies inside an odd number of `rings`.
    pub fn fill(&mut self, rings: &[Curve], RGBColor(red, green, blue): RGBColor) {
        let path = self.path_data(rings);
        if !path.is_empty() {
            let colour = format!("#{red:02X}{green:02X}{blue:02X}");
            self.insert(format!(r#"<path fill="{colour}" d="{path}"/>"#));
        }
    }

    /// Stretches a PNG over `rect`, with its dots kept sharp.
    pub fn picture(&mut self, rect: Rect, png: &[u8]) {
        let ((x, y), (width, height)) = (units(rect.min), units(rect.size()));
        self.insert(format!(
            r#"<image x="{x}" y="{y}" width="{width}" height="{height}" preserveAspectRatio="none" image-rendering="optimizeSpeed" style="image-rendering:pixelated" href="data:image/png;base64,{}"/>"#,
            BASE64_STANDARD.encode(png)
        ));
    }

    pub fn rectangle(&mut self, rect: Rect, colour: RGBColor) {
        self.element(|backend| backend.draw_rect(units(rect.min), units(rect.max), &colour, true));
    }

    pub fn frame(&mut self, rect: Rect, stroke: Stroke) {
        self.line(&boxed(rect), stroke);
    }

    fn path_data(&self, rings: &[Curve]) -> String {
        let mut path = String::new();
        for ring in rings {
            let points: Vec<_> = simplified(ring, self.tolerance).into_iter().map(units).collect();
            let open = points.strip_suffix(&points[..points.len().min(1)]).unwrap_or(&points);
            let [(x, y), _, _, ..] = *open else { continue };
            let _ = write!(path, "M{x} {y}");
            for pair in open.windows(2) {
                let _ = match (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1) {
                    (across, 0) => write!(path, "h{across}"),
                    (0, down) => write!(path, "v{down}"),
                    (across, down) => write!(path, "l{across}{down:+}"),
                };
            }
            path.push('z');
        }
        path
    }

    pub fn mark(&mut self, at: Vec2, mark: Mark) {
        let outline = (0.3 * mark.radius).clamp(0.7, 1.6);
        let style = mark.colour.stroke_width(length(outline));
        match mark.shape {
            Symbol::Disk => self.element(|backend| {
                backend.draw_circle(units(at), length(mark.radius), &style, !mark.hollow)
            }),
            Symbol::Polygon(corners, turn) => {
                // This makes its area that of the disk, give or take.
                let radius = mark.radius * (0.85 + 1.5 / f64::from(corners));
                let corner = |k: u8| {
                    let degrees = f64::from(turn) + 360.0 * f64::from(k) / f64::from(corners);
                    units(at + unit_at(degrees.to_radians()) * radius)
                };
                self.element(|backend| match mark.hollow {
                    true => backend.draw_path((0..=corners).map(corner), &style),
                    false => backend.fill_polygon((0..corners).map(corner), &style),
                });
            }
            Symbol::Cross => {
                let [rising, falling] =
                    [vec2(1.0, -1.0), vec2(1.0, 1.0)].map(|arm| arm * mark.radius);
                let points = [at - rising, at + rising, at, at - falling, at + falling].map(units);
                self.element(|backend| backend.draw_path(points, &style));
            }
        }
    }

    /// A filled mark with a white rim, which shows on any background.
    pub fn rimmed_mark(&mut self, at: Vec2, mark: Mark) {
        self.mark(at, Mark::new(mark.shape, PAPER, 1.3 * mark.radius));
        self.mark(at, mark);
    }

    pub fn text(&mut self, at: Vec2, text: &str, font: Font) {
        let weight = if font.bold { FontStyle::Bold } else { FontStyle::Normal };
        let turn = if font.turned { FontTransform::Rotate270 } else { FontTransform::None };
        let style = (FONTS, font.size * UNITS * FONT_SCALE, weight)
            .into_font()
            .transform(turn)
            .color(&font.colour)
            .pos(Pos::new(font.align, VPos::Center));
        // The back end escapes markup, but XML has no way at all to hold these characters.
        let text =
            text.replace(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'), " ");
        self.element(|backend| backend.draw_text(&text, &style, units(at)));
    }

    /// Text with a white edge, which shows on any background.
    pub fn rimmed_text(&mut self, at: Vec2, text: &str, font: Font) {
        let width = length(2.5);
        self.begin_group(&format!(r#"stroke="white" stroke-width="{width}" paint-order="stroke""#));
        self.text(at, text, font);
        self.end_group();
    }

    /// Begins a group that shows only during this `part` of a loop of so many `seconds`. A viewer
    /// that does not animate shows the part that ends the loop.
    pub fn begin_frame(&mut self, [from, to]: [f64; 2], seconds: f64) {
        let after = if to < 1.0 { "none" } else { "inline" };
        self.begin_group(&format!(r#"display="{after}""#));
        self.insert(format!(
            r#"<animate attributeName="display" calcMode="discrete" values="none;inline;{after}" keyTimes="0;{from:.4};{to:.4}" dur="{seconds}s" repeatCount="indefinite"/>"#
        ));
    }

    /// Ends a page of this `size`.
    pub fn finish(self, size: Vec2) -> Finished {
        self.fault.map_or(Ok((size, self.markup)), Err)
    }
}
