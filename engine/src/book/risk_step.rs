//! The risk actor's turn at the end of a bar.

use super::state::{Book, BookKind};
use crate::actors::RiskRequest;
use crate::error::StepResult;
use crate::market::Symbol;
use crate::{Event, Mark, Pair, Stamp};

impl Book {
    /// Shows the risk actor the mark, places the orders that follow, and logs what it published.
    pub(super) async fn consult_risk_actor(&mut self, now: Stamp) -> StepResult {
        let position = self.lone_pair().and_then(|spread| spread.side());
        let Self { account, log, spreads, risk: Some(risk), kind, .. } = self else {
            return Ok(());
        };
        let mark = Mark { position, ..account.mark() };
        let mut closings = Vec::new();
        for request in risk.show_mark(account, log, now, mark).await? {
            match request {
                RiskRequest::SetScale(scale) => account.set_scale(scale),
                RiskRequest::Close(pair, reason) => closings.push((pair, reason)),
            }
        }
        for spread in spreads.iter_mut() {
            let own = spread.pair().clone();
            let is_meant = |pair: &Pair| has_symbols_of(pair, &own);
            let closing = closings.iter().find(|(pair, _)| pair.as_ref().is_none_or(is_meant));
            let reason = closing.map(|(_, reason)| reason);
            spread.show_equity(account, mark.equity);
            let obeyed = spread.obey_risk_actor(account, log, now, risk.name(), reason).await;
            obeyed.map_err(|error| spread.blame(error))?;
        }
        for (source, mut value) in risk.take_values(account.scale()) {
            // A lone pair's values are in the same table.
            if let (BookKind::LonePair, [spread]) = (*kind, &mut spreads[..]) {
                value.name = spread.unused_name(value.name);
            }
            log.push(now, None, source, Event::Value(value));
        }
        Ok(())
    }
}

/// Whether two pairs have the same symbols, either way round and in any letter case.
fn has_symbols_of(pair: &Pair, other: &Pair) -> bool {
    let [y, x] = [pair.y(), pair.x()].map(Symbol::new);
    y.is(other.y()) && x.is(other.x()) || y.is(other.x()) && x.is(other.y())
}
