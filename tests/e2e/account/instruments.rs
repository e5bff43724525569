//! Instruments, from the scenario or a file.

use super::*;

const TERMS: &str = r#"
[instruments]
AAA = { lot = 10, cost = 0.0, cost_per_share = 0.005 }
bbb = { kind = "future", multiplier = 2.5 }
"#;

#[test]
fn a_file_gives_what_the_scenario_s_table_does() {
    let expected = desk_with(TERMS).json("run s.toml");
    assert!(
        expected["trades"]
            .as_array()
            .unwrap()
            .iter()
            .all(|it| figure(it, "/shares/y") % 10.0 == 0.0)
    );
    for file in [
        "symbol,kind,multiplier,lot,cost,cost_per_share\nAAA,,,10,0,0.005\nBBB,future,2.5,,,\n",
        "My terms\n\nTicker;Name;Kind;Multiplier;Lot;Cost;Cost per share\r\nAAA;First, Inc.;;;10;0%;0,005\r\nBBB;;Future;2,5;;;\r\n;;;;;;\r\n",
    ] {
        let desk = desk_with("instruments = \"terms/all.csv\"");
        desk.write("terms/all.csv", file);
        let found = desk.json("run s.toml");
        assert_eq!((&found["trades"], warnings(&found)), (&expected["trades"], "[]".to_owned()));
    }
}

#[test]
fn a_symbol_with_a_dot_needs_no_quotes() {
    let desk = desk_with("[instruments.RY.TO]\nlot = 10");
    desk.write_pair("prices.csv", ["RY.TO", "BBB"], &bars());
    let found = desk.json("run s.toml --pair RY.TO BBB --set instruments.\"RY.TO\".min_cost=3");
    assert_eq!(
        found["settings"]["instruments"],
        serde_json::json!({ "RY.TO": { "min_cost": 3.0, "lot": 10.0 } })
    );
    assert_eq!(figure(&found, "/trades/0/shares/y") % 10.0, 0.0);
}

#[test]
fn bad_terms_are_refused_by_symbol_and_line_and_nothing_is_written() {
    for (keys, phrases) in [
        (
            "instruments.AAA = { multipler = 5 }",
            ["line 8", "instruments.AAA.multipler", "`multiplier`?"],
        ),
        (
            "instruments.AAA = { multiplier = 0 }",
            ["line 8", "instruments.AAA.multiplier", "above 0"],
        ),
        (
            "instruments.AAA = { currency = \"US $\" }",
            ["line 8", "instruments.AAA.currency", "not a currency"],
        ),
        (
            "instruments.AAA = { kind = \"option\" }",
            ["line 8", "instruments.AAA.kind", "perpetual"],
        ),
        ("instruments.AAA = 5", ["line 8", "instruments.AAA", "must be a table"]),
        (
            "broker.initial_margin = 0.2\ninstruments.AAA.maintenance_margin = 0.3",
            ["line 9", "instruments.AAA.maintenance_margin", "above the `initial_margin` of 0.2"],
        ),
        (
            "broker = { initial_margin = 0.2, maintenance_margin = 0.3 }",
            ["line 8", "broker.maintenance_margin", "above"],
        ),
        (
            "broker = { netting = true, cost_basis = \"entry\" }",
            ["line 8", "broker.netting", "cost_basis"],
        ),
        (
            "broker.interest_rate = \"fed\"",
            ["line 8", "broker.interest_rate", "no series under [data]"],
        ),
        (
            "data.fed = { file = \"a.csv\", lag = \"-1 day\" }",
            ["line 8", "data.fed.lag", "negative"],
        ),
    ] {
        let desk = desk_with(keys);
        desk.run("run s.toml --out out").fails(2, &phrases);
        assert!(!desk.path("out").exists());
    }
    for (file, phrases) in [
        ("symbol,multipler\nAAA,5\n", ["line 1", "multipler", "multiplier"]),
        ("symbol,multiplier\nAAA,1\nBBB,0\n", ["line 3", "BBB", "above 0"]),
        ("symbol,lot\nAAA,ten\n", ["line 2", "`lot` of AAA", "not a number"]),
        ("symbol,lot\nAAA,1\nAAA,2\n", ["line 2", "line 3", "AAA has different terms"]),
        ("symbol,lot,multiplier\nAAA,1,#N/A\n", ["line 2", "`multiplier` of AAA", "error"]),
        ("symbol,cost\nAAA,$0.005\n", ["line 2", "not a fraction", "`cost_per_share`"]),
        ("symbol,min_cost\nAAA,0.5%\n", ["line 2", "is a percentage", "`cost`"]),
        ("symbol;multiplier\nAAA;1.000\n", ["line 2", "may be 1 or 1000", "AAA"]),
    ] {
        let desk = desk_with("instruments = \"i.csv\"");
        desk.write("i.csv", file);
        desk.run("run s.toml --out out").fails(1, &phrases);
        assert!(!desk.path("out").exists());
    }
}

#[test]
fn an_instrument_that_names_no_symbol_is_a_warning() {
    let found = desk_with("instruments.AAB.lot = 1").json("run s.toml");
    assert_says(&warnings(&found), &["terms for AAB", "AAA, BBB"]);
}

#[test]
fn orders_in_shares_count_real_lots_where_the_file_has_both_closes() {
    let desk = desk_with("broker = { lot = 10, cost = 0.0, cost_per_share = 0.01 }");
    // Each adjusted share of AAA is 0.7 of a real one.
    let rows = |_, bar: &Bar| {
        let (date, close) = (bar.date, bar.close);
        format!("{date},AAA,{},{}\n{date},BBB,{x},{x}\n", close.y / 0.7, close.y, x = close.x)
    };
    desk.write("prices.csv", file_of_bars("Date,Symbol,Close,Adj Close", rows));
    desk.run("run s.toml --set broker.order_in=shares --out out").ok();
    let fills = read_csv(&desk.path("out/fills.csv"));
    assert!(!fills.is_empty());
    for fill in fills {
        let [shares, real, commission] =
            ["shares", "real_shares", "commission"].map(|it| fill[it].parse::<f64>().unwrap());
        assert_cents(real, shares * if fill["symbol"] == "AAA" { 0.7 } else { 1.0 });
        assert_cents(real, (real / 10.0).round() * 10.0);
        assert_cents(commission, 0.01 * real.abs());
    }
    desk.run("run s.toml --set instruments.BBB.lot=1 --out out").ok();
    let of_aaa = &read_csv(&desk.path("out/fills.csv"))[0];
    let [shares, real] = ["shares", "real_shares"].map(|it| of_aaa[it].parse::<f64>().unwrap());
    assert_cents(real, 0.7 * shares);
    let as_released = desk.json("run s.toml");
    assert_eq!(figure(&as_released, "/trades/0/shares/y") % 10.0, 0.0);
}
