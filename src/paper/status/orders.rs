//! An account's holdings and orders with their prices, and the orders that mend a user's own holdings.

use std::collections::HashMap;
use std::path::Path;

use spreadline_feeds::files::{PriceSource, TableSource};
use spreadline_feeds::lists::read_holdings;

use crate::paper::day::NetOrder;
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::journal::Journal;
use crate::paper::order_list::{NetShares, OrderList, SharePrice};
use crate::paper::settings::{AccountSettings, Instruments};

/// `shares` at each symbol's last close.
pub(super) fn priced(
    shares: &NetShares,
    settings: &AccountSettings,
    journal: &Journal,
) -> PaperResult<Vec<NetOrder>> {
    let (instruments, mut prices) = (Instruments::of(settings), HashMap::new());
    for (symbol, _) in shares.iter() {
        if let Some(quote) = journal.last_quote(symbol)? {
            let multiplier = instruments.multiplier(symbol);
            prices.insert(symbol, SharePrice::new(quote.quoted, quote.exchange_rate, multiplier));
        }
    }
    Ok(shares.priced(|symbol| prices.get(symbol).copied().unwrap_or_default()))
}

/// The orders that bring the holdings in `file` to those that `list` leads to, and what there is to say about the file.
///
/// The account trades every symbol that has been a leg in any round, since a closing may have been missed.
pub(super) fn mending(
    file: &Path,
    list: &OrderList,
    settings: &AccountSettings,
    journal: &Journal,
) -> PaperResult<(NetShares, Vec<String>)> {
    let traded = match settings.portfolio {
        Some(_) => journal.symbols_of_rounds()?,
        None => settings.symbols().iter().cloned().collect(),
    };
    let traded = Vec::from_iter(traded.iter().map(String::as_str));
    let read = read_holdings(&TableSource::File(PriceSource::new(file)), &traded);
    let own = read.map_err(|error| PaperError::Input(error.to_string()))?;
    let (mut orders, mut warnings) = (list.next_holdings(), own.warnings);
    for (symbol, held) in list.holdings().iter() {
        if let Some(shares) = own.shares.get(symbol).filter(|it| looks_split(held, **it)) {
            warnings.push(format!(
                "you hold {shares} {symbol} and the account {held}. If it has split since the account's last bar, the order for it is wrong: wait for the next bar, or split the order of plain `--orders`"
            ));
        }
    }
    for (symbol, shares) in &own.shares {
        orders.add(symbol, -shares);
    }
    if !own.others.is_empty() {
        let others = own.others.join(", ");
        warnings.push(format!("left alone, since the account does not trade them: {others}"));
    }
    Ok((orders, warnings))
}

/// Whether a common split, or its reverse, would turn the shares `held` into a user's `own`.
fn looks_split(held: f64, own: f64) -> bool {
    const COMMON: [f64; 13] =
        [1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0, 15.0, 20.0, 25.0, 50.0];
    // Brokers drop any part of a share.
    let gives_own = |factor: f64| (held * factor).trunc() == own || held * factor == own;
    own != held && COMMON.into_iter().any(|factor| gives_own(factor) || gives_own(factor.recip()))
}
