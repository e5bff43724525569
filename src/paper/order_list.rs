//! What an account holds by symbol, and what it is to trade on its next bar.
//!
//! An account that orders in shares promises that its order lists add up to its holdings. So each list
//! has the orders that are due, and also whatever the last bar traded that the list before did not say.
//! `status` and the running account work a list out by the same code, from the stored bar alone.

use std::collections::{BTreeMap, BTreeSet};

use chrono::Datelike;
use spreadline_engine::book::{Pauses, Scope};
use spreadline_engine::{Action, Control, Stamp};

use super::day::{Deal, HedgeTotal, LegShares, NetOrder, PairState, PaperDay};
use super::settings::AccountSettings;

/// Shares by symbol, added up.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct NetShares(BTreeMap<String, Sum>);

#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct Sum {
    net: f64,
    /// The sum of the absolute amounts, which says how much rounding error `net` may have.
    gross: f64,
}

impl NetShares {
    pub fn add(&mut self, symbol: &str, shares: f64) {
        self.add_sum(symbol, Sum { net: shares, gross: shares.abs() });
    }

    fn add_sum(&mut self, symbol: &str, Sum { net, gross }: Sum) {
        if gross != 0.0 {
            let sum = self.0.entry(symbol.to_owned()).or_default();
            sum.net += net;
            sum.gross += gross;
        }
    }

    /// Adds each of `other`'s sums, times `factor`.
    pub fn add_all(&mut self, other: &Self, factor: f64) {
        for (symbol, sum) in &other.0 {
            self.add_sum(symbol, Sum { net: sum.net * factor, gross: sum.gross });
        }
    }

    fn add_legs(&mut self, legs: &[LegShares], factor: f64) {
        for leg in legs {
            self.add(&leg.symbol, leg.shares * factor);
        }
    }

    /// Each symbol with its shares, in the order of their names. Shares that cancel out leave
    /// rounding error, which is left out.
    pub fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        let real = self.0.iter().filter(|(_, sum)| sum.net.abs() > 1e-10 * sum.gross);
        real.map(|(symbol, sum)| (symbol.as_str(), without_rounding_error(sum.net, sum.gross)))
    }

    /// The same, each with its price and value.
    pub fn priced(&self, price_of: impl Fn(&str) -> SharePrice) -> Vec<NetOrder> {
        let priced = |(symbol, shares): (&str, f64)| {
            let SharePrice { close, value } = price_of(symbol);
            NetOrder { symbol: symbol.to_owned(), shares, price: close, value: shares * value }
        };
        self.iter().map(priced).collect()
    }
}

/// A symbol's last close as the exchange printed it, and what one share is then worth to the account.
#[derive(Debug, Clone, Copy, Default)]
pub struct SharePrice {
    close: f64,
    value: f64,
}

impl SharePrice {
    pub fn new(close: f64, exchange_rate: f64, multiplier: f64) -> Self {
        Self { close, value: close * exchange_rate * multiplier }
    }
}

/// `shares` with eight decimals at most, if only sums of the size `gross` have given it more. Three
/// lots of 0.1 are then 0.3.
pub fn without_rounding_error(shares: f64, gross: f64) -> f64 {
    let short = (shares * 1e8).round() / 1e8;
    if (short - shares).abs() <= 4.0 * f64::EPSILON * gross.abs() { short } else { shares }
}

/// What is known beforehand of an account's next bar.
#[derive(Debug, Clone, Copy)]
pub struct NextBar {
    ends_round: bool,
    carries_positions: bool,
}

/// What a spread trades on that bar.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Due {
    Nothing,
    ItsOrder,
    /// Its round ends, and its position with it.
    Closing,
}

impl NextBar {
    /// The bar that follows that of `last`.
    pub fn after(last: Stamp, settings: &AccountSettings) -> Self {
        Self {
            ends_round: round_ends(last, settings),
            carries_positions: settings.carries_positions(),
        }
    }

    pub fn due_of(self, state: &PairState) -> Due {
        let stays = self.carries_positions && state.position.is_some() && !state.carried;
        if self.ends_round && !stays {
            return Due::Closing;
        }
        match &state.pending_order {
            Some(_) if self.ends_round && state.order_raises_size => Due::Nothing,
            Some(order) if order.due_in.unwrap_or(1) <= 1 => Due::ItsOrder,
            _ => Due::Nothing,
        }
    }
}

/// Whether the bar after `last` begins a round, as far as that can be told without a list of holidays.
fn round_ends(last: Stamp, settings: &AccountSettings) -> bool {
    let (Some(portfolio), Some(start)) = (&settings.portfolio, settings.start) else {
        return false;
    };
    let schedule = portfolio.schedule(start);
    let Some(next_round) = schedule.round_on(last.date).and_then(|it| schedule.start(it + 1))
    else {
        return false;
    };
    let mut table = settings.timetable();
    table.time_zone = table.time_zone.or(last.time.map(|time| time.offset().into()));
    if last.time.is_some()
        && table.bar_at(table.end_of(last)).is_some_and(|it| it.date == last.date)
    {
        return false;
    }
    let trades_weekends = settings.strategy.days_per_year > 360.0;
    let mut later = last.date.iter_days().skip(1);
    let next_day = later.find(|day| trades_weekends || day.weekday().number_from_monday() <= 5);
    next_day.is_some_and(|day| day >= next_round)
}

/// An account between two bars: as the last left it, and as the controls since will.
pub struct OrderList<'a> {
    day: &'a PaperDay,
    next: NextBar,
    pub states: Vec<PairState>,
    /// Whether each of those has been closed, and paused, since the bar.
    is_closed: Vec<bool>,
    is_paused: Vec<bool>,
}

impl<'a> OrderList<'a> {
    pub fn after(day: &'a PaperDay, settings: &AccountSettings) -> Self {
        let states = day.pair_states(settings);
        let untouched = vec![false; states.len()];
        let next = NextBar::after(day.stamp(), settings);
        Self { day, next, states, is_closed: untouched.clone(), is_paused: untouched }
    }

    /// The symbols that `state` holds when it has a position.
    fn symbols_of(&self, state: &PairState) -> Vec<String> {
        let hedge = state.hedge_set.and_then(|set| self.day.hedges.get(set));
        let others = hedge.into_iter().flatten().map(|leg| leg.symbol.clone());
        state.held_legs().into_iter().map(|leg| leg.symbol).chain(others).collect()
    }

    /// The places of the spreads of `scope`.
    pub fn places_in(&self, scope: &Scope) -> Vec<usize> {
        let is_meant = |state: &PairState| {
            let symbols =
                if matches!(scope, Scope::Symbol(_)) { self.symbols_of(state) } else { Vec::new() };
            scope.includes(&state.pair, symbols.iter().map(String::as_str))
        };
        (0..self.states.len()).filter(|place| is_meant(&self.states[*place])).collect()
    }

    /// Whether a control for the spreads at these `places` would leave their hedge legs out of the list.
    pub fn leaves_hedges_out(&self, places: &[usize]) -> bool {
        let sets =
            BTreeSet::from_iter(places.iter().filter_map(|place| self.states[*place].hedge_set));
        let is_in_those =
            |state: &PairState| state.hedge_set.is_some_and(|set| sets.contains(&set));
        self.states
            .iter()
            .enumerate()
            .any(|(place, it)| is_in_those(it) && !places.contains(&place))
    }

    /// Takes in a `control` that waits for the next bar.
    pub fn follow(&mut self, control: Control, scope: &Scope) {
        for place in self.places_in(scope) {
            let state = &mut self.states[place];
            if control == Control::Close || control == Control::Pause && state.waits_to_add() {
                state.pending_order.take_if(|order| !order.is_exit());
            }
            self.is_paused[place] |= control == Control::Pause;
            if control == Control::Close {
                self.is_closed[place] = true;
                order_exit(state);
            }
        }
    }

    /// Shows each spread as paused or not, by all the account's `pauses`.
    pub fn show_pauses(&mut self, pauses: &Pauses) {
        for place in 0..self.states.len() {
            let state = &self.states[place];
            let symbols = if pauses.names_a_symbol() { self.symbols_of(state) } else { Vec::new() };
            self.states[place].paused =
                pauses.include(&state.pair, symbols.iter().map(String::as_str));
        }
    }

    /// What the account holds.
    pub fn holdings(&self) -> NetShares {
        let mut held = NetShares::default();
        for state in &self.states {
            held.add_legs(&state.held_legs(), 1.0);
        }
        for leg in self.day.hedges.iter().flatten() {
            held.add(&leg.symbol, leg.held);
        }
        held
    }

    /// What it will hold after the next bar, if that trades only what is known now.
    pub fn next_holdings(&self) -> NetShares {
        let mut held = self.holdings();
        held.add_all(&self.due(), 1.0);
        held
    }

    /// The list itself. The spreads of a round that has not begun are not known yet, but the closing
    /// of the old ones is.
    pub fn orders(&self) -> NetShares {
        let mut orders = self.due();
        for (symbol, shares) in &self.day.unannounced {
            orders.add(symbol, *shares);
        }
        orders
    }

    fn due(&self) -> NetShares {
        let mut due = NetShares::default();
        for state in &self.states {
            match (self.next.due_of(state), &state.pending_order) {
                (Due::Closing, _) => due.add_legs(&state.held_legs(), -1.0),
                (Due::ItsOrder, Some(order)) => {
                    due.add_legs(&order.listed_legs([state.pair.y(), state.pair.x()]), 1.0);
                }
                _ => {}
            }
        }
        for (set, legs) in self.day.hedges.iter().enumerate() {
            let shares_of = self.hedge_orders(set);
            for leg in legs {
                due.add(&leg.symbol, shares_of(leg));
            }
        }
        due
    }

    /// How to read the orders of one `set` of hedge legs. Only their totals are stored, so a control
    /// shows in them only if it is for all their spreads.
    fn hedge_orders(&self, set: usize) -> fn(&HedgeTotal) -> f64 {
        let is_true_of_all = |flags: &[bool]| {
            self.states.iter().zip(flags).all(|(state, flag)| *flag || state.hedge_set != Some(set))
        };
        if is_true_of_all(&self.is_closed) {
            |leg| -leg.held
        } else if is_true_of_all(&self.is_paused) {
            |leg| leg.due_if_paused
        } else {
            |leg| leg.due
        }
    }
}

/// Shows any position of `state` as closing on the next bar.
fn order_exit(state: &mut PairState) {
    let Some(held) = state.position else { return };
    let (pair, prices) = (Some(state.pair.clone()), state.prices.unwrap_or_default());
    let mut exit = Deal::new(pair, Action::Exit, held.shares.map(|shares| -shares), prices);
    exit.reason = Some("closed by the user".into());
    let sold = |leg: &LegShares| LegShares { shares: -leg.shares, ..leg.clone() };
    exit.legs = state.legs.iter().map(sold).collect();
    state.pending_order.get_or_insert(exit).due_in = Some(1);
}
