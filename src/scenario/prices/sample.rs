//! Real adjusted closes of 20 S&P 500 stocks, 2000 to 2022, compiled in. For examples only.
//!
//! They come from skfolio's `sp500_dataset`, © the skfolio developers, under the BSD 3-Clause
//! licence whose notice is [`LICENSE`].

use spreadline_engine::Bar;
use spreadline_engine::market::Symbol;
use spreadline_feeds::files::{ReadOptions, read_bytes};
use spreadline_feeds::{PriceSeries, align};

use crate::error::{Error, HOW_TO_SUPPLY};

/// How results name the sample as their source.
pub const NAME: &str = "the built-in sample (skfolio's S&P 500 set; for examples only)";

/// The notice that must go with the sample's prices.
pub const LICENSE: &str = include_str!("../../../scenarios/sample/LICENSE");

/// The sample's symbols.
pub const SYMBOLS: [&str; 20] = [
    "AAPL", "AMD", "BAC", "BBY", "CVX", "GE", "HD", "JNJ", "JPM", "KO", "LLY", "MRK", "MSFT",
    "PEP", "PFE", "PG", "RRC", "UNH", "WMT", "XOM",
];

const FILE: &[u8] = include_bytes!("../../../scenarios/sample/sp500-20.csv.gz");

/// The series of the `wanted` symbols in that order, or of all of them.
///
/// # Errors
/// If a symbol is not in the sample.
pub fn series(wanted: Option<&[String]>) -> Result<Vec<PriceSeries>, Error> {
    let is_absent = |symbol: &&String| !SYMBOLS.contains(&Symbol::new(*symbol).key());
    if let Some(symbol) = wanted.into_iter().flatten().find(is_absent) {
        return Err(Error::Coverage(format!(
            "{symbol} is not in the built-in sample, which has {}. {}",
            SYMBOLS.join(", "),
            HOW_TO_SUPPLY
        )));
    }
    let mut series = read_bytes("sample.csv.gz", FILE, wanted, &ReadOptions::default())?.series;
    for one in &mut series {
        one.source = NAME.to_owned();
    }
    Ok(series)
}

/// The bars of the pair (`y`, `x`).
///
/// ```
/// assert_eq!(spreadline::sample::bars("PEP", "KO")?.len(), 5_785);
/// # Ok::<(), spreadline::Error>(())
/// ```
///
/// # Errors
/// If a symbol is not in the sample.
pub fn bars(y: &str, x: &str) -> Result<Vec<Bar>, Error> {
    match &series(Some(&[y.to_owned(), x.to_owned()]))?[..] {
        [y, x] => Ok(align(y, x).bars),
        _ => Err(Error::Coverage("a pair needs the prices of two different symbols".into())),
    }
}
