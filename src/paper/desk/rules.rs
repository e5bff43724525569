//! Which rules of trading a bar follows.
//!
//! An account's past is never traded anew. So the bars that an earlier release traded are replayed
//! by its rules, and today's take over with the next bar.

use spreadline_engine::Stamp;
use spreadline_engine::book::StopRule;

use crate::paper::error::PaperResult;
use crate::paper::journal::keys::RULES_FROM;
use crate::paper::journal::{Journal, bar_key};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TradingRules {
    /// A pair is dropped after five bars without prices, lots count adjusted shares, and a
    /// stop-loss moves with other pairs' profits.
    Earlier,
    Current,
}

impl TradingRules {
    pub(super) fn stop_rule(self) -> StopRule {
        match self {
            Self::Earlier => StopRule::Bars,
            Self::Current => StopRule::Dates,
        }
    }
}

/// The key of the first bar that was traded by today's rules, if any was.
#[derive(Debug, Clone, Copy)]
pub struct RulesChange(Option<i64>);

impl RulesChange {
    pub fn read(journal: &Journal) -> PaperResult<Self> {
        Ok(Self(journal.get(RULES_FROM)?))
    }

    /// The rules by which the journal's bar of `stamp` was traded.
    pub fn rules_of(self, stamp: Stamp) -> TradingRules {
        match self.0 {
            Some(first) if first <= bar_key(stamp) => TradingRules::Current,
            _ => TradingRules::Earlier,
        }
    }

    /// Records that the bar of `stamp` is traded by today's rules. After a rewind it may come
    /// before the first that was.
    pub fn include(&mut self, stamp: Stamp, journal: &Journal) -> PaperResult<()> {
        if self.rules_of(stamp) == TradingRules::Earlier {
            self.0 = Some(bar_key(stamp));
            journal.set(RULES_FROM, &self.0)?;
        }
        Ok(())
    }
}
