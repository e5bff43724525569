//! `fetch` and replays of Binance's futures, against a loopback exchange.

use super::futures_exchange::FuturesExchange;
use super::server::reply;
use super::*;

const KEYS: &str = "--set funding=p/_perpetuals --set instruments=p/_perpetuals/instruments.csv";
const INSTRUMENTS: &str = "p/_perpetuals/instruments.csv";
const PORTFOLIO: &str = r#"
interval = "1h"
days_per_year = 365
[formation]
lookback = "1 month"
every = "1 month"
[trading]
from = 2024-01-01
[selector]
kind = "distance"
[portfolio]
symbols = ["ETHUSDT", "BTCUSDT", "SOLUSDT"]
"#;

fn exchange() -> FuturesExchange {
    FuturesExchange::start("2023-10-15 00:00", "2024-01-25 00:30")
}

fn fetch(symbols: &str, exchange: &FuturesExchange) -> String {
    format!("fetch {symbols} {} --interval 1h --out p", exchange.feed())
}

/// What a replay found, without where its inputs came from.
fn replay(desk: &Desk, args: &str) -> Value {
    result(desk, &format!("run {args}"))
}

fn result(desk: &Desk, command: &str) -> Value {
    let mut found = desk.json(command);
    for key in ["prices", "settings", "scenario"] {
        found.as_object_mut().unwrap().remove(key);
    }
    found
}

#[test]
fn a_replay_of_the_feed_equals_one_of_the_fetched_files() {
    let (desk, exchange) = (Desk::new(), exchange());
    let feed = exchange.feed();
    let shown = desk.run(&fetch("ETHUSDT BTCUSDT", &exchange)).ok().stdout;
    assert_says(&shown, &["funding = ", "instruments = ", "ETHUSDT-funding.csv"]);
    let prices = desk.json("prices p --interval 1h");
    assert_eq!((prices["series"].as_array().unwrap().len(), &prices["warnings"]), (2, &json!([])));

    let of_feed = replay(&desk, &format!("crypto {feed}"));
    assert_ne!(of_feed["costs"]["funding"].as_f64().unwrap(), 0.0);
    assert_eq!(of_feed["costs"]["borrow"], 0.0);
    assert_eq!(of_feed, replay(&desk, &format!("crypto --prices p {KEYS}")));
    let by_folder = format!("crypto --prices p --set funding=p --set instruments={INSTRUMENTS}");
    assert_eq!(of_feed, replay(&desk, &by_folder));
    assert_ne!(of_feed, replay(&desk, "crypto --prices p --set funding=p"), "lots count");
    assert_says(&desk.run(&format!("run crypto {feed}")).ok().stdout, &["the feed's rates"]);

    let [of_feed, of_files] = [feed.clone(), format!("--prices p {KEYS}")].map(|prices| {
        result(&desk, &format!("sweep crypto {prices} --set grid.vary.signal.entry=[1.5,2]"))
    });
    assert_eq!(of_feed, of_files);

    desk.run(&fetch("SOLUSDT", &exchange)).ok();
    desk.write("s.toml", PORTFOLIO);
    let basket = "--set interval=1h --legs ETHUSDT BTCUSDT SOLUSDT";
    for scenario in ["s.toml", basket] {
        let of_feed = replay(&desk, &format!("{scenario} {feed}"));
        assert_ne!(of_feed["costs"]["funding"].as_f64().unwrap(), 0.0);
        assert_eq!(of_feed, replay(&desk, &format!("{scenario} --prices p {KEYS}")));
    }
}

#[test]
fn a_scenario_s_own_rates_and_lots_come_before_the_feed_s() {
    let (desk, exchange) = (Desk::new(), exchange());
    desk.run(&fetch("ETHUSDT BTCUSDT", &exchange)).ok();
    let row =
        |(at, _): &(chrono::DateTime<chrono::Utc>, f64)| format!("{},0.0005\n", at.to_rfc3339());
    let rows = String::from_iter(exchange.rates("ETHUSDT").iter().map(row));
    desk.write("p/_perpetuals/ETHUSDT-funding.csv", format!("time,funding_rate\n{rows}"));
    let own = format!("crypto {} --set funding=p/_perpetuals/ETHUSDT-funding.csv", exchange.feed());
    for (of_feed, of_files) in [
        ("broker.lot=5", "broker.lot=5"),
        (
            "instruments.ETHUSDT.lot=5",
            "instruments.ETHUSDT.lot=5 --set instruments.BTCUSDT.lot=0.001",
        ),
    ] {
        assert_eq!(
            replay(&desk, &format!("{own} --set {of_feed}")),
            replay(&desk, &format!("crypto --prices p --set funding=p --set {of_files}"))
        );
    }
}

#[test]
fn a_resumed_or_later_fetch_loses_no_rates_and_no_instruments() {
    let (desk, exchange) = (Desk::new(), exchange());
    desk.write(INSTRUMENTS, "symbol,cost\nLTCUSDT,0.002\nBTCUSDT,0.003\n");
    exchange.intercept(|request| {
        (request.leaf() == "fundingRate" && request.query("symbol") == Some("BTCUSDT"))
            .then(|| reply(429, "retry-after: 7200\r\n", ""))
    });
    let args = fetch("ETHUSDT BTCUSDT", &exchange);
    desk.run(&args).fails(1, &["BTCUSDT", "its funding rates"]);
    assert!(!desk.path("p/BTCUSDT.csv").exists());

    exchange.intercept(|_| None);
    let fetched = desk.json(&args);
    assert_eq!(exchange.requests("fundingRate").len(), 3);
    for (place, (symbol, lot)) in [("ETHUSDT", 0.01), ("BTCUSDT", 0.001)].into_iter().enumerate() {
        let (file, rates) = (format!("_perpetuals/{symbol}-funding.csv"), 102 * 3 + 1);
        assert_eq!(read_csv(&desk.path("p").join(&file)).len(), rates);
        let expected =
            json!({"rows": 102 * 24, "lot": lot, "funding_rates": rates, "funding_file": file});
        assert_matches(&fetched["series"][place], &expected, "fetch");
    }
    assert!(desk.path(fetched["funding"].as_str().unwrap()).is_dir());
    let instruments = "symbol,cost,kind,lot\nLTCUSDT,0.002,,\nBTCUSDT,0.003,perpetual,0.001\nETHUSDT,,perpetual,0.01\n";
    assert_eq!(desk.read(fetched["instruments"].as_str().unwrap()), instruments);

    exchange.intercept(|request| (request.leaf() == "exchangeInfo").then(|| reply(404, "", "")));
    assert_says(&desk.run(&args).ok().stderr, &["gave no lot sizes"]);
    assert_eq!(desk.read(INSTRUMENTS), instruments);

    desk.write(INSTRUMENTS, "symbol,lot\nETHUSDT,1,2\n");
    desk.run(&args).fails(1, &["can't add to", "instruments.csv", "correct that file"]);
}
