//! Binance's perpetual futures: what they have besides the klines that spot has too.
//!
//! | file | job |
//! |---|---|
//! | `rates` | downloads funding rates |
//! | `allowance` | keeps those requests within their own limit |
//! | `listings` | knows each symbol's lot size and funding interval |
//! | `wait` | makes a live bar wait for a rate that is due |

mod allowance;
mod listings;
mod rates;
mod wait;

use std::sync::Arc;

use chrono::TimeDelta;
use spreadline_engine::market::Symbol;

use super::binance;
use super::download::{BarQuery, Download};
use super::error::ProviderError;
use super::http::Endpoint;
use super::venue::FUTURES;
use crate::Perpetual;
use crate::live::Time;
use allowance::FundingAllowance;
use listings::Listings;
pub(super) use wait::{MissingRate, missing_rates, wait_for_rates};

/// A poll asks for the rates of this long before its first bar, to find any that came late.
const LATE_RATES: TimeDelta = TimeDelta::days(3);

/// What the downloads of one run share.
#[derive(Clone, Default)]
pub(super) struct Futures {
    allowance: Arc<FundingAllowance>,
    listings: Arc<Listings>,
}

impl Futures {
    /// Downloads a symbol's klines, funding rates and lot size. `now` is the exchange's time.
    pub async fn download(
        &self,
        endpoint: &Endpoint,
        symbol: &str,
        wanted: &BarQuery,
        now: Time,
    ) -> Result<Download, ProviderError> {
        let mut download = binance::download(endpoint, &FUTURES, symbol, wanted, now).await?;
        let symbol = Symbol::new(symbol);
        let (symbol, warnings) = (symbol.key(), &mut download.warnings);
        let earlier = if wanted.is_live { LATE_RATES } else { TimeDelta::zero() };
        let from = wanted.start().and_then(|start| start.checked_sub_signed(earlier));
        let query = rates::RateQuery { symbol, from, to: wanted.end(), now };
        let mut funding = rates::download(endpoint, &self.allowance, &query).await?;
        if wanted.is_live {
            download.funding_interval =
                self.listings.interval(endpoint, &self.allowance, symbol, warnings).await?;
        } else {
            funding.retain(|rate| wanted.covers(download.table.bar_or_time(rate.at)));
        }
        let lot = self.listings.lot(endpoint, symbol, warnings).await?;
        download.perpetual = Some(Perpetual { funding, lot });
        Ok(download)
    }
}
