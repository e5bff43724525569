//! Passes the pages of a column to the `parquet` crate's decoder, within the limits on memory.
//!
//! The crate would allocate whatever size a page states, and unpack gzip and Brotli data without end.
//! So it is told that the pages are not packed, and they are unpacked here, into a buffer of a checked
//! size. It still verifies their checksums, which are of the packed bytes.

use std::cell::RefCell;
use std::io::Read;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, mpsc};

use bytes::Bytes;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::ColumnReaderImpl;
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData};
use parquet::file::serialized_reader::SerializedPageReader;

use super::claims;
use crate::files::error::{ReadError, ReadResult};
use crate::files::limits;
use crate::wording::printable;

/// How many rows are decoded at once.
const BATCH_ROWS: usize = 4096;
/// The most bytes that a batch of texts may take.
const BATCH_BYTES: usize = 16 << 20;

pub fn damaged() -> ReadError {
    ReadError::new("the Parquet file is damaged or cut short; write it again")
}

fn bad_page(chunk: &ColumnChunkMetaData, error: &ParquetError) -> ReadError {
    // The crate has no variant for this error.
    if !error.to_string().contains("checksum") {
        return damaged();
    }
    ReadError::new(format!(
        "the Parquet file is damaged: column {} fails its checksum, so its values have changed since they were written; write or copy it again",
        printable(chunk.column_descr().name())
    ))
}

/// A file, and how much of it has been unpacked.
pub struct ParquetFile<'a> {
    bytes: &'a Bytes,
    metadata: &'a ParquetMetaData,
    rows: usize,
    unpacked: AtomicU64,
}

impl<'a> ParquetFile<'a> {
    pub fn new(bytes: &'a Bytes, metadata: &'a ParquetMetaData, rows: usize) -> Self {
        Self { bytes, metadata, rows, unpacked: AtomicU64::new(0) }
    }

    /// Every row's value in the column at `position`, as `convert` gives it.
    pub fn read<T: DataType, V: Copy>(
        &self,
        position: usize,
        missing: V,
        mut convert: impl FnMut(&T::T) -> V,
    ) -> ReadResult<Vec<V>> {
        let mut values = Vec::new();
        limits::reserve(&mut values, self.rows)?;
        for group in self.metadata.row_groups().iter().filter(|group| group.num_rows() != 0) {
            let rows = usize::try_from(group.num_rows()).map_err(|_| damaged())?;
            if rows > self.rows - values.len() {
                return Err(damaged());
            }
            self.decode::<T>(group.column(position), rows, &mut |levels, present| {
                if present.len() >= levels.len() {
                    values.extend(present.iter().map(&mut convert));
                    return;
                }
                let mut present = present.iter();
                for level in levels {
                    let value = if *level == 1 { present.next() } else { None };
                    values.push(value.map_or(missing, &mut convert));
                }
            })?;
        }
        if values.len() == self.rows { Ok(values) } else { Err(damaged()) }
    }

    /// Decodes a column's `rows` in one row group. `take` gets each batch's levels, which are 1 for
    /// a row with a value and absent if all must have one, and then those values.
    fn decode<T: DataType>(
        &self,
        chunk: &ColumnChunkMetaData,
        mut rows: usize,
        take: &mut TakeBatch<'_, T::T>,
    ) -> ReadResult<()> {
        if chunk.compression() == Compression::LZO {
            return Err(ReadError::new(
                "the Parquet file is packed with LZO, which is not read; write it again with Snappy or zstd",
            ));
        }
        let (mut packed_pages, mut rest) = self.packed_pages(chunk, rows).ok_or_else(damaged)?;
        let (queue, checked_pages) = mpsc::channel();
        let column = chunk.column_descr_ptr();
        let is_optional = column.max_def_level() > 0;
        let mut decoder = ColumnReaderImpl::<T>::new(column, Box::new(PageQueue(checked_pages)));
        let (mut levels, mut present) = (Vec::new(), Vec::new());
        while rows > 0 {
            let size = claims::page_size(&mut rest).ok_or_else(damaged)?;
            let page = packed_pages.next().ok_or_else(damaged)?;
            let mut page = page.map_err(|error| bad_page(chunk, &error))?;
            rest = rest.get(page.buffer().len()..).ok_or_else(damaged)?;
            self.count_unpacked(size.max(page.buffer().len()).max(16))?;
            unpack_page(&mut page, chunk.compression(), size).ok_or_else(damaged)?;

            let mut count = page.num_values() as usize;
            if page.is_dictionary_page() {
                if count > page.buffer().len() {
                    return Err(damaged());
                }
                limits::check_unpacked(self.bytes.len(), (count * size_of::<T::T>()) as u64)?;
                limits::check_room(count * size_of::<T::T>())?;
                queue.send(page).map_err(|_| damaged())?;
                continue;
            }
            if count == 0 {
                continue;
            }
            rows = rows.checked_sub(count).ok_or_else(damaged)?;
            claims::check_text_counts(&page, is_optional).ok_or_else(damaged)?;
            // In this encoding each text may repeat the one before, and so be as long as the page.
            let batch_rows = match page.encoding() {
                Encoding::DELTA_BYTE_ARRAY => BATCH_BYTES / page.buffer().len().max(1),
                _ => BATCH_ROWS,
            };
            queue.send(page).map_err(|_| damaged())?;
            while count > 0 {
                let wanted = batch_rows.clamp(1, BATCH_ROWS).min(count);
                levels.clear();
                present.clear();
                match decoder.read_records(wanted, Some(&mut levels), None, &mut present) {
                    Ok((read, ..)) if read == wanted => take(&levels, &present),
                    _ => return Err(damaged()),
                }
                count -= wanted;
            }
        }
        Ok(())
    }

    /// A chunk's pages as they are stored, and the file from the first of them on. Some writers
    /// misstate a chunk's length, or give 0 as the offset of a dictionary that it lacks.
    fn packed_pages(
        &self,
        chunk: &ColumnChunkMetaData,
        rows: usize,
    ) -> Option<(SerializedPageReader<Bytes>, &[u8])> {
        let offsets = [chunk.dictionary_page_offset().unwrap_or(0), chunk.data_page_offset()];
        let start = offsets.into_iter().filter(|offset| *offset > 0).min()?;
        let rest = self.bytes.get(usize::try_from(start).ok()?..)?;
        let as_stored = ColumnChunkMetaData::builder(chunk.column_descr_ptr())
            .set_compression(Compression::UNCOMPRESSED)
            .set_data_page_offset(start)
            .set_total_compressed_size(rest.len() as i64)
            .build()
            .ok()?;
        let pages = SerializedPageReader::new(Arc::new(self.bytes.clone()), &as_stored, rows, None);
        Some((pages.ok()?, rest))
    }

    fn count_unpacked(&self, size: usize) -> ReadResult<()> {
        limits::check_size(size as u64)?;
        let before = self.unpacked.fetch_add(size as u64, Ordering::Relaxed);
        limits::check_unpacked(self.bytes.len(), before + size as u64)?;
        limits::check_room(size * 2)
    }
}

type TakeBatch<'a, V> = dyn FnMut(&[i16], &[V]) + 'a;

/// The pages that have been checked and not yet decoded.
struct PageQueue(mpsc::Receiver<Page>);

impl Iterator for PageQueue {
    type Item = ParquetResult<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.try_recv().ok().map(Ok)
    }
}

/// The decoder peeks and skips only in lists, or if it is asked to skip rows.
impl PageReader for PageQueue {
    fn get_next_page(&mut self) -> ParquetResult<Option<Page>> {
        self.next().transpose()
    }

    fn peek_next_page(&mut self) -> ParquetResult<Option<PageMetadata>> {
        Err(ParquetError::General("pages are only read in order".into()))
    }

    fn skip_next_page(&mut self) -> ParquetResult<()> {
        self.get_next_page().map(drop)
    }
}

/// Unpacks `page` to the `size` that it states.
fn unpack_page(page: &mut Page, codec: Compression, size: usize) -> Option<()> {
    // In a page of version 2, the levels come first and are never packed.
    let (stored, levels) = match page {
        Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => (buf, 0),
        Page::DataPageV2 { is_compressed: false, .. } => return Some(()),
        Page::DataPageV2 { buf, rep_levels_byte_len, def_levels_byte_len, .. } => {
            (buf, *rep_levels_byte_len as usize + *def_levels_byte_len as usize)
        }
    };
    let (plain, packed) = stored.split_at_checked(levels)?;
    if codec == Compression::UNCOMPRESSED || packed.is_empty() {
        return Some(());
    }
    let mut bytes = vec![0; size];
    let (start, values) = bytes.split_at_mut_checked(levels)?;
    start.copy_from_slice(plain);
    if !values.is_empty() && unpack(packed, codec, values)? != values.len() {
        return None;
    }
    *stored = bytes.into();
    Some(())
}

/// Gives the number of `bytes` that were filled.
fn unpack(packed: &[u8], codec: Compression, bytes: &mut [u8]) -> Option<usize> {
    // Setting one up takes as long as a small page does.
    thread_local!(static ZSTD: RefCell<zstd::bulk::Decompressor<'static>> = RefCell::default());
    let lz4 = |bytes: &mut [u8]| lz4_flex::block::decompress_into(packed, bytes).ok();
    match codec {
        Compression::SNAPPY => snap::raw::Decoder::new().decompress(packed, bytes).ok(),
        Compression::GZIP(_) => {
            flate2::bufread::MultiGzDecoder::new(packed).read_exact(bytes).ok()?;
            Some(bytes.len())
        }
        // This first byte asks for a window of up to a gigabyte, which no Parquet writer uses.
        Compression::BROTLI(_) if packed.first() != Some(&0x11) => {
            brotli_decompressor::Decompressor::new(packed, 4096).read_exact(bytes).ok()?;
            Some(bytes.len())
        }
        // Hadoop puts two sizes before each block, and other writers put none.
        Compression::LZ4 => hadoop_blocks(packed, bytes).or_else(|| lz4(bytes)),
        Compression::LZ4_RAW => lz4(bytes),
        Compression::ZSTD(_) => {
            ZSTD.with_borrow_mut(|it| it.decompress_to_buffer(packed, bytes).ok())
        }
        _ => None,
    }
}

fn hadoop_blocks(mut packed: &[u8], bytes: &mut [u8]) -> Option<usize> {
    let mut written = 0;
    while let Some(&[.., a, b, c, d]) = packed.split_off(..8) {
        let block = packed.split_off(..u32::from_be_bytes([a, b, c, d]) as usize)?;
        written += lz4_flex::block::decompress_into(block, &mut bytes[written..]).ok()?;
    }
    Some(written).filter(|written| *written == bytes.len())
}
