//! Which scenario a job works on, and which prices.

use std::sync::Arc;

use serde_json::Value;
use spreadline_feeds::Timetable;
use spreadline_feeds::files::{MemoryTable, PriceSource, Prices, ReadOptions};
use spreadline_strategies::Registry;

use super::job::Job;
use crate::scenario::{
    Frames, OpenScenario, Override, ScenarioSettings, ScenarioText, Split, Supply, Use, using,
};
use crate::{Error, PairPrices};

/// A scenario, the changes to it, and its prices.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Inputs {
    /// A TOML file, or a built-in name. With none, every setting has its default, and the dates
    /// that are left out split the pair's history.
    pub scenario: Option<String>,
    /// The changes, in order: `--pair`, `--set` and the like.
    pub overrides: Vec<Override>,
    /// Where the prices come from.
    pub prices: Supply,
    /// How to read ambiguous files, and into which bars. Each option that is set replaces the scenario's.
    pub files: ReadOptions,
    /// The tables that a [`Supply::Memory`] reads, if it has any. `[data]` may name a column of them.
    pub price_tables: Vec<MemoryTable>,
}

impl Inputs {
    /// The scenario `name`, on its own prices.
    pub fn of(name: impl Into<String>) -> Self {
        Self { scenario: Some(name.into()), ..Self::default() }
    }

    /// Adds a change.
    #[must_use]
    pub fn with(mut self, change: Override) -> Self {
        self.overrides.push(change);
        self
    }

    /// Sets [`prices`](Self::prices).
    #[must_use]
    pub fn with_prices(self, prices: Supply) -> Self {
        Self { prices, ..self }
    }

    /// Puts these inputs' files and options in place of a scenario's own, of whatever kind it is.
    pub(crate) fn settle(
        &self,
        prices: &mut Vec<PriceSource>,
        files: &mut ReadOptions,
    ) -> Result<(), Error> {
        *files = overlay(&self.files, std::mem::take(files))?;
        *prices = self.prices.files(prices).to_vec();
        Ok(())
    }

    /// The scenario, with these inputs' changes, and their files and options in place of its own.
    pub(crate) fn settings(&self, registry: &Registry) -> Result<ScenarioSettings, Error> {
        let text = ScenarioText::find(self.scenario.as_deref())?;
        let mut settings = ScenarioSettings::read(&text, &self.overrides, registry)?;
        self.settle(&mut settings.prices, &mut settings.files)?;
        settings.account.price_frames = Frames::unnamed(&self.price_tables);
        Ok(settings)
    }

    /// The same, where the pair and any date may be left out.
    pub(super) fn open_scenario(&self, registry: &Registry) -> Result<OpenScenario, Error> {
        let mut scenario = OpenScenario::load(self.scenario.as_deref(), &self.overrides, registry)?;
        self.settle(&mut scenario.prices, &mut scenario.files)?;
        Ok(scenario)
    }

    /// The scenario and its prices, which are read at once, since standard input allows no second
    /// reading. `used` says which days must be sound.
    pub(super) fn read(
        &self,
        used: Use,
        job: &Job,
    ) -> Result<(ScenarioSettings, Arc<Prices>), Error> {
        if self.scenario.is_none()
            && !ScenarioText::find(None)?.has_selector(&self.overrides, &job.registry)?
        {
            return self.read_and_split(used, job);
        }
        let settings = self.settings(&job.registry)?;
        let (wanted, files) = (settings.wanted(), settings.reading(used));
        let prices = job.read(&self.prices, &settings.prices, wanted.as_deref(), &files)?;
        Ok((settings, prices))
    }

    /// The same for a pair with no scenario, whose history is split for the dates that are left out.
    fn read_and_split(
        &self,
        used: Use,
        job: &Job,
    ) -> Result<(ScenarioSettings, Arc<Prices>), Error> {
        let open = self.open_scenario(&job.registry)?;
        let Some(wanted) = open.wanted() else {
            return Err(Error::Call("name a scenario, or a pair with --pair Y X".to_owned()));
        };
        let mut files = using(&open.files, open.formation.from, used.last_day(open.trading.to));
        files.exchange_rates = open.account.exchange_rates();
        files.keeps_adjustments = open.account.counts_real_shares(&open.strategy.broker);
        let prices = job.read(&self.prices, &open.prices, Some(&wanted), &files)?;
        let legs = open.legs.map_or(0, |legs| legs.len());
        let days = PairPrices::days_of_legs(&prices, legs)?;
        let split = Split::of(&days, legs > 2, open.formation, open.trading, used)?;

        let mut dated = self.clone();
        dated.overrides.extend(split.overrides());
        let mut settings = dated.settings(&job.registry)?;
        settings.changes.truncate(self.overrides.len());
        settings.split = split.explanation;
        Ok((settings, prices))
    }
}

/// A scenario's `own` options, with those `given` in place of any that both have.
pub(crate) fn overlay(given: &ReadOptions, own: ReadOptions) -> Result<ReadOptions, Error> {
    let keys = |options: &ReadOptions| match serde_json::to_value(options) {
        Ok(Value::Object(keys)) => keys,
        _ => Default::default(),
    };
    let merged = Value::Object(keys(&own).into_iter().chain(keys(given)).collect());
    let mut options: ReadOptions =
        serde_json::from_value(merged).expect("options read as they are written");
    options.check().map_err(|invalid| {
        Error::Call(format!("--{} {}", invalid.key.replace('_', "-"), invalid.problem))
    })?;
    let (given_zone, given, own) = (&given.time_zone, &given.timetable, own.timetable);
    let zone = |name: &Option<String>| name.as_ref()?.parse().ok();
    let interval = if given.is_daily() { own.interval } else { given.interval };
    let time_zone = given.time_zone.or(own.time_zone.map(|it| zone(given_zone).unwrap_or(it)));
    let of_files = zone(&options.time_zone).filter(|_| !interval.is_daily());
    options.timetable =
        Timetable::new(interval, time_zone.or(of_files), given.session.or(own.session));
    Ok(options)
}
