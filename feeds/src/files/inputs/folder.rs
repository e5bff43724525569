//! Finds the price files in a folder, and in the folders inside it.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use spreadline_engine::market::Symbol;

use super::file_name::{self, EXTENSIONS};
use super::input;
use super::partition::Partition;
use super::table_format::LoggedTable;
use crate::files::error::{ReadError, ReadResult};

/// How many folders deep files are sought, which also ends a loop of links.
const DEPTH: usize = 8;

/// The price files under `folder`, in order of name.
pub fn files_in(folder: &Path) -> ReadResult<Vec<PathBuf>> {
    let mut files = Vec::new();
    walk(folder, &mut Vec::new(), &mut HashSet::new(), &mut files).map_err(input::unreadable)?;
    if files.is_empty() {
        if let Some(table) = LoggedTable::at(folder) {
            return Err(table.refusal());
        }
        return Err(ReadError::new(format!(
            "the folder has no price file (one ending in .{})",
            EXTENSIONS.join(", .")
        )));
    }
    Ok(files)
}

/// `above` holds the stems of each enclosing folder's files. A file hides those of its name in
/// the folders below it, which are older copies, and it hides a packed copy beside it that is not read.
fn walk(
    folder: &Path,
    above: &mut Vec<HashSet<Symbol>>,
    visited: &mut HashSet<PathBuf>,
    files: &mut Vec<PathBuf>,
) -> io::Result<()> {
    if above.len() > DEPTH || !visited.insert(folder.canonicalize()?) {
        return Ok(());
    }
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    let is_partition = |name: &str| Partition::of_folder(name).is_some();
    let may_hold_copies = !folder.file_name().is_some_and(|it| is_partition(&it.to_string_lossy()));
    let (mut stems, mut folders) = (HashSet::new(), Vec::new());
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if file_name::is_price_file(&name) && path.is_file() {
            let stem = Symbol::new(file_name::stem(&name));
            let is_copy = may_hold_copies && above.iter().any(|stems| stems.contains(&stem))
                || file_name::is_unread_packing(&name) && stems.contains(&stem);
            if !is_copy {
                stems.insert(stem);
                files.push(path);
            }
        } else if !name.starts_with(['.', '_']) && path.is_dir() && !holds_results(&path) {
            folders.push(path);
        }
    }
    above.push(stems);
    for folder in folders {
        // Somebody else's folder, such as `lost+found`, holds no prices of the user's.
        walk(&folder, above, visited, files).or_else(|error| match error.kind() {
            io::ErrorKind::PermissionDenied => Ok(()),
            _ => Err(error),
        })?;
    }
    above.pop();
    Ok(())
}

/// Whether a command wrote its results there, or the shards of a screen did one level down.
fn holds_results(folder: &Path) -> bool {
    let has_summary = |folder: &Path| folder.join("summary.json").is_file();
    has_summary(folder)
        || fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .take(4)
            .any(|it| has_summary(&it.path()))
}
