//! Finds the symbols of the prices under the names that venues give their perpetuals.

use spreadline_engine::market::Symbol;

use crate::files::inputs::file_name;
use crate::files::spelling::letters::{among, fold, tokens};
use crate::timetable::Interval;

/// The words of a name that say only what kind of contract or file it is.
const KIND_WORDS: &str =
    "perpetual perp swap futures funding fundingrate fundingrates rate rates history";
/// The currencies in which a coin's perpetual is usually quoted.
const QUOTES: [&str; 3] = ["usdt", "usdc", "usd"];

/// `BTCUSDT` of the file `BTCUSDT-fundingRate-2020-01`, or of `BTCUSDT-8h-funding_rate`.
pub fn of_file(stem: &str) -> &str {
    let Some(end) = stem.to_ascii_lowercase().find("funding") else { return stem };
    let joints = ['-', '_', ' ', '.'];
    let before = file_name::without_interval(stem[..end].trim_end_matches(joints));
    if before.is_empty() { file_name::symbol_word(&stem[end..]).unwrap_or(stem) } else { before }
}

/// `BTCUSDT` of the cell `BTCUSDT Perpetual`.
pub fn of_cell(cell: &str) -> &str {
    match cell.rsplit_once(' ') {
        Some((symbol, last)) if among(KIND_WORDS, &fold(last)) => symbol.trim_end(),
        _ => cell,
    }
}

/// What all the names of one contract share: `btcusdt` for `BTC-USDT-SWAP` and `BTC/USDT:USDT`.
fn contract(name: &str) -> String {
    let name = fold(name);
    let says_which = |word: &&str| !among(KIND_WORDS, word) && word.parse::<Interval>().is_err();
    let mut words = Vec::from_iter(tokens(&name).filter(says_which));
    // The currency of settlement follows that of the quote.
    words.dedup();
    words.concat()
}

/// How a name was found among the symbols of the prices.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Match<'a> {
    /// It is that contract, however it is spelled.
    Contract(&'a str),
    /// It is a coin, and this is the only symbol that quotes it.
    Coin(&'a str),
}

/// The one of `symbols` that the funding rates called `name` belong to.
pub fn find<'a>(name: &str, symbols: &[&'a str]) -> Option<Match<'a>> {
    if let Some(place) = Symbol::new(name).place_among(symbols.iter().copied()) {
        return Some(Match::Contract(symbols[place]));
    }
    let own = contract(name);
    let only = |fits: &dyn Fn(&str) -> bool| {
        let mut fitting = symbols.iter().filter(|symbol| fits(&contract(symbol)));
        fitting.next().filter(|_| fitting.next().is_none()).copied()
    };
    let quotes_it = |other: &str| other.strip_prefix(&own).is_some_and(|it| QUOTES.contains(&it));
    only(&|other| other == own).map(Match::Contract).or_else(|| only(&quotes_it).map(Match::Coin))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_contract_is_found_under_each_venue_s_name() {
        let symbols = ["BTCUSDT", "ETHUSDT", "ETHUSDC"];
        for name in ["btcusdt", "BTC-USDT", "BTC-USDT-SWAP", "BTC/USDT:USDT", "BTC_USDT_USDT"] {
            assert_eq!(find(name, &symbols), Some(Match::Contract("BTCUSDT")), "{name}");
        }
        assert_eq!(find("BTC", &symbols), Some(Match::Coin("BTCUSDT")));
        assert_eq!([find("ETH", &symbols), find("BTC-USD-SWAP", &symbols)], [None; 2]);
    }

    #[test]
    fn a_file_s_name_gives_its_symbol() {
        assert_eq!(of_file("BTCUSDT-fundingRate-2020-01"), "BTCUSDT");
        assert_eq!(of_file("XRP_USDT_USDT-8h-funding_rate"), "XRP_USDT_USDT");
        assert_eq!([of_file("funding_ETHUSDT"), of_file("SOLUSDT")], ["ETHUSDT", "SOLUSDT"]);
    }
}
