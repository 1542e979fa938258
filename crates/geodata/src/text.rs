//! Text in the encodings that programs save it in.

use std::borrow::Cow;

/// The text of a UTF-8 or UTF-16 file, with plain line ends.
///
/// Bytes of a legacy code page become U+FFFD. Numbers and keys are ASCII in every code page, so
/// only a reader that needs the other text has to refuse them.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let mut text = encoding_rs::UTF_8.decode(bytes).0;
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
