//! What every result states so that it can be reproduced: its prices, settings and version.

use serde::Serialize;
use serde_json::{Value, json};
use spreadline_engine::market::Currency;
use spreadline_engine::{Warning, Window};
use spreadline_research::sweep::Policy;

use super::subject::{Fact, Subject};
use crate::VERSION;
use crate::report::facts::{clock, strategy_facts, timetable_fact};
use crate::report::format::counted;
use crate::report::{Block, Medium, Page};
use crate::scenario::{DEFAULTS, ScenarioSettings, Setup};

/// The lines that say what was run, on what. After a search, the settings are those of its `best` policy.
pub fn facts(subject: &dyn Subject, best: Option<&Policy>) -> Vec<Fact> {
    let setup = subject.setup();
    let prices = match subject.size_of_market() {
        Some(size) => format!("{}, {size}, {}", setup.source, setup.span),
        None => format!("{}, {}", setup.source, setup.span),
    };
    let bars = subject.unit().counted(setup.traded().len());
    let mut facts = vec![("Prices", prices)];
    facts.extend(timetable_fact(&setup.settings.files.timetable));
    facts.extend(subject.formation_fact());
    facts.push(("Trading", format!("{}, {bars}", setup.traded_days())));
    let as_written = Policy::default();
    let policy = best.unwrap_or(&as_written);
    if *policy != as_written {
        facts.push(("Policy", format!("the grid's best, as in the lines below: {policy}")));
    }
    facts.extend(subject.selection_facts(policy));
    facts.extend(strategy_facts(&subject.strategy_under(policy), setup.settings.account.currency));
    facts.extend(account_facts(setup));
    facts
}

/// What the account has besides its broker's terms.
fn account_facts(setup: &Setup) -> Vec<Fact> {
    let keys = &setup.settings.account;
    let mut facts = Vec::new();
    if !keys.currency.is_usd() {
        facts.push(("Currency", keys.currency.to_string()));
    }
    if !keys.instruments.is_empty() {
        let count = counted(setup.account.instrument_count(), "symbol");
        facts.push(("Instruments", format!("terms for {count}, in place of the broker's")));
    }
    for funding in &keys.funding {
        facts.push(("Funding", funding.file.display().to_string()));
    }
    for (name, what, symbols) in [
        ("Funding", "rates", setup.account.downloaded_funding),
        ("Lots", "lot sizes", setup.account.downloaded_lots),
    ] {
        if symbols > 0 {
            facts.push((name, format!("the feed's {what}, for {}", counted(symbols, "symbol"))));
        }
    }
    for (name, series) in &keys.data {
        facts.push(("Data", format!("{name}, from {series}")));
    }
    facts
}

/// A command's JSON: its own `result`, then where that came from.
pub fn with_provenance(subject: &dyn Subject, result: impl Serialize) -> impl Serialize {
    #[derive(Serialize)]
    struct Stated<'a, R> {
        #[serde(flatten)]
        result: R,
        scenario: &'a str,
        #[serde(flatten)]
        symbols: Value,
        currency: Currency,
        trading: Window,
        prices: Value,
        warnings: &'a [Warning],
        settings: &'a ScenarioSettings,
        version: &'static str,
        #[serde(skip_serializing_if = "Option::is_none")]
        split: Option<&'a str>,
    }
    let setup = subject.setup();
    Stated {
        result,
        scenario: &setup.settings.name,
        symbols: subject.symbol_keys(),
        currency: setup.settings.account.currency,
        trading: setup.traded_days(),
        prices: json!({ "source": setup.source, "from": setup.span.from, "to": setup.span.to }),
        warnings: subject.warnings(),
        settings: &setup.settings,
        version: VERSION,
        split: setup.settings.split.as_deref(),
    }
}

/// A page with its title. In HTML it starts with the warnings, which the terminal has had.
pub fn start_page(medium: Medium, what: &str, subject: &dyn Subject) -> Page {
    let ScenarioSettings { name, description, changes, split, account, files, .. } =
        &subject.setup().settings;
    // A built-in description would misdescribe another pair, or other dates.
    let subtitle = match (description.as_str(), changes.join(" ")) {
        ("", changes) if name == DEFAULTS => format!("Default settings, with {changes}"),
        ("", changes) => format!("{name} {changes}"),
        (description, changes) if changes.is_empty() => description.to_owned(),
        (description, changes) => format!("{description}; changed by {changes}"),
    };
    let mut page = Page::new(medium, format!("{what} of {}", subject.title()), subtitle.trim());
    page.currency = account.currency;
    page.clock = clock(&files.timetable);
    if let Some(split) = split {
        page.paragraph(split);
    }
    if page.is_html() {
        // A market's files have many, which would bury the result.
        let warnings = subject.warnings();
        let (shown, more) = warnings.split_at(if warnings.len() > 5 { 3 } else { warnings.len() });
        for warning in shown {
            page.alert(format!("Warning: {warning}."));
        }
        if !more.is_empty() {
            let more = Vec::from_iter(more.iter().map(Warning::to_string));
            page.push(Block::Folded(format!("{} more warnings", more.len()), more.join("\n\n")));
        }
    }
    page
}

/// Ends a report with what is needed to make it again.
pub fn finish_page(page: &mut Page, subject: &dyn Subject, best: Option<&Policy>) {
    if page.is_html() {
        page.heading("Data and settings");
        page.facts(
            facts(subject, best).into_iter().chain([("Version", format!("Spreadline {VERSION}"))]),
        );
        let title = "The whole scenario: save it as a file, and run it on the same prices";
        page.push(Block::Folded(title.to_owned(), subject.setup().settings.to_toml()));
    }
}
