//! Text to tokens, accepting the signs that come along when a formula is pasted from a PDF.

use std::ops::Range;

use super::FormulaError;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Sign(&'static str),
    End,
}

/// Each spelling and the sign that it means. Longer spellings come first.
#[rustfmt::skip]
const SIGNS: &[(&str, &str)] = &[
    ("**", "^"), ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="),
    ("≤", "<="), ("≥", ">="), ("⩽", "<="), ("⩾", ">="), ("≠", "!="), ("<", "<"), (">", ">"),
    ("+", "+"), ("-", "-"), ("−", "-"), ("–", "-"), ("‐", "-"), ("‑", "-"),
    ("*", "*"), ("×", "*"), ("·", "*"), ("⋅", "*"), ("∗", "*"),
    ("/", "/"), ("÷", "/"), ("∕", "/"), ("⁄", "/"), ("^", "^"),
    ("(", "("), (")", ")"), (",", ","),
];

pub(super) fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub(super) fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_ascii_digit() || ('₀'..='₉').contains(&c)
}

/// The tokens of `text` with their byte ranges, closed by [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token<'_>, Range<usize>)>, FormulaError> {
    let mut tokens = Vec::with_capacity(text.len().min(64));
    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        let mut end = at + c.len_utf8();
        if c.is_ascii_digit() || c == '.' {
            end = at + number_length(rest);
            let digits = &text[at..end];
            let value = digits.parse::<f64>().or_else(|_| digits.replace('−', "-").parse());
            let value = value.ok().filter(|value| value.is_finite());
            let value = value
                .ok_or_else(|| FormulaError::new(text, at..end, "this is not a finite number"))?;
            tokens.push((Token::Number(value), at..end));
        } else if starts_name(c) {
            end = at + rest.find(|c| !continues_name(c)).unwrap_or(rest.len());
            tokens.push((Token::Name(&text[at..end]), at..end));
        } else if c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}') {
            // It only parts tokens.
        } else if let Some((spelling, sign)) =
            SIGNS.iter().find(|(spelling, _)| rest.starts_with(spelling))
        {
            end = at + spelling.len();
            tokens.push((Token::Sign(sign), at..end));
        } else if let Some(power) = [('²', 2.0), ('³', 3.0)].iter().find(|power| power.0 == c) {
            tokens.extend([(Token::Sign("^"), at..end), (Token::Number(power.1), at..end)]);
        } else {
            return Err(FormulaError::new(text, at..end, stray(c)));
        }
        at = end;
    }
    tokens.push((Token::End, text.trim_end().len()..text.trim_end().len()));
    Ok(tokens)
}

fn number_length(text: &str) -> usize {
    let mantissa = text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let digits = exponent.strip_prefix(['+', '-', '−']).unwrap_or(exponent);
    match digits.find(|c: char| !c.is_ascii_digit()).unwrap_or(digits.len()) {
        0 => mantissa,
        count => text.len() - digits.len() + count,
    }
}

fn stray(c: char) -> String {
    let hint = match c {
        '=' => "; write only the right-hand side, and compare with `==`",
        '[' | ']' | '{' | '}' => "; group with round brackets",
        '|' => "; write abs(...) for a magnitude, and max(a, b) for either of two conditions",
        '&' => "; multiply two conditions to require both",
        '√' => "; write sqrt(...)",
        ';' => "; separate arguments with commas",
        _ => "",
    };
    format!("`{}` has no meaning in a formula{hint}", c.escape_debug())
}
