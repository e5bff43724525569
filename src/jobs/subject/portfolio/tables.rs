//! A portfolio's tables for programs.

use std::sync::{Arc, LazyLock};

use spreadline_engine::{Legs, Outcome};
use spreadline_research::portfolio::{ChosenRound, breakdown};

use crate::report::outcome_sheets::account_sheets;
use crate::report::{Cell, Sheet};
use crate::scenario::PortfolioExperiment;

/// `daily`, `trades`, `rounds` and `positions`.
pub fn of(
    experiment: &Arc<PortfolioExperiment>,
    chosen: &[ChosenRound],
    outcome: &Arc<Outcome>,
) -> [Sheet; 4] {
    let [daily, trades] = account_sheets(outcome);
    [daily, trades, rounds(chosen, outcome), positions(experiment.clone(), outcome.clone())]
}

/// A row for each pair of each round. A round with no pair has one with no symbols.
fn rounds(chosen: &[ChosenRound], outcome: &Outcome) -> Sheet {
    let headers = [
        "round",
        "start",
        "formation_from",
        "formation_to",
        "eligible",
        "rank",
        "y",
        "x",
        "beta",
        "half_life",
        "p_value",
        "trade_count",
        "net_pnl",
    ];
    let mut rows = Vec::new();
    for (round, result) in chosen.iter().zip(breakdown::by_round(chosen, &outcome.trades)) {
        let dates = [round.start, round.formation.from, round.formation.to].map(Cell::from);
        let lead =
            [vec![round.number.into()], dates.to_vec(), vec![result.eligible.into()]].concat();
        for (rank, (pick, made)) in round.picks.iter().zip(result.pairs).enumerate() {
            let test = pick.fit.test;
            let named = [(rank + 1).into(), pick.pair.y().into(), pick.pair.x().into()];
            let fitted = [Some(test.beta), test.half_life, Some(test.p_value)].map(Cell::from);
            rows.push(
                [&lead[..], &named, &fitted, &[made.trade_count.into(), made.net_pnl.into()]]
                    .concat(),
            );
        }
        if round.picks.is_empty() {
            let unnamed = [Cell::Number(None), "".into(), "".into()];
            rows.push(
                [&lead[..], &unnamed, &[None; 3].map(Cell::Number), &[0.into(), 0.0.into()]]
                    .concat(),
            );
        }
    }
    Sheet::of_rows("rounds", headers, rows)
}

/// A row for each position at each close. A pair that lacks a bar keeps the value of its last.
fn positions(experiment: Arc<PortfolioExperiment>, outcome: Arc<Outcome>) -> Sheet {
    let timed = experiment.setup.traded_stamps().iter().any(|stamp| stamp.time.is_some());
    let headers = ["date"].into_iter().chain(timed.then_some("at"));
    let headers = headers.chain(["y", "x", "side", "y_shares", "x_shares", "y_value", "x_value"]);
    let held = outcome
        .trades
        .iter()
        .map(|trade| breakdown::held(experiment.market(), trade).unwrap_or_default());
    let held: Vec<_> = held.collect();
    let (spans, len) = (held.clone(), held.iter().map(|(_, bars)| bars.len()).sum());
    let order = LazyLock::new(move || {
        let rows = spans
            .into_iter()
            .enumerate()
            .flat_map(|(trade, (_, bars))| bars.map(move |bar| (bar, trade)));
        let mut rows: Vec<_> = rows.collect();
        rows.sort_unstable();
        rows
    });
    Sheet::new("positions", headers, len, move |row| {
        let (bar, n) = order[row];
        let (market, trade) = (experiment.market(), &outcome.trades[n]);
        let closes = market
            .bars(held[n].0, 0..bar + 1)
            .next_back()
            .map_or(Legs::default(), |last| last.close);
        let now = market.stamps()[bar];
        let (shares, values) = (trade.shares_on(now), trade.values_on(now, closes));
        let mut cells = vec![Cell::from(now.date)];
        cells.extend(now.timed().map(Cell::from));
        cells.extend(trade.pair.iter().flat_map(|pair| [pair.y(), pair.x()]).map(Cell::from));
        cells.push(trade.side.to_string().into());
        // A blend's real legs are in `fills` and `holdings`.
        let of_x = |number: f64| (!trade.has_blend()).then_some(number);
        cells.extend(
            [Some(shares.y), of_x(shares.x), Some(values.y), of_x(values.x)].map(Cell::from),
        );
        cells
    })
}
