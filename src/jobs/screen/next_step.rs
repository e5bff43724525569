//! The command that studies a pair of a screen.

use serde_json::{Value, json};
use spreadline_engine::Window;
use spreadline_feeds::files::PriceSource;
use spreadline_research::screen::{Scope, ScreenRanking, Settings};

use crate::jobs::inputs::Inputs;
use crate::report::format::command;
use crate::report::{Block, Page};
use crate::scenario::{OpenScenario, Supply};

/// The options that give `study` a screen's prices, strategy and windows. Prices that are only in
/// memory have none. `has_later_prices` says whether any follow the tested window.
pub fn options(
    inputs: &Inputs,
    scenario: &OpenScenario,
    settings: &Settings,
    has_later_prices: bool,
) -> Vec<String> {
    if !matches!(inputs.prices, Supply::Scenario | Supply::Files(_)) {
        return Vec::new();
    }
    // A scenario matters only for the strategy of a later window.
    let mut words = Vec::from_iter(inputs.scenario.clone().filter(|_| settings.later.is_some()));
    let mut add = |option: &str, value: String| words.extend([option.to_owned(), value]);
    for source in &scenario.prices {
        add("--prices", as_typed(source));
    }
    for (key, value) in json!(scenario.files).as_object().into_iter().flatten() {
        match value {
            Value::String(text) => add(&format!("--{}", key.replace('_', "-")), text.clone()),
            value => add("--set", format!("files.{key}={value}")),
        }
    }
    let timetable = &scenario.files.timetable;
    if !timetable.is_daily() {
        add("--interval", timetable.interval.to_string());
    }
    if let Some(session) = timetable.session {
        add("--session", session.to_string());
    }
    if let Some(zone) = timetable.time_zone.filter(|_| scenario.files.time_zone.is_none()) {
        add("--time-zone", zone.to_string());
    }
    for change in &inputs.overrides {
        if let Some(setting) = change.to_string().strip_prefix("--set ") {
            add("--set", setting.to_owned());
        }
    }
    add("--from", settings.window.from.to_string());
    if has_later_prices {
        add("--to", settings.window.to.to_string());
    }
    if let Some(later) = &settings.later {
        add("--trade-from", later.window.from.to_string());
        add("--trade-to", later.window.to.to_string());
    }
    words
}

fn as_typed(source: &PriceSource) -> String {
    let symbol = source.symbol.as_ref().map(|symbol| format!("{symbol}="));
    format!("{}{}", symbol.unwrap_or_default(), source.path.display())
}

/// The command that studies the pair `y` and `x`. Prices that were only in memory get a call in Python.
pub fn study_command(ranking: &ScreenRanking, (y, x): (&str, &str)) -> String {
    let Scope { options, settings, .. } = &ranking.scope;
    if options.is_empty() {
        // JSON's lists of strings are Python's too.
        let days = |window: Window| json!([window.from, window.to]);
        let windows = match &settings.later {
            Some(later) => {
                format!(", formation={}, trading={}", days(settings.window), days(later.window))
            }
            None => String::new(),
        };
        return format!("sl.study(pair={}, prices=prices{windows})", json!([y, x]));
    }
    let options = options.iter().map(String::as_str);
    command(["spreadline", "study"].into_iter().chain(options).chain(["--pair", y, x]))
}

/// Says what to do with the best pair, and in a browser with any other.
pub fn section(page: &mut Page, ranking: &ScreenRanking) {
    let Some(best) = ranking.pairs.first() else { return };
    let Scope { options, settings, .. } = &ranking.scope;
    page.heading("Next");
    if settings.later.is_some() || options.iter().any(|word| word == "--to") {
        page.paragraph("This studies the best pair.");
    } else {
        page.paragraph("This studies the best pair. All its days helped to choose it, which flatters it; a screen with an earlier --to leaves some for a fair test.");
        page.aside("The study fits the pair on only the first of those days, so its p-value will differ from the table's.");
    }
    page.push(Block::Command(study_command(ranking, ranking.symbols(best))));
    page.aside(match options.is_empty() {
        true => "Each row of the table has such a call to copy. Give it the prices, the bars and the strategy that the screen had.",
        false => "Each row of the table has such a command to copy. Run it in the folder in which the screen ran.",
    });
}
