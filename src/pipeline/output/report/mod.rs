//! The report of a run: `report.md`, and the same text as one self-contained `report.html`.

mod markdown;
mod overview;
mod section;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use super::Solved;
use markdown::{Document, percent_encoded};

const TITLE: &str = "Covering results";

/// The text of `results/report.md`, which links to the figures and tables beside it.
pub(crate) fn markdown(run: &[Solved]) -> String {
    let mut document = Document::default();
    document.block(format!("# {TITLE}"));
    overview::write_opening(&mut document, run);
    for (index, solved) in run.iter().enumerate() {
        section::write(&mut document, index, solved);
    }
    document.block("---");
    document.block(format!(
        "Written by isocover {}. The radius is the time from t0 until the whole region is \
         reached, and the true radius of those centers is estimated to lie within the error of \
         it. Radii here are rounded to ten digits; `cases.csv` has them all. \
         The problem is that of Lebedev, Lempert and Kazakov (2022), \
         doi:10.35634/2226-3594-2022-60-04.",
        env!("CARGO_PKG_VERSION")
    ));
    document.finish()
}

/// [`markdown`] as a page that holds its own figures and style.
pub(crate) fn html(run: &[Solved]) -> String {
    let source = markdown(run);
    let figure_at = |link: &str| {
        let mut figures = run.iter().flat_map(|solved| &solved.figures);
        figures.find(|drawn| section::figure_link(drawn) == link)?.svg.as_ref().ok()
    };
    let events = Parser::new_ext(&source, Options::ENABLE_TABLES).flat_map(|event| match event {
        Event::Start(Tag::Image { link_type, dest_url, title, id }) => {
            let dest_url = figure_at(&dest_url).map_or(dest_url, |svg| data_url(svg).into());
            vec![Event::Start(Tag::Image { link_type, dest_url, title, id })]
        }
        // A wide table scrolls by itself on a narrow screen.
        Event::Start(Tag::Table(_)) => vec![Event::Html("<div class=\"table\">".into()), event],
        Event::End(TagEnd::Table) => vec![event, Event::Html("</div>\n".into())],
        _ => vec![event],
    });
    let mut body = String::new();
    pulldown_cmark::html::push_html(&mut body, events);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{TITLE}</title>\n<style>\n{}</style>\n</head>\n<body>\n{body}</body>\n</html>\n",
        include_str!("style.css")
    )
}

/// As an image, each figure keeps its own clip-path names, which would clash if it were inline.
fn data_url(svg: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_graphic() && !b"%#?".contains(&byte);
    format!("data:image/svg+xml,{}", percent_encoded(svg, is_plain))
}
