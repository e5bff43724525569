//! `scenario.md` has each key of a scenario once, with its default and the words that it takes.
//!
//! The program's side comes from its refusals, which list what would have been accepted.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use spreadline::prelude::{Kalman, Registry, Scenario, ZScore};
use spreadline::scenario::{Override, PortfolioScenario, built_in};

use super::page::Page;

/// No key, kind or word is called this, or anything like it.
const UNKNOWN: &str = "qqqq";

const PAIR: &str = r#"
pair = ["PEP", "KO"]
formation = { from = 2013-01-01, to = 2017-12-31 }
trading = { from = 2018-01-01 }
"#;

const PORTFOLIO: &str = r#"
selector = { kind = "distance" }
formation = { lookback = "12 months" }
trading = { from = 2018-01-01 }
grid = {}
"#;

/// The tables whose keys depend on their `kind`: each one's name, its place, and what it describes.
const TABLES_WITH_KINDS: [(&str, &str, &str); 6] = [
    ("estimator", "estimator", "estimator"),
    ("signal", "signal", "signal"),
    ("sizer", "sizer", "sizer"),
    ("guards", "guards.0", "guard"),
    ("risk", "risk", "risk actor"),
    ("selector", "selector", "selector"),
];

/// What must be set before a scenario with such a table or kind can be read at all.
fn required_by(table_or_kind: &str) -> &'static str {
    match table_or_kind {
        "risk" => "risk.target=0.1",
        "end-of-day" => "interval=1h guards.0.time='15:00'",
        "filter" => "data.index.symbol=SPY guards.0.data=index guards.0.below=1",
        "rehedge" => "guards.0.every=5",
        "list" => "selector.pairs=[['PEP','KO']]",
        "factors" => "selector.components=1",
        _ => "",
    }
}

/// A scenario's text, and the space-separated changes that `--set` would make to it.
struct Draft {
    text: &'static str,
    changes: String,
}

impl Draft {
    fn new(text: &'static str) -> Self {
        Self { text, changes: String::new() }
    }

    fn with(&self, changes: &str) -> Self {
        Self { text: self.text, changes: format!("{} {changes}", self.changes) }
    }

    /// All its settings, or the reason for which it is refused.
    fn settings(&self) -> Result<Value, String> {
        let changes = self.changes.split_whitespace().map(|change| change.parse().unwrap());
        let (changes, registry): (Vec<Override>, _) = (changes.collect(), Registry::default());
        let read = if self.text.contains("selector") {
            PortfolioScenario::parse("draft", self.text, &changes, &registry).map(|it| json!(it))
        } else {
            Scenario::parse("draft", self.text, &changes, &registry).map(|it| json!(it))
        };
        let mut settings = read.map_err(|error| error.to_string())?;
        rewrite::<Kalman>(&mut settings["estimator"], "kalman");
        rewrite::<ZScore>(&mut settings["signal"], "z-score");
        Ok(settings)
    }

    /// The names that are offered when `change` is refused with these `words`.
    fn offered(&self, change: &str, words: &str) -> Vec<String> {
        let refusal = self.with(change).settings().err().unwrap_or_default();
        let Some((_, names)) = refusal.split_once(&format!("{words}; use one of ")) else {
            return Vec::new();
        };
        let names = names.lines().next().unwrap();
        names.split('`').skip(1).step_by(2).map(str::to_owned).collect()
    }

    /// The keys that are offered when `change` sets an unknown one.
    fn keys_offered(&self, change: &str) -> Vec<String> {
        self.offered(change, &format!("{UNKNOWN}` is not a setting here"))
    }

    /// The words that the key at `place` takes, if it is a choice among some.
    fn words_of(&self, place: &str) -> Vec<String> {
        self.offered(&format!("{place}={UNKNOWN}"), &format!("can't be \"{UNKNOWN}\""))
    }

    /// The place and the name of each key inside the one at `place`. That key may hold a table, a list of
    /// tables, or tables under names of the user's choice.
    fn keys_inside(&self, place: &str) -> Vec<(String, String)> {
        let table = format!("{{{UNKNOWN}=1}}");
        let shapes =
            [("", table.clone()), (".0", format!("[{table}]")), (".A", format!("{{A={table}}}"))];
        for (step, value) in shapes {
            let keys = self.keys_offered(&format!("{place}={value}"));
            if !keys.is_empty() {
                let with_place = |key: String| (format!("{place}{step}.{key}"), key);
                return keys.into_iter().map(with_place).collect();
            }
        }
        Vec::new()
    }
}

/// Has an actor of this `kind` write its own `table`. Some leave a setting out while it has its default,
/// where a scenario would repeat it if it was given.
fn rewrite<A: Serialize + DeserializeOwned>(table: &mut Value, kind: &str) {
    if table["kind"] == kind {
        *table = json!(A::deserialize(&*table).unwrap());
    }
}

/// Expects the row `name` under `heading` to be true of the key at `place`, and likewise the rows of
/// any keys inside it.
fn check_key(page: &Page, heading: &str, name: &str, draft: &Draft, place: &str) {
    for (inner_place, inner) in draft.keys_inside(place) {
        check_key(page, heading, &format!("{name}.{inner}"), draft, &inner_place);
    }
    let Some(row) = page.expect_row(&[heading], name) else { return };
    let complain = |problem| page.complain(format!("under \"{heading}\", `{name}` {problem}"));
    let [default, meaning] = &row.cells[..] else {
        return complain("needs a default and a meaning".to_owned());
    };
    for word in draft.words_of(place) {
        if !meaning.contains(&format!("`\"{word}\"`")) {
            complain(format!("may be `\"{word}\"`; say so in its row"));
        }
    }
    let settings = draft.settings().unwrap();
    let actual = settings.pointer(&format!("/{}", place.replace('.', "/"))).unwrap_or(&Value::Null);
    // A default that starts with a value between backticks is tried: giving it must change nothing.
    let is_true = match default.strip_prefix('`').and_then(|rest| rest.split('`').next()) {
        Some(value) => draft.with(&format!("{place}={value}")).settings().as_ref() == Ok(&settings),
        None if default.starts_with("required") => true,
        None => !(actual.is_number() || actual.is_boolean() || actual.is_string()),
    };
    if !is_true {
        let truth = if actual.is_null() { "another".to_owned() } else { format!("`{actual}`") };
        complain(format!("has the default {default}, and the program has {truth}; correct it"));
    }
}

/// Expects a heading for each kind of the table at `place`, with that kind's keys.
fn check_kinds(page: &Page, (table, place, noun): (&str, &str, &str)) {
    let draft = Draft::new(PORTFOLIO).with(required_by(table));
    let kind_place = format!("{place}.kind");
    check_key(page, table, "kind", &draft, &kind_place);
    for kind in draft.words_of(&kind_place) {
        let heading = format!("The `{kind}` {noun}");
        page.expect_heading(&heading);
        let draft = draft.with(&format!("{kind_place}={kind} {}", required_by(&kind)));
        if let Err(refusal) = draft.settings() {
            panic!("add what `{kind}` needs to `required_by`: {refusal}");
        }
        for key in draft.keys_offered(&format!("{place}.{UNKNOWN}=1")) {
            check_key(page, &heading, &key, &draft, &format!("{place}.{key}"));
        }
    }
}

#[test]
fn the_reference_has_each_scenario_key_once_with_its_default() {
    let page = Page::read("scenario.md");
    for draft in [PAIR, PORTFOLIO].map(Draft::new) {
        for key in draft.keys_offered(&format!("{UNKNOWN}=1")) {
            if !page.has(&key) {
                check_key(&page, "Top level", &key, &draft, &key);
            } else if TABLES_WITH_KINDS.iter().all(|(table, ..)| *table != key) {
                for (place, inner) in draft.keys_inside(&key) {
                    check_key(&page, &format!("`[{key}]`"), &inner, &draft, &place);
                }
            }
        }
    }
    for table in TABLES_WITH_KINDS {
        check_kinds(&page, table);
    }
    page.refuse_other_headings("The `");

    // No refusal lists `formation.beta` and `formation.method`. These two scenarios set them.
    for name in ["portfolio", "basket"] {
        let settings = Draft::new(built_in(name).unwrap()).settings().unwrap();
        for key in settings["formation"].as_object().unwrap().keys() {
            let place = format!("formation.{key}");
            check_key(&page, "`[formation]`", key, &Draft::new(PORTFOLIO), &place);
        }
    }
    page.assert_exact("");
}
