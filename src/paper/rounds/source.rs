//! What a running account asks of the source of its rounds.

use std::collections::BTreeSet;

use spreadline_engine::book::BookKind;
use spreadline_engine::market::Market;
use spreadline_engine::{Date, Stamp, Window};
use spreadline_feeds::live::{MarketFeed, Slice};

use super::spreads::{ChosenSpread, RoundHistory};
use crate::paper::error::PaperResult;
use crate::paper::formed::Formed;
use crate::paper::inputs::{CurrencyConverter, KnownInputs};
use crate::paper::journal::{Journal, RoundInputs};

/// Makes an account's rounds. It keeps no state: `current` is always the round being traded.
pub trait RoundSource {
    /// How the book tells of its spreads.
    fn book_kind(&self) -> BookKind;

    /// Checks that `feed` is one that this account can follow.
    fn check_feed(&self, feed: &MarketFeed) -> PaperResult<()>;

    /// The first day of history to ask a feed for, if that is known yet.
    fn history_from(&self) -> Option<Date>;

    /// The days that a round may need, if it begins on `start`.
    fn history_before(&self, start: Date) -> Window;

    /// Tells `feed` which symbols are needed when, while the `watched` ones are needed on every bar.
    fn request_symbols(&self, feed: &mut MarketFeed, current: Option<usize>, watched: &[&str]);

    /// Why the account can't start on a feed that gave no bar at all, if there is more to say
    /// than that it needs its history.
    fn explain_no_prices(&self) -> Option<String>;

    /// Checks that the journal's history can make a first round on `start`. `is_all` is whether
    /// the feed is sure to have no more of it.
    fn check_history(&self, journal: &Journal, start: Date, is_all: bool) -> PaperResult<()>;

    /// Whether an account that was given no start takes the day of its first traded bar for one.
    fn starts_on_first_bar(&self) -> bool;

    /// Checks that the bar of `first` can be the first that is traded.
    fn check_first_bar(&self, journal: &Journal, first: Stamp) -> PaperResult<()>;

    /// Whether `first` shows that the feed gives the opens that `next-open` fills need.
    fn has_opens(&self, first: &Slice) -> bool;

    /// Checks that `slice` has every price that no bar of this account may lack.
    fn check_prices(&self, slice: &Slice) -> PaperResult<()>;

    /// The round that the bar of `stamp` begins, if it begins one.
    fn round_due(&self, current: Option<usize>, stamp: Stamp) -> Option<DueRound>;

    /// Makes the round that is `due`. Unless it is `live` it is a replay, and reads only the journal.
    fn make_round(
        &self,
        due: DueRound,
        journal: &Journal,
        live: Option<Live>,
    ) -> PaperResult<NewRound>;

    /// The prices of `symbols` for a `round` that the journal has, up to but not including the bar `before`.
    fn history(
        &self,
        round: DueRound,
        symbols: &BTreeSet<&str>,
        before: Stamp,
        journal: &Journal,
    ) -> PaperResult<RoundHistory>;
}

/// What a round that is chosen now may see, besides the journal.
#[derive(Clone, Copy)]
pub struct Live<'a> {
    pub feed: &'a MarketFeed,
    pub converter: &'a CurrencyConverter,
    pub known: &'a KnownInputs,
}

/// A round that is about to begin.
#[derive(Debug, Clone, Copy)]
pub struct DueRound {
    pub number: usize,
    /// Its scheduled start, which may have no bar.
    pub start: Date,
    pub first_bar: Stamp,
    /// Whether the account has had no round before it.
    pub is_first: bool,
}

/// A round that is ready for its first bar. Its lists are in rank order.
pub struct NewRound {
    pub due: DueRound,
    pub spreads: Vec<ChosenSpread>,
    pub history: RoundHistory,
    /// Their fits. A lone pair may have none, if its estimator needs none.
    pub fits: Vec<Formed>,
    /// What a selector chose it from, which the journal keeps. A replay has none of its closes.
    pub inputs: Option<RoundInputs>,
    /// What to say before the notes of its first bar's trading.
    pub opening_note: Option<String>,
    /// What to say after them, of the prices that the feed failed to give.
    pub feed_note: Option<String>,
}

impl NewRound {
    /// The round that is `due`, with no spreads.
    pub fn empty(due: DueRound) -> Self {
        Self {
            due,
            spreads: Vec::new(),
            history: RoundHistory { market: Market::new(Vec::new()), start: 0 },
            fits: Vec::new(),
            inputs: None,
            opening_note: None,
            feed_note: None,
        }
    }
}
