//! A file's hash within itself, for the files that no manifest can list.

use study::experiment::sha256;

/// What a text holds where its hash is to stand.
pub(crate) const BLANK: &str =
    "isocover:0000000000000000000000000000000000000000000000000000000000000000";
const MARK: &str = "isocover:";

pub(crate) fn sealed(text: &str) -> Vec<u8> {
    text.replace(BLANK, &format!("{MARK}{}", sha256(text.as_bytes()))).into_bytes()
}

/// Whether `text` is as it was sealed.
pub(crate) fn is_intact(text: &str) -> bool {
    let seals = text.match_indices(MARK).filter_map(|(at, _)| text.get(at..at + BLANK.len()));
    let mut seals = seals.filter(|seal| seal[MARK.len()..].bytes().all(|c| c.is_ascii_hexdigit()));
    seals.any(|seal| sealed(&text.replace(seal, BLANK)) == text.as_bytes())
}
