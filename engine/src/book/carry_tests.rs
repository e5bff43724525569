//! Positions that are carried into the next round.

use super::{Book, BookKind, SpreadTrader};
use crate::test_support::*;
use crate::{Action, Event, FillTiming, Limits};

const PRICES: [f64; 4] = [100.0, 50.0, 20.0, 10.0];

fn carrying(limits: Limits, spreads: Vec<SpreadTrader>) -> Book {
    let mut book = book(BookKind::Portfolio, limits, spreads);
    book.set_carry(true);
    book
}

#[test]
fn a_position_stays_through_one_more_round_and_no_longer() {
    let mut book = carrying(Limits::default(), vec![trader([0, 1], same_close(), &[(1, LONG)])]);
    step(&mut book, 1, &PRICES);
    book.begin_round(1, Vec::new());
    assert!(step(&mut book, 2, &[110.0, 50.0]).is_empty());
    assert!(book.spreads().all(|spread| spread.is_carried));
    assert_near(book.equity(), CAPITAL + 100.0);

    book.begin_round(2, Vec::new());
    let closed = ["order exit", "fill exit", "trade +200.00 (end of round)"];
    assert_eq!(step(&mut book, 3, &[120.0, 50.0]), closed);
    assert_near(book.equity(), CAPITAL + 200.0);
}

#[test]
fn it_never_adds_and_its_symbols_wait_for_it_and_neither_counts_as_a_limit() {
    let old = [(1, LONG), (2, Action::Increase), (3, Action::Exit), (4, LONG)];
    let mut book = carrying(Limits::new(Some(1), None), vec![trader([0, 1], same_close(), &old)]);
    step(&mut book, 1, &PRICES);
    let reversed = trader([1, 0], same_close(), &[(2, SHORT), (3, SHORT)]);
    book.begin_round(1, vec![reversed, trader([2, 3], same_close(), &[(2, LONG)])]);

    step(&mut book, 2, &PRICES);
    let refusals =
        book.records().iter().filter_map(|it| Some((it.source, &*it.event.as_refusal()?.reason)));
    let expected = [
        ("engine", "it was carried over from the round before"),
        ("engine", "a carried position has the same symbols"),
        ("limits", Limits::TOO_MANY),
    ];
    assert_eq!(Vec::from_iter(refusals), expected);

    // It decides first, so its exit makes room on the same bar. Then it is gone.
    assert_eq!(step(&mut book, 3, &PRICES).last().unwrap(), "fill enter short");
    assert!(step(&mut book, 4, &PRICES).is_empty());
    assert_eq!(book.spreads().count(), 2);
}

#[test]
fn a_waiting_increase_is_cancelled_and_a_waiting_reduction_fills() {
    for (action, shares) in [(Action::Increase, 10.0), (Action::Reduce, 5.0)] {
        let spread = trader([0, 1], terms(FillTiming::NextClose), &[(1, LONG), (2, action)]);
        let mut book = carrying(Limits::default(), vec![spread]);
        step(&mut book, 1, &PRICES);
        step(&mut book, 2, &PRICES);
        book.begin_round(1, Vec::new());
        step(&mut book, 3, &PRICES);
        assert_eq!(holdings(&book)[0], ("A", shares));
    }
}

#[test]
fn a_carried_exit_is_netted_with_the_closings_of_a_round() {
    let netted = terms(FillTiming::NextClose).with_cost(0.01).with_netting(true);
    let mut book = carrying(Limits::default(), vec![trader([0, 1], netted, &[(1, LONG)])]);
    step(&mut book, 1, &PRICES);
    step(&mut book, 2, &PRICES);
    book.begin_round(1, vec![trader([0, 2], netted, &[(3, SHORT), (4, Action::Exit)])]);
    step(&mut book, 3, &PRICES);
    step(&mut book, 4, &PRICES);
    book.begin_round(2, Vec::new());
    step(&mut book, 5, &PRICES);

    // A is sold by one and bought by the other, so each pays for its other leg alone.
    let commission = |record: &crate::Record| match record.event {
        Event::Fill(fill) => Some(fill.commission),
        _ => None,
    };
    assert_eq!(Vec::from_iter(book.records().iter().filter_map(commission)), [10.0, 10.0]);
    assert!(holdings(&book).is_empty());
}
