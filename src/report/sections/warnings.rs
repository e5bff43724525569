//! What a replay did that its settings don't suggest, each as a warning that names the setting.

use spreadline_engine::{Action, Outcome, Refusal, Refused, Trade};
use spreadline_strategies::{ActorSpec, EndOfDay, Kalman, Residual, RollingOls, Strategy, ZScore};

use super::outcome::spread_noun;
use super::z_chart::{deciding_z, is_frozen};
use crate::report::format::{count, counted, number, percent};
use crate::report::unit::Unit;

/// Those that apply to the best policy of a search, whose thresholds are not those of `strategy`.
pub fn best_policy_warnings(outcome: &Outcome, strategy: &Strategy) -> Vec<String> {
    let checks = [
        margin_calls,
        entries_while_open,
        changes_under_a_lot,
        hedge_lost_to_lots,
        hedge_left_out,
        held_overnight,
    ];
    checks.iter().filter_map(|check| check(outcome, strategy)).collect()
}

/// Those that apply to a study's replay of its later days.
pub fn later_warnings(outcome: &Outcome, strategy: &Strategy) -> Vec<String> {
    let checks = [ruin, margin_calls, dropped_pairs];
    checks.iter().filter_map(|check| check(outcome, strategy)).collect()
}

/// All that apply, to a pair or a portfolio.
pub fn replay_warnings(outcome: &Outcome, strategy: &Strategy) -> Vec<String> {
    let checks = [
        ruin,
        margin_calls,
        dropped_pairs,
        no_entry,
        entries_while_open,
        changes_under_a_lot,
        entries_scaled_under_a_lot,
        hedge_lost_to_lots,
        hedge_left_out,
        missed_exits,
        held_overnight,
        unused_beta,
    ];
    checks.iter().filter_map(|check| check(outcome, strategy)).collect()
}

/// The page says so too, but a script or a notebook may read only the Sharpe ratio.
fn ruin(outcome: &Outcome, _: &Strategy) -> Option<String> {
    let day = outcome.insolvent_on?;
    Some(format!(
        "the account lost all its money on {day}, so its Sharpe ratio means little; set the sizer to take smaller positions"
    ))
}

fn margin_calls(outcome: &Outcome, _: &Strategy) -> Option<String> {
    let first = outcome.margin_calls.first()?;
    Some(format!(
        "the account had {}, the first on {first}, and each closed every position. Only closes are tested, so a real account may have had more; set the sizer to take smaller positions",
        counted(outcome.margin_calls.len(), "margin call")
    ))
}

/// A pair that is dropped with no position open leaves no trade to tell of it.
pub fn dropped_pairs(outcome: &Outcome, _: &Strategy) -> Option<String> {
    const NAMED: usize = 10;
    let (all, first) = (&outcome.dropped, outcome.dropped.first()?);
    if all.len() == 1 {
        return Some(format!(
            "{} was dropped on {} for the rest of its round, because its prices had stopped",
            first.pair, first.at
        ));
    }
    let named = all.iter().take(NAMED).map(|it| format!("{} ({})", it.pair, it.at));
    let mut named = named.collect::<Vec<_>>().join(", ");
    if all.len() > NAMED {
        named += &format!(" and {} more, which a run's JSON lists", all.len() - NAMED);
    }
    Some(format!(
        "{} were dropped for the rest of a round, because their prices had stopped: {named}",
        counted(all.len(), spread_noun(&outcome.trades).one)
    ))
}

fn no_entry(outcome: &Outcome, strategy: &Strategy) -> Option<String> {
    const NAMED: usize = 3;
    if !outcome.trades.is_empty() || outcome.days.iter().any(|day| day.exposure.positions > 0) {
        return None;
    }
    let unit = Unit::of_outcome(outcome);
    let mut refused = Vec::from_iter(&outcome.refused);
    refused.sort_by_key(|it| std::cmp::Reverse(it.count));
    let refusals = refused.iter().take(NAMED);
    let refusals: Vec<_> = refusals
        .map(|it| format!("{} by {} ({})", count(it.count), it.source, it.reason))
        .collect();
    let widest = outcome.days.iter().filter_map(|day| day.z).map(f64::abs).reduce(f64::max);
    let band = strategy.signal.number("entry").filter(|_| strategy.signal.kind == ZScore::KIND);
    let mut reason = match widest.zip(band) {
        _ if !refusals.is_empty() => format!("entries were refused, {}", refusals.join(", ")),
        Some((widest, entry)) if widest <= entry => {
            format!("|z| reached only {}, and signal.entry is {entry}", number(widest, 2))
        }
        _ => "the signal never asked for one".to_owned(),
    };
    let delay = strategy.broker.delay;
    if delay > 0 && refused.iter().any(|it| it.source == "engine") {
        let (waits, traded) = (unit.counted(delay), count(outcome.days.len()));
        reason += &format!("; broker.delay makes each order wait {waits}, of {traded} traded");
    }
    Some(format!("no position was opened: {reason}"))
}

/// A warning if the signal asked for a second position, which a spread never holds.
fn entries_while_open(outcome: &Outcome, strategy: &Strategy) -> Option<String> {
    let mut refusals = outcome.refused.iter();
    let refused =
        refusals.find(|it| it.source == "engine" && it.reason == "a position is already open")?;
    Some(format!(
        "the signal `{}` asked {} to enter while a position was open, and was refused: an entry never adds to a position or reverses it. Have it enter only when there is no position, `resize` to add, and exit before it changes sides",
        strategy.signal.kind,
        counted(refused.count, "time"),
    ))
}

/// A cut in risk that never happened leaves no fill to tell of it.
fn changes_under_a_lot(outcome: &Outcome, _: &Strategy) -> Option<String> {
    let refused = outcome.refused.iter().find(|it| it.reason == Refusal::CHANGE_UNDER_ONE_LOT)?;
    Some(format!(
        "a change to a position was refused {}, since it would have left a leg with less than a lot, so more was held than was asked for; use a smaller `lot`, or more capital",
        counted(refused.count, "time"),
    ))
}

/// An account that is kept flat gives its risk actor no reason to raise the scale again.
fn entries_scaled_under_a_lot(outcome: &Outcome, strategy: &Strategy) -> Option<String> {
    let risk = &strategy.risk.as_ref()?.kind;
    let is_under_a_lot =
        |it: &&Refused| it.source == "broker" && it.reason.starts_with("a leg is less");
    let refused = outcome.refused.iter().find(is_under_a_lot)?;
    Some(format!(
        "an entry was refused {} for being less than a lot, at the scale that `{risk}` had set; use a smaller `lot`, or more capital",
        counted(refused.count, "time"),
    ))
}

/// Each resize cuts each leg to lots by itself, so small ones can move one leg and not the other.
fn hedge_lost_to_lots(outcome: &Outcome, _: &Strategy) -> Option<String> {
    const MOST_DRIFT: f64 = 0.1;
    let drift = |trade: &Trade| {
        // A blend's shares are counted at its price, and so drift with no change.
        if trade.has_blend() {
            return None;
        }
        // A re-hedge is meant to move the proportions.
        let kept = trade.changes.iter().take_while(|it| it.action != Action::Rehedge).last()?;
        let grown = trade.shares_on(kept.at).zip(trade.shares, |now, at_entry| now / at_entry);
        Some((grown.x / grown.y - 1.0).abs()).filter(|drift| *drift > MOST_DRIFT)
    };
    let drifted = Vec::from_iter(outcome.trades.iter().filter_map(|it| Some((drift(it)?, it))));
    let (worst, trade) = drifted.iter().max_by(|one, other| one.0.total_cmp(&other.0))?;
    Some(format!(
        "cutting each leg to lots moved the hedge of {} by over 10% as they were resized, and that of {} by {}; use a smaller `lot`, more capital, or the `rehedge` guard",
        counted(drifted.len(), "trade"),
        trade.opened_stamp(),
        percent(*worst, 0),
    ))
}

/// A factor spread leaves out each hedge leg of under one lot, and with hundreds of legs that may be most.
fn hedge_left_out(outcome: &Outcome, _: &Strategy) -> Option<String> {
    /// Legs with no price can't take more than a tenth.
    const LEAST: f64 = 0.85;
    let bought = Vec::from_iter(outcome.trades.iter().filter_map(|trade| trade.hedge_bought));
    let short = Vec::from_iter(bought.iter().filter(|share| **share < LEAST));
    (!short.is_empty()).then(|| {
        format!(
            "{} of {} entries bought under {} of their hedge, and on average {} of it, since each leg is cut to whole lots. The book is less hedged than it looks; use a smaller `lot`, or more capital",
            count(short.len()),
            count(bought.len()),
            percent(LEAST, 0),
            percent(short.iter().copied().sum::<f64>() / short.len() as f64, 0),
        )
    })
}

/// The `z-score` signal exits only on a close inside the exit band.
fn missed_exits(outcome: &Outcome, strategy: &Strategy) -> Option<String> {
    let signal = &strategy.signal;
    let exits_on_cross = signal.settings.get("exit_on_cross").is_some_and(|set| set == true);
    let exit = signal.number("exit").filter(|_| signal.kind == ZScore::KIND && !exits_on_cross)?;
    if exit == 0.0 {
        return Some("signal.exit is 0, and |z| is never below 0, so the signal closes no position; raise it, or set signal.exit_on_cross=true to close where z crosses 0".to_owned());
    }
    // A trade records only the z by its entry's hedge.
    let by_trades = || ended_beyond(outcome, exit).filter(|_| is_frozen(signal));
    let what = jumped_over(outcome, signal, exit).or_else(by_trades)?;
    Some(format!("{what}. To close on such a jump, set signal.exit_on_cross=true"))
}

fn jumped_over(outcome: &Outcome, signal: &ActorSpec, exit: f64) -> Option<String> {
    let (days, held) = (&outcome.days, deciding_z(outcome, signal));
    let jump = |trade: &Trade| {
        let [first, last] = [trade.opened_stamp(), trade.closed_stamp()]
            .map(|at| days.partition_point(|day| day.stamp() < at));
        // The first bar that is not still out on the entry's side is inside the band, or beyond it.
        let toward = |z: f64| z * trade.side.sign();
        let bar = (first..last).find(|bar| held[*bar].is_some_and(|z| toward(z) > -exit))?;
        let from = if bar == first { trade.entry_z } else { held[bar - 1]? };
        let to = held[bar].filter(|z| toward(*z) >= exit)?;
        Some((trade.days, days[bar].stamp(), from, to))
    };
    let jumps: Vec<_> = outcome.trades.iter().filter_map(jump).collect();
    let (bars, at, from, to) = jumps.iter().max_by_key(|(bars, ..)| *bars)?;
    Some(format!(
        "z jumped over the exit band in {}, which stayed open: on {at} it went from {} to {}, and that position was held for {}",
        counted(jumps.len(), "trade"),
        number(*from, 2),
        number(*to, 2),
        Unit::of_outcome(outcome).counted(*bars),
    ))
}

/// A portfolio's days have no z, so a jump shows only in a trade that ended on the band's far side.
fn ended_beyond(outcome: &Outcome, exit: f64) -> Option<String> {
    let trades = outcome.trades.iter().filter(|trade| trade.reason != ZScore::REASON);
    let beyond = trades.filter(|trade| trade.exit_z * trade.side.sign() >= exit);
    let beyond: Vec<_> = beyond.filter_map(|trade| Some((trade.pair.as_ref()?, trade))).collect();
    let (pair, longest) = beyond.iter().max_by_key(|(_, trade)| trade.days)?;
    Some(format!(
        "z passed over the exit band in at least {}, which stayed open: {pair} was held for {} from {}, while z went from {} to {}",
        counted(beyond.len(), "trade"),
        Unit::of_outcome(outcome).counted(longest.days),
        longest.opened_stamp(),
        number(longest.entry_z, 2),
        number(longest.exit_z, 2),
    ))
}

/// A warning if a position outlasted the `end-of-day` guard.
fn held_overnight(outcome: &Outcome, strategy: &Strategy) -> Option<String> {
    strategy.guards.iter().find(|guard| guard.kind == EndOfDay::KIND)?;
    let mut overnight = outcome.trades.iter().filter(|trade| trade.opened != trade.closed);
    let first = overnight.next()?;
    Some(format!(
        "{} stayed open overnight despite the end-of-day guard, the first from {} to {}. That happens when no bar starts as late as its `time`, as on a half day, or when the fill comes a bar later; an earlier guards.end-of-day.time leaves room for it",
        counted(overnight.count() + 1, "position"),
        first.opened_stamp(),
        first.closed_stamp(),
    ))
}

fn unused_beta(_: &Outcome, strategy: &Strategy) -> Option<String> {
    let (beta, kind) = (strategy.fixed_beta?, strategy.estimator.kind.as_str());
    let start = strategy.estimator.settings.get("start");
    let fixes = if start.is_some_and(|start| start == "formation") {
        "the formation's fit and the filter's start"
    } else {
        "the formation's fit"
    };
    [RollingOls::KIND, Kalman::KIND, Residual::KIND].contains(&kind).then(|| {
        format!("formation.beta = {beta} fixes only {fixes}, and the `{kind}` estimator trades a β of its own; to trade the fixed one, set estimator.kind=static")
    })
}
