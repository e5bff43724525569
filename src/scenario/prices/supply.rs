//! Where prices come from.

use std::fmt;
use std::sync::Arc;

use spreadline_feeds::files::{PriceSource, Prices, ReadError, ReadOptions, read};

use super::sample;
use crate::Error;

/// Reads the wanted symbols, or all of them, from prices that a program already holds.
pub type Loader =
    Arc<dyn Fn(Option<&[String]>, &ReadOptions) -> Result<Prices, ReadError> + Send + Sync>;

/// Where a job gets its prices.
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum Supply {
    /// The files that the scenario names, or the built-in sample if it names none.
    #[default]
    Scenario,
    /// These files and folders.
    Files(Vec<PriceSource>),
    /// A download.
    #[cfg(feature = "providers")]
    Provider {
        /// One of [`Provider::ALL_NAMES`](spreadline_feeds::providers::Provider::ALL_NAMES).
        name: String,
        /// Another base URL for it.
        url: Option<String>,
    },
    /// Prices in memory.
    Memory(Loader),
}

impl Supply {
    /// The files that are read, when a scenario names `own`. Other supplies read none.
    pub(crate) fn files<'a>(&'a self, own: &'a [PriceSource]) -> &'a [PriceSource] {
        match self {
            Self::Scenario => own,
            Self::Files(files) => files,
            _ => &[],
        }
    }

    pub(crate) fn is_download(&self) -> bool {
        match self {
            #[cfg(feature = "providers")]
            Self::Provider { .. } => true,
            Self::Scenario | Self::Files(_) | Self::Memory(_) => false,
        }
    }

    /// The series of the `wanted` symbols in that order, or of all that there are.
    pub(crate) fn read(
        &self,
        own: &[PriceSource],
        wanted: Option<&[String]>,
        options: &ReadOptions,
    ) -> Result<Prices, Error> {
        match (self, self.files(own)) {
            #[cfg(feature = "providers")]
            (Self::Provider { name, url }, _) => {
                super::download::prices(name, url.as_deref(), wanted, options)
            }
            (Self::Memory(load), _) => Ok(load(wanted, options)?),
            (_, []) if !options.timetable.is_daily() => Err(Error::Coverage(format!(
                "`interval` {} is finer than the built-in sample, which is daily (1d). Supply intraday prices with --prices FILE_OR_FOLDER, or download them with --feed binance, alpaca or yahoo.",
                options.timetable.interval
            ))),
            (_, []) => {
                let mut prices = Prices::default();
                prices.series = sample::series(wanted)?;
                Ok(prices)
            }
            (_, files) => Ok(read(files, wanted, options)?),
        }
    }
}

impl fmt::Debug for Supply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scenario => f.write_str("the scenario's prices"),
            Self::Files(files) => files.fmt(f),
            #[cfg(feature = "providers")]
            Self::Provider { name, .. } => f.write_str(name),
            Self::Memory(_) => f.write_str("prices in memory"),
        }
    }
}
