//! The warnings about a portfolio's universe and rounds.

use spreadline_engine::market::{Listing, Market, Symbol};
use spreadline_engine::{Warning, WarningKind, Window};
use spreadline_research::portfolio::ChosenRound;

use super::names::some_of;
use crate::scenario::settings::PortfolioScenario;

/// All that apply. `rounds` may be none, if they are not chosen yet.
pub fn all(scenario: &PortfolioScenario, market: &Market, rounds: &[ChosenRound]) -> Vec<Warning> {
    let found = [
        (WarningKind::Prices, most_are_ineligible(market, rounds)),
        (WarningKind::Result, empty_rounds(rounds)),
        (WarningKind::Prices, survivorship(scenario, market)),
        (WarningKind::Coverage, short_coverage(scenario, market, rounds)),
        (WarningKind::Settings, benchmark_traded(scenario, rounds)),
    ];
    found.into_iter().filter_map(|(kind, text)| Some(Warning::new(kind, text?))).collect()
}

/// In a real market some firms fail or are bought, so a large universe with none was picked later.
/// A list of members says more, and has a warning of its own.
fn survivorship(scenario: &PortfolioScenario, market: &Market) -> Option<String> {
    const LARGE: usize = 25;
    let (count, end) = (market.listings().len(), market.span()?.to);
    let last_week = market.locate(Window::new(end - chrono::Duration::days(Window::HOLIDAYS), end));
    let lasts =
        |listing: &Listing| listing.closes[last_week.clone()].iter().any(|close| !close.is_nan());
    let all_last = count >= LARGE && market.listings().iter().all(lasts);
    (all_last && scenario.members.is_none()).then(|| {
        format!("none of the {count} symbols ends before the prices do, so they look chosen for having survived; survivorship bias flatters a backtest. Add those that were delisted, with `portfolio.members`")
    })
}

fn short_coverage(
    scenario: &PortfolioScenario,
    market: &Market,
    rounds: &[ChosenRound],
) -> Option<String> {
    let (plan, span) = (&scenario.plan, market.span()?);
    // A search may have chosen another lookback.
    let first =
        rounds.first().map_or(plan.schedule.formation(plan.schedule.from), |round| round.formation);
    let asked = Window::new(first.from, plan.to.unwrap_or(span.to));
    (!span.covers(asked)).then(|| format!("the first formation and the trading window span {asked}, but the prices cover only {span}"))
}

fn most_are_ineligible(market: &Market, rounds: &[ChosenRound]) -> Option<String> {
    let round = rounds.iter().find(|round| round.patchy > round.eligible.len())?;
    let bars = market.locate(round.formation);
    let priced = |listing: &&Listing| {
        listing.closes[bars.clone()].iter().filter(|close| !close.is_nan()).count()
    };
    let fullest = market.listings().iter().max_by_key(priced)?;
    Some(format!(
        "in the round of {}, {} symbols lack prices on over 5% of the formation's busy bars and only {} are eligible: others, such as {}, have prices when they have none, as coins do beside stocks. Keep to one market with `portfolio.symbols`",
        round.start,
        round.patchy,
        round.eligible.len(),
        fullest.symbol
    ))
}

fn empty_rounds(rounds: &[ChosenRound]) -> Option<String> {
    let empty: Vec<_> = rounds.iter().filter(|round| round.picks.is_empty()).collect();
    let starts = some_of(empty.iter().map(|round| round.start.to_string()));
    let most = empty.iter().map(|round| round.eligible.len()).max()?;
    let why = match most {
        0 | 1 => {
            "fewer than two symbols were eligible; check the prices' dates, the members and the groups"
        }
        _ => {
            "no two symbols of one group, if there are groups, passed the selector with a half-life and enough history for the warm-up"
        }
    };
    Some(format!(
        "{} of {} rounds had no eligible pair and traded nothing ({starts}): {why}",
        empty.len(),
        rounds.len()
    ))
}

fn benchmark_traded(scenario: &PortfolioScenario, rounds: &[ChosenRound]) -> Option<String> {
    let benchmark =
        Symbol::new(scenario.benchmark.as_ref().filter(|_| scenario.symbols.is_none())?);
    let mut legs = rounds
        .iter()
        .flat_map(|round| &round.picks)
        .flat_map(|pick| [pick.pair.y(), pick.pair.x()]);
    legs.any(|leg| benchmark.is(leg)).then(|| {
        format!("the benchmark {benchmark} is among the prices, so it was chosen for pairs too; to keep it out, list the others in `portfolio.symbols`")
    })
}
