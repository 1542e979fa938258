//! Text in the encodings that programs save it in.

use std::borrow::Cow;

/// The text of a UTF-8 or UTF-16 file, with plain line ends.
///
/// Bytes of a legacy code page become U+FFFD. Numbers and keys are ASCII in every code page, so
/// only a reader that needs the other text has to refuse them.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        Cow::Owned(String::from_utf16_lossy(&units))
    };
    let mut text = match bytes {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)),
    };
    if text.contains('\0') {
        return Err("this is not a text file in UTF-8 or UTF-16: it holds a zero byte".into());
    }
    // DOS programs end a file with Ctrl-Z.
    for (found, meant) in [("\r\n", "\n"), ("\r", "\n"), ("\u{feff}", ""), ("\u{1a}", "")] {
        if text.contains(found) {
            text = text.replace(found, meant).into();
        }
    }
    Ok(text)
}
