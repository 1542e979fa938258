//! The calls of `slope` in the text of a formula.

/// `text`, with each outermost call as it is `restated`.
pub(super) fn with_slopes_as(text: &str, restated: impl Fn(&str) -> String) -> String {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let (mut done, mut written) = (0, String::new());
    for (start, name) in text.match_indices("slope") {
        let rest = &text[start + name.len()..];
        if start < done || text[..start].ends_with(is_letter) || !rest.trim_start().starts_with('(')
        {
            continue;
        }
        let mut depth = 0;
        let closes = |c: char| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            c == ')' && depth == 0
        };
        let Some(length) = rest.find(closes) else { break };
        let end = start + name.len() + length + 1;
        written += &text[done..start];
        written += &restated(&text[start..end]);
        done = end;
    }
    written + &text[done..]
}
