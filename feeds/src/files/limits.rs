//! Bounds on a file, so that a wrong one is refused before it fills the memory.
//!
//! For scale: the closes of 5,000 symbols over 40 years take 0.5 GB, in lines of 50 kB.

use super::error::{ReadError, ReadResult};

/// The most bytes in a file, packed or unpacked.
pub const FILE_BYTES: u64 = 8 << 30;
/// The most bytes in a line.
pub const LINE_BYTES: usize = 16 << 20;
/// The most cells in a row.
pub const COLUMNS: usize = 200_000;
/// Prices pack at about 3 to 1, and at 30 to 1 if most cells are empty.
const PACKING: u64 = 200;
/// What any packed file may unpack to, however small it is.
const ALWAYS_UNPACKED: u64 = 32 << 20;

pub fn check_size(bytes: u64) -> ReadResult<()> {
    if bytes <= FILE_BYTES {
        return Ok(());
    }
    Err(ReadError::new(format!(
        "the file holds more than the limit of {} GiB; split it by symbol into a folder",
        FILE_BYTES >> 30
    )))
}

/// Checks what a file of `packed` bytes has unpacked to so far.
pub fn check_unpacked(packed: usize, unpacked: u64) -> ReadResult<()> {
    if unpacked > ALWAYS_UNPACKED.max(PACKING.saturating_mul(packed as u64)) {
        return Err(ReadError::new(format!(
            "the file unpacks to more than the limit of {PACKING} times its size, which prices do not; if it is a price file, save it as plain CSV"
        )));
    }
    check_size(unpacked)
}

pub fn check_line(line: usize, bytes: usize) -> ReadResult<()> {
    if bytes <= LINE_BYTES {
        return Ok(());
    }
    let limit = LINE_BYTES >> 20;
    let problem =
        format!("the line is longer than the limit of {limit} MiB; a price file has a line a day");
    Err(ReadError::at(line, problem))
}

pub fn check_columns(line: usize, columns: usize) -> ReadResult<()> {
    if columns <= COLUMNS {
        return Ok(());
    }
    let problem = format!(
        "the row has more than the limit of {COLUMNS} columns; split the file by symbol into a folder"
    );
    Err(ReadError::at(line, problem))
}

pub fn too_large() -> ReadError {
    ReadError::new(
        "the file is too large for the memory that is free; split it by symbol into a folder",
    )
}

/// Makes room for `more` items, where a plain `Vec` would end the program for want of it.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> ReadResult<()> {
    items
        .try_reserve(more)
        .or_else(|_| items.try_reserve_exact(more.max(items.len() / 8)))
        .map_err(|_| too_large())
}

/// Checks that `bytes` more can be had, before work that will take about that many.
pub fn check_room(bytes: usize) -> ReadResult<()> {
    if bytes < 32 << 20 {
        Ok(())
    } else {
        reserve(std::hint::black_box(&mut Vec::<u8>::new()), bytes)
    }
}
