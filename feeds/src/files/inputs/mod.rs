//! Before the six steps: [`list`] gives an [`Input`] for each file that the user's sources name.

mod dated_folder;
pub mod file_name;
mod folder;
mod input;
mod namesakes;
mod partition;
mod source;
mod table_format;

use std::collections::{HashMap, HashSet};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::files::error::{ReadError, ReadResult};
use table_format::TableFinder;

pub use file_name::FilePeriod;
pub use folder::files_in;
pub use input::Input;
pub use source::{PriceSource, TableSource};

/// Lists the files of `sources`, a folder's or an archive's in order of name.
pub fn list(sources: &[PriceSource]) -> ReadResult<Vec<Input<'static>>> {
    if sources.is_empty() {
        return Err(ReadError::new("no price file was given; name a file or a folder"));
    }
    let (mut inputs, mut seen) = (Vec::new(), HashSet::new());
    let mut stdin: Option<Vec<u8>> = None;
    let mut tables = TableFinder::default();
    for source in sources.iter().filter(|source| seen.insert((&source.symbol, &source.path))) {
        let start = inputs.len();
        let located = |error: ReadError| error.in_file(&source.path.display().to_string());
        if source.is_stdin() {
            let bytes = stdin.take().map_or_else(|| input::drain(io::stdin().lock()), Ok);
            let bytes = stdin.insert(bytes.map_err(|error| error.in_file("stdin"))?);
            inputs.extend(Input::in_memory("stdin", bytes.clone().into()).unpacked());
        } else if fs::metadata(&source.path).map_err(input::unreadable).map_err(located)?.is_dir() {
            let files = files_in(&source.path).map_err(located)?;
            inputs.extend(of_folder(&source.path, files, &mut tables)?);
        } else if let Some(table) = tables.around_file(&source.path) {
            return Err(table.refusal().in_file(&table.folder.display().to_string()));
        } else {
            inputs.extend(Input::on_disk(source.path.clone(), None)?.unpacked());
        }
        inputs[start..].iter_mut().for_each(|input| input.symbol.clone_from(&source.symbol));
    }
    namesakes::tell_apart(&mut inputs);
    Ok(with_periods(inputs))
}

/// An input for each of a folder's `files`, and one for all those of a table that is not read.
fn of_folder(
    folder: &Path,
    files: Vec<PathBuf>,
    tables: &mut TableFinder,
) -> ReadResult<Vec<Input<'static>>> {
    let (mut inputs, mut refused) = (Vec::new(), HashSet::new());
    for path in files {
        match tables.around_file(&path) {
            None => inputs.push(Input::on_disk(path, Some(folder))?),
            Some(table) if refused.insert(table.folder.clone()) => {
                inputs.push(Input::refused(table.folder.display().to_string(), &table));
            }
            Some(_) => {}
        }
    }
    Ok(inputs)
}

/// Lists the files of `source`, or its one table.
pub fn of_source(source: &TableSource) -> ReadResult<Vec<Input<'_>>> {
    match source {
        TableSource::File(source) => list(std::slice::from_ref(source)),
        TableSource::Memory(table) => Ok(vec![Input::of_table(table)]),
    }
}

/// Lists one file that is in memory, or the files in it.
pub fn of_bytes<'a>(name: &str, bytes: &'a [u8]) -> Vec<Input<'a>> {
    let mut inputs = Input::in_memory(name, bytes.into()).unpacked();
    namesakes::tell_apart(&mut inputs);
    with_periods(inputs)
}

/// Leaves a period only to the files that have another of their symbol's beside them. Their
/// interval comes off too, unless the symbol is there at two.
fn with_periods(mut inputs: Vec<Input<'_>>) -> Vec<Input<'_>> {
    let mut names: HashMap<String, Vec<String>> = HashMap::new();
    for period in inputs.iter().filter_map(|input| input.period.as_ref()) {
        let symbol = file_name::without_interval(&period.symbol);
        names.entry(symbol.to_owned()).or_default().push(period.symbol.clone());
    }
    let shared =
        |names: &Vec<String>| (names.len() > 1).then(|| names.iter().all(|name| *name == names[0]));
    let alike: HashMap<&String, Option<bool>> =
        names.iter().map(|(symbol, names)| (symbol, shared(names))).collect();
    for input in &mut inputs {
        input.period = input.period.take().and_then(|period| {
            let symbol = file_name::without_interval(&period.symbol).to_owned();
            Some(if alike[&symbol]? { FilePeriod { symbol, ..period } } else { period })
        });
    }
    inputs
}
