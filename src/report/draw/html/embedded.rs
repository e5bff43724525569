//! Text that a page carries for its script, which `contents` in `scripts/embedded.js` reads.

use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::GzEncoder;
use maud::{Markup, PreEscaped, html};
use serde::Serialize;

/// Shorter JSON is left as it is.
const PACKED_FROM: usize = 60_000;

/// `value` as JSON, which is compressed if it is long.
pub fn json(value: &impl Serialize) -> Markup {
    let text = serde_json::to_string(value).expect("a chart's keys are all text");
    if text.len() >= PACKED_FROM {
        return packed(&text);
    }
    // With every `<` escaped, no text in it can end its script element.
    html! { script type="application/json" { (PreEscaped(text.replace('<', "\\u003c"))) } }
}

/// `text`, compressed.
pub fn packed(text: &str) -> Markup {
    let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
    let written = gzip.write_all(text.as_bytes()).and_then(|()| gzip.finish());
    let bytes = written.expect("memory can be written");
    html! { script type="application/gzip" { (PreEscaped(BASE64_STANDARD.encode(bytes))) } }
}
