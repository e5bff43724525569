use spreadline::prelude::*;
use spreadline::testing::Rig;

use crate::support::*;

#[test]
fn the_signal_bets_against_a_wide_spread_until_it_is_back() {
    let played = Rig::new().z_scores(&[1.9, 2.1, 3.0, 0.6, 0.4, -1.9, -2.1, -0.4]).unwrap();
    assert_eq!(played.signals(), [(1, SHORT), (4, EXIT), (6, LONG), (7, EXIT)]);
    assert!(played.outcome.trades.iter().all(|trade| trade.net_pnl > 0.0));
}

#[test]
fn a_jump_across_the_band_closes_only_with_exit_on_cross() {
    let (signal, z_scores) = (ZScore::new(2.0, 0.5), [2.5, -2.5, -2.5]);
    assert_eq!(Rig::new().signal(signal).z_scores(&z_scores).unwrap().signals(), [(0, SHORT)]);
    let crossing = Rig::new().signal(signal.exiting_on_cross()).z_scores(&z_scores).unwrap();
    assert_eq!(days(&crossing.fills()), [0, 1, 2], "no entry on the day of an exit");
}

#[test]
fn an_exit_is_judged_by_the_hedge_of_the_entry() {
    let mut means = [0.0, 0.03, 0.03].into_iter();
    let drifting = script(move |event, ctx| {
        if let Event::DayStart = event {
            ctx.set_hedge(Hedge::new(0.0, 1.0).with_spread(means.next().unwrap(), 0.01));
        }
    });
    let played = Rig::new().estimator(drifting).z_scores(&[3.0, 3.0, 0.0]).unwrap();
    assert_near(played.spreads()[1].1.z, 0.0, 1e-9);
    assert_eq!(played.exits(), [(2, "reverted")]);
}

#[test]
fn the_size_uses_the_volatility_up_to_yesterday_and_is_capped() {
    // The changes of z before the entry are 1 and −1, whose deviation is √2.
    for (risk, dollars) in [(0.001, 1e5 * 0.001 / (0.01 * 2_f64.sqrt())), (0.5, 25_000.0)] {
        let sizer = RiskBudget::default().with_volatility_window(2).with_risk(risk);
        let played = Rig::new().sizer(sizer).z_scores(&[0.0, 1.0, 0.0, 9.0, 0.0]).unwrap();
        assert_near(played.outcome.trades[0].notional, dollars, 1e-6);
    }
}

#[test]
fn nothing_is_ordered_in_the_warm_up_or_on_a_volatility_of_zero() {
    let sizer = RiskBudget::default().with_volatility_window(2);
    let played = Rig::new().sizer(sizer).z_scores(&[3.0; 4]).unwrap();
    assert_eq!(
        played.refusals()[2..],
        [(2, "still warming up"), (3, "the volatility of z is zero")]
    );
    assert_eq!(played.fills(), []);
}
