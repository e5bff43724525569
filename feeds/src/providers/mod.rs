//! Prices from Yahoo, Alpaca, and Binance's spot and futures markets: history, and live feeds.
//!
//! ```no_run
//! use spreadline_feeds::providers::Provider;
//!
//! # async fn example() -> Result<(), Box<dyn std::error::Error>> {
//! let yahoo = Provider::named("yahoo")?;
//! let pepsi = yahoo.history("PEP", None, None).await?;
//! let feed = yahoo.follow(["PEP", "KO"]);
//! # Ok(()) }
//! ```

mod alpaca;
mod binance;
mod closing;
mod download;
mod error;
mod follow;
mod futures;
mod half_days;
mod history;
mod http;
mod kline_stream;
mod provider;
mod references;
mod schedule;
mod venue;
mod yahoo;

pub use download::Currencies;
pub use error::ProviderError;
pub use history::Histories;
pub use provider::Provider;
