//! The sections of a page on a portfolio's rounds.

use std::collections::BTreeMap;

use spreadline_engine::Outcome;
use spreadline_research::portfolio::breakdown::{self, RoundResult};
use spreadline_research::portfolio::{ChosenRound, LeftOut};
use spreadline_strategies::BasketFit;

use super::spread_details::SpreadDetails;
use crate::report::format::{count, counted, money, number, p_value, percent};
use crate::report::outcome::SpreadNoun;
use crate::report::{Page, Table, Unit, meanings};

const MOST_IN_TERMINAL: usize = 8;
/// The most rows in all the rounds' lists of spreads, which then add under two megabytes to a report.
const MOST_LISTED: usize = 60_000;

/// A row for each round. In a browser it opens to the round's spreads.
pub fn rounds(page: &mut Page, rounds: &[ChosenRound], outcome: &Outcome, details: &SpreadDetails) {
    let results = breakdown::by_round(rounds, &outcome.trades);
    let won = results.iter().filter(|round| round.net_pnl > 0.0).count();
    let noun = SpreadNoun::new(rounds.iter().any(ChosenRound::has_blends));
    page.heading("By round");
    page.paragraph(format!("{} of {} made a profit.", count(won), counted(results.len(), "round")));
    page.aside(format!("Choose a round to see its {}s.", noun.one));
    let hidden = if page.is_html() { 0 } else { results.len().saturating_sub(MOST_IN_TERMINAL) };
    let taken = format!("{}s", noun.header);
    let mut table = Table::new(["Start", "Net P&L", "Trades", &taken, "Eligible", "First in rank"]);
    let mut from_here_on: usize = rounds.iter().map(|round| round.picks.len()).sum();
    let is_cut = from_here_on > MOST_LISTED;
    for (round, result) in rounds.iter().zip(&results).skip(hidden) {
        let opens = (page.is_html() && from_here_on <= MOST_LISTED).then(|| {
            let detail = detail(page, round, result, noun, details);
            page.add_detail(detail)
        });
        from_here_on -= round.picks.len();
        let first =
            result.pairs.first().map_or("no eligible pair".to_owned(), |it| it.pair.to_string());
        let named = [result.start.to_string(), money(result.net_pnl, page.currency)];
        let counts = [result.trade_count, result.pairs.len(), result.eligible].map(count);
        table.row_opening(opens, named.into_iter().chain(counts).chain([first]));
    }
    page.table(table);
    page.explain([("Eligible", "The symbols that the round could choose from.")]);
    if hidden > 0 {
        page.paragraph(format!(
            "{} not shown; --json and rounds.csv have them all.",
            counted(hidden, "earlier round")
        ));
    }
    if is_cut {
        page.aside("To keep this file small, the earliest rounds can't be opened. The `rounds.csv` of a `run` lists them all.");
    }
    if let Some(last) = rounds.last() {
        omissions(page, last);
    }
}

/// The page that a round's row opens: its spreads in the order of their rank.
fn detail(
    page: &Page,
    round: &ChosenRound,
    result: &RoundResult,
    noun: SpreadNoun,
    details: &SpreadDetails,
) -> Page {
    let summary = format!(
        "It took {} from {}, by their prices from {}. Its {} made {}.",
        counted(round.picks.len(), noun.one),
        counted(result.eligible, "eligible symbol"),
        round.formation,
        counted(result.trade_count, "trade"),
        money(result.net_pnl, page.currency),
    );
    let mut detail = page.new_detail(format!("The round of {}", round.start), summary);
    let has_factors = round.picks.iter().any(|pick| pick.explained.is_some());
    let has_baskets = round.picks.iter().any(|pick| pick.basket.is_some());
    let mut headers = vec![noun.header, "Rank", "Net P&L", "Trades"];
    let fit_meanings: &[_] = match has_factors {
        true => {
            &[("Explained", "The share of the variance of Y's returns that its factors explained.")]
        }
        false => &[meanings::BETA, meanings::HALF_LIFE, meanings::COINTEGRATION_P],
    };
    headers.extend(fit_meanings.iter().map(|(name, _)| name));
    headers.extend(has_baskets.then_some("Each leg's β"));
    let mut table = Table::new(headers);
    for (place, (pick, made)) in round.picks.iter().zip(&result.pairs).enumerate() {
        let mut cells = vec![
            pick.pair.to_string(),
            count(place + 1),
            money(made.net_pnl, page.currency),
            count(made.trade_count),
        ];
        let test = &pick.fit.test;
        match has_factors {
            true => cells.push(percent(pick.explained, 0)),
            false => cells.extend([
                number(test.beta, 2),
                number(test.half_life, 1),
                p_value(test.p_value),
            ]),
        }
        cells.extend(has_baskets.then(|| pick.basket.as_deref().map(weights).unwrap_or_default()));
        table.row_opening(details.of(&pick.pair), cells);
    }
    if !round.picks.is_empty() {
        detail.table(table);
        detail.explain(fit_meanings.iter().copied());
    }
    omissions(&mut detail, round);
    detail
}

fn omissions(page: &mut Page, round: &ChosenRound) {
    for sentence in [left_out(round), passed_over(round)].into_iter().flatten() {
        page.paragraph(sentence);
    }
}

/// How many symbols each rule left out of `round`, if any did.
fn left_out(round: &ChosenRound) -> Option<String> {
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
fn passed_over(round: &ChosenRound) -> Option<String> {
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

/// The weights and the tests of the last round's baskets, if it has any.
pub fn baskets(page: &mut Page, rounds: &[ChosenRound], unit: Unit) {
    let Some(round) = rounds.last() else { return };
    let fits = Vec::from_iter(round.picks.iter().filter_map(|pick| pick.basket.as_ref()));
    if fits.is_empty() {
        return;
    }
    page.heading(format!("The baskets of the round of {}", round.start));
    let half_life = format!("Half-life in {}", unit.many());
    let mut table =
        Table::new(["Y", "Against, with each β", &half_life, "Engle–Granger p", "Johansen's rank"]);
    for fit in fits.iter().take(if page.is_html() { usize::MAX } else { 8 }) {
        table.row([
            fit.basket.y.clone(),
            weights(fit),
            number(fit.fit.test.half_life, 1),
            p_value(fit.fit.test.p_value),
            count(fit.basket.johansen.rank),
        ]);
    }
    page.table(table);
    page.paragraph("By these fits, a long position buys Y and sells β times as much of each other leg. A p under 0.05, or a rank of 1 or more, says that the legs moved together in formation. --json has every round's weights.");
}

fn weights(fit: &BasketFit) -> String {
    let weights = fit.basket.weights.iter();
    Vec::from_iter(weights.map(|(symbol, beta)| format!("{symbol} {}", number(*beta, 2))))
        .join(", ")
}
