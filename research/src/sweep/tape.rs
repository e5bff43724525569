//! What is the same for every (entry, exit) policy over one window.

use spreadline_engine::{Actor, Bar, BrokerSettings, Day, FillTiming, Hedge, Legs, Window};
use spreadline_strategies::settings::parse;
use spreadline_strategies::{RiskBudget, StaticHedge, ZScore};

use crate::{Backtest, Error};

pub(super) struct Tape<'a> {
    pub bars: &'a [Bar],
    pub logs: Vec<Legs>,
    /// The entry that each day offers, to any policy whose band its z is outside.
    pub offers: Vec<Option<Offer>>,
    /// Each offer's |z|, or NaN for none: apart, since every entry threshold scans them all.
    pub reaches: Vec<f64>,
    pub signal: ZScore,
    pub broker: BrokerSettings,
}

#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub z: f64,
    pub hedge: Hedge,
    pub exposure: f64,
}

impl<'a> Tape<'a> {
    pub fn record(backtest: &Backtest<'a>, window: Window) -> Result<Self, Error> {
        let strategy = &backtest.strategy;
        let sizer: RiskBudget = parse(strategy.sizer.settings.clone().into())?;
        let bars = window.of(backtest.bars);
        let logs: Vec<_> = bars.iter().map(Bar::logs).collect();
        let mut offers = match static_offers(backtest, window, &logs, sizer.clone()) {
            Some(offers) => offers,
            None => replayed_offers(backtest, window, &sizer)?,
        };
        // An entry must be filled before the last close.
        let lead = if strategy.broker.fill == FillTiming::NextClose { 2 } else { 1 };
        offers[bars.len().saturating_sub(lead)..].fill(None);
        Ok(Self {
            bars,
            logs,
            reaches: offers.iter().map(|it| it.map_or(f64::NAN, |offer| offer.z.abs())).collect(),
            offers,
            signal: parse(strategy.signal.settings.clone().into())?,
            broker: strategy.broker,
        })
    }

    /// The prices at which an order due on `day` meets the market.
    pub fn market(&self, day: usize) -> Legs {
        let bar = &self.bars[day];
        bar.open.filter(|_| self.broker.fill == FillTiming::NextOpen).unwrap_or(bar.close)
    }

    /// The bars from a decision to its fill.
    pub fn lag(&self) -> usize {
        usize::from(self.broker.fill != FillTiming::SameClose)
    }
}

impl Offer {
    fn new(z: f64, hedge: Hedge, volatility: Option<f64>, sizer: &RiskBudget) -> Option<Self> {
        Some(Self { z, hedge, exposure: sizer.exposure(hedge.sigma, volatility?)? })
    }
}

fn replayed_offers(
    backtest: &Backtest,
    window: Window,
    sizer: &RiskBudget,
) -> Result<Vec<Option<Offer>>, Error> {
    let outcome = backtest.watch(window)?;
    let volatilities = outcome.values(RiskBudget::VOLATILITY);
    let offer = |(n, day): (usize, &Day)| Offer::new(day.z?, day.hedge?, volatilities?[n], sizer);
    Ok(outcome.days.iter().enumerate().map(offer).collect())
}

/// A static hedge needs no replay. Anything that a replay would refuse is left for one to refuse.
fn static_offers(
    backtest: &Backtest,
    window: Window,
    logs: &[Legs],
    mut sizer: RiskBudget,
) -> Option<Vec<Option<Offer>>> {
    let (formation, days) = (backtest.formation?, window.locate(backtest.bars));
    let bars = &backtest.bars[days.start.checked_sub(sizer.warm_up())?..days.end];
    let (warm_up, traded) = bars.split_at(sizer.warm_up());
    let hedge = formation.hedge;
    let applies = backtest.strategy.estimator.kind == StaticHedge::KIND
        && hedge.sigma > 0.0
        && formation.through < Some(traded.first()?.date)
        && bars.iter().all(Bar::is_valid)
        && bars.is_sorted_by(|one, next| one.date < next.date);
    if !applies {
        return None;
    }
    for bar in warm_up {
        sizer.observe(hedge.z(bar.logs())?);
    }
    let mut offers = Vec::with_capacity(logs.len());
    for logs in logs {
        let z = hedge.z(*logs)?;
        offers.push(Offer::new(z, hedge, sizer.observe(z), &sizer));
    }
    Some(offers)
}
