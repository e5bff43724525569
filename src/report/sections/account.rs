//! The parts of a page that tell of the account: its costs, netting, margin, limits and holdings.

use std::collections::BTreeMap;

use serde_json::json;
use spreadline_engine::{Costs, Limits, Outcome, Peaks};

use crate::report::data::chart::{BLUE, Chart, GREEN, GREY, RED, brief};
use crate::report::data::page::Page;
use crate::report::data::table::Table;
use crate::report::format::{count, counted, money, percent, whole_money};

/// From the profit at market prices, through each kind of cost, to the net profit.
pub fn gross_to_net(page: &mut Page, outcome: &Outcome) {
    let (net_pnl, currency) = (outcome.performance().net_pnl, page.currency);
    let Costs { commission, slippage, borrow, interest, funding, .. } = outcome.costs;
    let steps = [
        ("Gross P&L", net_pnl + outcome.costs.total()),
        ("Commission", -commission),
        ("Slippage", -slippage),
        ("Borrow", -borrow),
        ("Interest", -interest),
        ("Funding", -funding),
        ("Net P&L", net_pnl),
    ];
    page.heading("Where the money went");
    if page.is_html() {
        let shown = steps.iter().filter(|(name, amount)| *amount != 0.0 || name.ends_with("P&L"));
        page.figures(shown.map(|(name, amount)| (*name, money(*amount, currency))));
    } else {
        let mut table = Table::new(steps.map(|(name, _)| name));
        table.row(steps.map(|(_, amount)| money(amount, currency)));
        page.table(table);
    }
    page.aside("The gross profit is at market prices. A cost is negative here, and interest or funding that was earned is positive.");
    page.charts(|| {
        let colour = |colour| json!({ "marker": { "color": colour } });
        let mut measures = steps.map(|_| "relative");
        measures[0] = "absolute";
        measures[steps.len() - 1] = "total";
        let chart = Chart::new("From gross profit to net").trace(json!({
            "type": "waterfall", "name": "", "measure": measures,
            "x": steps.map(|(name, _)| name), "y": steps.map(|(_, amount)| brief(amount)),
            "increasing": colour(GREEN), "decreasing": colour(RED), "totals": colour(BLUE),
            "connector": { "line": { "color": GREY, "width": 1 } },
        }));
        let layout = json!({ "height": 220, "showlegend": false, "xaxis": { "type": "category" } });
        (!outcome.trades.is_empty()).then(|| chart.y_money(currency).layout(layout))
    });
}

/// What netting saved.
pub fn netting(page: &mut Page, outcome: &Outcome) {
    let Some(saved) = outcome.statement.as_ref().map(|it| it.saved_by_netting) else { return };
    let [total, commission, slippage, borrow] =
        [saved.total(), saved.commission, saved.slippage, saved.borrow]
            .map(|it| money(it, page.currency));
    page.paragraph(format!(
        "Netting saved {total} on the same fills and positions: commission {commission}, slippage {slippage}, borrow {borrow}."
    ));
}

/// The margin calls and the margin to spare, if there is a maintenance margin.
pub fn margin(page: &mut Page, outcome: &Outcome) {
    let Some(statement) = &outcome.statement else { return };
    let Some((bar, least)) = statement.least_margin_to_spare() else { return };
    let currency = page.currency;
    let calls = match outcome.margin_calls.first() {
        None => "There was no margin call".to_owned(),
        Some(only) if outcome.margin_calls.len() == 1 => {
            format!("There was a margin call on {only}")
        }
        Some(first) => {
            format!(
                "There were {}, the first on {first}",
                counted(outcome.margin_calls.len(), "margin call")
            )
        }
    };
    page.heading("Margin");
    page.paragraph(format!(
        "{calls}. The least margin to spare was {}, on {}.",
        whole_money(least, currency),
        outcome.days[bar].stamp()
    ));
    page.charts(|| {
        let point = |bar: usize| (outcome.days[bar].stamp(), statement.margin_to_spare(bar));
        let is_call = |bar: &usize| outcome.margin_calls.binary_search(&outcome.days[*bar].stamp()).is_ok();
        let marker = json!({ "mode": "markers", "marker": { "color": RED, "size": 9 }, "cliponaxis": false });
        let mut chart = Chart::new("Margin to spare: equity less the maintenance margin")
            .line("Margin to spare", (0..outcome.days.len()).map(point));
        if !outcome.margin_calls.is_empty() {
            chart = chart.series("Margin call", (0..outcome.days.len()).filter(is_call).map(point), marker);
        }
        [chart.level(0.0, RED).over(outcome.window()).y_money(currency).layout(json!({ "height": 220 }))]
    });
    page.aside(
        "Only closes are tested, so a call that a bar's high or low would have caused is missed.",
    );
}

/// The entries that each limit refused, and how high each measure went.
pub fn limits(page: &mut Page, limits: Limits, has_initial_margin: bool, outcome: &Outcome) {
    let Limits { max_open, max_gross, max_net, max_holding, max_group, .. } = limits;
    let multiple = |most: Option<f64>| most.map(|most| most.to_string());
    let refused = |reason: &str| -> usize {
        outcome.refused_by_limits().filter(|it| it.reason == reason).map(|it| it.count).sum()
    };
    let all = [
        ("max_open", max_open.map(count), Limits::TOO_MANY),
        ("max_gross", multiple(max_gross), Limits::TOO_LARGE),
        ("max_net", multiple(max_net), Limits::NET_TOO_LARGE),
        ("max_holding", multiple(max_holding), Limits::HOLDING_TOO_LARGE),
        ("max_group", multiple(max_group), Limits::GROUP_TOO_LARGE),
        ("initial margin", multiple(has_initial_margin.then_some(1.0)), Limits::MARGIN_TOO_LARGE),
    ];
    let mut table = Table::new(["Limit", "Set to", "Entries refused"]);
    for (key, value, reason) in all {
        if let Some(value) = value {
            table.row([key.to_owned(), value, count(refused(reason))]);
        }
    }
    page.heading("Refused by the limits");
    if table.rows.is_empty() {
        return page
            .paragraph("No limit is set: see `portfolio.max_open` and `portfolio.max_gross`.");
    }
    page.table(table);
    page.aside("A signal may ask again on every bar, and each refusal counts.");
    if let Some(statement) = &outcome.statement {
        page.paragraph(describe_peaks(statement.peaks));
    }
}

fn describe_peaks(Peaks { gross, net, holding, group, initial_margin, .. }: Peaks) -> String {
    let peaks = [
        ("gross exposure", Some(gross)),
        ("net exposure", Some(net)),
        ("one symbol", Some(holding)),
        ("one group", group),
        ("initial margin", initial_margin),
    ];
    let measured =
        peaks.into_iter().filter_map(|(name, peak)| Some(format!("{name} {}", percent(peak?, 1))));
    format!(
        "The peaks, as shares of equity: {}. A limit stops only entries, so prices and exits can take a measure past it.",
        measured.collect::<Vec<_>>().join(", ")
    )
}

/// The net value of the symbols that were held most, over time.
pub fn holdings_chart(page: &mut Page, outcome: &Outcome) {
    const DRAWN: usize = 6;
    let currency = page.currency;
    page.charts(|| {
        let statement = outcome.statement.as_ref().filter(|it| it.holding_count() > 0)?;
        let mut totals = BTreeMap::new();
        for held in statement.holdings() {
            *totals.entry(held.symbol.as_str()).or_insert(0.0) += held.value.abs();
        }
        let mut symbols = Vec::from_iter(totals);
        symbols.sort_by(|one, other| other.1.total_cmp(&one.1));
        let mut title = "Holdings by symbol, long less short".to_owned();
        if symbols.len() > DRAWN {
            title += &format!(": the {DRAWN} that were held most, of {}", count(symbols.len()));
        }
        let mut chart = Chart::new(title);
        for (symbol, _) in symbols.into_iter().take(DRAWN) {
            let mut values = vec![0.0; outcome.days.len()];
            for held in statement.holdings().filter(|held| held.symbol.as_str() == symbol) {
                values[held.bar] = held.value;
            }
            let style = json!({ "mode": "lines", "line": { "width": 1.2 } });
            chart =
                chart.series(symbol, outcome.days.iter().map(|day| day.stamp()).zip(values), style);
        }
        Some(chart.over(outcome.window()).y_money(currency))
    });
}
