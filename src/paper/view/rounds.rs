//! A portfolio account's rounds and spreads from its first bar on, for its report.

use std::collections::HashMap;
use std::path::Path;

use spreadline_engine::{Outcome, SpreadTable, Window};
use spreadline_research::portfolio::breakdown::{self, RoundResult};

use crate::paper::error::PaperResult;
use crate::paper::journal::{Journal, bar_key, real_path};
use crate::paper::status::Status;
use crate::report::Page;
use crate::report::outcome::SpreadNoun;
use crate::report::portfolio::{Breakdown, Fit, ShownRounds};

/// Reads the account's `file` again, since only a report needs every spread of every bar.
pub fn sections(page: &mut Page, file: &Path, status: &Status, outcome: &Outcome) {
    let read =
        real_path(file).and_then(|file| Journal::read_snapshot(&file, |it| read(it, outcome)));
    match read {
        Ok((rounds, z)) => {
            let breakdown =
                Breakdown::new(page, rounds, outcome, Some(&z), &status.settings.strategy.signal);
            breakdown.by_round(page);
            breakdown.by_spread(page);
        }
        Err(error) => page.alert(format!("The account's rounds could not be read: {error}.")),
    }
}

/// The rounds and the z of the bars of `outcome`. The account may have traded more since.
fn read(journal: &Journal, outcome: &Outcome) -> PaperResult<(ShownRounds, SpreadTable)> {
    let place_of =
        |key: i64| outcome.days.binary_search_by_key(&key, |day| bar_key(day.stamp())).ok();
    let (mut results, mut fits, mut first_bars) = (Vec::new(), Vec::new(), Vec::new());
    for (number, first) in journal.round_starts()? {
        let Some(bar) = place_of(bar_key(first)) else { continue };
        let formed = journal.round_fits(bar_key(first))?;
        let formation = formed.first().map_or(Window::new(first.date, first.date), |it| it.window);
        let pairs = journal.round_pairs(first)?.unwrap_or_default();
        results.push(RoundResult::of_pairs(number, first.date, formation, &pairs));
        let formed = formed.iter().map(|it| Fit {
            beta: it.hedge.beta,
            half_life: it.half_life,
            p_value: it.p_value,
        });
        fits.push(formed.collect());
        first_bars.push(bar);
    }
    breakdown::add_trades(&mut results, &outcome.trades);

    let (mut z, mut serials, mut has_blend) = (SpreadTable::default(), HashMap::new(), false);
    journal.each_days_spreads(|key, states| {
        let Some(bar) = place_of(key) else { return };
        let rounds_begun = first_bars.partition_point(|first| *first <= bar);
        for state in states {
            has_blend |= !state.legs.is_empty();
            let round = rounds_begun.saturating_sub(1 + usize::from(state.carried));
            let next = serials.len();
            let serial = *serials.entry((round, state.pair.clone())).or_insert(next);
            z.name_spread(serial, round, &state.pair);
            z.add_row(bar, serial, state.z, state.position.map(|held| (held.side, held.z)), &[]);
        }
    })?;
    Ok((ShownRounds { results, fits, noun: SpreadNoun::new(has_blend), has_eligible: false }, z))
}
