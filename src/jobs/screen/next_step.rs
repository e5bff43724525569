//! The command that studies a screen's best pair.

use serde_json::{Value, json};
use spreadline_feeds::files::PriceSource;
use spreadline_research::screen::{ScreenRanking, Settings};

use crate::jobs::inputs::Inputs;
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

/// Ends the terminal's page. A report leaves it out, since it holds this machine's paths.
pub fn section(page: &mut Page, ranking: &ScreenRanking) {
    let options = &ranking.scope.options;
    let Some(best) = ranking.pairs.first().filter(|_| !options.is_empty() && !page.is_html())
    else {
        return;
    };
    let (y, x) = ranking.symbols(best);
    page.heading("Next");
    let mut text = "This studies the best pair.".to_owned();
    if !options.iter().any(|word| word == "--to") {
        text += " All its days helped to choose it, which flatters it; a screen with an earlier --to leaves some for a fair test.";
    }
    page.paragraph(text);
    let words = options.iter().map(String::as_str).chain(["--pair", y, x]);
    let words: Vec<_> = words.map(quoted).collect();
    page.push(Block::Verbatim(format!("spreadline study {}", words.join(" "))));
}

/// `word` as a POSIX shell takes it literally.
fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "-_./:=,+@".contains(letter);
    if word.chars().all(is_plain) && !word.is_empty() {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
