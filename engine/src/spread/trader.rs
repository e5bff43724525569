//! A spread's actors and state, and what those actors see of the account.

use super::gap::StopRule;
use super::prices::{LegPrices, PriceKey, SharedQuotes};
use crate::account::{Account, SpreadId};
use crate::actors::{DataReader, Dispatcher, ShownLegs, StagedActor};
use crate::error::StepResult;
use crate::events::EventLog;
use crate::events::source::BROKER;
use crate::market::SpreadLegs;
use crate::{
    Bar, BrokerSettings, Context, Day, Error, Event, Formation, Legs, Mark, Pair, Position, Quote,
    Side, Stamp, Text, Topics, Value, WaitingOrder,
};

/// The actors that trade one spread for one round. It holds no money: it asks the account.
pub struct SpreadTrader {
    pair: Pair,
    terms: BrokerSettings,
    pub(super) actors: Dispatcher,
    pub(super) prices: LegPrices,
    pub(super) data: DataReader,
    /// The number of its round, once it has joined an account.
    pub(crate) round: usize,
    /// Its ledger in the account, once it has joined one.
    pub(super) id: SpreadId,
    /// The bars that its actors need before they may trade.
    pub(super) warm_up: usize,
    /// The bars that will warm them up when its round begins.
    pub(super) history: Vec<Bar>,
    pub(super) bars_played: usize,
    /// The logarithms of the latest closes of Y and X.
    pub(super) logs: Legs,
    /// The latest bar's z.
    pub(super) z: Option<f64>,
    /// The equity of the rest of the account, as its actors may know it so far.
    pub(super) other_equity: f64,
    /// What the account has done and logged on this bar, until the actors are told.
    pub(super) untold: Vec<Event>,
    pub(crate) is_paused: bool,
    /// Whether it was stopped, and z has not yet been back inside the band.
    pub(super) is_stopped_out: bool,
    pub(crate) is_dropped: bool,
}

/// Where a spread stands after its last bar.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SpreadState {
    /// Its symbols.
    pub pair: Pair,
    /// The fit that it was given.
    pub formation: Option<Formation>,
    /// Its open position, at its last close.
    pub position: Option<Position>,
    /// The z-score of its last bar.
    pub z: Option<f64>,
    /// What it adds to the account's equity: its profit in this round, after costs. A lone pair has
    /// the capital too.
    pub equity: f64,
    /// Its order that is waiting for a fill.
    pub waiting_order: Option<WaitingOrder>,
    /// Whether its entries are paused.
    pub is_paused: bool,
    /// Whether it is out for the rest of the round, because its prices stopped.
    pub is_dropped: bool,
    /// Whether its position was carried over from the round before.
    pub is_carried: bool,
}

impl SpreadTrader {
    /// `actors` are in stage order. Until they are named, its legs are Y and X, in columns 0 and 1.
    pub(crate) fn new(
        actors: Vec<StagedActor>,
        formation: Option<Formation>,
        terms: BrokerSettings,
        days_per_year: f64,
    ) -> Self {
        let mut ctx = Context::new(terms.capital, formation);
        ctx.days_per_year = days_per_year;
        let needs = actors.iter().map(|it| it.actor.warm_up()).fold(0, usize::saturating_add);
        let least = actors.iter().map(|it| it.actor.least_warm_up()).fold(0, usize::max);
        let pair = Pair::new("Y", "X");
        let keys = [PriceKey { round: 0, column: 0 }, PriceKey { round: 0, column: 1 }];
        Self {
            prices: LegPrices::of_pair(SpreadLegs::of_pair(&pair), keys),
            pair,
            terms,
            actors: Dispatcher::new(actors, ctx),
            data: DataReader::default(),
            round: 0,
            id: SpreadId::at(0),
            warm_up: needs.max(least),
            history: Vec::new(),
            bars_played: 0,
            logs: Legs::default(),
            z: None,
            other_equity: 0.0,
            untold: Vec::new(),
            is_paused: false,
            is_stopped_out: false,
            is_dropped: false,
        }
    }

    /// Makes it trade `pair`, whose quotes it asks for by `keys`.
    #[must_use]
    pub fn trading(self, pair: Pair, keys: [PriceKey; 2]) -> Self {
        Self { prices: LegPrices::of_pair(SpreadLegs::of_pair(&pair), keys), pair, ..self }
    }

    /// Makes it trade the basket or factor spread of these `legs`, whose set has the `quotes`. Events
    /// call it `name`.
    #[must_use]
    pub fn trading_blend(self, name: Pair, legs: SpreadLegs, quotes: SharedQuotes) -> Self {
        Self { pair: name, prices: LegPrices::of_blend(legs, quotes), ..self }
    }

    /// Warms its actors up on the last bars of `history`, when its round begins. `at` is a stamp
    /// near that time, by which an error knows whether to speak of days or of bars.
    ///
    /// # Errors
    /// If the history is too short for the warm-up, or has a bad price.
    pub fn with_history(mut self, history: &[Bar], at: Stamp) -> Result<Self, Error> {
        let Some(unneeded) = history.len().checked_sub(self.warm_up) else {
            return Err(Error::short_history(at, self.warm_up, history.len()));
        };
        self.history = history[unneeded..].to_vec();
        match self.history.iter().find(|bar| !bar.is_valid()) {
            Some(bad) => Err(Error::BadPrice(*bad)),
            None => Ok(self),
        }
    }

    /// The bars needed before trading starts.
    pub fn warm_up(&self) -> usize {
        self.warm_up
    }

    pub(crate) fn pair(&self) -> &Pair {
        &self.pair
    }

    pub(crate) fn id(&self) -> SpreadId {
        self.id
    }

    pub(crate) fn legs(&self) -> &SpreadLegs {
        &self.prices.legs
    }

    /// The last bar that its actors were shown.
    pub(crate) fn now(&self) -> Stamp {
        self.actors.ctx.now
    }

    pub(crate) fn bars_played(&self) -> usize {
        self.bars_played
    }

    /// Opens its ledger in `account`, for a round whose first bar is `first`.
    pub(crate) fn join(&mut self, account: &mut Account, first: Stamp) {
        self.id = account.open_ledger(self.pair.clone(), self.prices.legs.clone(), self.terms);
        let details = self.actors.ctx.details_mut();
        details.legs = ShownLegs::of(self.prices.legs.clone());
        details.account = account.view().clone();
        let first = self.history.first().map_or(first, Bar::stamp);
        self.data = DataReader::new(account.series(), &mut self.actors.ctx, first);
    }

    /// Tells it where its ledger is, now that others have been closed.
    pub(crate) fn move_to(&mut self, id: SpreadId) {
        self.id = id;
    }

    /// Takes it out of its round: it has no more bars.
    pub(crate) fn retire(&mut self) {
        self.is_dropped = true;
        self.prices.has_bar = false;
    }

    /// Makes its events, trades and errors name its pair, as they must among many.
    pub(crate) fn name_in_events(&mut self) {
        self.actors.ctx.pair = Some(self.pair.clone());
    }

    pub(crate) fn show_earlier_rules(&mut self, are_followed: bool) {
        self.actors.ctx.follows_earlier_rules = are_followed;
    }

    /// Names the pair in an error, if its events do.
    #[cold]
    pub(crate) fn blame(&self, cause: Box<Error>) -> Box<Error> {
        match &self.actors.ctx.pair {
            Some(pair) => Error::InPair { pair: pair.clone(), cause }.into(),
            None => cause,
        }
    }

    /// Takes its legs' quotes for the bar of `now`, and shows them to no actor yet.
    #[inline(always)]
    pub(crate) fn look_up(
        &mut self,
        now: Stamp,
        quotes: &impl Fn(PriceKey) -> Option<Quote>,
    ) -> StepResult {
        if self.is_dropped {
            return Ok(());
        }
        self.prices.look_up(now, quotes).map_err(|error| self.blame(error))
    }

    /// Whether the legs that it needs have a price on the bar being played.
    #[inline]
    pub(crate) fn has_bar(&self) -> bool {
        self.prices.has_bar
    }

    /// Whether this is the bar on which its prices count as stopped.
    #[inline]
    pub(crate) fn have_prices_stopped(&self, rule: StopRule) -> bool {
        !self.is_dropped && self.prices.gap.as_ref().is_some_and(|gap| gap.is_stop(rule))
    }

    /// The last bar of this round that it had.
    pub(crate) fn last_bar(&self) -> Option<Stamp> {
        self.prices.last_bar
    }

    #[inline]
    pub(crate) fn is_warming_up(&self) -> bool {
        self.actors.ctx.warming_up
    }

    /// Tells its actors that the whole account has `equity`. What the spread itself gains or pays
    /// after this, they see at once.
    #[inline]
    pub(crate) fn show_equity(&mut self, account: &Account, equity: f64) {
        let own = account.ledger(self.id).equity();
        self.other_equity = equity - own;
        self.actors.ctx.equity = self.other_equity + own;
    }

    /// Shows its actors its ledger as it stands after a fill or a charge.
    pub(crate) fn show_ledger(&mut self, account: &Account) {
        let ledger = account.ledger(self.id);
        self.actors.ctx.equity = self.other_equity + ledger.equity();
        self.actors.ctx.position = ledger.position().copied();
    }

    /// Shows them each leg's shares, after a fill.
    pub(super) fn show_legs(&mut self, account: &Account) {
        self.actors.ctx.details_mut().legs.set_shares(account.ledger(self.id).shares());
    }

    /// Shows them the parts of its position that change from bar to bar with no fill or charge.
    #[inline]
    pub(super) fn show_valuation(&mut self, account: &Account) {
        if let Some(shown) = &mut self.actors.ctx.position
            && let Some(position) = account.ledger(self.id).position()
        {
            shown.days = position.days;
            shown.z = position.z;
            shown.net_pnl = position.net_pnl;
        }
    }

    /// Logs an event of the account, which the actors hear once the bar's closes are released.
    pub(super) fn tell_later(&mut self, log: &mut EventLog, event: Event) {
        self.actors.record(log, BROKER, &event);
        if self.listens_to_account() {
            self.untold.push(event);
        }
    }

    /// Whether any of its actors wants to hear of charges and fills.
    #[inline]
    pub(super) fn listens_to_account(&self) -> bool {
        self.actors.listens_to(Topics::ACCOUNT)
    }

    /// Delivers those events.
    pub(crate) async fn tell_untold(&mut self, log: &mut EventLog) -> StepResult {
        for event in std::mem::take(&mut self.untold) {
            self.actors.deliver(log, event).await?;
        }
        Ok(())
    }

    /// The side that it holds.
    #[inline]
    pub(crate) fn side(&self) -> Option<Side> {
        self.actors.ctx.position().map(|position| position.side)
    }

    /// The bar that it has just traded, on which the account came to `mark`.
    #[inline]
    pub(crate) fn day(&self, mark: Mark) -> Day {
        let ctx = &self.actors.ctx;
        let close = self.prices.close;
        Day {
            close,
            hedge: ctx.hedge,
            z: self.z,
            position: self.side(),
            ..Day::marked(ctx.now, mark)
        }
    }

    /// That bar's z.
    #[inline]
    pub(crate) fn z(&self) -> Option<f64> {
        self.z
    }

    /// `name`, or one like it that none of its actors publishes under.
    pub(crate) fn unused_name(&mut self, name: Text) -> Text {
        self.actors.unused_name(name)
    }

    /// What its actors published on that bar.
    #[inline]
    pub(crate) fn values(&self) -> &[Value] {
        &self.actors.values
    }

    /// Where it stands in `account`, or before it has joined one.
    pub(crate) fn state(&self, account: Option<&Account>) -> SpreadState {
        let ledger = account.map(|account| account.ledger(self.id));
        SpreadState {
            pair: self.pair.clone(),
            formation: self.actors.ctx.formation,
            position: ledger.and_then(|ledger| ledger.position().copied()),
            z: self.z,
            equity: ledger.map_or(0.0, |ledger| ledger.equity()),
            waiting_order: account
                .and_then(|account| account.waiting_order(self.id, self.actors.ctx.now)),
            is_paused: self.is_paused,
            is_dropped: self.is_dropped,
            is_carried: ledger.is_some_and(|ledger| ledger.is_carried()),
        }
    }
}
