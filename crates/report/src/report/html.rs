//! The report as a page that holds its own figures and style.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use pulldown_cmark::{Event, Parser, Tag, TagEnd};

use super::document::{BETWEEN_CELLS, Block, Document, picture};
use super::inline::{links, percent_encoded};
use crate::figures::STRIP;

/// The bytes of a file, by its path from the output folder.
pub(super) type Reader<'a> = &'a dyn Fn(&str) -> Option<Vec<u8>>;

pub(super) fn text(title: &str, Document(blocks): &Document, read: Reader) -> String {
    let mut body = String::new();
    // In print, a section's heading stays on the page of its first figure.
    for run in blocks.chunk_by(|before, block| {
        !(matches!(block, Block::Heading { .. }) || matches!(before, Block::Figure { .. }))
    }) {
        let html: String = run.iter().map(|own| block(own, read)).collect();
        body += &match run {
            [Block::Heading { .. }, .., Block::Figure { .. }] => {
                format!("<div class=\"together\">\n{html}</div>\n")
            }
            _ => html,
        };
    }
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n{body}</body>\n</html>\n",
        include_str!("style.css")
    )
}

fn block(block: &Block, read: Reader) -> String {
    match block {
        Block::Heading { level, text, anchor } => {
            let id =
                anchor.as_ref().map(|anchor| format!(" id=\"{}\"", attribute(&inline(anchor))));
            format!("<h{level}{}>{}</h{level}>\n", id.unwrap_or_default(), inline(text))
        }
        Block::Text(text) => format!("<p>{}</p>\n", inline(text)),
        Block::Aside(text) => format!("<p class=\"aside\">{}</p>\n", inline(text)),
        Block::List(items) => {
            let items = items.iter().map(|item| format!("<li>{}</li>\n", inline(item)));
            format!("<ul>\n{}</ul>\n", items.collect::<String>())
        }
        Block::Table { headings, are_numbers, rows } => table(headings, are_numbers, rows),
        Block::Figure { caption, paths, number, .. } => {
            let image = |path: Option<&String>, class: &str| {
                let source = path.and_then(|path| Some(data_url(path, &read(path)?)))?;
                Some(format!("<img{class} alt=\"Figure {number}\" src=\"{source}\">\n"))
            };
            let strip = paths.iter().skip(1).find(|path| path.ends_with(STRIP));
            let strip = image(strip, " class=\"printed\"");
            let own = image(picture(paths), if strip.is_some() { " class=\"moving\"" } else { "" });
            let images = own.into_iter().chain(strip).collect::<String>();
            let caption = inline(caption);
            format!(
                "<figure>\n{images}<figcaption><strong>Fig. {number}.</strong> {caption} ({})</figcaption>\n</figure>\n",
                inline(&links(paths))
            )
        }
    }
}

/// Each cell knows its heading, so that a narrow screen can show a row as a card.
fn table(headings: &str, are_numbers: &[bool], rows: &[String]) -> String {
    let classes =
        || are_numbers.iter().map(|&is_number| if is_number { " class=\"number\"" } else { "" });
    let headings: Vec<String> = headings.split(BETWEEN_CELLS).map(inline).collect();
    let head = headings.iter().zip(classes());
    let head: String = head.map(|(text, class)| format!("<th{class}>{text}</th>")).collect();
    let row = |row: &String| {
        let cells = row.split(BETWEEN_CELLS).zip(&headings).zip(classes());
        let cell = |((cell, heading), class): ((&str, &String), &str)| {
            format!("<td{class} data-label=\"{}\">{}</td>", attribute(heading), inline(cell))
        };
        format!("<tr>{}</tr>\n", cells.map(cell).collect::<String>())
    };
    let rows: String = rows.iter().map(row).collect();
    format!(
        "<div class=\"table\"><table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{rows}</tbody></table></div>\n"
    )
}

/// Stored sections come from files, so any HTML in the Markdown is shown as text.
fn inline(markdown: &str) -> String {
    // After a letter, nothing starts a list or a rule.
    let (source, mut html) = (format!("a {markdown}"), String::new());
    let events = Parser::new(&source).filter_map(|event| match event {
        Event::Start(Tag::Paragraph) | Event::End(TagEnd::Paragraph) => None,
        Event::Html(text) | Event::InlineHtml(text) => Some(Event::Text(text)),
        _ => Some(event),
    });
    pulldown_cmark::html::push_html(&mut html, events);
    html.strip_prefix('a').unwrap_or(&html).trim_start().into()
}

fn attribute(html: &str) -> String {
    html.replace('"', "&quot;").replace('<', "&lt;")
}

/// As an image, each figure keeps its own clip-path names, which would clash if it were inline.
fn data_url(path: &str, bytes: &[u8]) -> String {
    if path.ends_with(".png") {
        return format!("data:image/png;base64,{}", BASE64_STANDARD.encode(bytes));
    }
    let is_plain = |byte: u8| byte.is_ascii_graphic() && !b"%#?\"<>&".contains(&byte);
    format!("data:image/svg+xml,{}", percent_encoded(&String::from_utf8_lossy(bytes), is_plain))
}
