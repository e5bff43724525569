//! The parts of a page that tell of one replay: its figures and charts.

use serde_json::json;
use spreadline_engine::market::{Currency, Market};
use spreadline_engine::performance::drawdowns;
use spreadline_engine::{Bar, Day, Legs, Outcome, Stamp, Trade, Window};
use spreadline_strategies::{FormationFit, RiskBudget};

use super::meanings;
use crate::report::data::chart::{Chart, GREY, RED};
use crate::report::data::page::{Block, Page};
use crate::report::draw::text;
use crate::report::format::{count, money, number, percent, whole_money};

/// The headline figures, the costs and, in the terminal, a small equity curve.
pub fn results(page: &mut Page, outcome: &Outcome) {
    if let Some(day) = outcome.insolvent_on {
        page.alert(format!("Insolvent on {day}: the position was closed, and trading stopped."));
    }
    let (result, currency) = (outcome.performance(), page.currency);
    page.figures([
        ("Net P&L", money(result.net_pnl, currency)),
        ("Return", percent(result.total_return, 2)),
        ("Sharpe ratio", number(result.sharpe, 2)),
        ("Max drawdown", percent(result.max_drawdown, 2)),
        ("Time in market", percent(result.time_in_market, 0)),
        ("Trades", count(result.trade_count)),
    ]);
    page.explain([
        meanings::NET_PNL,
        meanings::SHARPE,
        meanings::DRAWDOWN,
        meanings::TIME_IN_MARKET,
    ]);
    let costs = result.costs;
    let carried = [("interest", costs.interest), ("funding", costs.funding)];
    let carried = carried.into_iter().filter(|(_, paid)| *paid != 0.0);
    let carried = carried.map(|(name, paid)| format!(", {name} {}", money(paid, currency)));
    page.paragraph(format!(
        "On {} of capital, after costs of {}: commission {}, borrow {}, slippage {}{}.",
        whole_money(outcome.capital, currency),
        money(costs.total(), currency),
        money(costs.commission, currency),
        money(costs.borrow, currency),
        money(costs.slippage, currency),
        String::from_iter(carried),
    ));
    if !page.is_html() {
        let equity = Vec::from_iter(outcome.equity());
        page.push(Block::Verbatim(text::curve(&equity, |amount| whole_money(amount, currency))));
    }
}

/// What a page calls the things that a portfolio trades.
#[derive(Clone, Copy)]
pub struct SpreadNoun {
    pub one: &'static str,
    pub header: &'static str,
    /// The label of those that made most.
    pub best: &'static str,
}

impl SpreadNoun {
    /// They are pairs, unless any `has_blend`.
    pub fn new(has_blend: bool) -> Self {
        match has_blend {
            true => Self { one: "spread", header: "Spread", best: "Best spreads" },
            false => Self { one: "pair", header: "Pair", best: "Best pairs" },
        }
    }
}

pub fn spread_noun<'a>(trades: impl IntoIterator<Item = &'a Trade>) -> SpreadNoun {
    SpreadNoun::new(trades.into_iter().any(Trade::has_blend))
}

/// Each of the `legs` over `window`, from 100, so that their paths can be compared. They all have every bar.
pub fn price_chart(legs: &Market, window: Window) -> Chart {
    let bars = legs.locate(window);
    let stamps = &legs.stamps()[bars.clone()];
    let mut chart = Chart::new("Adjusted prices, from 100");
    for leg in legs.listings() {
        let closes = &leg.closes[bars.clone()];
        let rebased = closes.iter().map(|close| 100.0 * close / closes[0]);
        chart = chart.line(&leg.symbol, stamps.iter().copied().zip(rebased));
    }
    let days =
        stamps.first().zip(stamps.last()).map(|(first, last)| Window::new(first.date, last.date));
    chart.over(days).layout(json!({ "yaxis": { "hoverformat": ".1f" } }))
}

/// The spread over the bars that fitted it, with its mean and two sigmas either side.
pub fn formation_chart(fit: &FormationFit, bars: &[Bar]) -> Chart {
    let hedge = fit.formation().hedge;
    let spread = |logs: Legs| logs.y - hedge.alpha - hedge.beta * logs.x;
    let points = fit.window.of(bars).iter().map(|bar| (bar.stamp(), spread(bar.logs())));
    Chart::new("The spread over formation, with its mean and two sigmas either side")
        .line("Spread", points)
        .level(hedge.mean, GREY)
        .level(hedge.mean + 2.0 * hedge.sigma, RED)
        .level(hedge.mean - 2.0 * hedge.sigma, RED)
        .over(Some(fit.window))
        .y_format(".4f")
}

/// The equity at each close.
pub fn equity_chart(outcome: &Outcome, currency: Currency) -> Chart {
    let chart = Chart::new("Equity").line("Equity", equity(outcome));
    chart.over(outcome.window()).level(outcome.capital, GREY).y_money(currency)
}

/// The fall from the highest equity so far.
pub fn drawdown_chart(outcome: &Outcome) -> Chart {
    let depths = drawdowns(outcome.capital, outcome.equity()).map(|depth| -depth);
    let style = json!({
        "mode": "lines", "fill": "tozeroy", "fillcolor": "rgba(194,65,59,0.15)",
        "line": { "width": 1, "color": RED },
    });
    Chart::new("Drawdown")
        .series("Drawdown", outcome.days.iter().map(Day::stamp).zip(depths), style)
        .over(outcome.window())
        .y_format(".1%")
        .layout(json!({ "height": 170 }))
}

/// A chart for each value that the actors published.
pub fn value_charts(outcome: &Outcome) -> impl Iterator<Item = Chart> + '_ {
    outcome.series.iter().map(|series| {
        let points = outcome.days.iter().map(Day::stamp).zip(series.values.iter().copied());
        let title = match series.name.as_ref() {
            RiskBudget::VOLATILITY => "The volatility of z, which sizes each position",
            name => name,
        };
        let chart = Chart::new(title).line(&series.name, points);
        chart.over(outcome.window()).layout(json!({ "height": 220 }))
    })
}

type Point = (Stamp, Option<f64>);

/// The points of the equity curve.
pub fn equity(outcome: &Outcome) -> impl Iterator<Item = Point> + '_ {
    daily(outcome, |day| Some(day.equity))
}

/// The points of the hedge ratio.
pub fn betas(outcome: &Outcome) -> impl Iterator<Item = Point> + '_ {
    daily(outcome, |day| day.hedge.map(|hedge| hedge.beta))
}

fn daily(outcome: &Outcome, value: fn(&Day) -> Option<f64>) -> impl Iterator<Item = Point> + '_ {
    outcome.days.iter().map(move |day| (day.stamp(), value(day)))
}
