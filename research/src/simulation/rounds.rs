//! Which spreads a simulation trades, and when.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use spreadline_engine::book::{AccountData, Book, BookKind, PriceKey, SharedQuotes, SpreadTrader};
use spreadline_engine::market::Market;
use spreadline_engine::{
    Bar, Formation, InvalidSetting, Limits, Pair, PairAccount, PipelineBuilder,
};
use spreadline_strategies::Strategy;

use super::blend::{Blend, BlendHistory};
use super::price_table::PriceTable;
use crate::Error;

/// The rounds of one account, in order.
#[derive(Debug, Clone)]
pub struct Rounds {
    kind: BookKind,
    limits: Limits,
    carries_positions: bool,
    data: Arc<AccountData>,
    /// The group of each symbol, if symbols have groups.
    groups: Option<BTreeMap<String, String>>,
    pub(super) all: Vec<RoundPlan>,
}

/// The spreads that trade some bars of the calendar. Their positions close on the bar after those,
/// if there is one, unless they are carried.
#[derive(Debug, Clone)]
pub struct RoundPlan {
    /// Its place in the schedule, from 0.
    pub number: usize,
    /// The places of its bars.
    pub bars: Range<usize>,
    /// Its spreads, in rank order.
    pub spreads: Vec<SpreadPlan>,
}

/// One spread of a round.
#[derive(Debug, Clone)]
pub struct SpreadPlan {
    /// Its symbols.
    pub pair: Pair,
    /// Their columns in the prices.
    pub columns: [usize; 2],
    /// The fit made before its round, which a static hedge needs.
    pub formation: Option<Formation>,
    /// Its real legs, if X is a blend of them. They then stand in for `columns`.
    pub blend: Option<Blend>,
}

/// The bars of Y and X that each of `spreads` has in `market`, from the place `first` on.
pub fn bars_since(spreads: &[SpreadPlan], market: &Market, first: usize) -> Vec<Vec<Bar>> {
    let end = market.stamps().len();
    let mut shared: Option<BlendHistory> = None;
    let bars_of = |spread: &SpreadPlan| {
        let Some(blend) = &spread.blend else {
            return market.bars(spread.columns, first..end).collect();
        };
        BlendHistory::shared(&mut shared, market, blend, end).bars_since(&blend.legs, first)
    };
    spreads.iter().map(bars_of).collect()
}

impl Rounds {
    /// One round in which the pair of `account`, in the first two columns, trades the `bars` at
    /// these places.
    pub fn of_pair(
        account: &PairAccount,
        formation: Option<Formation>,
        bars: Range<usize>,
    ) -> Self {
        let PairAccount { pair, limits, data } = account.clone();
        let spreads = vec![SpreadPlan { pair, columns: [0, 1], formation, blend: None }];
        let all = vec![RoundPlan { number: 0, bars, spreads }];
        Self { kind: BookKind::LonePair, limits, carries_positions: false, data, groups: None, all }
    }

    /// The same, where the lone spread is the basket of `blend`.
    #[must_use]
    pub fn with_blend(mut self, blend: Option<Blend>) -> Self {
        self.all[0].spreads[0].blend = blend;
        self
    }

    /// A portfolio's `rounds`, which trade within `limits`.
    pub fn of_portfolio(
        rounds: Vec<RoundPlan>,
        limits: Limits,
        data: Arc<AccountData>,
        groups: Option<BTreeMap<String, String>>,
    ) -> Self {
        Self {
            kind: BookKind::Portfolio,
            limits,
            carries_positions: false,
            data,
            groups,
            all: rounds,
        }
    }

    /// Sets whether a position that is open at the end of its round stays through the next.
    #[must_use]
    pub fn with_carry(self, carries_positions: bool) -> Self {
        Self { carries_positions, ..self }
    }

    pub(super) fn is_portfolio(&self) -> bool {
        self.kind == BookKind::Portfolio
    }

    /// The account on which `strategy` trades them, before their first bar.
    pub(super) fn open_book(&self, strategy: &Strategy) -> Result<Book, InvalidSetting> {
        let Strategy { broker, days_per_year, .. } = strategy;
        self.data.check(broker)?;
        let mut book = Book::new(self.kind, broker.capital, *days_per_year, self.limits);
        book.set_account_data(self.data.clone());
        book.set_carry(self.carries_positions);
        match &self.groups {
            Some(groups) => book.set_groups(groups),
            None if self.limits.max_group.is_some() => return Err(needs_groups()),
            None => {}
        }
        Ok(book)
    }

    /// The places of all the bars that are traded.
    pub(super) fn traded(&self) -> Range<usize> {
        match (self.all.first(), self.all.last()) {
            (Some(first), Some(last)) => first.bars.start..last.bars.end,
            _ => 0..0,
        }
    }
}

/// The refusal of a limit on groups, where the symbols have none.
pub fn needs_groups() -> InvalidSetting {
    let problem = "needs each symbol's group; name a file of them in `portfolio.groups`";
    InvalidSetting::new("portfolio.max_group", problem)
}

/// A trader for each of `spreads`, with fresh `actors`, for a round that starts at the place `start` of
/// `prices`. They warm up on the bars before it, and ask for a column's quotes by its `key`.
///
/// # Errors
/// If an actor can't be made, or there are too few bars for the warm-up.
pub fn traders(
    spreads: &[SpreadPlan],
    actors: impl Fn() -> Result<PipelineBuilder, InvalidSetting>,
    key: impl Fn(usize) -> PriceKey,
    prices: &(impl PriceTable + ?Sized),
    start: usize,
) -> Result<Vec<SpreadTrader>, Error> {
    let mut traders = Vec::with_capacity(spreads.len());
    // The spreads of a factor book follow one another, and share these.
    let mut shared: Option<(BlendHistory, SharedQuotes)> = None;
    for SpreadPlan { pair, columns, formation, blend } in spreads {
        let mut actors = actors()?;
        if let Some(formation) = formation {
            actors = actors.formation(*formation);
        }
        let trader = actors.build_trader()?;
        let (trader, warm_up) = match blend.as_ref().zip(prices.market()) {
            Some((blend, market)) => {
                shared.take_if(|(history, _)| history.columns_of(&blend.legs).is_none());
                let (history, quotes) = shared.get_or_insert_with(|| {
                    let history = BlendHistory::new(market, blend, start);
                    let quotes = history.continued(&key);
                    (history, quotes)
                });
                let warm_up = history.last_bars(&blend.legs, trader.warm_up());
                (trader.trading_blend(pair.clone(), blend.legs.clone(), quotes.clone()), warm_up)
            }
            None => {
                let warm_up = prices.history(*columns, start, trader.warm_up());
                (trader.trading(pair.clone(), columns.map(&key)), warm_up)
            }
        };
        // Actors that need no warm-up may have no history at all.
        traders.push(match trader.warm_up() {
            0 => trader,
            _ => trader.with_history(&warm_up, prices.stamp(start.saturating_sub(1)))?,
        });
    }
    Ok(traders)
}
