//! What a search did that its settings don't suggest.

use spreadline_research::luck::Luck;
use spreadline_research::study::{Fold, Optimum};
use spreadline_research::sweep::{Grid, Policy};
use spreadline_strategies::Strategy;

use super::warnings::{best_policy_warnings, dropped_pairs};

/// The warnings about a search of `grid`: its `best` policy, those of any `folds`, and its `luck` test.
pub fn search_warnings(
    strategy: &Strategy,
    grid: &Grid,
    best: &Optimum,
    folds: &[Fold],
    luck: Option<&Luck>,
) -> Vec<String> {
    let chosen = best.policy.strategy_from(strategy);
    let outcome = best.result.outcomes.first();
    let mut warnings = Vec::from_iter(outcome.and_then(|it| dropped_pairs(it, &chosen)));
    if let Some(why) = best.sweep.objection() {
        warnings.push(format!("part of the grid is impossible, and was left out: {why}"));
    }
    // The default exits start at 0 on purpose, as the paper's do. The page says what that means.
    if !grid.has_default_exits() {
        warnings.extend(never_exits(strategy, &best.policy, folds));
    }
    for warning in outcome.iter().flat_map(|it| best_policy_warnings(it, &chosen)) {
        warnings.push(format!("under the best policy, {warning}"));
    }
    if let Some(thinning) = luck.and_then(Luck::thinning) {
        warnings.push(format!(
            "the whole grid would take over ten minutes to test for luck, so {thinning}; set study.surrogates=99 to test the whole grid, or take a larger step"
        ));
    }
    warnings
}

/// A warning if the `best` policy, or that of any of `folds`, has an exit that is never met.
fn never_exits(strategy: &Strategy, best: &Policy, folds: &[Fold]) -> Option<String> {
    let stuck = folds.iter().filter(|fold| fold.policy.never_exits(strategy)).count();
    let in_folds = format!("the policy of {stuck} of the {} folds", folds.len());
    let chosen = match (best.never_exits(strategy), stuck) {
        (false, 0) => return None,
        (false, _) => format!("{in_folds} has"),
        (true, 0) => "the best policy has".to_owned(),
        (true, _) => format!("the best policy and {in_folds} have"),
    };
    Some(format!(
        "{chosen} exit = 0, under which the signal never exits, so a position is held until the window ends or a guard closes it; start grid.exit above 0, or set signal.exit_on_cross=true"
    ))
}
