//! Adjusts raw closes by their own file's total returns, factors and dividends.
//!
//! Vendors multiply or divide, and some have done so already, so the prices are asked: a step that
//! they still lack shows in that day's move. The last price stays as it was quoted.

use crate::checks::LONG_GAP;
use crate::checks::warning::Topic;
use crate::files::layout::median;
use crate::files::options::Adjust;
use crate::files::series::{Hint, TableSeries};
use crate::files::spelling::vocabulary::Role;
use crate::series::PriceSeries;
use crate::wording::{counted, option};

/// A smaller step is the rounding of a return or a factor.
const LEAST: f64 = 2e-4;
/// A larger step is a split, whose direction the prices show. A smaller one is a payout.
const SPLIT: f64 = 0.15;

/// The rows on which a holder gained more than the price shows, and by what logarithm.
type AdjustmentSteps = Vec<(usize, f64)>;

/// What the prices' own moves say of some steps.
enum StepEvidence {
    /// The prices lack them, with this sign.
    Lacking(f64),
    Included,
    /// They are too small to show, beside the prices' usual moves.
    Hidden,
    /// The prices move on those days, but not by the steps.
    AtOdds,
}

pub fn adjust(found: &mut TableSeries, choice: Adjust) {
    let mut hints = std::mem::take(&mut found.hints);
    // A total return has the others in it, and a dividend is a share of the raw price.
    hints.sort_by_key(|hint| {
        [Role::TotalReturn, Role::Factor, Role::Other, Role::Dividend]
            .iter()
            .position(|it| *it == hint.role)
    });
    let raw = if hints.is_empty() { return } else { found.series.closes.clone() };
    let mut has_payouts = false;
    for Hint { role, heading, values } in &hints {
        let steps = match role {
            Role::TotalReturn => return_steps(&found.series, values),
            Role::Factor => factor_steps(values).map(|it| on_their_days(&found.series.closes, it)),
            Role::Other => Some(unnamed_steps(&found.series.closes, values)),
            _ if has_payouts => continue,
            _ => Some(dividend_steps(&raw, values)),
        };
        let Some(steps) = steps else {
            found.warn(Topic::Unadjusted, format!("column {heading} does not fit the closes as an adjustment would, and was not used"));
            continue;
        };
        let Some((first, _)) = steps.iter().find(|(_, step)| step.abs() > LEAST) else { continue };
        let is_payout = steps.iter().all(|(_, step)| step.abs() < SPLIT);
        if is_payout && has_payouts {
            continue;
        }
        let upward = steps.iter().map(|(_, step)| step).sum::<f64>().signum();
        // A factor on every row is there to be applied. Dividends are listed beside either close.
        let is_meant = choice == Adjust::Always || *role == Role::Factor && !is_per_event(values);
        let sign = match (role, judge(&found.series.closes, &steps)) {
            (Role::TotalReturn, _) => Some(1.0),
            (Role::Dividend, _) if is_meant => Some(1.0),
            (Role::Other, _) if !is_meant => None,
            (_, StepEvidence::Included) if choice == Adjust::Auto => continue,
            (Role::Dividend, _) => None,
            (_, StepEvidence::Lacking(sign)) => Some(if is_payout { upward } else { sign }),
            (_, StepEvidence::Hidden) if is_meant && is_payout => Some(upward),
            _ => (choice == Adjust::Always).then_some(upward),
        };
        let count = counted(steps.iter().filter(|(_, step)| step.abs() > LEAST).count(), "day");
        let days = format!("on {count} from {}", found.series.dates[*first]);
        let what = match role {
            Role::TotalReturn => "total return",
            Role::Factor => "factor",
            Role::Other => "step like a split's factor",
            _ => "dividend",
        };
        if !sign.is_some_and(|sign| apply(&mut found.series, &steps, sign)) {
            let text = format!(
                "column {heading} has a {what} {days}, and the closes were read without it; if they are raw, set {} to always, and if not, to never",
                option("adjust")
            );
            found.warn(Topic::Unadjusted, text);
            continue;
        }
        found.series.column += &format!(" adjusted by {heading}");
        found.warn(Topic::Adjusted, format!("the closes were adjusted by the {what} in column {heading}, which moves them {days}"));
        has_payouts |= steps.iter().any(|(_, step)| (LEAST..SPLIT).contains(&step.abs()));
        if *role == Role::TotalReturn {
            return;
        }
    }
}

/// Where the returns differ from the closes' own. `None` if that is not as dividends would.
fn return_steps(series: &PriceSeries, returns: &[f64]) -> Option<AdjustmentSteps> {
    let gaps = || series.dates.windows(2).map(|pair| (pair[1] - pair[0]).num_days());
    let usual = median(gaps().map(|days| days as f64)).unwrap_or(0.0) as i64;
    // A return is the last day's alone, however many rows are missing before it.
    let days =
        (1..returns.len()).zip(gaps()).filter(|(_, gap)| *gap <= LONG_GAP.max(usual * 3 / 2));
    // A code for a missing return, such as -99, is no return.
    let days: Vec<usize> = days.map(|(at, _)| at).filter(|at| returns[*at] > -55.0).collect();
    let reading = |logarithm: fn(f64) -> f64| -> AdjustmentSteps {
        let moved = |at: usize| f64::ln(series.closes[at] / series.closes[at - 1]);
        days.iter().map(|at| (*at, logarithm(returns[*at]) - moved(*at))).collect()
    };
    let misfit =
        |steps: &AdjustmentSteps| steps.iter().map(|(_, step)| step.abs().min(LEAST)).sum::<f64>();
    let readings = [f64::ln_1p, |percent: f64| (percent / 100.0).ln_1p(), |log| log].map(reading);
    let mut steps = readings.into_iter().min_by(|a, b| misfit(a).total_cmp(&misfit(b)))?;
    steps.retain(|(_, step)| step.is_nan() || step.abs() > LEAST);
    let all = steps.len();
    // No payout takes from a holder.
    steps.retain(|(_, step)| step.is_finite() && !(-SPLIT..0.0).contains(step));
    (all * 5 <= days.len() * 2 && all - steps.len() <= 1.max(all / 3)).then_some(steps)
}

/// Whether a factor stands only on the days of its events, with 0, 1 or nothing between.
fn is_per_event(factors: &[f64]) -> bool {
    let is_event = |factor: &f64| *factor > 0.0 && *factor != 1.0;
    !factors.windows(2).any(|pair| pair.iter().all(is_event))
        && !factors.first().is_some_and(is_event)
}

/// The factor's changes. `None` if it changes too often to be an adjustment.
fn factor_steps(factors: &[f64]) -> Option<AdjustmentSteps> {
    let (per_event, mut before) = (is_per_event(factors), None);
    let step = |(at, factor): (usize, &f64)| match per_event {
        true => (at, factor.ln()),
        false => (at, (factor / before.replace(*factor).unwrap_or(*factor)).ln()),
    };
    let steps = factors.iter().enumerate().filter(|(_, factor)| **factor > 0.0).map(step);
    let steps: AdjustmentSteps = steps.filter(|(_, step)| step.is_normal()).collect();
    (steps.iter().filter(|(_, step)| step.abs() > LEAST).count() * 2 <= factors.len())
        .then_some(steps)
}

/// Some vendors put a split on the last day before it.
fn on_their_days(closes: &[f64], steps: AdjustmentSteps) -> AdjustmentSteps {
    let later: AdjustmentSteps =
        steps.iter().map(|(at, step)| (at + 1, *step)).filter(|it| it.0 < closes.len()).collect();
    if !are_lacking_splits(closes, &steps) && are_lacking_splits(closes, &later) {
        later
    } else {
        steps
    }
}

/// The steps of a column of no known meaning, if they explain the prices' jumps.
fn unnamed_steps(closes: &[f64], values: &[f64]) -> AdjustmentSteps {
    factor_steps(values).filter(|steps| are_lacking_splits(closes, steps)).unwrap_or_default()
}

fn are_lacking_splits(closes: &[f64], steps: &AdjustmentSteps) -> bool {
    steps.iter().any(|(_, step)| step.abs() >= SPLIT)
        && matches!(judge(closes, steps), StepEvidence::Lacking(_))
}

/// As Yahoo counts them: the close before, over that close less the dividend.
fn dividend_steps(closes: &[f64], dividends: &[f64]) -> AdjustmentSteps {
    let steps = (1..closes.len()).map(|at| (at, -(-dividends[at] / closes[at - 1]).ln_1p()));
    steps.filter(|(_, step)| step.is_finite() && *step > 0.0).collect()
}

/// Regresses the moves on the steps. The slope is 1 or -1 for prices that lack them, else 0.
fn judge(closes: &[f64], steps: &AdjustmentSteps) -> StepEvidence {
    let moved = |at: usize| (closes[at] / closes[at - 1]).ln();
    let size: f64 = steps.iter().map(|(_, step)| step * step).sum();
    let slope = -steps.iter().map(|(at, step)| moved(*at) * step).sum::<f64>() / size;
    let others = (1..closes.len()).filter(|at| steps.binary_search_by_key(at, |it| it.0).is_err());
    // Three standard errors, from the median move, which no split sways.
    let margin = 3.0 * 1.5 * median(others.map(|at| moved(at).abs())).unwrap_or(0.02) / size.sqrt();
    let fits = |expected: f64| (slope.abs() - expected).abs() < margin.max(0.35);
    match (fits(1.0), fits(0.0)) {
        (true, false) => StepEvidence::Lacking(slope.signum()),
        (false, true) => StepEvidence::Included,
        (true, true) => StepEvidence::Hidden,
        (false, false) => StepEvidence::AtOdds,
    }
}

/// Scales every price before each step, unless that would take one beyond what a float holds.
fn apply(series: &mut PriceSeries, steps: &AdjustmentSteps, sign: f64) -> bool {
    let scales: Vec<(usize, f64)> = {
        let mut steps = steps.iter().rev().peekable();
        (0..series.closes.len())
            .rev()
            .scan(1.0, move |scale: &mut f64, at| {
                if let Some((_, step)) = steps.next_if(|(day, _)| *day > at) {
                    *scale *= (-sign * step).exp();
                }
                Some((at, *scale))
            })
            .collect()
    };
    let fits = scales.iter().all(|(at, scale)| (series.closes[*at] * scale).is_normal());
    for (at, scale) in scales.into_iter().filter(|_| fits) {
        series.closes[at] *= scale;
        if let Some(open) = series.opens.get_mut(at) {
            *open = open.map(|open| open * scale).filter(|open| open.is_normal());
        }
    }
    fits
}
