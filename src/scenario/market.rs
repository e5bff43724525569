//! A scenario as a screen reads it: no pair, and any date may be left out.

use serde::Deserialize;
use serde_json::Value;
use spreadline_engine::{Date, InvalidSetting};
use spreadline_feeds::files::{PriceSource, ReadOptions};
use spreadline_strategies::settings::{parse, within};
use spreadline_strategies::{Registry, Strategy};

use super::{Override, anchor, interpret, read_sources, split_strategy, text_of};
use crate::Error;

/// The keys that only other commands read.
const UNUSED_KEYS: [&str; 4] = ["description", "pair", "grid", "study"];

pub(crate) struct MarketScenario {
    pub prices: Vec<PriceSource>,
    pub files: ReadOptions,
    pub formation: Ends,
    pub trading: Ends,
    pub strategy: Strategy,
}

/// A window with either end open.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ends {
    pub from: Option<Date>,
    pub to: Option<Date>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Frame {
    prices: Vec<String>,
    files: ReadOptions,
    formation: Ends,
    trading: Ends,
}

impl MarketScenario {
    /// Reads the scenario `name`. With none, `overrides` change the defaults.
    pub fn load(
        name: Option<&str>,
        overrides: &[Override],
        registry: &Registry,
    ) -> Result<Self, Error> {
        let (text, folder) = name.map(text_of).transpose()?.unwrap_or_default();
        let read = |tree: &Value| Self::from_tree(tree, registry);
        let mut scenario = interpret(name.unwrap_or("--set"), &text, overrides, registry, read)?;
        anchor(&mut scenario.prices, folder, overrides);
        Ok(scenario)
    }

    fn from_tree(tree: &Value, registry: &Registry) -> Result<Self, InvalidSetting> {
        let (strategy, mut frame) = split_strategy(tree, registry)?;
        if let Some(frame) = frame.as_object_mut() {
            frame.retain(|key, _| !UNUSED_KEYS.contains(&key.as_str()));
        }
        let Frame { prices, files, formation, trading } = parse(frame)?;
        files.check().map_err(within("files"))?;
        let strategy = registry.resolve(&parse(strategy)?)?;
        Ok(Self { prices: read_sources(&prices)?, files, formation, trading, strategy })
    }
}
