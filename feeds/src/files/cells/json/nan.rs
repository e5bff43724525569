//! Python writes a missing number as `NaN`, which JSON does not have.

use std::borrow::Cow;

/// `text` with `null` for each `NaN` that stands outside a string.
pub fn nan_as_null(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") {
        return Cow::Borrowed(text);
    }
    let (mut mended, mut copied) = (String::with_capacity(text.len()), 0);
    let (mut in_string, mut is_escaped) = (false, false);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = in_string,
            b'"' => in_string = !in_string,
            b'N' if !in_string && at >= copied && text[at..].starts_with("NaN") => {
                mended += &text[copied..at];
                mended += "null";
                copied = at + "NaN".len();
            }
            _ => {}
        }
    }
    Cow::Owned(mended + &text[copied..])
}
