//! Plays an account's bars, and describes each.

use spreadline_engine::book::{Book, BookKind, PriceKey};
use spreadline_engine::market::Symbol;
use spreadline_engine::{Day, Event, FillTiming, Pair, Quote, Record, Stamp};
use spreadline_feeds::live::{MarketFeed, Slice};

use super::deals::{BarDeals, Deals, pair_of};
use super::real_prices::{LatestQuotes, share_multiple};
use super::rules::TradingRules;
use crate::paper::day::PaperDay;
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::formed::Formed;
use crate::paper::journal::{Journal, RoundInputs, StoredControl};
use crate::paper::rounds::{AccountPlan, NewRound, PriceColumns, source_of};

/// The kind of the guard that finds a pair broken, and the value by which it does.
const BREAK_GUARD: &str = "break";
const BREAK_VALUE: &str = "break_s";

pub struct Desk {
    book: Book,
    kind: BookKind,
    columns: PriceColumns,
    latest: LatestQuotes,
    /// The round being traded.
    round: Option<usize>,
    /// The fits of its pairs, in rank order.
    fits: Vec<Formed>,
    /// The pairs that have broken in it, or lost their prices.
    broken: Vec<Pair>,
    break_threshold: Option<f64>,
    deals: Deals,
}

/// What playing one bar gave.
#[derive(Default)]
pub struct PlayedBar {
    /// Its events, after those of the controls before it.
    pub records: Vec<Record>,
    /// The notes that its trading gave rise to.
    pub notes: Vec<String>,
    deals: BarDeals,
    pub begins_round: bool,
    /// What that round was chosen from, if a selector chose it.
    pub round_inputs: Option<RoundInputs>,
}

impl Desk {
    /// A desk with no spreads yet, which is to trade the bar `first` next.
    pub fn open(plan: &AccountPlan, first: &Slice) -> PaperResult<Self> {
        let (rounds, strategy) = (source_of(plan), &plan.settings.strategy);
        if strategy.broker.fill == FillTiming::NextOpen && !rounds.has_opens(first) {
            return Err(PaperError::History(format!(
                "next-open fills need opening prices for both legs, and the feed has none on {}; use a feed with opens, or start an account with broker.fill=next-close",
                first.stamp
            )));
        }
        let guard = strategy.guards.iter().find(|guard| guard.kind == BREAK_GUARD);
        let break_threshold = guard.and_then(|guard| guard.number("threshold"));

        let kind = rounds.book_kind();
        let mut book =
            Book::new(kind, strategy.broker.capital, strategy.days_per_year, rounds.limits());
        plan.registry.add_risk_actor(&mut book, strategy)?;
        book.set_carry(plan.settings.portfolio.as_ref().is_some_and(|it| it.rules.carry));
        // New bars are logged as they are stored. The book would log the whole journal at each restart.
        book.stop_tracing();
        // Routine events take up numbers, and the others' numbers are stored, so this rule is part
        // of the format. A lone pair's day is read from them, and so is a pair's break.
        if kind == BookKind::Portfolio && break_threshold.is_none() {
            book.skip_routine_events();
        }
        Ok(Self {
            book,
            kind,
            columns: PriceColumns::default(),
            latest: LatestQuotes::default(),
            round: None,
            fits: Vec::new(),
            broken: Vec::new(),
            break_threshold,
            deals: Deals::new(strategy.broker),
        })
    }

    /// The number of the round being traded.
    pub fn round(&self) -> Option<usize> {
        self.round
    }

    /// The fits of its pairs, in rank order.
    pub fn fits(&self) -> &[Formed] {
        &self.fits
    }

    /// The fit that the journal keeps outside its table of rounds: a lone pair's.
    pub fn lone_fit(&self) -> Option<&Formed> {
        match self.kind {
            BookKind::LonePair => self.fits.first(),
            BookKind::Portfolio => None,
        }
    }

    /// The pairs being traded, but for those whose prices have stopped.
    pub fn traded_pairs(&self) -> Vec<Pair> {
        self.book.spreads().filter(|it| !it.is_dropped).map(|it| it.pair).collect()
    }

    /// Each symbol's latest quote, as if all were of the bar of `stamp`.
    pub fn latest_quotes(&self, stamp: Stamp) -> Slice {
        self.latest.to_slice(stamp)
    }

    /// Makes the round that the bar of `stamp` begins, if any. A replay has no `feed`.
    pub fn next_round(
        &mut self,
        plan: &AccountPlan,
        stamp: Stamp,
        journal: &Journal,
        feed: Option<&MarketFeed>,
    ) -> PaperResult<Option<NewRound>> {
        let rounds = source_of(plan);
        let Some(due) = rounds.round_due(self.round, stamp) else { return Ok(None) };
        let _span = tracing::debug_span!("round", round = due.number).entered();
        let round = rounds.make_round(due, journal, feed, &mut self.columns)?;
        tracing::debug!(spreads = round.traders.len(), "made");
        Ok(Some(round))
    }

    /// Applies `controls`, begins any new `round`, and plays the bar by `rules`.
    pub async fn play(
        &mut self,
        plan: &AccountPlan,
        slice: &Slice,
        controls: &[StoredControl],
        round: Option<NewRound>,
        rules: TradingRules,
    ) -> PaperResult<PlayedBar> {
        source_of(plan).check_prices(slice)?;
        let mut played = PlayedBar::default();
        for StoredControl { control, pair, .. } in controls {
            self.book.control(*control, pair.as_ref()).await?;
            played.records.extend_from_slice(self.book.records());
        }

        let mut feed_note = None;
        if let Some(round) = round {
            self.book.begin_round(round.number, round.traders);
            self.round = Some(round.number);
            self.fits = round.fits;
            self.broken.clear();
            played.begins_round = true;
            played.round_inputs = round.inputs;
            played.notes.extend(round.opening_note);
            feed_note = round.feed_note;
        }

        self.book.set_stop_rule(rules.stop_rule());
        self.book.show_earlier_rules(rules == TradingRules::Earlier);
        if rules == TradingRules::Current && self.deals.has_lots() {
            self.count_lots_in_real_shares(slice);
        }
        let columns = &self.columns;
        let quote_of = |key: PriceKey| {
            let quote = slice.get(columns.symbol(key.column)?)?;
            Some(Quote::new(quote.close, quote.open))
        };
        self.book.step(slice.stamp, &quote_of, false).await.map_err(|error| *error)?;
        for record in self.book.records() {
            // The format keeps the events of a portfolio's warm-ups, and not those of a lone pair's.
            if self.kind == BookKind::Portfolio || record.stamp() == slice.stamp {
                played.records.push(record.clone());
            }
        }
        self.latest.update(slice);
        played.deals = self.deals.follow(&played.records, &self.book, &self.latest);
        self.follow_events(&mut played);
        played.notes.extend(feed_note);
        Ok(played)
    }

    fn count_lots_in_real_shares(&mut self, slice: &Slice) {
        for symbol in self.columns.symbols() {
            if let Some(quote) = slice.get(symbol) {
                self.book.set_share_multiple(&Symbol::new(symbol), share_multiple(quote));
            }
        }
    }

    /// Notes the account's insolvency and each pair's end.
    fn follow_events(&mut self, played: &mut PlayedBar) {
        let mut ended = Vec::new();
        for record in &played.records {
            match &record.event {
                Event::Value(published) if published.name == BREAK_VALUE => {
                    if self.break_threshold.is_some_and(|most| published.value > most)
                        && let Some(pair) = pair_of(record, &self.book)
                    {
                        let why = "has broken: its spread no longer reverts as it did in formation";
                        ended.push((pair, why));
                    }
                }
                Event::Insolvent => played.notes.push(record.event.to_string()),
                _ => {}
            }
        }
        for spread in self.book.spreads() {
            if spread.is_dropped {
                ended.push((spread.pair, "is out for this round: its prices stopped"));
            }
        }
        for (pair, why) in ended {
            if !self.broken.contains(&pair) {
                played.notes.push(format!("{pair} {why}"));
                self.broken.push(pair);
            }
        }
    }

    /// The bar that was just `played`, as the engine measured it and as it is shown.
    pub fn describe(&self, slice: &Slice, played: &PlayedBar) -> PaperResult<(Day, PaperDay)> {
        let mut outcome = self.book.new_outcome();
        outcome.add_day(&played.records);
        let measured = outcome.days.pop().ok_or(spreadline_engine::Error::NoTradingDays)?;
        let mut day = PaperDay {
            date: measured.date,
            at: slice.stamp.timed(),
            z: measured.z,
            equity: measured.equity,
            orders: played.deals.orders.clone(),
            fills: played.deals.fills.clone(),
            notes: [&slice.notes[..], &played.notes[..]].concat(),
            broken: self.broken.clone(),
            ..PaperDay::default()
        };
        if played.begins_round && self.kind == BookKind::Portfolio {
            day.new_round = self.round;
        }
        let states = self.book.spreads().map(|spread| self.deals.pair_state(spread, &self.latest));
        day.set_pair_states(self.kind, states.collect());
        Ok((measured, day))
    }
}
