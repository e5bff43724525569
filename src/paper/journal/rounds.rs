//! A portfolio's rounds: what each was chosen from, and what was chosen.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use spreadline_engine::market::{History, SpreadKind};
use spreadline_engine::{Pair, Stamp, Window};

use super::file::Journal;
use super::read::ANY_ZONE;
use super::rows::{bar_key, from_json, stamp, to_json};
use crate::paper::day::PairState;
use crate::paper::error::PaperResult;
use crate::paper::formed::Formed;

/// The symbols that the members and groups admit, each with its group.
pub type AdmittedSymbols = Vec<(String, Option<String>)>;

/// All that the choice of a round's pairs sees.
#[derive(Debug, Serialize, Deserialize)]
pub struct RoundInputs {
    pub number: usize,
    /// `None` admits all.
    pub roster: Option<AdmittedSymbols>,
    #[serde(skip)]
    pub closes: Vec<History>,
    /// Whether the closes came from the feed's survey, and not from the journal's own bars.
    pub surveyed: bool,
}

/// The legs of a round's baskets and factor spreads.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct StoredBlends {
    /// Each set's symbols, and the portfolios of them that its blends are made of.
    pub sets: Vec<(Vec<String>, Vec<Vec<f64>>)>,
    /// By rank, less the pairs.
    pub spreads: BTreeMap<usize, StoredBlend>,
}

/// One spread's legs, among those of a set.
#[derive(Debug, Serialize, Deserialize)]
pub struct StoredBlend {
    pub kind: SpreadKind,
    pub set: usize,
    pub y: usize,
    pub betas: Vec<f64>,
}

impl Journal {
    /// Keeps what was seen and fitted for the round that begins with the bar of `stamp`.
    pub fn add_round(
        &self,
        stamp: Stamp,
        inputs: &RoundInputs,
        fits: &[Formed],
        blends: &StoredBlends,
    ) -> PaperResult<()> {
        let at = bar_key(stamp);
        self.run(
            "INSERT INTO rounds VALUES (?, ?, ?, ?)",
            (at, inputs.number, to_json(inputs), to_json(&fits)),
        )?;
        if !blends.spreads.is_empty() {
            self.run("INSERT INTO selections VALUES (?, ?)", (at, to_json(blends)))?;
        }
        if !inputs.surveyed {
            return Ok(());
        }
        let mut insert = self.db.prepare_cached("INSERT INTO surveys VALUES (?, ?, ?, ?)")?;
        for history in &inputs.closes {
            for (stamp, close) in history.stamps.iter().zip(&history.closes) {
                insert.execute((at, &history.symbol, stamp.to_rfc3339(), close))?;
            }
        }
        Ok(())
    }

    /// Each symbol's closes on the days in `window`.
    pub fn closes_in(&self, window: Window) -> PaperResult<Vec<History>> {
        let mut closes = ClosesBySymbol::default();
        self.each_in(window, |slice| {
            for (symbol, quote) in slice.quotes() {
                closes.add(symbol, slice.stamp, quote.close);
            }
        })?;
        Ok(closes.0.into_values().collect())
    }

    /// The pairs of the round that began with the bar of `first`, in rank order.
    pub fn round_pairs(&self, first: Stamp) -> PaperResult<Option<Vec<Pair>>> {
        let sql = "SELECT data -> 'pairs' FROM events WHERE at = ? AND kind = 'round'";
        Ok(self.all(sql, [bar_key(first)], |row| from_json(row, 0))?.pop())
    }

    /// What the same round was chosen from, less its closes.
    pub fn round_inputs(&self, first: Stamp) -> PaperResult<Option<RoundInputs>> {
        let sql = "SELECT roster FROM rounds WHERE at = ?";
        Ok(self.all(sql, [bar_key(first)], |row| from_json(row, 0))?.pop())
    }

    /// The closes of `symbols` that the same round was chosen from: those of its survey, or else
    /// the journal's own on the days in `window`. `None` if no round began with that bar.
    pub fn round_closes(
        &self,
        first: Stamp,
        window: Window,
        symbols: &BTreeSet<&str>,
    ) -> PaperResult<Option<Vec<History>>> {
        let Some(RoundInputs { surveyed, .. }) = self.round_inputs(first)? else { return Ok(None) };
        let mut closes = ClosesBySymbol::default();
        let mut add = |row: &rusqlite::Row| {
            let stamp = stamp(row, 1)?;
            if surveyed || window.contains(stamp.date) {
                closes.add(row.get_ref(0)?.as_str()?, stamp, row.get(2)?);
            }
            Ok(())
        };
        if surveyed {
            let sql = "SELECT symbol, stamp, close FROM surveys WHERE at = ? AND symbol IN (SELECT value FROM json_each(?)) ORDER BY rowid";
            self.all(sql, (bar_key(first), to_json(symbols)), &mut add)?;
        } else {
            let sql = "SELECT symbol, stamp, close FROM bars CROSS JOIN prices USING (at) WHERE at BETWEEN ? AND ? AND symbol = ? ORDER BY at";
            let (from, to) = (bar_key(window.from) - ANY_ZONE, bar_key(window.to) + ANY_ZONE);
            for symbol in symbols {
                self.all(sql, (from, to, symbol), &mut add)?;
            }
        }
        Ok(Some(closes.0.into_values().collect()))
    }

    /// The fits of the spreads of the last round that began by the key `last`, in rank order.
    pub fn round_fits(&self, last: i64) -> PaperResult<Vec<Formed>> {
        let sql = "SELECT fits FROM rounds WHERE at <= ? ORDER BY at DESC LIMIT 1";
        Ok(self.all(sql, [last], |row| from_json(row, 0))?.pop().unwrap_or_default())
    }

    /// The blends of the round that began with the bar of `first`.
    pub fn round_blends(&self, first: Stamp) -> PaperResult<StoredBlends> {
        let sql = "SELECT blends FROM selections WHERE at = ?";
        Ok(self.all(sql, [bar_key(first)], |row| from_json(row, 0))?.pop().unwrap_or_default())
    }

    /// The number and the first bar of each round, oldest first.
    pub fn round_starts(&self) -> PaperResult<Vec<(usize, Stamp)>> {
        let sql = "SELECT number, stamp FROM rounds CROSS JOIN bars USING (at) ORDER BY at";
        self.all(sql, [], |row| Ok((row.get(0)?, stamp(row, 1)?)))
    }

    /// Shows `see` the key of each traded bar and a portfolio's spreads after it, oldest first.
    pub fn each_days_spreads(&self, mut see: impl FnMut(i64, Vec<PairState>)) -> PaperResult<()> {
        let sql = "SELECT at, coalesce(shown -> 'pairs', '[]') FROM days ORDER BY at";
        self.all(sql, [], |row| {
            see(row.get(0)?, from_json(row, 1)?);
            Ok(())
        })?;
        Ok(())
    }

    /// Every symbol that has been a leg in any round.
    pub fn symbols_of_rounds(&self) -> PaperResult<BTreeSet<String>> {
        let mut symbols = BTreeSet::new();
        for (_, first) in self.round_starts()? {
            let blends = self.round_blends(first)?;
            for (rank, pair) in self.round_pairs(first)?.unwrap_or_default().iter().enumerate() {
                if !blends.spreads.contains_key(&rank) {
                    symbols.extend([pair.y(), pair.x()].map(str::to_owned));
                }
            }
            symbols.extend(blends.sets.into_iter().flat_map(|(legs, _)| legs));
        }
        Ok(symbols)
    }
}

#[derive(Default)]
struct ClosesBySymbol(BTreeMap<String, History>);

impl ClosesBySymbol {
    fn add(&mut self, symbol: &str, stamp: Stamp, close: f64) {
        if let Some(history) = self.0.get_mut(symbol) {
            history.stamps.push(stamp);
            history.closes.push(close);
        } else {
            self.0.insert(symbol.to_owned(), History::new(symbol, vec![stamp], vec![close]));
        }
    }
}
