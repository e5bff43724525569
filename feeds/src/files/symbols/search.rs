//! Collects the symbols asked for from all the files, opening no more of them than it must.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;
use spreadline_engine::market::Symbol;

use super::file::{self, Contents, Wanted};
use super::letter_case::CaseTwins;
use crate::checks::warning::Topic;
use crate::files::error::{ReadError, ReadResult};
use crate::files::inputs::{self, Input};
use crate::files::options::ReadSettings;
use crate::files::series::TableSeries;
use crate::wording::list;

/// Files of more bytes than this are read one at a time, since each is held whole.
const LARGE: u64 = 32 << 20;

/// What a search gives.
pub struct Pieces {
    /// Each symbol once, in the order asked for or found. Exchange rates follow those asked for.
    pub by_symbol: Vec<Vec<TableSeries>>,
    /// Where a symbol was asked for again: that place among the wanted, and its first.
    pub repeats: Vec<(usize, usize)>,
    pub warnings: Vec<String>,
}

pub fn search(
    inputs: &[Input<'_>],
    wanted: Option<&[String]>,
    settings: &ReadSettings,
) -> ReadResult<Pieces> {
    let mut search = SymbolSearch {
        settings,
        pieces: HashMap::new(),
        order: Vec::new(),
        seen: Vec::new(),
        set_aside: Vec::new(),
        empty: Vec::new(),
        table_warnings: Vec::new(),
        warnings: Vec::new(),
    };
    match wanted {
        Some(wanted) => search.some(inputs, wanted)?,
        None => search.all(inputs)?,
    }
    search.report_empty_pieces();
    let mut twins = CaseTwins::among(&search.seen);
    let part = |(symbol, pieces)| {
        let parts = twins.part(&symbol, pieces);
        (symbol, parts)
    };
    let mut parts: HashMap<Symbol, _> = search.pieces.into_iter().map(part).collect();
    let warnings = [sentences(&search.table_warnings), search.warnings].concat();
    let Some(wanted) = wanted else {
        let by_symbol = search.order.iter().filter_map(|it| parts.remove(it)).flatten().collect();
        return Ok(Pieces { by_symbol, repeats: Vec::new(), warnings });
    };
    let mut found = Pieces { by_symbol: Vec::new(), repeats: Vec::new(), warnings };
    for (place, typed) in wanted.iter().map(Symbol::new).enumerate() {
        twins.check(&typed)?;
        let parts = parts.entry(typed.clone()).or_default();
        if let Some(at) = parts.iter().position(|it| twins.is_meant(&typed, &it[0].series.symbol)) {
            found.by_symbol.push(parts.swap_remove(at));
        } else if let Some(earlier) =
            wanted[..place].iter().position(|it| twins.is_meant(&typed, it))
        {
            found.repeats.push((place, earlier));
        } else {
            return Err(ReadError::no_price(format!("{typed} has no day with a price")));
        }
    }
    for name in settings.exchange_rates.iter().flat_map(|rate| rate.symbols()) {
        found.by_symbol.extend(parts.remove(&name).into_iter().flatten());
    }
    Ok(found)
}

/// A sentence for each warning, with all the tables that it is about.
fn sentences(table_warnings: &[(String, String)]) -> Vec<String> {
    let mut sources: HashMap<&str, Vec<&str>> = HashMap::new();
    for (source, text) in table_warnings {
        sources.entry(text).or_default().push(source);
    }
    let sentence = |text: &str| Some(format!("{}: {text}", list(sources.remove(text)?, 2)));
    table_warnings.iter().map(|(_, text)| text.as_str()).filter_map(sentence).collect()
}

/// What has been found so far.
struct SymbolSearch<'a> {
    settings: &'a ReadSettings,
    pieces: HashMap<Symbol, Vec<TableSeries>>,
    /// The symbols of `pieces`, as first met.
    order: Vec<Symbol>,
    /// Each file opened, with all of its symbols.
    seen: Vec<(&'a Input<'a>, Vec<String>)>,
    /// Files that could not be read, and may not be needed.
    set_aside: Vec<(&'a Input<'a>, ReadError)>,
    /// The pieces in which no day has a price.
    empty: Vec<TableSeries>,
    /// As in [`Contents::warnings`].
    table_warnings: Vec<(String, String)>,
    warnings: Vec<String>,
}

impl<'a> SymbolSearch<'a> {
    fn all(&mut self, inputs: &'a [Input<'a>]) -> ReadResult<()> {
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

    fn some(&mut self, inputs: &'a [Input<'a>], wanted: &[String]) -> ReadResult<()> {
        let wanted: Vec<Symbol> = wanted.iter().map(Symbol::new).collect();
        let rates = Vec::from_iter(self.settings.exchange_rates.iter().map(|rate| rate.symbols()));
        let symbols: HashSet<Symbol> = wanted.iter().chain(rates.as_flattened()).cloned().collect();
        let is_named = |input: &Input<'_>| {
            let whole = input
                .period
                .as_ref()
                .map(|period| &period.symbol)
                .filter(|_| input.symbol.is_none());
            whole
                .into_iter()
                .chain([input.symbol.as_ref().unwrap_or(&input.stem)])
                .any(|it| symbols.contains(&Symbol::new(it)))
        };
        let candidates = inputs.iter().filter(|input| input.symbol.is_none() || is_named(input));
        let (first, rest) = candidates.partition(|input| !input.in_folder || is_named(input));
        self.open(first, Some(&symbols))?;
        if let Some((_, error)) = self.set_aside.iter().find(|(input, _)| is_named(input)) {
            return Err(error.clone());
        }
        let is_missing = |symbol: &Symbol| !self.pieces.contains_key(symbol);
        let missing_rates = rates.iter().filter(|names| names.iter().all(is_missing)).flatten();
        let missing: HashSet<Symbol> =
            wanted.iter().filter(|it| is_missing(it)).chain(missing_rates).cloned().collect();
        if !missing.is_empty() {
            self.open(rest, Some(&missing))?;
        }
        for symbol in &wanted {
            if !self.pieces.contains_key(symbol) && !self.by_longer_name(symbol, &wanted)? {
                return Err(self.missing(symbol, inputs));
            }
        }
        let named_outright = self.set_aside.iter().filter(|(input, _)| !input.in_folder);
        self.warnings.extend(named_outright.map(|(_, error)| format!("skipped {error}")));
        Ok(())
    }

    fn open(&mut self, inputs: Vec<&'a Input<'a>>, wanted: Wanted<'_>) -> ReadResult<()> {
        let settings = self.settings;
        // The threads of the pool do not inherit the span.
        let span = tracing::Span::current();
        let read = |input: &&Input<'_>| span.in_scope(|| file::read(input, wanted, settings));
        let results: Vec<ReadResult<Contents>> =
            if inputs.len() < 2 || inputs.iter().any(|input| input.size > LARGE) {
                inputs.iter().map(read).collect()
            } else {
                inputs.par_iter().map(read).collect()
            };
        for (input, result) in inputs.into_iter().zip(results) {
            match result {
                Err(error) => {
                    tracing::debug!(file = input.name, %error, "set a file aside");
                    self.set_aside.push((input, error));
                }
                Ok(contents) => {
                    self.seen.push((input, contents.symbols));
                    self.table_warnings.extend(contents.warnings);
                    for found in contents.found {
                        self.keep(found?);
                    }
                }
            }
        }
        Ok(())
    }

    fn keep(&mut self, found: TableSeries) {
        let series = &found.series;
        if series.dates.is_empty() {
            self.empty.push(found);
            return;
        }
        let symbol = Symbol::new(&series.symbol);
        let pieces = self.pieces.entry(symbol.clone()).or_default();
        if pieces.is_empty() {
            self.order.push(symbol);
        }
        pieces.push(found);
    }

    /// Warns once of each symbol that has no price at all. With a file a day, one that was delisted
    /// has many empty pieces.
    fn report_empty_pieces(&mut self) {
        let mut reported = HashSet::new();
        for TableSeries { series, zero_days, .. } in std::mem::take(&mut self.empty) {
            let pieces = self.pieces.get_mut(&Symbol::new(&series.symbol));
            match pieces.and_then(|pieces| pieces.first_mut()) {
                Some(piece) => piece.zero_days.extend(zero_days),
                None if reported.insert(series.symbol.clone()) => {
                    self.warnings.push(format!(
                        "{} in {}: no day has a price",
                        series.symbol, series.source
                    ));
                }
                None => {}
            }
        }
    }

    /// Takes `symbol` from the one series that a download's habits hide it in: `ko_us_d.csv`,
    /// `KO (1).csv`, `KO.US`, `KO US Equity`, or a `KO.csv` whose one column is headed "Coca-Cola".
    fn by_longer_name(&mut self, symbol: &Symbol, wanted: &[Symbol]) -> ReadResult<bool> {
        let is_another_wanted = |name: &str| {
            let mut others = wanted.iter().filter(|other| *other != symbol);
            others.any(|other| other.is(name) || extends(name, other))
        };
        let mut candidates = Vec::new();
        for (input, names) in &self.seen {
            let in_own_file = names.len() == 1 && symbol.is(&input.stem);
            for name in names {
                let is_description = name.contains(char::is_lowercase);
                let has_suffix = name.split('.').next() == Some(symbol.key());
                let fits = extends(name, symbol) || in_own_file && (is_description || has_suffix);
                if fits && !is_another_wanted(name) {
                    candidates.push((*input, Symbol::new(name)));
                }
            }
        }
        let [(input, name)] = &candidates[..] else { return Ok(false) };
        self.open(vec![*input], Some(&HashSet::from([name.clone()])))?;
        let Some(mut pieces) = self.pieces.remove(name) else { return Ok(false) };
        for piece in &mut pieces {
            piece.series.symbol = symbol.to_string();
        }
        pieces[0].warn(Topic::Renamed, format!("taken to be the series \"{name}\""));
        self.pieces.insert(symbol.clone(), pieces);
        Ok(true)
    }

    fn missing(&self, symbol: &Symbol, inputs: &[Input<'_>]) -> ReadError {
        let holds = |names: &[String]| names.iter().any(|name| symbol.is(name));
        if let Some((input, _)) = self.seen.iter().find(|(_, names)| holds(names)) {
            return ReadError::no_price(format!("{symbol} has no day with a price"))
                .in_file(&input.name);
        }
        let likely = |input: &Input<'_>| !input.in_folder || extends(&input.stem, symbol);
        if let Some((_, error)) = self.set_aside.iter().find(|(input, _)| likely(input)) {
            return error.clone();
        }
        let read = self.seen.iter().flat_map(|(_, names)| names);
        let mut names: Vec<&String> =
            read.chain(inputs.iter().filter_map(|i| i.symbol.as_ref())).collect();
        let is_far = |name: &str| strsim::osa_distance(Symbol::new(name).key(), symbol.key()) > 1;
        names.sort_by_cached_key(|name| (is_far(name), *name));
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

/// Whether `name` is `symbol` with a vendor's or a browser's addition. `BRK_B` and `KO.L`
/// are other symbols.
fn extends(name: &str, symbol: &Symbol) -> bool {
    let key = symbol.key();
    // `HistoricalData_KO`, `NYSE_KO, 1D`: only capitals tell such a symbol from a word.
    let is_inside =
        key.len() > 1 && name.split([' ', '_', ',', '(', ')']).skip(1).any(|w| w == key);
    let name = Symbol::new(name);
    let name = name.key();
    let is_addition =
        |rest: &str| rest == ".US" || rest.len() > 2 && rest.starts_with([' ', '_', '(', ',']);
    is_inside
        || inputs::file_name::without_period(name)
            .is_some_and(|(whole, _)| inputs::file_name::without_interval(whole) == key)
        || name.strip_prefix(key).is_some_and(is_addition)
        || name.split_once(':').is_some_and(|(_, rest)| rest == key)
}
