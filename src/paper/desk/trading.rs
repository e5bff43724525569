//! Plays an account's bars.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use spreadline_engine::book::{Book, BookKind, PriceKey};
use spreadline_engine::market::Symbol;
use spreadline_engine::{Event, FillTiming, MarginCall, Pair, Quote, Record, Stamp};
use spreadline_feeds::live::Slice;

use super::deals::{BarDeals, Deals};
use super::funding_notes::{MissingRates, charge_late_rates};
use super::real_prices::LatestQuotes;
use super::rules::TradingRules;
use super::share_counts::RealLegs;
use super::terms::Terms;
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::formed::Formed;
use crate::paper::inputs::KnownInputs;
use crate::paper::journal::{Journal, RateSeen, RoundInputs, StoredBlends, StoredControl};
use crate::paper::rounds::{
    AccountPlan, ChosenSpread, DueRound, Live, NewRound, PriceColumns, source_of, stored_blends,
    symbols_of,
};
use crate::report::format::money;

/// The kind of the guard that finds a pair broken, and the value by which it does.
const BREAK_GUARD: &str = "break";
const BREAK_VALUE: &str = "break_s";

pub struct Desk {
    pub(super) book: Book,
    pub(super) kind: BookKind,
    pub(super) columns: PriceColumns,
    pub(super) latest: LatestQuotes,
    last_bar: Option<Stamp>,
    /// The round being traded.
    round: Option<DueRound>,
    /// The fits of its spreads, in rank order.
    fits: Vec<Formed>,
    /// Its spreads and those of the round before, each with its round, by serial number.
    pub(super) spreads: BTreeMap<usize, (DueRound, ChosenSpread)>,
    spreads_joined: usize,
    /// The group of each symbol that has had one.
    groups: BTreeMap<String, String>,
    /// The spreads that have broken in this round, or lost their prices.
    pub(super) broken: Vec<Pair>,
    break_threshold: Option<f64>,
    pub(super) deals: Deals,
    missing_rates: MissingRates,
}

/// One bar, with all that comes just before it.
pub struct BarToPlay<'a> {
    pub slice: &'a Slice,
    pub controls: &'a [StoredControl],
    /// The funding rates that were first seen with it.
    pub new_rates: &'a [RateSeen],
    pub round: Option<NewRound>,
    pub rules: TradingRules,
}

/// What playing one bar gave.
#[derive(Default)]
pub struct PlayedBar {
    /// Its events, after those of the controls before it.
    pub records: Vec<Record>,
    /// The notes that its trading gave rise to.
    pub notes: Vec<String>,
    /// The one of them that tells of a margin call.
    pub margin_call: Option<String>,
    pub begins_round: bool,
    /// What that round was chosen from, if a selector chose it, and the blends that it chose.
    pub selection: Option<(RoundInputs, StoredBlends)>,
    pub(super) deals: BarDeals,
    /// The symbols that split on it, each with the shares that one became.
    pub(super) splits: Vec<(String, f64)>,
    pub(super) funding_of_closed: f64,
}

/// Checks that the bar `next` has the opens that `plan` may need.
pub(super) fn check_opens(plan: &AccountPlan, next: &Slice) -> PaperResult<()> {
    if plan.settings.strategy.broker.fill == FillTiming::NextOpen
        && !source_of(plan).has_opens(next)
    {
        return Err(PaperError::History(format!(
            "next-open fills need opening prices for both legs, and the feed has none on {}; use a feed with opens, or start an account with broker.fill=next-close",
            next.stamp
        )));
    }
    Ok(())
}

pub(super) fn terms_of<'a>(plan: &'a AccountPlan, known: &'a KnownInputs) -> Terms<'a> {
    Terms { broker: &plan.settings.strategy.broker, instruments: &plan.instruments, known }
}

impl Desk {
    /// A desk with no spreads yet, which is to trade the bar `first` next.
    pub async fn open(plan: &AccountPlan, first: &Slice) -> PaperResult<Self> {
        check_opens(plan, first)?;
        let (kind, strategy) = (source_of(plan).book_kind(), &plan.settings.strategy);
        let mut book = Book::new(
            kind,
            strategy.broker.capital,
            strategy.days_per_year,
            plan.settings.limits(),
        );
        book.go_live();
        // New bars are logged as they are stored. The book would log the whole journal at each restart.
        book.stop_tracing();
        let mut desk = Self {
            book,
            kind,
            columns: PriceColumns::default(),
            latest: LatestQuotes::default(),
            last_bar: None,
            round: None,
            fits: Vec::new(),
            spreads: BTreeMap::new(),
            spreads_joined: 0,
            groups: BTreeMap::new(),
            broken: Vec::new(),
            break_threshold: None,
            deals: Deals::default(),
            missing_rates: MissingRates::default(),
        };
        desk.take_risk_actor(plan).await?;
        desk.follow_settings(plan);
        Ok(desk)
    }

    /// Takes those of the settings of `plan` that are the whole account's.
    pub(super) fn follow_settings(&mut self, plan: &AccountPlan) {
        let guard = plan.settings.strategy.guards.iter().find(|guard| guard.kind == BREAK_GUARD);
        let threshold = guard.and_then(|guard| guard.number("threshold"));
        if std::mem::replace(&mut self.break_threshold, threshold) != threshold {
            // The next bar finds out again which are broken by this threshold.
            let dropped = Vec::from_iter(self.book.spreads().filter(|it| it.is_dropped));
            self.broken.retain(|pair| dropped.iter().any(|it| it.pair == *pair));
        }
        self.book.set_limits(plan.settings.limits());
        self.book.set_carry(plan.settings.carries_positions());
        // Routine events take up numbers, and the others' numbers are stored, so this rule is part
        // of the format. A lone pair's day is read from them, and so is a pair's break.
        self.book.keep_routine_events(self.kind == BookKind::LonePair || threshold.is_some());
    }

    /// Gives the book the terms of `plan`, with the rates and series that the bars from `first` on need.
    pub(super) fn renew_terms(&mut self, plan: &AccountPlan, known: &KnownInputs, first: Stamp) {
        let terms = terms_of(plan, known);
        let first = self.book.oldest_last_bar().map_or(first, |oldest| oldest.min(first));
        let data = terms.account_data(self.columns.symbols(), &self.latest, first);
        self.book.change_terms(*terms.broker, data);
    }

    /// The number of the round being traded.
    pub fn round(&self) -> Option<usize> {
        self.round.map(|round| round.number)
    }

    /// The fits of its spreads, in rank order.
    pub fn fits(&self) -> &[Formed] {
        &self.fits
    }

    /// The fit that the journal keeps outside its table of rounds: a lone spread's.
    pub fn lone_fit(&self) -> Option<&Formed> {
        match self.kind {
            BookKind::LonePair => self.fits.first(),
            BookKind::Portfolio => None,
        }
    }

    /// The symbols of the spreads being traded, but for those spreads whose prices have stopped.
    pub fn traded_symbols(&self) -> BTreeSet<String> {
        let spreads = self.book.traded_serials().filter_map(|it| Some(&self.spreads.get(&it)?.1));
        symbols_of(spreads).into_iter().map(str::to_owned).collect()
    }

    /// Each symbol's latest quote, as if all were of the bar of `stamp`.
    pub fn latest_quotes(&self, stamp: Stamp) -> Slice {
        self.latest.to_slice(stamp)
    }

    /// Makes the round that the bar of `stamp` begins, if any. Unless it is `live`, it is the journal's.
    pub fn next_round(
        &self,
        plan: &AccountPlan,
        stamp: Stamp,
        journal: &Journal,
        live: Option<Live>,
    ) -> PaperResult<Option<NewRound>> {
        let rounds = source_of(plan);
        let Some(due) = rounds.round_due(self.round(), stamp) else { return Ok(None) };
        let _span = tracing::debug_span!("round", round = due.number).entered();
        let round = rounds.make_round(due, journal, live)?;
        tracing::debug!(spreads = round.spreads.len(), "made");
        Ok(Some(round))
    }

    /// Applies the controls, begins any new round, and plays the bar. `known` has its inputs already.
    pub async fn play(
        &mut self,
        plan: &AccountPlan,
        known: &mut KnownInputs,
        BarToPlay { slice, controls, new_rates, round, rules }: BarToPlay<'_>,
    ) -> PaperResult<PlayedBar> {
        source_of(plan).check_prices(slice)?;
        let mut played = PlayedBar::default();
        for StoredControl { control, scope, .. } in controls {
            self.book.control(*control, scope).await?;
            played.records.extend_from_slice(self.book.records());
        }
        played.funding_of_closed = charge_late_rates(
            &mut self.book,
            new_rates,
            self.last_bar,
            &plan.settings,
            &mut played.notes,
        );

        let (mut first_needed, mut feed_note) = (slice.stamp, None);
        if let Some(mut round) = round {
            first_needed = source_of(plan).history_before(round.due.start).from.into();
            feed_note = round.feed_note.take();
            self.begin_round(plan, round, &mut played)?;
        }
        played.splits = self.latest.update(slice);
        self.ready_book(plan, known, first_needed, rules);
        let columns = &self.columns;
        let quote_of = |key: PriceKey| {
            let quote = slice.get(columns.symbol(key.column)?)?;
            Some(Quote::new(quote.close, quote.open))
        };
        self.book.step(slice.stamp, &quote_of, false).await.map_err(|error| *error)?;
        self.last_bar = Some(slice.stamp);
        for record in self.book.records() {
            // The format keeps the events of a portfolio's warm-ups, and not those of a lone pair's.
            if self.kind == BookKind::Portfolio || record.stamp() == slice.stamp {
                played.records.push(record.clone());
            }
        }

        let terms = terms_of(plan, known);
        self.follow_deals(terms, &mut played);
        self.follow_events(plan, &mut played);
        if !terms.are_the_brokers() || plan.settings.has_funding_files() {
            let has_files = plan.settings.has_funding_files();
            self.missing_rates.follow(
                &self.book,
                slice.stamp.date,
                terms,
                has_files,
                &mut played.notes,
            );
        }
        played.notes.extend(feed_note);
        if !known.is_empty() {
            let oldest = self.book.oldest_last_bar().unwrap_or(slice.stamp);
            known.forget_funding_before(oldest);
            if played.begins_round {
                known.forget_values_before(oldest.min(first_needed));
            }
        }
        Ok(played)
    }

    fn begin_round(
        &mut self,
        plan: &AccountPlan,
        round: NewRound,
        played: &mut PlayedBar,
    ) -> PaperResult<()> {
        let NewRound { due, spreads, history, fits, inputs, opening_note, .. } = round;
        self.book.begin_round(due.number, history.traders(&spreads, plan, &mut self.columns)?);
        for (symbol, group) in inputs.iter().flat_map(|it| &it.roster).flatten() {
            self.groups.extend(group.clone().map(|group| (symbol.clone(), group)));
        }
        self.book.set_groups(&self.groups);
        played.begins_round = true;
        played.selection = inputs.map(|inputs| (inputs, stored_blends(&spreads)));
        played.notes.extend(opening_note);

        let trading = BTreeSet::from_iter(self.book.spreads_by_leg().map(|it| it.serial));
        self.spreads.retain(|serial, _| trading.contains(serial));
        self.deals.reasons.retain(|serial, _| trading.contains(serial));
        self.deals.shares.retain(|serial| trading.contains(&serial));
        for spread in spreads {
            self.spreads.insert(self.spreads_joined, (due, spread));
            self.spreads_joined += 1;
        }
        self.round = Some(due);
        self.fits = fits;
        self.broken.clear();
        Ok(())
    }

    /// Tells the book all that it needs for its next bar, but the prices.
    fn ready_book(
        &mut self,
        plan: &AccountPlan,
        known: &KnownInputs,
        first_needed: Stamp,
        rules: TradingRules,
    ) {
        self.book.set_stop_rule(rules.stop_rule());
        self.book.show_earlier_rules(rules == TradingRules::Earlier);
        let terms = terms_of(plan, known);
        if !terms.are_the_brokers() {
            self.renew_terms(plan, known, first_needed);
        }
        if rules == TradingRules::Current && (terms.broker.lot > 0.0 || !terms.are_the_brokers()) {
            for symbol in self.columns.symbols() {
                self.book.set_share_multiple(&Symbol::new(symbol), self.latest.of(symbol).multiple);
            }
        }
    }

    /// Counts the bar's splits, orders and fills in real shares.
    fn follow_deals(&mut self, terms: Terms, played: &mut PlayedBar) {
        let mut real = RealLegs::new(terms, &self.latest);
        for (symbol, factor) in &played.splits {
            self.deals.shares.split(symbol, *factor, real.of_symbol(symbol));
        }
        let by_leg = self.book.take_deals();
        if by_leg.is_empty() {
            return;
        }
        let waiting: HashMap<usize, usize> = self.book.waiting_orders().collect();
        let name_of = |serial| Some(self.spreads.get(&serial)?.1.pair.clone());
        played.deals = self.deals.follow(&played.records, &by_leg, &waiting, name_of, &mut real);
    }

    /// Notes a margin call, the account's insolvency and each spread's end.
    fn follow_events(&mut self, plan: &AccountPlan, played: &mut PlayedBar) {
        let mut ended = Vec::new();
        for record in &played.records {
            match &record.event {
                Event::Value(published) if published.name == BREAK_VALUE => {
                    // A lone spread's events don't name it.
                    if self.break_threshold.is_some_and(|most| published.value > most)
                        && let Some(pair) =
                            record.pair.clone().or_else(|| Some(self.book.spreads().next()?.pair))
                    {
                        let why = "has broken: its spread no longer reverts as it did in formation";
                        ended.push((pair, why));
                    }
                }
                Event::MarginCall(MarginCall { equity, required, .. }) => {
                    let [equity, required] =
                        [equity, required].map(|it| money(*it, plan.settings.currency));
                    let note = format!(
                        "margin call: equity of {equity} is below the maintenance margin of {required}, so every position was closed"
                    );
                    played.notes.push(note.clone());
                    played.margin_call = Some(note);
                }
                Event::Insolvent => played.notes.push(record.event.to_string()),
                _ => {}
            }
        }
        for pair in self.book.dropped_spreads() {
            ended.push((pair.clone(), "is out for this round: its prices stopped"));
        }
        for (pair, why) in ended {
            if !self.broken.contains(&pair) {
                played.notes.push(format!("{pair} {why}"));
                self.broken.push(pair);
            }
        }
    }
}
