use super::account::PairAccount;
use super::replay::Pipeline;
use crate::actors::StagedActor;
use crate::book::{Book, BookKind};
use crate::market::DataSet;
use crate::performance::DAYS_PER_YEAR;
use crate::spread::{PriceKey, SpreadTrader};
use crate::{Actor, BrokerSettings, DataSeries, Date, Error, Formation, InvalidSetting, Stage};

/// Puts a [`Pipeline`] together. It needs an estimator and a sizer; without a signal it only
/// measures.
#[derive(Default)]
#[must_use]
pub struct PipelineBuilder {
    actors: Vec<StagedActor>,
    broker: BrokerSettings,
    account: Option<PairAccount>,
    data: DataSet,
    formation: Option<Formation>,
    from: Option<Date>,
    to: Option<Date>,
    days_per_year: Option<f64>,
    quiet: bool,
}

impl Pipeline {
    /// Starts putting a pipeline together.
    pub fn builder() -> PipelineBuilder {
        PipelineBuilder::default()
    }
}

impl PipelineBuilder {
    /// Sets the actor that publishes each day's hedge.
    pub fn estimator(self, actor: impl Actor + 'static) -> Self {
        self.actor(Stage::Estimator, actor.name(), Box::new(actor))
    }

    /// Sets the actor that decides when to enter and exit.
    pub fn signal(self, actor: impl Actor + 'static) -> Self {
        self.actor(Stage::Signal, actor.name(), Box::new(actor))
    }

    /// Removes the signal, which leaves a pipeline that measures and never trades.
    pub fn without_signal(mut self) -> Self {
        self.actors.retain(|it| it.stage != Stage::Signal);
        self
    }

    /// Adds a guard. Guards run in the order added.
    pub fn guard(self, actor: impl Actor + 'static) -> Self {
        self.actor(Stage::Guard, actor.name(), Box::new(actor))
    }

    /// Sets the actor that sizes entries.
    pub fn sizer(self, actor: impl Actor + 'static) -> Self {
        self.actor(Stage::Sizer, actor.name(), Box::new(actor))
    }

    /// Sets the actor that serves the whole account.
    pub fn risk(self, actor: impl Actor + 'static) -> Self {
        self.actor(Stage::Risk, actor.name(), Box::new(actor))
    }

    /// Gives the actors a series, which they read as [`Context::data`](crate::Context::data) of `name`.
    pub fn data(mut self, name: impl Into<String>, series: DataSeries) -> Self {
        self.data.insert(name.into(), series);
        self
    }

    /// Adds an actor chosen at run time, under `name`. Unless it is a guard, it replaces the
    /// one that the stage had.
    pub fn actor(mut self, stage: Stage, name: &'static str, actor: Box<dyn Actor>) -> Self {
        self.actors.retain(|it| stage == Stage::Guard || it.stage != stage);
        self.actors.push(StagedActor::new(stage, name, actor));
        self
    }

    /// Sets the capital and the terms of trade.
    pub fn broker(self, broker: BrokerSettings) -> Self {
        Self { broker, ..self }
    }

    /// Names the legs, and gives the account their instruments and rates, and its limits.
    #[doc(hidden)]
    pub fn account(self, account: PairAccount) -> Self {
        Self { account: Some(account), ..self }
    }

    /// Gives the actors the fit made before trading, which a static hedge needs.
    pub fn formation(self, formation: Formation) -> Self {
        Self { formation: Some(formation), ..self }
    }

    /// Starts trading on `date`, after a warm-up on exactly the days needed before it. Without
    /// this, the first bars are the warm-up and trading starts when they are over.
    pub fn trading_from(self, date: Date) -> Self {
        Self { from: Some(date), ..self }
    }

    /// Ends a replay at the last bar on or before `date`, instead of where the feed ends.
    pub fn trading_to(self, date: Date) -> Self {
        Self { to: Some(date), ..self }
    }

    /// Sets the trading days in a year: 252 by default, 365 for crypto.
    pub fn days_per_year(self, days: f64) -> Self {
        Self { days_per_year: Some(days), ..self }
    }

    /// Keeps this pipeline's events out of `tracing`, for searches that run thousands.
    pub fn quiet(self) -> Self {
        Self { quiet: true, ..self }
    }

    /// Checks every part and makes the pipeline.
    ///
    /// # Errors
    /// If the estimator or the sizer is missing, or a setting is impossible.
    pub fn build(mut self) -> Result<Pipeline, Error> {
        let days_per_year = self.days_per_year.unwrap_or(DAYS_PER_YEAR);
        let PairAccount { pair, limits, data } = self.account.take().unwrap_or_default();
        let mut book = Book::new(BookKind::LonePair, self.broker.capital, days_per_year, limits);
        book.set_account_data(data);
        for (name, series) in std::mem::take(&mut self.data) {
            book.add_series(name, series);
        }
        for risk in self.actors.extract_if(.., |it| it.stage == Stage::Risk) {
            book.set_risk(risk.name, risk.actor)?;
        }
        if self.quiet {
            book.stop_tracing();
        }
        let (from, to) = (self.from, self.to);
        let keys = [0, 1].map(|column| PriceKey { round: 0, column });
        Ok(Pipeline::new(book, self.build_trader()?.trading(pair, keys), from, to))
    }

    /// Checks every part, and makes one spread's actors, to trade in a [`Book`]. Any risk actor is left out.
    ///
    /// # Errors
    /// As for [`build`](Self::build).
    #[doc(hidden)]
    pub fn build_trader(mut self) -> Result<SpreadTrader, Error> {
        for stage in [Stage::Estimator, Stage::Sizer] {
            if self.actors.iter().all(|it| it.stage != stage) {
                return Err(Error::MissingStage(stage));
            }
        }
        self.actors.retain(|it| it.stage != Stage::Risk);
        let blame = |owner| move |invalid| Error::Setting { owner, invalid };
        let days_per_year = self.days_per_year.unwrap_or(DAYS_PER_YEAR);
        InvalidSetting::unless(days_per_year > 0.0, "days_per_year", days_per_year, "above 0")
            .map_err(blame("pipeline"))?;
        self.broker.check().map_err(blame("broker"))?;
        for staged in &self.actors {
            staged.actor.check().map_err(blame(staged.name))?;
        }
        self.actors.sort_by_key(|it| it.stage);
        Ok(SpreadTrader::new(self.actors, self.formation, self.broker, days_per_year))
    }
}
