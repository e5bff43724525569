//! Follows a provider: asks when a bar is due, and sleeps in between.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use async_trait::async_trait;
use chrono::TimeDelta;
use spreadline_engine::{BoxError, Stamp, WarningKind};
use tokio_stream::StreamExt;
use tracing::Instrument;

use super::binance::klines_for;
use super::download::{BarQuery, Currencies, Download};
use super::error::ProviderError;
use super::futures::{MissingRate, missing_rates, wait_for_rates};
use super::kline_stream::{KlineEvent, KlineStream, Subscription};
use super::provider::Provider;
use super::schedule::next_look;
use crate::Perpetual;
use crate::live::clock::{after, minute};
use crate::live::perpetuals::PerpetualsInbox;
use crate::live::plan::FeedPlan;
use crate::live::sources::{self, Backlog, BarDelivery, BarSource, PolledSource, QuotesByStamp};
use crate::live::{LiveFeed, MarketFeed, SymbolName, Time};
use crate::timetable::seconds;
use crate::wording::list;

/// The wait after a whole round of attempts has failed. It doubles each time, up to the longest.
const FIRST_WAIT: Duration = Duration::from_secs(60);
const LONGEST_WAIT: Duration = Duration::from_secs(3600);
/// If the traded symbols have been silent for this long, the others are asked whether a round is due.
const SILENT: TimeDelta = TimeDelta::days(4);

impl Provider {
    /// A live feed of the pair, on this provider's clock.
    pub fn follow(self, pair: [&str; 2]) -> LiveFeed {
        LiveFeed::of(pair, self.follow_all(&pair))
    }

    /// A live feed of a universe. It asks only for the symbols that an account trades, until a
    /// round is due to be chosen.
    pub fn follow_all(self, symbols: &[impl AsRef<str>]) -> MarketFeed {
        let name = self.name();
        let clock = self.endpoint.clock.clone();
        let warnings = self.endpoint.monitor.warnings.clone();
        let timetable = self.timetable.clone();
        let perpetuals = PerpetualsInbox::default();
        let follower = Follower {
            provider: self,
            due: None,
            stream: None,
            streamed: HashMap::new(),
            is_late: false,
            wait_ends: None,
            warned: HashSet::new(),
            perpetuals: perpetuals.clone(),
        };
        let source = |plans| BarSource {
            survey_name: Some(name),
            sends_all: false,
            perpetuals,
            ..BarSource::new(sources::deliveries(follower, plans))
        };
        MarketFeed::from_source(name, symbols, source)
            .with_clock(clock)
            .with_timetable(timetable)
            .warning_to(warnings)
    }
}

struct Follower {
    provider: Provider,
    /// When to ask again. `None` until the first answer.
    due: Option<Time>,
    stream: Option<KlineStream>,
    /// Klines that the stream closed, which REST may not show as finished yet.
    streamed: HashMap<SymbolName, QuotesByStamp>,
    /// Whether the last poll left a bar waiting for a symbol.
    is_late: bool,
    /// When the wait ends, if the last poll failed for just some of a portfolio's symbols.
    wait_ends: Option<Time>,
    /// The warnings about downloads so far, which a later poll must not repeat.
    warned: HashSet<String>,
    perpetuals: PerpetualsInbox,
}

/// The finished bars of some symbols.
struct PolledBars {
    rows: Vec<(SymbolName, QuotesByStamp)>,
    due: Time,
    lag: Duration,
    problem: Option<String>,
    missing_rates: Vec<MissingRate>,
}

impl PolledBars {
    fn begins_round(&self, plan: &FeedPlan) -> bool {
        let mut newest = self.rows.iter().filter_map(|(_, rows)| rows.keys().next_back());
        newest.any(|it| plan.needs_all_on(it.date))
    }
}

#[async_trait]
impl PolledSource for Follower {
    async fn next_delivery(&mut self, plan: &FeedPlan) -> Result<Option<BarDelivery>, BoxError> {
        match self.due {
            Some(_) if plan.once => return Ok(None),
            Some(due) => self.wait(due, plan).await,
            None => {
                self.provider.endpoint.clock = plan.clock.clone();
                self.provider.endpoint.monitor = plan.monitor.clone();
                self.provider.timetable = plan.timetable.clone();
                let first_day = plan.first_wanted().map(|stamp| stamp.date);
                if let Err(error) = self.provider.check_kept(first_day) {
                    plan.monitor.warnings.warn(WarningKind::Coverage, error.to_string());
                }
            }
        }
        Ok(Some(BarDelivery::Backlog(self.poll_until_answered(plan).await?)))
    }
}

/// The symbols to ask for at each bar. With none traded, a few still show when there are bars.
fn traded(plan: &FeedPlan) -> &[SymbolName] {
    if plan.is_one_spread {
        &plan.symbols
    } else if plan.watched.is_empty() {
        &plan.symbols[..plan.symbols.len().min(2)]
    } else {
        &plan.watched
    }
}

impl Follower {
    /// Sleeps until `due`, or until the stream has closed a bar.
    async fn wait(&mut self, due: Time, plan: &FeedPlan) {
        tracing::debug!(until = %due, "waiting for the next bar");
        plan.monitor.set_next_check(due);
        let Some(server) = &self.provider.stream else { return plan.clock.sleep_until(due).await };
        let table = &plan.timetable;
        let subscription = Subscription {
            symbols: traded(plan).to_vec(),
            grain: klines_for(table, plan.clock.now()),
        };
        let length = TimeDelta::minutes(subscription.grain.minutes().into());
        self.stream.take_if(|stream| stream.subscription != subscription);
        let open = || KlineStream::open(self.provider.endpoint.clone(), server, subscription);
        let stream = self.stream.get_or_insert_with(open);
        let alarm = plan.clock.sleep_until(due);
        tokio::pin!(alarm);
        loop {
            let event = tokio::select! {
                () = &mut alarm => return,
                Some(event) = stream.events.next() => event,
            };
            let KlineEvent::Closed(symbol, kline, quote) = event else { return };
            let start = kline.instant().map(Time::from);
            let bar = start.map_or(Some(kline), |start| table.bar_at(start));
            let Some(bar) = bar.filter(|bar| plan.is_new(*bar)) else { continue };
            self.streamed.entry(symbol).or_default().insert(kline, Some(quote));
            let has = |symbol| self.streamed.get(symbol).is_some_and(|it| it.contains_key(&kline));
            // The symbols close a moment apart, which makes none of them late.
            let is_whole = self.is_late || traded(plan).iter().all(has);
            if is_whole && start.is_none_or(|start| start + length >= table.end_of(bar)) {
                return;
            }
        }
    }

    async fn poll_until_answered(&mut self, plan: &FeedPlan) -> Result<Backlog, ProviderError> {
        let mut wait = FIRST_WAIT;
        loop {
            let span = tracing::debug_span!("poll", provider = self.provider.name());
            let error = match self.poll(plan).instrument(span).await {
                Ok(backlog) => return Ok(backlog),
                Err(error) => error,
            };
            let (may_pass, asked) = match error {
                ProviderError::Unavailable { retry_after, .. } => (true, retry_after),
                // It answered this very request before, so the request is not at fault.
                _ => (self.due.is_some() || self.wait_ends.is_some(), None),
            };
            if plan.once || !may_pass {
                return Err(error);
            }
            let bar = Duration::from_secs(u64::from(plan.timetable.interval.minutes()) * 60);
            let due = after(plan.clock.now(), plan.poll.unwrap_or(wait.min(bar)));
            let due = due.min(self.wait_ends.unwrap_or(due));
            let due = due.max(after(plan.clock.now(), asked.unwrap_or_default()));
            plan.monitor.down(plan.clock.now(), error.to_string());
            plan.monitor.set_next_check(due);
            plan.clock.sleep_until(due).await;
            wait = (wait * 2).min(LONGEST_WAIT);
        }
    }

    /// Downloads the overlap and all after it, so that no bar is lost to a gap of any length.
    async fn poll(&mut self, plan: &FeedPlan) -> Result<Backlog, ProviderError> {
        let from = plan.first_wanted();
        let is_new_universe = !plan.is_one_spread && plan.overlap.is_none();
        let is_overdue = plan.needs_all_on((plan.clock.now() - SILENT).date_naive());
        let mut polled = None;
        if !is_new_universe && !is_overdue {
            let few = self.download(traded(plan), from, plan).await?;
            polled = Some(few).filter(|few| !few.begins_round(plan));
        }
        let PolledBars { rows, mut due, lag, problem, missing_rates } = match polled {
            Some(polled) => {
                // The next survey is far off, and gives the other symbols a new wait.
                let is_asked = |name: &str| traded(plan).iter().any(|it| **it == *name);
                plan.monitor.edit_failing(|all| all.retain(|name, _| is_asked(name)));
                polled
            }
            None => {
                let history = plan.survey.map(|survey| Stamp::from(survey.from));
                self.download(&plan.symbols, from.into_iter().chain(history).min(), plan).await?
            }
        };
        self.provider.download_references(plan, self.due.is_none()).await?;
        let mut backlog = Backlog::new(rows, plan, lag);
        if let Some(soon) = wait_for_rates(&mut backlog, missing_rates, lag, plan) {
            due = due.min(soon);
        }
        let (late, now) = (backlog.late.take(), plan.clock.now());
        self.is_late = late.is_some();
        if let Some(late) = &late {
            due = due.min(now + TimeDelta::hours(1)).min(late.deadline.unwrap_or(due));
        }
        self.due = Some(plan.poll.map_or(due, |poll| after(now, poll)));
        plan.monitor.answered(now, late.map(|late| late.message).or(problem));
        Ok(backlog)
    }

    async fn download(
        &mut self,
        symbols: &[SymbolName],
        from: Option<Stamp>,
        plan: &FeedPlan,
    ) -> Result<PolledBars, ProviderError> {
        let (now, names) = (plan.clock.now(), Vec::from_iter(symbols.iter().map(AsRef::as_ref)));
        let wanted = BarQuery {
            from,
            to: None,
            table: self.provider.timetable.clone(),
            quoted: true,
            is_live: true,
        };
        self.wait_ends = None;
        let mut outcome =
            self.provider.download_all(&names, wanted.clone(), plan.is_one_spread).await;
        let is_fatal = plan.is_one_spread || outcome.is_down || !outcome.untried.is_empty();
        if let Some((_, error)) =
            outcome.failures.last().filter(|_| is_fatal || outcome.downloads.is_empty())
        {
            return Err(error.clone());
        }
        let mut polled = PolledBars {
            rows: Vec::new(),
            due: Time::MAX_UTC,
            lag: Duration::ZERO,
            problem: None,
            missing_rates: Vec::new(),
        };
        if self.provider.has_perpetuals() {
            for (symbol, _) in &outcome.failures {
                self.perpetuals.add(symbol, &[], None);
            }
        }
        let mut currencies = Currencies::default();
        for (symbol, mut download) in outcome.downloads {
            if let Some(streamed) = self.streamed.get_mut(symbol) {
                streamed
                    .retain(|kline, _| download.bar_of(*kline).is_some_and(|it| plan.is_new(it)));
                download.rows.extend(&*streamed);
                let length = i64::from(klines_for(&download.table, now).minutes()) * 60;
                let end = streamed
                    .keys()
                    .next_back()
                    .and_then(|it| Time::from_timestamp(seconds(*it) + length, 0));
                download.complete_to = download.complete_to.max(end.unwrap_or_default());
            }
            self.warn_of_losses(symbol, &download, &wanted, plan);
            let bars = download.bars(&wanted);
            if bars.values().any(Option::is_some) {
                let zone = &mut self.provider.timetable.time_zone;
                *zone = zone.or(download.table.time_zone);
            } else {
                outcome.failures.push((symbol, self.provider.no_prices(symbol, &wanted)));
            }
            polled.due =
                polled.due.min(next_look(&download, bars.keys().next_back().copied(), now));
            polled.lag = polled.lag.max(download.lag.to_std().unwrap_or_default());
            currencies.add(symbol, &download);
            if let Some(Perpetual { funding, lot }) = &download.perpetual {
                self.perpetuals.add(symbol, funding, *lot);
                let missing = missing_rates(symbol, funding, download.funding_interval, now);
                polled.missing_rates.extend(missing);
            }
            polled.rows.push((symbol.into(), bars));
        }
        if let Some((_, first)) = outcome.failures.first() {
            if plan.is_one_spread
                || outcome.failures.len() == symbols.len() && plan.overlap.is_none()
            {
                return Err(first.clone());
            }
            let failed = list(outcome.failures.iter().map(|(symbol, _)| symbol), 10);
            polled.problem = Some(format!("going on without {failed}: {first}"));
        }
        self.wait_for_failed(symbols, &outcome.failures, &polled, plan)?;
        if let Some(warning) = currencies.warning()
            && self.due.is_none()
            && plan.references.exchange_rates.is_empty()
        {
            plan.monitor.warnings.warn(WarningKind::Prices, warning);
        }
        Ok(polled)
    }

    /// Warns of the new rows that a download left out, and of what it could not get.
    fn warn_of_losses(
        &mut self,
        symbol: &str,
        download: &Download,
        wanted: &BarQuery,
        plan: &FeedPlan,
    ) {
        let (name, now) = (self.provider.name(), plan.clock.now());
        let is_new = |row| wanted.covers(row) && plan.is_new(row);
        let odd_rows = download.odd_rows_warning(name, symbol, is_new);
        let short_history = (download.short_history.as_ref())
            .filter(|short| wanted.from.is_none_or(|from| from.date < short.first_day(now)))
            .map(|short| short.describe(name, now));
        let own = download.warnings.iter().map(|text| (WarningKind::Feed, Some(text.clone())));
        for (kind, text) in
            [(WarningKind::Prices, odd_rows), (WarningKind::Coverage, short_history)]
                .into_iter()
                .chain(own)
        {
            if let Some(text) = text.filter(|text| self.warned.insert(text.clone())) {
                plan.monitor.warnings.warn(kind, text);
            }
        }
    }

    /// Records which of the symbols `asked` for have failed. That is an error while a portfolio
    /// still waits for one: a traded symbol, or any that a new round needs and that may yet come.
    fn wait_for_failed(
        &mut self,
        asked: &[SymbolName],
        failures: &[(&str, ProviderError)],
        polled: &PolledBars,
        plan: &FeedPlan,
    ) -> Result<(), ProviderError> {
        let now = plan.clock.now();
        let since = |name: &str| plan.monitor.failing_since(name).unwrap_or(now);
        let failing = Vec::from_iter(failures.iter().map(|(it, _)| ((*it).to_owned(), since(it))));
        plan.monitor.edit_failing(|all| {
            all.retain(|name, _| !asked.iter().any(|it| **it == **name));
            all.extend(failing);
        });
        let begins_round = polled.begins_round(plan);
        for (symbol, error) in failures {
            let is_needed =
                plan.watches(&(*symbol).into()) || begins_round && !error.is_about_the_symbol();
            let end = after(since(symbol), plan.patience());
            if is_needed && now < end {
                let warning = format!(
                    "the portfolio waits for {symbol} until {}, and then goes on without it",
                    minute(end)
                );
                plan.monitor.warnings.warn(WarningKind::Feed, warning);
                self.wait_ends = Some(end);
                return Err(error.clone());
            }
        }
        Ok(())
    }
}
