//! Users' text in messages.

use std::borrow::Borrow;

/// Says that `word` is not one of `known`, and which of those is nearest.
pub fn unknown(kind: &str, word: &str, known: &[impl Borrow<str>]) -> String {
    let word = clipped(word);
    let folded = word.to_lowercase();
    let distance = |name: &str| strsim::damerau_levenshtein(&folded, &name.to_lowercase());
    let nearest = known.iter().map(Borrow::borrow).min_by_key(|name| distance(name));
    let guess = nearest.filter(|name| distance(name) <= name.len().div_ceil(2));
    let guess = guess.map_or(".".into(), |name| format!("; did you mean `{name}`?"));
    format!("unknown {kind} `{word}`{guess} Valid here: {}", known.join(", "))
}

/// A user's text, short enough to quote in a message.
pub fn clipped(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}
