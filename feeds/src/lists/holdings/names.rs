//! Tells traded symbols from other symbols, options, cash and totals.

use std::collections::HashMap;

use crate::files::spelling::date;
use crate::files::spelling::letters::{among, fold, squeezed, tokens};
use crate::files::spelling::symbol::{is_currency, is_ticker};
use crate::lists::known::KnownSymbols;

/// What may stand before a symbol: `NSE:TCS`, `US.KO`.
const PREFIXES: &str =
    "us hk sh sz nyse nasdaq amex arca bats nse bse lse tsx asx xetr tse hkex binance";
const TOTALS: &str = "total totals subtotal subtotals sum summe gesamt totaal totale 合计 合計";
/// The first words of other rows that are no holdings.
const NO_HOLDINGS: &str = "cash pending balance generated exported source count rows page";

/// The symbols that the account trades.
pub struct TradedSymbols<'a> {
    known: KnownSymbols<'a>,
    /// By their letters and digits alone.
    by_letters: HashMap<String, &'a str>,
    by_root: HashMap<String, Vec<&'a str>>,
}

impl<'a> TradedSymbols<'a> {
    pub fn new(all: &'a [&'a str]) -> Self {
        let mut by_root: HashMap<String, Vec<&str>> = HashMap::new();
        for symbol in all {
            by_root.entry(root_and_suffix(symbol).0).or_default().push(symbol);
        }
        let by_letters = all.iter().map(|symbol| (squeezed(symbol), *symbol)).collect();
        Self { known: KnownSymbols::new(all), by_letters, by_root }
    }

    pub fn all(&self) -> &'a [&'a str] {
        self.known.all
    }

    /// The symbol that `name` surely means.
    pub fn find(&self, name: &str) -> Option<&'a str> {
        // A star points to a footnote.
        let name = name.trim_end_matches('*');
        let with_class = || {
            let (stem, class) = name.split_once(' ').filter(|(_, class)| class.len() == 1)?;
            self.known.find(&format!("{stem}.{class}"))
        };
        // ccxt calls the perpetual BTCUSDT "BTC/USDT:USDT".
        let as_pair = || {
            let (base, rest) = name.split_once('/')?;
            let (quote, settled_in) = rest.split_once(':').unwrap_or((rest, rest));
            let is_pair = quote.len() >= 3 && quote == settled_in;
            self.known.find(&format!("{base}{quote}")).filter(|_| is_pair)
        };
        self.known.find(name).or_else(with_class).or_else(as_pair)
    }

    /// Whether the cell is a traded symbol to the letter. Outside the column of symbols, "Cash" is
    /// not CASH.
    pub fn is_spelled(&self, cell: &str) -> bool {
        self.known.find(cell) == Some(cell)
    }

    /// The symbols that `name` may mean: they differ by an exchange, by marks or by leading zeros.
    pub fn near(&self, name: &str) -> Vec<&'a str> {
        let (root, suffix) = root_and_suffix(name);
        // BRK.A is not BRK.B, and BTC-EUR is not BTC-USD.
        let is_sibling = |symbol: &str| {
            let both = [&*suffix, &root_and_suffix(symbol).1];
            both[0] != both[1]
                && (both.iter().all(|it| among("a b c", it)) || both.into_iter().all(is_currency))
        };
        let of_root = self.by_root.get(&root).into_iter().flatten().copied();
        let in_brackets = name.split(['(', ')']).nth(1).and_then(|inner| self.find(inner));
        let without_last = name.rsplit_once([':', '-', '_', '.', ' ']).map(|(before, _)| before);
        let by_letters = [Some(name), without_last].into_iter().flatten();
        let by_letters = by_letters.filter_map(|it| self.by_letters.get(&squeezed(it)).copied());
        let near = of_root.filter(|symbol| !is_sibling(symbol)).chain(by_letters);
        // A symbol that was pasted from a page or a terminal may have kept its markup.
        let marked_up = name
            .split(|c: char| c.is_lowercase() || "<>[]*`/ ".contains(c))
            .filter(|_| name.contains(['<', '[', '*', '`']))
            .filter_map(|part| self.find(part));
        near.chain(self.known.near(name)).chain(in_brackets).chain(marked_up).collect()
    }
}

/// The `700` and the `hk` of `0700.HK`.
fn root_and_suffix(name: &str) -> (String, String) {
    let folded = fold(name);
    let words = Vec::from_iter(tokens(&folded));
    let words = match &words[..] {
        [prefix, rest @ ..] if !rest.is_empty() && among(PREFIXES, prefix) => rest,
        all => all,
    };
    let word = |place: usize| words.get(place).copied().unwrap_or_default();
    (word(0).trim_start_matches('0').to_owned(), word(1).to_owned())
}

/// Whether the name is an option's: `KO 17JAN27 60 C`, `KO270117C00060000`.
pub fn is_option(name: &str) -> bool {
    let folded = fold(name);
    let words = Vec::from_iter(tokens(&folded));
    let has_right = words.iter().any(|word| among("call put", word))
        || words.last().is_some_and(|word| among("c p ce pe", word));
    let is_code = |bytes: &[u8]| {
        matches!(bytes[6], b'c' | b'p')
            && bytes[..6].iter().chain(&bytes[7..]).all(u8::is_ascii_digit)
    };
    has_right && words.len() > 2 && name.contains(|c: char| c.is_ascii_digit())
        || folded.as_bytes().windows(8).any(is_code)
}

pub fn is_total(name: &str) -> bool {
    let folded = fold(name);
    let ends = [tokens(&folded).next(), tokens(&folded).last()];
    ends.into_iter().flatten().any(|word| among(TOTALS, word))
}

/// Whether the name is that of cash, a total, a footer or a lot's day.
pub fn is_no_holding(name: &str) -> bool {
    let folded = fold(name);
    let words = Vec::from_iter(tokens(&folded));
    // CASH.TO is a fund.
    let is_listed = name.contains('.') && is_ticker(name);
    let is_word = is_total(name)
        || words.first().is_some_and(|word| among(NO_HOLDINGS, word))
        || words.last() == Some(&"cash");
    // Fidelity marks the fund that holds an account's cash with two stars.
    is_word && !is_listed
        || name.ends_with("**") && !name.starts_with('*')
        || name.ends_with(':')
        || name.starts_with('#')
        || name.len() >= 3 && is_currency(name)
        || name.len() >= 8 && date::is_written_date(name)
}

/// Whether the name is an ISIN or a company's name, either of which may stand for any symbol.
pub fn is_unlike_symbol(name: &str) -> bool {
    let is_isin = name.len() == 12
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && name.bytes().take(2).all(|byte| byte.is_ascii_uppercase())
        && name.bytes().filter(u8::is_ascii_digit).count() >= 4
        && name.ends_with(|c: char| c.is_ascii_digit());
    let is_mixed =
        name.contains(char::is_uppercase) && name.matches(char::is_lowercase).count() > 2;
    // "BRK B" and "KO US" are symbols.
    let is_phrase =
        name.split_once(' ').is_some_and(|(first, rest)| first.len() > 5 || rest.len() > 2);
    is_isin || is_mixed || is_phrase
}
