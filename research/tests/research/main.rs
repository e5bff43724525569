//! The sweep and the study, through the library.

mod account;
#[path = "../../benches/verdict/baskets.rs"]
mod basket_worlds;
mod baskets;
#[path = "../../benches/verdict/books.rs"]
mod books;
mod intraday;
mod kernel;
mod luck;
mod portfolio;
mod portfolio_study;
mod verdict;
mod walk_forward;
#[path = "../../benches/verdict/worlds.rs"]
mod worlds;

use chrono::{FixedOffset, NaiveTime};
use spreadline_engine::{Bar, TimeOfDay, Window};
use spreadline_strategies::synthetic::weekdays;

/// The same prices as hourly bars, so many `a_day` from 10:00 on.
fn hourly(mut bars: Vec<Bar>, a_day: u32) -> Vec<Bar> {
    let hours = weekdays().flat_map(|date| (10..10 + a_day).map(move |hour| (date, hour)));
    for (bar, (date, hour)) in bars.iter_mut().zip(hours) {
        let (clock, offset) = (NaiveTime::from_hms_opt(hour, 0, 0), FixedOffset::west_opt(18_000));
        (bar.date, bar.time) = (date, Some(TimeOfDay::new(clock.unwrap(), offset.unwrap())));
    }
    bars
}

/// The window from day `from` of `bars` up to, and without, day `to`.
fn days(bars: &[Bar], from: usize, to: usize) -> Window {
    Window::new(bars[from].date, bars[to - 1].date)
}
