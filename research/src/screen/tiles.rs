//! Deals the pairs out to shards, and inside a shard to threads.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Error;

/// The symbols along a tile's side. One side's prices then stay in a core's cache.
const SIDE: usize = 24;

/// One of N equal shares of a screen, written K/N with K from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    pub(super) const WHOLE: Self = Self { number: 1, count: 1 };

    /// Shard `number` of `count`.
    ///
    /// # Errors
    /// Unless `number` is from 1 to `count`.
    pub fn new(number: usize, count: usize) -> Result<Self, Error> {
        (1..=count).contains(&number).then_some(Self { number, count }).ok_or(Error::ShardNumber)
    }

    /// K.
    pub const fn number(self) -> usize {
        self.number
    }

    /// N.
    pub const fn count(self) -> usize {
        self.count
    }

    /// This shard's part of `total` things.
    fn of(self, total: usize) -> Range<usize> {
        let edge = |number: usize| (total as u128 * number as u128 / self.count as u128) as usize;
        edge(self.number - 1)..edge(self.number)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (number, count) = text.split_once('/').ok_or(Error::ShardNumber)?;
        let parse = |part: &str| part.trim().parse().map_err(|_| Error::ShardNumber);
        Self::new(parse(number)?, parse(count)?)
    }
}

impl TryFrom<String> for Shard {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

/// A square of the table of unordered pairs, or the part of it that falls to one shard.
pub(super) struct Tile<'a> {
    group_ends: &'a [usize],
    corner: (usize, usize),
    part: Range<usize>,
}

impl Tile<'_> {
    pub fn len(&self) -> usize {
        self.part.len()
    }

    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        let pairs = self.rows().flat_map(|(a, partners)| partners.map(move |b| (a, b)));
        pairs.skip(self.part.start).take(self.len())
    }

    fn rows(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let (top, left) = self.corner;
        let rows = (top..).zip(&self.group_ends[top..]).take(SIDE);
        rows.map(move |(a, end)| (a, left.max(a + 1)..(left + SIDE).min(*end)))
    }
}

/// The tiles of `shard`. Each symbol pairs with those after it, up to its place in `group_ends`.
///
/// Shards differ by at most one pair. Tiles go by diagonals, so that a symbol that is slow to test
/// or has many candidates to replay is spread over all of them.
pub(super) fn cut(group_ends: &[usize], shard: Shard) -> Vec<Tile<'_>> {
    let symbols = group_ends.len();
    let corners = (0..symbols)
        .step_by(SIDE)
        .flat_map(|gap| (0..symbols - gap).step_by(SIDE).map(move |top| (top, top + gap)));
    let mine = shard.of(group_ends.iter().enumerate().map(|(a, end)| end - a - 1).sum());
    let mut passed = 0;
    let tiles = corners.map(|corner| {
        let mut tile = Tile { group_ends, corner, part: 0..0 };
        let (start, size) = (passed, tile.rows().map(|(_, row)| row.len()).sum::<usize>());
        passed += size;
        tile.part = mine.start.clamp(start, passed) - start..mine.end.clamp(start, passed) - start;
        tile
    });
    tiles.filter(|tile| tile.len() > 0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_hold_every_pair_once_and_differ_by_at_most_one() {
        for groups in [&[2][..], &[24], &[25], &[100], &[1, 30, 1, 49, 3]] {
            let mut ends = Vec::new();
            groups.iter().for_each(|size| ends.extend(vec![ends.len() + size; *size]));
            let all = (0..ends.len()).flat_map(|a| (a + 1..ends[a]).map(move |b| (a, b)));
            let all: Vec<_> = all.collect();
            for count in [1, 2, 7, 400] {
                let mut dealt = Vec::new();
                for number in 1..=count {
                    let before = dealt.len();
                    dealt.extend(cut(&ends, Shard { number, count }).iter().flat_map(Tile::pairs));
                    assert!((dealt.len() - before).abs_diff(all.len() / count) <= 1);
                }
                dealt.sort_unstable();
                assert_eq!(dealt, all);
            }
        }
    }
}
