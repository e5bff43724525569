//! Follows a provider: asks when a bar is due, and sleeps in between.

use std::collections::HashMap;
use std::time::Duration;

use async_trait::async_trait;
use chrono::TimeDelta;
use spreadline_engine::{BoxError, Date, Stamp};

use super::binance::klines_for;
use super::download::{BarQuery, Currencies};
use super::error::ProviderError;
use super::kline_stream::{KlineEvent, KlineStream, Subscription};
use super::provider::Provider;
use super::schedule::next_look;
use crate::PriceSeries;
use crate::live::backlog::{Backlog, QuotesByStamp};
use crate::live::clock::{after, minute};
use crate::live::source::{FeedPlan, Source};
use crate::live::{LiveFeed, MarketFeed, MarketUpdate, Symbol, Time};
use crate::timetable::seconds;
use crate::wording::list;

/// The rest after a whole round of attempts has failed, which doubles from the first to the second.
const REST: (Duration, Duration) = (Duration::from_secs(60), Duration::from_secs(3600));
/// If the traded symbols have been silent for this long, the others are asked whether a round is due.
const SILENT: TimeDelta = TimeDelta::days(4);

impl Provider {
    /// A live feed of the pair, on this provider's clock.
    pub fn follow(self, pair: [&str; 2]) -> LiveFeed {
        LiveFeed::of(pair, self.follow_all(&pair))
    }

    /// A live feed of a universe. It asks only for the [watched](MarketFeed::watch) symbols, until
    /// a survey is due.
    pub fn follow_all(self, symbols: &[impl AsRef<str>]) -> MarketFeed {
        let (name, clock, table) =
            (self.name(), self.endpoint.clock.clone(), self.timetable.clone());
        let (backlog, streamed) = Default::default();
        let follower = Follower {
            provider: self,
            backlog,
            due: None,
            stream: None,
            streamed,
            is_late: false,
            wait_ends: None,
        };
        MarketFeed::from_source(name, symbols, follower).with_clock(clock).with_timetable(table)
    }
}

struct Follower {
    provider: Provider,
    backlog: Backlog,
    /// When to ask again. `None` until the first answer.
    due: Option<Time>,
    stream: Option<KlineStream>,
    /// Klines that the stream closed, which REST may not show as finished yet.
    streamed: HashMap<Symbol, QuotesByStamp>,
    /// Whether the last poll left a bar waiting for a symbol.
    is_late: bool,
    /// When the wait ends, if the last poll failed for just some of a portfolio's symbols.
    wait_ends: Option<Time>,
}

/// The finished bars of some symbols.
struct Polled {
    rows: Vec<(Symbol, QuotesByStamp)>,
    due: Time,
    lag: Duration,
    problem: Option<String>,
}

impl Polled {
    fn begins_round(&self, plan: &FeedPlan) -> bool {
        let mut newest = self.rows.iter().filter_map(|(_, rows)| rows.keys().next_back());
        newest.any(|it| plan.needs_all_on(it.date))
    }
}

#[async_trait]
impl Source for Follower {
    async fn next(&mut self, plan: &FeedPlan) -> Result<Option<MarketUpdate>, BoxError> {
        if let Some(update) = self.backlog.next() {
            return Ok(Some(update));
        }
        match self.due {
            Some(_) if plan.once => return Ok(None),
            Some(due) => {
                self.backlog = Backlog::default();
                self.wait(due, plan).await;
            }
            None => {
                self.provider.endpoint.clock = plan.clock.clone();
                self.provider.endpoint.monitor = plan.monitor.clone();
                self.provider.timetable = plan.timetable.clone();
                if let Err(error) = self.provider.check_kept(plan.first_wanted().map(|it| it.date))
                {
                    tracing::warn!(target: "spreadline", "{error}");
                }
            }
        }
        self.poll_until_answered(plan).await?;
        Ok(self.backlog.next())
    }

    fn survey(&self, from: Date, before: Date) -> Option<Vec<PriceSeries>> {
        Some(self.backlog.closes(self.provider.name(), from, before))
    }

    fn sends_all(&self) -> bool {
        false
    }
}

/// The symbols to ask for at each bar. With none traded, a few still show when there are bars.
fn traded(plan: &FeedPlan) -> &[Symbol] {
    match plan.is_pair || plan.watched.is_empty() {
        true => &plan.symbols[..plan.symbols.len().min(2)],
        false => &plan.watched,
    }
}

impl Follower {
    /// Sleeps until `due`, or until the stream has closed a bar.
    async fn wait(&mut self, due: Time, plan: &FeedPlan) {
        plan.monitor.plan(due);
        let Some(url) = &self.provider.stream else { return plan.clock.sleep_until(due).await };
        let table = &plan.timetable;
        let subscription = Subscription {
            symbols: traded(plan).to_vec(),
            grain: klines_for(table, plan.clock.now()),
        };
        let length = TimeDelta::minutes(subscription.grain.minutes().into());
        self.stream.take_if(|stream| stream.subscription != subscription);
        let open = || KlineStream::open(self.provider.endpoint.clone(), url, subscription);
        let stream = self.stream.get_or_insert_with(open);
        let alarm = plan.clock.sleep_until(due);
        tokio::pin!(alarm);
        loop {
            let news = tokio::select! {
                () = &mut alarm => return,
                Some(news) = stream.news.recv() => news,
            };
            let KlineEvent::Closed(symbol, kline, quote) = news else { return };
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

    async fn poll_until_answered(&mut self, plan: &FeedPlan) -> Result<(), ProviderError> {
        let mut rest = REST.0;
        loop {
            let Err(error) = self.poll(plan).await else { return Ok(()) };
            let (may_pass, asked) = match error {
                ProviderError::Unavailable { retry_after, .. } => (true, retry_after),
                // It answered this very request before, so the request is not at fault.
                _ => (self.due.is_some() || self.wait_ends.is_some(), None),
            };
            if plan.once || !may_pass {
                return Err(error);
            }
            let bar = Duration::from_secs(u64::from(plan.timetable.interval.minutes()) * 60);
            let due = after(plan.clock.now(), plan.poll.unwrap_or(rest.min(bar)));
            let due = due.min(self.wait_ends.unwrap_or(due));
            let due = due.max(after(plan.clock.now(), asked.unwrap_or_default()));
            plan.monitor.down(plan.clock.now(), error.to_string());
            plan.monitor.plan(due);
            plan.clock.sleep_until(due).await;
            rest = (rest * 2).min(REST.1);
        }
    }

    /// Downloads the overlap and all after it, so that no bar is lost to a gap of any length.
    async fn poll(&mut self, plan: &FeedPlan) -> Result<(), ProviderError> {
        let from = plan.first_wanted();
        let is_new_universe = !plan.is_pair && plan.overlap.is_none();
        let is_overdue = plan.needs_all_on((plan.clock.now() - SILENT).date_naive());
        let mut polled = None;
        if !is_new_universe && !is_overdue {
            let few = self.download(traded(plan), from, plan).await?;
            polled = Some(few).filter(|few| !few.begins_round(plan));
        }
        let Polled { rows, mut due, lag, problem } = match polled {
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
        self.backlog = Backlog::new(rows, plan, lag);
        let (late, now) = (self.backlog.late.take(), plan.clock.now());
        self.is_late = late.is_some();
        if let Some(late) = &late {
            due = due.min(now + TimeDelta::hours(1)).min(late.deadline.unwrap_or(due));
        }
        self.due = Some(plan.poll.map_or(due, |poll| after(now, poll)));
        plan.monitor.answered(now, late.map(|late| late.message).or(problem));
        Ok(())
    }

    async fn download(
        &mut self,
        symbols: &[Symbol],
        from: Option<Stamp>,
        plan: &FeedPlan,
    ) -> Result<Polled, ProviderError> {
        let (now, names) = (plan.clock.now(), Vec::from_iter(symbols.iter().map(AsRef::as_ref)));
        let wanted =
            BarQuery { from, to: None, table: self.provider.timetable.clone(), quoted: true };
        self.wait_ends = None;
        let mut outcome = self.provider.download_all(&names, wanted.clone(), plan.is_pair).await;
        let is_fatal = plan.is_pair || outcome.is_down || !outcome.untried.is_empty();
        if let Some((_, error)) =
            outcome.failures.last().filter(|_| is_fatal || outcome.downloads.is_empty())
        {
            return Err(error.clone());
        }
        let mut polled =
            Polled { rows: Vec::new(), due: Time::MAX_UTC, lag: Duration::ZERO, problem: None };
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
            polled.rows.push((symbol.into(), bars));
        }
        if let Some((_, first)) = outcome.failures.first() {
            if plan.is_pair || outcome.failures.len() == symbols.len() && plan.overlap.is_none() {
                return Err(first.clone());
            }
            let failed = list(outcome.failures.iter().map(|(symbol, _)| symbol), 10);
            polled.problem = Some(format!("going on without {failed}: {first}"));
        }
        self.wait_for_failed(symbols, &outcome.failures, &polled, plan)?;
        if let Some(warning) = currencies.warning().filter(|_| self.due.is_none()) {
            tracing::warn!(target: "spreadline", "{warning}");
        }
        Ok(polled)
    }

    /// Notes which of the symbols `asked` for have failed. That is an error while a portfolio
    /// still waits for one: a traded symbol, or any that a new round needs and that may yet come.
    fn wait_for_failed(
        &mut self,
        asked: &[Symbol],
        failures: &[(&str, ProviderError)],
        polled: &Polled,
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
                tracing::warn!(target: "spreadline", "the portfolio waits for {symbol} until {}, and then goes on without it", minute(end));
                self.wait_ends = Some(end);
                return Err(error.clone());
            }
        }
        Ok(())
    }
}
