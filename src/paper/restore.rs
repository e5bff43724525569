//! Brings a pipeline to where its account stands, by replaying the journal.

use serde_json::{Value, json};
use spreadline_engine::{Date, Event, Formation, Pipeline, Record, Window};
use spreadline_research::Backtest;
use spreadline_strategies::{Registry, StaticHedge};

use super::journal::Journal;
use super::{AccountSettings, PaperError};
use crate::experiment::HOLIDAYS;

/// Logarithms differ in their last bits from one system to the next, and an account may move.
const TOLERANCE: f64 = 1e-9;

/// Fits the formation on the journal's history. Only a static hedge cannot do without it.
pub(super) fn fit(
    journal: &Journal,
    settings: &AccountSettings,
    registry: &Registry,
) -> Result<Option<Formation>, PaperError> {
    let window = settings.formation;
    let bars = journal.bars_in(window)?;
    let short =
        |had: &Window| (had.from - window.from).max(window.to - had.to).num_days() > HOLIDAYS;
    if let Some(had) = Window::spanning(&bars).filter(short) {
        tracing::warn!(target: "spreadline", "the formation window is {window}, but the feed covered only {had} of it");
    }
    match Backtest::new(registry, settings.strategy.clone(), &bars).fit(window) {
        Ok(fit) => Ok(Some(fit.formation())),
        Err(_) if settings.strategy.estimator.kind != StaticHedge::KIND => Ok(None),
        Err(error) => Err(PaperError::History(format!(
            "{error}; a new account needs a feed that starts with the formation's days"
        ))),
    }
}

/// Replays every stored bar through fresh actors, which must trade as the journal says they did.
pub(super) async fn restore(
    journal: &mut Journal, // Exclusive, so that the future is `Send`.
    settings: &AccountSettings,
    start: Date,
    registry: &Registry,
) -> Result<Pipeline, PaperError> {
    if let Some(date) = journal.day_without_bar()? {
        return Err(PaperError::Diverged { date, difference: "the day's bar is missing".into() });
    }
    let mut builder = registry.builder(&settings.strategy)?.trading_from(start).quiet();
    if let Some(formation) = fit(journal, settings, registry)? {
        builder = builder.formation(formation);
    }
    let mut pipeline = builder.build()?;
    let mut last = None;
    loop {
        let bars = journal.bars_after(last)?;
        let Some(newest) = bars.last() else { return Ok(pipeline) };
        last = Some(newest.date);
        for bar in &bars {
            let records = pipeline.step(bar).await?;
            check(bar.date, &journal.dealings(bar.date)?, records)?;
        }
        tokio::task::yield_now().await;
    }
}

fn check(date: Date, recorded: &[Value], records: &[Record]) -> Result<(), PaperError> {
    let replayed = records.iter().filter_map(|record| match &record.event {
        Event::Order(order) => Some(json!(order)),
        Event::Fill(fill) => Some(json!(fill)),
        Event::Mark(mark) => Some(json!(mark)),
        _ => None,
    });
    let replayed: Vec<Value> = replayed.collect();
    let pairs = (0..recorded.len().max(replayed.len())).map(|n| (recorded.get(n), replayed.get(n)));
    for pair in pairs {
        if !matches!(pair, (Some(old), Some(new)) if agrees(old, new)) {
            let [old, new] =
                [pair.0, pair.1].map(|it| it.map_or("nothing".into(), Value::to_string));
            let difference = format!("the journal has {old} and the replay gives {new}");
            return Err(PaperError::Diverged { date, difference });
        }
    }
    Ok(())
}

/// Whether `new` has all that `old` has. A release may add fields, and reword reasons.
fn agrees(old: &Value, new: &Value) -> bool {
    match (old, old.as_f64().zip(new.as_f64())) {
        (_, Some((old, new))) => (old - new).abs() <= TOLERANCE * old.abs().max(1.0),
        (Value::Object(fields), _) => {
            fields.iter().all(|(key, old)| key == "reason" || agrees(old, &new[key]))
        }
        _ => old == new,
    }
}
