//! Every view of an order has the same shares, in whole lots.

use super::*;

const LOTS: &str = "paper pep-ko --account a.db --feed stdin --start 2018-01-01 --set broker.lot=100 --set broker.fill=next-close";

/// Runs the desk's account on `bars`, and returns each new bar's JSON.
fn traded(desk: &Desk, bars: &[Bar]) -> Vec<Value> {
    let printed = fed(desk, &format!("{LOTS} --json"), bars).ok().stdout;
    printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The shares of PEP and KO that `status --orders` lists.
fn listed(desk: &Desk) -> Value {
    let shares = orders(desk);
    json!({ "y": shares["PEP"], "x": shares["KO"] })
}

/// `bars` as a feed restates them, when PEP's price falls by `factor` for a dividend or a split.
fn restated(bars: &[Bar], factor: f64) -> Vec<Bar> {
    let mut bars = bars.to_vec();
    bars.iter_mut().for_each(|bar| bar.close.y *= factor);
    bars
}

#[test]
fn a_bars_line_its_json_and_the_list_of_orders_agree() {
    let (bars, desk) = (sample_to("2018-10-02"), Desk::new());
    let line = "ordered enter long: buy 200.00 PEP at 95.01, sell 1,000.00 KO at";
    assert_says(&fed(&Desk::new(), LOTS, &bars).ok().stdout, &[line]);
    let day = traded(&desk, &bars).pop().unwrap();
    let shares = json!({ "y": 200.0, "x": -1000.0 });
    assert_eq!([&day["orders"][0]["shares"], &day["pending_order"]["shares"]], [&shares; 2]);
    assert_eq!(listed(&desk), shares);
}

#[test]
fn an_entry_after_a_dividend_or_a_split_buys_whole_lots_of_real_shares() {
    for (factor, pep) in [(0.99, 200.0), (0.5, 500.0)] {
        let desk = Desk::new();
        traded(&desk, &sample_to("2018-09-20"));
        traded(&desk, &restated(&sample_to("2018-10-02"), factor));
        let shares = json!({ "y": pep, "x": -1000.0 });
        assert_eq!(listed(&desk), shares);
        let filled = traded(&desk, &restated(&sample_to("2018-10-03"), factor)).pop().unwrap();
        assert_eq!([&filled["fills"][0]["shares"], &filled["position"]["shares"]], [&shares; 2]);

        // The account holds those shares, and does not only show them.
        let next = traded(&desk, &restated(&sample_to("2018-10-04"), factor)).pop().unwrap();
        let change = |key: &str| {
            next.pointer(key).unwrap().as_f64().unwrap()
                - filled.pointer(key).unwrap().as_f64().unwrap()
        };
        let gain = pep * change("/prices/y") - 1000.0 * change("/prices/x");
        assert!((change("/equity") - gain).abs() < 1e-6, "{factor}");
    }
}

#[test]
fn a_split_changes_the_shares_that_are_held_and_a_dividend_does_not() {
    for (factor, pep) in [(0.99, 200.0), (0.5, 400.0), (0.8, 250.0)] {
        let desk = Desk::new();
        traded(&desk, &sample_to("2018-11-29"));
        traded(&desk, &restated(&sample_to(HOLDING), factor));
        assert_eq!(desk.json(STATUS)["position"]["shares"], json!({ "y": pep, "x": -1000.0 }));
        desk.run("control close --account a.db").ok();
        let exit = json!({ "y": -pep, "x": 1000.0 });
        assert_eq!(listed(&desk), exit);
        let day = traded(&desk, &restated(&sample_to("2018-12-03"), factor)).pop().unwrap();
        assert_eq!([&day["orders"][0]["shares"], &day["fills"][0]["shares"]], [&exit; 2]);
    }
}
