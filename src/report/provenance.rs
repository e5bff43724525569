//! What every result states so that it can be reproduced: its prices, settings and version.

use serde::Serialize;
use serde_json::json;
use spreadline_engine::{FillTiming, Window};
use spreadline_strategies::{ActorSpec, FormationFit, Strategy};

use super::format::{count, counted, number, p_value};
use super::page::{Block, Medium, Page};
use crate::{Experiment, VERSION};

/// A command's JSON: its own `result`, then where that came from.
pub fn with_provenance(experiment: &Experiment, result: impl Serialize) -> impl Serialize {
    #[derive(Serialize)]
    struct Stated<R> {
        #[serde(flatten)]
        result: R,
        #[serde(flatten)]
        provenance: serde_json::Value,
    }
    let (scenario, prices) = (experiment.scenario(), experiment.prices());
    let provenance = json!({
        "scenario": scenario.name,
        "pair": prices.symbols(),
        "trading": traded_days(experiment),
        "prices": { "source": prices.source(), "from": prices.span().from, "to": prices.span().to },
        "warnings": experiment.warnings(),
        "settings": scenario,
        "version": VERSION,
    });
    Stated { result, provenance }
}

/// A page titled for the pair. In HTML it starts with the warnings, which the terminal has had.
pub fn start_page(medium: Medium, what: &str, experiment: &Experiment) -> Page {
    let [y, x] = experiment.prices().symbols();
    let scenario = experiment.scenario();
    // A built-in description would misdescribe another pair, or other dates.
    let subtitle = match (&scenario.description[..], scenario.changes.join(" ")) {
        ("", changes) => format!("{} {changes}", scenario.name),
        (description, changes) if changes.is_empty() => description.to_owned(),
        (description, changes) => format!("{description}; changed by {changes}"),
    };
    let mut page = Page::new(medium, format!("{what} of {y} against {x}"), subtitle.trim());
    if page.is_html() {
        experiment.warnings().iter().for_each(|warning| page.alert(format!("Warning: {warning}.")));
    }
    page
}

/// The lines that say what was run, on what.
pub fn setup_facts(experiment: &Experiment) -> Vec<(&'static str, String)> {
    let (prices, strategy) = (experiment.prices(), &experiment.scenario().strategy);
    let days = experiment.trading().of(prices.bars()).len();
    let mut facts = vec![("Prices", format!("{}, {}", prices.source(), prices.span()))];
    facts.extend(experiment.fit().map(|fit| ("Formation", describe_fit(fit))));
    facts.push(("Trading", format!("{}, {}", traded_days(experiment), counted(days, "day"))));
    facts.extend(strategy_facts(strategy));
    facts
}

/// The actors and the terms of trade.
pub fn strategy_facts(strategy: &Strategy) -> Vec<(&'static str, String)> {
    let Strategy { estimator, signal, guards, sizer, broker, .. } = strategy;
    let mut facts = vec![("Estimator", describe(estimator)), ("Signal", describe(signal))];
    facts.extend(guards.iter().map(|guard| ("Guard", describe(guard))));
    facts.push(("Sizer", describe(sizer)));
    let timing = match broker.fill {
        FillTiming::SameClose => "at the very close that gave the signal, which flatters",
        FillTiming::NextOpen => "at the open after the signal",
        _ => "at the close after the signal",
    };
    facts.push(("Fills", format!("{}: {timing}", broker.fill)));
    facts
}

/// Ends a report with what is needed to make it again.
pub fn finish_page(page: &mut Page, experiment: &Experiment) {
    if page.is_html() {
        page.heading("Data and settings");
        page.facts(
            setup_facts(experiment)
                .into_iter()
                .chain([("Version", format!("Spreadline {VERSION}"))]),
        );
        let title = "The whole scenario: save it as a file, and run it on the same prices";
        page.push(Block::Folded(title.to_owned(), experiment.scenario().to_toml()));
    }
}

fn traded_days(experiment: &Experiment) -> Window {
    let asked = experiment.trading();
    Window::spanning(asked.of(experiment.prices().bars())).unwrap_or(asked)
}

fn describe_fit(FormationFit { window, days, test, .. }: &FormationFit) -> String {
    let half_life = test.half_life.map_or("n/a".to_owned(), |days| number(days, 1) + " days");
    let caution = if test.p_value < 0.05 { "" } else { " (not cointegrated at 5%)" };
    format!(
        "{window}, {} days\nβ {}, half-life {half_life}, Engle–Granger p {}{caution}",
        count(*days),
        number(test.beta, 4),
        p_value(test.p_value),
    )
}

fn describe(spec: &ActorSpec) -> String {
    let setting = |(key, value): (&String, &serde_json::Value)| match value.as_f64() {
        Some(number) => format!("{key} {number}"),
        None if *value == true => key.clone(),
        None => format!("{key} {}", value.as_str().map_or(value.to_string(), str::to_owned)),
    };
    let settings: Vec<_> =
        spec.settings.iter().filter(|(_, value)| **value != false).map(setting).collect();
    if settings.is_empty() {
        spec.kind.clone()
    } else {
        format!("{}: {}", spec.kind, settings.join(", "))
    }
}
