//! A shapefile's dBase table, as text.

use encoding_rs::{Encoding, WINDOWS_1252};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use super::picker::{Properties, plain_number};
use crate::words::clipped;

/// Each code page, with the language drivers in a table's header that stand for it. ArcGIS writes
/// 0x57 whatever the text is in, so that one says nothing.
const DRIVERS: [(u16, &[u8]); 24] = [
    (437, &[0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b]),
    (737, &[0x6a, 0x86]),
    (850, &[0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37]),
    (852, &[0x1f, 0x22, 0x23, 0x40, 0x64, 0x87]),
    (857, &[0x6b, 0x88]),
    (860, &[0x24]),
    (861, &[0x67]),
    (863, &[0x1c, 0x6c]),
    (865, &[0x08, 0x17, 0x66]),
    (866, &[0x26, 0x65]),
    (874, &[0x50, 0x7c]),
    (932, &[0x13, 0x7b]),
    (936, &[0x4d, 0x7a]),
    (949, &[0x4e, 0x79]),
    (950, &[0x4f, 0x78]),
    (1250, &[0xc8]),
    (1251, &[0xc9]),
    (1253, &[0xcb]),
    (1254, &[0xca]),
    (1255, &[0x7d]),
    (1256, &[0x7e]),
    (1257, &[0xcc]),
    (10000, &[0x04]),
    (10007, &[0x96]),
];

#[derive(Clone, Copy)]
enum CodePage {
    Web(&'static Encoding),
    Dos(u16),
}

impl CodePage {
    fn numbered(number: u16) -> Option<Self> {
        let dos = || DECODING_TABLE_CP_MAP.contains_key(&number).then_some(Self::Dos(number));
        codepage::to_encoding(number).map(Self::Web).or_else(dos)
    }

    /// From the text of a `.cpg`, such as `UTF-8`, `ANSI 1251`, `OEM 850` or `88591`.
    fn named(label: &str) -> Option<Self> {
        let digits = label.trim_start_matches(|c: char| !c.is_ascii_digit());
        let part = digits.strip_prefix("8859").map(|part| part.trim_matches(['-', '_']));
        let iso = part.map(|part| format!("iso-8859-{part}"));
        let web = Encoding::for_label(iso.as_deref().unwrap_or(label).as_bytes());
        web.map(Self::Web).or_else(|| Self::numbered(digits.parse().ok()?))
    }
}

struct Field<'a> {
    name: &'a [u8],
    width: usize,
    is_number: bool,
}

pub(super) struct Table<'a> {
    fields: Vec<Field<'a>>,
    records: &'a [u8],
    record_bytes: usize,
    pub count: usize,
    /// That of its `.cpg`.
    named: Option<CodePage>,
    /// That of its header. Many tables say one and are in UTF-8.
    driver: Option<CodePage>,
}

impl<'a> Table<'a> {
    pub fn new(bytes: &'a [u8], cpg: Option<&str>) -> Result<Self, String> {
        let table = Self::laid_out(bytes).ok_or("its .dbf is damaged")?;
        let named = cpg.and_then(CodePage::named);
        let is_mute =
            |label: &str| label.eq_ignore_ascii_case("system") || label.starts_with("LDID");
        match cpg.filter(|label| !is_mute(label)) {
            Some(label) if named.is_none() && str::from_utf8(table.records).is_err() => {
                Err(format!(
                    "its .cpg names the unknown code page `{}`; write one such as UTF-8 or 1252 there",
                    clipped(label)
                ))
            }
            _ => Ok(Self { named, ..table }),
        }
    }

    fn laid_out(bytes: &'a [u8]) -> Option<Self> {
        let word =
            |at: usize| Some(usize::from(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?)));
        let (header, records) = bytes.split_at_checked(word(8)?)?;
        let descriptors = header.get(32..)?.as_chunks::<32>().0.iter();
        let descriptors = descriptors.take_while(|field| field[0] != b'\r');
        // Clipper keeps the high byte of a text's width where a number has its decimals.
        let width = |field: &[u8; 32], is_long: bool| {
            usize::from(field[16])
                + if is_long && field[11] == b'C' { 256 * usize::from(field[17]) } else { 0 }
        };
        let is_long =
            1 + descriptors.clone().map(|field| width(field, true)).sum::<usize>() == word(10)?;
        let field = |field: &'a [u8; 32]| {
            let name = field[..11].split(|&byte| byte == 0).next()?;
            let is_number = b"NF".contains(&field[11]);
            Some(Field { name, width: width(field, is_long), is_number })
        };
        let driver = DRIVERS.iter().find(|known| known.1.contains(&header[29]));
        Some(Self {
            fields: descriptors.map(field).collect::<Option<_>>()?,
            records,
            record_bytes: word(10)?,
            count: word(4)? + (word(6)? << 16),
            named: None,
            driver: driver.and_then(|known| CodePage::numbered(known.0)),
        })
    }

    /// Whether a record is marked as deleted, and its properties.
    pub fn record(&self, index: usize) -> Option<(bool, Properties)> {
        let record = self.records.get(index * self.record_bytes..)?.get(..self.record_bytes)?;
        let (&mark, mut rest) = record.split_first()?;
        let property = |field: &Field| {
            let text = self.text(rest.split_off(..field.width)?);
            let value = plain_number(&text).filter(|_| field.is_number).unwrap_or(text);
            Some((self.text(field.name), value))
        };
        Some((mark == b'*', self.fields.iter().map(property).collect::<Option<_>>()?))
    }

    fn text(&self, bytes: &[u8]) -> String {
        let text = match (self.named, str::from_utf8(bytes)) {
            (None, Ok(text)) => text.into(),
            (named, _) => match named.or(self.driver).unwrap_or(CodePage::Web(WINDOWS_1252)) {
                CodePage::Web(encoding) => encoding.decode_without_bom_handling(bytes).0,
                CodePage::Dos(number) => {
                    DECODING_TABLE_CP_MAP[&number].decode_string_lossy(bytes).into()
                }
            },
        };
        text.trim_matches([' ', '\0']).into()
    }
}
