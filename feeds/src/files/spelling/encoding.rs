//! Turns bytes into text.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, MACINTOSH, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250,
    WINDOWS_1251, WINDOWS_1252, WINDOWS_1253, WINDOWS_1254,
};

use super::heading;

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

/// Reads a small file that a user wrote, however their editor saved it. Every line of the text
/// ends in `\n`.
///
/// # Errors
/// If the file can't be read, or is far larger than any scenario.
pub fn read_text(path: &Path) -> io::Result<String> {
    const LIMIT_MIB: usize = 16;
    let mut bytes = Vec::new();
    if File::open(path)?.take((LIMIT_MIB << 20) as u64 + 1).read_to_end(&mut bytes)?
        > LIMIT_MIB << 20
    {
        return Err(io::Error::other(format!("it is over the limit of {LIMIT_MIB} MiB")));
    }
    Ok(decode_text(&bytes).replace("\r\n", "\n").replace('\r', "\n"))
}

/// As [`decode_text`], without a copy of plain UTF-8.
pub fn into_text(bytes: Cow<'_, [u8]>) -> String {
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

/// The code page in which the most words of the first lines are known headings, or else the one
/// whose letters look most like a language. Code pages agree on digits and separators, so a wrong
/// choice touches only headings and names.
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
        whole.filter(|word| heading::role(word).is_some()).count()
    };
    let best = pages.into_iter().rev().max_by_key(known_words).filter(|page| known_words(page) > 0);
    best.unwrap_or_else(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        let foreign = bytes.split_inclusive(|byte| *byte == b'\n').filter(|line| !line.is_ascii());
        for line in foreign.take(500) {
            detector.feed(&line[..line.len().min(4096)], false);
        }
        detector.guess(None, Utf8Detection::Deny)
    })
}
