//! Reads streams of unknown length, refusing each as soon as it passes a limit.

use std::io;

use flate2::bufread::MultiGzDecoder;

use super::json;
use crate::files::error::{ReadError, ReadResult};
use crate::files::limits;

/// Unpacks gzip data that came in a file of `packed` bytes.
pub fn gunzip(bytes: &[u8], packed: usize) -> ReadResult<Vec<u8>> {
    let check = |unpacker: &MultiGzDecoder<&[u8]>, size| {
        let used = bytes.len() - unpacker.get_ref().len();
        limits::check_unpacked(used.min(packed), size)
    };
    read_bounded(MultiGzDecoder::new(bytes), check, |error| damaged("gzip", &error))
}

/// The same for zstd, whose library comes with that of Parquet files.
#[cfg(feature = "parquet")]
pub fn unpack_zstd(bytes: &[u8], packed: usize) -> ReadResult<Vec<u8>> {
    let damaged = |error| damaged("zstd", &error);
    let unpacker = zstd::Decoder::with_buffer(bytes).map_err(damaged)?;
    read_bounded(unpacker, |_, size| limits::check_unpacked(packed, size), damaged)
}

fn damaged(packing: &str, error: &io::Error) -> ReadError {
    ReadError::new(format!(
        "the {packing} data is damaged or cut short ({error}); download it again"
    ))
}

/// Reads `stream` to its end, asking `check` about the size so far.
pub fn read_bounded<R: io::Read>(
    mut stream: R,
    check: impl Fn(&R, u64) -> ReadResult<()>,
    failed: impl Fn(io::Error) -> ReadError,
) -> ReadResult<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut chunk = vec![0; 1 << 17];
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
        limits::reserve(&mut bytes, new.len())?;
        bytes.extend_from_slice(new);
        check(&stream, bytes.len() as u64)?;
        if bytes.len() - line_start > limits::LINE_BYTES && !json::is_json(&bytes[..256]) {
            let line = memchr::memchr_iter(b'\n', &bytes).count() + 1;
            limits::check_line(line, bytes.len() - line_start)?;
        }
    }
}
