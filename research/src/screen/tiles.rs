//! Deals the pairs out to shards, and inside a shard to threads.

use std::ops::Range;

use super::shard::Shard;

/// The symbols along a tile's side. One side's prices then stay in a core's cache.
const SIDE: usize = 24;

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
    let all_pairs = group_ends.iter().enumerate().map(|(a, end)| end - a - 1).sum();
    let own_pairs = shard.of(all_pairs);
    let mut tiles = Vec::new();
    // The pairs are numbered through all the tiles. This tile's run from `start` to `end`.
    let mut start = 0;
    for corner in corners {
        let mut tile = Tile { group_ends, corner, part: 0..0 };
        let end = start + tile.rows().map(|(_, row)| row.len()).sum::<usize>();
        let within_tile = |pair: usize| pair.clamp(start, end) - start;
        tile.part = within_tile(own_pairs.start)..within_tile(own_pairs.end);
        if tile.len() > 0 {
            tiles.push(tile);
        }
        start = end;
    }
    tiles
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
                    dealt.extend(
                        cut(&ends, Shard::new(number, count).unwrap()).iter().flat_map(Tile::pairs),
                    );
                    assert!((dealt.len() - before).abs_diff(all.len() / count) <= 1);
                }
                dealt.sort_unstable();
                assert_eq!(dealt, all);
            }
        }
    }
}
