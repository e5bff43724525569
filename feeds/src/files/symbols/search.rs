//! Collects the symbols asked for from all the files, opening no more of them than it must.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::file::{self, Contents, Wanted};
use crate::checks::warning::{SeriesWarning, Topic};
use crate::files::error::{ReadError, Result};
use crate::files::inputs::{self, Input};
use crate::files::options::ReadSettings;
use crate::files::series::TableSeries;
use crate::files::spelling::symbol::symbol_key;
use crate::wording::list;

/// Files of more bytes than this are read one at a time, since each is held whole.
const LARGE: u64 = 32 << 20;

/// What a search gives.
pub struct Pieces {
    /// The key of each symbol, in the order asked for or found.
    pub keys: Vec<String>,
    pub by_key: HashMap<String, Vec<TableSeries>>,
    pub warnings: Vec<String>,
}

pub fn search(
    inputs: &[Input<'_>],
    wanted: Option<&[String]>,
    settings: &ReadSettings,
) -> Result<Pieces> {
    let mut search = Search {
        settings,
        pieces: HashMap::new(),
        order: Vec::new(),
        seen: Vec::new(),
        set_aside: Vec::new(),
        table_warnings: Vec::new(),
        warnings: Vec::new(),
    };
    match wanted {
        Some(wanted) => search.some(inputs, wanted)?,
        None => search.all(inputs)?,
    }
    let keys =
        wanted.map_or(search.order, |wanted| wanted.iter().map(|it| symbol_key(it)).collect());
    Ok(Pieces {
        keys,
        by_key: search.pieces,
        warnings: [sentences(&search.table_warnings), search.warnings].concat(),
    })
}

/// A sentence for each warning, with all the tables that it is about.
fn sentences(table_warnings: &[(String, String)]) -> Vec<String> {
    let mut sources: HashMap<&str, Vec<&str>> = HashMap::new();
    table_warnings.iter().for_each(|(source, text)| sources.entry(text).or_default().push(source));
    let sentence = |text: &str| Some(format!("{}: {text}", list(sources.remove(text)?, 2)));
    table_warnings.iter().map(|(_, text)| text.as_str()).filter_map(sentence).collect()
}

/// What has been found so far.
struct Search<'a> {
    settings: &'a ReadSettings,
    /// By symbol key, which `order` lists as first met.
    pieces: HashMap<String, Vec<TableSeries>>,
    order: Vec<String>,
    /// Each file opened, with all of its symbols.
    seen: Vec<(&'a Input<'a>, Vec<String>)>,
    /// Files that could not be read, and may not be needed.
    set_aside: Vec<(&'a Input<'a>, ReadError)>,
    /// As in [`Contents::warnings`].
    table_warnings: Vec<(String, String)>,
    warnings: Vec<String>,
}

impl<'a> Search<'a> {
    fn all(&mut self, inputs: &'a [Input<'a>]) -> Result<()> {
        self.open(inputs.iter().collect(), None)?;
        for (input, error) in &self.set_aside {
            if !(input.in_folder && error.no_table) || self.order.is_empty() {
                return Err(error.clone());
            }
            self.warnings.push(format!("skipped {error}"));
        }
        if self.order.is_empty() {
            return Err(ReadError::new("no day has a price").in_file(&inputs[0].name));
        }
        Ok(())
    }

    fn some(&mut self, inputs: &'a [Input<'a>], wanted: &[String]) -> Result<()> {
        let keys: HashSet<String> = wanted.iter().map(|symbol| symbol_key(symbol)).collect();
        let is_named = |input: &Input<'_>| {
            let whole = input
                .period
                .as_ref()
                .map(|period| &period.symbol)
                .filter(|_| input.symbol.is_none());
            whole
                .into_iter()
                .chain([input.symbol.as_ref().unwrap_or(&input.stem)])
                .any(|it| keys.contains(&symbol_key(it)))
        };
        let candidates = inputs.iter().filter(|input| input.symbol.is_none() || is_named(input));
        let (first, rest) = candidates.partition(|input| !input.in_folder || is_named(input));
        self.open(first, Some(&keys))?;
        if let Some((_, error)) = self.set_aside.iter().find(|(input, _)| is_named(input)) {
            return Err(error.clone());
        }
        let missing: HashSet<String> =
            keys.into_iter().filter(|key| !self.pieces.contains_key(key)).collect();
        if !missing.is_empty() {
            self.open(rest, Some(&missing))?;
        }
        for symbol in wanted {
            if !self.pieces.contains_key(&symbol_key(symbol))
                && !self.by_longer_name(symbol, wanted)?
            {
                return Err(self.missing(symbol, inputs));
            }
        }
        let named_outright = self.set_aside.iter().filter(|(input, _)| !input.in_folder);
        self.warnings.extend(named_outright.map(|(_, error)| format!("skipped {error}")));
        Ok(())
    }

    fn open(&mut self, inputs: Vec<&'a Input<'a>>, wanted: Wanted<'_>) -> Result<()> {
        let settings = self.settings;
        let read = |input: &&Input<'_>| file::read(input, wanted, settings);
        let results: Vec<Result<Contents>> =
            match inputs.len() < 2 || inputs.iter().any(|input| input.size > LARGE) {
                true => inputs.iter().map(read).collect(),
                false => inputs.par_iter().map(read).collect(),
            };
        for (input, result) in inputs.into_iter().zip(results) {
            match result {
                Err(error) => self.set_aside.push((input, error)),
                Ok(contents) => {
                    self.seen.push((input, contents.symbols));
                    self.table_warnings.extend(contents.warnings);
                    contents
                        .found
                        .into_iter()
                        .try_for_each(|found| found.map(|found| self.keep(found)))?;
                }
            }
        }
        Ok(())
    }

    fn keep(&mut self, found: TableSeries) {
        let series = &found.series;
        if series.dates.is_empty() {
            self.warnings
                .push(format!("{} in {}: no day has a price", series.symbol, series.source));
            return;
        }
        let pieces = self.pieces.entry(symbol_key(&series.symbol)).or_default();
        if pieces.is_empty() {
            self.order.push(symbol_key(&series.symbol));
        }
        pieces.push(found);
    }

    /// Takes `symbol` from the one series that a download's habits hide it in: `ko_us_d.csv`,
    /// `KO (1).csv`, `KO.US`, `KO US Equity`, or a `KO.csv` whose one column is headed "Coca-Cola".
    fn by_longer_name(&mut self, symbol: &str, wanted: &[String]) -> Result<bool> {
        let key = symbol_key(symbol);
        let mut candidates = self.seen.iter().flat_map(|(input, names)| {
            let in_own_file = names.len() == 1 && symbol_key(&input.stem) == key;
            let fits = |name: &&String| {
                let mut others =
                    wanted.iter().map(|other| symbol_key(other)).filter(|it| *it != key);
                let is_wanted =
                    others.any(|other| other == symbol_key(name) || extends(name, &other));
                !is_wanted
                    && (extends(name, &key)
                        || in_own_file
                            && (name.contains(char::is_lowercase)
                                || name.split('.').next() == Some(&key)))
            };
            names.iter().filter(fits).map(|name| (*input, name.clone())).collect::<Vec<_>>()
        });
        let (Some((input, name)), None) = (candidates.next(), candidates.next()) else {
            return Ok(false);
        };
        self.open(vec![input], Some(&HashSet::from([symbol_key(&name)])))?;
        let Some(mut pieces) = self.pieces.remove(&symbol_key(&name)) else { return Ok(false) };
        pieces.iter_mut().for_each(|piece| symbol.clone_into(&mut piece.series.symbol));
        pieces[0]
            .warnings
            .push(SeriesWarning::new(Topic::Renamed, format!("taken to be the series \"{name}\"")));
        self.pieces.insert(key, pieces);
        Ok(true)
    }

    fn missing(&self, symbol: &str, inputs: &[Input<'_>]) -> ReadError {
        let key = symbol_key(symbol);
        let holds = |names: &[String]| names.iter().any(|name| symbol_key(name) == key);
        if let Some((input, _)) = self.seen.iter().find(|(_, names)| holds(names)) {
            return ReadError::new(format!("{symbol} has no day with a price"))
                .in_file(&input.name);
        }
        let likely = |input: &Input<'_>| !input.in_folder || extends(&input.stem, &key);
        if let Some((_, error)) = self.set_aside.iter().find(|(input, _)| likely(input)) {
            return error.clone();
        }
        let read = self.seen.iter().flat_map(|(_, names)| names);
        let mut names: Vec<&String> =
            read.chain(inputs.iter().filter_map(|i| i.symbol.as_ref())).collect();
        names.sort_by_cached_key(|name| (strsim::osa_distance(&symbol_key(name), &key) > 1, *name));
        names.dedup();
        let held = if names.is_empty() { "nothing".to_owned() } else { list(names, 20) };
        let mut problem = format!(
            "there are no prices for {symbol}; the files hold {held}. Check the spelling, or name its file with --prices {symbol}=PATH"
        );
        for (_, error) in self.set_aside.iter().take(3) {
            problem += &format!("\nnot read: {error}");
        }
        ReadError::new(problem)
    }
}

/// Whether `name` is the symbol `key` with a vendor's or a browser's addition. `BRK_B` and `KO.L`
/// are other symbols.
fn extends(name: &str, key: &str) -> bool {
    // `HistoricalData_KO`, `NYSE_KO, 1D`: only capitals tell such a symbol from a word.
    let is_inside =
        key.len() > 1 && name.split([' ', '_', ',', '(', ')']).skip(1).any(|w| w == key);
    let name = symbol_key(name);
    let is_addition =
        |rest: &str| rest == ".US" || rest.len() > 2 && rest.starts_with([' ', '_', '(', ',']);
    is_inside
        || inputs::file_name::without_period(&name)
            .is_some_and(|(whole, _)| inputs::file_name::without_interval(whole) == key)
        || name.strip_prefix(key).is_some_and(is_addition)
        || name.split_once(':').is_some_and(|(_, rest)| rest == key)
}
