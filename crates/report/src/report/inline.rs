//! Markdown within one line, in which users' text stays text.

use std::fmt::Write;

/// `text` on one line, with nothing in it that Markdown or HTML would act on. It must not begin a
/// line of the document, where even a digit can start a list.
pub(super) fn escape(text: &str) -> String {
    one_line(text).split(' ').map(escape_word).collect::<Vec<_>>().join(" ")
}

/// GitHub makes a link of a bare address, backslashes and all. In angle brackets it needs none.
fn escape_word(word: &str) -> String {
    let letters = |text: &str| {
        let escaped = |letter: char| {
            "\\`*_[]<>&|~#$".contains(letter).then_some('\\').into_iter().chain([letter])
        };
        text.chars().flat_map(escaped).collect::<String>()
    };
    let Some(start) = ["https://", "http://"].iter().filter_map(|scheme| word.find(scheme)).min()
    else {
        return letters(word);
    };
    let (before, rest) = word.split_at(start);
    let mut address = rest.split(['<', '>', '|', '\\', '`', '"']).next().unwrap_or(rest);
    while address.ends_with(['.', ',', ';', '!', '?', ']', '\''])
        || address.ends_with(')') && address.matches(')').count() > address.matches('(').count()
    {
        address = &address[..address.len() - 1];
    }
    format!("{}<{address}>{}", letters(before), letters(&rest[address.len()..]))
}

/// `text` as a code span. Not for table cells.
pub(super) fn code(text: &str) -> String {
    let text = one_line(text);
    match text.split(|letter| letter != '`').map(str::len).max() {
        None | Some(0) => format!("`{text}`"),
        Some(longest) => format!("{0} {text} {0}", "`".repeat(longest + 1)),
    }
}

fn one_line(text: &str) -> String {
    let words = text.split(|letter: char| letter.is_whitespace() || letter.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// `text` with every byte that `is_plain` does not pass written as `%XX`.
pub(super) fn percent_encoded(text: &str, is_plain: impl Fn(u8) -> bool) -> String {
    let mut encoded = String::with_capacity(text.len());
    for byte in text.bytes() {
        if is_plain(byte) {
            encoded.push(char::from(byte));
        } else {
            let _ = write!(encoded, "%{byte:02X}");
        }
    }
    encoded
}

/// Where the report finds a file, given its path from the output folder.
pub(super) fn link(path: &str) -> String {
    let relative = path.strip_prefix("results/").map_or_else(|| format!("../{path}"), String::from);
    percent_encoded(&relative, |byte| byte.is_ascii_alphanumeric() || b"-_./".contains(&byte))
}

/// Links to files, each by its name.
pub(super) fn links<'a>(paths: impl IntoIterator<Item = &'a String>) -> String {
    let one = |path: &String| {
        format!("[{}]({})", escape(path.rsplit('/').next().unwrap_or(path)), link(path))
    };
    paths.into_iter().map(one).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use pulldown_cmark::{Event, Options, Parser};

    use super::*;

    /// The text of a paragraph that holds no markup but code spans.
    fn plain_text(markdown: &str) -> Option<String> {
        let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_MATH;
        let events: Vec<Event> = Parser::new_ext(markdown, options).collect();
        let text = |event: &Event| match event {
            Event::Text(text) | Event::Code(text) => Some(text.to_string()),
            _ => None,
        };
        events[1..events.len() - 1].iter().map(text).collect()
    }

    #[test]
    fn an_address_gets_no_backslash() {
        assert_eq!(
            escape("(see https://doi.org/10.1/a_b(2).) *"),
            "(see <https://doi.org/10.1/a_b(2)>.) \\*"
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn any_text_comes_back_as_text(text in "[!-~][ -~\nя]{0,30}") {
            let expected = Some(format!("Note: {}", one_line(&text)));
            prop_assert_eq!(plain_text(&format!("Note: {}", escape(&text))), expected.clone());
            prop_assert_eq!(plain_text(&format!("Note: {}", code(&text))), expected);
        }
    }
}
