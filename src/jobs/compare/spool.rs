//! Where the long parts of a comparison's runs wait until they are asked for.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use tempfile::{SpooledData, SpooledTempFile};

use crate::Error;

/// A comparison that is smaller than this never touches the disk.
const MOST_BYTES_IN_MEMORY: usize = 16 << 20;

/// Takes bytes. They go into a temporary file with no name, which the system removes however the
/// process ends.
pub struct SpoolWriter {
    file: SpooledTempFile,
    len: u64,
}

/// Gives them back.
pub enum Spool {
    Memory(Vec<u8>),
    Disk(Mutex<File>),
}

impl SpoolWriter {
    pub fn new() -> Self {
        Self::holding(MOST_BYTES_IN_MEMORY)
    }

    fn holding(bytes_in_memory: usize) -> Self {
        Self { file: SpooledTempFile::new(bytes_in_memory), len: 0 }
    }

    /// Adds `bytes`, and returns their place.
    pub fn add(&mut self, bytes: &[u8]) -> Result<Range<u64>, Error> {
        self.file.write_all(bytes).map_err(|cause| {
            let folder = std::env::temp_dir();
            Error::File(format!(
                "can't keep the runs' results in {}; set TMPDIR to a folder that has room: {cause}",
                folder.display()
            ))
        })?;
        let start = self.len;
        self.len += bytes.len() as u64;
        Ok(start..self.len)
    }

    pub fn finish(self) -> Spool {
        match self.file.into_inner() {
            SpooledData::InMemory(bytes) => Spool::Memory(bytes.into_inner()),
            SpooledData::OnDisk(file) => Spool::Disk(Mutex::new(file)),
        }
    }
}

impl Spool {
    /// The bytes at a `place` that [`SpoolWriter::add`] gave.
    pub fn read(&self, place: &Range<u64>) -> io::Result<Vec<u8>> {
        match self {
            Self::Memory(bytes) => Ok(bytes[place.start as usize..place.end as usize].to_vec()),
            Self::Disk(file) => {
                let mut bytes = vec![0; (place.end - place.start) as usize];
                let file = file.lock().unwrap_or_else(PoisonError::into_inner);
                read_at(&file, place.start, &mut bytes).map(|()| bytes)
            }
        }
    }
}

/// A process that is forked shares the file's position, so this does not use it.
#[cfg(unix)]
fn read_at(file: &File, start: u64, bytes: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, start)
}

#[cfg(not(unix))]
fn read_at(mut file: &File, start: u64, bytes: &mut [u8]) -> io::Result<()> {
    io::Seek::seek(&mut file, io::SeekFrom::Start(start))?;
    io::Read::read_exact(&mut file, bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_come_back_from_memory_and_from_disk() {
        for bytes_in_memory in [100, 7] {
            let mut writer = SpoolWriter::holding(bytes_in_memory);
            let [first, second] = ["first", "second"].map(|it| writer.add(it.as_bytes()).unwrap());
            let spool = writer.finish();
            assert_eq!(matches!(spool, Spool::Disk(_)), bytes_in_memory == 7);
            assert_eq!(spool.read(&second).unwrap(), b"second");
            assert_eq!(spool.read(&first).unwrap(), b"first");
        }
    }
}
