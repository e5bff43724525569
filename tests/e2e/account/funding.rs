//! Funding rates and interest rates, from their files to a result.

use super::*;

/// Rates of `symbols` at 00:00, 08:00 and 16:00 UTC on every date of the bars that `is_kept`.
pub fn funding_file(symbols: &[&str], is_kept: impl Fn(&str) -> bool) -> String {
    let bars = bars();
    let dates = bars[0].date.iter_days().take_while(|date| *date <= bars[bars.len() - 1].date);
    let mut file = "time,symbol,rate\n".to_owned();
    for date in dates.map(|date| date.to_string()).filter(|date| is_kept(date)) {
        for (hour, symbol) in
            ["00", "08", "16"].iter().flat_map(|hour| symbols.iter().map(move |it| (hour, it)))
        {
            file += &format!("{date}T{hour}:00:00Z,{symbol},0.0001\n");
        }
    }
    file
}

/// What the holdings of `out` pay at `rate`, which is given a night's first date, for each night.
fn paid_on_holdings(desk: &Desk, rate: impl Fn(&str) -> f64) -> f64 {
    let bars = bars();
    let nights = |date: &str| {
        let place = bars.iter().position(|bar| bar.date.to_string() == date).unwrap();
        (bars[place + 1].date - bars[place].date).num_days() as f64
    };
    let holdings = read_csv(&desk.path("out/holdings.csv"));
    holdings
        .iter()
        .map(|row| row["value"].parse::<f64>().unwrap() * nights(&row["date"]) * rate(&row["date"]))
        .sum()
}

#[test]
fn a_daily_bar_pays_every_rate_since_the_last_and_a_perpetual_pays_no_borrow() {
    let desk =
        desk_with("funding = \"f.csv\"\nbroker = { borrow_rate = 0.1, interest_rate = 0.1 }");
    desk.write("f.csv", funding_file(&["AAA", "bbb"], |_| true));
    let found = desk.json("run s.toml --out out");
    let paid = paid_on_holdings(&desk, |_| 0.0003);
    assert!(paid.abs() > 1.0);
    assert_cents(figure(&found, "/costs/funding"), paid);
    assert_eq!([figure(&found, "/costs/borrow"), figure(&found, "/costs/interest")], [0.0; 2]);
    assert_eq!(warnings(&found), "[]");
}

#[test]
fn a_missing_rate_is_never_a_silent_zero() {
    let warned = |keys: &str, file: String| {
        let desk = desk_with(keys);
        desk.write("f.csv", file);
        warnings(&desk.json("run s.toml"))
    };
    let (given, of_one) = ("funding = \"f.csv\"", || funding_file(&["AAA"], |_| true));
    assert_says(&warned(given, of_one()), &["no funding was charged on BBB"]);
    assert_eq!(warned(&format!("{given}\ninstruments.BBB.kind = \"cash\""), of_one()), "[]");
    assert_says(
        &warned("instruments.AAA.kind = \"perpetual\"", of_one()),
        &["no funding was charged on AAA,"],
    );
    assert_says(&warned(given, funding_file(&["CCC"], |_| true)), &["those of CCC", "AAA, BBB"]);

    let without = |months: &'static str| {
        funding_file(&["AAA", "BBB"], move |date| !months.contains(&date[..7]))
    };
    let in_between =
        "AAA has no funding rates between 2001-03-31 16:00 UTC and 2001-07-01 00:00 UTC";
    assert_says(&warned(given, without("2001-04 2001-05 2001-06")), &[in_between]);
    assert_says(
        &warned(given, without("2001-10 2001-11 2001-12")),
        &["BBB has no funding rates after 2001-09-30"],
    );
    assert_eq!(warned(given, without("2000-06")), "[]", "nothing was held then");
}

#[test]
fn a_series_of_interest_rates_is_known_after_its_lag() {
    let series =
        "data.fed = { file = \"r.csv\", column = \"DFF\", scale = 0.01, lag = \"2 days\" }";
    let desk = desk_with(&format!("broker.interest_rate = \"fed\"\n{series}"));
    desk.write("r.csv", "Date,DFF,ECB\n2000-01-01,36,1\n2001-07-01,-18,1\n2001-12-31,0,1\n");
    let found = desk.json("run s.toml --out out");
    let paid = paid_on_holdings(&desk, |date| if date < "2001-07-03" { 0.001 } else { -0.0005 });
    assert!(paid.abs() > 1.0);
    assert_cents(figure(&found, "/costs/interest"), paid);

    assert_says(
        &warnings(&desk.json("run s.toml --set data.fed.scale=")),
        &["3600% a year", "`scale = 0.01`"],
    );
    desk.write("r.csv", "Date,DFF\n2000-12-30,5\n2001-01-02,5\n");
    assert_says(
        &warnings(&desk.json("run s.toml")),
        &["`data.fed` has no new value after 2001-01-04"],
    );
    desk.write("r.csv", "Date,DFF\n2001-12-01,5\n2001-12-02,5\n");
    desk.run("run s.toml --out new").fails(1, &["`data.fed` has no rate that was known"]);
    assert_eq!(std::fs::read_dir(desk.path("new")).unwrap().count(), 0);
}

#[test]
fn interest_in_percent_is_a_warning_wherever_it_is_set() {
    let desk = desk_with("data.fed = \"r.csv\"\nstudy.surrogates = 0");
    desk.write("r.csv", file_of_bars("Date,Rate", |_, bar| format!("{},0.4\n", bar.date)));
    for (command, phrase) in [
        ("run s.toml --set broker.interest_rate=fed", "40% a year"),
        ("sweep s.toml --set grid.vary.broker.interest_rate=[0,2,5]", "500% a year"),
        ("sweep s.toml --set grid.vary.broker.interest_rate=[0,\"fed\"]", "`data.fed`"),
    ] {
        assert_says(&warnings(&desk.json(command)), &[phrase]);
    }
}

#[test]
fn a_gap_in_a_series_is_a_warning_if_it_is_traded_through() {
    let desk = desk_with("data.fed = \"r.csv\"\nbroker.interest_rate = \"fed\"");
    let without_spring_of = |year: &str| {
        let gap = format!("{year}-04")..format!("{year}-07");
        let row = |_, bar: &Bar| match gap.contains(&bar.date.to_string()) {
            true => String::new(),
            false => format!("{},0.05\n", bar.date),
        };
        desk.write("r.csv", file_of_bars("Date,Rate", row));
        warnings(&desk.json("run s.toml"))
    };
    assert_says(&without_spring_of("2001"), &["no new value between 2001-03-30 and 2001-07-02"]);
    assert_eq!(without_spring_of("2000"), "[]");
}

#[test]
fn a_skipped_time_in_a_table_of_many_symbols_is_a_warning() {
    let desk = desk_with("funding = \"f.csv\"");
    // AAA pays every four hours, and BBB every eight, but for line 6.
    let row = |hour: u32| {
        let of_bbb = if hour.is_multiple_of(8) && hour != 16 { "0.0002" } else { "" };
        format!("2001-01-{:02}T{:02}:00:00Z,0.0001,{of_bbb}\n", 1 + hour / 24, hour % 24)
    };
    let rows = String::from_iter((0..96).step_by(4).map(row));
    desk.write("f.csv", format!("time,AAA,BBB\n{rows}"));
    let warned = warnings(&desk.json("run s.toml"));
    assert_says(&warned, &["BBB has no rate on 3 lines (5, 6"]);
    assert!(!warned.contains("AAA has no rate on"));
}

#[test]
fn rates_that_name_another_symbol_than_they_are_given_for_are_a_warning() {
    let desk = desk_with("funding = \"AAA=f.csv\"\ninstruments.BBB.kind = \"cash\"");
    desk.write("f.csv", funding_file(&["CCC"], |_| true));
    assert_says(&warnings(&desk.json("run s.toml")), &["rows name CCC", "those of AAA"]);
    desk.write("f.csv", funding_file(&["AAA-PERP"], |_| true));
    assert_eq!(warnings(&desk.json("run s.toml")), "[]");
}

#[test]
fn prices_shows_funding_rates_and_prints_a_table_that_reads_back() {
    let desk = desk_with("");
    desk.write("funding.csv", funding_file(&["AAA"], |date| date < "2000-01-05"));
    let found = desk.json("prices prices.csv funding.csv");
    let expected = serde_json::json!({ "symbol": "AAA", "kind": "funding", "rows": 6, "last_at": "2000-01-04T16:00:00+00:00" });
    assert_matches(&found["series"][2], &expected, "the rates");
    desk.write("clean.csv", desk.run("prices funding.csv --csv").ok().stdout);
    assert_matches(&desk.json("prices clean.csv")["series"][0], &expected, "the clean table");
}

#[test]
#[ignore = "needs ../shared"]
fn every_real_layout_of_funding_rates_is_read() {
    let table = std::fs::read_to_string(shared("price-files/funding/expected.tsv")).unwrap();
    let rows = Vec::from_iter(table.lines().skip(1).map(|line| Vec::from_iter(line.split('\t'))));
    assert_eq!(rows.len(), 9);
    for row in rows {
        let [file, symbol, zone, count, first, last, sum] = row[..] else { panic!("{row:?}") };
        let command = format!("prices $SHARED/price-files/funding/{file}");
        let mut found = Desk::new().json(&command);
        assert_eq!(warnings(&found).contains("name no zone"), !zone.is_empty(), "{file}");
        if !zone.is_empty() {
            found = Desk::new().json(&format!("{command} --stamp-zone {zone}"));
        }
        let series = &found["series"][0];
        let text = |key: &str| series[key].as_str().unwrap();
        assert!(
            text("symbol") == symbol
                || symbol == "the file name" && file.starts_with(text("symbol")),
            "{file}"
        );
        assert_eq!(
            (&*series["rows"].to_string(), &text("first_at")[..16], &text("last_at")[..16]),
            (count, first, last)
        );
        assert!(
            (figure(series, "/sum_of_rates") - sum.parse::<f64>().unwrap()).abs() < 1e-8,
            "{file}"
        );
        assert_eq!(warnings(&found), "[]", "{file}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_real_gap_in_solana_s_rates_is_a_warning() {
    let found = Desk::new().json(
        "run $SHARED/expected/cases/account-funding.toml --set selector.pairs=[[\"SOLUSDT\",\"ETHUSDT\"]] --set trading={from=2022-11-01,to=2022-12-31}",
    );
    assert_says(&warnings(&found), &["SOLUSDT has no funding rates between 2022-11-1"]);
}
