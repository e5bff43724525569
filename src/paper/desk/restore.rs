//! Brings fresh actors to where an account stands, by replaying its journal.

use serde_json::{Value, json};
use spreadline_engine::{Date, Event, Record};

use super::rules::RulesChange;
use super::trading::{BarToPlay, Desk};
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::inputs::KnownInputs;
use crate::paper::journal::{Journal, RecordedBar, bar_key};
use crate::paper::rounds::AccountPlan;

/// Logarithms differ in their last bits from one system to the next, and an account may move.
const TOLERANCE: f64 = 1e-9;

/// An account as its journal leaves it.
pub struct Restored {
    /// There is none until a bar has been traded.
    pub desk: Option<Desk>,
    pub known: KnownInputs,
}

/// Replays every traded bar, which must trade as the journal says it did. `plan` has the settings that the
/// account began with, and is left with its latest.
///
/// It only reads the journal, but a shared reference to that would keep the future from being `Send`.
pub async fn restore(journal: &mut Journal, plan: &mut AccountPlan) -> PaperResult<Restored> {
    if let Some(date) = journal.day_without_bar()? {
        return Err(PaperError::diverged(date, "the day's bar is missing"));
    }
    let from = journal.first_traded()?.unwrap_or(i64::MAX);
    let mut known = KnownInputs::new(&plan.settings);
    for of_history in journal.inputs(i64::MIN, from - 1)?.values() {
        known.add(of_history);
    }
    let mut page = journal.page(from)?;
    let Some(first) = page.first() else { return Ok(Restored { desk: None, known }) };
    let mut desk = Desk::open(plan, first).await?;
    let mut controls = journal.controls()?.into_iter().peekable();
    let mut changes = journal.changes()?.into_iter().peekable();
    let rules_change = RulesChange::read(journal)?;
    let mut bars = 0;
    while let (Some(first), Some(last)) = (page.first(), page.last()) {
        let (first_key, last_key) = (bar_key(first.stamp), bar_key(last.stamp));
        let mut recorded = journal.recorded_bars(first_key, last_key)?;
        let mut inputs = journal.inputs(first_key, last_key)?;
        for slice in &page {
            let (key, date) = (bar_key(slice.stamp), slice.stamp.date);
            let inputs = inputs.remove(&key).unwrap_or_default();
            known.add(&inputs);
            while let Some(change) = changes.next_if(|it| it.from == Some(slice.stamp)) {
                let Some(settings) = change.settings else { continue };
                let changed = plan.with_settings(settings)?;
                desk.change_settings(plan, &changed, slice, &known, journal).await?;
                *plan = changed;
            }
            let mut due = Vec::new();
            while let Some(control) = controls.next_if(|it| it.at.is_some_and(|at| at <= key)) {
                due.push(control);
            }
            let round = desk.next_round(plan, slice.stamp, journal, None)?;
            let rules = rules_change.rules_of(slice.stamp);
            let bar = BarToPlay { slice, controls: &due, new_rates: &inputs.funding, round, rules };
            let played = desk.play(plan, &mut known, bar).await?;
            let Some(recorded) = recorded.remove(&key) else {
                return Err(PaperError::diverged(date, "the bar's result is missing"));
            };
            check_replay(date, &recorded, &played.records)?;
        }
        bars += page.len();
        tokio::task::yield_now().await;
        page = journal.page(last_key + 1)?;
    }
    tracing::debug!(bars, round = desk.round(), "restored");
    Ok(Restored { desk: Some(desk), known })
}

/// Checks that a bar's replay gave the rounds, orders, fills and equity that were `recorded`.
fn check_replay(date: Date, recorded: &RecordedBar, records: &[Record]) -> PaperResult<()> {
    let mut old_events = recorded.events.iter();
    for record in records {
        let new = match &record.event {
            Event::Round(round) => json!(round),
            Event::Order(order) | Event::ChangeOrder(order) => json!(order),
            Event::Fill(fill) | Event::ChangeFill(fill) => json!(fill),
            Event::Mark(mark) if record.pair.is_none() => {
                let (old, new) =
                    (json!({ "equity": recorded.equity }), json!({ "equity": mark.equity }));
                if !agrees(&old, &new) {
                    return Err(mismatch(date, Some(&old), Some(&new)));
                }
                continue;
            }
            _ => continue,
        };
        let old = old_events.next();
        if !old.is_some_and(|old| agrees(old, &new)) {
            return Err(mismatch(date, old, Some(&new)));
        }
    }
    match old_events.next() {
        Some(old) => Err(mismatch(date, Some(old), None)),
        None => Ok(()),
    }
}

fn mismatch(date: Date, old: Option<&Value>, new: Option<&Value>) -> PaperError {
    let [old, new] = [old, new].map(|it| it.map_or("nothing".into(), Value::to_string));
    PaperError::diverged(date, format!("the journal has {old} and the replay gives {new}"))
}

/// Whether `new` has all that `old` has. A release may add fields, and reword reasons.
fn agrees(old: &Value, new: &Value) -> bool {
    if let (Some(old), Some(new)) = (old.as_f64(), new.as_f64()) {
        return (old - new).abs() <= TOLERANCE * old.abs().max(1.0);
    }
    match old {
        Value::Object(fields) => {
            fields.iter().all(|(key, old)| key == "reason" || agrees(old, &new[key]))
        }
        _ => old == new,
    }
}
