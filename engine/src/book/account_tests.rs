//! The account's terms, on figures that are worked out in the tests.

use std::collections::BTreeMap;
use std::sync::Arc;

use futures_util::FutureExt;

use super::*;
use crate::market::KnownValues;
use crate::test_support::{
    CAPITAL, LONG, SHORT, assert_near, book, day, decisions, holdings, same_close, step, terms,
    trader, try_step,
};
use crate::{
    Action, BrokerSettings, Costs, Error, Event, FillTiming, Instrument, InstrumentKind,
    InterestRate, Limits, OrderIn, Outcome, Quote,
};

const NONE: f64 = f64::NAN;

fn portfolio(spreads: Vec<SpreadTrader>) -> Book {
    book(BookKind::Portfolio, Limits::default(), spreads)
}

fn with_symbol(mut book: Book, symbol: &str, data: SymbolData) -> Book {
    let symbols = BTreeMap::from([(symbol.to_owned(), Arc::new(data))]);
    book.set_account_data(Arc::new(AccountData { symbols, ..Default::default() }));
    book
}

fn instrument(instrument: Instrument) -> SymbolData {
    SymbolData { instrument, ..Default::default() }
}

/// Plays each day's closes from day 1 on. The last ends the replay.
fn replay(mut book: Book, days: &[&[f64]]) -> Outcome {
    book.keep_statement();
    let mut outcome = book.new_outcome();
    for (number, closes) in (1..).zip(days) {
        try_step(&mut book, number, closes, number as usize == days.len()).unwrap();
        book.add_bar_to(&mut outcome);
    }
    outcome.statement = book.take_statement();
    outcome
}

fn costs_of_trades(outcome: &Outcome, kind: fn(&Costs) -> f64, expected: &[f64]) {
    assert_eq!(outcome.trades.len(), expected.len());
    for (trade, expected) in outcome.trades.iter().zip(expected) {
        assert_near(kind(&trade.costs), *expected);
    }
}

#[test]
fn a_future_trades_in_units_on_its_own_fees_and_pays_no_borrow_or_interest() {
    let broker = same_close().with_cost(0.01).with_borrow_rate(0.36).with_interest_rate(0.72);
    let future = Instrument {
        kind: Some(InstrumentKind::Future),
        multiplier: Some(50.0),
        lot: Some(1.0),
        cost: Some(0.0),
        cost_per_share: Some(2.5),
        ..Default::default()
    };
    let book = portfolio(vec![trader([0, 1], broker, &[(1, LONG)])]);
    let outcome =
        replay(with_symbol(book, "B", instrument(future)), &[&[100.0, 6.0], &[100.0, 5.0]]);

    // A unit of B is worth 300, so 1,000 sells three. Only the 1,000 of A is financed.
    let trade = &outcome.trades[0];
    assert_eq!((trade.shares.x, trade.entry_prices.x, trade.costs.borrow), (-3.0, 6.0, 0.0));
    assert_near(trade.gross_pnl, 150.0);
    assert_near(trade.costs.commission, 2.0 * (10.0 + 7.5));
    assert_near(trade.costs.interest, 2.0);
    assert_near(outcome.days[0].exposure.gross, 1_900.0);
}

#[test]
fn an_order_in_shares_is_counted_at_the_close_that_decides_it() {
    let broker = terms(FillTiming::NextClose).with_order_in(OrderIn::Shares).with_lot(0.1);
    let mut book = portfolio(vec![trader([0, 1], broker, &[(1, LONG)])]);
    step(&mut book, 1, &[1_000.0 / 0.3, 47.0]);
    let ordered = book.spreads().next().unwrap().waiting_order.unwrap().shares;
    step(&mut book, 2, &[5_000.0, 20.0]);
    assert_eq!(holdings(&book), [("A", ordered.y), ("B", ordered.x)]);
    assert_near(ordered.y, 0.3);
    assert_near(ordered.x, -21.2);
}

#[test]
fn an_order_in_shares_of_under_a_lot_is_refused_at_once() {
    let broker = terms(FillTiming::NextClose).with_order_in(OrderIn::Shares).with_lot(1.0);
    let mut book = portfolio(vec![trader([0, 1], broker, &[(1, LONG)])]);
    assert_eq!(
        step(&mut book, 1, &[1_001.0, 50.0])[1],
        "refused: a leg is less than one `broker.lot`"
    );
}

#[test]
fn interest_is_at_the_rate_that_was_known_at_the_last_bar_and_a_net_short_earns_it() {
    let broker = same_close().with_interest_rate(InterestRate::of_series("fed").unwrap());
    let with_rates = |rates: &[(u32, f64)]| {
        let rates = KnownValues::new(rates.iter().map(|(number, rate)| (day(*number), *rate)));
        let series =
            BTreeMap::from([("fed".to_owned(), crate::DataSeries::known_by_market(rates))]);
        let mut book = portfolio(vec![trader([0, 1], broker, &[(1, LONG)])]);
        book.set_account_data(Arc::new(AccountData { series, ..Default::default() }));
        book
    };
    let days: [&[f64]; 3] = [&[100.0, 50.0], &[100.0, 100.0], &[100.0, 100.0]];
    let outcome = replay(with_rates(&[(1, 9.0), (2, 0.36), (3, 9.0)]), &days);
    costs_of_trades(&outcome, |costs| costs.interest, &[-1.0]);

    let mut late = with_rates(&[(2, 0.36)]);
    step(&mut late, 1, days[0]);
    let Error::InPair { cause, .. } = *try_step(&mut late, 2, days[1], false).unwrap_err() else {
        panic!("the error names its pair");
    };
    assert!(matches!(*cause, Error::NoInterestRate { at, .. } if at == day(1)), "{cause}");
}

/// Rates of A on each day: 0.1% before its open, and 1% after.
fn funded(book: Book) -> Book {
    let rates = (1..=5).flat_map(|number| {
        [(true, 0.001), (false, 0.01)].map(|(precedes_open, rate)| FundingRate {
            bar: day(number),
            precedes_open,
            rate,
        })
    });
    with_symbol(book, "A", SymbolData { funding: rates.collect(), ..Default::default() })
}

#[test]
fn funding_is_paid_on_the_last_closes_for_every_rate_since_the_last_bar() {
    let book = funded(portfolio(vec![trader([0, 1], same_close(), &[(1, LONG)])]));
    let outcome = replay(book, &[&[100.0, 50.0], &[200.0, 50.0], &[NONE, 50.0], &[900.0, 50.0]]);
    costs_of_trades(&outcome, |costs| costs.funding, &[11.0 + 2.0 * 22.0]);
    assert_near(outcome.performance().net_pnl, 8_000.0 - 55.0);
}

#[test]
fn a_fill_at_the_open_parts_the_bar_s_funding_rates() {
    for is_netted in [false, true] {
        let broker = terms(FillTiming::NextOpen).with_netting(is_netted);
        let mut book =
            funded(portfolio(vec![trader([0, 1], broker, &[(1, SHORT), (2, Action::Exit)])]));
        let mut paid = Vec::new();
        for number in 1..=4 {
            let quote = |_| Some(Quote::new(100.0, Some(100.0)));
            book.step(day(number), &quote, false).now_or_never().unwrap().unwrap();
            paid.extend(book.records().iter().filter_map(|record| match record.event {
                Event::Funding(amount) => Some((number, amount)),
                _ => None,
            }));
        }
        assert_eq!(paid, [(2, -10.0), (3, -1.0)]);
    }
}

/// What the limits say to a second spread's entry, while the first holds A against B.
fn second_entry(
    limits: Limits,
    broker: BrokerSettings,
    legs: [usize; 2],
    closes: &[f64],
) -> String {
    let spreads = vec![trader([0, 1], broker, &[(1, LONG)]), trader(legs, broker, &[(2, LONG)])];
    let mut book = book(BookKind::Portfolio, limits, spreads);
    let groups = [("A", "oil"), ("C", "oil"), ("B", "gas"), ("D", "coal")];
    book.set_groups(&groups.map(|(symbol, group)| (symbol.to_owned(), group.to_owned())).into());
    step(&mut book, 1, &[100.0; 4]);
    step(&mut book, 2, closes).swap_remove(1)
}

#[test]
fn each_limit_refuses_what_would_raise_its_measure_beyond_it() {
    const ACCEPTED: &str = "order enter long";
    let (flat, refused) = ([100.0; 4], |reason| format!("refused: {reason}"));
    let holding = Limits { max_holding: Some(0.15), ..Default::default() };
    assert_eq!(
        second_entry(holding, same_close(), [0, 2], &flat),
        refused(Limits::HOLDING_TOO_LARGE)
    );
    assert_eq!(second_entry(holding, same_close(), [2, 3], &flat), ACCEPTED);

    let group = Limits { max_group: Some(0.15), ..Default::default() };
    assert_eq!(second_entry(group, same_close(), [2, 3], &flat), refused(Limits::GROUP_TOO_LARGE));
    assert_eq!(second_entry(group, same_close(), [3, 2], &flat), ACCEPTED);

    let gross = Limits::new(None, Some(0.25));
    assert_eq!(second_entry(gross, same_close(), [2, 0], &flat), refused(Limits::TOO_LARGE));
    assert_eq!(second_entry(gross, same_close().with_netting(true), [2, 0], &flat), ACCEPTED);

    let margin = same_close().with_margins(3.0, 0.0);
    let none = Limits::default();
    assert_eq!(second_entry(none, margin, [2, 0], &flat), refused(Limits::MARGIN_TOO_LARGE));
    assert_eq!(second_entry(none, margin.with_netting(true), [2, 0], &flat), ACCEPTED);
}

#[test]
fn a_measure_that_prices_took_past_its_limit_stops_only_what_adds_to_it() {
    let net = Limits { max_net: Some(0.01), ..Default::default() };
    let risen = [200.0, 100.0, 100.0, 300.0];
    assert_eq!(second_entry(net, same_close(), [2, 3], &risen), "order enter long");
    // In whole shares, 1,000 of C is hedged by only 900 of D.
    let in_shares = same_close().with_order_in(OrderIn::Shares).with_lot(1.0);
    assert_eq!(
        second_entry(net, in_shares, [2, 3], &risen),
        format!("refused: {}", Limits::NET_TOO_LARGE)
    );
    assert_eq!(second_entry(net, in_shares, [3, 2], &risen), "order enter long");
}

#[test]
fn a_margin_call_closes_everything_at_once_and_is_a_stop() {
    let broker = terms(FillTiming::NextClose).with_margins(2.0, 2.0).with_liquidation_fee(0.01);
    let spreads = vec![
        trader([0, 1], broker, &[(1, SHORT), (4, LONG)]),
        trader([2, 3], broker, &[(2, LONG)]),
    ];
    let mut book = portfolio(spreads);
    step(&mut book, 1, &[100.0; 4]);
    step(&mut book, 2, &[100.0; 4]);
    // Equity is 9,000, and 5,000 of positions need 10,000.
    step(&mut book, 3, &[200.0, 100.0, 100.0, 100.0]);
    let trades = Vec::from_iter(decisions(&book).into_iter().filter(|it| it.starts_with("trade")));
    assert_eq!(trades, ["trade -1030.00 (margin call)", "trade -20.00 (margin call)"]);
    assert_eq!((holdings(&book), book.equity()), (vec![], CAPITAL - 1_050.0));
    let again = step(&mut book, 4, &[200.0, 100.0, 100.0, 100.0]);
    assert_eq!(again[1], "refused: stopped out, and z is not yet back inside the band");
}

#[test]
fn the_margin_to_spare_is_measured_before_the_call_and_no_equity_is_no_call() {
    let broker = same_close().with_margins(2.0, 2.0);
    let after = |close: f64| {
        let book = portfolio(vec![trader([0, 1], broker, &[(1, SHORT)])]);
        replay(book, &[&[100.0, 100.0], &[close, 100.0], &[100.0, 100.0]])
    };
    let called = after(400.0);
    assert_eq!(called.margin_calls, [day(2)]);
    assert_eq!(called.statement.unwrap().least_margin_to_spare(), Some((1, 7_000.0 - 10_000.0)));
    let ruined = after(1_200.0);
    assert_eq!((ruined.margin_calls, ruined.insolvent_on), (vec![], Some(day(2).date)));
}

#[test]
fn netted_fills_pay_once_for_each_symbol_and_share_the_cost_by_their_shares() {
    let broker = same_close().with_netting(true).with_cost(0.01).with_slippage(0.002);
    // Two spreads buy A and one sells it, so 1,000 of the 3,000 goes to the market.
    let spreads = [[0, 1], [0, 2], [3, 0]].map(|legs| trader(legs, broker, &[(1, LONG)]));
    let outcome = replay(portfolio(spreads.into()), &[&[100.0; 4], &[100.0; 4]]);
    costs_of_trades(&outcome, |costs| costs.commission, &[2.0 * (10.0 + 10.0 / 3.0); 3]);
    costs_of_trades(&outcome, |costs| costs.slippage, &[2.0 * (2.0 + 2.0 / 3.0); 3]);
    assert_eq!(outcome.trades[0].entry_prices.y, 100.0);
    assert_near(outcome.trades[0].gross_pnl, 0.0);
    assert_near(outcome.performance().net_pnl, -2.0 * 4.0 * 12.0);
    assert_near(outcome.days[0].exposure.gross, 4_000.0);
    assert_near(outcome.statement.unwrap().saved_by_netting.total(), 2.0 * 2.0 * 12.0);
}

#[test]
fn shares_that_cancel_pay_no_minimum_and_no_borrow() {
    let broker = same_close().with_netting(true).with_min_cost(5.0).with_borrow_rate(0.36);
    let spreads = [[0, 1], [1, 0]].map(|legs| trader(legs, broker, &[(1, LONG)]));
    let outcome = replay(portfolio(spreads.into()), &[&[3.0, 7.0], &[3.0, 7.0]]);
    assert_eq!((outcome.trades.len(), outcome.costs.total()), (2, 0.0));
}

#[test]
fn netted_borrow_follows_the_calendar_and_is_shared_by_the_short_spreads() {
    let broker = same_close().with_netting(true).with_borrow_rate(0.36);
    let spreads = [[0, 1], [2, 1], [1, 3]].map(|legs| trader(legs, broker, &[(1, LONG)]));
    let days: [&[f64]; 3] = [&[100.0; 4], &[NONE, 200.0, 100.0, 100.0], &[100.0; 4]];
    // The account is short ten of B: a fee of 1 for the first night, and of 2 for the second.
    costs_of_trades(
        &replay(portfolio(spreads.into()), &days),
        |costs| costs.borrow,
        &[1.5, 1.5, 2.0],
    );
}

#[test]
fn an_order_that_was_due_is_not_netted_with_a_later_batch_of_its_bar() {
    let broker = terms(FillTiming::NextClose).with_netting(true).with_cost(0.01);
    let leaves = trader([0, 1], broker, &[(1, LONG), (2, Action::Exit)]);
    let outcome = replay(
        portfolio(vec![leaves, trader([1, 0], broker, &[(1, LONG)])]),
        &[&[100.0; 2][..]; 3],
    );
    costs_of_trades(&outcome, |costs| costs.commission, &[20.0, 20.0]);
}
