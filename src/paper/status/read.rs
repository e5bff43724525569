//! Reads a status from a journal.

use std::path::Path;

use serde::Deserialize;
use spreadline_engine::{Action, Control, FillTiming, Outcome, Series, Stamp};
use spreadline_feeds::live::{Clock, Held, SystemClock};
use spreadline_strategies::StaticHedge;

use super::fields::{HeldBar, PortfolioStatus, Status};
use super::staleness::is_stale;
use super::webhook_failure::WebhookFailure;
use crate::paper::day::{Deal, PairState, PaperDay};
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::formed::Formed;
use crate::paper::journal::keys::{FEED, FORMED, HELD, SETTINGS};
use crate::paper::journal::{Journal, Lock, bar_key, real_path};
use crate::paper::rounds::fit_pair;
use crate::paper::settings::AccountSettings;
use crate::report::format::{counted, p_value};

const NOTES_SHOWN: usize = 10;
/// An account with fewer traded bars than this also shows as many of its history.
const EARLIER_BARS: usize = 250;

#[derive(Deserialize)]
struct PublishedValue {
    name: String,
    value: f64,
}

impl Status {
    /// Reads the account at `path`, running or not.
    ///
    /// # Errors
    /// If the file is missing, is not an account or has a newer format.
    pub fn read(path: impl AsRef<Path>) -> PaperResult<Self> {
        let path = real_path(path.as_ref())?;
        Journal::read_snapshot(&path, |journal| Self::of(journal, &path))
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
        let path = real_path(path.as_ref())?;
        Journal::read_snapshot(&path, |journal| {
            let status = Self::of(journal, &path)?;
            let outcome = status.outcome(journal, last_days)?;
            Ok((status, outcome))
        })
    }

    fn of(journal: &Journal, path: &Path) -> PaperResult<Self> {
        let settings = journal
            .get::<AccountSettings>(SETTINGS)?
            .ok_or(PaperError::NotAnAccount)?
            .with_its_beta();
        let trades = journal.trades()?;
        let bar = journal.slices_before(i64::MAX, 1)?.pop();
        let last = bar.as_ref().map(|it| it.stamp);
        let capital = settings.strategy.broker.capital;
        let day =
            journal.last_day()?.unwrap_or(PaperDay { equity: capital, ..PaperDay::default() });
        let controls = journal.controls()?;
        let last_pause_or_resume =
            controls.iter().rfind(|it| it.control != Control::Close && it.pair.is_none());
        let [y, x] = &settings.pair;
        let portfolio = portfolio_status(journal, &settings, &day, last)?;
        let mut status = Self {
            last_date: last.map(|it| it.date),
            last_at: last.and_then(Stamp::timed),
            stale_days: last.map(|it| (SystemClock.now().date_naive() - it.date).num_days()),
            stale: last.map_or(Ok(false), |last| is_stale(journal, last, &settings))?,
            paused: last_pause_or_resume.is_some_and(|it| it.control == Control::Pause),
            held: journal.get::<Held>(HELD)?.map(|held| HeldBar {
                at: held.slice.stamp,
                symbols: held.doubted.iter().map(|(symbol, _)| symbol.to_string()).collect(),
                reason: held.to_string(),
            }),
            running: Lock::is_held(path),
            equity: day.equity,
            net_pnl: day.equity - capital,
            z: day.z,
            prices: bar.and_then(|bar| bar.legs(y, x, |quote| quote.quoted)),
            position: day.position,
            pending_order: pending_order(&day, &settings),
            trade_count: trades.len(),
            trades,
            feed: journal.get(FEED)?,
            notes: journal.notes(NOTES_SHOWN)?,
            settings,
            formation: None,
            broken: day.broken,
            warnings: Vec::new(),
            portfolio,
            earlier_z: Vec::new(),
        };
        // The demo's days are long past on purpose.
        if status.feed.as_ref().is_some_and(|feed| feed.name == "demo") {
            status.stale = false;
        }

        let mut states = status.pair_states();
        for control in controls.iter().filter(|it| it.at.is_none()) {
            for state in &mut states {
                if control.concerns(&state.pair) {
                    apply_control(state, control.control);
                }
            }
        }
        status.set_pair_states(states);
        if status.portfolio.is_none() {
            status.add_lone_formation(journal)?;
        }
        status.warnings.extend(status.cointegration_warning());
        let webhook_failure = WebhookFailure::read(journal)?;
        status.warnings.extend(webhook_failure.map(|it| it.warning(SystemClock.now())));
        Ok(status)
    }

    /// Adds a lone pair's fit and, until it has traded many bars, its z over the history before them.
    fn add_lone_formation(&mut self, journal: &Journal) -> PaperResult<()> {
        self.formation = journal.get(FORMED)?;
        if self.formation.is_none()
            && let Ok(fit) = fit_pair(journal, &self.settings)?
        {
            self.formation = Some(Formed::from(&fit));
        }
        let Some(formed) = self.formation else { return Ok(()) };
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
        Ok(())
    }

    /// A warning if any of this round's formations showed no cointegration.
    fn cointegration_warning(&self) -> Option<String> {
        let fits = match &self.portfolio {
            Some(portfolio) => portfolio.formations.as_slice(),
            None => self.formation.as_slice(),
        };
        let failed: Vec<&Formed> = fits.iter().filter(|it| !it.is_cointegrated()).collect();
        let first = failed.first()?;
        if self.portfolio.is_none() {
            return Some(format!(
                "the pair was not cointegrated in formation (Engle–Granger p {}), so there is no evidence that its spread reverts",
                p_value(first.p_value)
            ));
        }
        let (count, pairs) = (failed.len(), counted(fits.len(), "pair"));
        let were = if count == 1 { "was" } else { "were" };
        Some(format!("{count} of this round's {pairs} {were} not cointegrated in formation, at 5%"))
    }

    fn outcome(&self, journal: &Journal, last_days: Option<u32>) -> PaperResult<Outcome> {
        let strategy = &self.settings.strategy;
        let mut outcome = Outcome::new(strategy.broker.capital, strategy.days_per_year);
        outcome.days = journal.days(last_days)?;
        outcome.trades.clone_from(&self.trades);
        let open = self.pair_states().into_iter().filter_map(|it| Some(it.position?.costs));
        for costs in self.trades.iter().map(|trade| trade.costs).chain(open) {
            outcome.costs.commission += costs.commission;
            outcome.costs.borrow += costs.borrow;
            outcome.costs.slippage += costs.slippage;
        }
        let Some(from) = outcome.days.first().map(|day| bar_key(day.stamp())) else {
            return Ok(outcome);
        };
        let days = &outcome.days;
        let place = |at: i64| days.binary_search_by_key(&at, |day| bar_key(day.stamp())).ok();
        if let Some((at, ())) = journal.events("insolvent", from)?.first() {
            outcome.insolvent_on = place(*at).map(|day| days[day].date);
        }
        for (at, PublishedValue { name, value }) in journal.events("value", from)? {
            let series = match outcome.series.iter().position(|series| series.name == name) {
                Some(known) => known,
                None => {
                    outcome.series.push(Series::new(name, vec![None; days.len()]));
                    outcome.series.len() - 1
                }
            };
            if let Some(day) = place(at) {
                outcome.series[series].values[day] = Some(value);
            }
        }
        Ok(outcome)
    }
}

/// A portfolio's round and pairs, as its last traded `day` left them. A lone pair has none.
fn portfolio_status(
    journal: &Journal,
    settings: &AccountSettings,
    day: &PaperDay,
    last_bar: Option<Stamp>,
) -> PaperResult<Option<PortfolioStatus>> {
    let Some(portfolio) = &settings.portfolio else { return Ok(None) };
    let (mut round, mut next_round) = (None, None);
    if let Some(start) = settings.start {
        let schedule = portfolio.schedule(start);
        if let Some(last) = last_bar
            && journal.first_traded()?.is_some()
        {
            round = schedule.round_on(last.date);
        }
        next_round = schedule.start(round.map_or(0, |round| round + 1));
    }
    Ok(Some(PortfolioStatus {
        round,
        next_round,
        pairs: day.pairs.clone(),
        formations: journal.round_fits()?,
        positions: Vec::new(),
    }))
}

/// A lone pair's waiting order. A day of format 1 does not say what waits, but it never fills the
/// action that it orders, unless fills are at the same close.
fn pending_order(day: &PaperDay, settings: &AccountSettings) -> Option<Deal> {
    if day.pending_order.is_some() {
        return day.pending_order.clone();
    }
    if settings.portfolio.is_some() || settings.strategy.broker.fill == FillTiming::SameClose {
        return None;
    }
    let is_filled = |order: &Deal| day.fills.iter().any(|fill| fill.matches(order));
    day.orders.iter().find(|order| !is_filled(order)).cloned()
}

/// Shows a pair as a `control` that is waiting for the next bar will leave it.
fn apply_control(state: &mut PairState, control: Control) {
    if control == Control::Close || control == Control::Pause && state.waits_to_add() {
        state.pending_order.take_if(|order| !order.is_exit());
    }
    if control != Control::Close {
        state.paused = control == Control::Pause;
    } else if let Some(held) = state.position {
        let (pair, prices) = (Some(state.pair.clone()), state.prices.unwrap_or_default());
        let mut exit = Deal::new(pair, Action::Exit, held.shares.map(|shares| -shares), prices);
        exit.reason = Some("closed by the user".into());
        state.pending_order.get_or_insert(exit).due_in = Some(1);
    }
}
