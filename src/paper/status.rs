use std::path::Path;

use serde::{Deserialize, Serialize};
use spreadline_engine::{Date, Legs, Outcome, Position, Series, Trade};
use spreadline_feeds::live::{Clock, Health, SystemClock};

use super::journal::{FEED, Journal, real_path};
use super::lock::Lock;
use super::{AccountSettings, Deal, PaperError};

const NOTES_SHOWN: usize = 10;

/// Where an account stands. Reading it needs none of its actors, and never holds up its trading.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// The day of the last bar taken.
    pub last_date: Option<Date>,
    /// The calendar days from then to today, in UTC.
    pub stale_days: Option<i64>,
    /// Whether a process is running the account now.
    pub running: bool,
    /// The equity at the last close.
    pub equity: f64,
    /// The change in equity since the start, the open position's included.
    pub net_pnl: f64,
    /// The last z-score.
    pub z: Option<f64>,
    /// The last closes, as the exchange printed them.
    pub prices: Option<Legs>,
    /// The open position, in the last day's real shares and prices.
    pub position: Option<Position>,
    /// An order that waits for the next bar.
    pub pending_order: Option<Deal>,
    /// The number of closed trades.
    pub trade_count: usize,
    /// The closed trades, as a replay of the account's bars gives them.
    pub trades: Vec<Trade>,
    /// The feed last followed.
    pub feed: Option<FeedStatus>,
    /// The latest skipped days and restated prices.
    pub notes: Vec<String>,
    /// The account's settings.
    pub settings: AccountSettings,
}

/// A feed's name, and its health when the account last heard from it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FeedStatus {
    /// The name.
    pub name: String,
    /// The health.
    #[serde(flatten)]
    pub health: Health,
}

#[derive(Deserialize)]
struct Published {
    name: String,
    value: f64,
}

impl Status {
    /// Reads the account at `path`, running or not.
    ///
    /// # Errors
    /// If the file is missing, is not an account or has a newer format.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, PaperError> {
        Self::open(path.as_ref()).map(|(status, _)| status)
    }

    /// The same, with the trading days as a replay would have gathered them. If `last_days` is
    /// given, the outcome's days, published values and figures cover only that many.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn read_with_outcome(
        path: impl AsRef<Path>,
        last_days: Option<u32>,
    ) -> Result<(Self, Outcome), PaperError> {
        let (status, journal) = Self::open(path.as_ref())?;
        let outcome = status.outcome(&journal, last_days)?;
        Ok((status, outcome))
    }

    /// Leaves the journal inside the transaction in which the status was read.
    fn open(path: &Path) -> Result<(Self, Journal), PaperError> {
        let path = real_path(path)?;
        let journal = Journal::open(&path)?.ok_or(PaperError::Missing)?;
        journal.begin()?;
        let (settings, trades) = (journal.settings()?, journal.trades()?);
        let (bar, day) = (journal.last_bars(1)?.pop(), journal.last_day()?);
        let last_date = bar.as_ref().map(|taken| taken.bar.date);
        let capital = settings.strategy.broker.capital;
        let equity = day.as_ref().map_or(capital, |day| day.equity);
        // A day may fill yesterday's entry and order its exit, but never fills the same action.
        let pending_order = day.as_ref().and_then(|day| {
            let unfilled = |order: &&Deal| day.fills.iter().all(|fill| fill.action != order.action);
            day.orders.iter().find(unfilled).cloned()
        });
        let status = Self {
            last_date,
            stale_days: last_date.map(|date| (SystemClock.now().date_naive() - date).num_days()),
            running: Lock::is_held(&path),
            equity,
            net_pnl: equity - capital,
            z: day.as_ref().and_then(|day| day.z),
            prices: bar.map(|taken| taken.quoted),
            position: day.and_then(|day| day.position),
            pending_order,
            trade_count: trades.len(),
            trades,
            feed: journal.get(FEED)?,
            notes: journal.notes(NOTES_SHOWN)?,
            settings,
        };
        journal.tidy_on_close()?;
        Ok((status, journal))
    }

    fn outcome(&self, journal: &Journal, last_days: Option<u32>) -> Result<Outcome, PaperError> {
        let strategy = &self.settings.strategy;
        let mut outcome = Outcome::new(strategy.broker.capital, strategy.days_per_year);
        outcome.days = journal.days(last_days)?;
        outcome.trades.clone_from(&self.trades);
        let open = self.position.iter().map(|held| held.costs);
        for costs in self.trades.iter().map(|trade| trade.costs).chain(open) {
            outcome.costs.commission += costs.commission;
            outcome.costs.borrow += costs.borrow;
            outcome.costs.slippage += costs.slippage;
        }
        let Some(from) = outcome.days.first().map(|day| day.date) else { return Ok(outcome) };
        outcome.insolvent_on = journal.events::<()>("insolvent", from)?.first().map(|it| it.0);
        for (date, Published { name, value }) in journal.events("value", from)? {
            let known = outcome.series.iter().position(|series| series.name == name);
            let at = known.unwrap_or_else(|| {
                outcome.series.push(Series::new(name, vec![None; outcome.days.len()]));
                outcome.series.len() - 1
            });
            if let Ok(day) = outcome.days.binary_search_by_key(&date, |day| day.date) {
                outcome.series[at].values[day] = Some(value);
            }
        }
        Ok(outcome)
    }
}
