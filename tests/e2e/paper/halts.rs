//! A price that moves past the jump limit, after which its symbol has none for a while.

use std::ops::Range;

use super::*;

/// A case with a row on which a position is open, and the column of one of its legs.
struct Holding {
    case: Case,
    row: usize,
    column: usize,
}

impl Holding {
    /// Takes the first trade that lasts over three bars, each of which is so many rows.
    fn of(mut case: Case, rows_per_bar: usize) -> Self {
        // The crash then leads to an order, which must wait through the halt.
        case.scenario += "\nguards = [{ kind = 'stop-loss' }]";
        let desk = case.desk();
        desk.write("all.csv", case.table(case.stamps.len()));
        let replay = desk.json("run s.toml --prices all.csv");
        let mut trades = replay["trades"].as_array().unwrap().iter();
        let trade = trades.find(|it| it["days"].as_u64() > Some(3)).unwrap();
        let opened = trade["opened_at"].as_str().or(trade["opened"].as_str()).unwrap();
        let opened = opened.replace('T', " ");
        let first = (0..case.live()).position(|row| opened.starts_with(case.label(row))).unwrap();
        let symbol = trade["y"].as_str().unwrap_or("S001");
        let column = case.closes.iter().position(|(name, _)| name == symbol).unwrap();
        Self { case, row: first + 2 * rows_per_bar, column }
    }

    fn scale(&mut self, rows: Range<usize>, factor: f64) {
        let closes = &mut self.case.closes[self.column].1;
        let end = rows.end.min(closes.len());
        closes[rows.start..end].iter_mut().for_each(|close| *close *= factor);
    }

    /// Takes the leg's prices out of so many rows after `row`.
    fn halt(&mut self, rows: usize) {
        self.scale(self.row + 1..self.row + 1 + rows, f64::NAN);
    }

    fn crash(&mut self) {
        self.scale(self.row..usize::MAX, 0.4);
    }
}

#[test]
fn a_crash_counts_whatever_the_length_of_the_halt_after_it() {
    let mut holding = Holding::of(Case::portfolio(), 1);
    holding.crash();
    for rows in [1, 4, 5, 12, 1_000] {
        holding.halt(rows);
        holding.case.assert_replayed(&holding.case.unbroken());
    }
}

#[test]
fn the_same_holds_for_shorter_bars_and_for_a_lone_pair() {
    let one_pair = Holding::of(Case::hourly(), 1);
    for (mut holding, halts) in
        [(one_pair, [3, 50]), (Holding::of(Case::hourly_portfolio(), 2), [6, 1_000])]
    {
        holding.crash();
        for rows in halts {
            holding.halt(rows);
            holding.case.assert_replayed(&holding.case.unbroken());
        }
    }
}

#[test]
fn restarts_during_the_halt_change_nothing_though_no_row_is_sent_twice() {
    let mut holding = Holding::of(Case::portfolio(), 1);
    holding.crash();
    holding.halt(1_000);
    let Holding { case, row, .. } = holding;
    let desk = case.desk();
    case.feed(&desk, row + 1);
    for later in 1..=5 {
        let status = desk.json(STATUS);
        assert_eq!(status["last_date"], case.stamps[row - 1]);
        assert_eq!(status["held"]["at"], case.stamps[row]);
        desk.write("input.csv", case.table(0) + &case.rows(row + later..row + later + 1));
        let input = File::open(desk.path("input.csv")).unwrap();
        Ran::of(desk.command(&case.paper("stdin")).stdin(input)).ok();
    }
    let status = desk.json(STATUS);
    assert_matches(&status, &json!({ "last_date": case.stamps[row + 5], "held": null }), "status");
    assert_says(&status["notes"].to_string(), &["stands, since no later one came to undo it"]);
    case.feed(&desk, case.live());
    assert_same_account(&desk, &case.unbroken());
}

#[test]
fn a_wild_tick_is_undone_by_the_first_price_after_a_halt_unless_patience_has_run_out() {
    let mut holding = Holding::of(Case::portfolio(), 1);
    let row = holding.row;
    holding.scale(row..row + 1, 0.4);
    holding.halt(3);
    let case = &holding.case;
    let (patient, hasty) = (case.desk(), case.desk());
    for (desk, option) in [(&patient, ""), (&hasty, "--patience 24")] {
        for count in [row + 3, case.live()] {
            desk.write("p.csv", case.table(count));
            desk.run(&format!("{} --prices p.csv --once {option}", case.paper("file"))).ok();
        }
    }
    case.assert_replayed(&hasty);
    holding.scale(row..row + 1, f64::NAN);
    holding.case.assert_replayed(&patient);
}

#[test]
fn a_lone_pairs_crash_counts_once_the_other_leg_has_had_five_dates() {
    let (bars, day) = (sample_to("2018-12-31"), sample_to(HOLDING).len());
    let mut crashed = bars[..=day].to_vec();
    crashed[day].close.y *= 0.4;
    let mut confirmed = bars[..day + 2].to_vec();
    confirmed[day..].iter_mut().for_each(|bar| bar.close.y *= 0.4);
    let reference = unbroken(&confirmed);
    reference.run(&format!("{STATUS} --out account")).ok();
    let days = read_csv(&reference.path("account/daily.csv"));
    let equity: f64 = days[days.len() - 2]["equity"].parse().unwrap();

    for feed in ["stdin", "file --prices input.csv --once"] {
        let desk = Desk::new();
        for (silent, last) in [(4, day - 1), (5, day)] {
            let lone_leg = |bar: &Bar| format!("{},,{}\n", bar.date, bar.close.x);
            let halt = String::from_iter(bars[day + 1..=day + silent].iter().map(lone_leg));
            desk.write("input.csv", format!("{HEADER}{}{halt}", rows(&crashed)));
            let input = File::open(desk.path("input.csv")).unwrap();
            Ran::of(desk.command(&PAPER.replace("stdin", feed)).stdin(input)).ok();
            assert_eq!(desk.json(STATUS)["last_date"], bars[last].date.to_string(), "{feed}");
        }
        assert_matches(&desk.json(STATUS), &json!({ "equity": equity, "held": null }), "status");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_reported_crash_costs_what_it_does_in_the_replay() {
    let desk = Desk::new();
    let inputs = "$SHARED/faults/open/crash.toml --prices $SHARED/faults/open/crash-then-halt.csv";
    desk.run(&format!("paper {inputs} --account a.db --feed file --start 2023-06-01 --once")).ok();
    assert_matches(&desk.json(STATUS), &json!({ "equity": 85_031.63 }), "status");
    assert_matches(&desk.json(&format!("run {inputs}")), &json!({ "net_pnl": -14_968.37 }), "run");
}
