//! Chooses the windows that a call left out, by splitting the pair's common history.

use spreadline_engine::{Date, Window};

use super::dates::Use;
use super::open::OpenWindow;
use crate::Error;
use crate::scenario::text::Override;

/// The shares of a history that are formation, trading and out of sample.
const SHARES: [f64; 3] = [0.40, 0.35, 0.25];

/// The windows, whole.
#[derive(Debug, PartialEq)]
pub(crate) struct Split {
    formation: Window,
    trade_from: Date,
    trade_to: Option<Date>,
    /// How the history was split, unless the call said where trading starts and ends.
    pub explanation: Option<String>,
}

impl Split {
    /// Fills in the ends of `formation` and `trading` that are open. `days` are those that all legs
    /// have, in order and each once.
    pub fn of(
        days: &[Date],
        is_basket: bool,
        formation: OpenWindow,
        trading: OpenWindow,
        used: Use,
    ) -> Result<Self, Error> {
        let asked =
            Window::new(formation.from.unwrap_or(Date::MIN), trading.to.unwrap_or(Date::MAX));
        let dates: Vec<Date> = days.iter().copied().filter(|day| asked.contains(*day)).collect();
        let too_few = || {
            let ends = days.first().zip(days.last());
            let span =
                ends.map(|(first, last)| format!("; they share {}", Window::new(*first, *last)));
            Error::Coverage(format!(
                "the legs share too few days inside these dates to split into formation and trading{}. Supply more prices, or widen --from and --trade-to.",
                span.unwrap_or_default()
            ))
        };
        let [fitted, traded, kept] = SHARES;
        let part = |days: usize, share: f64| (days as f64 * share).round() as usize;
        let trade_from = match trading.from.or(formation.to.and_then(|day| day.succ_opt())) {
            Some(given) => given,
            None => {
                // The days after a given end are out of sample already.
                let ends_early = used != Use::Replay && trading.to.is_some();
                let share = if ends_early { fitted / (fitted + traded) } else { fitted };
                *dates.get(part(dates.len(), share).max(1)).ok_or_else(too_few)?
            }
        };
        let to = formation.to.or(trade_from.pred_opt()).unwrap_or(trade_from);
        // An end that was not given never falls on the wrong side of one that was.
        let from = formation.from.unwrap_or(dates.first().map_or(to, |first| to.min(*first)));

        let later = &dates[dates.partition_point(|date| *date < trade_from)..];
        let holds_back = used != Use::Replay && trading.from.or(trading.to).is_none();
        let held = if holds_back { part(later.len(), kept / (traded + kept)) } else { 0 };
        let (traded, held) = later.split_at(later.len() - held);
        let trade_to = trading.to.or(held.first().and(traded.last()).copied());

        let chose = formation.to.or(trading.from).is_none() || !held.is_empty();
        let fitted = &dates[..dates.partition_point(|date| *date <= to)];
        let explanation = chose.then(|| explain([fitted, traded, held], is_basket));
        Ok(Self { formation: Window::new(from, to), trade_from, trade_to, explanation })
    }

    /// The windows as changes to the default scenario.
    pub fn overrides(&self) -> Vec<Override> {
        let Window { from, to, .. } = self.formation;
        Override::windows([Some(from), Some(to), Some(self.trade_from), self.trade_to])
    }
}

fn explain(parts: [&[Date]; 3], is_basket: bool) -> String {
    let all = parts.iter().map(|dates| dates.len()).sum::<usize>() as f64;
    let describe = |(dates, what): (&[Date], &str)| {
        let window = Window::new(*dates.first()?, *dates.last()?);
        Some(format!("{:.0}% {what} ({window})", 100.0 * dates.len() as f64 / all))
    };
    let uses = ["fit the hedge", "are traded", "are kept out of sample"];
    let parts: Vec<_> = parts.into_iter().zip(uses).filter_map(describe).collect();
    format!(
        "Of the days that {} legs have, {}. Choose others with `--from`, `--to`, `--trade-from` and `--trade-to`.",
        if is_basket { "all" } else { "both" },
        parts.join(", ")
    )
}
