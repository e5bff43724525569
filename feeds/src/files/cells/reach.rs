//! How far a table is sought. Looking at a row as a possible date costs far more than cutting it, so
//! a large file of anything else must be given up on early.

use super::lines::{line_end, line_length};

/// The most rows of titles and notes in a row.
pub const ROWS: usize = 20_000;
/// The most bytes in them.
const BYTES: usize = 512 << 10;
/// A row counts for no more than this, so that a wide table's few rows of headings are in reach.
const ROW_BYTES: usize = BYTES / 8;

/// The rows that have been passed over.
#[derive(Default)]
pub struct Reach {
    rows: usize,
    bytes: usize,
}

impl Reach {
    pub fn pass(&mut self, row_bytes: usize) {
        self.rows += 1;
        self.bytes += row_bytes.min(ROW_BYTES);
    }

    pub fn is_spent(&self) -> bool {
        self.rows >= ROWS || self.bytes >= BYTES
    }
}

/// The first lines of `text`, which show how all of it is cut.
pub fn head(text: &str) -> &str {
    let (mut reach, mut end) = (Reach::default(), 0);
    while end < text.len() && !reach.is_spent() {
        let length = line_length(&text[end..]);
        end += length + line_end(&text[end + length..]);
        reach.pass(length);
    }
    &text[..end]
}
