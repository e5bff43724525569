//! Adds up each traded symbol's positions, and makes sure that none hides under another name.

use std::collections::BTreeMap;

use super::BrokerHoldings;
use super::names::{TradedSymbols, is_total, is_unlike_symbol};
use super::rows::{Asset, Level, Position};
use crate::files::{ReadError, ReadResult};
use crate::wording::list;

/// A position in a traded symbol, and its shares.
type Part<'p> = (&'p Position<'p>, f64);
/// Each symbol's parts, by account.
type Parts<'p> = BTreeMap<&'p str, BTreeMap<&'p str, Vec<Part<'p>>>>;

pub fn net(
    positions: &[Position<'_>],
    traded: &TradedSymbols<'_>,
    warnings: Vec<String>,
) -> ReadResult<BrokerHoldings> {
    let mut holdings = BrokerHoldings { warnings, ..BrokerHoldings::default() };
    let mut parts = Parts::new();
    for position in positions {
        match position.asset {
            Asset::Traded { symbol, shares } => {
                let accounts = parts.entry(symbol).or_default();
                accounts.entry(&position.account).or_default().push((position, shares));
            }
            Asset::Nothing => {}
            _ => holdings.others.push(position.name.clone()),
        }
    }
    check_near_names(positions, traded, &parts)?;
    holdings.warnings.extend(check_unlike_names(positions, traded, &parts)?);
    for (symbol, accounts) in parts {
        let counted = counted_parts(symbol, accounts)?;
        let shares = sum(&counted);
        if !shares.is_finite() {
            return Err(ReadError::new(format!(
                "the quantities of {symbol} are too large; correct them"
            )));
        }
        if counted.len() > 1 {
            let lines = lines(&counted);
            holdings
                .warnings
                .push(format!("{symbol} is on lines {lines}, which add up to {shares}"));
        }
        if shares != 0.0 {
            holdings.shares.insert(symbol.to_owned(), shares);
        }
    }
    Ok(holdings)
}

/// The parts that count: each account's summary, and not its lots too.
fn counted_parts<'p>(
    symbol: &str,
    accounts: BTreeMap<&str, Vec<Part<'p>>>,
) -> ReadResult<Vec<Part<'p>>> {
    let mut counted = Vec::new();
    for mut parts in accounts.into_values() {
        if parts.iter().any(|(position, _)| position.level == Level::Summary) {
            parts.retain(|(position, _)| position.level != Level::Lot);
        }
        parts.retain(|(_, shares)| *shares != 0.0);
        check_has_no_total(symbol, &parts, |level| level == Level::Unmarked)?;
        counted.extend(parts);
    }
    counted.sort_by_key(|(position, _)| position.line);
    // Two accounts may well hold the same, but a total may also stand apart from its parts.
    let has = |level| counted.iter().any(|(position, _)| position.level == level);
    let has_lots = has(Level::Lot) || has(Level::Dated);
    if has_lots || counted.len() > 2 || counted.iter().any(|(it, _)| is_total(&it.account)) {
        check_has_no_total(symbol, &counted, |level| {
            level == Level::Unmarked || level == Level::Summary && has_lots
        })?;
    }
    Ok(counted)
}

/// Refuses a part that equals the sum of the others, if its level is one that `may_be_total`.
fn check_has_no_total(
    symbol: &str,
    parts: &[Part<'_>],
    may_be_total: impl Fn(Level) -> bool,
) -> ReadResult<()> {
    let half = sum(parts) / 2.0;
    let is_half = |(position, shares): &&Part<'_>| {
        may_be_total(position.level) && (shares - half).abs() < 1e-9 * shares.abs()
    };
    let Some((position, shares)) = parts.iter().find(is_half) else { return Ok(()) };
    let rest = Vec::from_iter(parts.iter().copied().filter(|(it, _)| it.line != position.line));
    Err(ReadError::at(
        position.line,
        format!(
            "the {shares} of {symbol} may repeat or sum up what is on line{} {}; give the symbol one row",
            if rest.len() > 1 { "s" } else { "" },
            lines(&rest)
        ),
    ))
}

/// The sum of decimal quantities, in which 0.1 and 0.2 make 0.3.
fn sum(parts: &[Part<'_>]) -> f64 {
    let sum: f64 = parts.iter().map(|(_, shares)| shares).sum();
    if parts.len() > 1 { format!("{sum:.10}").parse().unwrap_or(sum) } else { sum }
}

fn lines(parts: &[Part<'_>]) -> String {
    list(parts.iter().map(|(position, _)| position.line), 8)
}

/// Refuses what may be a traded symbol that the file otherwise lacks.
fn check_near_names(
    positions: &[Position<'_>],
    traded: &TradedSymbols<'_>,
    found: &Parts<'_>,
) -> ReadResult<()> {
    for Position { line, asset, name, .. } in positions {
        let problem = match asset {
            Asset::Contract { symbol } if !found.contains_key(symbol) => format!(
                "{symbol} is a future or a CFD here, which may not be what the account trades; if it is, empty the cell that says so, and if not, remove the row"
            ),
            Asset::Other => {
                match traded.near(name).into_iter().find(|it| !found.contains_key(it)) {
                    Some(symbol) => format!(
                        "the file has {name} where the account trades {symbol}, and they differ only by a suffix, a prefix or a mark; spell them alike, or add a row with 0 of {symbol} if they are not the same"
                    ),
                    None => continue,
                }
            }
            _ => continue,
        };
        return Err(ReadError::at(*line, problem));
    }
    Ok(())
}

/// Refuses a file that has only ISINs or companies' names, and warns of one that has some.
fn check_unlike_names(
    positions: &[Position<'_>],
    traded: &TradedSymbols<'_>,
    found: &Parts<'_>,
) -> ReadResult<Option<String>> {
    let others = positions.iter().filter(|it| matches!(it.asset, Asset::Other));
    let (unlike, symbols): (Vec<_>, Vec<_>) = others.partition(|it| is_unlike_symbol(&it.name));
    let lacking = Vec::from_iter(traded.all().iter().filter(|it| !found.contains_key(**it)));
    // An account may itself go by ISINs.
    if unlike.is_empty() || lacking.iter().all(|symbol| is_unlike_symbol(symbol)) {
        return Ok(None);
    }
    let (names, lacking) = (list(unlike.iter().map(|it| &it.name), 3), list(lacking, 3));
    if found.is_empty() && unlike.len() > symbols.len() {
        return Err(ReadError::at(
            unlike[0].line,
            format!(
                "the holdings go by ISINs or names ({names}), which may stand for {lacking}; write the symbol of each that the account trades, or add a row with 0 of one if none is held"
            ),
        ));
    }
    Ok(Some(format!(
        "some holdings go by ISINs or names ({names}); if one stands for {lacking}, write its symbol"
    )))
}
