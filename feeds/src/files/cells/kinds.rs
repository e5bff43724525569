//! Names the kinds of file that are not read.

use crate::files::error::{ReadError, ReadResult};

/// The first bytes of archives.
const ARCHIVES: [(&[u8], &str); 12] = [
    // Only a build with the `parquet` feature unpacks it.
    (b"\x28\xb5\x2f\xfd", "a zstd"),
    (b"\xfd7zXZ", "an xz"),
    (b"\x5d\0\0", "an LZMA"),
    (b"LZIP\x01", "an lzip"),
    (b"\x04\x22\x4d\x18", "an LZ4"),
    (b"\x02\x21\x4c\x18", "an LZ4"),
    (b"\x89LZO", "an LZO"),
    (b"\xff\x06\0\0sNaPpY", "a Snappy"),
    (b"\x82SNAPPY", "a Snappy"),
    (b"\x1f\x9d", "a Unix compress (.Z)"),
    (b"7z\xbc\xaf", "a 7z"),
    (b"Rar!", "a RAR"),
];

/// The first bytes of other files.
const FORMATS: [(&[u8], &str); 14] = [
    (b"SQLite format 3", "an SQLite database"),
    (b"\x89HDF", "an HDF5 file"),
    (b"\x80\x04\x95", "a Python pickle"),
    (b"\x80\x05\x95", "a Python pickle"),
    (b"\x93NUMPY", "a NumPy array"),
    (b"X\n\0\0\0", "an R object"),
    (b"RDX3\n", "an R workspace"),
    (b"<stata_dta>", "a Stata data set"),
    (b"MATLAB ", "a MATLAB file"),
    (b"FEA1", "a feather file of version 1"),
    (b"PARE\x15", "an encrypted Parquet file"),
    (b"Obj\x01", "an Avro file"),
    (b"DBN\x02", "a Databento DBN file"),
    (b"%PDF", "a PDF document"),
];

/// Where a tar archive has its mark.
const TAR_MARK_AT: usize = 257;

/// Refuses `bytes` if they start as a kind of file that is not read.
pub fn check_known(bytes: &[u8]) -> ReadResult<()> {
    let known = |kinds: &[(&[u8], &'static str)]| {
        kinds.iter().find(|(start, _)| bytes.starts_with(start)).map(|(_, kind)| *kind)
    };
    let archive = match (bytes, bytes.get(TAR_MARK_AT..)) {
        ([b'B', b'Z', b'h', b'1'..=b'9', ..], _) => Some("a bzip2"),
        (
            _,
            Some(
                [b'u', b's', b't', b'a', b'r', 0, ..]
                | [b'u', b's', b't', b'a', b'r', b' ', b' ', 0, ..],
            ),
        ) => Some("a tar"),
        _ => known(&ARCHIVES),
    };
    let problem = match (archive, known(&FORMATS)) {
        (Some(kind), _) => format!("this is {kind} archive, which is not read; unpack it first"),
        (_, Some(kind)) => {
            format!("this is {kind}, which is not read; save the prices as CSV or Parquet")
        }
        (None, None) => return Ok(()),
    };
    Err(ReadError::no_table(problem))
}

/// Refuses `bytes` if their start has many control characters, as packed or random bytes have.
/// Zeros do not count, since a crash can leave a run of them in a sound file.
pub fn check_is_text(bytes: &[u8]) -> ReadResult<()> {
    let start = &bytes[..bytes.len().min(4096)];
    // UTF-16 has any bytes in its letters, and a zero in each of its digits.
    let zeros = start.iter().filter(|byte| **byte == 0).count();
    let may_be_utf16 =
        zeros * 16 > start.len() || matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    let controls = start.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25 | 28..=31)).count();
    if may_be_utf16 || controls < 8 || controls * 50 < start.len() {
        return Ok(());
    }
    Err(ReadError::no_table(
        "this is a binary file of a kind that is not read; unpack it if it is packed, as with Brotli, or else save the prices as CSV or Parquet",
    ))
}
