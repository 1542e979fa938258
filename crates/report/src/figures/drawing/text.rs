//! Measuring, wrapping and formatting text, with no font at hand.

use geometry::numbers::rounded;

/// Numbers between these powers of ten are written out.
const SMALLEST_PLAIN: i32 = -5;
const LARGEST_PLAIN: i32 = 7;

/// The width of `text` in ems, erring on the wide side of Helvetica and its substitutes.
pub fn width(text: &str) -> f64 {
    let em = |letter: char| match letter {
        ' ' | '.' | ',' | ':' | ';' | 'i' | 'j' | 'l' | 'I' | '|' | '!' | '\'' => 0.29,
        'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' | '/' => 0.36,
        'm' | 'w' | 'ж' | 'м' | 'ф' | 'ш' | 'щ' | 'ы' | 'ю' | '%' => 0.85,
        // From here on come the East Asian scripts and pictographs.
        'M' | 'W' | 'Ж' | 'Ш' | 'Щ' | 'Ю' | '@' | '—' | '…' | '\u{2E80}'.. => 1.02,
        _ if letter.is_uppercase() => 0.74,
        _ => 0.58,
    };
    text.chars().map(em).sum()
}

/// Breaks `text` into lines of at most `ems`. What does not fit `most_lines` becomes an ellipsis.
pub fn wrap(text: &str, ems: f64, most_lines: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    for letter in text.split_whitespace().flat_map(|word| word.chars().chain([' '])) {
        line.push(letter);
        if letter == ' ' || width(&line) <= ems {
            continue;
        }
        line.pop();
        if lines.len() + 1 == most_lines {
            line.pop();
            line.push('…');
            break;
        }
        let rest = line.split_off(line.rfind(' ').map_or(line.len(), |space| space + 1));
        lines.push(std::mem::replace(&mut line, format!("{rest}{letter}")));
    }
    lines.push(line);
    lines.iter().map(|line| line.trim_end().to_owned()).filter(|line| !line.is_empty()).collect()
}

/// A positive `value` written with exactly `digits` significant digits, trailing zeros included.
pub fn significant(value: f64, digits: usize) -> String {
    let precision = digits.saturating_sub(1);
    let scientific = format!("{value:.precision$e}");
    let Some((mantissa, Ok(exponent))) =
        scientific.split_once('e').map(|(a, b)| (a, b.parse::<i32>()))
    else {
        return scientific;
    };
    match usize::try_from(precision as i32 - exponent) {
        Ok(decimals) if exponent >= SMALLEST_PLAIN => format!("{value:.decimals$}"),
        Err(_) if exponent < LARGEST_PLAIN => number(rounded(value, digits)),
        _ => format!("{mantissa}×{}", power_of_ten(exponent)),
    }
}

/// `value` as the user gave it, with a true minus sign.
pub fn number(value: f64) -> String {
    geometry::numbers::short(value).replace('-', "−")
}

/// A `time`, to three digits of the `radius`.
pub fn moment(time: f64, radius: f64) -> String {
    let decimals = (2.0 - radius.log10().floor()).clamp(0.0, 30.0) as usize;
    format!("{time:.decimals$}").replace('-', "−")
}

/// "10⁻⁶" for −6.
pub fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |sign: char| sign.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_keeps_words_whole_and_lines_short() {
        let title = "Оптимальное покрытие плоских фигур в динамической метрике";
        let lines = wrap(title, 15.0, 5);
        assert_eq!(lines.join(" "), title);
        assert!(lines.len() > 1 && lines.iter().all(|line| width(line) <= 15.0));
    }

    #[test]
    fn significant_digits_keep_their_zeros() {
        let written = [(1.5, 4), (0.0996, 2), (1234.5, 2), (7.5e-15, 3)]
            .map(|(value, digits)| significant(value, digits));
        assert_eq!(written, ["1.500", "0.10", "1200", "7.50×10⁻¹⁵"]);
    }

    #[test]
    fn an_endless_word_is_cut() {
        assert_eq!(wrap(&"x".repeat(1000), 3.0, 2), ["xxxxx", "xxxx…"]);
    }
}
