//! A trader who sends every order list to a broker holds what the account holds.

use super::*;

/// What came of following an account bar by bar.
struct Followed {
    desk: Desk,
    /// The bars after which the trader's shares were not the account's.
    bars_apart: Vec<String>,
    /// Every bar's line.
    lines: String,
}

/// Trades each bar's list on the next bar, after `step_in` has had its turn at each row.
fn follow(case: &Case, step_in: impl Fn(&Desk, usize)) -> Followed {
    let desk = case.desk();
    let running = Running::start(desk.command(&case.paper("stdin")));
    running.send(case.table(case.first()));
    let (mut sent, mut sent_by_bar, mut lines) = (Shares::new(), Vec::new(), String::new());
    for row in case.first()..case.live() {
        running.send(case.rows(row..row + 1));
        lines += &running.line_with(case.label(row));
        sent_by_bar.push((case.label(row), sent.clone()));
        step_in(&desk, row);
        add(&mut sent, &orders(&desk));
    }
    desk.run(&format!("{STATUS} --out account")).ok();
    let mut held = BTreeMap::<String, Shares>::new();
    for row in read_csv(&desk.path("account/holdings.csv")) {
        let shares = row["shares"].parse().unwrap();
        held.entry(row["date"].clone()).or_default().insert(row["symbol"].clone(), shares);
    }
    assert!(held.len() > 20, "the account was mostly flat");
    let none = Shares::new();
    let last = held.get(case.label(case.live() - 1)).unwrap_or(&none);
    assert!(are_same(&holdings(&desk), last));
    sent_by_bar.retain(|(bar, sent)| !are_same(sent, held.get(*bar).unwrap_or(&none)));
    let bars_apart = sent_by_bar.into_iter().map(|(bar, _)| bar.to_owned()).collect();
    Followed { desk, bars_apart, lines }
}

#[test]
fn a_year_of_lists_adds_up_to_the_holdings_on_every_bar() {
    let followed = follow(&Case::netted_year(), |_, _| {});
    assert_eq!(followed.bars_apart, [""; 0]);
    assert_says(&followed.lines, &["filled increase", "round 5"]);
    Case::netted_year().assert_replayed(&followed.desk);
}

#[test]
fn so_do_those_of_carried_positions_rehedges_delays_and_fractions_of_shares() {
    let mut case = Case::netted_year()
        .with("portfolio.carry=true guards.rehedge.every=4 estimator.kind=rolling estimator.window=25")
        .with("broker.delay=1 broker.lot=0 risk.target=0.03");
    case.stamps.truncate(190);
    let followed = follow(&case, |_, _| {});
    assert_says(&followed.lines, &["filled rehedge"]);
    assert_eq!(followed.bars_apart, [""; 0]);
}

#[test]
fn so_do_those_of_a_basket_and_of_factor_books() {
    for case in [Case::lone(3), Case::factor_book(8), Case::factor_book(52)] {
        let mut case = case.with("broker.order_in=shares broker.lot=1 broker.capital=1e6");
        case.stamps.truncate(160);
        assert_eq!(follow(&case, |_, _| {}).bars_apart, [""; 0]);
    }
}

#[test]
fn a_list_after_a_control_has_what_that_will_trade() {
    for case in [Case::netted_year(), Case::factor_book(8)] {
        let mut case = case.with("broker.order_in=shares");
        case.stamps.truncate(case.first() + 60);
        let first = case.first();
        let step_in = |desk: &Desk, row: usize| {
            let action = match (row - first) % 20 {
                5 => "close --symbol S001",
                9 => "pause",
                11 => "resume",
                17 => "close",
                _ => return,
            };
            control(desk, action).ok();
        };
        let followed = follow(&case, step_in);
        assert_says(&followed.lines, &["closed by the user"]);
        assert_eq!(followed.bars_apart, [""; 0]);
    }
}

#[test]
fn the_end_of_a_round_after_a_holiday_is_in_the_next_list() {
    // Round 1 is due on Saturday 2000-06-03, so the Thursday's list expects one more bar of round 0.
    let mut case = Case::netted_year().without("2000-06-02");
    case.stamps.truncate(125);
    assert_eq!(follow(&case, |_, _| {}).bars_apart, ["2000-06-05"]);
}

#[test]
fn a_list_that_expected_a_round_to_end_is_put_right_by_the_next() {
    // A symbol without a price fills no order.
    let mut case = Case::netted_year();
    case.stamps.truncate(125);
    for row in (case.first()..120).step_by(4) {
        case.closes[1].1[row] = f64::NAN;
    }
    let apart = follow(&case, |_, _| {}).bars_apart;
    let has_gap = |bar: &String| case.closes[1].1[case.stamps.binary_search(bar).unwrap()].is_nan();
    assert!(!apart.is_empty() && apart.iter().all(has_gap), "{apart:?}");
}

#[test]
fn a_margin_call_is_in_the_next_list() {
    let mut case = Case::netted_year()
        .with("sizer.exposure=1.5 broker.initial_margin=0.1 broker.maintenance_margin=0.098");
    case.stamps.truncate(190);
    let followed = follow(&case, |_, _| {});
    let status = followed.desk.json(STATUS);
    let called =
        status["trades"].as_array().unwrap().iter().filter(|it| it["reason"] == "margin call");
    let mut days = Vec::from_iter(called.map(|it| it["closed"].as_str().unwrap()));
    days.dedup();
    assert!(!days.is_empty());
    assert!(
        followed.bars_apart.iter().all(|bar| days.contains(&bar.as_str())),
        "{:?}",
        followed.bars_apart
    );
    case.assert_replayed(&followed.desk);
}

#[test]
fn after_a_split_or_a_dividend_the_lists_are_in_real_shares() {
    let splits = [(1, 0.5, 2.0), (0, 0.25, 4.0), (100, 0.8, 1.25), (100, 10.0, 0.1)];
    for (lot, factor, new_shares) in splits.into_iter().chain([(1, 0.97, 1.0), (0, 0.97, 1.0)]) {
        let mut case = Case::netted_year()
            .with(&format!("broker.lot={lot} broker.capital=1e7 signal.entry=0.5 signal.exit=0.1"));
        let (desk, mut sent, mut is_restated) = (case.desk(), Shares::new(), false);
        for count in case.first() + 1..case.first() + 50 {
            if !is_restated && count > case.first() + 10 && sent.contains_key("S001") {
                is_restated = true;
                // The feed restates the past, and the broker splits what is held and ordered.
                case.closes[1].1.iter_mut().for_each(|close| *close *= factor);
                *sent.get_mut("S001").unwrap() *= new_shares;
            }
            case.feed(&desk, count);
            let held = holdings(&desk);
            assert!(are_same(&sent, &held), "{factor}, row {count}: {sent:?} is not {held:?}");
            assert!(lot == 0 || held.values().all(|shares| shares.fract() == 0.0));
            add(&mut sent, &orders(&desk));
        }
        assert!(is_restated);
    }
}

#[test]
fn a_list_of_orders_in_dollars_says_that_its_shares_are_estimates() {
    let case = Case::lone(2);
    let listed = |case: &Case| case.unbroken().run(&format!("{STATUS} --orders")).ok().stderr;
    assert_says(&listed(&case), &["estimates", "broker.order_in"]);
    assert_eq!(listed(&case.with("broker.order_in=shares")), "");
}

#[test]
fn a_list_that_may_have_been_sent_already_says_so() {
    let (desk, mut bars) = (Desk::new(), sample_to("2018-10-03"));
    let paper = format!("{PAPER} --set broker.order_in=shares --set broker.fill=next-close");
    let warning = |bars: &[Bar]| {
        fed(&desk, &paper, bars).ok();
        desk.run(&format!("{STATUS} --orders")).ok().stderr
    };
    assert_says(&warning(&bars[..bars.len() - 1]), &["after 2018-10-02", "no bar has come"]);
    bars.last_mut().unwrap().close.x /= 2.0;
    assert_says(&warning(&bars), &["after 2018-10-02", "2018-10-03 is held"]);
}

#[test]
fn a_carried_position_s_order_that_a_new_round_cancels_is_not_listed() {
    let mut case = Case::netted_year().with(
        "portfolio.carry=true risk.target=0.03 risk.window=5 signal.add_at=[1.2,1.4,1.6,2,3]",
    );
    case.scenario = case.scenario.replace("every = '2 months'", "every = '7 days'");
    assert_eq!(follow(&case, |_, _| {}).bars_apart, [""; 0]);
}

#[test]
fn a_hedge_leg_that_lacked_the_last_bar_is_listed() {
    let mut case = Case::factor_book(20).with("broker.order_in=shares broker.delay=1");
    let gaps = Vec::from_iter((case.first() + 1..case.first() + 18).step_by(4));
    case.stamps.truncate(case.first() + 30);
    gaps.iter().for_each(|row| case.closes[19].1[*row] = f64::NAN);
    let apart = follow(&case, |_, _| {}).bars_apart;
    assert!(apart.iter().all(|bar| gaps.iter().any(|row| case.label(*row) == bar)), "{apart:?}");
}
