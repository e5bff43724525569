//! The warnings about an account: its settings, and what a replay held.

use std::collections::BTreeMap;
use std::ops::Range;

use chrono::{DateTime, TimeDelta, Utc};
use spreadline_engine::{
    DroppedPair, FillTiming, InstrumentKind, InterestRate, Outcome, Stamp, Warning, WarningKind,
};
use spreadline_feeds::files::FundingSeries;
use spreadline_strategies::FactorSelector;
use spreadline_strategies::settings::parse;

use super::names::some_of;
use super::setup::Setup;
use crate::scenario::settings::SpreadKeys;

/// The time from an entry's fill to its exit's.
type Held = Range<DateTime<Utc>>;

impl Setup {
    /// What a reader of any result should know about the account.
    pub(super) fn account_warnings(&self) -> Vec<Warning> {
        let mut warnings = self.account.warnings.clone();
        let of_settings =
            [self.rates_of_another_hour(), self.interest_in_percent(), self.fee_without_margin()];
        warnings.extend(WarningKind::Settings.of_each(of_settings.into_iter().flatten()));
        warnings.extend(self.data_warnings());
        warnings
    }

    /// What a reader should know about the positions of `outcome`.
    pub fn position_warnings(&self, outcome: &Outcome) -> Vec<String> {
        let mut warnings =
            Vec::from_iter(self.leverage(outcome).into_iter().chain(self.hedges_stopped(outcome)));
        let is_perpetual = |symbol: &str| self.kind_of(symbol) == Some(InstrumentKind::Perpetual);
        let has_funding = !self.settings.account.funding.is_empty();
        if !has_funding && !self.account.instruments.keys().any(|it| is_perpetual(it)) {
            return warnings;
        }
        let mut without_rates = Vec::new();
        for (symbol, spells) in self.held_by_symbol(outcome) {
            match self.account.funding.get(symbol) {
                Some(rates) => warnings.extend(gap_warning(rates, &spells)),
                None if is_perpetual(symbol) || has_funding && self.kind_of(symbol).is_none() => {
                    without_rates.push(symbol.to_owned());
                }
                None => {}
            }
        }
        if !without_rates.is_empty() {
            warnings.push(format!(
                "no funding was charged on {}, which the account held and `funding` has no rates for. Add their rates, or give a symbol that is no perpetual its `kind` under `instruments`",
                some_of(without_rates.into_iter())
            ));
        }
        warnings
    }

    /// The kind that the scenario gives `symbol`, if it gives one.
    fn kind_of(&self, symbol: &str) -> Option<InstrumentKind> {
        self.account.instruments.get(symbol)?.kind
    }

    fn rates_of_another_hour(&self) -> Option<String> {
        let broker = &self.settings.strategy.broker;
        let is_same_close = broker.fill == FillTiming::SameClose && broker.delay == 0;
        let instruments = self.account.instruments.iter();
        let converted = instruments.filter_map(|(symbol, instrument)| {
            self.settings.account.rate_for(instrument.currency?).map(|_| symbol.clone())
        });
        let converted = Vec::from_iter(converted);
        (!converted.is_empty() && (is_same_close || self.settings.varies("broker.fill"))).then(|| {
            format!(
                "the prices of {} are converted at an exchange rate and traded on same-close fills. A close and a rate that are fixed at different hours make a spread look as if it reverts, which no trader could profit from; set broker.fill=next-close",
                some_of(converted.into_iter())
            )
        })
    }

    /// The broker's interest rate, and any that the grid tries.
    fn interest_rates(&self) -> impl Iterator<Item = InterestRate> {
        let in_grid = self.settings.grid().map(|grid| grid.values_of("broker.interest_rate"));
        let in_grid = in_grid.into_iter().flatten().filter_map(|it| parse(it).ok());
        [self.settings.strategy.broker.interest_rate].into_iter().chain(in_grid)
    }

    fn interest_in_percent(&self) -> Option<String> {
        const HIGH: f64 = 0.25;
        let highest_of = |setting: InterestRate| match setting.series() {
            Some(name) => {
                let series = self.account.data.series.get(name)?.market()?;
                let rates = series.all().iter().map(|(_, rate)| *rate);
                Some((rates.reduce(f64::max)?, format!("set `scale = 0.01` under `data.{name}`")))
            }
            None => Some((setting.fixed()?, "divide it by 100".to_owned())),
        };
        let all = self.interest_rates().filter_map(highest_of);
        let (highest, advice) = all.max_by(|one, other| one.0.total_cmp(&other.0))?;
        (highest >= HIGH).then(|| {
            format!(
                "broker.interest_rate reaches {highest}, which is {:.0}% a year; if that is a percentage, {advice}",
                100.0 * highest
            )
        })
    }

    fn fee_without_margin(&self) -> Option<String> {
        let has_margin = self.terms().any(|it| it.maintenance_margin.is_some())
            || self.settings.varies("broker.maintenance_margin");
        (self.settings.strategy.broker.liquidation_fee > 0.0 && !has_margin).then(|| {
            "broker.liquidation_fee is charged only in a margin call, and there can be none; set broker.maintenance_margin".to_owned()
        })
    }

    fn leverage(&self, outcome: &Outcome) -> Option<String> {
        const HIGH: f64 = 3.0;
        const KEYS: [&str; 7] = [
            "portfolio.max_open",
            "portfolio.max_gross",
            "portfolio.max_net",
            "portfolio.max_holding",
            "portfolio.max_group",
            "broker.initial_margin",
            "broker.maintenance_margin",
        ];
        let solvent = outcome.days.iter().filter(|day| day.equity > 0.0);
        let high = solvent.filter(|day| day.exposure.gross > HIGH * day.equity);
        let multiples = high.map(|day| (day.exposure.gross / day.equity, day.stamp()));
        let (multiple, at) = multiples.max_by(|one, other| one.0.total_cmp(&other.0))?;
        let is_limited = self.settings.limits().any()
            || self.terms().any(|it| it.initial_margin.or(it.maintenance_margin).is_some())
            || KEYS.iter().any(|key| self.settings.varies(key));
        (!is_limited).then(|| {
            format!(
                "gross exposure reached {multiple:.1} times equity on {at}, with no limit or margin set, and a broker may not allow that; set portfolio.max_gross, or broker.initial_margin and broker.maintenance_margin"
            )
        })
    }

    /// A factor spread that is dropped while its Y still trades would send the reader to the wrong prices.
    fn hedges_stopped(&self, outcome: &Outcome) -> Option<String> {
        let SpreadKeys::Portfolio(keys) = &self.settings.spreads else { return None };
        let (stamps, listings) = (self.market.stamps(), self.market.listings());
        let is_priced = |column: usize, at: Stamp| {
            stamps.binary_search(&at).is_ok_and(|bar| listings[column].quote(bar).is_some())
        };
        let y_still_trades = |spread: &&DroppedPair| {
            self.market.column_of(spread.pair.y()).is_some_and(|y| is_priced(y, spread.at))
        };
        let dropped = Vec::from_iter(outcome.dropped.iter().filter(y_still_trades));
        let first = dropped.first().filter(|_| keys.selector.is_kind(FactorSelector::KIND))?;
        let has_stopped = |column: &usize| {
            first.last_bar.is_some_and(|last| is_priced(*column, last))
                && !is_priced(*column, first.at)
        };
        let stopped = Vec::from_iter((0..listings.len()).filter(has_stopped));
        let cause = match stopped.is_empty() {
            true => String::new(),
            false => format!(
                ", after the prices of {} ended",
                some_of(stopped.iter().map(|it| listings[*it].symbol.clone()))
            ),
        };
        Some(format!(
            "{} of the dropped spreads still had a price for Y, but none for legs that make up over 10% of the hedge. The first was {} on {}{cause}",
            dropped.len(),
            first.pair,
            first.at
        ))
    }

    /// When each symbol was held. Of a spread of over 50 legs, only Y counts.
    fn held_by_symbol<'a>(&'a self, outcome: &'a Outcome) -> BTreeMap<&'a str, Vec<Held>> {
        let timetable = &self.settings.files.timetable;
        let mut held = BTreeMap::<_, Vec<_>>::new();
        for trade in &outcome.trades {
            let lone_pair = || [0, 1].map(|leg| self.market.listings()[leg].symbol.as_str());
            let spell =
                timetable.end_of(trade.opened_stamp())..timetable.end_of(trade.closed_stamp());
            let symbols = match (&trade.pair, &trade.legs[..]) {
                (None, _) => lone_pair().to_vec(),
                (Some(pair), []) => vec![pair.y(), pair.x()],
                (_, legs) => legs.iter().map(|leg| leg.symbol.as_str()).collect(),
            };
            for symbol in symbols {
                held.entry(symbol).or_default().push(spell.clone());
            }
        }
        held
    }
}

/// A warning if the symbol was held while its `rates` lack more than a day. The time before the first
/// rate and after the last is such a gap too.
fn gap_warning(rates: &FundingSeries, spells: &[Held]) -> Option<String> {
    let day = TimeDelta::days(1);
    let step = rates.usual_step().unwrap_or(day).min(day);
    let times = || rates.payments.iter().map(|payment| Some(payment.at));
    let neighbours = [None].into_iter().chain(times()).zip(times().chain([None]));
    let mut gaps = neighbours.filter(|(before, after)| {
        // A rate is missing only if one would have fallen due.
        let is_held = |held: &Held| {
            before.is_none_or(|before| before + step < held.end)
                && after.is_none_or(|after| held.start <= after - step)
        };
        before.zip(*after).is_none_or(|(before, after)| after - before > day)
            && spells.iter().any(is_held)
    });
    let written = |at: DateTime<Utc>| at.format("%Y-%m-%d %H:%M UTC");
    let first = match gaps.next()? {
        (Some(before), Some(after)) => {
            format!("between {} and {}", written(before), written(after))
        }
        (Some(last), None) => format!("after {}", written(last)),
        (None, first) => format!("before {}", written(first?)),
    };
    let others = match gaps.count() {
        0 => String::new(),
        more => format!(", and in {more} more of its gaps"),
    };
    Some(format!(
        "{} has no funding rates {first}{others}, while it was held, so it paid none then; supply those rates",
        rates.symbol
    ))
}
