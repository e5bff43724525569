use serde::Serialize;
use spreadline_engine::{Date, Window};
use tracing::debug_span;

use super::context::StudyContext;
use super::measured::Optimum;
use super::named_window::NamedWindow;
use super::part::Part;
use crate::Error;
use crate::subject::Subject;
use crate::sweep::Score;

/// The best policy when some days are left out. Each stretch between them is a replay of its own.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Exclusion {
    /// The excluded windows that have trading days. With none, the optimum is the in-sample one.
    #[serde(skip)]
    pub windows: Vec<Window>,
    /// The same, with their names.
    #[serde(rename = "windows")]
    pub named: Vec<NamedWindow>,
    /// Whether any window was given, with or without trading days.
    #[serde(skip)]
    pub was_asked: bool,
    /// The best policy on the joined returns of what remains.
    #[serde(flatten)]
    pub optimum: Optimum,
    /// How the best policy of all the days does on what remains.
    pub in_sample_policy: Score,
}

impl Exclusion {
    /// What was left out, in a few words: the windows' names if they all have one.
    pub fn label(&self) -> String {
        let names: Option<Vec<_>> = self.named.iter().map(|it| it.name.as_deref()).collect();
        names.map_or("the excluded days".to_owned(), |names| names.join(" and "))
    }
}

/// The excluded windows that have trading days.
fn windows<S: Subject>(context: &StudyContext<S>) -> Vec<Window> {
    let trading = context.trading;
    let has_trading_days = |window: &Window| {
        let shared = Window::new(window.from.max(trading.from), window.to.min(trading.to));
        shared.from <= shared.to && context.subject.covered(shared).is_some()
    };
    context.plan.exclude.iter().copied().filter(has_trading_days).collect()
}

/// The stretches of the trading window that are left between the excluded ones, and have prices.
/// There are none if nothing is excluded.
pub(crate) fn stretches<S: Subject>(context: &StudyContext<S>) -> Vec<Window> {
    let mut excluded = windows(context);
    if excluded.is_empty() {
        return Vec::new();
    }
    excluded.sort_by_key(|window| window.from);
    let mut stretches = Vec::new();
    let mut from = context.trading.from;
    for window in excluded {
        stretches.extend(window.from.pred_opt().map(|to| Window::new(from, to)));
        from = from.max(window.to.succ_opt().unwrap_or(Date::MAX));
    }
    stretches.push(Window::new(from, context.trading.to));
    stretches.retain(|it| it.from <= it.to && context.subject.covered(*it).is_some());
    stretches
}

pub(super) fn study<S: Subject>(
    context: &StudyContext<S>,
    in_sample: &Optimum,
) -> Result<Part<Exclusion>, Error> {
    let windows = windows(context);
    let named = NamedWindow::join(&windows, &context.plan.exclude_names);
    let was_asked = !context.plan.exclude.is_empty();
    let _span = debug_span!("exclusion", ?windows).entered();
    if windows.is_empty() {
        let optimum = in_sample.clone();
        let in_sample_policy = in_sample.result.score;
        return Ok(Part::Done(Exclusion { windows, named, was_asked, optimum, in_sample_policy }));
    }
    let stretches = stretches(context);
    if stretches.is_empty() {
        return Ok(Part::skipped("study.exclude leaves out the whole trading window; narrow it"));
    }
    let outcomes = if in_sample.has_traded() {
        context.under_best(&in_sample.sweep)?.replay_each(&stretches)?
    } else {
        Vec::new()
    };
    let in_sample_policy = context.subject.score(&outcomes);
    let optimum = context.optimum(context.search(context.subject, &stretches)?, &stretches)?;
    Ok(Part::Done(Exclusion { windows, named, was_asked, optimum, in_sample_policy }))
}
