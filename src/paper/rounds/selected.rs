//! A portfolio's rounds: when one is due, and what its selector chooses from.

use std::collections::BTreeSet;
use std::sync::Arc;

use chrono::Days;
use spreadline_engine::book::BookKind;
use spreadline_engine::market::{History, Market, Symbol};
use spreadline_engine::{Date, Formation, Stamp, WarningKind, Window};
use spreadline_feeds::live::{MarketFeed, Slice};
use spreadline_research::Error as ResearchError;
use spreadline_research::portfolio::{Chooser, Roster};
use spreadline_stats::MIN_OBSERVATIONS;

use super::plan::AccountPlan;
use super::source::{DueRound, Live, NewRound, RoundSource};
use super::spreads::{ChosenSpread, RoundHistory, blends_of, symbols_of};
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::formed::Formed;
use crate::paper::inputs::KnownInputs;
use crate::paper::journal::{AdmittedSymbols, Journal, RoundInputs, bar_key};
use crate::paper::settings::PortfolioSettings;

pub struct SelectedRounds<'a> {
    pub plan: &'a AccountPlan,
    pub portfolio: &'a PortfolioSettings,
}

impl RoundSource for SelectedRounds<'_> {
    fn book_kind(&self) -> BookKind {
        BookKind::Portfolio
    }

    /// Any feed will do: a symbol that it lacks is never chosen.
    fn check_feed(&self, _: &MarketFeed) -> PaperResult<()> {
        Ok(())
    }

    /// With no start, it is not known yet where the feed's history ends.
    fn history_from(&self) -> Option<Date> {
        Some(self.history_before(self.plan.settings.start?).from)
    }

    fn history_before(&self, start: Date) -> Window {
        self.plan.with_warm_up(self.formation_before(start))
    }

    fn request_symbols(&self, feed: &mut MarketFeed, current: Option<usize>, watched: &[&str]) {
        feed.watch(watched);

        let start = self.plan.settings.start.unwrap_or_else(|| feed.now().date_naive());
        let next_round = match current {
            None => Some(start),
            Some(number) => self.portfolio.schedule(start).start(number + 1),
        };
        feed.plan_survey(next_round.map(|due| (self.history_before(due).from, due)));
    }

    fn explain_no_prices(&self) -> Option<String> {
        let start = self.plan.settings.start?;
        Some(format!(
            "the feed gave no prices from {} on, where the history for --start {start} begins; start earlier, or supply later prices",
            self.history_before(start).from
        ))
    }

    /// While more history may come, a portfolio waits for its whole formation.
    fn check_history(&self, journal: &Journal, start: Date, is_all: bool) -> PaperResult<()> {
        let formation = self.formation_before(start);
        let early = formation.from.checked_add_days(Days::new(Window::HOLIDAYS.unsigned_abs()));
        let is_covered = journal.last_up_to(early.unwrap_or(start))?.is_some();
        let found = journal.bar_count()?;
        if found >= MIN_OBSERVATIONS && (is_all || is_covered) {
            return Ok(());
        }
        Err(PaperError::History(format!(
            "the first round is chosen from {formation}, and the feed gave only {found} bars; supply earlier prices, or shorten `formation.lookback`"
        )))
    }

    /// Its schedule counts from its start.
    fn starts_on_first_bar(&self) -> bool {
        true
    }

    fn check_first_bar(&self, journal: &Journal, first: Stamp) -> PaperResult<()> {
        match self.plan.settings.start {
            Some(start) if journal.last_stamp()?.is_none() => Err(PaperError::History(format!(
                "--start {start} is too early: the feed's prices begin on {first}, and the first round is chosen from those before the start; start a whole `formation.lookback` after that, or supply earlier prices"
            ))),
            _ => Ok(()),
        }
    }

    fn has_opens(&self, first: &Slice) -> bool {
        first.quotes().iter().any(|(_, quote)| quote.open.is_some())
    }

    /// Any symbol may have a gap.
    fn check_prices(&self, _: &Slice) -> PaperResult<()> {
        Ok(())
    }

    fn round_due(&self, current: Option<usize>, stamp: Stamp) -> Option<DueRound> {
        let schedule = self.portfolio.schedule(self.plan.settings.start.unwrap_or(stamp.date));
        let number = schedule.round_on(stamp.date)?;
        if current == Some(number) {
            return None;
        }
        let start = schedule.start(number)?;
        Some(DueRound { number, start, first_bar: stamp, is_first: current.is_none() })
    }

    fn make_round(
        &self,
        due: DueRound,
        journal: &Journal,
        live: Option<Live>,
    ) -> PaperResult<NewRound> {
        let Some(live) = live else { return self.repeat(due, journal) };
        let inputs = self.gather_inputs(due, journal, live)?;
        let mut round = self.choose(due, &inputs, live.known)?;
        round.inputs = Some(inputs);
        round.feed_note = note_of_failing_symbols(due.number, live.feed);
        Ok(round)
    }

    fn history(
        &self,
        round: DueRound,
        symbols: &BTreeSet<&str>,
        before: Stamp,
        journal: &Journal,
    ) -> PaperResult<RoundHistory> {
        let closes =
            journal.round_closes(round.first_bar, self.history_before(round.start), symbols)?;
        let mut closes = closes.ok_or_else(|| is_missing(round))?;
        if round.first_bar < before {
            journal.each_in(Window::new(round.start, before.date), |slice| {
                for history in closes.iter_mut().filter(|_| slice.stamp < before) {
                    if let Some(quote) = slice.get(&history.symbol) {
                        history.stamps.push(slice.stamp);
                        history.closes.push(quote.close);
                    }
                }
            })?;
        }
        Ok(self.history_of(round, Market::new(closes)))
    }
}

impl SelectedRounds<'_> {
    fn formation_before(&self, start: Date) -> Window {
        self.portfolio.schedule(start).formation(start)
    }

    fn history_of(&self, round: DueRound, market: Market) -> RoundHistory {
        RoundHistory { start: market.locate(self.formation_before(round.start)).end, market }
    }

    /// Has the selector choose a round's spreads.
    fn choose(
        &self,
        due: DueRound,
        inputs: &RoundInputs,
        known: &KnownInputs,
    ) -> PaperResult<NewRound> {
        let settings = &self.plan.settings;
        let mut plan = self.portfolio.plan(settings.start.unwrap_or(due.start), &settings.strategy);
        if let Some(admitted) = &inputs.roster {
            plan.roster = Arc::new(roster_of(admitted));
        }
        let market = Market::of(inputs.closes.iter());
        let series = known.series_since(self.history_before(due.start).from.into());
        let chooser = Chooser::new(&self.plan.registry, &plan, &market).map_err(failed)?;
        let (picks, eligible) = match chooser.with_data(&series).choose(due.number) {
            Ok(chosen) => (chosen.picks, chosen.eligible.len()),
            Err(error @ ResearchError::NoHistory { .. }) if due.is_first => {
                return Err(PaperError::History(error.to_string()));
            }
            // The feed was silent for the whole formation. An error would stop the account for good.
            Err(ResearchError::NoHistory { .. }) => (Vec::new(), 0),
            Err(error) => return Err(failed(error)),
        };
        let noun = if plan.is_factor_book() { "spread" } else { "pair" };
        let found_none = format!(
            "round {} found no {noun} among {eligible} eligible symbols, and trades nothing",
            due.number
        );
        Ok(NewRound {
            spreads: picks.iter().map(|pick| pick.spread().into()).collect(),
            fits: picks.iter().map(|pick| Formed::from(&pick.fit)).collect(),
            history: self.history_of(due, market),
            opening_note: picks.is_empty().then_some(found_none),
            ..NewRound::empty(due)
        })
    }

    /// The spreads and fits that the journal has for a round. Choosing again would be slow, and the rules
    /// of a later release might choose others.
    fn repeat(&self, due: DueRound, journal: &Journal) -> PaperResult<NewRound> {
        let pairs = journal.round_pairs(due.first_bar)?.ok_or_else(|| is_missing(due))?;
        let fits = journal.round_fits(bar_key(due.first_bar))?;
        let blends = blends_of(journal.round_blends(due.first_bar)?);
        let mut blends =
            blends.filter(|_| fits.len() == pairs.len()).ok_or_else(|| is_missing(due))?;
        let mut spreads = Vec::new();
        for (rank, (pair, fit)) in pairs.into_iter().zip(&fits).enumerate() {
            let formation = Some(Formation::new(fit.hedge, fit.half_life, fit.window.to));
            spreads.push(ChosenSpread { pair, blend: blends.remove(&rank), formation });
        }
        let history = self.history(due, &symbols_of(&spreads), due.first_bar, journal)?;
        let inputs = journal.round_inputs(due.first_bar)?;
        Ok(NewRound { spreads, history, fits, inputs, ..NewRound::empty(due) })
    }

    /// What a new round sees: the feed's survey or else the journal's bars, and the members and
    /// groups as their files have them now.
    fn gather_inputs(
        &self,
        due: DueRound,
        journal: &Journal,
        live: Live,
    ) -> PaperResult<RoundInputs> {
        let window = self.history_before(due.start);
        let (closes, surveyed) = match survey(live, window.from, due.start) {
            None => (journal.closes_in(window)?, false),
            Some(survey) if !live.feed.sends_all() => (survey, true),
            Some(survey) => {
                let mut closes = journal.closes_in(window)?;
                let has_changed = overlay(&mut closes, survey);
                (closes, has_changed)
            }
        };
        self.warn_of_short_history(due, &closes);
        let roster = self.admitted_symbols(due, &closes)?;
        Ok(RoundInputs { number: due.number, roster, closes, surveyed })
    }

    fn warn_of_short_history(&self, due: DueRound, closes: &[History]) {
        let wanted = self.formation_before(due.start).from;
        let first = closes.iter().filter_map(|it| it.stamps.first()).map(|it| it.date).min();
        if let Some(first) = first
            && (first - wanted).num_days() > Window::HOLIDAYS
        {
            let text = format!(
                "round {}'s formation starts on {wanted}, but the feed's history only on {first}",
                due.number
            );
            self.plan.warnings.warn(WarningKind::Coverage, text);
        }
    }

    /// The symbols that the files of members and groups admit, if there are such files.
    fn admitted_symbols(
        &self,
        due: DueRound,
        closes: &[History],
    ) -> PaperResult<Option<AdmittedSymbols>> {
        let Some(scenario) = &self.portfolio.scenario else { return Ok(None) };
        let has_lists = self.portfolio.members || self.portfolio.groups;
        if !has_lists || closes.is_empty() {
            return Ok(None);
        }
        let mut symbols: Vec<&str> = closes.iter().map(|it| it.symbol.as_str()).collect();
        for hedge in self.plan.settings.hedge_symbols().iter().map(Symbol::new) {
            symbols.retain(|symbol| !hedge.is(symbol));
        }
        let (roster, warnings) = scenario
            .read_roster(&symbols)
            .map_err(|error| PaperError::Selection(error.to_string()))?;
        if due.number == 0 {
            for warning in warnings {
                self.plan.warnings.warn(WarningKind::Prices, warning.to_string());
            }
        }
        let mut admitted = Vec::new();
        for symbol in symbols {
            if roster.admits(symbol, due.start) {
                admitted.push((symbol.to_owned(), roster.group_of(symbol).map(str::to_owned)));
            }
        }
        Ok(Some(admitted))
    }
}

fn is_missing(round: DueRound) -> PaperError {
    PaperError::diverged(round.first_bar.date, "the round is missing")
}

fn failed(error: ResearchError) -> PaperError {
    PaperError::Selection(error.to_string())
}

/// A roster that admits just these symbols, on any day.
fn roster_of(admitted: &AdmittedSymbols) -> Roster {
    let always = Window::new(Date::MIN, Date::MAX);
    let members = admitted.iter().map(|(symbol, _)| (symbol.as_str(), always));
    let roster = Roster::default().with_members(members);
    let groups: Vec<(&str, &str)> = admitted
        .iter()
        .filter_map(|(symbol, group)| Some((symbol.as_str(), group.as_deref()?)))
        .collect();
    if groups.is_empty() { roster } else { roster.with_groups(groups) }
}

/// The closes that the feed has gathered for a round, of each symbol that has any.
fn survey(live: Live, from: Date, before: Date) -> Option<Vec<History>> {
    let all = live.feed.survey(from, before)?;
    let converted = all.iter().map(|series| live.converter.convert_series(series));
    Some(converted.filter(|history| !history.stamps.is_empty()).collect())
}

/// Lays a `survey` of files over the journal's `closes`, and says whether that changed any.
/// Files may have gained prices since their bars were taken, and may have lost their oldest.
fn overlay(closes: &mut Vec<History>, survey: Vec<History>) -> bool {
    let mut has_changed = false;
    for theirs in survey {
        let place = match closes.binary_search_by(|it| it.symbol.cmp(&theirs.symbol)) {
            Ok(place) => place,
            Err(place) => {
                closes.insert(place, History::new(&theirs.symbol, Vec::new(), Vec::new()));
                place
            }
        };
        let ours = &mut closes[place];
        let older = ours.stamps.partition_point(|it| *it < theirs.stamps[0]);
        if ours.stamps[older..] != theirs.stamps || ours.closes[older..] != theirs.closes {
            has_changed = true;
        }
        ours.stamps.splice(older.., theirs.stamps);
        ours.closes.splice(older.., theirs.closes);
    }
    has_changed
}

/// A note of the symbols that the provider failed to give for round `number`.
fn note_of_failing_symbols(number: usize, feed: &MarketFeed) -> Option<String> {
    let failing: Vec<_> = feed.health().borrow().failing.keys().cloned().collect();
    if failing.is_empty() {
        return None;
    }
    let (symbols, name) = (failing.join(", "), feed.name());
    Some(format!("round {number} was chosen without {symbols}, for which {name} gave no prices"))
}
