//! Reads files that another program may be in the middle of appending to.

use std::path::PathBuf;
use std::time::SystemTime;

use super::error::ReadResult;
use super::inputs::{self, Input, PriceSource};
use super::options::ReadOptions;
use super::symbols::{self, Prices};

/// The first bytes of gzip, zstd, zip, Parquet, feather and old Excel files, which have no lines.
const PACKED: [&[u8]; 6] =
    [b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"PK\x03\x04", b"PAR1", b"ARROW1", b"\xd0\xcf\x11\xe0"];

/// Like [`read`](super::read), less any last line that has no end yet: its "10" may become "102".
pub(crate) fn read_growing(
    sources: &[PriceSource],
    wanted: Option<&[String]>,
    options: &ReadOptions,
) -> ReadResult<Prices> {
    let mut inputs = inputs::list(sources)?;
    let mut unfinished = drop_unfinished_lines(&mut inputs);
    let mut prices = symbols::gather_and_log(&inputs, wanted, &options.settings()?)?;
    unfinished.retain(|name| prices.series.iter().any(|series| series.source.contains(name)));
    let warning = |name| format!("{name}: the last line has no line end yet, so it waits for one");
    prices.warnings.extend(unfinished.iter().map(warning));
    Ok(prices)
}

/// Takes from each of `inputs` a last line that has no end, and returns the names of those that had one.
pub(super) fn drop_unfinished_lines(inputs: &mut [Input<'_>]) -> Vec<String> {
    let mut unfinished = Vec::new();
    for input in inputs {
        // A file that can't be read is reported by its reader, if it is needed.
        let Ok(mut bytes) = input.bytes().map(Vec::from) else { continue };
        if bytes.drain(whole_lines(&bytes)..).any(|byte| byte.is_ascii_alphanumeric()) {
            unfinished.push(input.name.clone());
        }
        input.hold(bytes);
    }
    unfinished
}

/// Each file's size and time, which change whenever it is written.
pub type FileVersions = Vec<(PathBuf, Option<(u64, SystemTime)>)>;

/// Those of the files that `sources` name at this moment.
pub fn versions(sources: &[PriceSource]) -> FileVersions {
    let version = |path: PathBuf| {
        let version = path.metadata().and_then(|file| Ok((file.len(), file.modified()?)));
        (path, version.ok())
    };
    let paths =
        |it: &PriceSource| inputs::files_in(&it.path).unwrap_or_else(|_| vec![it.path.clone()]);
    sources.iter().flat_map(paths).map(version).collect()
}

/// The length of `bytes` up to the last line end.
fn whole_lines(bytes: &[u8]) -> usize {
    // A JSON document may well have no line end, and shows by itself whether it is whole.
    if matches!(bytes, [b'{' | b'[', .., b'}' | b']']) {
        return bytes.len();
    }
    let last = memchr::memrchr2(b'\n', b'\r', bytes);
    match last.filter(|_| !PACKED.iter().any(|start| bytes.starts_with(start))) {
        // In little-endian UTF-16 a zero byte completes the line end.
        Some(at) => at + 1 + usize::from(at.is_multiple_of(2) && bytes.get(at + 1) == Some(&0)),
        None => bytes.len(),
    }
}
