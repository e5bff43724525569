//! The parts of a page that tell of one replay: its figures, trades and charts.

use serde_json::json;
use spreadline_engine::market::Currency;
use spreadline_engine::performance::drawdowns;
use spreadline_engine::{Bar, Day, Legs, Outcome, Side, Stamp, Trade, Window};
use spreadline_strategies::{ActorSpec, FormationFit, RiskBudget};

use crate::report::data::chart::{BLUE, Chart, GREEN, GREY, ORANGE, RED};
use crate::report::data::page::{Block, Page, Table};
use crate::report::draw::text;
use crate::report::format::{count, counted, money, number, percent, whole_money};
use crate::report::unit::Unit;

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

/// The closed trades. A long list is cut to its latest rows.
pub fn trades(page: &mut Page, trades: &[Trade]) {
    if trades.is_empty() {
        return page.paragraph("No trade was closed.");
    }
    page.heading("Trades");
    let currency = page.currency;
    let hidden = trades.len().saturating_sub(if page.is_html() { 500 } else { 25 });
    let held = Unit::of_stamp(trades[0].opened_at).header();
    let headers =
        ["Opened", "Closed", "Side", held, "z in", "z out", "Costs", "Net P&L", "Why it closed"];
    let mut table = Table::new(trades[0].pair.iter().map(|_| "Pair").chain(headers));
    for trade in &trades[hidden..] {
        table.row(trade.pair.iter().map(ToString::to_string).chain([
            trade.opened_stamp().to_string(),
            trade.closed_stamp().to_string(),
            trade.side.to_string(),
            count(trade.days),
            number(trade.entry_z, 2),
            number(trade.exit_z, 2),
            money(trade.costs.total(), currency),
            money(trade.net_pnl, currency),
            trade.reason.to_string(),
        ]));
    }
    page.table(table);
    if hidden > 0 {
        page.paragraph(format!(
            "{} not shown; --json has them all.",
            counted(hidden, "earlier trade")
        ));
    }
}

/// Both legs, each from 100, so that their paths can be compared.
pub fn price_chart([y, x]: &[String; 2], bars: &[Bar]) -> Chart {
    let first = bars.first().map(|bar| bar.close).unwrap_or_default();
    Chart::new("Adjusted prices, from 100")
        .line(y, bars.iter().map(|bar| (bar.stamp(), 100.0 * bar.close.y / first.y)))
        .line(x, bars.iter().map(|bar| (bar.stamp(), 100.0 * bar.close.x / first.x)))
        .over(Window::spanning(bars))
        .layout(json!({ "yaxis": { "hoverformat": ".1f" } }))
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

/// z with the signal's bands, if it has any, and a mark on each day that the position changed.
pub fn z_chart(outcome: &Outcome, signal: &ActorSpec) -> Chart {
    let line =
        json!({ "mode": "lines", "line": { "width": 1.2, "color": BLUE }, "showlegend": false });
    let mut chart = Chart::new("z-score, with the entry and exit bands and the trades")
        .series("z", daily(outcome, |day| day.z), line)
        .over(outcome.window())
        .layout(json!({ "height": 320, "yaxis": { "hoverformat": ".2f" } }));
    for (key, colour) in [("entry", RED), ("exit", GREY)] {
        if let Some(band) = signal.number(key) {
            chart = chart.level(band, colour).level(-band, colour);
        }
    }
    let held = held_z(outcome);
    if outcome.days.iter().zip(&held).any(|(day, z)| z.is_some() && *z != day.z) {
        let style = json!({ "mode": "lines", "line": { "width": 1.2, "color": ORANGE } });
        let points = outcome.days.iter().map(Day::stamp).zip(held.iter().copied());
        chart = chart.series("z by the entry's hedge", points, style);
    }
    let before = std::iter::once(None).chain(outcome.days.iter().map(|day| day.position));
    let changes: Vec<_> = outcome
        .days
        .iter()
        .zip(held)
        .zip(before)
        .filter(|((day, _), was)| day.position != *was)
        .map(|(marked, _)| marked)
        .collect();
    for (name, position, symbol, colour) in [
        ("Enter long", Some(Side::Long), "triangle-up", GREEN),
        ("Enter short", Some(Side::Short), "triangle-down", RED),
        ("Exit", None, "circle", "#1b2129"),
    ] {
        let days = changes.iter().filter(|(day, _)| day.position == position);
        let size = match (position, changes.len() > 100) {
            (Some(_), true) => 9,
            (None, true) => 5,
            (Some(_), false) => 12,
            (None, false) => 8,
        };
        let marker = json!({ "symbol": symbol, "size": size, "color": colour, "line": { "color": "#fff", "width": 1 } });
        let style = json!({ "mode": "markers", "marker": marker, "hoverinfo": "skip", "cliponaxis": false });
        chart = chart.series(name, days.map(|(day, held)| (day.stamp(), held.or(day.z))), style);
    }
    chart
}

/// On each day of a closed trade, z by the hedge frozen at its entry: the z that decides its exit.
pub fn held_z(outcome: &Outcome) -> Vec<Option<f64>> {
    let days = &outcome.days;
    let mut held = vec![None; days.len()];
    for trade in &outcome.trades {
        let [first, last] = [trade.opened_stamp(), trade.closed_stamp()]
            .map(|at| days.partition_point(|day| day.stamp() < at));
        let decided =
            days[..days.len().min(first + 1)].iter().rfind(|day| day.z == Some(trade.entry_z));
        for (z, day) in held.iter_mut().zip(days).take(last + 1).skip(first) {
            *z = decided.and_then(|decided| decided.hedge?.z(day.close.map(f64::ln)));
        }
    }
    held
}

/// The equity, with some days shaded.
pub fn equity_chart(outcome: &Outcome, shaded: &[Window], currency: Currency) -> Chart {
    let title = if shaded.is_empty() { "Equity" } else { "Equity, with the excluded days shaded" };
    let chart = Chart::new(title).line("Equity", equity(outcome));
    chart.over(outcome.window()).level(outcome.capital, GREY).shade(shaded).y_money(currency)
}

/// The fall from the highest equity so far.
pub fn drawdown_chart(outcome: &Outcome, shaded: &[Window]) -> Chart {
    let depths = drawdowns(outcome.capital, outcome.equity()).map(|depth| -depth);
    let style = json!({
        "mode": "lines", "fill": "tozeroy", "fillcolor": "rgba(194,65,59,0.15)",
        "line": { "width": 1, "color": RED },
    });
    Chart::new("Drawdown")
        .series("Drawdown", outcome.days.iter().map(Day::stamp).zip(depths), style)
        .over(outcome.window())
        .shade(shaded)
        .y_format(".1%")
        .layout(json!({ "height": 160 }))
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
