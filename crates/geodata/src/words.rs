//! Users' text in messages.

/// Says that `word` is not one of `known`, and which of those is nearest.
pub fn unknown(kind: &str, word: &str, known: &[&str]) -> String {
    let word = clipped(word);
    let folded = word.to_lowercase();
    let distance = |name: &str| strsim::damerau_levenshtein(&folded, &name.to_lowercase());
    let guess = known
        .iter()
        .min_by_key(|name| distance(name))
        .filter(|name| distance(name) <= name.len().div_ceil(2))
        .map(|name| format!("; did you mean `{name}`?"));
    format!(
        "unknown {kind} `{word}`{} Valid here: {}",
        guess.as_deref().unwrap_or("."),
        known.join(", ")
    )
}

/// A user's text, short enough to quote in a message.
pub fn clipped(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}
