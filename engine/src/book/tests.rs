use super::*;
use crate::market::{SpreadKind, SpreadLegs};
use crate::test_support::{
    CAPITAL, LONG, SHORT, assert_near, book, day, decisions, holdings, key, same_close, step,
    terms, trader, try_step,
};
use crate::{Action, DroppedPair, Error, Event, FillTiming, Limits, Pair, Trade};

const NONE: f64 = f64::NAN;

fn portfolio(spreads: Vec<SpreadTrader>) -> Book {
    book(BookKind::Portfolio, Limits::default(), spreads)
}

/// What the last step's actors published under `name`, in rank order.
fn published(book: &Book, name: &str) -> Vec<f64> {
    let values = book.records().iter().filter_map(|record| match &record.event {
        Event::Value(value) if value.name == name => Some(value.value),
        _ => None,
    });
    values.collect()
}

fn last_trade(book: &Book) -> &Trade {
    let trade = book.records().iter().rev().find_map(|record| match &record.event {
        Event::Trade(trade) => Some(trade),
        _ => None,
    });
    trade.expect("a position closed")
}

#[test]
fn a_pair_trades_as_a_portfolio_of_one() {
    let terms = terms(FillTiming::NextClose).with_cost(0.002).with_borrow_rate(0.05);
    let script = [(1, LONG), (3, Action::Exit), (5, SHORT)];
    let [mut pair, mut portfolio] = [BookKind::LonePair, BookKind::Portfolio]
        .map(|kind| book(kind, Limits::default(), vec![trader([0, 1], terms, &script)]));
    for number in 1..=8 {
        let closes = [100.0 + f64::from(number * number), 50.0 + f64::from(number % 3)];
        for book in [&mut pair, &mut portfolio] {
            try_step(book, number, &closes, number == 8).unwrap();
        }
        assert_eq!(decisions(&pair), decisions(&portfolio));
        assert_eq!(holdings(&pair), holdings(&portfolio));
        assert_near(pair.equity(), portfolio.equity());
    }
    assert_eq!(last_trade(&pair).pair, None);
    assert_eq!(last_trade(&portfolio).pair, Some(Pair::new("A", "B")));
}

#[test]
fn no_spread_learns_of_a_price_through_the_equity_before_the_closes_are_released() {
    let holder = trader([0, 1], same_close(), &[(1, LONG)]);
    let mut book = portfolio(vec![holder, trader([2, 3], same_close(), &[])]);
    step(&mut book, 1, &[100.0, 50.0, 10.0, 10.0]);
    step(&mut book, 2, &[150.0, 50.0, 10.0, 10.0]);
    assert_eq!(published(&book, "equity_at_start"), [CAPITAL; 2]);
    assert_eq!(published(&book, "equity_at_close"), [CAPITAL + 500.0; 2]);
}

#[test]
fn spreads_decide_in_rank_order_with_the_account_as_the_earlier_ones_left_it() {
    let spreads = [[0, 1], [2, 3]].map(|it| trader(it, same_close().with_cost(0.01), &[(1, LONG)]));
    let mut book = book(BookKind::Portfolio, Limits::new(Some(1), None), spreads.into());
    let decided = step(&mut book, 1, &[100.0, 50.0, 10.0, 10.0]);
    assert_eq!(decided[4], format!("refused: {}", Limits::TOO_MANY));
    assert_eq!(published(&book, "equity_at_close"), [CAPITAL, CAPITAL - 20.0]);
}

#[test]
fn a_new_round_closes_the_old_spreads_at_its_first_close() {
    let mut book = portfolio(vec![trader([0, 1], same_close(), &[(1, LONG)])]);
    step(&mut book, 1, &[100.0, 50.0, 10.0]);
    book.begin_round(1, vec![trader([2, 1], same_close(), &[(2, SHORT)])]);
    let decided = step(&mut book, 2, &[110.0, 50.0, 10.0]);
    assert_eq!(decided[2], "trade +100.00 (end of round)");
    assert_eq!(published(&book, "equity_at_start"), [CAPITAL]);
    assert_eq!(holdings(&book), [("B", 20.0), ("C", -100.0)]);
    assert_eq!(book.equity(), CAPITAL + 100.0);
}

#[test]
fn a_spread_keeps_its_value_through_a_gap_and_is_dropped_on_its_fifth_date() {
    let mut book = portfolio(vec![trader([0, 1], same_close(), &[(1, LONG), (7, LONG)])]);
    step(&mut book, 1, &[100.0, 50.0]);
    for number in 2..=5 {
        assert_eq!(step(&mut book, number, &[NONE, 45.0]), [""; 0]);
        assert_eq!(book.equity(), CAPITAL);
    }
    assert_eq!(step(&mut book, 6, &[NONE, 40.0])[2], "trade +200.00 (prices stopped)");
    assert!(last_trade(&book).without_prices);
    assert_eq!(step(&mut book, 7, &[100.0, 50.0]), [""; 0]);
}

#[test]
fn a_spread_with_no_position_is_dropped_with_one_event() {
    let mut book = portfolio(vec![trader([0, 1], same_close(), &[])]);
    let mut outcome = book.new_outcome();
    for number in 1..=9 {
        step(&mut book, number, &[if number == 1 { 100.0 } else { NONE }, 50.0]);
        book.add_bar_to(&mut outcome);
    }
    let expected = DroppedPair { pair: Pair::new("A", "B"), at: day(6), last_bar: Some(day(1)) };
    assert_eq!(outcome.dropped, [expected]);
}

#[test]
fn an_entry_is_cut_to_lots_of_real_shares() {
    let mut book = portfolio(vec![trader([0, 1], same_close().with_lot(10.0), &[(1, LONG)])]);
    book.set_share_multiple(&"A".into(), 4.0);
    // A real share of A costs 20, so 1,000 dollars buy 50 of them.
    step(&mut book, 1, &[80.0, 40.0]);
    assert_eq!(holdings(&book), [("A", 12.5), ("B", -20.0)]);
}

#[test]
fn an_account_that_loses_everything_closes_and_trades_no_more() {
    let mut book = portfolio(vec![trader([0, 1], same_close(), &[(1, SHORT), (3, LONG)])]);
    step(&mut book, 1, &[100.0, 50.0]);
    assert_eq!(
        step(&mut book, 2, &[1_100.0, 50.0])[2..],
        ["trade -10000.00 (insolvent)", "insolvent"]
    );
    assert_eq!(step(&mut book, 3, &[100.0, 50.0])[1], "refused: the account is insolvent");
}

#[test]
fn actors_written_for_a_pair_trade_a_spread_of_three_legs() {
    let hedge = [("B".into(), 0.5), ("C".into(), 0.5)];
    let (legs, _) = SpreadLegs::blend(SpreadKind::Basket, "A".into(), &hedge).unwrap();
    let quotes = SharedQuotes::new(legs.set().clone(), [0, 1, 2].map(key).into(), vec![1.0; 3]);
    let spread = trader([0, 1], same_close(), &[(2, LONG), (3, Action::Exit)]);
    let mut book = portfolio(vec![spread.trading_blend(Pair::new("A", "B+C"), legs, quotes)]);

    step(&mut book, 1, &[100.0, 25.0, NONE]);
    assert_eq!(published(&book, "equity_at_close"), [0.0; 0], "a spread needs every leg's price");
    step(&mut book, 2, &[100.0, 25.0, 100.0]);
    assert_eq!(holdings(&book), [("A", 10.0), ("B", -20.0), ("C", -5.0)]);
    assert_near(book.spreads().next().unwrap().z.unwrap(), (100.0_f64 / 50.0).ln());
    assert_eq!(step(&mut book, 3, &[100.0, 24.0, 90.0])[3], "trade +70.00 (scripted)");
}

#[test]
fn a_bar_out_of_order_does_no_harm_and_a_bad_price_stops_the_book() {
    let mut book = portfolio(vec![trader([0, 1], same_close(), &[])]);
    step(&mut book, 2, &[100.0, 50.0]);
    let mut error =
        |number, closes: [f64; 2]| *try_step(&mut book, number, &closes, false).unwrap_err();
    assert!(matches!(error(2, [100.0, 50.0]), Error::OutOfOrder { .. }));
    assert!(error(3, [100.0, -1.0]).to_string().starts_with("A on B: the bar of 2024-01-03"));
    assert!(matches!(error(4, [100.0, 50.0]), Error::Stopped));
}
