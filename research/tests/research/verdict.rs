use rayon::prelude::*;
use serde_json::{from_value, json};
use spreadline_research::study::{Evidence, Judgement, StudyPlan, judgement, study};
use spreadline_research::sweep::{Grid, Score};
use spreadline_research::{Backtest, Progress};
use spreadline_strategies::Registry;

use crate::basket_worlds::BASKETS;
use crate::books::BOOKS;
use crate::worlds::{FORMATION, TRADING, WORLDS, strategy};

fn quick() -> (Grid, StudyPlan) {
    let plan = json!({ "surrogates": 39, "resamples": 100, "trailing_window": 3000 });
    (from_value(json!({ "step": 0.25 })).unwrap(), from_value(plan).unwrap())
}

#[test]
fn the_verdict_is_right_about_as_often_as_it_should_be_in_each_world() {
    const PAIRS: usize = 40;
    let (grid, plan) = quick();
    for world in &WORLDS {
        let holds = |number: &u64| world.judge(*number, &grid, &plan) == Judgement::Holds;
        let held = (0..PAIRS as u64).into_par_iter().filter(holds).count();
        assert!(world.wanted.allows(held, PAIRS), "{}: {held} of {PAIRS}", world.name);
    }
}

#[test]
fn the_verdict_on_a_johansen_basket_is_right_about_as_often_as_it_should_be() {
    const SETS: usize = 200;
    let (grid, plan) = quick();
    for world in &BASKETS {
        let holds = |number: &u64| world.judge(*number, &grid, &plan) == Judgement::Holds;
        let held = (0..SETS as u64).into_par_iter().filter(holds).count();
        assert!(world.wanted.allows(held, SETS), "{}: {held} of {SETS}", world.name);
    }
}

#[test]
fn a_portfolio_whose_costs_take_its_profit_reverts_and_does_not_hold() {
    const CASES: usize = 20;
    for book in &BOOKS {
        let study = |number| book.study(number, Some(19));
        let found: Vec<_> = (0..CASES as u64).into_par_iter().map(study).collect();
        let held = found.iter().filter(|it| it.verdict.judgement == Judgement::Holds).count();
        assert!(book.wanted.allows(held, CASES), "{}: {held} of {CASES}", book.commission);
        let mut reverted = 0;
        for study in &found {
            let (luck, headline) = (study.luck.done().unwrap(), &study.verdict.headline);
            let shown = match (luck.overall.p_value <= 0.05, luck.net_p_value <= 0.05) {
                (false, _) => continue,
                (true, false) => "spread reverts, but is not shown to beat its costs",
                (true, true) => "spread reverts and beats its costs",
            };
            assert!(headline.contains(shown), "{headline}");
            reverted += 1;
        }
        assert!(reverted >= CASES / 4, "{}: {reverted} of {CASES}", book.commission);
    }
}

#[test]
fn the_judgement_alone_is_the_whole_studys_whose_progress_ends_near_its_total() {
    let ((grid, plan), registry) = (quick(), Registry::default());
    let mut seen = Vec::new();
    for (number, world) in WORLDS.iter().enumerate() {
        let all = world.bars(number as u64);
        for bars in [&all[..], &all[..TRADING.locate(&all).end]] {
            let (backtest, progress) =
                (Backtest::new(&registry, strategy(), bars), Progress::default());
            let whole = study(&backtest, FORMATION, TRADING, &grid, &plan, &progress).unwrap();
            assert!(progress.fraction() > 0.9, "{}", progress.fraction());
            let alone = judgement(&backtest, FORMATION, TRADING, &grid, &plan, &progress).unwrap();
            assert_eq!(alone, whole.verdict.judgement, "{}", world.name);
            seen.push(alone);
        }
    }
    assert!(seen.contains(&Judgement::Holds) && seen.contains(&Judgement::DidNotLast), "{seen:?}");
}

#[test]
fn the_first_row_of_the_table_that_applies_is_the_judgement() {
    use Judgement::*;
    let score = |(net_pnl, trade_count): (f64, usize)| {
        let mut score = Score::default();
        (score.net_pnl, score.trade_count) = (net_pnl, trade_count);
        score.sharpe = (trade_count > 0).then_some(net_pnl);
        score
    };
    for (in_sample, unseen, beats_luck, broke, expected) in [
        ((0.0, 0), None, false, true, NoTrades),
        ((-1.0, 40), Some((1.0, 5)), true, false, NoEdge),
        ((1.0, 40), Some((1.0, 5)), true, true, DidNotLast),
        ((1.0, 40), Some((-1.0, 5)), true, false, DidNotLast),
        ((1.0, 3), Some((1.0, 1)), true, false, Holds),
        ((1.0, 29), Some((0.0, 0)), true, false, TooFewTrades),
        ((1.0, 30), None, true, false, Unproven),
        ((1.0, 30), Some((1.0, 5)), false, false, Unproven),
    ] {
        let mut evidence = Evidence::new(score(in_sample), unseen.map(score));
        (evidence.beats_luck, evidence.broke) = (beats_luck, broke);
        assert_eq!(evidence.judgement(), expected, "{evidence:?}");
    }
}
