//! What a running account tells its caller.

use std::collections::BTreeMap;
use std::fmt;
use std::net::SocketAddr;

use serde_json::json;
use spreadline_engine::market::Currency;

use crate::paper::{PairState, PaperDay, Status, view};
use crate::report::Unit;
use crate::report::format::{counted, money};
use crate::report::text::printable;

/// Something to show while an account runs.
#[derive(Debug)]
#[non_exhaustive]
pub enum PaperNews<'a> {
    /// The live page is being served here.
    Listening(SocketAddr),
    /// A bar was traded and committed.
    Bar(TradedBar<'a>),
}

/// A bar as `paper` prints it.
#[derive(Debug)]
pub struct TradedBar<'a> {
    pub(super) day: &'a PaperDay,
    pub(super) pair: &'a [String; 2],
    pub(super) currency: Currency,
}

impl TradedBar<'_> {
    /// One line for people.
    pub fn text(&self) -> String {
        printable(&view::line::day_line(self.day, self.pair, self.currency)).replace('\n', " ")
    }

    /// One line of JSON. A portfolio's `prices` has the last close of each symbol of its pairs.
    pub fn json(&self) -> String {
        let mut bar = json!(self.day);
        if bar.get("prices").is_none() {
            let legs = self
                .day
                .pairs
                .iter()
                .filter(|it| it.prices.is_some())
                .flat_map(PairState::held_legs);
            bar["prices"] = json!(BTreeMap::from_iter(legs.map(|leg| (leg.symbol, leg.price))));
        }
        bar.to_string()
    }
}

/// How a run of an account ended. It displays as a sentence.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PaperRun {
    /// The bars that this run traded.
    pub bars: usize,
    pub(super) status: Option<Status>,
}

impl fmt::Display for PaperRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let last = self.status.as_ref().and_then(Status::last_stamp);
        let (Some(status), Some(last)) = (&self.status, last) else {
            return f.write_str("no bar was taken");
        };
        let bars = counted(self.bars, Unit::of_stamp(Some(last)).pick("new day", "new bar"));
        write!(
            f,
            "{bars} traded; the account stands at {last} with {}",
            money(status.equity, status.settings.currency)
        )?;
        let open = status.pair_states().iter().filter(|it| it.position.is_some()).count();
        if let Some(held) = status.position {
            write!(f, ", and its {} position stays open", held.side)?;
        } else if open > 0 {
            write!(f, " and {} open", counted(open, "position"))?;
        }
        if self.bars > 1 && status.settings.orders_in_shares() {
            f.write_str(". If you missed any of their order lists, `status --orders --holdings FILE` makes up for them")?;
        }
        Ok(())
    }
}
