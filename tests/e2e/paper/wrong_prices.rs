//! Prices that a feed gets wrong.

use super::*;

/// The sample a few days past [`HOLDING`], and the place of the day after that.
fn around_holding() -> (Vec<Bar>, usize) {
    (sample_to("2018-12-10"), sample_to(HOLDING).len())
}

fn with_y_times(bars: &[Bar], days: std::ops::Range<usize>, factor: f64) -> Vec<Bar> {
    let mut bars = bars.to_vec();
    bars[days].iter_mut().for_each(|bar| bar.close.y *= factor);
    bars
}

#[test]
fn a_wild_tick_is_held_through_a_kill_until_it_is_corrected() {
    let (desk, (bars, day)) = (Desk::new(), around_holding());
    let running = Running::after(&desk, PAPER, &bars[..day]);
    running.send(rows(&with_y_times(&bars, day..day + 1, 100.0)[day..=day]));
    running.remark_with("2018-12-03 is held");
    running::until(|| !desk.json(STATUS)["held"].is_null());
    drop(running);

    let held = json!({ "last_date": HOLDING, "held": { "at": "2018-12-03", "symbols": ["PEP"] } });
    assert_matches(&desk.json(STATUS), &held, "status");
    assert_says(&desk.run(STATUS).ok().stdout, &["stopped, stale, held", "PEP's price moved ×"]);
    assert_says(&fed(&desk, PAPER, &bars).ok().stderr, &["the feed has put it right"]);
    assert_eq!(desk.json(STATUS)["held"], Value::Null);
    assert_eq!(results(&desk), results(&unbroken(&bars)));
}

#[test]
fn the_next_bar_undoes_or_confirms_a_held_one_and_the_account_equals_a_replay_of_what_it_took() {
    let (bars, day) = (sample_to("2019-08-30"), sample_to("2019-07-15").len());
    let undone = with_y_times(&bars, day..day + 1, 100.0);
    let confirmed = with_y_times(&bars, day..bars.len(), 2.5);
    let without = [&bars[..day], &bars[day + 1..]].concat();
    for (sent, taken, note) in
        [(&undone, &without, "the next bar undid it"), (&confirmed, &confirmed, "counts as real")]
    {
        let (desk, live) = (Desk::new(), &sent[..sent.len() - 1]);
        fed(&desk, PAPER, &sent[..=day]).ok();
        assert_eq!(desk.json(STATUS)["last_date"], "2019-07-15");
        // A feed need not send the held bar again.
        assert_says(&fed(&desk, PAPER, &live[day + 1..]).ok().stderr, &[note]);
        desk.write_pair("taken.csv", ["PEP", "KO"], taken);
        assert_equals_replay(&desk, "pep-ko --prices taken.csv");
        assert_same_account(&desk, &unbroken(live));
    }
}

#[test]
fn a_wild_tick_in_a_portfolio_costs_only_its_own_symbol_that_bar() {
    let mut case = Case::portfolio();
    let (desk, day) = (case.desk(), case.first() + 4);
    case.closes[0].1[day] *= 100.0;
    assert_says(&case.feed(&desk, day + 1).stderr, &["is held, since S000's price moved"]);
    case.feed(&desk, case.live());
    case.closes[0].1[day] = f64::NAN;
    case.assert_replayed(&desk);
}

#[test]
fn a_past_that_is_restated_only_in_part_moves_nothing() {
    let (bars, day) = around_holding();
    let expected = results(&unbroken(&bars));
    for fresh in [1, 3, 5, 8] {
        let desk = unbroken(&bars[..day]);
        fed(&desk, PAPER, &with_y_times(&bars[..=day], 0..day - fresh, 4.0)).ok();
        fed(&desk, PAPER, &bars).ok();
        assert_eq!(results(&desk), expected, "all but {fresh} days");
    }
}

#[test]
fn a_close_that_is_corrected_after_it_was_traded_gets_one_note() {
    let (bars, day) = around_holding();
    let (desk, corrected) = (unbroken(&bars[..day]), with_y_times(&bars, day - 1..day, 1.01));
    for count in [day, day + 1, day + 2] {
        fed(&desk, PAPER, &corrected[..count]).ok();
    }
    let note = "2018-11-30: the feed has corrected PEP's close of 2018-11-30 by ×1.0100; what was already taken stands";
    assert_eq!(desk.json(STATUS)["notes"], json!([note]));
    assert_eq!(results(&desk), results(&unbroken(&bars[..day + 2])));
}

#[test]
#[ignore = "needs ../shared"]
fn the_reported_glitch_and_the_reported_restatement_leave_no_trace() {
    let after = |names: &[&str]| {
        let desk = Desk::new();
        for name in names {
            let prices =
                format!("--prices $SHARED/faults/runs/{name}.csv --start 2024-07-01 --once");
            desk.run(&format!(
                "paper $SHARED/faults/runs/ab.toml --account a.db --feed file {prices}"
            ))
            .ok();
        }
        desk
    };
    assert_eq!(results(&after(&["glitch-1", "glitch-2"])), results(&after(&["glitch-2"])));
    let expected =
        json!({ "last_date": "2024-07-18", "equity": 100_000, "trade_count": 0, "position": null });
    assert_matches(&after(&["split-1", "split-2", "split-3"]).json(STATUS), &expected, "status");
}

#[test]
fn legs_whose_clocks_are_a_bar_apart_are_noted() {
    for is_shifted in [false, true] {
        let mut case = Case::round_the_clock();
        case.scenario = case.scenario.replace("from = 2000-10-20", "from = 2000-09-20");
        let first = date("2000-09-20").and_time(chrono::NaiveTime::MIN);
        let hours = (0..38 * 24).map(|hour| first + chrono::TimeDelta::hours(hour));
        case.stamps = hours.map(|at| at.to_string()).collect();
        let pair = spreadline::strategies::synthetic::SyntheticPair::cointegrated(2);
        let bars = pair.bars(case.stamps.len() + 1);
        case.closes[0].1 = bars.iter().map(|bar| bar.close.x).collect();
        case.closes[1].1 = bars[usize::from(is_shifted)..].iter().map(|it| it.close.y).collect();
        let said = case.feed(&case.desk(), case.live()).stderr;
        assert_eq!(said.contains("seem to be apart"), is_shifted, "{said}");
    }
}
