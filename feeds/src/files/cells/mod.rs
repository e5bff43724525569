//! Step 1, bytes to cells: [`open`] gives a [`CellTable`] for a file, or one for each of its sheets.
//!
//! A file is known by its first bytes, whatever its name says.

#[cfg(feature = "xlsx")]
mod archive;
#[cfg(feature = "parquet")]
mod arrow;
mod column;
mod delimited;
mod json;
mod kinds;
mod lines;
mod memory;
mod padding;
#[cfg(any(feature = "parquet", feature = "xlsx"))]
mod panics;
mod price_rows;
mod reach;
mod spaced;
mod stream;
mod table;
#[cfg(feature = "xlsx")]
mod workbook;

use std::borrow::Cow;

use crate::files::error::ReadResult;
use crate::files::spelling::encoding;

#[cfg(feature = "xlsx")]
pub use archive::Archive;
pub use column::Column;
pub use delimited::{SEPARATORS, cut_line, has_shape, split};
pub use json::nan_as_null;
pub use memory::MemoryTable;
pub use price_rows::{PRICE_ROW, RowShape, has_row_of, price_rows};
pub use stream::read_bounded;
pub use table::CellTable;

/// The tables in `bytes`. `sheet` picks one of a workbook's, and `shape` shows how text is cut and
/// where in JSON a table is.
#[cfg_attr(not(feature = "xlsx"), expect(unused_variables))]
pub fn open(
    mut bytes: Cow<'_, [u8]>,
    sheet: Option<&str>,
    shape: RowShape<'_>,
) -> ReadResult<Vec<CellTable>> {
    // A browser sometimes packs a packed download again.
    let packed = bytes.len();
    for _ in 0..3 {
        bytes = match *bytes {
            [0x1f, 0x8b, ..] => stream::gunzip(&bytes, packed)?.into(),
            // The second is the frame with which parallel packers begin.
            #[cfg(feature = "parquet")]
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                stream::unpack_zstd(&bytes, packed)?.into()
            }
            #[cfg(feature = "xlsx")]
            [b'P', b'K', 3, 4, ..] => {
                match panics::contained(|| archive::only_file(&bytes, packed))? {
                    Some(file) => file.into(),
                    None => return panics::contained(|| workbook::sheets(&bytes, sheet)),
                }
            }
            _ => break,
        };
    }
    match *bytes {
        #[cfg(feature = "xlsx")]
        [0xd0, 0xcf, 0x11, 0xe0, ..] => panics::contained(|| workbook::old_sheets(&bytes, sheet)),
        #[cfg(not(feature = "xlsx"))]
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Err(switched_off("an Excel workbook or a zip archive", "xlsx"))
        }
        [b'P', b'A', b'R', b'1', 0..0x20, ..]
        | [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..]
        | [0xff, 0xff, 0xff, 0xff, ..] => {
            #[cfg(feature = "parquet")]
            return Ok(vec![arrow::table(bytes.into_owned())?]);
            #[cfg(not(feature = "parquet"))]
            Err(switched_off("a Parquet or feather file", "parquet"))
        }
        _ => {
            kinds::check_known(&bytes)?;
            kinds::check_is_text(&bytes)?;
            let text = encoding::into_text(bytes);
            if json::is_json(text.as_bytes()) {
                json::tables(&text, shape)
            } else {
                Ok(vec![split(text, shape)?])
            }
        }
    }
}

#[cfg(not(all(feature = "parquet", feature = "xlsx")))]
fn switched_off(format: &str, feature: &str) -> super::ReadError {
    super::ReadError::new(format!(
        "this is {format}, and this build has no `{feature}` feature; build with `--features {feature}`, or save the file as CSV"
    ))
}
