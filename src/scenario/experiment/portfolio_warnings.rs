//! The warnings about a portfolio's universe and rounds.

use std::collections::{BTreeMap, BTreeSet};

use spreadline_engine::market::{Listing, Market, Symbol};
use spreadline_engine::{Warning, WarningKind, Window};
use spreadline_research::portfolio::{ChosenRound, Plan, Rules};
use spreadline_strategies::PassedOver;

use super::names::some_of;
use crate::scenario::settings::PortfolioScenario;

/// All that apply. `rounds` may be none, if they are not chosen yet.
pub fn all(scenario: &PortfolioScenario, market: &Market, rounds: &[ChosenRound]) -> Vec<Warning> {
    let found = [
        (WarningKind::Prices, most_are_ineligible(market, rounds)),
        (WarningKind::Result, spreads_at_fault(rounds)),
        (WarningKind::Result, empty_rounds(rounds)),
        (WarningKind::Settings, components_without_netting(scenario)),
        (WarningKind::Settings, unused_by_blends(scenario, rounds)),
        (WarningKind::Settings, list_cut_short(scenario, rounds)),
        (WarningKind::Settings, unknown_groups(scenario, market)),
        (WarningKind::Prices, survivorship(scenario, market)),
        (WarningKind::Coverage, short_coverage(scenario, market, rounds)),
        (WarningKind::Settings, benchmark_traded(scenario, market, rounds)),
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

/// Whoever lists spreads and sets no size expects them all to be traded.
fn list_cut_short(scenario: &PortfolioScenario, rounds: &[ChosenRound]) -> Option<String> {
    let Plan { selector, rules, .. } = &scenario.plan;
    let listed =
        selector.settings.get("pairs").filter(|_| selector.kind == "list")?.as_array()?.len();
    let is_full = rounds.iter().any(|round| round.picks.len() == rules.size);
    (rules.size == Rules::default().size && listed > rules.size && is_full).then(|| {
        format!("the list has {listed} spreads, and a round takes only the first {}; to trade them all, set portfolio.size={listed}", rules.size)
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

/// The baskets and factor spreads that were left out for a fault in the prices or the settings.
fn spreads_at_fault(rounds: &[ChosenRound]) -> Option<String> {
    let has_fault = |round: &&ChosenRound| round.passed_over.iter().any(|spread| spread.is_fault);
    let with_faults = Vec::from_iter(rounds.iter().filter(has_fault));
    let first = with_faults.first()?;
    let mut by_reason = BTreeMap::<_, Vec<_>>::new();
    for PassedOver { spread, reason, .. } in first.passed_over.iter().filter(|it| it.is_fault) {
        by_reason.entry(reason).or_default().push(spread.clone());
    }
    let said = by_reason
        .into_iter()
        .map(|(why, spreads)| format!("{}, since {why}", some_of(spreads.into_iter())));
    Some(format!(
        "{} of {} rounds left spreads out. That of {} left out {}. Check those prices and the selector; a run's JSON has each round's `passed_over`",
        with_faults.len(),
        rounds.len(),
        first.start,
        Vec::from_iter(said.take(3)).join("; and "),
    ))
}

fn components_without_netting(scenario: &PortfolioScenario) -> Option<String> {
    let plan = &scenario.plan;
    let has_components = plan.is_factor_book() && plan.selector.number("components").is_some();
    (has_components && !plan.strategy.broker.netting).then(|| {
        "each spread of a book of components has a leg in every symbol, and without netting each pays for all of them; set broker.netting=true".to_owned()
    })
}

fn unused_by_blends(scenario: &PortfolioScenario, rounds: &[ChosenRound]) -> Option<String> {
    let plan = &scenario.plan;
    let text = if plan.is_factor_book() {
        plan.rules.max_per_symbol?;
        "portfolio.max_per_symbol does not apply to the selector `factors`, whose spreads all share their factors; to limit a symbol, set portfolio.max_holding"
    } else {
        plan.strategy.fixed_beta.filter(|_| rounds.iter().any(ChosenRound::has_blends))?;
        "formation.beta applies only to pairs, and the baskets trade the βs of their own fits"
    };
    Some(text.to_owned())
}

/// A group that is misspelt in `against` would leave all its symbols out.
fn unknown_groups(scenario: &PortfolioScenario, market: &Market) -> Option<String> {
    let plan = &scenario.plan;
    let against = plan.selector.settings.get("against").filter(|_| plan.is_factor_book())?;
    let groups = market.listings().iter().filter_map(|it| plan.roster.group_of(&it.symbol));
    let groups = BTreeSet::from_iter(groups);
    let unknown = against.as_object()?.keys().filter(|group| !groups.contains(group.as_str()));
    let unknown = Vec::from_iter(unknown.cloned());
    (!unknown.is_empty()).then(|| {
        format!(
            "no symbol is in the group {}, which selector.against names; the groups are {}",
            some_of(unknown.into_iter()),
            Vec::from_iter(groups).join(", ")
        )
    })
}

fn empty_rounds(rounds: &[ChosenRound]) -> Option<String> {
    let empty: Vec<_> = rounds.iter().filter(|round| round.picks.is_empty()).collect();
    let starts = some_of(empty.iter().map(|round| round.start.to_string()));
    let most = empty.iter().map(|round| round.eligible.len()).max()?;
    if let Some(first) = empty.iter().find_map(|round| round.passed_over.first()) {
        return Some(format!(
            "{} of {} rounds passed over every spread and traded nothing ({starts}), such as {}, since {}",
            empty.len(),
            rounds.len(),
            first.spread,
            first.reason
        ));
    }
    let why = match most {
        0 | 1 => {
            "fewer than two symbols were eligible; check the prices' dates, the members and the groups"
        }
        _ => {
            "no pair passed the selector. To be taken, a pair must also have a half-life and enough history for the warm-up, and lie within one group if there are groups"
        }
    };
    Some(format!(
        "{} of {} rounds had no eligible pair and traded nothing ({starts}): {why}",
        empty.len(),
        rounds.len()
    ))
}

fn benchmark_traded(
    scenario: &PortfolioScenario,
    market: &Market,
    rounds: &[ChosenRound],
) -> Option<String> {
    let benchmark =
        Symbol::new(scenario.benchmark.as_ref().filter(|_| scenario.symbols.is_none())?);
    let is_factor = scenario.hedge_symbols.iter().any(|symbol| benchmark.is(symbol));
    let mut columns = rounds.iter().flat_map(ChosenRound::traded_columns);
    (!is_factor && columns.any(|column| market.symbols()[column] == benchmark)).then(|| {
        format!("the benchmark {benchmark} is among the prices, so it was chosen for pairs too; to keep it out, list the others in `portfolio.symbols`")
    })
}
