//! From a scenario of either kind to an account's settings and its feed.

use std::time::Duration;

use spreadline_engine::Date;
use spreadline_engine::market::Symbol;
use spreadline_feeds::PriceSeries;
use spreadline_feeds::files::{PriceSource, ReadOptions};
use spreadline_feeds::live::MarketFeed;

use super::options::PaperOptions;
use crate::Error;
use crate::jobs::inputs::Inputs;
use crate::jobs::job::Job;
use crate::paper::AccountSettings;
use crate::scenario::{PortfolioScenario, Scenario, SpreadKeys, Supply};

const PACE: Duration = Duration::from_millis(500);

pub struct PaperSetup {
    pub settings: AccountSettings,
    prices: Vec<PriceSource>,
    reading: ReadOptions,
    /// The day from which the demo's bars come one by one, if the scenario says.
    live_from: Option<Date>,
}

impl PaperSetup {
    pub fn of(inputs: &Inputs, job: &Job) -> Result<Self, Error> {
        // An account has no trading window, so the scenario's may be absent, or overlap formation.
        let mut open_ended = inputs.clone();
        open_ended.overrides.extend("trading={ from = 9999-12-31 }".parse());
        let scenario = open_ended.settings(&job.registry)?;
        let (settings, live_from) = match &scenario.spreads {
            SpreadKeys::Pair(keys) => {
                (AccountSettings::of(&Scenario::of(&scenario, keys)), keys.formation.to.succ_opt())
            }
            SpreadKeys::Portfolio(keys) => (
                AccountSettings::of_portfolio(&PortfolioScenario::of(&scenario, keys)),
                inputs.settings(&job.registry).ok().map(|it| it.trading.from),
            ),
        };
        let mut reading = scenario.files.clone();
        reading.keeps_adjustments = scenario.account.counts_real_shares(&scenario.strategy.broker);
        reading.is_universe = matches!(scenario.spreads, SpreadKeys::Portfolio(_));
        Ok(Self { settings, prices: scenario.prices, reading, live_from })
    }

    pub fn feed(
        &self,
        supply: &Supply,
        options: &PaperOptions,
        job: &Job,
    ) -> Result<MarketFeed, Error> {
        let (symbols, mut reading) = (&self.settings.feed_symbols()[..], self.reading.clone());
        let mut feed = match options.feed.as_str() {
            "stdin" => MarketFeed::lines(symbols, std::io::stdin(), reading),
            "file" if self.prices.is_empty() || self.prices.iter().any(PriceSource::is_stdin) => {
                let problem = "--feed file needs files to follow; name them with --prices PATH";
                return Err(Error::Call(problem.into()));
            }
            "file" => MarketFeed::files(symbols, self.prices.clone(), reading),
            "demo" => {
                let references = self.settings.reference_symbols();
                let wanted =
                    [symbols, &Vec::from_iter(references.iter().map(Symbol::to_string))].concat();
                let wanted = Some(&wanted[..]).filter(|_| !symbols.is_empty());
                reading.exchange_rates = self.settings.account_keys().exchange_rates();
                let series = supply.read(&self.prices, wanted, &reading)?.series;
                let from =
                    options.start.or(self.live_from).or_else(|| self.after_lookback(&series));
                MarketFeed::demo(
                    symbols,
                    series,
                    from.unwrap_or(Date::MAX),
                    options.pace.unwrap_or(PACE),
                )
            }
            name => self.provider(name, options, job)?,
        };
        if self.settings.portfolio.is_none() {
            feed = feed.of_one_spread();
        }
        if let Some(interval) = options.poll {
            feed = feed.with_poll(interval);
        }
        if let Some(patience) = options.patience {
            feed = feed.with_patience(patience);
        }
        if options.once {
            feed = feed.once();
        }
        Ok(feed.warning_to(job.warnings().clone()))
    }

    /// The first day on which `series` hold a portfolio's whole formation.
    fn after_lookback(&self, series: &[PriceSeries]) -> Option<Date> {
        let first = *series.iter().filter_map(|it| it.dates.first()).min()?;
        let lookback = self.settings.portfolio.as_ref()?.lookback;
        spreadline_research::portfolio::Schedule::new(first, lookback, Some(lookback)).start(1)
    }

    #[cfg(feature = "providers")]
    fn provider(&self, name: &str, options: &PaperOptions, job: &Job) -> Result<MarketFeed, Error> {
        use spreadline_engine::WarningKind;

        use crate::scenario::{calendar, download};
        let (settings, symbols) = (&self.settings, &self.settings.feed_symbols());
        if symbols.is_empty() {
            return Err(download::needs_symbols(name));
        }
        // A year of stock-exchange days would understate the Sharpe ratio of coins.
        if name.starts_with("binance")
            && let Some(text) = calendar::mismatch(365.0, settings.strategy.days_per_year)
        {
            job.warnings().warn(WarningKind::Settings, text);
        }
        Ok(download::connect(name, options.feed_url.as_deref(), &settings.timetable())?
            .follow_all(symbols))
    }

    #[cfg(not(feature = "providers"))]
    fn provider(&self, _: &str, _: &PaperOptions, _: &Job) -> Result<MarketFeed, Error> {
        Err(Error::Call("this build has no providers; build with `--features providers`".into()))
    }
}
