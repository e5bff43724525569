//! The risk actor's turn at the end of a bar.

use super::state::{Book, BookKind};
use crate::actors::RiskRequest;
use crate::error::StepResult;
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
            let own = spread.pair();
            let is_meant = |pair: &Pair| pair.names_legs_of(own);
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
