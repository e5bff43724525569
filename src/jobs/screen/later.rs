//! What became of a screen's candidates in the later window.

use serde_json::json;
use spreadline_engine::market::Currency;
use spreadline_research::screen::{LaterSummary, ScreenRanking};

use crate::report::facts::strategy_facts;
use crate::report::format::{count, counted, number, percent, whole_money};
use crate::report::{Chart, Page, Table, Tone};

/// A screen has no account, and so no currency of its own.
pub fn dollars(amount: impl Into<Option<f64>>) -> String {
    whole_money(amount, Currency::default())
}

pub fn verdict(ranking: &ScreenRanking) -> Option<(Tone, String)> {
    let summary = ranking.later?;
    let mean = summary.mean_pnl?;
    let sentence = format!(
        "Of {} traded later, {} ({}) stayed cointegrated, where chance gives 5%. The mean P&L was {}.",
        counted(summary.replayed, "candidate"),
        count(summary.stayed_cointegrated),
        percent(summary.stayed_cointegrated as f64 / summary.replayed as f64, 1),
        dollars(mean),
    );
    let sides = summary.positive_beta.mean_pnl.zip(summary.negative_beta.mean_pnl);
    let sentence = match sides.map(|(hedged, one_sided)| [hedged, one_sided].map(dollars)) {
        Some([hedged, one_sided]) => format!(
            "{sentence} It was {hedged} for the hedged pairs, and {one_sided} for those with a negative β, whose legs are both on one side."
        ),
        None => sentence,
    };
    let mean = summary.positive_beta.mean_pnl.unwrap_or(mean).min(mean);
    Some((if mean > 0.0 { Tone::Neutral } else { Tone::Bad }, sentence))
}

pub fn section(page: &mut Page, ranking: &ScreenRanking) {
    let Some((later, summary)) = ranking.scope.settings.later.as_ref().zip(ranking.later) else {
        return;
    };
    page.heading("The later window");
    for (pairs, what) in [
        (summary.no_prices, "had no common day in this window, and so no replay"),
        (
            summary.short_history,
            "had too few earlier days for the strategy's warm-up, and so no replay",
        ),
        (
            summary.ended_early,
            "lost a leg's prices before the end; any position was closed at the last ones",
        ),
    ] {
        if pairs > 0 {
            page.alert(format!("{} {what}.", counted(pairs, "candidate")));
        }
    }
    if summary.replayed == 0 {
        return page.paragraph(format!("No candidate was traded from {}.", later.window));
    }
    let share = |pairs: usize| {
        format!("{} ({})", count(pairs), percent(pairs as f64 / summary.replayed as f64, 1))
    };
    page.figures([
        ("Stayed cointegrated", share(summary.stayed_cointegrated)),
        ("Old spread stationary", share(summary.stayed_stationary)),
        ("Made money", share(summary.profitable)),
        ("Mean P&L", dollars(summary.mean_pnl)),
        ("Median P&L", dollars(summary.median_pnl)),
        ("5th percentile of P&L", dollars(summary.pnl_5th_percentile)),
        ("Mean of the worst 5%", dollars(summary.worst_5pct_mean_pnl)),
        ("Mean max drawdown", percent(summary.mean_max_drawdown, 2)),
        ("Mean trades", number(summary.mean_trade_count, 1)),
    ]);
    page.paragraph(format!(
        "Each candidate trades alone on {} from {}, after costs. Pairs that share a leg are not independent.",
        dollars(later.strategy.broker.capital), later.window
    ));
    page.table(by_sign(&summary));
    page.aside(
        "A pair stayed cointegrated if it passes Engle–Granger at 5% again, with a new hedge. Its \
         old spread is stationary if that passes an ADF test at 5%, with the hedge as it was fitted.",
    );
    if !page.is_html() {
        page.facts(strategy_facts(&later.strategy, Currency::default()));
    }
    page.charts(|| [pnl_chart(ranking)]);
}

/// A negative β hedges nothing, so what such pairs earn is a bet on the market.
fn by_sign(summary: &LaterSummary) -> Table {
    let mut table = Table::new(["Pairs", "Traded", "Made money", "Median P&L", "Mean P&L"]);
    for (name, profits) in [
        ("Hedged, β above 0", summary.positive_beta),
        ("One-sided, β below 0", summary.negative_beta),
    ] {
        let share = percent(profits.profitable as f64 / profits.replayed as f64, 1);
        let [median, mean] = [profits.median_pnl, profits.mean_pnl].map(dollars);
        table.row([name.to_owned(), count(profits.replayed), share, median, mean]);
    }
    table
}

fn pnl_chart(ranking: &ScreenRanking) -> Chart {
    let pnls = || ranking.pairs.iter().filter_map(|pair| Some(pair.later()?.ok()?.net_pnl));
    let (low, high) = (pnls().fold(0.0, f64::min), pnls().fold(0.0, f64::max));
    let bins = (pnls().count() as f64).sqrt().clamp(8.0, 60.0);
    // Zero is an edge, so that no bar mixes gains with losses.
    let width = ((high - low) / bins).max(1.0);
    let mut bars = std::collections::BTreeMap::<i64, f64>::new();
    for pnl in pnls() {
        *bars.entry((pnl / width).floor() as i64).or_default() += 1.0;
    }
    let bars = bars.into_iter().map(|(bin, pairs)| ((bin as f64 + 0.5) * width, pairs));
    Chart::new("Candidates by later P&L")
        .series("candidates", bars, json!({ "type": "bar", "width": 0.9 * width }))
        .layout(json!({ "xaxis": { "tickformat": "$,.0f", "hoverformat": "$,.0f" } }))
}
