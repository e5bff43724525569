use futures_util::FutureExt;

use crate::book::{Book, BookKind, Scope};
use crate::test_support::{LONG, SHORT, book, decisions, holdings, step, terms, trader, try_step};
use crate::{Action, BrokerSettings, Control, Error, FillTiming, Limits};

const PRICES: [f64; 2] = [100.0, 50.0];

fn lone_pair(terms: BrokerSettings, script: &[(u32, Action)]) -> Book {
    book(BookKind::LonePair, Limits::default(), vec![trader([0, 1], terms, script)])
}

fn control(book: &mut Book, control: Control) -> Vec<String> {
    book.control(control, &Scope::All).now_or_never().unwrap().unwrap();
    decisions(book)
}

#[test]
fn an_order_fills_after_its_delay_at_the_prices_of_that_bar() {
    let mut book = lone_pair(terms(FillTiming::NextClose).with_delay(1), &[(1, LONG)]);
    assert_eq!(step(&mut book, 1, &PRICES), ["signal enter long", "order enter long"]);
    assert_eq!(step(&mut book, 2, &PRICES), [""; 0]);
    assert_eq!(step(&mut book, 3, &[200.0, 25.0]), ["fill enter long"]);
    assert_eq!(holdings(&book), [("A", 5.0), ("B", -40.0)]);
}

#[test]
fn a_bar_has_one_decision() {
    let mut book = lone_pair(terms(FillTiming::SameClose), &[(1, LONG), (1, Action::Exit)]);
    assert_eq!(
        step(&mut book, 1, &PRICES),
        [
            "signal enter long",
            "order enter long",
            "fill enter long",
            "signal exit",
            "refused: the day's one decision is already taken",
        ]
    );
}

#[test]
fn each_action_is_held_to_its_own_rules() {
    let script = [(1, Action::Exit), (2, LONG), (3, SHORT), (4, SHORT)];
    let mut book = lone_pair(terms(FillTiming::NextClose).with_delay(1), &script);
    assert_eq!(step(&mut book, 1, &PRICES)[1], "refused: no position is open");
    step(&mut book, 2, &PRICES);
    assert_eq!(step(&mut book, 3, &PRICES)[1], "refused: an order is still waiting for its fill");
    assert_eq!(step(&mut book, 4, &PRICES)[2], "refused: a position is already open");
}

#[test]
fn on_the_last_bar_a_waiting_exit_fills_and_a_waiting_entry_does_not() {
    let terms = terms(FillTiming::SameClose).with_delay(2);
    let mut book = lone_pair(terms, &[(1, LONG)]);
    step(&mut book, 1, &PRICES);
    try_step(&mut book, 2, &PRICES, true).unwrap();
    assert_eq!(decisions(&book), ["refused: not due before the replay's last close"]);

    let mut book = lone_pair(terms, &[(1, LONG), (4, Action::Exit)]);
    for number in 1..=4 {
        step(&mut book, number, &PRICES);
    }
    try_step(&mut book, 5, &[110.0, 50.0], true).unwrap();
    assert_eq!(decisions(&book), ["fill exit", "trade +100.00 (scripted)"]);
}

#[test]
fn an_order_due_at_an_open_that_the_bar_lacks_is_an_error() {
    let mut book = lone_pair(terms(FillTiming::NextOpen), &[(1, LONG)]);
    step(&mut book, 1, &PRICES);
    assert!(matches!(*try_step(&mut book, 2, &PRICES, false).unwrap_err(), Error::NoOpen(_)));
}

#[test]
fn a_pause_cancels_a_waiting_entry_and_refuses_others_until_it_ends() {
    let mut book = lone_pair(terms(FillTiming::NextClose), &[(1, LONG), (2, LONG), (3, LONG)]);
    step(&mut book, 1, &PRICES);
    assert_eq!(control(&mut book, Control::Pause), ["refused: cancelled: entries are paused"]);
    assert_eq!(step(&mut book, 2, &PRICES)[1], "refused: entries are paused");
    control(&mut book, Control::Resume);
    assert_eq!(step(&mut book, 3, &PRICES)[1], "order enter long");
}

#[test]
fn an_owner_s_close_fills_on_the_next_bar_whatever_the_delay() {
    let mut book = lone_pair(terms(FillTiming::SameClose).with_delay(2), &[(1, LONG), (4, LONG)]);
    for number in 1..=3 {
        step(&mut book, number, &PRICES);
    }
    assert_eq!(control(&mut book, Control::Close), ["order exit"]);
    assert_eq!(
        step(&mut book, 4, &PRICES),
        [
            "fill exit",
            "trade +0.00 (closed by the user)",
            "signal enter long",
            "refused: stopped out, and z is not yet back inside the band",
        ]
    );
}
