//! The order of events in one bar of a portfolio.

use super::log::Log;
use super::member::Member;
use crate::Quote;
use crate::error::Played;
use crate::limits::Room;
use crate::pipeline::{BROKER, END_OF_REPLAY, ENGINE, INSOLVENT};
use crate::{Control, Error, Event, Exposure, Limits, Mark, Outcome, Pair, Record, Round, Stamp};

/// A pair is closed and dropped on this bar in a row without its prices.
const MOST_MISSED: usize = 5;

/// Many pairs that trade on one account, a round at a time.
///
/// It neither chooses pairs nor holds prices: it is given each round's [`Member`]s, and asks for
/// one bar's quotes at each [`step`](Self::step).
pub struct Portfolio {
    capital: f64,
    days_per_year: f64,
    limits: Limits,
    /// The capital, and the profit of the rounds that are over.
    settled: f64,
    members: Vec<Member>,
    next_round: Option<(usize, Vec<Member>)>,
    log: Log,
    last: Option<Stamp>,
    /// Whether entries are paused, and the pairs of which the opposite is true.
    paused: (bool, Vec<Pair>),
    quiet: bool,
    insolvent: bool,
    failed: bool,
}

impl Portfolio {
    /// An account of `capital` dollars, with no pairs yet.
    pub fn new(capital: f64, days_per_year: f64, limits: Limits) -> Self {
        Self {
            capital,
            days_per_year,
            limits,
            settled: capital,
            members: Vec::new(),
            next_round: None,
            log: Log::default(),
            last: None,
            paused: (false, Vec::new()),
            quiet: false,
            insolvent: false,
            failed: false,
        }
    }

    /// Leaves out the events that each pair has on every bar, and keeps all out of `tracing`. What
    /// remains is enough for an [`Outcome`].
    #[must_use]
    pub fn quiet(self) -> Self {
        Self { quiet: true, ..self }
    }

    /// Whether `tracing` is listening for the events of portfolios that aren't quiet.
    pub fn is_traced() -> bool {
        tracing::enabled!(tracing::Level::DEBUG)
    }

    /// An empty [`Outcome`] for this portfolio, to gather [`step`](Self::step)'s events in.
    pub fn new_outcome(&self) -> Outcome {
        Outcome::new(self.capital, self.days_per_year)
    }

    /// This round's pairs, in rank order.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The equity at the last close.
    #[inline]
    pub fn equity(&self) -> f64 {
        self.settled + self.members.iter().map(Member::net_pnl).sum::<f64>()
    }

    /// Whether entries are paused for every pair that was not resumed by name.
    pub fn is_paused(&self) -> bool {
        self.paused.0
    }

    /// Makes the next bar the first of round `number`: the old pairs close at its close, and
    /// `members`, in rank order, take it.
    pub fn begin_round(&mut self, number: usize, members: Vec<Member>) {
        self.next_round = Some((number, members));
    }

    /// Plays the bar of `now`, and returns the events that it caused. `quotes` gives a symbol's
    /// prices by its [key](Member::new), if it has any. On the `last` bar of a replay nothing opens
    /// and everything closes.
    ///
    /// # Errors
    /// If the bar is out of order, a price is not one, or an actor fails. After any but the first,
    /// or a dropped future, the portfolio takes no more bars.
    pub async fn step(
        &mut self,
        now: Stamp,
        quotes: impl Fn(usize) -> Option<Quote> + Send + Sync,
        last: bool,
    ) -> Result<&[Record], Error> {
        if let Some(previous) = self.last.filter(|previous| now <= *previous) {
            return Err(Error::out_of_order(now, previous));
        }
        self.start_logging()?;
        self.last = Some(now);
        self.play(now, &quotes, last).await.map_err(|error| *error)?;
        Ok(self.finish_logging())
    }

    /// Steps in between two bars, for one pair (either way round) or for all, and returns the
    /// events caused. A pause also holds in later rounds.
    ///
    /// # Errors
    /// If an actor fails on one of those events.
    pub async fn control(
        &mut self,
        control: Control,
        pair: Option<&Pair>,
    ) -> Result<&[Record], Error> {
        self.start_logging()?;
        if control != Control::Close {
            let (pause, (all, others)) = (control == Control::Pause, &mut self.paused);
            others.retain(|other| pair.is_some_and(|pair| !pair.has_legs_of(other)));
            match pair {
                None => *all = pause,
                Some(pair) => others.extend((pause != *all).then(|| pair.clone())),
            }
        }
        for member in &mut self.members {
            if pair.is_none_or(|pair| pair.has_legs_of(member.pair())) {
                let played = member.trader.desk.control(control).await;
                self.log.gather(member, played).map_err(|error| *error)?;
            }
        }
        Ok(self.finish_logging())
    }

    fn start_logging(&mut self) -> Result<(), Error> {
        self.log.records.clear();
        if std::mem::replace(&mut self.failed, true) { Err(Error::Stopped) } else { Ok(()) }
    }

    fn finish_logging(&mut self) -> &[Record] {
        self.failed = false;
        if !self.quiet && Self::is_traced() {
            self.log.records.iter().for_each(Record::trace);
        }
        &self.log.records
    }

    async fn play(
        &mut self,
        now: Stamp,
        quotes: &(impl Fn(usize) -> Option<Quote> + Sync),
        last: bool,
    ) -> Played {
        // Until the closes are released, actors see the equity of the bar before: what another
        // pair gained on this one would tell them of its prices.
        let before = self.equity();
        self.look_up(now, quotes)?;
        if let Some((number, members)) = self.next_round.take() {
            Box::pin(self.change_round(now, number, members, before)).await?;
            self.look_up(now, quotes)?;
        }
        for member in &mut self.members {
            let Some(bar) = member.bar else { continue };
            member.show(before);
            let played = member.trader.begin(now).await;
            self.log.gather(member, played)?;
            if member.trader.trades_at_open() {
                let played = member.trader.fill_at_open(&bar).await;
                self.log.gather(member, played)?;
            }
            member.trader.release(&bar, last);
            self.log.gather(member, Ok(()))?;
        }
        for n in 0..self.members.len() {
            if self.members[n].missed == MOST_MISSED && !self.members[n].dropped {
                self.members[n].dropped = true;
                Box::pin(self.close_out(n, now, "prices stopped", false)).await?;
            }
        }
        self.decide(last).await?;
        if last || self.is_ruined() {
            Box::pin(self.wind_up(now)).await?;
        }
        self.mark(now).await
    }

    fn look_up(&mut self, now: Stamp, quotes: &impl Fn(usize) -> Option<Quote>) -> Played {
        self.members.iter_mut().try_for_each(|member| {
            let found = member.look_up(now, quotes);
            self.log.gather(member, found)
        })
    }

    /// Closes the old pairs, and warms up the new ones with the account at `equity`.
    async fn change_round(
        &mut self,
        now: Stamp,
        number: usize,
        members: Vec<Member>,
        equity: f64,
    ) -> Played {
        for n in 0..self.members.len() {
            self.close_out(n, now, "end of round", false).await?;
        }
        self.settled = self.equity();
        self.members = members;
        let pairs = self.members.iter().map(|member| member.pair().clone()).collect();
        self.log.record(now, ENGINE, Event::Round(Box::new(Round { number, pairs })));
        for member in &mut self.members {
            let (all, others) = &self.paused;
            let paused = *all != others.iter().any(|other| other.has_legs_of(member.pair()));
            let desk = &mut member.trader.desk;
            (desk.paused, desk.broker.insolvent) = (paused, self.insolvent);
            desk.cast.logs_routine = !self.quiet;
            member.show(equity);
            let played = member.warm_up(now).await;
            self.log.gather(member, played)?;
        }
        Ok(())
    }

    /// Lets each pair decide in rank order, with the account as the earlier ones left it.
    #[inline]
    async fn decide(&mut self, last: bool) -> Played {
        let usage = self.members.iter().map(Member::usage);
        let (mut open, mut gross) = usage.fold((0, 0.0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
        let mut equity = self.equity();
        for member in &mut self.members {
            let Some(bar) = member.bar else { continue };
            let (used, own) = (member.usage(), member.net_pnl());
            member.trader.desk.room = Room { limits: self.limits, open, gross };
            member.show(equity);
            let played = member.trader.decide(&bar, last).await;
            self.log.gather(member, played)?;
            let uses = member.usage();
            (open, gross) = (open + uses.0 - used.0, gross + (uses.1 - used.1));
            equity += member.net_pnl() - own;
        }
        Ok(())
    }

    /// Closes out the member at `n`, which has `played` this bar or has not.
    async fn close_out(
        &mut self,
        n: usize,
        now: Stamp,
        reason: &'static str,
        played: bool,
    ) -> Played {
        let equity = self.equity();
        let member = &mut self.members[n];
        member.show(equity);
        let closed = match played {
            true => member.trader.desk.close_out(reason).await,
            false => member.leave(now, reason).await,
        };
        self.log.gather(member, closed)
    }

    fn is_ruined(&self) -> bool {
        !self.insolvent && self.equity() <= 0.0
    }

    /// Closes everything, because the replay or the money has run out.
    async fn wind_up(&mut self, now: Stamp) -> Played {
        let reason = if self.is_ruined() { INSOLVENT } else { END_OF_REPLAY };
        for n in 0..self.members.len() {
            self.close_out(n, now, reason, self.members[n].bar.is_some()).await?;
        }
        if reason == INSOLVENT || self.is_ruined() {
            self.insolvent = true;
            self.log.record(now, BROKER, Event::Insolvent);
            for member in &mut self.members {
                member.trader.desk.broker.insolvent = true;
                let played = member.trader.desk.cast.deliver(Event::Insolvent).await;
                self.log.gather(member, played)?;
            }
        }
        Ok(())
    }

    #[inline]
    async fn mark(&mut self, now: Stamp) -> Played {
        let ledgers = self.members.iter().map(|member| &member.trader.desk.cast.ctx.ledger);
        let exposure = ledgers.fold(Exposure::default(), |sum, ledger| sum.plus(ledger.exposure()));
        let equity = self.equity();
        if !equity.is_finite() {
            return Err(Error::Overflow(now.date).into());
        }
        let mark = Mark { equity, cash: equity - exposure.net, position: None, exposure };
        for member in self.members.iter_mut().filter(|member| member.bar.is_some()) {
            member.show(equity);
            let position = member.position().map(|held| held.side);
            let cast = &mut member.trader.desk.cast;
            let played = match cast.offer(None, Event::Mark(Mark { position, ..mark })) {
                Ok(true) => cast.wait().await,
                offered => offered.map(drop),
            };
            self.log.gather(member, played)?;
        }
        self.log.record(now, BROKER, Event::Mark(mark));
        Ok(())
    }
}
