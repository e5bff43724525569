//! The table of what a portfolio's spreads measured.

use std::sync::Arc;

use spreadline_engine::{Outcome, SpreadTable};

use super::outcome_sheets::value_header;
use super::statement_sheets::{headers, row};
use crate::report::data::sheet::{Cell, Sheet};
use crate::report::format::side_held;

/// `spreads`, if `outcome` has them: a row for each spread on each bar that it had.
pub fn spreads_sheet(outcome: &Arc<Outcome>) -> Option<Sheet> {
    let (all, outcome) = (outcome.spreads.as_ref()?, outcome.clone());
    let own = headers(&outcome, &["round", "y", "x", "z", "position"]);
    let published = all.names().map(|name| value_header(name, &own));
    let headers = own.iter().map(|header| (*header).to_owned()).chain(published);
    Some(Sheet::new("spreads", headers, all.len(), move |place| {
        let spread = table(&outcome).row(place);
        let position = side_held(spread.position);
        let (y, x) = (spread.pair.y().into(), spread.pair.x().into());
        let cells = [spread.round.into(), y, x, spread.z.into(), position.into()];
        let values = table(&outcome).values(place).map(Cell::from);
        row(outcome.days[spread.bar].stamp(), cells.into_iter().chain(values))
    }))
}

fn table(outcome: &Outcome) -> &SpreadTable {
    outcome.spreads.as_ref().expect("this sheet is made only of an outcome that has the table")
}
