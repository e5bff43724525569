//! The account's state: its cash, its holdings, and a ledger for each spread.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::batch::Batch;
use super::broker::BrokerSettings;
use super::data::AccountData;
use super::fill_record::PooledFills;
use super::holdings::Holdings;
use super::late_funding::FundingHistory;
use super::ledger::{Ledger, PricePoint};
use super::leg::LegTable;
use super::leg_log::DealByLeg;
use super::limits::Limits;
use super::order::WaitingOrder;
use super::symbol_values::{HoldingId, SymbolValue, SymbolValues};
use super::view::AccountView;
use crate::market::{DataSeries, DataSet, LegSet, SpreadKind, SpreadLegs, Symbol};
use crate::{Exposure, Legs, Mark, Pair, Stamp, Statement};

/// Which of the account's ledgers is a spread's.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SpreadId(usize);

/// The money that all spreads trade with.
#[derive(Debug)]
pub(crate) struct Account {
    /// The cash that is in no open ledger: the capital, and the profit of earlier rounds.
    pub(super) settled: f64,
    pub(super) ledgers: Vec<Ledger>,
    ledgers_opened: usize,
    pub(super) holdings: Holdings,
    pub(super) limits: Limits,
    data: Arc<AccountData>,
    /// The number of each symbol's group, at the symbol's place. The list ends at the last that has one.
    groups: Vec<Option<usize>>,
    group_count: usize,
    /// Each symbol's value as the limits count it, until a price or a fill changes that.
    pub(super) committed: Option<SymbolValues>,
    /// The memory in which the holdings are valued.
    valued: SymbolValues,
    /// Whether the terms of this round's spreads ask for netting, and for each margin.
    pub(super) is_netted: bool,
    pub(super) has_initial_margin: bool,
    pub(super) has_maintenance_margin: bool,
    /// The netted orders that are being filled.
    pub(super) batch: Batch,
    /// What this bar's test of the maintenance margin found.
    pub(super) margin_to_spare: Option<f64>,
    pub(super) statement: Option<Box<Statement>>,
    pub(super) pooled: PooledFills,
    pub(super) leg_log: Option<Vec<DealByLeg>>,
    pub(super) funding_history: Option<Box<FundingHistory>>,
    /// The factor on every new entry, which only a risk actor changes. The view has a copy for actors;
    /// this one spares a lock on each bar that an entry is asked for and refused.
    pub(super) scale: f64,
    pub(super) view: AccountView,
    /// Whether its one ledger has all the cash.
    is_dedicated: bool,
    is_insolvent: bool,
}

impl SpreadId {
    /// The ledger at this `place` among those that are open.
    pub const fn at(place: usize) -> Self {
        Self(place)
    }

    pub(super) fn index(self) -> usize {
        self.0
    }
}

impl Account {
    pub fn new(capital: f64, limits: Limits) -> Self {
        Self {
            settled: capital,
            ledgers: Vec::new(),
            ledgers_opened: 0,
            holdings: Holdings::default(),
            limits,
            data: Arc::default(),
            groups: Vec::new(),
            group_count: 0,
            committed: None,
            valued: SymbolValues::default(),
            is_netted: false,
            has_initial_margin: false,
            has_maintenance_margin: false,
            batch: Batch::default(),
            margin_to_spare: None,
            statement: None,
            pooled: PooledFills::default(),
            leg_log: None,
            funding_history: None,
            scale: 1.0,
            view: AccountView::default(),
            is_dedicated: false,
            is_insolvent: false,
        }
    }

    /// Sets the instruments and the rates of the ledgers that are opened from now on.
    pub fn set_data(&mut self, data: Arc<AccountData>) {
        self.data = data;
    }

    /// Adds one to the series that actors may read.
    pub fn add_series(&mut self, name: String, series: DataSeries) {
        Arc::make_mut(&mut self.data).series.insert(name, series);
    }

    /// Its instruments, rates and series.
    pub fn data(&self) -> &Arc<AccountData> {
        &self.data
    }

    /// Those series.
    pub fn series(&self) -> &DataSet {
        &self.data.series
    }

    /// Takes the name of each symbol's group, for the limit on groups.
    pub fn set_groups(&mut self, groups: &BTreeMap<String, String>) {
        let mut numbers = BTreeMap::new();
        for (symbol, group) in groups {
            let next = numbers.len();
            let number = *numbers.entry(group).or_insert(next);
            let place = self.holdings.id_of(&Symbol::new(symbol)).index();
            self.groups.resize(self.groups.len().max(place + 1), None);
            self.groups[place] = Some(number);
        }
        self.group_count = numbers.len();
    }

    pub(super) fn group_of(&self, symbol: HoldingId) -> Option<usize> {
        *self.groups.get(symbol.index())?
    }

    /// The net value of each group, given that of some symbols.
    pub(super) fn net_by_group(
        &self,
        values: impl Iterator<Item = (HoldingId, SymbolValue)>,
    ) -> Vec<f64> {
        let mut nets = vec![0.0; self.group_count];
        for (symbol, value) in values {
            if let Some(group) = self.group_of(symbol) {
                nets[group] += value.net;
            }
        }
        nets
    }

    /// Opens a ledger for the spread `pair` of these `legs`, which trades on `terms`.
    pub fn open_ledger(&mut self, pair: Pair, legs: SpreadLegs, terms: BrokerSettings) -> SpreadId {
        let previous = self.ledgers.last().map(|last| last.table.clone());
        let table = self.table_for(legs.set(), terms, previous);
        self.ledgers.push(Ledger::new(self.ledgers_opened, pair, legs, table, &self.data));
        self.ledgers_opened += 1;
        self.committed = None;
        let spread = SpreadId(self.ledgers.len() - 1);
        self.note_terms_of(spread);
        spread
    }

    /// The table of the legs of `set`, which is the `previous` spread's if that has the same.
    pub(super) fn table_for(
        &mut self,
        set: &Arc<LegSet>,
        terms: BrokerSettings,
        previous: Option<Arc<LegTable>>,
    ) -> Arc<LegTable> {
        match previous {
            Some(table) if Arc::ptr_eq(&table.set, set) && table.broker == terms => table,
            _ => LegTable::new(set.clone(), terms, &self.data, &mut self.holdings).into(),
        }
    }

    /// Finds out afresh whether the open ledgers ask for netting, and for each margin.
    pub(super) fn note_terms(&mut self) {
        self.is_netted = false;
        self.has_initial_margin = false;
        self.has_maintenance_margin = false;
        for place in 0..self.ledgers.len() {
            self.note_terms_of(SpreadId(place));
        }
    }

    fn note_terms_of(&mut self, spread: SpreadId) {
        let ledger = &self.ledgers[spread.0];
        self.is_netted |= ledger.terms.netting;
        self.has_initial_margin |= ledger.table.has_initial_margin;
        self.has_maintenance_margin |= ledger.table.has_maintenance_margin;
    }

    /// Moves all the cash into the ledger of the account's only `spread`. Cash and equity are then summed
    /// in the order that the sweep's kernel matches to the last bit.
    pub fn dedicate_to(&mut self, spread: SpreadId) {
        self.ledger_mut(spread).cash += std::mem::take(&mut self.settled);
        self.is_dedicated = true;
    }

    /// Closes the ledgers of `spreads`, which are in order and hold no position, and keeps their
    /// profit. The others move up.
    pub fn close_ledgers(&mut self, spreads: &[SpreadId]) {
        debug_assert!(spreads.iter().all(|spread| self.ledger(*spread).position.is_none()));
        self.settled += spreads.iter().map(|spread| self.ledger(*spread).equity()).sum::<f64>();
        self.is_dedicated = false;
        let mut places = (0..).map(|place| spreads.binary_search_by_key(&place, |it| it.0));
        self.ledgers.retain(|_| places.next().is_some_and(|closed| closed.is_err()));
        self.note_terms();
    }

    /// Keeps the position of `spread` open into the next round.
    pub fn carry(&mut self, spread: SpreadId) {
        self.ledger_mut(spread).is_carried = true;
    }

    /// Whether a carried position has the symbols of `spread`, in any order. Of a factor spread's, only Y
    /// counts.
    pub fn carries_symbols_of(&self, spread: SpreadId) -> bool {
        let own = self.ledger(spread);
        let has_same_symbols = |other: &Ledger| {
            let [own_legs, other_legs] = [own, other].map(|ledger| &ledger.table.holdings);
            if own.spread_legs.kind() == SpreadKind::Factor {
                return own_legs[own.spread_legs.y()] == other_legs[other.spread_legs.y()];
            }
            own_legs.len() == other_legs.len() && other_legs.iter().all(|it| own_legs.contains(it))
        };
        // The carried ledgers come first.
        let carried = self.ledgers.iter().take_while(|ledger| ledger.is_carried);
        carried.filter(|ledger| ledger.position.is_some()).any(has_same_symbols)
    }

    #[inline]
    pub fn ledger(&self, spread: SpreadId) -> &Ledger {
        &self.ledgers[spread.0]
    }

    #[inline]
    pub(super) fn ledger_mut(&mut self, spread: SpreadId) -> &mut Ledger {
        &mut self.ledgers[spread.0]
    }

    /// Each symbol that is held, with its net shares, in the order of their names.
    pub fn holdings(&self) -> impl Iterator<Item = (&Symbol, f64)> {
        self.holdings.iter()
    }

    /// Makes one share of `symbol` count as `multiple` real ones, when an entry is cut to lots.
    pub fn set_share_multiple(&mut self, symbol: &Symbol, multiple: f64) {
        self.holdings.set_multiple(symbol, multiple);
    }

    /// A spread's order that is waiting for its fill, after the bar of `now`.
    pub fn waiting_order(&self, spread: SpreadId, now: Stamp) -> Option<WaitingOrder> {
        self.ledger(spread).waiting_order(&self.holdings, now)
    }

    /// Values each symbol's holding, with each position at its spread's latest prices.
    pub(super) fn value_holdings(&mut self) {
        let mut values = std::mem::take(&mut self.valued);
        self.value_positions(&mut values);
        self.holdings.revalue(&values);
        self.valued = values;
    }

    /// Puts into `values` each symbol's value in the open positions.
    pub(super) fn value_positions(&self, values: &mut SymbolValues) {
        values.clear(self.holdings.count());
        for ledger in self.ledgers.iter().filter(|ledger| ledger.position.is_some()) {
            for (symbol, value) in
                ledger.table.holdings.iter().zip(ledger.values_of(&ledger.shares))
            {
                values.add_leg(*symbol, value);
            }
        }
    }

    /// Cash plus every position, each at its spread's latest prices.
    #[inline]
    pub fn equity(&self) -> f64 {
        match &self.ledgers[..] {
            [only] => self.settled + only.equity(),
            all => self.settled + all.iter().map(Ledger::equity).sum::<f64>(),
        }
    }

    /// The account at the close of its last bar. It names no side, since that is a spread's.
    #[inline]
    pub fn mark(&self) -> Mark {
        let equity = self.equity();
        if let ([only], true) = (&self.ledgers[..], self.is_dedicated) {
            return Mark { equity, cash: only.cash, position: None, exposure: only.exposure };
        }
        let mut exposure = Exposure::default();
        for ledger in &self.ledgers {
            exposure = exposure.plus(ledger.exposure);
        }
        if self.is_netted {
            exposure.gross = self.weighted_gross(|_| 1.0);
        }
        Mark { equity, cash: equity - exposure.net, position: None, exposure }
    }

    /// Counts a new bar of a spread: its position is a bar older, and its order a bar nearer.
    #[inline]
    pub fn count_bar(&mut self, spread: SpreadId) {
        let ledger = self.ledger_mut(spread);
        if let Some(position) = &mut ledger.position {
            position.days += 1;
        }
        if let Some(order) = &mut ledger.order {
            order.due_in = order.due_in.saturating_sub(1);
        }
        if ledger.has_funding {
            ledger.keep_funded_prices();
        }
    }

    /// Values a spread's legs at `prices`, at which any fill now takes place.
    #[inline]
    pub fn set_prices(&mut self, spread: SpreadId, prices: PricePoint) {
        self.committed = None;
        self.ledger_mut(spread).set_prices(prices);
    }

    /// Measures the z of a spread's position, with its frozen hedge, at the log closes of Y and X.
    #[inline]
    pub fn measure_position(&mut self, spread: SpreadId, logs: Legs) {
        if let Some(position) = &mut self.ledger_mut(spread).position {
            position.z = position.hedge.z(logs).unwrap_or(position.z);
        }
    }

    /// Whether the money has just run out.
    #[inline]
    pub fn is_newly_insolvent(&self) -> bool {
        !self.is_insolvent && self.equity() <= 0.0
    }

    /// Whether trading has stopped for good.
    pub fn is_insolvent(&self) -> bool {
        self.is_insolvent
    }

    pub fn declare_insolvent(&mut self) {
        self.is_insolvent = true;
    }
}
