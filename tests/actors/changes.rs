//! Resizing and re-hedging. The rig's entry is $10,000 of Y, against as much of X.

use std::sync::{Arc, Mutex};

use Action::{Increase, Reduce, Rehedge};
use spreadline::engine::{Control, OrderIn};
use spreadline::prelude::*;
use spreadline::strategies::Levels;
use spreadline::testing::Rig;

use crate::support::*;

const FLAT: [(f64, f64); 5] = [(100.0, 100.0); 5];

/// A signal that enters long on day 0, and then asks for each size on its day. A size of 0 exits.
fn sizes(wishes: &'static [(usize, f64)]) -> impl Actor {
    on_bars(move |today, ctx| {
        if today == 0 {
            ctx.enter(Side::Long);
        }
        for (_, size) in wishes.iter().filter(|(day, _)| *day == today) {
            if *size == 0.0 { ctx.exit("done") } else { ctx.resize(*size) }
        }
    })
}

fn rig(signal: impl Actor + 'static, broker: BrokerSettings) -> Rig {
    Rig::new().signal(signal).broker(broker)
}

#[test]
fn a_resized_position_is_one_trade_whose_profit_and_costs_cover_every_fill() {
    let closes = [(100.0, 100.0), (90.0, 100.0), (110.0, 100.0), (120.0, 100.0)];
    let signal = sizes(&[(1, 3.0), (2, 0.5), (3, 0.0)]);
    let played = rig(signal, free().with_cost(0.001)).closes(&closes).unwrap();
    let expected = [(0, LONG, 100.0), (1, Increase, 200.0), (2, Reduce, -250.0), (3, EXIT, -50.0)];
    assert_eq!(fills_of_y(&played), expected);
    assert_eq!(played.resizes(), [(1, 3.0), (2, 0.5)]);

    let [trade] = &played.outcome.trades[..] else { panic!("one trade") };
    // Y: -10,000 - 18,000 + 27,500 + 6,000. In all, 61,500 of Y and 60,000 of X were traded.
    assert_near(trade.gross_pnl, 5_500.0, 1e-9);
    assert_near(trade.net_pnl, 5_500.0 - 121.5, 1e-9);
    assert_eq!(
        (trade.shares.y, trade.notional, trade.size(), trade.days),
        (100.0, 10_000.0, 0.5, 3)
    );
}

#[test]
fn on_the_entrys_basis_each_share_pays_the_same_to_close_as_it_did_to_open() {
    let closes = [(100.0, 100.0), (50.0, 100.0), (200.0, 100.0), (400.0, 100.0)];
    let broker = free().with_cost(0.001).with_cost_basis(CostBasis::Entry);
    let played = rig(sizes(&[(1, 2.0), (2, 1.0), (3, 0.0)]), broker).closes(&closes).unwrap();
    assert_near(played.outcome.costs.commission, 2.0 * (20.0 + 15.0), 1e-9);
}

#[test]
fn shares_are_cut_to_lots_and_a_leg_with_no_lot_is_refused() {
    let signal = sizes(&[(1, 1.59), (2, 0.2)]);
    let played = rig(signal, free().with_lot(25.0)).closes(&FLAT).unwrap();
    assert_eq!(fills_of_y(&played), [(0, LONG, 100.0), (1, Increase, 50.0)]);
    assert_eq!(played.refusals(), [(2, "the change would leave a leg with less than one lot")]);
}

#[test]
fn an_exit_comes_before_a_resize_and_a_resize_that_is_met_before_a_rehedge() {
    let closes = [100.0, 110.0, 120.0, 130.0].map(|y| (y, 100.0));
    let asks_for_more = on_bars(|today, ctx| ctx.resize([1.0, 2.0, 3.0, 4.0][today]));
    let played = rig(sizes(&[(3, 0.0)]), free())
        .guard(RehedgeGuard::new(1))
        .guard(asks_for_more)
        .guard(FilterGuard::new("vix").below(30.0))
        .data("vix", &[10.0, 10.0, 40.0, 10.0])
        .closes(&closes)
        .unwrap();
    let expected = [(0, LONG, 100.0), (1, Increase, 100.0), (2, Rehedge, 0.0), (3, EXIT, -200.0)];
    assert_eq!(fills_of_y(&played), expected);
}

#[test]
fn a_rehedge_takes_the_deciding_bars_beta_and_the_fills_prices() {
    let closes = [(100.0, 50.0), (100.0, 50.0), (100.0, 50.0), (120.0, 40.0)];
    // In shares, X is counted at the deciding closes instead.
    for (order_in, held) in [(OrderIn::Dollars, -900.0), (OrderIn::Shares, -600.0)] {
        let mut beta = 0.0;
        let rising = script(move |event, ctx| {
            if let Event::DayStart = event {
                beta += 1.0;
                ctx.set_hedge(Hedge::new(0.0, beta));
            }
        });
        let broker = free().with_fill(FillTiming::NextClose).with_order_in(order_in);
        let played = rig(sizes(&[]), broker).estimator(rising).guard(RehedgeGuard::new(1));
        let fills = played.closes(&closes).unwrap().fills();
        assert_eq!((fills[0].1.shares.x, fills[1].0, fills[1].1.shares.y), (-200.0, 3, 0.0));
        assert_near(fills[0].1.shares.x + fills[1].1.shares.x, held, 1e-9);
    }
}

#[test]
fn a_rehedge_may_turn_x_around() {
    let mut betas = [1.0, -1.0, -1.0].into_iter();
    let turning = script(move |event, ctx| {
        if let Event::DayStart = event {
            ctx.set_hedge(Hedge::new(0.0, betas.next().unwrap()));
        }
    });
    let played = rig(sizes(&[(2, 0.0)]), free()).estimator(turning).guard(RehedgeGuard::new(1));
    let played = played.closes(&[(100.0, 100.0), (100.0, 80.0), (100.0, 100.0)]).unwrap();
    // 100 short from 100 to 80, and then 125 long from 80 to 100.
    assert_near(played.outcome.trades[0].net_pnl, 2_000.0 + 2_500.0, 1e-9);
}

#[test]
fn the_z_score_adds_a_size_for_each_level_and_never_reduces() {
    let ladder = ZScore::new(2.0, 0.5).adding_at(Levels::try_from(vec![2.5, 3.0, 3.5]).unwrap());
    let played = Rig::new().signal(ladder).z_scores(&[2.1, 2.6, 2.2, -4.0, 3.6, 0.1]).unwrap();
    assert_eq!(played.resizes(), [(1, 2.0), (4, 4.0)]);
    assert_eq!(played.exits(), [(5, "reverted")]);
}

#[test]
fn an_unfrozen_z_score_reads_the_bars_own_z_and_decides_nothing_without_one() {
    for (frozen, exits) in [(true, vec![]), (false, vec![2])] {
        let mut spreads = [(0.0, 0.01), (0.03, 0.0), (0.03, 0.01)].into_iter();
        let moving = script(move |event, ctx| {
            if let Event::DayStart = event {
                let (mean, sigma) = spreads.next().unwrap();
                ctx.set_hedge(Hedge::new(0.0, 1.0).with_spread(mean, sigma));
            }
        });
        let rig = Rig::new().estimator(moving).signal(ZScore::new(2.0, 0.5).with_frozen(frozen));
        assert_eq!(days(&rig.z_scores(&[3.0; 3]).unwrap().exits()), exits);
    }
}

#[test]
fn stops_measure_the_whole_trade_against_its_entry() {
    // The loss of 400 is 2% of the entry's 20,000, and only half a percent of what is held by then.
    let closes = [(100.0, 100.0), (100.0, 100.0), (99.5, 100.0), (99.0, 100.0)];
    let adding = || rig(sizes(&[(1, 4.0)]), free());
    let stopped = adding().guard(StopLoss::default().with_position_loss(0.015));
    assert_eq!(stopped.closes(&closes).unwrap().exits(), [(3, "stop-loss")]);
    let timed = adding().guard(TimeStop::default().with_days(2));
    assert_eq!(timed.closes(&closes).unwrap().exits(), [(2, "time stop")]);
}

#[test]
fn an_actor_that_knows_only_entries_and_exits_hears_of_no_others() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let notes = heard.clone();
    let released = script(move |event, _| {
        let action = match event {
            Event::Signal(it) => it.action,
            Event::Order(it) => it.action,
            Event::Fill(it) => it.action,
            Event::Refusal(it) => it.action,
            _ => return,
        };
        notes.lock().unwrap().push(action);
    });
    let signal = sizes(&[(1, 2.0), (1, 3.0), (2, 0.5), (4, 0.0)]);
    let played =
        rig(signal, free()).guard(released).guard(RehedgeGuard::new(3)).closes(&FLAT).unwrap();
    assert_eq!(played.fills().len(), 5);
    assert_eq!(*heard.lock().unwrap(), [LONG, LONG, LONG, EXIT, EXIT, EXIT]);
}

#[test]
fn a_size_that_is_no_positive_number_names_the_actor() {
    for size in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let guard = on_bars(move |_, ctx| ctx.resize(size));
        let error = Rig::new().guard(guard).z_scores(&[2.5]).unwrap_err().to_string();
        assert!(
            error.contains("the guard `Script`") && error.contains("positive number"),
            "{error}"
        );
    }
    let sizer = on_bars(|_, ctx| ctx.rehedge());
    let error = Rig::new().sizer(sizer).z_scores(&[0.0]).unwrap_err().to_string();
    assert!(error.contains("only the signal or a guard may resize"), "{error}");
}

fn next_close_pipeline(wishes: &'static [(usize, f64)]) -> (Pipeline, Vec<Bar>) {
    let builder =
        Pipeline::builder().formation(formation(1.0, None)).estimator(StaticHedge::default());
    let builder = builder.signal(sizes(wishes)).sizer(stake(10_000.0));
    let days = spreadline::strategies::synthetic::weekdays().take(3);
    let pipeline = builder.broker(free().with_fill(FillTiming::NextClose)).build().unwrap();
    (pipeline, days.map(|day| Bar::new(day, 100.0, 100.0)).collect())
}

#[test]
fn on_a_replays_last_bar_a_reduction_fills_and_an_increase_does_not() {
    for (wishes, size) in [(&[(1, 0.5)], 0.5), (&[(1, 2.0)], 1.0)] {
        let (pipeline, bars) = next_close_pipeline(wishes);
        let outcome = block_on(pipeline.run(spreadline::engine::feed::from_slice(&bars))).unwrap();
        assert_eq!((outcome.trades[0].size(), &*outcome.trades[0].reason), (size, "end of replay"));
    }
}

#[test]
fn a_pause_cancels_a_waiting_increase_and_not_a_reduction() {
    for (wishes, shares) in [(&[(1, 0.5)], 50.0), (&[(1, 2.0)], 100.0)] {
        let (mut pipeline, bars) = next_close_pipeline(wishes);
        block_on(async {
            pipeline.step(&bars[0]).await.unwrap();
            pipeline.step(&bars[1]).await.unwrap();
            pipeline.control(Control::Pause).await.unwrap();
            pipeline.step(&bars[2]).await.unwrap();
        });
        assert_eq!(pipeline.position().unwrap().shares.y, shares);
    }
}
