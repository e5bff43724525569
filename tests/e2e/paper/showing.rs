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
fn a_jump_like_an_unadjusted_split_is_traded_and_reported() {
    let mut bars = sample_to("2018-01-31");
    let close = bars[bars.len() - 1].close;
    bars.push(Bar::new(date("2018-02-01"), close.y / 2.0, close.x));
    assert_says(
        &fed(&Desk::new(), PAPER, &bars).ok().stderr,
        &["2018-02-01: PEP's price moved ×0.50"],
    );
}
