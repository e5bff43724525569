//! A ranking as JSON and CSV. A merge shows its own in the same way.

use std::sync::Arc;

use serde::Serialize;
use spreadline_engine::Window;
use spreadline_research::screen::{
    Filter, Later, LaterSummary, LeftOut, ScreenRanking, ScreenedPair,
};
use spreadline_strategies::Strategy;

use crate::VERSION;
use crate::report::{Cell, Sheet};

#[derive(Serialize)]
pub struct ScreenSummary<'a> {
    tested: usize,
    below_5pct: usize,
    expected_by_chance: f64,
    discoveries: usize,
    candidates: usize,
    later: Option<LaterPart<'a>>,
    pairs: Vec<ListedPair<'a>>,
    twins: &'a [(String, String)],
    left_out: &'a [LeftOut],
    too_few_days: usize,
    untestable: usize,
    symbols: usize,
    incomplete_symbols: usize,
    #[serde(flatten)]
    window: Window,
    days: usize,
    min_days: usize,
    grouped: bool,
    filter: Filter,
    prices: serde_json::Value,
    warnings: &'a [String],
    version: &'static str,
}

#[derive(Serialize)]
struct LaterPart<'a> {
    #[serde(flatten)]
    window: Window,
    #[serde(flatten)]
    summary: LaterSummary,
    strategy: &'a Strategy,
}

#[derive(Serialize)]
struct ListedPair<'a> {
    y: &'a str,
    x: &'a str,
    beta: f64,
    statistic: f64,
    p_value: f64,
    q_value: f64,
    half_life: Option<f64>,
    lags: u32,
    days: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    later: Option<Later>,
    #[serde(skip_serializing_if = "Option::is_none")]
    not_replayed: Option<String>,
}

impl<'a> ScreenSummary<'a> {
    pub fn new(ranking: &'a ScreenRanking, best: &[ScreenedPair]) -> Self {
        let (scope, settings) = (&ranking.scope, &ranking.scope.settings);
        let later = settings.later.as_ref().zip(ranking.later).map(|(later, summary)| LaterPart {
            window: later.window,
            summary,
            strategy: &later.strategy,
        });
        Self {
            tested: ranking.tested,
            below_5pct: ranking.below_5pct,
            expected_by_chance: ranking.expected_by_chance(),
            discoveries: ranking.discoveries,
            candidates: ranking.candidates,
            later,
            pairs: best.iter().map(|pair| ListedPair::new(ranking, pair)).collect(),
            twins: &ranking.twins,
            left_out: &scope.left_out,
            too_few_days: ranking.too_few_days,
            untestable: ranking.untestable,
            symbols: scope.symbols.len(),
            incomplete_symbols: scope.incomplete,
            window: settings.window,
            days: scope.days,
            min_days: scope.min_days,
            grouped: settings.groups.is_some(),
            filter: settings.filter,
            prices: serde_json::json!({ "source": scope.source }),
            warnings: &scope.warnings,
            version: VERSION,
        }
    }
}

impl<'a> ListedPair<'a> {
    fn new(ranking: &'a ScreenRanking, pair: &ScreenedPair) -> Self {
        let (y, x) = ranking.symbols(pair);
        let &ScreenedPair { beta, statistic, p_value, q_value, half_life, lags, days, .. } = pair;
        let later = pair.later().and_then(Result::ok);
        let not_replayed = pair.later().and_then(Result::err).map(|reason| reason.to_string());
        Self { y, x, beta, statistic, p_value, q_value, half_life, lags, days, later, not_replayed }
    }
}

/// The rows of the table `pairs`.
pub fn listed(ranking: &ScreenRanking, top: usize) -> usize {
    top.clamp(ranking.candidates, ranking.pairs.len())
}

/// Every candidate, or the `top` best pairs if those are more.
pub fn pairs(ranking: Arc<ScreenRanking>, top: usize) -> Sheet {
    type PairColumn = (&'static str, fn(&ListedPair) -> Cell);
    const TEST: [PairColumn; 9] = [
        ("y", |row| Cell::from(row.y)),
        ("x", |row| Cell::from(row.x)),
        ("beta", |row| Cell::from(row.beta)),
        ("statistic", |row| Cell::from(row.statistic)),
        ("p_value", |row| Cell::from(row.p_value)),
        ("q_value", |row| Cell::from(row.q_value)),
        ("half_life", |row| Cell::from(row.half_life)),
        ("lags", |row| Cell::Count(row.lags as usize)),
        ("days", |row| Cell::Count(row.days as usize)),
    ];
    const LATER: [PairColumn; 8] = [
        ("later_p_value", |row| Cell::from(row.later.and_then(|it| it.p_value))),
        ("later_frozen_p_value", |row| Cell::from(row.later.and_then(|it| it.frozen_p_value))),
        ("later_net_pnl", |row| Cell::from(row.later.map(|it| it.net_pnl))),
        ("later_sharpe", |row| Cell::from(row.later.and_then(|it| it.sharpe))),
        ("later_max_drawdown", |row| Cell::from(row.later.map(|it| it.max_drawdown))),
        ("later_trade_count", |row| Cell::from(row.later.map(|it| it.trade_count as f64))),
        ("later_days", |row| Cell::from(row.later.map(|it| it.days as f64))),
        ("not_replayed", |row| row.not_replayed.clone().unwrap_or_default().into()),
    ];
    let columns = [&TEST[..], if ranking.later.is_some() { &LATER } else { &[] }].concat();
    let headers: Vec<_> = columns.iter().map(|(name, _)| *name).collect();
    Sheet::new("pairs", headers, listed(&ranking, top), move |n| {
        let row = ListedPair::new(&ranking, &ranking.pairs[n]);
        columns.iter().map(|(_, cell)| cell(&row)).collect()
    })
}
