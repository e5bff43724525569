//! Paper accounts on Binance's futures, against a loopback exchange.

use super::futures_exchange::FuturesExchange;
use super::*;

const SCENARIO: &str = "
    interval = '1h'
    days_per_year = 365
    signal = { entry = 1.0, exit_on_cross = true }
    sizer = { kind = 'fixed', exposure = 0.5 }
    broker = { order_in = 'shares' }
    trading = { from = 2024-01-10 }";
const PAIR: &str = "
    pair = ['ETHUSDT', 'BTCUSDT']
    formation = { from = 2024-01-01, to = 2024-01-09 }";
const BASKET: &str = "
    legs = ['ETHUSDT', 'BTCUSDT', 'SOLUSDT']
    formation = { from = 2024-01-01, to = 2024-01-09 }";
const PORTFOLIO: &str = "
    formation = { lookback = '8 days', every = '4 days' }
    selector = { kind = 'distance' }
    portfolio = { size = 2, symbols = ['ETHUSDT', 'BTCUSDT', 'SOLUSDT', 'LTCUSDT'] }";

struct Trader {
    desk: Desk,
    exchange: FuturesExchange,
}

impl Trader {
    fn of(spreads: &str) -> Self {
        let desk = Desk::new();
        desk.write("s.toml", format!("{SCENARIO}{spreads}"));
        Self { desk, exchange: FuturesExchange::start("2023-12-20 00:00", "2024-01-10 00:30") }
    }

    /// Runs the account once, when the exchange's clock shows `now`.
    fn trade_at(&self, now: &str) -> Value {
        self.exchange.set_time(now);
        let feed = self.exchange.feed();
        self.desk
            .run(&format!("paper s.toml --account a.db --start 2024-01-10 --once {feed}"))
            .ok();
        self.desk.json(STATUS)
    }
}

#[test]
fn an_account_pays_the_feeds_rates_and_buys_its_lots_as_a_replay_does() {
    for spreads in [PAIR, BASKET, PORTFOLIO] {
        let trader = Trader::of(spreads);
        trader.exchange.change_interval("ETHUSDT", "2024-01-15 00:00", 4);
        for now in ["2024-01-12 07:30", "2024-01-16 16:30", "2024-01-21 22:30"] {
            trader.trade_at(now);
        }
        trader.exchange.set_time("2024-01-21 23:30");
        assert_equals_replay(&trader.desk, &format!("s.toml {}", trader.exchange.feed()));
        let trades = trader.desk.json(STATUS)["trades"].clone();
        assert!(trades.as_array().unwrap().iter().any(|it| it["funding"].as_f64().unwrap() != 0.0));
        for fill in read_csv(&trader.desk.path("account/fills.csv")) {
            let decimals = fill["shares"].split('.').nth(1).map_or(0, str::len);
            assert!(decimals <= 3, "{fill:?}");
        }
    }
}

#[test]
fn a_rate_that_comes_after_its_bar_is_charged_then_with_a_note() {
    let (late, prompt) = (Trader::of(PAIR), Trader::of(PAIR));
    let is_held_on = |day: &u32| {
        ["07:30", "08:30"]
            .map(|time| prompt.trade_at(&format!("2024-01-{day} {time}"))["position"].is_object())
            == [true; 2]
    };
    let day = (11..25).find(is_held_on).unwrap();
    let at = |time: &str| format!("2024-01-{day} {time}");
    late.exchange.withhold("ETHUSDT", &at("08:00"), &at("10:00"));
    let equities =
        |time| [&late, &prompt].map(|it| it.trade_at(&at(time))["equity"].as_f64().unwrap());
    let [ours, theirs] = equities("09:30");
    assert_ne!(ours, theirs);
    let [ours, theirs] = equities("10:30");
    assert!((ours - theirs).abs() < 1e-8);
    assert_says(&late.desk.json(STATUS)["notes"].to_string(), &["ETHUSDT", "late"]);

    let before = results(&late.desk);
    late.trade_at("2024-01-26 00:30");
    assert!(results(&late.desk).starts_with(&before));
}
