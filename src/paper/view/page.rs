//! An account's status as a page.

use spreadline_engine::Outcome;

use super::line::side;
use super::{by_symbol, pairs};
use crate::paper::settings::SettingChange;
use crate::paper::status::{FeedStatus, SettingsChanged, Status};
use crate::report::facts::{strategy_facts, timetable_fact};
use crate::report::format::{count, counted, money, number};
use crate::report::{Medium, Page, account, outcome};

/// The account's page: the whole report if `outcome` is complete, else the live view of it.
pub fn page(medium: Medium, status: &Status, outcome: &Outcome, complete: bool) -> Page {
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
    for alert in alerts(status) {
        page.alert(alert);
    }
    page.figures(figures(status));
    page.facts(pairs::facts(status, page.is_html()).into_iter().chain(process_facts(status)));
    if !complete {
        // The tables change their length from bar to bar, and would move the charts about.
        charts(&mut page, status, outcome);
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
            page.charts(|| [outcome::drawdown_chart(outcome, &[])]);
            page.charts(|| outcome::value_charts(outcome));
        }
        outcome::latest_trades(&mut page, &status.trades, status.trade_count);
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
        page.charts(|| [outcome::equity_chart(outcome, &[], status.settings.currency)]);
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

fn figures(status: &Status) -> Vec<(&'static str, String)> {
    let currency = status.settings.currency;
    let mut figures = vec![("State", state(status)), ("Equity", money(status.equity, currency))];
    if let Some(portfolio) = &status.portfolio {
        let open = format!("{} of {}", portfolio.positions.len(), count(portfolio.pairs.len()));
        figures.extend([("Net P&L", money(status.net_pnl, currency)), ("Open", open)]);
    } else {
        figures.extend([("Position", side(status.position)), ("z", number(status.z, 2))]);
    }
    figures.push(("Last bar", status.last_stamp().map_or("none".to_owned(), |it| it.to_string())));
    figures
}

/// `running` or `stopped`, and whatever else is true of it.
fn state(status: &Status) -> String {
    let mut words = vec![if status.running { "running" } else { "stopped" }];
    if status.stale {
        words.push("stale");
    }
    if status.paused {
        words.push("paused");
    }
    if status.held.is_some() {
        words.push("held");
    }
    words.join(", ")
}

fn alerts(status: &Status) -> Vec<String> {
    let mut alerts = Vec::new();
    if let Some(problem) = status.feed.as_ref().and_then(|feed| feed.health.problem.as_ref()) {
        let when = if status.running { "Now" } else { "When it last ran" };
        alerts.push(format!("{when}: {problem}."));
    }
    if let Some(held) = &status.held {
        let advice = if held.accepted {
            "It has been accepted, and is traded as soon as the account runs"
        } else {
            "If the price is right, `spreadline control accept` trades it now"
        };
        alerts.push(format!("{}. {advice}.", held.reason));
    }
    if status.stale
        && let Some(last) = status.last_stamp()
    {
        alerts.push(format!("Stale: no bar has come since {last}."));
    }
    if status.paused {
        let are_all_paused = status.pair_states().iter().all(|state| state.paused);
        let except = if are_all_paused { "" } else { ", except in the spreads that were resumed" };
        alerts.push(format!("Entries are paused{except}; `spreadline control resume` ends that."));
    }
    if !status.paused_symbols.is_empty() {
        let symbols = status.paused_symbols.join(", ");
        alerts.push(format!("Entries are paused for every spread that holds {symbols}."));
    }
    if status.portfolio.is_none() && !status.broken.is_empty() {
        alerts.push("The pair has broken, and takes no more entries.".to_owned());
    }
    alerts.extend(status.warnings.iter().map(|warning| format!("Warning: {warning}.")));
    alerts
}

fn process_facts(status: &Status) -> Vec<(&'static str, String)> {
    let mut facts = Vec::new();
    if let Some(days) = status.stale_days {
        let age = format!("the last bar is {} old", counted(days.max(0) as usize, "day"));
        facts.push(("Age", if status.stale { format!("stale: {age}") } else { age }));
    }
    facts.push(("Process", if status.running { "running" } else { "not running" }.to_owned()));
    if let Some(feed) = &status.feed {
        facts.push(("Feed", feed_fact(feed, status.running)));
    }
    facts
}

fn feed_fact(feed: &FeedStatus, is_running: bool) -> String {
    let mut text = feed.name.clone();
    if is_running {
        text += if feed.health.problem.is_some() { ", in trouble" } else { ", healthy" };
    }
    if let Some(time) = feed.health.last_contact {
        text += &format!("; last heard {} UTC", time.format("%F %R"));
    }
    if is_running && let Some(time) = feed.health.next_check {
        text += &format!("; next check {} UTC", time.format("%F %R"));
    }
    text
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
