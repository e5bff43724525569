//! The line a day, and `status`.

use super::*;

#[test]
fn each_day_has_a_line_with_any_order_and_its_fill() {
    let args = format!("{PAPER} --set broker.fill=next-close");
    let (desk, bars) = (Desk::new(), sample_to("2018-10-03"));
    let text = fed(&desk, &args, &bars[..bars.len() - 1]).ok().stdout;
    assert_eq!(text.lines().count(), 190);
    let order = [
        "2018-10-02 z -2.",
        "flat equity $100,000.00",
        "ordered enter long: buy ",
        "PEP at ",
        "(z below the entry band)",
    ];
    assert_says(text.lines().last().unwrap(), &order);
    let due = desk.json(STATUS)["pending_order"].clone();
    assert_eq!(due["action"], "enter long");

    let day: Value =
        serde_json::from_str(&fed(&desk, &format!("{args} --json"), &bars).ok().stdout).unwrap();
    let close = bars[bars.len() - 1].close;
    let dollars = due["shares"]["y"].as_f64().unwrap() * due["prices"]["y"].as_f64().unwrap();
    let expected = json!({
        "date": "2018-10-03", "orders": [], "position": { "side": "long" },
        "fills": [{ "action": "enter long", "prices": close, "shares": { "y": dollars / close.y } }],
    });
    assert_matches(&day, &expected, "day");
    assert_matches(&desk.json(STATUS), &json!({ "pending_order": null, "z": day["z"] }), "status");
}

#[test]
fn status_shows_the_holding_and_how_stale_it_is() {
    let desk = unbroken(&sample_to(HOLDING));
    let phrases = ["Position long", "since 2018-10-02", "stale: the last bar is", "not running"];
    assert_says(&desk.run(STATUS).ok().stdout, &phrases);
    let least = (date("2025-01-01") - date(HOLDING)).num_days();
    assert!(desk.json(STATUS)["stale_days"].as_i64() > Some(least));
}

#[test]
fn a_dividend_on_the_short_leg_is_no_profit() {
    let mut bars = sample_to(HOLDING);
    let desk = unbroken(&bars);
    let before = desk.json(STATUS);
    assert!(before["position"]["shares"]["x"].as_f64() < Some(0.0));
    // KO pays 2% and opens that much lower; its adjusted past falls with it.
    bars.iter_mut().for_each(|bar| bar.close.x *= 0.98);
    let close = bars[bars.len() - 1].close;
    bars.push(Bar::new(date("2018-12-03"), close.y, close.x));
    assert_says(
        &fed(&desk, PAPER, &bars).ok().stderr,
        &["KO's past prices were restated by ×0.98"],
    );
    let expected = json!({ "equity": before["equity"], "z": before["z"], "prices": close });
    assert_matches(&desk.json(STATUS), &expected, "status");
}

#[test]
fn a_new_account_shows_its_formation_and_warns_of_a_pair_that_is_not_cointegrated() {
    for (pair, is_doubtful) in [("PEP KO", false), ("AAPL XOM", true)] {
        let desk = Desk::new();
        let [y, x]: [&str; 2] = Vec::from_iter(pair.split(' ')).try_into().unwrap();
        let bars = sample::bars(y, x).unwrap();
        desk.write_pair("p.csv", [y, x], Window::new(Date::MIN, date("2018-01-31")).of(&bars));
        let options = format!("pep-ko --pair {pair} --prices p.csv");
        desk.run(&format!("paper {options} --account a.db --feed file --once")).ok();
        let (status, replay) =
            (desk.json(STATUS), desk.json(&format!("run {options} --out replay")));
        for key in ["beta", "half_life", "p_value"] {
            assert_eq!(
                status["formation"][key].as_f64().unwrap(),
                replay["formation"][key],
                "{key}"
            );
        }
        let z =
            read_csv(&desk.path("replay/daily.csv")).pop().unwrap()["z"].parse::<f64>().unwrap();
        assert_matches(&status["z"], &json!(z), "z");
        let text = desk.run(STATUS).ok().stdout;
        assert_says(&text, &["half-life", "Engle–Granger p", "stopped, stale"]);
        assert_eq!(text.contains("not cointegrated"), is_doubtful, "{text}");
    }
}

#[test]
fn a_portfolio_shows_each_pairs_z_position_and_profit() {
    let case = Case::portfolio();
    let desk = case.unbroken();
    let (status, text) = (desk.json(STATUS), desk.run(STATUS).ok().stdout);
    let pairs = status["pairs"].as_array().unwrap();
    assert_eq!(pairs.len(), 3);
    for pair in pairs {
        let z = format!("{:.2}", pair["z"].as_f64().unwrap());
        let side = pair["position"]["side"].as_str().unwrap_or("flat");
        let dollars = format!("{:.2}", pair["net_pnl"].as_f64().unwrap().abs() % 1000.0);
        let names = ["y", "x"].map(|leg| pair[leg].as_str().unwrap());
        let phrases = [names[0], names[1], &z, side, &dollars];
        assert!(
            text.lines().any(|line| phrases.iter().all(|it| line.contains(it))),
            "{phrases:?} in {text}"
        );
    }
    let open = pairs.iter().filter(|it| !it["position"].is_null()).count();
    assert_eq!(status["positions"].as_array().unwrap().len(), open);
}

/// So it needs no right to write, and locks no owner out.
#[test]
fn status_writes_nothing_beside_a_stopped_account() {
    let desk = unbroken(&sample_to(HOLDING));
    let state = || (files(&desk), desk.path("").metadata().unwrap().modified().unwrap());
    let before = state();
    assert_eq!(desk.json(STATUS)["last_date"], HOLDING);
    assert!(state() == before);
}

#[test]
fn a_round_whose_formation_the_feed_does_not_cover_is_warned_of() {
    let mut case = Case::portfolio();
    let warning =
        "round 0's formation starts on 1999-10-03, but the feed's history only on 2000-01-03";
    assert!(!case.feed(&case.desk(), 70).stderr.contains("formation starts"));
    case.scenario = case.scenario.replace("3 months", "6 months");
    assert_says(&case.feed(&case.desk(), 70).stderr, &[warning]);
}

#[test]
fn a_portfolios_bar_has_the_prices_of_its_pairs_symbols() {
    let case = Case::portfolio();
    let (desk, row) = (case.desk(), case.first());
    desk.write("p.csv", case.table(row + 1));
    let day = desk.json(&format!("{} --prices p.csv --once", case.paper("file")));
    let pairs = day["pairs"].as_array().unwrap();
    let is_traded = |name: &str| pairs.iter().any(|pair| pair["y"] == name || pair["x"] == name);
    let traded = case.closes.iter().filter(|(name, _)| is_traded(name));
    let closes: serde_json::Map<_, _> =
        traded.map(|(name, closes)| (name.clone(), json!(closes[row]))).collect();
    assert_eq!((pairs.len(), &day["prices"]), (3, &Value::Object(closes)));
}

#[test]
fn a_lone_baskets_profit_leaves_out_the_capital() {
    let printed = Desk::new()
        .run("paper basket --account a.db --feed demo --start 2021-01-01 --once --json")
        .ok()
        .stdout;
    let last: Value = serde_json::from_str(printed.lines().last().unwrap()).unwrap();
    let profit = last["equity"].as_f64().unwrap() - 100_000.0;
    assert!(profit != 0.0 && last["basket"]["net_pnl"] == profit, "{last}");
}

#[test]
#[cfg(unix)]
fn the_command_that_status_shows_ends_any_kind_of_pause_from_any_folder() {
    let desk = Desk::new();
    let (call, status) = (
        "paper portfolio --account it's.db --feed demo --start 2022-07-01 --once",
        "status --account it's.db",
    );
    desk.run(call).ok();
    let pair = &desk.json(status)["pairs"][0];
    let [y, x] = ["y", "x"].map(|leg| pair[leg].as_str().unwrap());
    for scope in [String::new(), format!("--symbol {y}"), format!("--pair {y} {x}")] {
        desk.run(&format!("control pause --account it's.db {scope}")).ok();
        let printed = desk.run(status).ok().stdout;
        let command =
            printed.lines().find(|line| line.trim().starts_with("spreadline control")).unwrap();
        Ran::of(&mut Desk::new().shell(command)).ok();
        assert!(!desk.run(status).ok().stdout.contains("paused"), "{scope}");
    }
}
