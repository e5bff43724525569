//! The files that the calls of `calls.txt` read.

use chrono::{NaiveDate, TimeDelta};
use spreadline::strategies::synthetic::weekdays;

use crate::support::Desk;
use crate::support::made_up_market::{DAYS, MadeUpMarket};

/// The day on which the prices of `GONE` stop, in the middle of October 2002.
const LAST_DAY_OF_GONE: usize = 725;

const STRATEGY: &str = r#"
signal = { entry = 0.5, exit = 0.2, exit_on_cross = true }
sizer = { kind = "fixed" }
grid = { entry = [0.5, 1.0], exit = [0.2, 0.2], step = 0.5 }
"#;

const PAIR: &str = r#"
pair = ["S000", "NEAR"]
prices = ["prices.csv"]
formation = { from = 2001-01-01, to = 2002-06-30 }
trading = { from = 2002-07-01 }
"#;

const PORTFOLIO: &str = r#"
selector = { kind = "distance" }
portfolio = { symbols = ["S000", "S001", "S002", "NEAR", "GONE"] }
prices = ["prices.csv"]
formation = { lookback = "12 months", every = "2 months" }
trading = { from = 2002-09-01 }
"#;

const HOURLY: &str = r#"
pair = ["S000", "NEAR"]
prices = ["hourly.csv"]
interval = "1h"
formation = { from = 2000-01-01, to = 2000-01-24 }
trading = { from = 2000-01-25 }
"#;

/// A folder with prices, rates, groups, and the scenarios `pair.toml`, `portfolio.toml` and `hourly.toml`.
pub fn desk() -> Desk {
    let (desk, market) = (Desk::new(), market());
    market.write(&desk);
    for (name, keys) in [("pair", PAIR), ("portfolio", PORTFOLIO), ("hourly", HOURLY)] {
        desk.write(&format!("{name}.toml"), format!("{keys}{STRATEGY}"));
    }
    let groups = market.0.iter().map(|(symbol, _)| format!("{symbol},All\n"));
    desk.write("groups.csv", format!("symbol,group\n{}", String::from_iter(groups)));

    let mut hourly = String::from("time,symbol,open,close\n");
    let mut adjusted = String::from("date,symbol,close,adj close\n");
    let mut funding = String::from("time,symbol,funding_rate\n");
    let midnight = NaiveDate::from_ymd_opt(2000, 1, 1).unwrap().and_hms_opt(0, 0, 0).unwrap();
    for (place, date) in weekdays().take(DAYS).enumerate() {
        let hour = midnight + TimeDelta::hours(place as i64);
        for symbol in ["S000", "NEAR"] {
            let close = market.0.iter().find(|(name, _)| name == symbol).unwrap().1[place];
            let before_dividend = if place < 700 { 1.01 } else { 1.0 };
            hourly += &format!("{hour},{symbol},{close},{close}\n");
            adjusted += &format!("{date},{symbol},{},{close}\n", close * before_dividend);
        }
        funding += &format!("{date}T08:00:00Z,S000,0.0001\n");
    }
    desk.write("hourly.csv", hourly);
    desk.write("adjusted.csv", adjusted);
    desk.write("funding.csv", funding);
    desk
}

/// Over 50 symbols, since a spread of more legs than that is reported in short. Five have a purpose:
///
/// | symbol | its prices |
/// |---|---|
/// | `NEAR` | are cointegrated with those of `S000` |
/// | `GONE` | are too, and stop early |
/// | `JUMP` | are too, and treble on the last day |
/// | `TWIN` | are twice those of `S003` |
/// | `FLAT` | never move |
fn market() -> MadeUpMarket {
    let mut market =
        MadeUpMarket::new(50).with("TWIN", |closes| 2.0 * closes[3]).with("FLAT", |_| 9.0);
    for (symbol, pace) in [("NEAR", 0.3), ("GONE", 0.4), ("JUMP", 0.5)] {
        let close = |(day, base): (usize, &f64)| {
            let wave = (pace * day as f64).sin() + 0.5 * ((day * day) as f64).sin();
            match symbol {
                "GONE" if day > LAST_DAY_OF_GONE => f64::NAN,
                "JUMP" if day == DAYS - 1 => 3.0 * base,
                _ => base * (1.0 + 0.02 * wave),
            }
        };
        let closes = market.0[0].1.iter().enumerate().map(close).collect();
        market.0.push((symbol.to_owned(), closes));
    }
    market
}
