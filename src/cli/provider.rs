//! The options that name a market-data provider, and downloads from one.

use spreadline_engine::Date;
use spreadline_feeds::PriceSeries;
use spreadline_feeds::providers::{Provider, ProviderError};

use super::WrongCall;
use crate::{PairPrices, Scenario};

/// Another source for a command that reads price files.
#[derive(clap::Args)]
pub struct ProviderArgs {
    /// Download the prices from a provider
    #[arg(long, value_name = "NAME", value_parser = Provider::NAMES, conflicts_with = "prices")]
    feed: Option<String>,

    /// Another base URL for the provider
    #[arg(long, value_name = "URL", requires = "feed")]
    feed_url: Option<String>,
}

impl ProviderArgs {
    /// The pair's whole history, if a provider was named. That is one request a leg for stocks,
    /// and serves any warm-up that a study may try, and its out-of-sample window.
    pub fn download(&self, scenario: &Scenario) -> anyhow::Result<Option<PairPrices>> {
        let Some(name) = &self.feed else { return Ok(None) };
        let downloader = Downloader::new(name, self.feed_url.as_deref())?;
        let [y, x] = &scenario.pair;
        let series = [downloader.history(y, None, None)?, downloader.history(x, None, None)?];
        Ok(Some(PairPrices::from_series(&series, Vec::new())?))
    }
}

/// Coins trade every day, so a year of stock-exchange days would understate their Sharpe ratio.
#[cfg(feature = "paper")]
pub fn calendar_warning(feed: &str, scenario: &Scenario) -> Option<String> {
    (feed == "binance" && scenario.strategy.days_per_year != 365.0).then(|| {
        format!(
            "binance trades every day, and yearly figures assume {}; set days_per_year=365",
            scenario.strategy.days_per_year
        )
    })
}

/// The provider called `name`, at `url` if that is given.
pub fn connect(name: &str, url: Option<&str>) -> anyhow::Result<Provider> {
    let provider = Provider::named(name)?;
    let Some(url) = url else { return Ok(provider) };
    Ok(provider.with_url(url).map_err(|error| WrongCall(format!("--feed-url: {error}")))?)
}

/// A provider for code that blocks.
pub struct Downloader {
    provider: Provider,
    runtime: tokio::runtime::Runtime,
}

impl Downloader {
    pub fn new(name: &str, url: Option<&str>) -> anyhow::Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        Ok(Self { provider: connect(name, url)?, runtime })
    }

    pub fn history(
        &self,
        symbol: &str,
        from: Option<Date>,
        to: Option<Date>,
    ) -> Result<PriceSeries, ProviderError> {
        self.runtime.block_on(self.provider.history(symbol, from, to))
    }
}
