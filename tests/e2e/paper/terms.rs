//! Whatever a replay can trade, an account trades alike, through restarts.

use super::*;

const INSTRUMENTS: &str = "symbol,kind,multiplier,lot,cost_per_share,min_cost,borrow_rate
S000,future,5,1,0.5,,
S001,,,10,0.005,1,0.2
";

/// The `part` of the costs that the account has paid.
fn cost(desk: &Desk, part: &str) -> f64 {
    let status = desk.json(STATUS);
    status["trades"].as_array().unwrap().iter().map(|it| it[part].as_f64().unwrap()).sum()
}

#[test]
fn instruments_netting_limits_and_interest() {
    let mut case = Case::netted_year()
        .with("instruments=terms.csv portfolio.max_net=0.1 portfolio.max_gross=1.2")
        .with("broker.interest_rate=fed data.fed=fed.csv broker.borrow_rate=0.01")
        .with_series("fed.csv", &["rate"], |row| 0.03 + 0.02 * (row / 20.0).sin());
    case.files.push(("terms.csv", INSTRUMENTS.into()));
    let desk = case.assert_trades_as_replayed();
    assert_ne!(cost(&desk, "interest"), 0.0);
    for table in ["fills.csv", "holdings.csv"] {
        let [ours, theirs] =
            ["account", "replay"].map(|it| read_csv(&desk.path(&format!("{it}/{table}"))));
        assert!(ours.len() > 100);
        for (ours, theirs) in ours.iter().zip(&theirs) {
            for (column, cell) in ours {
                let numbers = cell.parse::<f64>().ok().zip(theirs[column].parse::<f64>().ok());
                let is_same =
                    numbers.map_or(*cell == theirs[column], |(a, b)| (a - b).abs() < 1e-6);
                assert!(is_same, "{table}, {column}: {ours:?} is not {theirs:?}");
            }
        }
    }
}

#[test]
fn carrying_rehedging_and_a_risk_actor() {
    let changing = "portfolio.carry=true risk.target=0.02 guards.rehedge.every=4 estimator.kind=rolling estimator.window=25";
    Case::netted_year().with(changing).assert_trades_as_replayed();
}

#[test]
fn a_price_in_another_currency() {
    for case in [Case::lone(2), Case::portfolio()] {
        let mut case = case.with("instruments.S001.currency=GBp broker.fill=next-close");
        let rates =
            Vec::from_iter((0..case.stamps.len()).map(|row| 1.5 + 0.01 * (row as f64).sin()));
        case.closes[1].1.iter_mut().for_each(|close| *close *= 100.0 / 1.5);
        case.closes.push(("GBPUSD".into(), rates));
        case.closes.last_mut().unwrap().1[120..122].fill(f64::NAN);
        case.assert_trades_as_replayed();
    }
}

#[test]
fn funding_on_daily_and_hourly_bars() {
    for case in [Case::lone(2), Case::hourly_portfolio()] {
        let desk = case.with_funding().assert_trades_as_replayed();
        assert_ne!(cost(&desk, "funding"), 0.0);
    }
}

#[test]
fn series_from_a_file_and_from_the_feed() {
    let wave = |row: f64| 30.0 + 10.0 * (row / 4.0).sin();
    let free = Case::lone(2).unbroken().json(STATUS)["trades"].clone();
    let filter = r#"guards=[{kind="filter",data="vix",below=28}]"#;
    let of_file = Case::lone(2).with_series("vix.csv", &["vix"], wave).with("data.vix=vix.csv");
    let mut of_feed = Case::lone(2).with("data.vix.symbol=VIX");
    let closes = (0..of_feed.stamps.len()).map(|row| wave(row as f64)).collect();
    of_feed.closes.push(("VIX".into(), closes));
    for case in [of_file, of_feed] {
        let desk = case.with(filter).assert_trades_as_replayed();
        assert_ne!(desk.json(STATUS)["trades"], free);
    }
}

#[test]
fn a_basket() {
    for method in ["ols", "johansen"] {
        Case::lone(3).with(&format!("formation.method={method}")).assert_trades_as_replayed();
    }
}

#[test]
fn a_factor_book_of_few_legs_or_of_too_many_to_list() {
    let mut with_gaps = Case::factor_book(8);
    with_gaps.closes[2].1[100..103].fill(f64::NAN);
    with_gaps.closes[5].1[130..].fill(f64::NAN);
    let mut against = Case::factor_book(8);
    against.scenario = against.scenario.replace("components = 2", "against = ['S006', 'S007']");
    for case in [with_gaps, against, Case::factor_book(52)] {
        case.assert_trades_as_replayed();
    }
}

#[test]
fn the_built_in_factor_book_runs_on_the_demo_feed() {
    let desk = Desk::new();
    desk.run("paper factors --account a.db --feed demo --once --start 2022-10-03").ok();
    assert_says(&desk.run(STATUS).ok().stdout, &["Holdings", "3 components", "2022-12-28"]);
    assert_eq!(holdings(&desk).len(), 20);
}
