//! Opens a file by its first bytes, whatever its name says.

use std::borrow::Cow;
use std::io::{self, Read};

use flate2::bufread::MultiGzDecoder;

use super::error::{ReadError, Result};
use super::options::Settings;
use super::table::Table;
use super::{decode, limits, reshape, split};

const GZIP: &[u8] = b"\x1f\x8b";

/// The file's tables: one, or one for each sheet of a workbook.
pub(super) fn open(mut bytes: Cow<'_, [u8]>, settings: &Settings) -> Result<Vec<Table>> {
    let packed = bytes.len();
    // A browser sometimes packs a packed download again.
    for _ in 0..2 {
        if bytes.starts_with(GZIP) {
            let damaged = |error| {
                ReadError::new(format!(
                    "the gzip data is damaged or cut short ({error}); download it again"
                ))
            };
            let check = |size| limits::check_unpacked(packed, size);
            bytes = read_bounded(MultiGzDecoder::new(&*bytes), check, damaged)?.into();
        }
    }
    let tables = match *bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => workbook(&bytes, settings),
        [b'P', b'A', b'R', b'1', 0..0x20, ..] => parquet(bytes.into_owned()),
        [0x28, 0xb5, 0x2f, 0xfd, ..]
        | [0xfd, b'7', b'z', b'X', b'Z', ..]
        | [b'7', b'z', 0xbc, 0xaf, ..]
        | [b'B', b'Z', b'h', b'1'..=b'9', ..] => Err(ReadError::new(
            "this is a zstd, xz, 7z or bzip2 archive, which is not read; unpack it first",
        )),
        _ => Ok(vec![split::split(decode::into_text(bytes))?]),
    };
    tables?.into_iter().map(reshape::reshape).collect()
}

/// Reads a stream of unknown length, refusing it as soon as it passes a limit.
pub(super) fn read_bounded(
    mut stream: impl Read,
    check_size: impl Fn(u64) -> Result<()>,
    failed: impl Fn(io::Error) -> ReadError,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut chunk = vec![0; 1 << 16];
    let mut line_start = 0;
    loop {
        let new = match stream.read(&mut chunk) {
            Ok(0) => return Ok(bytes),
            Ok(count) => &chunk[..count],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(failed(error)),
        };
        if let Some(end) = memchr::memrchr2(b'\n', b'\r', new) {
            line_start = bytes.len() + end;
        }
        bytes.extend_from_slice(new);
        check_size(bytes.len() as u64)?;
        if bytes.len() - line_start > limits::LINE_BYTES {
            let line = memchr::memchr_iter(b'\n', &bytes).count() + 1;
            limits::check_line(line, bytes.len() - line_start)?;
        }
    }
}

#[cfg(feature = "xlsx")]
fn workbook(bytes: &[u8], settings: &Settings) -> Result<Vec<Table>> {
    use super::workbook::{old_sheets, sheets, unzip};
    let choice = settings.sheet.as_deref();
    if !bytes.starts_with(b"PK") {
        return contained(|| old_sheets(bytes, choice));
    }
    contained(|| match unzip(bytes)? {
        Some(text) => Ok(vec![split::split(decode::into_text(text.into()))?]),
        None => sheets(bytes, choice),
    })
}

#[cfg(feature = "parquet")]
fn parquet(bytes: Vec<u8>) -> Result<Vec<Table>> {
    contained(|| Ok(vec![super::parquet::table(bytes)?]))
}

/// The workbook and Parquet libraries panic on some damaged files.
#[cfg(any(feature = "parquet", feature = "xlsx"))]
fn contained(
    read: impl FnOnce() -> Result<Vec<Table>> + std::panic::UnwindSafe,
) -> Result<Vec<Table>> {
    let damaged = |_| Err(ReadError::new("the file is damaged; save it again, or as CSV"));
    // Such a panic becomes an error, so the hook must not print it as a crash.
    thread_local!(static CONTAINED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    static QUIET: std::sync::Once = std::sync::Once::new();
    QUIET.call_once(|| {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !CONTAINED.get() {
                report(panic);
            }
        }));
    });
    CONTAINED.set(true);
    let tables = std::panic::catch_unwind(read);
    CONTAINED.set(false);
    tables.unwrap_or_else(damaged)
}

#[cfg(not(feature = "xlsx"))]
fn workbook(_: &[u8], _: &Settings) -> Result<Vec<Table>> {
    Err(switched_off("an Excel workbook or a zip archive", "xlsx"))
}

#[cfg(not(feature = "parquet"))]
fn parquet(_: Vec<u8>) -> Result<Vec<Table>> {
    Err(switched_off("a Parquet file", "parquet"))
}

#[cfg(not(all(feature = "parquet", feature = "xlsx")))]
fn switched_off(format: &str, feature: &str) -> ReadError {
    ReadError::new(format!(
        "this is {format}, and this build has no `{feature}` feature; build with `--features {feature}`, or save the file as CSV"
    ))
}
