//! Spreads that are drawn at random, for the test of whether choosing helps.

use spreadline_stats::shuffled;
use spreadline_strategies::RankedSpread;

/// Two places of one group, in order.
pub(super) struct RandomPair<'a> {
    y: usize,
    x: usize,
    group: &'a [usize],
}

/// Every ordered pair inside each of `groups`, in a random order.
pub(super) fn random_spreads(
    groups: &[Vec<usize>],
    seed: u64,
    stream: u64,
) -> impl Iterator<Item = RandomPair<'_>> {
    let count = groups.iter().map(|places| ordered_pairs(places)).sum();
    shuffled(count, seed, stream).filter_map(|n| nth_pair(groups, n))
}

impl RandomPair<'_> {
    /// The pair, with others of its group drawn until it has so many `legs`, or all that there are.
    pub fn with_length(self, legs: usize, seed: u64, stream: u64) -> RankedSpread {
        let Self { y, x, group } = self;
        if legs == 2 || group.len() == 2 {
            return RankedSpread::Pair(y, x);
        }
        let others = shuffled(group.len(), seed, stream).map(|n| group[n]);
        let others = others.filter(|place| ![y, x].contains(place));
        RankedSpread::Basket([y, x].into_iter().chain(others).take(legs).collect())
    }
}

/// The number of ordered pairs that one group's symbols can form.
fn ordered_pairs(group: &[usize]) -> usize {
    group.len() * (group.len() - 1)
}

/// The pair numbered `n`, when the ordered pairs of each group are counted in turn.
fn nth_pair(groups: &[Vec<usize>], mut n: usize) -> Option<RandomPair<'_>> {
    for group in groups {
        if n >= ordered_pairs(group) {
            n -= ordered_pairs(group);
            continue;
        }
        let partners = group.len() - 1;
        let (y, partner) = (n / partners, n % partners);
        // Y's partners are all the group but itself.
        let x = if partner < y { partner } else { partner + 1 };
        return Some(RandomPair { y: group[y], x: group[x], group });
    }
    None
}
