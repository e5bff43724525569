//! Turns bytes into text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};

/// Decodes a text file as editors and spreadsheets save it: UTF-8 or UTF-16, with or without a
/// byte-order mark, or else a Windows code page. Line ends are left as they are.
///
/// ```
/// # use spreadline_feeds::files::decode_text;
/// assert_eq!(decode_text(b"\xff\xfeK\0O\0"), "KO");
/// assert_eq!(decode_text(b"Cl\xf4ture"), "Clôture");
/// ```
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) = match (marked(bytes), std::str::from_utf8(bytes)) {
        (Some(marked), _) => marked,
        (None, Ok(text)) => return Cow::Borrowed(text),
        (None, Err(_)) => (code_page(bytes), 0),
    };
    encoding.decode_without_bom_handling(&bytes[mark..]).0
}

/// As [`decode_text`], without a copy of plain UTF-8.
pub(super) fn into_text(bytes: Cow<'_, [u8]>) -> String {
    if marked(&bytes).is_some() {
        return decode_text(&bytes).into_owned();
    }
    String::from_utf8(bytes.into_owned())
        .unwrap_or_else(|error| decode_text(error.as_bytes()).into_owned())
}

/// The encoding that the first bytes show, and the length of its mark.
fn marked(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    // In UTF-16, every other byte of digits and Latin letters is zero.
    let start = &bytes[..bytes.len().min(512)];
    let mostly_zero = |first: usize| {
        start.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count() * 4 > start.len()
    };
    Encoding::for_bom(bytes).or_else(|| match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some((UTF_16LE, 0)),
        (true, false) => Some((UTF_16BE, 0)),
        _ => None,
    })
}

/// Code pages agree on digits and separators, so this choice touches only headings and names.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    // Cyrillic words are runs of high bytes; Latin ones have an accent here and there.
    let cyrillic = bytes.windows(4).take(4096).any(|run| run.iter().all(|byte| *byte >= 0xc0));
    if cyrillic { WINDOWS_1251 } else { WINDOWS_1252 }
}
