//! Finds the symbols of the prices under the names that a list gives them.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::files::spelling::number::is_missing;
use crate::files::spelling::symbol::is_ticker;

/// The marks before a share class: BRK.B, BRK-B or BRK/B.
const CLASS_MARKS: [char; 3] = ['.', '-', '/'];

/// The symbols of the prices.
pub struct KnownSymbols<'a> {
    pub all: &'a [&'a str],
    /// By [`loose`] spelling. Few spellings have more than one.
    by_spelling: HashMap<String, Vec<&'a str>>,
    /// By the same, without a suffix.
    by_stem: HashMap<String, &'a str>,
}

impl<'a> KnownSymbols<'a> {
    pub fn new(all: &'a [&'a str]) -> Self {
        let mut by_spelling: HashMap<String, Vec<&str>> = HashMap::new();
        for symbol in all {
            by_spelling.entry(loose(symbol)).or_default().push(symbol);
        }
        let by_stem = all.iter().filter_map(|it| Some((loose(stem(it)?), *it))).collect();
        Self { all, by_spelling, by_stem }
    }

    /// One of them, for the example in a message.
    pub fn example(&self) -> &'a str {
        self.all.first().unwrap_or(&"PEP")
    }

    /// The symbol that `name` means: the one spelled so, or else the only one that differs in letter
    /// case, or else the only one that differs in the mark before its class too.
    pub fn find(&self, name: &str) -> Option<&'a str> {
        let alike = self.by_spelling.get(&loose(name))?;
        let only = |test: &dyn Fn(&str) -> bool| {
            let mut passing = alike.iter().copied().filter(|symbol| test(symbol));
            passing.next().filter(|first| passing.all(|other| other == *first))
        };
        only(&|symbol| symbol == name)
            .or_else(|| only(&|symbol| folded(symbol) == folded(name)))
            .or_else(|| only(&|_| true))
    }

    /// A symbol that differs from `name` only by an exchange's suffix or prefix, on either of them.
    pub fn near(&self, name: &str) -> Option<&'a str> {
        self.by_stem.get(&loose(name)).copied().or_else(|| self.find(stem(name)?))
    }

    /// The names in a cell that may hold several: `AA,BB`, `AA BB CC`, `['AA', 'BB']`.
    pub fn names_in<'c>(&self, cell: &'c str) -> Vec<&'c str> {
        if self.find(cell).is_some() {
            return vec![cell];
        }
        let mut names = Vec::new();
        for part in cell.split([',', ';', '|', '\n']) {
            let part = part.trim_matches(|c: char| c.is_whitespace() || "[]{}'\"".contains(c));
            let words: Vec<&str> = part.split_whitespace().collect();
            let is_known = |word: &&str| self.find(word).is_some();
            let are_symbols = match words[..] {
                // The second word of "AAPL US" is an exchange, and that of "BRK B" a class.
                [_, second] if second.len() <= 2 => words.iter().all(is_known),
                _ => words.iter().all(|word| is_ticker(word) || is_known(word)),
            };
            if are_symbols { names.extend(words) } else { names.push(part) }
        }
        names.retain(|name| !is_missing(name) || self.find(name).is_some());
        names
    }
}

/// What the ways of typing one name share: letter case, spaces and a full stop don't count.
pub fn folded(name: &str) -> String {
    let name: String = name.nfkc().filter(|it| !it.is_whitespace() && !it.is_control()).collect();
    name.trim_end_matches('.').to_lowercase()
}

/// As [`folded`], with one mark for all share classes.
fn loose(name: &str) -> String {
    folded(name).replace(CLASS_MARKS, ".")
}

/// The `TCS` of `TCS.NS`, `TCS IN Equity`, `TCS-EQ` or `NSE:TCS`.
fn stem(name: &str) -> Option<&str> {
    let before = name.split_once(' ').or_else(|| name.rsplit_once(CLASS_MARKS));
    let stem = name.split_once(':').map(|(_, after)| after).or(before.map(|(stem, _)| stem));
    stem.map(str::trim).filter(|stem| !stem.is_empty())
}
