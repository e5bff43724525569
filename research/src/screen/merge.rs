use std::collections::BTreeSet;

use serde_json::Value;
use tracing::debug_span;

use super::error::Error;
use super::ranking::ScreenRanking;
use super::share::{Share, ShareHeader};
use super::tested_pairs::TestedPairs;

/// Joins the shares of one screen, one at a time and in any order, into its [`ScreenRanking`].
#[derive(Debug)]
pub struct Merge {
    top: usize,
    first: Option<ShareHeader>,
    seen: BTreeSet<usize>,
    tested: TestedPairs,
}

impl Merge {
    /// A merge whose ranking will list every candidate, and at least the `top` best pairs.
    pub fn new(top: usize) -> Self {
        Self { top, first: None, seen: BTreeSet::new(), tested: TestedPairs::default() }
    }

    /// Takes in one share.
    ///
    /// # Errors
    /// If it has come before, or its prices, settings or number of shards are not the first's.
    pub fn add(&mut self, Share { header, tested }: Share) -> Result<(), Error> {
        let shard = header.shard;
        if let Some(first) = &self.first
            && let Some(difference) = difference(first, &header)
        {
            return Err(Error::Mismatch { shard, first: first.shard, difference });
        }
        if !self.seen.insert(shard.number()) {
            return Err(Error::Repeated(shard));
        }
        if self.first.is_none() || shard.number() == 1 {
            self.first = Some(header);
        }
        self.tested.absorb(tested, self.top);
        Ok(())
    }

    /// Ranks the pairs, with q-values over all the shares' tests.
    ///
    /// # Errors
    /// If a share is missing, or the shares kept fewer pairs than are to be listed.
    pub fn finish(mut self) -> Result<ScreenRanking, Error> {
        const SHOWN: usize = 10;
        let header =
            self.first.ok_or_else(|| Error::Missing("there is no shard to merge".into()))?;
        let count = header.shard.count();
        let _span = debug_span!("merge", shards = count, top = self.top).entered();
        if self.seen.len() < count {
            let missing = (1..=count).filter(|number| !self.seen.contains(number));
            let shown: Vec<_> = missing.take(SHOWN).map(|it| format!("{it}/{count}")).collect();
            let shown = shown.join(", ");
            let absent = count - self.seen.len();
            let more = if absent > SHOWN { ", …" } else { "" };
            return Err(Error::Missing(match absent {
                1 => format!("shard {shown} is missing; run it, and merge all {count}"),
                _ => format!("{absent} shards are missing: {shown}{more}; merge all {count}"),
            }));
        }
        self.tested.sort_and_trim(self.top);
        let kept = self.tested.candidates.len() + self.tested.others.len();
        if kept < self.top && self.tested.dropped.is_some() {
            return Err(Error::NotKept(kept));
        }
        Ok(ScreenRanking::new(header.scope, self.tested, self.top))
    }
}

/// What keeps two shares apart, in words that follow "was made".
fn difference(first: &ShareHeader, other: &ShareHeader) -> Option<String> {
    let (settings, others) = (&first.scope.settings, &other.scope.settings);
    if first.shard.count() != other.shard.count() {
        Some("for another number of shards".to_owned())
    } else if first.prices != other.prices {
        Some("from other prices".to_owned())
    } else if settings != others {
        let [first, other] =
            [settings, others].map(|it| serde_json::to_value(it).unwrap_or_default());
        Some(format!("with other settings (`{}`)", differing_key(&first, &other).join(".")))
    } else {
        None
    }
}

/// The path to the first value that differs.
fn differing_key<'a>(first: &'a Value, other: &Value) -> Vec<&'a str> {
    let mut entries = first.as_object().filter(|_| other.is_object()).into_iter().flatten();
    let Some((key, value)) = entries.find(|(key, value)| other[key.as_str()] != **value) else {
        return Vec::new();
    };
    [vec![key.as_str()], differing_key(value, &other[key.as_str()])].concat()
}
