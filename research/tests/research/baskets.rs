//! What must hold of a lone basket, whatever its strategy.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use spreadline_engine::market::Market;
use spreadline_engine::{Outcome, Window};
use spreadline_research::Backtest;
use spreadline_research::basket::LoneBasket;
use spreadline_strategies::synthetic::SyntheticMarket;
use spreadline_strategies::{FitMethod, Registry};

use crate::kernel::strategies;
use crate::portfolio::histories;

const DAYS: usize = 300;

/// So many `legs` that make a true basket, with opens.
pub fn basket_prices(seed: u64, legs: usize, days: usize) -> Market {
    let mut legs = histories(SyntheticMarket::new(seed, legs).with_basket(legs, 3.0), days);
    for (place, leg) in legs.iter_mut().enumerate() {
        let gap = 1.0 + (place as f64 - 1.5) / 1_000.0;
        let before = [leg.closes[0]].into_iter().chain(leg.closes.iter().copied());
        leg.opens = before.take(days).map(|close| Some(close * gap)).collect();
    }
    Market::new(legs)
}

/// The formation, and the days that are traded.
fn windows(prices: &Market) -> [Window; 2] {
    let day = |place: usize| prices.stamps()[place].date;
    [Window::new(day(0), day(149)), Window::new(day(150), day(DAYS - 1))]
}

fn replay(
    prices: Market,
    mut strategy: spreadline_strategies::Strategy,
    method: FitMethod,
) -> Outcome {
    let [formation, trading] = windows(&prices);
    strategy.fit_method = method;
    let basket = LoneBasket::fit(prices.into(), formation, method).unwrap();
    let (registry, bars) = (Registry::default(), basket.bars());
    Backtest::new(&registry, strategy, &bars).with_basket(basket).replay(trading).unwrap()
}

#[track_caller]
fn assert_same_result(one: &Outcome, other: &Outcome) {
    let dates =
        |it: &Outcome| Vec::from_iter(it.trades.iter().map(|it| (it.opened, it.closed, it.side)));
    assert_eq!(dates(one), dates(other));
    assert_eq!(one.days.len(), other.days.len());
    for (one, other) in one.equity().zip(other.equity()) {
        assert!((one - other).abs() <= 1e-8 * other.abs().max(1e5), "{one}, and {other}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(27), failure_persistence: None, ..Config::default() })]

    #[test]
    fn an_ols_basket_of_two_with_a_positive_beta_is_the_pair(strategy in strategies(), seed in 0..1_000_u64) {
        let prices = basket_prices(seed, 2, DAYS);
        let [formation, trading] = windows(&prices);
        let (registry, bars) = (Registry::default(), Vec::from_iter(prices.bars([0, 1], 0..DAYS)));
        let pair = Backtest::new(&registry, strategy.clone(), &bars);
        let fit = pair.fit(formation)?;
        prop_assert!(fit.test.beta > 0.0);
        let of_pair = pair.with_fit(&fit).replay(trading)?;
        assert_same_result(&replay(prices, strategy, FitMethod::Ols), &of_pair);
    }

    #[test]
    fn the_order_of_the_hedge_legs_changes_nothing(
        strategy in strategies(),
        seed in 0..1_000_u64,
        order in Just(vec![0, 1, 2, 3, 4]).prop_shuffle(),
        is_johansen in any::<bool>(),
    ) {
        let (prices, mut order) = (basket_prices(seed, 5, DAYS), order);
        // Least squares takes the first leg for Y, and Johansen's method finds its own.
        let method = if is_johansen { FitMethod::Johansen } else { FitMethod::Ols };
        if !is_johansen {
            order.sort_by_key(|column| *column != 0);
        }
        let listings = order.iter().map(|column| prices.listings()[*column].clone()).collect();
        let shuffled = replay(Market::from_columns(prices.stamps().to_vec(), listings), strategy.clone(), method);
        let as_given = replay(prices, strategy, method);
        assert_same_result(&shuffled, &as_given);
        prop_assert!(shuffled.trades.iter().map(|it| &it.pair).eq(as_given.trades.iter().map(|it| &it.pair)));
    }

    #[test]
    fn the_legs_of_a_trade_add_up_to_it(strategy in strategies(), seed in 0..1_000_u64, legs in 2..=12_usize) {
        for trade in replay(basket_prices(seed, legs, DAYS), strategy, FitMethod::Johansen).trades {
            prop_assert_eq!(trade.legs.len(), legs);
            prop_assert_eq!(trade.legs[0].symbol.as_str(), trade.pair.as_ref().unwrap().y());
            let gain: f64 = trade.legs.iter().map(|leg| leg.shares * (leg.exit_price - leg.entry_price)).sum();
            let net_pnl = gain - trade.costs.commission - trade.costs.borrow;
            prop_assert!((net_pnl - trade.net_pnl).abs() < 1e-6, "{net_pnl}: {trade:?}");
        }
    }
}
