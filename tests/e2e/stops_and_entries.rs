//! A stop-loss among other pairs, and a signal that never looks at its position.

use serde_json::{Value, json};
use spreadline::jobs::{self, Inputs, Job};
use spreadline::prelude::*;
use spreadline::strategies::synthetic::{SyntheticPair, weekdays};

use crate::support::{Desk, assert_matches, assert_says};

/// Asks to sell the spread on every bar.
#[derive(Serialize, Deserialize)]
struct AlwaysShort {}

impl Actor for AlwaysShort {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        if matches!(event, Event::Spread(_)) && !ctx.is_warming_up() {
            ctx.enter(Side::Short);
        }
        Ok(())
    }
}

const FORMATION: usize = 130;
const PORTFOLIO: &str = "formation = { lookback = '5 months', beta = 1 }
selector = { kind = 'list', pairs = [['A', 'B'], ['C', 'D']] }";

/// Each pair sells $50,000 against $50,000 on the first of ten days. A then costs $500 more each
/// day, and C goes at once from 100 to `c_later`.
fn run(keys: &str, c_later: f64) -> Value {
    let desk = Desk::new();
    let [first, second] = [1, 2].map(|seed| SyntheticPair::cointegrated(seed).bars(FORMATION));
    let mut prices = "Date,A,B,C,D\n".to_owned();
    for (one, other) in first.iter().zip(&second) {
        let (date, one, other) = (one.date, one.close, other.close);
        prices += &format!("{date},{},{},{},{}\n", one.y, one.x, other.y, other.x);
    }
    for (day, date) in weekdays().skip(FORMATION).take(10).enumerate() {
        let c = if day == 0 { 100.0 } else { c_later };
        prices += &format!("{date},{},100,{c},100\n", 100 + day);
    }
    desk.write("prices.csv", prices);
    let start = weekdays().nth(FORMATION).unwrap();
    let scenario = format!(
        "{keys}
        prices = ['prices.csv']
        trading = {{ from = {start} }}
        signal = {{ kind = 'always-short' }}
        sizer = {{ kind = 'fixed', exposure = 0.5 }}
        broker = {{ cost = 0, fill = 'same-close' }}"
    );
    desk.write("mine.toml", scenario);
    let job = Job::new(Registry::default().signal::<AlwaysShort>("always-short"));
    jobs::run(&Inputs::of(desk.path("mine.toml").to_str().unwrap()), &job).unwrap().summary()
}

#[test]
fn a_portfolios_stop_is_where_its_entry_put_it_whatever_other_pairs_make() {
    for (limit, days) in [("loss = 0.0195", 4), ("position_loss = 0.0145", 3)] {
        // The other pair makes nothing, or $20,000.
        for c_later in [100.0, 60.0] {
            let keys = format!("{PORTFOLIO}\nguards = [{{ kind = 'stop-loss', {limit} }}]");
            let expected =
                json!({ "y": "A", "reason": "stop-loss", "days": days, "net_pnl": -500 * days });
            assert_matches(&run(&keys, c_later)["trades"][0], &expected, limit);
        }
    }
}

#[test]
fn a_signal_that_asks_to_enter_while_a_position_is_open_is_warned_of() {
    let pair = "pair = ['A', 'B']\nformation = { from = 2000-01-03, to = 2000-06-30 }";
    for (keys, times) in [(pair, 9), (PORTFOLIO, 18)] {
        let said = format!("`always-short` asked {times} times to enter while a position was open");
        assert_says(&run(keys, 100.0)["warnings"].to_string(), &[&said]);
    }
    let usual = Desk::new().json("run pep-ko --set broker.delay=3");
    assert!(!usual["warnings"].to_string().contains("to enter while"));
}
