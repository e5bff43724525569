//! The table of a portfolio's rounds, and the page that each round opens to.

use std::collections::BTreeMap;

use spreadline_research::portfolio::LeftOut;
use spreadline_research::portfolio::breakdown::RoundResult;

use super::spread_details::SpreadDetails;
use super::{Fit, ShownRounds};
use crate::report::data::page::Page;
use crate::report::data::table::Table;
use crate::report::format::{count, counted, money, number, p_value, percent};
use crate::report::sections::basket::describe_weights;
use crate::report::sections::meanings::{self, Meaning};

const MOST_IN_TERMINAL: usize = 8;
/// The most rows in all the rounds' lists of spreads, which then add under a megabyte to a report.
const MOST_LISTED: usize = 20_000;

const EXPLAINED: Meaning =
    ("Explained", "The share of the variance of Y's returns that its factors explained.");

/// A row for each round. In a browser it opens to the round's spreads.
pub fn section(page: &mut Page, rounds: &ShownRounds, details: &SpreadDetails) {
    let ShownRounds { results, noun, has_eligible, .. } = rounds;
    let won = results.iter().filter(|round| round.net_pnl > 0.0).count();
    page.heading("By round");
    page.paragraph(format!("{} of {} made a profit.", count(won), counted(results.len(), "round")));
    page.aside(format!(
        "A closed trade counts in the round that opened it. Choose a round to see its {}s.",
        noun.one
    ));
    let hidden = if page.is_html() { 0 } else { results.len().saturating_sub(MOST_IN_TERMINAL) };
    let taken = format!("{}s", noun.header);
    let mut table = Table::new(["Start", "Net P&L", "Trades", &taken, "Eligible", "First in rank"]);
    let mut from_here_on: usize = results.iter().map(|round| round.pairs.len()).sum();
    let is_cut = from_here_on > MOST_LISTED;
    for (round, fits) in results.iter().zip(&rounds.fits).skip(hidden) {
        let opens = (page.is_html() && from_here_on <= MOST_LISTED).then(|| {
            let detail = detail(page, round, fits, rounds, details);
            page.add_detail(detail)
        });
        from_here_on -= round.pairs.len();
        let first =
            round.pairs.first().map_or("no eligible pair".to_owned(), |it| it.pair.to_string());
        let named = [round.start.to_string(), money(round.net_pnl, page.currency)];
        let counts = [round.trade_count, round.pairs.len(), round.eligible].map(count);
        table.row_opening(opens, named.into_iter().chain(counts).chain([first]));
    }
    if *has_eligible {
        page.table(table);
        page.explain([("Eligible", "The symbols that the round could choose from.")]);
    } else {
        page.table(table.without(&["Eligible"]));
    }
    if hidden > 0 {
        page.paragraph(format!(
            "{} not shown; --json and rounds.csv have them all.",
            counted(hidden, "earlier round")
        ));
    }
    if is_cut {
        page.aside("To keep this file small, the earliest rounds can't be opened. The `rounds.csv` of a `run` lists them all.");
    }
    if let Some(last) = results.last() {
        omissions(page, last);
    }
}

/// The page that a round's row opens: its spreads in the order of their rank.
fn detail(
    page: &Page,
    round: &RoundResult,
    fits: &[Fit],
    rounds: &ShownRounds,
    details: &SpreadDetails,
) -> Page {
    let noun = rounds.noun;
    let summary = match round.pairs.len() {
        0 => format!("It found no {} to trade.", noun.one),
        taken => format!(
            "It took {}, by the prices from {}. It has {}, with a net P&L of {}.",
            counted(taken, noun.one),
            round.formation,
            counted(round.trade_count, "closed trade"),
            money(round.net_pnl, page.currency),
        ),
    };
    let mut detail = page.new_detail(format!("The round of {}", round.start), summary);
    let has_factors = round.pairs.iter().any(|it| it.explained.is_some());
    let has_weights = !has_factors && round.pairs.iter().any(|it| !it.weights.is_empty());
    let of_fit: &[Meaning] = match has_factors {
        true => &[EXPLAINED],
        false => &[meanings::BETA, meanings::HALF_LIFE, meanings::COINTEGRATION_P],
    };
    let mut headers = vec![noun.header, "Rank", "Net P&L", "Trades"];
    headers.extend(of_fit.iter().map(|(name, _)| name));
    headers.extend(has_weights.then_some("Each leg's β"));
    let mut table = Table::new(headers);
    for (place, (spread, fit)) in round.pairs.iter().zip(fits).enumerate() {
        let mut cells = vec![
            spread.pair.to_string(),
            count(place + 1),
            money(spread.net_pnl, page.currency),
            count(spread.trade_count),
        ];
        match has_factors {
            true => cells.push(percent(spread.explained, 0)),
            false => {
                cells.extend([number(fit.beta, 2), number(fit.half_life, 1), p_value(fit.p_value)])
            }
        }
        cells.extend(has_weights.then(|| describe_weights(&spread.weights)));
        table.row_opening(details.of(&spread.pair), cells);
    }
    if !round.pairs.is_empty() {
        detail.table(table);
        detail.explain(of_fit.iter().copied());
    }
    omissions(&mut detail, round);
    detail
}

fn omissions(page: &mut Page, round: &RoundResult) {
    for sentence in [left_out(round), passed_over(round)].into_iter().flatten() {
        page.paragraph(sentence);
    }
}

/// How many symbols each rule left out of `round`, if any did.
fn left_out(round: &RoundResult) -> Option<String> {
    let LeftOut { not_members, no_group, too_few_prices, no_recent_price, .. } = round.left_out;
    let rules = [
        (not_members, "for not being a member"),
        (no_group, "for having no group"),
        (too_few_prices, "for lacking over 5% of the formation's busy bars"),
        (no_recent_price, "for lacking the formation's last five busy bars"),
    ];
    let applied = rules.into_iter().filter(|(symbols, _)| *symbols > 0);
    let phrases: Vec<_> =
        applied.map(|(symbols, why)| format!("{} {why}", counted(symbols, "symbol"))).collect();
    (!phrases.is_empty())
        .then(|| format!("The round of {} left out {}.", round.start, phrases.join(", and ")))
}

/// The baskets and factor spreads that `round` passed over, by reason, if it did any.
fn passed_over(round: &RoundResult) -> Option<String> {
    const MOST_REASONS: usize = 5;
    let mut by_reason = BTreeMap::<_, Vec<_>>::new();
    for spread in &round.passed_over {
        by_reason.entry(&spread.reason).or_default().push(&spread.spread);
    }
    let phrase = |(reason, spreads): (&String, Vec<&String>)| match spreads[..] {
        [only] => format!("{only} ({reason})"),
        _ => format!("{} (for each, {reason})", counted(spreads.len(), "spread")),
    };
    let phrases = Vec::from_iter(by_reason.into_iter().take(MOST_REASONS).map(phrase));
    (!phrases.is_empty()).then(|| {
        format!(
            "The round of {} passed over {}. --json has every round's.",
            round.start,
            phrases.join(", and ")
        )
    })
}
