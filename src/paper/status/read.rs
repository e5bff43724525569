//! Reads a status from a journal.

use std::collections::BTreeSet;
use std::path::Path;

use spreadline_engine::book::Pauses;
use spreadline_engine::{Date, Outcome, Stamp};
use spreadline_feeds::live::{Clock, Held, SystemClock};
use spreadline_strategies::{Registry, StaticHedge};

use super::fields::{HeldBar, Holding, PortfolioStatus, SettingsChanged, Status};
use super::orders::{mending, priced};
use super::staleness::is_stale;
use super::webhook_failure::WebhookFailure;
use crate::paper::day::{Deal, NetOrder, PaperDay};
use crate::paper::error::PaperResult;
use crate::paper::formed::Formed;
use crate::paper::journal::keys::{ACCEPTED, FEED, FORMED, HELD};
use crate::paper::journal::{Journal, Lock, StoredChange, real_path};
use crate::paper::order_list::OrderList;
use crate::paper::rounds::fit_lone_spread;
use crate::paper::settings::AccountSettings;
use crate::report::format::{counted, p_value};

const NOTES_SHOWN: usize = 10;
/// An account with fewer traded bars than this also shows as many of its history.
const EARLIER_BARS: usize = 250;

/// How much of an account to read. By default that is all of it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct StatusQuery<'a> {
    /// The most of the latest bars, in the outcome.
    pub last_days: Option<u32>,
    /// The most of the latest trades.
    pub last_trades: Option<u32>,
    /// A file of what the user really holds, from which the orders are to start.
    pub holdings: Option<&'a Path>,
}

impl StatusQuery<'_> {
    /// Where the account stands, and nothing of its past.
    pub const PRESENT: Self = Self { last_days: Some(0), last_trades: Some(0), holdings: None };
}

impl Status {
    /// Reads the account at `path`, running or not.
    ///
    /// # Errors
    /// If the file is missing, is not an account or has a newer format.
    pub fn read(path: impl AsRef<Path>) -> PaperResult<Self> {
        let query = StatusQuery { last_days: Some(0), ..StatusQuery::default() };
        Ok(Self::query(path.as_ref(), query)?.0)
    }

    /// The same, with the traded bars as a replay would have gathered them. If `last_days` is
    /// given, the outcome's bars, published values and figures cover only that many.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn read_with_outcome(
        path: impl AsRef<Path>,
        last_days: Option<u32>,
    ) -> PaperResult<(Self, Outcome)> {
        Self::query(path.as_ref(), StatusQuery { last_days, ..StatusQuery::default() })
    }

    pub(crate) fn query(path: &Path, query: StatusQuery) -> PaperResult<(Self, Outcome)> {
        let path = real_path(path)?;
        Journal::read_snapshot(&path, |journal| {
            let status = Self::of(journal, &path, query)?;
            let outcome = status.outcome(journal, query.last_days)?;
            Ok((status, outcome))
        })
    }

    fn of(journal: &Journal, path: &Path, query: StatusQuery) -> PaperResult<Self> {
        let settings = journal.next_settings(&Registry::default())?;
        let bar = journal.slices_before(i64::MAX, 1)?.pop();
        let last = bar.as_ref().map(|it| it.stamp);
        let capital = settings.strategy.broker.capital;
        let day =
            journal.last_day()?.unwrap_or(PaperDay { equity: capital, ..PaperDay::default() });
        let mut list = order_list_of(&day, &settings, journal)?;
        let mut pauses = Pauses::default();
        for control in journal.controls()? {
            pauses.follow(control.control, &control.scope);
        }
        list.show_pauses(&pauses);
        let (orders, holdings_warnings) = match query.holdings {
            Some(file) => {
                let (orders, warnings) = mending(file, &list, &settings, journal)?;
                (orders, Some(warnings))
            }
            None => (list.orders(), None),
        };
        let holding =
            |NetOrder { symbol, shares, price, value }| Holding { symbol, shares, price, value };
        let holdings =
            priced(&list.holdings(), &settings, journal)?.into_iter().map(holding).collect();

        let states = list.states;
        let lone = states.first().filter(|_| settings.portfolio.is_none());
        let [y, x] = &settings.pair;
        let of_pair = bar.filter(|_| !settings.is_lone_basket());
        let portfolio = match settings.portfolio {
            Some(_) => {
                let fits = journal.round_fits(i64::MAX)?;
                Some(PortfolioStatus::new(
                    rounds_of(journal, &settings, last)?,
                    states.clone(),
                    fits,
                ))
            }
            None => None,
        };
        let mut status = Self {
            last_date: last.map(|it| it.date),
            last_at: last.and_then(Stamp::timed),
            stale_days: last.map(|it| (SystemClock.now().date_naive() - it.date).num_days()),
            stale: last.map_or(Ok(false), |last| is_stale(journal, last, &settings))?,
            paused: lone.map_or(pauses.all(), |state| state.paused),
            paused_symbols: pauses.symbols().map(str::to_owned).collect(),
            held: held_bar(journal)?,
            running: Lock::is_held(path),
            equity: day.equity,
            net_pnl: day.equity - capital,
            z: day.z,
            prices: of_pair
                .and_then(|bar| bar.legs(y, x, |it| it.quoted))
                .or(lone.and_then(|it| it.prices)),
            position: day.position,
            pending_order: lone.and_then(|it| it.pending_order.clone()).map(Deal::without_pair),
            legs: lone.map(|state| state.legs.clone()).unwrap_or_default(),
            holdings,
            margin_to_spare: day.margin_to_spare,
            trade_count: journal.trade_count()?,
            trades: journal.trades(query.last_trades)?,
            feed: journal.get(FEED)?,
            notes: journal.notes(NOTES_SHOWN)?,
            orders: priced(&orders, &settings, journal)?,
            holdings_warnings,
            settings,
            changes: journal.changes()?.into_iter().map(settings_changed).collect(),
            formation: None,
            broken: day.broken.clone(),
            warnings: Vec::new(),
            portfolio,
            earlier_z: Vec::new(),
            states,
        };
        // The demo's days are long past on purpose.
        if status.feed.as_ref().is_some_and(|feed| feed.name == "demo") {
            status.stale = false;
        }
        if status.portfolio.is_none() {
            status.add_lone_formation(journal)?;
        }
        status.warnings.extend(status.cointegration_warning());
        let webhook_failure = WebhookFailure::read(journal)?;
        status.warnings.extend(webhook_failure.map(|it| it.warning(SystemClock.now())));
        Ok(status)
    }

    /// Adds a lone spread's fit and, until a pair has traded many bars, its z over the history before them.
    fn add_lone_formation(&mut self, journal: &Journal) -> PaperResult<()> {
        self.formation = journal.get(FORMED)?;
        if self.formation.is_none()
            && let Ok((_, fit)) = fit_lone_spread(journal, &self.settings)?
        {
            self.formation = Some(Formed::from(&fit));
        }
        let Some(formed) = self.formation.filter(|_| !self.settings.is_lone_basket()) else {
            return Ok(());
        };
        let first = journal.first_traded()?;
        if let Some(first) = first
            && journal.count_from(first, EARLIER_BARS)? >= EARLIER_BARS
        {
            return Ok(());
        }
        let [y, x] = &self.settings.pair;
        let history = journal.slices_before(first.unwrap_or(i64::MAX), EARLIER_BARS)?;
        let bars = history.iter().filter_map(|slice| slice.bar(y, x));
        self.earlier_z = bars.map(|bar| (bar.stamp(), formed.hedge.z(bar.logs()))).collect();
        if first.is_none() && self.settings.strategy.estimator.kind == StaticHedge::KIND {
            self.z = self.earlier_z.last().and_then(|(_, z)| *z);
        }
        if let Some(state) = self.states.first_mut() {
            (state.z, state.prices) = (self.z, self.prices);
        }
        Ok(())
    }

    /// A warning if any of this round's formations showed no cointegration.
    fn cointegration_warning(&self) -> Option<String> {
        let fits = match &self.portfolio {
            // A factor spread is fitted on returns, and is not meant to be cointegrated.
            Some(_) if self.settings.is_factor_book() => &[],
            Some(portfolio) => portfolio.formations.as_slice(),
            None => self.formation.as_slice(),
        };
        let failed: Vec<&Formed> = fits.iter().filter(|it| !it.is_cointegrated()).collect();
        let first = failed.first()?;
        if self.portfolio.is_none() {
            return Some(format!(
                "the {} was not cointegrated in formation (Engle–Granger p {}), so there is no evidence that its spread reverts",
                if self.settings.is_lone_basket() { "basket" } else { "pair" },
                p_value(first.p_value)
            ));
        }
        let (count, pairs) = (failed.len(), counted(fits.len(), "pair"));
        let were = if count == 1 { "was" } else { "were" };
        Some(format!("{count} of this round's {pairs} {were} not cointegrated in formation, at 5%"))
    }
}

/// The account after its last traded `day`, and after the controls that wait for the next.
pub(in crate::paper) fn order_list_of<'a>(
    day: &'a PaperDay,
    settings: &AccountSettings,
    journal: &Journal,
) -> PaperResult<OrderList<'a>> {
    let mut list = OrderList::after(day, settings);
    for control in journal.waiting_controls()? {
        list.follow(control.control, &control.scope);
    }
    Ok(list)
}

/// Every symbol that an account trades or may come to trade, as its prices spell it.
pub(in crate::paper) fn known_symbols(
    settings: &AccountSettings,
    journal: &Journal,
) -> PaperResult<BTreeSet<String>> {
    let mut symbols = journal.symbols_of_rounds()?;
    symbols.extend(settings.symbols().iter().cloned());
    for slice in journal.slices_before(i64::MAX, spreadline_feeds::live::OVERLAP)? {
        symbols.extend(slice.quotes().iter().map(|(symbol, _)| symbol.to_string()));
    }
    Ok(symbols)
}

fn held_bar(journal: &Journal) -> PaperResult<Option<HeldBar>> {
    let Some(held) = journal.get::<Held>(HELD)? else { return Ok(None) };
    Ok(Some(HeldBar {
        at: held.slice.stamp,
        symbols: held.doubted.iter().map(|(symbol, _)| symbol.to_string()).collect(),
        reason: held.to_string(),
        accepted: journal.get::<Held>(ACCEPTED)?.is_some_and(|it| it.doubts_the_same(&held)),
    }))
}

fn settings_changed(StoredChange { changes, from, settings, .. }: StoredChange) -> SettingsChanged {
    SettingsChanged { set: changes, from, refused: from.is_some() && settings.is_none() }
}

/// The number of a portfolio's round after its `last_bar`, and the day on which the next is due.
fn rounds_of(
    journal: &Journal,
    settings: &AccountSettings,
    last_bar: Option<Stamp>,
) -> PaperResult<(Option<usize>, Option<Date>)> {
    let (Some(portfolio), Some(start)) = (&settings.portfolio, settings.start) else {
        return Ok((None, None));
    };
    let schedule = portfolio.schedule(start);
    let last_traded = journal.first_traded()?.and(last_bar);
    let round = last_traded.and_then(|last| schedule.round_on(last.date));
    Ok((round, schedule.start(round.map_or(0, |round| round + 1))))
}
