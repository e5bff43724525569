//! Finds the three claims that the `parquet` crate acts on without showing them: a schema's depth,
//! a page's size, and the number of texts in a page. What is damaged or absurd is `None`.
//!
//! The numbers are those of `parquet.thrift`, and of Thrift's compact protocol.

use parquet::basic::Encoding;
use parquet::column::page::Page;

/// The deepest nesting of columns, or of Thrift's values. The crate recurses through a schema.
const DEPTH: usize = 100;

/// The file's footer, if its schema is not nested too deep.
pub fn footer(file: &[u8]) -> Option<&[u8]> {
    const VERSION_FIELD: u8 = 0x15;
    const SCHEMA_FIELD: u8 = 0x19;
    const NUM_CHILDREN: u64 = 5;
    let (file, length) = file.strip_suffix(b"PAR1")?.split_last_chunk()?;
    let footer = &file[file.len().checked_sub(u32::from_le_bytes(*length) as usize)?..];
    let mut rest = footer.strip_prefix(&[VERSION_FIELD])?;
    varint(&mut rest)?;
    rest = rest.strip_prefix(&[SCHEMA_FIELD])?;
    // For each group around the next element, how many children are still to come.
    let mut groups: Vec<u64> = Vec::new();
    for _ in 0..list_header(&mut rest)?.0 {
        while groups.last() == Some(&0) {
            groups.pop();
        }
        if let Some(children) = groups.last_mut() {
            *children -= 1;
        }
        groups.push(struct_field(&mut rest, NUM_CHILDREN, DEPTH)?);
        if groups.len() > DEPTH {
            return None;
        }
    }
    Some(footer)
}

/// Takes a page's header off the start of `bytes`, and gives the page's size when unpacked.
pub fn page_size(bytes: &mut &[u8]) -> Option<usize> {
    const UNCOMPRESSED_PAGE_SIZE: u64 = 2;
    struct_field(bytes, UNCOMPRESSED_PAGE_SIZE, DEPTH)?.try_into().ok()
}

/// Two encodings of text start with lists of lengths, which must be no longer than the page.
pub fn check_text_counts(page: &Page, is_optional: bool) -> Option<()> {
    let lists = match page.encoding() {
        Encoding::DELTA_LENGTH_BYTE_ARRAY => 1,
        Encoding::DELTA_BYTE_ARRAY => 2,
        _ => return Some(()),
    };
    let levels = match page {
        Page::DataPageV2 { rep_levels_byte_len, def_levels_byte_len, .. } => {
            *rep_levels_byte_len as usize + *def_levels_byte_len as usize
        }
        Page::DataPage { .. } if !is_optional => 0,
        Page::DataPage { buf, def_level_encoding: Encoding::RLE, .. } => {
            4 + u32::from_le_bytes(*buf.first_chunk()?) as usize
        }
        _ => return None,
    };
    let mut rest = page.buffer().get(levels..)?;
    for _ in 0..lists {
        let block_size = varint(&mut rest)?;
        let miniblocks = varint(&mut rest)?;
        let count = varint(&mut rest).filter(|count| *count <= page.num_values().into())?;
        let miniblock_size = block_size.checked_div(miniblocks)?;
        // The first length stands alone, and each block starts with its least difference.
        varint(&mut rest)?;
        let mut left = count.saturating_sub(1);
        while left > 0 {
            varint(&mut rest)?;
            for width in rest.split_off(..miniblocks as usize)? {
                if left > 0 {
                    rest.split_off(..(miniblock_size.checked_mul((*width).into())? / 8) as usize)?;
                    left = left.saturating_sub(miniblock_size);
                }
            }
        }
    }
    Some(())
}

/// Takes a struct off the start of `bytes`, and gives its field `wanted`: a count, or 0 if absent.
fn struct_field(bytes: &mut &[u8], wanted: u64, depth: usize) -> Option<u64> {
    let (mut id, mut found) = (0_u64, 0);
    loop {
        let header = *bytes.split_off_first()?;
        let (step, kind) = (header / 16, header % 16);
        id = match (step, kind) {
            (_, 0) => return Some(found),
            (0, _) => varint(bytes)? / 2,
            _ => id.checked_add(step.into())?,
        };
        match kind {
            // A number is stored doubled, and is odd if it is negative.
            _ if id == wanted => found = varint(bytes).filter(|it| it % 2 == 0)? / 2,
            // A boolean field is all in its header.
            1 | 2 => {}
            _ => skip(bytes, kind, depth)?,
        }
    }
}

fn skip(bytes: &mut &[u8], kind: u8, depth: usize) -> Option<()> {
    let depth = depth.checked_sub(1)?;
    match kind {
        // A boolean or a byte, an integer, a double, a string, a list or a set, and a struct.
        1..=3 => bytes.split_off_first().map(|_| ()),
        4..=6 => varint(bytes).map(|_| ()),
        7 => bytes.split_off(..8).map(|_| ()),
        8 => {
            let length = varint(bytes)?;
            bytes.split_off(..length as usize).map(|_| ())
        }
        9 | 10 => {
            let (count, kind) = list_header(bytes)?;
            (0..count).try_for_each(|_| skip(bytes, kind, depth))
        }
        12 => struct_field(bytes, u64::MAX, depth).map(|_| ()),
        _ => None,
    }
}

/// The number of a list's items, and their kind.
fn list_header(bytes: &mut &[u8]) -> Option<(u64, u8)> {
    let header = *bytes.split_off_first()?;
    let count = if header / 16 == 15 { varint(bytes)? } else { (header / 16).into() };
    Some((count, header % 16))
}

/// Takes a number of seven bits a byte off the start of `bytes`.
fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let byte = bytes.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if *byte < 0x80 {
            return Some(number);
        }
    }
    None
}
