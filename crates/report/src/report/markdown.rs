//! The report as Markdown, which links to the figures and tables beside it.

use super::document::{BETWEEN_CELLS, Block, Document, picture};
use super::inline::{link, links};

pub(super) fn text(document: &Document) -> String {
    document.0.iter().map(block).collect::<Vec<_>>().join("\n\n") + "\n"
}

fn block(block: &Block) -> String {
    match block {
        Block::Heading { level, text, anchor } => {
            let anchor = anchor.as_ref().map(|anchor| format!("<a id=\"{anchor}\"></a>"));
            format!("{} {}{text}", "#".repeat((*level).min(6)), anchor.unwrap_or_default())
        }
        Block::Text(text) | Block::Aside(text) => text.clone(),
        Block::List(items) => {
            items.iter().map(|item| format!("- {item}")).collect::<Vec<_>>().join("\n")
        }
        Block::Table { headings, are_numbers, rows } => {
            let rule = are_numbers.iter().map(|&is_number| if is_number { "--:" } else { "---" });
            let rule = rule.collect::<Vec<_>>().join(BETWEEN_CELLS);
            let lines = [headings, &rule].into_iter().chain(rows);
            lines.map(|line| format!("| {line} |")).collect::<Vec<_>>().join("\n")
        }
        Block::Figure { caption, paths, number, .. } => {
            let image =
                picture(paths).map(|path| format!("![Figure {number}]({})\n\n", link(path)));
            format!("{}**Fig. {number}.** {caption} ({})", image.unwrap_or_default(), links(paths))
        }
    }
}
