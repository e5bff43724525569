//! Prices in other currencies than the account's.

use super::*;

/// The dollars that a pound buys on the bar at this place.
fn pound(place: usize) -> f64 {
    1.2 + (place * place % 17) as f64 / 100.0
}

/// A scenario whose AAA is quoted in pence, and is worth in dollars what it is in `prices.csv`.
fn in_pence(rates: &str) -> Desk {
    let desk = desk_with("instruments.AAA.currency = \"GBp\"\n");
    let row = |place, bar: &Bar| {
        format!("{},{},{}\n", bar.date, 100.0 * bar.close.y / pound(place), bar.close.x)
    };
    desk.write("all/london.csv", file_of_bars("Date,AAA,BBB", row));
    desk.write("all/rates.csv", rates);
    desk
}

fn rates(header: &str, rate: fn(usize) -> f64) -> String {
    file_of_bars(header, |place, bar| format!("{},{},1.1\n", bar.date, rate(place)))
}

#[test]
fn a_price_is_converted_by_a_rate_that_is_named_either_way_round() {
    let expected = figure(&desk_with("").json("run s.toml"), "/net_pnl");
    let (direct, inverted) =
        (rates("Date,GBPUSD,EURUSD", pound), rates("Date,USDGBP=X,EURUSD", |it| 1.0 / pound(it)));
    for rates in [direct, inverted] {
        let found = in_pence(&rates).json("run s.toml --prices all");
        assert_cents(figure(&found, "/net_pnl"), expected);
        assert_eq!((&found["currency"], warnings(&found)), (&"USD".into(), "[]".to_owned()));
    }
}

#[test]
fn rates_are_no_symbols_of_a_universe_and_add_no_bars() {
    let desk = in_pence(&(rates("Date,GBPUSD,EURUSD", pound) + "2001-06-02,9,9\n"));
    desk.write(
        "p.toml",
        "selector.kind = \"distance\"\nformation.lookback = \"11 months\"\ntrading.from = 2001-01-01\ninstruments.AAA.currency = \"GBX\"",
    );
    let found = desk.json("run p.toml --prices all");
    assert_eq!(
        (&found["symbols"], &found["days"]),
        (&2.into(), &desk.json("run s.toml --prices all")["days"])
    );
}

#[test]
fn a_rate_serves_for_five_days_and_then_the_bar_has_no_price() {
    let all = rates("Date,GBPUSD,EURUSD", pound);
    // The last rate is that of Thursday, May 31, which serves through Tuesday.
    let without_june =
        all.lines().filter(|line| !line.starts_with("2001-06")).collect::<Vec<_>>().join("\n");
    let found = in_pence(&without_june).json("run s.toml --prices all");
    assert_says(
        &warnings(&found),
        &["AAA has no price on 18 of its bars, from 2001-06-06 to 2001-06-29", "GBPUSD"],
    );
}

#[test]
fn a_rate_with_a_time_waits_for_the_next_daily_close() {
    let dated = in_pence(&rates("Date,GBPUSD,EURUSD", pound)).json("run s.toml --prices all");
    let eve =
        |place, bar: &Bar| format!("{} 22:00,{}\n", bar.date.pred_opt().unwrap(), pound(place));
    let timed = in_pence(&file_of_bars("Date,GBPUSD", eve)).json("run s.toml --prices all");
    assert_eq!(timed["trades"], dated["trades"]);
}

#[test]
fn hourly_bars_take_a_daily_rate_from_the_next_date_and_an_open_takes_the_bar_before_s() {
    let desk = desk_with(
        "interval = \"1h\"\ninstruments.AAA.currency = \"EUR\"\nbroker.fill = \"next-open\"",
    );
    let rows = |_, bar: &Bar| {
        let row = |hour| {
            format!(
                "{0} {hour}:00,AAA,{1},{1}\n{0} {hour}:00,BBB,{2},{2}\n",
                bar.date, bar.close.y, bar.close.x
            )
        };
        row(10) + &row(11)
    };
    desk.write("prices.csv", file_of_bars("Time,Symbol,Open,Close", rows));
    desk.write("rates.csv", rates("Date,EURUSD,GBPUSD", pound));
    desk.run("run s.toml --prices prices.csv --prices rates.csv --set broker.delay=1 --out out")
        .ok();

    let bars = bars();
    let place_of = |date: &str| bars.iter().position(|bar| bar.date.to_string() == date).unwrap();
    for day in read_csv(&desk.path("out/daily.csv")) {
        let place = place_of(&day["date"]);
        assert_cents(day["y_close"].parse().unwrap(), bars[place].close.y * pound(place - 1));
    }
    let first = &read_csv(&desk.path("out/fills.csv"))[0];
    let place = place_of(&first["date"]);
    assert!(first["at"].contains("T10:00"), "{first:?}");
    assert_cents(first["price"].parse().unwrap(), bars[place].close.y * pound(place - 2));
}

#[test]
fn a_rate_is_not_known_before_its_own_row_ends() {
    let desk = desk_with("interval = \"1h\"\ninstruments.AAA.currency = \"EUR\"");
    let bars = bars();
    // The rate's rows start at these hours, and each closes at 1 and its hour in hundredths.
    for (starts, length, stamped, of_each_bar) in [
        (&[4, 8, 12][..], 4, "start", [1.04, 1.08, 1.08]),
        (&[4, 8, 12], 4, "end", [1.04, 1.08, 1.08]),
        (&[10, 11, 12], 1, "start", [1.10, 1.11, 1.12]),
        (&[10, 11, 12], 1, "end", [1.10, 1.11, 1.12]),
    ] {
        let stamp = |bar: &Bar, start: u32, length: u32| {
            format!("{} {:02}:00", bar.date, start + if stamped == "end" { length } else { 0 })
        };
        let prices = |_, bar: &Bar| {
            let row = |hour| format!("{},{},{}\n", stamp(bar, hour, 1), bar.close.y, bar.close.x);
            [10, 11, 12].map(row).concat()
        };
        let rates = |_, bar: &Bar| {
            starts.iter().map(|at| format!("{},1.{at:02}\n", stamp(bar, *at, length))).collect()
        };
        desk.write("prices.csv", file_of_bars("Time,AAA,BBB", prices));
        desk.write("rates.csv", file_of_bars("Time,EURUSD", rates));
        let run = "run s.toml --prices prices.csv --prices rates.csv --out out";
        desk.run(&format!("{run} --stamped {stamped}")).ok();

        let days = read_csv(&desk.path("out/daily.csv"));
        for (day, rate) in days[days.len() - 3..].iter().zip(of_each_bar) {
            assert_cents(day["y_close"].parse().unwrap(), bars[bars.len() - 1].close.y * rate);
        }
    }
}

#[test]
fn a_daily_row_with_a_time_is_a_fixing_unless_it_has_an_open() {
    let desk = desk_with("interval = \"1h\"\ninstruments.AAA.currency = \"EUR\"");
    let prices = |_, bar: &Bar| {
        let row = |hour| format!("{} {hour}:00,{},{}\n", bar.date, bar.close.y, bar.close.x);
        row(10) + &row(11)
    };
    desk.write("prices.csv", file_of_bars("Time,AAA,BBB", prices));
    let (bars, last) = (bars(), bars().len() - 1);
    for (header, columns, known) in [("Close", 1, last), ("Open,Close", 2, last - 1)] {
        let rates = |place, bar: &Bar| {
            format!("{} 09:00{}\n", bar.date, format!(",{}", pound(place)).repeat(columns))
        };
        desk.write("EURUSD.csv", file_of_bars(&format!("Time,{header}"), rates));
        desk.run("run s.toml --prices prices.csv --prices EURUSD.csv --out out").ok();
        let day = read_csv(&desk.path("out/daily.csv")).pop().unwrap();
        assert_cents(day["y_close"].parse().unwrap(), bars[last].close.y * pound(known));
    }
}

#[test]
fn what_can_t_be_converted_is_refused() {
    let desk = in_pence(&rates("Date,EURGBP,EURUSD", pound));
    desk.run("run s.toml --prices all --out out").fails(1, &["AAA is in GBp", "GBPUSD or USDGBP"]);
    assert!(!desk.path("out").exists());
    let desk = in_pence(&rates("Date,GBPUSD,EURUSD", pound));
    desk.run("run s.toml --prices all --set instruments.AAA.kind=future")
        .fails(2, &["AAA is a future", "currency = \"GBP\""]);
    desk.run("run s.toml --prices all --pair AAA GBPUSD")
        .fails(2, &["GBPUSD is the exchange rate"]);
}

#[test]
fn same_close_fills_on_a_converted_price_are_a_warning() {
    let desk = in_pence(&rates("Date,GBPUSD,EURUSD", pound));
    let run = "run s.toml --prices all --set broker.fill=same-close";
    assert_says(&warnings(&desk.json(run)), &["prices of AAA are converted", "different hours"]);
    // Pence need no rate in an account of pounds.
    assert_eq!(warnings(&desk.json(&format!("{run} --set currency=GBP"))), "[]");
}

#[test]
fn every_result_is_labelled_with_the_account_s_currency() {
    let desk = desk_with(
        "currency = \"eur\"\nbroker.min_cost = 1\ngrid = { entry = [1.0, 1.5], exit = [0.0, 0.5], step = 0.5 }\nstudy.surrogates = 19",
    );
    for command in ["run", "sweep", "study", "compare --vary signal.entry=1,2"] {
        let text = desk.run(&format!("{command} s.toml")).ok().stdout;
        assert!(text.contains(" EUR") && !text.contains('$'), "{text}");
    }
    assert_eq!(desk.json("run s.toml")["currency"], "EUR");
}
