//! Keeps apart the files whose names would give two symbols one series.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::file_name::{self, is_lettered_ticker, is_nameless};
use super::input::Input;

/// Gives files that share a stem, and that the user gave no symbol, the stems that their folders show.
pub fn tell_apart(inputs: &mut [Input<'_>]) {
    for group in namesakes(inputs, |input| input.partitions.is_empty() && is_nameless(&input.stem))
    {
        name_by_folders(group);
    }
    // `KO/2024.csv` and `PEP/2024.csv` are not two pieces of `2024`.
    let is_bare_period =
        |input: &Input<'_>| matches!(file_name::without_period(&input.stem), Some(("", _)));
    for input in namesakes(inputs, is_bare_period).flatten() {
        if let Some(period) = input.period.take_if(|period| is_lettered_ticker(&period.symbol)) {
            input.stem = period.symbol;
        }
    }
    let is_unsure = |input: &Input<'_>| {
        !is_lettered_ticker(&own_stem(input))
            && !input.partitions.iter().any(|partition| partition.is_surely_symbol())
    };
    for group in namesakes(inputs, |input| !input.partitions.is_empty() && is_unsure(input)) {
        name_by_partitions(group);
    }
    let has_folders_name = |input: &Input<'_>| input.stem != own_stem(input) && is_unsure(input);
    for group in namesakes(inputs, has_folders_name) {
        name_by_words(group);
    }
}

fn own_stem(input: &Input<'_>) -> String {
    let name = Path::new(&input.name).file_name().unwrap_or_default().to_string_lossy();
    file_name::stem(&name).to_owned()
}

/// Those of `inputs` that pass `test`, in groups of one stem. Made-up stems all count as one.
fn namesakes<'i, 'a>(
    inputs: &'i mut [Input<'a>],
    test: impl Fn(&Input<'a>) -> bool,
) -> impl Iterator<Item = Vec<&'i mut Input<'a>>> {
    let mut groups: HashMap<String, Vec<&mut Input<'_>>> = HashMap::new();
    for input in inputs.iter_mut().filter(|input| input.symbol.is_none() && test(input)) {
        let stem = if is_nameless(&input.stem) { String::new() } else { input.stem.clone() };
        groups.entry(stem).or_default().push(input);
    }
    groups.into_values().filter(|group| group.len() > 1)
}

/// Reads `KO/data.csv` and `PEP/data.csv`, named one by one, as it would in the folder above them.
fn name_by_folders(group: Vec<&mut Input<'_>>) {
    let folder = |input: &Input<'_>| Path::new(&input.name).parent().map(PathBuf::from);
    let mut folders: HashMap<&str, BTreeSet<_>> = HashMap::new();
    for input in &group {
        folders.entry(&input.stem).or_default().insert(folder(input));
    }
    if folders.values().any(|folders| folders.len() > 1) {
        for input in group {
            (input.stem, input.period) = file_name::describe(Path::new(&input.name));
        }
    }
}

/// Adds the values of the keys that differ, since an unknown key such as `coin` may be the symbol's.
fn name_by_partitions(group: Vec<&mut Input<'_>>) {
    let mut values: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for partition in group.iter().flat_map(|input| &input.partitions).filter(|it| !it.is_piece()) {
        values.entry(partition.key.clone()).or_default().insert(partition.value.clone());
    }
    values.retain(|_, values| values.len() > 1);
    if values.is_empty() {
        return;
    }
    for input in group {
        let differing = input.partitions.iter().rev().filter(|it| values.contains_key(&it.key));
        let stem = Some(&*input.stem).filter(|stem| !is_nameless(stem));
        let names = Vec::from_iter(stem.into_iter().chain(differing.map(|it| &*it.value)));
        if !names.is_empty() {
            (input.stem, input.period) = (names.join("/"), None);
        }
    }
}

/// `nyse/prices_KO.csv` and `nyse/prices_PEP.csv` are not two pieces of `nyse`.
fn name_by_words(group: Vec<&mut Input<'_>>) {
    let stems = Vec::from_iter(group.iter().map(|input| own_stem(input)));
    let words = BTreeSet::from_iter(stems.iter().filter_map(|stem| file_name::symbol_word(stem)));
    if words.len() > 1 {
        for (input, own) in group.into_iter().zip(&stems) {
            input.stem = format!("{}/{own}", input.stem);
        }
    }
}
