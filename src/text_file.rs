//! Reads a small text file that a user wrote, however their editor saved it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use spreadline_feeds::files::decode_text;

/// Far above any scenario or list of symbols. A wrong path must not fill the memory.
const LIMIT_MIB: u64 = 16;

/// The text at `path`, with every line ending in `\n`.
pub fn read(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    if File::open(path)?.take((LIMIT_MIB << 20) + 1).read_to_end(&mut bytes)? as u64
        > LIMIT_MIB << 20
    {
        return Err(io::Error::other(format!("it is over the limit of {LIMIT_MIB} MiB")));
    }
    Ok(decode_text(&bytes).replace("\r\n", "\n").replace('\r', "\n"))
}
