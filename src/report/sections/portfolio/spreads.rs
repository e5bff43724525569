//! The table of a portfolio's spreads, over all its rounds.

use spreadline_research::portfolio::breakdown::PairResult;

use super::spread_details::SpreadDetails;
use crate::report::data::page::Page;
use crate::report::data::table::Table;
use crate::report::format::{count, counted, money, percent, whole_money};
use crate::report::sections::outcome::SpreadNoun;

/// Every spread, or in a terminal those at both ends. Each has its share of what all winners made, or
/// of what all losers lost: a share of the net profit would be huge whenever that is near zero.
pub fn section(page: &mut Page, results: &[PairResult], noun: SpreadNoun, details: &SpreadDetails) {
    const EACH_END: usize = 5;
    if results.is_empty() {
        return;
    }
    let currency = page.currency;
    let traded = results.iter().filter(|it| it.trade_count > 0);
    let (won, lost): (Vec<&PairResult>, Vec<_>) = traded.partition(|it| it.net_pnl > 0.0);
    let [gains, losses] = [&won, &lost].map(|side| side.iter().map(|it| it.net_pnl).sum::<f64>());
    page.heading(format!("By {}", noun.one));
    page.paragraph(format!(
        "{} made {}, and {} lost {}.",
        counted(won.len(), noun.one),
        whole_money(gains, currency),
        count(lost.len()),
        whole_money(-losses, currency)
    ));
    let [best, worst] = [&results[0], &results[results.len() - 1]]
        .map(|it| format!("{}, with {}", it.pair, whole_money(it.net_pnl, currency)));
    page.aside(format!(
        "The best was {best}, and the worst {worst}. Choose a {} to see its z, its trades and its profit.",
        noun.one
    ));
    let hidden = if page.is_html() { 0 } else { results.len().saturating_sub(2 * EACH_END) };
    let (first, others) = results.split_at(EACH_END.min(results.len()));
    let mut table = Table::new([noun.header, "Net P&L", "Of the gains", "Of the losses", "Trades"]);
    for result in first.iter().chain(&others[hidden..]) {
        let share = |total: f64, applies: bool| {
            if applies { percent(result.net_pnl / total, 1) } else { String::new() }
        };
        let cells = [
            result.pair.to_string(),
            money(result.net_pnl, currency),
            share(gains, result.net_pnl > 0.0),
            share(losses, result.net_pnl < 0.0),
            count(result.trade_count),
        ];
        table.row_opening(details.of(&result.pair), cells);
    }
    page.table(table);
    if hidden > 0 {
        page.paragraph(format!(
            "{} between these not shown; --json has them all.",
            counted(hidden, noun.one)
        ));
    }
    if details.left_out > 0 {
        page.aside(format!(
            "To keep this file small, the {} with the least profit or loss can't be opened. The `trades.csv` and `spreads.csv` of a `run` have their trades and their z.",
            counted(details.left_out, noun.one)
        ));
    }
}
