//! Results rounded and put into words, for the report and the terminal.

use crate::experiment::Geography;

/// Centers are given to this many digits of the region's size, and degrees to about ten metres.
const CENTER_DIGITS: f64 = 4.0;
const DEGREE_DECIMALS: usize = 4;

/// "1 case", "2 cases".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// " and 2 others", or nothing for none.
pub fn and_others(count: usize) -> String {
    if count == 0 { String::new() } else { format!(" and {}", counted(count, "other")) }
}

/// " (text)", or nothing for an empty one.
pub fn bracketed(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!(" ({text})") }
}

/// `value` to `decimals` places, with no sign on a zero.
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
}

/// A place in the coordinates that users write.
pub fn place(geography: &Geography, written: [f64; 2]) -> String {
    let decimals = match geography.map.projection {
        Some(_) => DEGREE_DECIMALS,
        None => (CENTER_DIGITS - geography.bounds().size().max().log10().floor()).max(0.0) as usize,
    };
    format!("({}, {})", fixed(written[0], decimals), fixed(written[1], decimals))
}

/// Such places, in a line that breaks between them but not inside one.
pub fn places(geography: &Geography, written: impl Iterator<Item = [f64; 2]>) -> String {
    let places = written.map(|point| place(geography, point).replace(' ', "\u{A0}"));
    places.collect::<Vec<_>>().join(" ")
}
