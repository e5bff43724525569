//! Trades one bar, and writes all that came of it into the journal's open transaction.

use spreadline_engine::Date;
use spreadline_engine::market::Symbol;
use spreadline_feeds::live::{MarketFeed, Slice};
use spreadline_feeds::{PriceSeries, checks};

use crate::paper::day::PaperDay;
use crate::paper::desk::{BarToPlay, Desk, PlayedBar, Restored, RulesChange, TradingRules};
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::inputs::{ConvertedBar, Intake, KnownInputs};
use crate::paper::journal::keys::{FORMED, SETTINGS};
use crate::paper::journal::{BarInputs, Journal};
use crate::paper::order_list::NetShares;
use crate::paper::rounds::{AccountPlan, Live, source_of};
use crate::paper::settings::{AccountSettings, SettingChange};
use crate::paper::status::order_list_of;

pub struct BarTrader<'a> {
    pub plan: &'a mut AccountPlan,
    /// Made for the first traded bar, since the history must be in by then.
    pub desk: Option<Desk>,
    known: KnownInputs,
    intake: Intake,
    rules_change: RulesChange,
}

/// What became of the changes of settings that waited for a bar.
#[derive(Default)]
struct MadeChanges {
    /// Each change's number, with the settings that it gave if it was made.
    settled: Vec<(i64, Option<AccountSettings>)>,
    notes: Vec<String>,
}

impl<'a> BarTrader<'a> {
    pub fn new(
        plan: &'a mut AccountPlan,
        Restored { desk, known }: Restored,
        intake: Intake,
        journal: &Journal,
    ) -> PaperResult<Self> {
        // An account of format 1, or one that was rewound, has no fit stored.
        if let Some(fit) = desk.as_ref().and_then(Desk::lone_fit) {
            journal.set(FORMED, fit)?;
        }
        Ok(Self { plan, desk, known, intake, rules_change: RulesChange::read(journal)? })
    }

    /// Tells the feed which bars it may hold back, and which symbols are needed when.
    pub fn request_prices(&self, feed: &mut MarketFeed) {
        if let Some(start) = self.plan.settings.start {
            feed.hold_from(start);
        }
        let mut watched = self.desk.as_ref().map(Desk::traded_symbols).unwrap_or_default();
        // A series of some symbol's closes needs each of them.
        for symbol in
            self.plan.settings.data.values().filter_map(|it| it.closes_of()).map(Symbol::new)
        {
            let own = feed.symbols().iter().find(|it| symbol.is(it));
            watched.extend(own.map(|name| name.to_string()));
        }
        let watched = Vec::from_iter(watched.iter().map(String::as_str));
        source_of(self.plan).request_symbols(
            feed,
            self.desk.as_ref().and_then(Desk::round),
            &watched,
        );
    }

    /// Takes the `feed`'s next bar and all that came with it.
    pub fn receive(&mut self, slice: Slice, feed: &mut MarketFeed) -> ConvertedBar {
        self.intake.receive(feed, slice)
    }

    /// Says which exchange rate is needed and has never come, if one has not.
    pub fn lacking_rate(&self) -> Option<String> {
        self.intake.converter.lacking_rate()
    }

    pub fn store_history(&mut self, bar: &ConvertedBar, journal: &Journal) -> PaperResult<()> {
        let inputs = self.intake.of_history(&bar.slice, &self.known);
        self.known.add(&inputs);
        store_bar(bar, &inputs, journal)
    }

    /// Writes nothing unless the actors have taken the bar.
    ///
    /// A shared reference to the journal or the feed would keep the future from being `Send`.
    pub async fn trade(
        &mut self,
        mut bar: ConvertedBar,
        feed: &mut MarketFeed,
        journal: &mut Journal,
    ) -> PaperResult<(PaperDay, PlayedBar)> {
        bar.slice.notes.extend(bar.loss());
        let (slice, stamp) = (&bar.slice, bar.slice.stamp);
        let first_settings = self.desk.is_none().then(|| self.plan.settings.clone());
        if first_settings.is_some() {
            if let Some(problem) = self.lacking_rate() {
                return Err(PaperError::History(problem));
            }
            source_of(self.plan).check_first_bar(journal, stamp)?;
        }
        let first_needed = source_of(self.plan).history_before(stamp.date).from;
        let (inputs, note_of_files) =
            self.intake.of_traded_bar(slice, first_needed.into(), &self.known, journal)?;
        self.known.add(&inputs);
        let desk = match &mut self.desk {
            Some(desk) => desk,
            None => self.desk.insert(Desk::open(self.plan, slice).await?),
        };

        let changes = make_changes(desk, self.plan, slice, &self.known, journal).await?;
        let announced = announced_holdings(&self.plan.settings, journal)?;
        let live = Live { feed, converter: &self.intake.converter, known: &self.known };
        let round = desk.next_round(self.plan, stamp, journal, Some(live))?;
        let (controls, rules) = (&journal.waiting_controls()?, TradingRules::Current);
        let to_play = BarToPlay { slice, controls, new_rates: &inputs.funding, round, rules };
        let mut played = desk.play(self.plan, &mut self.known, to_play).await?;
        played.notes.splice(0..0, changes.notes.into_iter().chain(note_of_files));
        if first_settings.is_some() {
            played.notes.extend(clock_warnings(self.plan, journal, stamp.date)?);
            let no_value =
                |name| format!("`data.{name}` has no value yet, and actors see none until it has");
            played.notes.extend(self.known.empty_series().map(no_value));
        }
        let (measured, shown, statement) =
            desk.describe(self.plan, &self.known, slice, &mut played, announced)?;

        if let Some(settings) = &first_settings {
            journal.set(SETTINGS, settings)?;
        }
        for (id, settings) in &changes.settled {
            journal.settle_change(*id, stamp, settings.as_ref())?;
        }
        if let Some((inputs, blends)) = &played.selection {
            journal.add_round(stamp, inputs, desk.fits(), blends)?;
            self.intake.converter.forget_before(first_needed);
        } else if played.begins_round
            && let Some(fit) = desk.lone_fit()
        {
            journal.set(FORMED, fit)?;
        }
        self.rules_change.include(stamp, journal)?;
        store_bar(&bar, &inputs, journal)?;
        for note in &played.notes {
            journal.add_note(stamp, note)?;
        }
        journal.add_day(&played.records, &measured, &shown)?;
        journal.add_statement(stamp, &statement)?;

        tracing::Span::current().record("round", desk.round());
        for record in &played.records {
            record.trace();
        }
        tracing::debug!(equity = shown.equity, "traded");
        Ok((shown, played))
    }
}

fn store_bar(bar: &ConvertedBar, inputs: &BarInputs, journal: &Journal) -> PaperResult<()> {
    let stamp = bar.slice.stamp;
    journal.add_bar(&bar.slice)?;
    journal.add_conversions(stamp, &bar.conversions)?;
    journal.add_inputs(stamp, inputs)
}

/// Makes the changes of settings that wait for the bar `next`. One that can't be made, as only the
/// account's own actors could tell, is left out with a note, so that it does not stop the account for good.
async fn make_changes(
    desk: &mut Desk,
    plan: &mut AccountPlan,
    next: &Slice,
    known: &KnownInputs,
    journal: &mut Journal,
) -> PaperResult<MadeChanges> {
    let mut made = MadeChanges::default();
    for change in journal.waiting_changes()? {
        let attempt = async {
            let changed =
                plan.with_settings(plan.settings.changed(&change.changes, &plan.registry)?)?;
            desk.change_settings(plan, &changed, next, known, journal).await?;
            Ok(changed)
        };
        let list = SettingChange::list(&change.changes);
        match attempt.await {
            Ok(changed) => {
                made.notes.push(format!("from this bar on, {list}"));
                made.settled.push((change.id, Some(changed.settings.clone())));
                *plan = changed;
            }
            Err(error @ PaperError::Storage(_)) => return Err(error),
            Err(error) => {
                made.notes.push(format!(
                    "{list} was refused, and the settings stay as they were: {error}"
                ));
                made.settled.push((change.id, None));
            }
        }
    }
    Ok(made)
}

/// What the order lists so far add up to, if they are in shares.
fn announced_holdings(
    settings: &AccountSettings,
    journal: &Journal,
) -> PaperResult<Option<NetShares>> {
    if !settings.orders_in_shares() {
        return Ok(None);
    }
    Ok(Some(match journal.last_day()? {
        Some(day) => order_list_of(&day, settings, journal)?.next_holdings(),
        None => NetShares::default(),
    }))
}

/// Warnings of symbols whose clocks are apart, in the history of an account that begins on `start`.
fn clock_warnings(plan: &AccountPlan, journal: &Journal, start: Date) -> PaperResult<Vec<String>> {
    if plan.settings.interval.is_daily() {
        return Ok(Vec::new());
    }
    let mut all = Vec::new();
    for history in journal.closes_in(source_of(plan).history_before(start))? {
        let mut series = PriceSeries::new(history.symbol, "the feed", "close");
        for (stamp, close) in history.stamps.into_iter().zip(history.closes) {
            series.push_at(stamp, close, None);
        }
        all.push(series);
    }
    Ok(checks::clock_warnings(&all))
}
