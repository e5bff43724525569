//! The page that each spread of a portfolio opens to: its z, its profit and its trades.

use std::collections::{BTreeMap, HashMap};

use serde_json::json;
use spreadline_engine::{Outcome, Pair, SpreadTable, Trade};
use spreadline_research::portfolio::breakdown::{PairResult, RoundResult, sorted_symbols};
use spreadline_strategies::ActorSpec;

use crate::report::data::chart::{Chart, GREY};
use crate::report::data::page::Page;
use crate::report::format::{count, counted, money, percent};
use crate::report::sections::trades::trades;
use crate::report::sections::z_chart::{SpreadBar, spread_z_chart};

/// What the details may add to a report. The spreads that made or lost most get theirs first.
const MOST_BYTES: usize = 7_800_000;
// About what a detail takes, and each of its bars and trades, once it is compressed.
const BYTES_OF_DETAIL: usize = 2_000;
const BYTES_OF_BAR: usize = 4;
const BYTES_OF_TRADE: usize = 83;

/// Where a page keeps each spread's detail. A spread is the same either way round.
#[derive(Default)]
pub struct SpreadDetails {
    places: HashMap<Pair, usize>,
    /// The number of spreads for which there was no room.
    pub left_out: usize,
}

/// What one spread did in all its rounds.
#[derive(Default)]
struct History<'a> {
    /// The spread as each of its rounds named it.
    picks: Vec<&'a Pair>,
    /// The places of its rows in the table of z.
    rows: Vec<usize>,
    trades: Vec<&'a Trade>,
}

impl SpreadDetails {
    /// Gives `page` a detail for each of the `spreads` of the `rounds`, as far as there is room.
    pub fn add_to(
        page: &mut Page,
        spreads: &[PairResult],
        rounds: &[RoundResult],
        outcome: &Outcome,
        z: Option<&SpreadTable>,
        signal: &ActorSpec,
    ) -> Self {
        let mut details = Self::default();
        let mut histories = histories(rounds, outcome, z);
        let mut results = Vec::from_iter(spreads);
        results.sort_by(|one, other| other.net_pnl.abs().total_cmp(&one.net_pnl.abs()));
        let mut bytes = 0;
        for result in results {
            let history = histories.remove(&sorted_symbols(&result.pair)).unwrap_or_default();
            bytes += BYTES_OF_DETAIL
                + BYTES_OF_BAR * history.rows.len()
                + BYTES_OF_TRADE * history.trades.len();
            if bytes > MOST_BYTES {
                details.left_out += 1;
                continue;
            }
            let detail = detail(page, result, &history, &bars(&history, outcome, z), signal);
            let place = page.add_detail(detail);
            details.places.extend(history.picks.into_iter().map(|pair| (pair.clone(), place)));
        }
        details
    }

    /// The place of the detail of this spread, if it has one.
    pub fn of(&self, pair: &Pair) -> Option<usize> {
        self.places.get(pair).copied()
    }
}

fn histories<'a>(
    rounds: &'a [RoundResult],
    outcome: &'a Outcome,
    z: Option<&'a SpreadTable>,
) -> HashMap<Vec<&'a str>, History<'a>> {
    let mut all = HashMap::<_, History>::new();
    for pick in rounds.iter().flat_map(|round| &round.pairs) {
        all.entry(sorted_symbols(&pick.pair)).or_default().picks.push(&pick.pair);
    }
    for (pair, trade) in outcome.trades.iter().filter_map(|it| Some((it.pair.as_ref()?, it))) {
        all.entry(sorted_symbols(pair)).or_default().trades.push(trade);
    }
    if let Some(table) = z {
        // A book has millions of rows, so each name's symbols are sorted only once.
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for place in 0..table.len() {
            by_name.entry(table.row(place).pair).or_default().push(place);
        }
        for (pair, places) in by_name {
            let rows = &mut all.entry(sorted_symbols(pair)).or_default().rows;
            rows.extend(places);
            rows.sort_unstable();
        }
    }
    all
}

/// The bars that the spread had, and with no z any others on which a trade of it opened or closed.
fn bars(history: &History, outcome: &Outcome, z: Option<&SpreadTable>) -> Vec<SpreadBar> {
    // The chart shows two decimals, and more would only make the file larger.
    let rounded = |z: f64| (100.0 * z).round() / 100.0;
    let mut bars = BTreeMap::new();
    for row in history.rows.iter().filter_map(|place| Some(z?.row(*place))) {
        let at = outcome.days[row.bar].stamp();
        // A carried position comes before the new round's spread of the same symbols.
        bars.entry(at).or_insert(SpreadBar {
            at,
            round: Some(row.round),
            z: row.z.map(rounded),
            position_z: row.position_z.map(|z| rounded(z.into())),
        });
    }
    for at in history.trades.iter().flat_map(|trade| [trade.opened_stamp(), trade.closed_stamp()]) {
        bars.entry(at).or_insert(SpreadBar { at, round: None, z: None, position_z: None });
    }
    bars.into_values().collect()
}

fn detail(
    page: &Page,
    result: &PairResult,
    history: &History,
    bars: &[SpreadBar],
    signal: &ActorSpec,
) -> Page {
    let currency = page.currency;
    let mut summary = format!("It was chosen in {}.", counted(history.picks.len(), "round"));
    if history.picks.iter().any(|pair| **pair != result.pair) {
        summary +=
            " Not all had the same Y. Each round's z is of its own Y, and each trade names it.";
    }
    let mut detail = page.new_detail(result.pair.to_string(), summary);
    let won = history.trades.iter().filter(|trade| trade.net_pnl > 0.0).count();
    detail.figures([
        ("Net P&L", money(result.net_pnl, currency)),
        ("Costs", money(history.trades.iter().map(|it| it.costs.total()).sum::<f64>(), currency)),
        ("Trades", count(result.trade_count)),
        ("Win rate", percent(won as f64 / result.trade_count as f64, 0)),
    ]);
    let own_trades = Vec::from_iter(history.trades.iter().copied().cloned());
    let has_z = bars.iter().any(|bar| bar.z.is_some());
    detail.charts(|| has_z.then(|| spread_z_chart(bars, &own_trades, signal, currency)));
    detail.charts(|| {
        (!own_trades.is_empty()).then(|| profit_chart(bars, &own_trades).y_money(currency))
    });
    trades(&mut detail, &own_trades);
    detail
}

/// The profit of the `trades` that have closed by each of the `bars`.
fn profit_chart(bars: &[SpreadBar], trades: &[Trade]) -> Chart {
    let (mut trades, mut profit) = (trades.iter().peekable(), 0.0);
    let mut points = Vec::with_capacity(bars.len());
    for SpreadBar { at, .. } in bars {
        while let Some(trade) = trades.next_if(|trade| trade.closed_stamp() <= *at) {
            profit += trade.net_pnl;
        }
        points.push((*at, profit));
    }
    let style = json!({ "mode": "lines", "line": { "width": 1.5, "shape": "hv" } });
    let chart =
        Chart::new("Net P&L of its closed trades, added up").series("Net P&L", points, style);
    chart.level(0.0, GREY).layout(json!({ "height": 220 }))
}
