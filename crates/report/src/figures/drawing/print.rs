//! SVG to PDF and PNG. The fonts are built in, so every machine writes the same bytes.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use krilla::Document;
use krilla::geom::Size;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::fontdb::{Database, Source};
use resvg::usvg::{FontResolver, Options, Tree};

use super::canvas::PIXELS_TO_THE_POINT;

const DOTS_TO_THE_INCH: f32 = 300.0;
/// A poster gets fewer dots to the inch.
const MOST_DOTS: f32 = 30e6;

/// Noto Sans has Latin, Greek and Cyrillic. DejaVu Sans adds mathematical signs.
static FONTS: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    for font in [notosans::REGULAR_TTF, notosans::BOLD_TTF, dejavu::sans::regular()] {
        fonts.load_font_source(Source::Binary(Arc::new(font)));
    }
    fonts.set_sans_serif_family("Noto Sans");
    Arc::new(fonts)
});

pub struct Print {
    tree: Tree,
    /// In points.
    size: [f32; 2],
    /// The letters that no font has.
    pub missing: BTreeSet<char>,
}

impl Print {
    /// `width` is in points.
    pub fn new(svg: &str, width: Option<f64>) -> Result<Self, String> {
        let missing = Mutex::new(BTreeSet::new());
        let fall_back = FontResolver::default_fallback_selector();
        let font_resolver = FontResolver {
            select_fallback: Box::new(|letter, tried, fonts| {
                let font = fall_back(letter, tried, fonts);
                let mut missing = missing.lock().unwrap_or_else(PoisonError::into_inner);
                missing.extend(font.is_none().then_some(letter));
                font
            }),
            ..FontResolver::default()
        };
        let options = Options { fontdb: FONTS.clone(), font_resolver, ..Options::default() };
        let tree = Tree::from_str(svg, &options).map_err(|error| error.to_string())?;
        let width = width.unwrap_or(f64::from(tree.size().width()) / PIXELS_TO_THE_POINT) as f32;
        let size = [width, width * tree.size().height() / tree.size().width()];
        let missing = missing.lock().unwrap_or_else(PoisonError::into_inner).clone();
        Ok(Self { tree, size, missing })
    }

    pub fn pdf(&self) -> Result<Vec<u8>, String> {
        let size = Size::from_wh(self.size[0], self.size[1]).ok_or("the page has no size")?;
        let mut document = Document::new();
        let mut page = document.start_page_with(PageSettings::new(size));
        let mut surface = page.surface();
        surface.draw_svg(&self.tree, size, SvgSettings::default());
        surface.finish();
        page.finish();
        document.finish().map_err(|error| format!("{error:?}"))
    }

    pub fn png(&self) -> Result<Vec<u8>, String> {
        let inches = self.size.map(|points| points / 72.0);
        let density = DOTS_TO_THE_INCH.min((MOST_DOTS / (inches[0] * inches[1])).sqrt());
        let [width, height] = inches.map(|side| (side * density).round() as u32);
        let mut picture = Pixmap::new(width, height).ok_or("the page has no size")?;
        picture.fill(resvg::tiny_skia::Color::WHITE);
        let scale = width as f32 / self.tree.size().width();
        resvg::render(&self.tree, Transform::from_scale(scale, scale), &mut picture.as_mut());
        let colours: Vec<u8> =
            picture.data().chunks(4).flat_map(|dot| [dot[0], dot[1], dot[2]]).collect();

        let (mut bytes, per_metre) = (Vec::new(), (density / 0.0254).round() as u32);
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Rgb);
        let dots =
            png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter };
        encoder.set_pixel_dims(Some(dots));
        let written = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(&colours).and_then(|()| writer.finish())
        });
        written.map_err(|error| error.to_string())?;
        Ok(bytes)
    }
}
