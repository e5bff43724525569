//! Lists of members and groups, with made-up symbols.

mod groups;
mod holdings;
mod members;

use std::path::Path;

/// Reads `bytes` from a file called `list.csv`. An error comes back as its text.
fn from_file<T, E: ToString>(
    bytes: impl AsRef<[u8]>,
    read: impl FnOnce(&Path) -> Result<T, E>,
) -> Result<T, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("list.csv");
    std::fs::write(&path, bytes).unwrap();
    read(&path).map_err(|error| error.to_string())
}
