//! Scenario files: what to trade, when, and how.

mod built_in;
mod document;
#[cfg(feature = "cli")]
mod market;
mod overrides;

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use spreadline_engine::{Date, InvalidSetting, Window};
use spreadline_feeds::files::{PriceSource, ReadOptions};
use spreadline_research::study::StudyPlan;
use spreadline_research::sweep::Grid;
use spreadline_strategies::settings::{parse, suggest, within};
use spreadline_strategies::{Registry, Strategy};

pub use built_in::{BUILT_IN, built_in};
#[cfg(feature = "cli")]
pub(crate) use market::MarketScenario;
pub use overrides::Override;

use crate::{Error, text_file};
use document::Document;

/// A checked scenario, with every default filled in.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Scenario {
    /// The built-in name, or the file's path.
    #[serde(skip)]
    pub name: String,
    /// The overrides that were applied, as they were typed.
    #[serde(skip)]
    pub changes: Vec<String>,
    /// A line about it, for people.
    pub description: String,
    /// The symbols of Y and X.
    pub pair: [String; 2],
    /// The price files and folders. With none, the built-in sample is used.
    #[serde(skip)]
    pub prices: Vec<PriceSource>,
    /// How to read price files that are ambiguous.
    pub files: ReadOptions,
    /// The days over which the hedge is fitted.
    pub formation: Window,
    /// The days that are traded.
    pub trading: Trading,
    /// The actors and the broker.
    #[serde(flatten)]
    pub strategy: Strategy,
    /// The policies that a sweep tries.
    pub grid: Grid,
    /// How a study is done.
    pub study: StudyPlan,
}

/// The days that a scenario trades.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Trading {
    /// The first day.
    pub from: Date,
    /// The last day. Without it, trading runs to the last price.
    pub to: Option<Date>,
}

impl fmt::Display for Trading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "from {}", self.from)?;
        self.to.map_or(Ok(()), |to| write!(f, " to {to}"))
    }
}

const STRATEGY_KEYS: [&str; 6] =
    ["days_per_year", "estimator", "signal", "guards", "sizer", "broker"];
const OTHER_KEYS: [&str; 8] =
    ["description", "pair", "prices", "files", "formation", "trading", "grid", "study"];

/// The keys of a scenario file that are not its strategy's.
#[derive(Deserialize)]
struct Frame {
    #[serde(default)]
    description: String,
    pair: [String; 2],
    #[serde(default)]
    prices: Vec<String>,
    #[serde(default)]
    files: ReadOptions,
    formation: Window,
    trading: Trading,
    #[serde(default)]
    grid: Grid,
    #[serde(default)]
    study: StudyPlan,
}

impl Scenario {
    /// Reads the scenario file at `name`, or else the built-in scenario of that name.
    ///
    /// # Errors
    /// If there is no such scenario, or as for [`parse`](Self::parse).
    pub fn load(name: &str, overrides: &[Override], registry: &Registry) -> Result<Self, Error> {
        let (text, folder) = text_of(name)?;
        let mut scenario = Self::parse(name, &text, overrides, registry)?;
        anchor(&mut scenario.prices, folder, overrides);
        Ok(scenario)
    }

    /// Reads TOML `text`, applies `overrides` in order, and checks the result.
    ///
    /// # Errors
    /// The first unknown key or impossible value, with its line or the override that set it.
    pub fn parse(
        name: &str,
        text: &str,
        overrides: &[Override],
        registry: &Registry,
    ) -> Result<Self, Error> {
        let read = |tree: &Value| Self::from_tree(name, tree, registry);
        let scenario = interpret(name, text, overrides, registry, read)?;
        Ok(Self { changes: overrides.iter().map(Override::to_string).collect(), ..scenario })
    }

    /// The settings as a scenario file that gives the same result, less the price files' paths.
    pub fn to_toml(&self) -> String {
        let tree = serde_json::to_value(self).ok().and_then(|tree| document::to_toml("", &tree));
        tree.and_then(|tree| toml::to_string(&tree).ok()).unwrap_or_default()
    }

    fn from_tree(name: &str, tree: &Value, registry: &Registry) -> Result<Self, InvalidSetting> {
        let (strategy, frame) = split_strategy(tree, registry)?;
        let Frame { description, pair, prices, files, formation, trading, grid, study } =
            parse(frame)?;
        let scenario = Self {
            name: name.to_owned(),
            changes: Vec::new(),
            description,
            pair: pair.map(|symbol| symbol.trim().to_owned()),
            prices: read_sources(&prices)?,
            files,
            formation,
            trading,
            strategy: registry.resolve(&parse(strategy)?)?,
            grid,
            study,
        };
        scenario.check().map(|()| scenario)
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        let [y, x] = &self.pair;
        if y.is_empty() || x.is_empty() || y.to_lowercase() == x.to_lowercase() {
            let problem = "must name two different symbols, as in [\"PEP\", \"KO\"]";
            return Err(InvalidSetting::new("pair", problem));
        }
        let Trading { from, to } = self.trading;
        self.formation.check().map_err(within("formation"))?;
        Window::new(from, to.unwrap_or(from)).check().map_err(within("trading"))?;
        if from <= self.formation.to {
            let problem = format!(
                "is {from}, but formation runs to {}: trading on days that fitted the hedge is look-ahead; start after formation ends",
                self.formation.to
            );
            return Err(InvalidSetting::new("trading.from", problem));
        }
        self.files.check().map_err(within("files"))?;
        self.grid.check().map_err(within("grid"))?;
        self.study.check(to).map_err(within("study"))
    }
}

/// The text of the scenario `name`, and the folder that its paths start from.
fn text_of(name: &str) -> Result<(String, Option<&Path>), Error> {
    let path = Path::new(name);
    if let Some(text) = built_in(name).filter(|_| !path.is_file()) {
        return Ok((text.to_owned(), None));
    }
    let text = text_file::read(path).map_err(|cause| {
        let advice = suggest(name, &BUILT_IN.iter().map(|(name, _)| *name).collect::<Vec<_>>());
        Error::Scenario(format!(
            "`{name}` is not a built-in scenario, and can't be read as a file ({cause}); check the path, or {advice}"
        ))
    })?;
    Ok((text, path.parent()))
}

/// Makes the paths that a file gave start from its `folder`.
fn anchor(prices: &mut [PriceSource], folder: Option<&Path>, overrides: &[Override]) {
    let overridden = overrides.iter().any(|change| change.touches("prices", &Value::Null));
    let Some(folder) = folder.filter(|_| !overridden) else { return };
    for source in prices.iter_mut().filter(|source| !source.is_stdin()) {
        source.path = folder.join(&source.path);
    }
}

/// Applies `overrides` to `text`, and blames what `read` refuses on the line or override at fault.
fn interpret<T>(
    name: &str,
    text: &str,
    overrides: &[Override],
    registry: &Registry,
    read: impl FnOnce(&Value) -> Result<T, InvalidSetting>,
) -> Result<T, Error> {
    let document = Document { name, text };
    let file = document.tree()?;
    let blame = |change: &Override, invalid| Error::Scenario(format!("{change}: {invalid}"));
    let mut tree = file.clone();
    for change in overrides {
        change.apply(&mut tree).map_err(|invalid| blame(change, invalid))?;
    }
    overrides::settle_kinds(&mut tree, &file, registry);
    read(&tree).map_err(|invalid| {
        match overrides.iter().rfind(|change| change.touches(&invalid.key, &tree)) {
            Some(change) => blame(change, invalid),
            None => document.blame(&invalid),
        }
    })
}

/// The keys of the strategy, and the others.
fn split_strategy(tree: &Value, registry: &Registry) -> Result<(Value, Value), InvalidSetting> {
    let (strategy, mut frame): (Map<_, _>, Map<_, _>) = (tree.as_object().cloned())
        .unwrap_or_default()
        .into_iter()
        .partition(|(key, _)| STRATEGY_KEYS.contains(&key.as_str()));
    if let Some(key) = frame.keys().find(|key| !OTHER_KEYS.contains(&key.as_str())) {
        return Err(unknown_top_level(key, registry));
    }
    if let Some(one) = frame.get_mut("prices").filter(|prices| prices.is_string()) {
        *one = vec![one.take()].into();
    }
    Ok((strategy.into(), frame.into()))
}

fn read_sources(prices: &[String]) -> Result<Vec<PriceSource>, InvalidSetting> {
    let wrong = |cause| InvalidSetting::new("prices", format!("is wrong: {cause}"));
    prices.iter().map(|text| text.parse().map_err(wrong)).collect()
}

/// A stray key is often a real setting that lacks its table.
fn unknown_top_level(key: &str, registry: &Registry) -> InvalidSetting {
    let defaults = registry.resolve(&Strategy::default()).ok();
    let defaults = serde_json::to_value(defaults).unwrap_or_default();
    let advice = match STRATEGY_KEYS.iter().find(|table| defaults[**table].get(key).is_some()) {
        Some(table) => format!("did you mean `{table}.{key}`?"),
        None => suggest(key, &[&OTHER_KEYS[..], &STRATEGY_KEYS].concat()),
    };
    InvalidSetting::new(key, format!("is not a setting here; {advice}"))
}
