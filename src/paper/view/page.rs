//! An account's status as a page.

use std::path::Path;

use spreadline_engine::Outcome;

use super::line::side;
use super::{by_symbol, pairs, rounds, state};
use crate::paper::settings::SettingChange;
use crate::paper::status::{SettingsChanged, Status};
use crate::report::facts::{clock, strategy_facts, timetable_fact};
use crate::report::format::{count, counted, money, number};
use crate::report::{Chart, Medium, Page, account, outcome, trades};

/// The page of the account in `file`: the whole report if `outcome` is complete, else the live view of it.
pub fn page(
    medium: Medium,
    file: &Path,
    status: &Status,
    outcome: &Outcome,
    complete: bool,
) -> Page {
    let settings = &status.settings;
    let since = settings.start.map(|start| format!("Trading from {start}. ")).unwrap_or_default();
    let what = match &settings.portfolio {
        Some(_) if settings.is_factor_book() => "a factor book".into(),
        Some(_) => "a portfolio".into(),
        None if settings.is_lone_basket() => {
            format!("the basket {}", settings.symbols().join(", "))
        }
        None => settings.pair.join(" against "),
    };
    let mut page = Page::new(
        medium,
        format!("Paper account of {what}"),
        since + "No real order is ever placed.",
    );
    page.currency = settings.currency;
    page.clock = clock(&settings.timetable());
    let is_html = page.is_html();
    page.push(state::labels(status, !complete));
    state::alerts(&mut page, file, status);
    page.figures(figures(status, is_html));
    page.facts(pairs::facts(status, is_html).into_iter().chain(state::facts(status, is_html)));
    if !complete {
        // The tables change their length from bar to bar, and would move the charts about.
        charts(&mut page, status, outcome);
    }
    if is_html {
        pairs::positions(&mut page, status);
        pairs::orders_due(&mut page, status);
    }
    by_symbol::order_list(&mut page, status);
    pairs::table(&mut page, status);
    by_symbol::holdings(&mut page, status);
    if outcome.days.is_empty() {
        page.paragraph("No bar has been traded yet.");
    } else if complete {
        page.heading("Results");
        outcome::results(&mut page, outcome);
        account::margin(&mut page, outcome);
    }
    if complete {
        charts(&mut page, status, outcome);
    }
    if !outcome.days.is_empty() {
        if complete {
            page.charts(|| [on_time_axis(outcome::drawdown_chart(outcome), status)]);
            page.charts(|| outcome::value_charts(outcome).map(|it| on_time_axis(it, status)));
        }
        if complete && is_html && status.portfolio.is_some() {
            rounds::sections(&mut page, file, status, outcome);
        }
        trades::latest_trades(&mut page, &status.trades, status.trade_count);
    }
    if !status.notes.is_empty() {
        page.heading("Latest notes");
        for note in &status.notes {
            page.paragraph(note);
        }
    }
    if !status.changes.is_empty() {
        page.heading("Changed settings");
        page.facts(status.changes.iter().map(change_fact));
    }
    if page.is_html() {
        page.heading("Settings");
        page.facts(settings_facts(status));
    }
    page
}

/// A lone spread's z, and the equity.
fn charts(page: &mut Page, status: &Status, outcome: &Outcome) {
    if status.portfolio.is_none() {
        page.charts(|| pairs::z_chart(status, outcome));
    }
    if !outcome.days.is_empty() {
        page.charts(|| {
            [on_time_axis(outcome::equity_chart(outcome, status.settings.currency), status)]
        });
    }
}

/// Lines `chart` up with that of z, which may start before trading.
fn on_time_axis(chart: Chart, status: &Status) -> Chart {
    match status.earlier_z.is_empty() {
        true => chart,
        false => chart.covering(status.earlier_z.iter().map(|(bar, _)| *bar)),
    }
}

fn change_fact(change: &SettingsChanged) -> (String, String) {
    let when = match change.from {
        None => "From the next bar".to_owned(),
        Some(bar) if change.refused => format!("Refused on {bar}"),
        Some(bar) => format!("From {bar}"),
    };
    (when, SettingChange::list(&change.set))
}

fn figures(status: &Status, is_html: bool) -> Vec<(&'static str, String)> {
    let currency = status.settings.currency;
    let mut figures = Vec::from_iter((!is_html).then(|| ("State", state::words(status))));
    figures.push(("Equity", money(status.equity, currency)));
    if is_html || status.portfolio.is_some() {
        figures.push(("Net P&L", money(status.net_pnl, currency)));
    }
    if let Some(portfolio) = &status.portfolio {
        let open = format!("{} of {}", portfolio.positions.len(), count(portfolio.pairs.len()));
        figures.push(("Open", open));
    } else {
        figures.extend([("Position", side(status.position)), ("z", number(status.z, 2))]);
    }
    figures.push(("Last bar", status.last_stamp().map_or("none".to_owned(), |it| it.to_string())));
    figures
}

fn settings_facts(status: &Status) -> Vec<(&'static str, String)> {
    let settings = &status.settings;
    let mut facts = vec![match &settings.portfolio {
        None => ("Formation", settings.formation.to_string()),
        Some(it) => {
            let every = it.every.map_or("once".to_owned(), |every| format!("every {every}"));
            let (mut size, kind) = (counted(it.rules.size, "pair"), &it.selector.kind);
            if settings.is_factor_book() {
                size = "a spread for each symbol".to_owned();
            }
            ("Selection", format!("{size} by {kind}, {every}, from the last {}", it.lookback))
        }
    }];
    facts.extend(timetable_fact(&settings.timetable()));
    facts.extend(strategy_facts(&settings.strategy, settings.currency));
    facts.push(("Version", format!("Spreadline {}", crate::VERSION)));
    facts
}
