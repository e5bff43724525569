//! The sections of a page that only a portfolio has.

use std::collections::BTreeMap;

use serde_json::json;
use spreadline_engine::market::Market;
use spreadline_engine::{Outcome, Trade};
use spreadline_research::portfolio::breakdown::{self, PairResult};
use spreadline_research::portfolio::{ChosenRound, LeftOut};

use crate::report::format::{count, counted, money, number, p_value, percent, whole_money};
use crate::report::outcome::{SpreadNoun, spread_noun};
use crate::report::{Chart, Page, Table, Unit};

pub fn rounds(page: &mut Page, rounds: &[ChosenRound], outcome: &Outcome) {
    let currency = page.currency;
    let results = breakdown::by_round(rounds, &outcome.trades);
    let won = results.iter().filter(|round| round.net_pnl > 0.0).count();
    page.heading("By round");
    page.paragraph(format!("{} of {} made a profit.", count(won), counted(results.len(), "round")));
    let hidden = results.len().saturating_sub(if page.is_html() { 250 } else { 8 });
    let taken = format!("{}s", SpreadNoun::new(rounds.iter().any(ChosenRound::has_blends)).header);
    let mut table = Table::new(["Start", "Net P&L", "Trades", &taken, "Eligible", "First in rank"]);
    for round in &results[hidden..] {
        let first =
            round.pairs.first().map_or("no eligible pair".to_owned(), |it| it.pair.to_string());
        let counts = [round.trade_count, round.pairs.len(), round.eligible].map(count);
        table.row(
            [round.start.to_string(), money(round.net_pnl, currency)]
                .into_iter()
                .chain(counts)
                .chain([first]),
        );
    }
    page.table(table);
    if hidden > 0 {
        page.paragraph(format!(
            "{} not shown; --json and rounds.csv have them all.",
            counted(hidden, "earlier round")
        ));
    }
    if let Some(sentence) = rounds.last().and_then(left_out) {
        page.paragraph(sentence);
    }
    if let Some(sentence) = rounds.last().and_then(passed_over) {
        page.paragraph(sentence);
    }
}

/// The baskets and factor spreads that the last `round` passed over, by reason, if it did any.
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
    for fit in fits.iter().take(if page.is_html() { 250 } else { 8 }) {
        let weights = fit
            .basket
            .weights
            .iter()
            .map(|(symbol, beta)| format!("{symbol} {}", number(*beta, 2)));
        table.row([
            fit.basket.y.clone(),
            Vec::from_iter(weights).join(", "),
            number(fit.fit.test.half_life, 1),
            p_value(fit.fit.test.p_value),
            count(fit.basket.johansen.rank),
        ]);
    }
    page.table(table);
    page.paragraph("By these fits, a long position buys Y and sells β times as much of each other leg. A p under 0.05, or a rank of 1 or more, says that the legs moved together in formation. --json has every round's weights.");
}

/// How many symbols each rule left out of the last `round`, if any did.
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

pub fn years(page: &mut Page, outcome: &Outcome) {
    let currency = page.currency;
    page.heading("By year");
    let mut table = Table::new(["Year", "Net P&L", "Return", "Sharpe", "Trades"]);
    let years = breakdown::by_year(outcome);
    for year in &years {
        let figures = [
            money(year.net_pnl, currency),
            percent(year.total_return, 2),
            number(year.sharpe, 2),
            count(year.trade_count),
        ];
        table.row([year.year.to_string()].into_iter().chain(figures));
    }
    page.table(table);
    let partial = years.iter().filter(|year| !year.is_whole());
    let partial: Vec<_> = partial.map(|year| year.traded.to_string()).collect();
    if !partial.is_empty() {
        page.paragraph(format!("Only part of a year: {}.", partial.join(", and ")));
    }
}

/// The pairs at both ends. Each has its share of what all winners made, or of what all losers lost:
/// a share of the net profit would be huge whenever that is near zero.
pub fn pairs(page: &mut Page, outcome: &Outcome) {
    let currency = page.currency;
    let results = breakdown::by_pair(&outcome.trades);
    if results.is_empty() {
        return;
    }
    let (won, lost): (Vec<&PairResult>, Vec<_>) = results.iter().partition(|it| it.net_pnl > 0.0);
    let [gains, losses] = [&won, &lost].map(|side| side.iter().map(|it| it.net_pnl).sum::<f64>());
    let noun = spread_noun(&outcome.trades);
    page.heading(format!("By {}", noun.one));
    page.paragraph(format!(
        "{} made {}, and {} lost {}.",
        counted(won.len(), noun.one),
        whole_money(gains, currency),
        count(lost.len()),
        whole_money(-losses, currency)
    ));
    let each_end = if page.is_html() { 25 } else { 5 };
    let mut table = Table::new([noun.header, "Net P&L", "Of the gains", "Of the losses", "Trades"]);
    for (n, result) in results.iter().enumerate() {
        if n < each_end || n + each_end >= results.len() {
            let share = |total: f64, applies: bool| {
                if applies { percent(result.net_pnl / total, 1) } else { String::new() }
            };
            let shares = [share(gains, result.net_pnl > 0.0), share(losses, result.net_pnl < 0.0)];
            table.row(
                [result.pair.to_string(), money(result.net_pnl, currency)]
                    .into_iter()
                    .chain(shares)
                    .chain([count(result.trade_count)]),
            );
        }
    }
    page.table(table);
    if let Some(hidden) = results.len().checked_sub(2 * each_end).filter(|hidden| *hidden > 0) {
        page.paragraph(format!(
            "{} between these not shown; --json has them all.",
            counted(hidden, noun.one)
        ));
    }
}

pub fn holdings(page: &mut Page, market: &Market, outcome: &Outcome) {
    let currency = page.currency;
    let days = &outcome.days;
    let open = days.iter().map(|day| day.exposure.positions);
    let gross =
        days.iter().filter(|day| day.equity > 0.0).map(|day| day.exposure.gross / day.equity);
    page.heading("What was held");
    page.paragraph(format!(
        "On average {} positions were open, and at most {}. Gross exposure peaked at {} of equity.",
        number(open.clone().map(f64::from).sum::<f64>() / days.len() as f64, 1),
        open.max().unwrap_or(0),
        percent(gross.fold(0.0, f64::max), 0),
    ));
    page.charts(|| {
        let open = days.iter().map(|day| (day.stamp(), f64::from(day.exposure.positions)));
        let style = json!({ "mode": "lines", "line": { "width": 1, "shape": "hv" } });
        [Chart::new("Open positions")
            .series("Open positions", open, style)
            .over(outcome.window())
            .layout(json!({ "height": 200 }))]
    });
    let largest = breakdown::by_symbol(market, outcome);
    let mut table = Table::new(["Largest holdings", "Of equity", "Value", "On"]);
    for held in largest.iter().take(if page.is_html() { 15 } else { 5 }) {
        table.row([
            held.symbol.clone(),
            percent(held.share, 1),
            whole_money(held.dollars, currency),
            held.at.to_string(),
        ]);
    }
    if !largest.is_empty() {
        page.table(table);
        let noun = spread_noun(&outcome.trades).one;
        page.aside(format!(
            "A symbol's legs are netted over its {noun}s. A negative holding is short."
        ));
    }
}

pub fn stopped(page: &mut Page, trades: &[Trade]) {
    let currency = page.currency;
    let stopped: Vec<_> = trades.iter().filter(|trade| trade.without_prices).collect();
    page.heading("Closed because prices stopped");
    let legs: usize = trades.iter().map(|trade| trade.legs_without_prices).sum();
    if legs > 0 {
        let legs = counted(legs, "hedge leg");
        page.paragraph(format!(
            "{legs} had no price when their trades closed, and went at their last closes."
        ));
    }
    if stopped.is_empty() {
        return page.paragraph("No trade was.");
    }
    page.paragraph(format!(
        "{} closed at the last known closes, for {} in all. A real delisting may pay less.",
        counted(stopped.len(), "trade"),
        money(stopped.iter().map(|trade| trade.net_pnl).sum::<f64>(), currency),
    ));
    let mut table = Table::new([spread_noun(trades).header, "Net P&L", "Opened", "Closed"]);
    for trade in stopped.iter().take(if page.is_html() { 250 } else { 5 }) {
        let pair = trade.pair.as_ref().map(ToString::to_string).unwrap_or_default();
        table.row([
            pair,
            money(trade.net_pnl, currency),
            trade.opened_stamp().to_string(),
            trade.closed_stamp().to_string(),
        ]);
    }
    page.table(table);
}
