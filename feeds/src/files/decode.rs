//! Turns bytes into text.

use std::borrow::Cow;

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, MACINTOSH, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250,
    WINDOWS_1251, WINDOWS_1252, WINDOWS_1253, WINDOWS_1254,
};

use super::words;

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

/// The code page in which the most words of the first lines are known headings. Code pages agree
/// on digits and separators, so a wrong choice touches only headings and names.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    // UTF-8 is here for a file with one stray byte.
    let pages = [
        WINDOWS_1252,
        UTF_8,
        WINDOWS_1250,
        WINDOWS_1251,
        WINDOWS_1253,
        WINDOWS_1254,
        MACINTOSH,
        SHIFT_JIS,
        GBK,
        BIG5,
        EUC_KR,
    ];
    let known_words = |page: &&'static Encoding| {
        let text = page.decode_without_bom_handling(&bytes[..bytes.len().min(4096)]).0;
        let words = text.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic());
        let whole = words.filter(|word| !word.is_ascii() && word.chars().all(char::is_alphabetic));
        whole.filter(|word| words::role(word).is_some()).count()
    };
    pages.into_iter().rev().max_by_key(known_words).unwrap_or(WINDOWS_1252)
}
