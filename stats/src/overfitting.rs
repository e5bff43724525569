use std::cmp::Ordering;

use serde::Serialize;

/// The days are cut into twice this many blocks, the 16 that the method's authors suggest.
const HALF: usize = 8;

/// How often the policy that wins on half of the days does badly on the other half.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Overfitting {
    /// The share of splits in which the winner ranks below the median on the days held out.
    /// About 0.5 means that choosing the best policy is no better than choosing at random.
    pub probability: f64,
    /// The number of splits that had a winner.
    pub splits: usize,
    /// The number of policies compared.
    pub policies: usize,
}

/// The probability of backtest overfitting, by Bailey, Borwein, López de Prado and Zhu's
/// combinatorially symmetric cross-validation. `returns` holds each policy's daily returns.
///
/// A winner that ties with the median counts as half a failure, and a policy that does not trade
/// has a Sharpe ratio of zero when held out but never wins. There is no answer for fewer than two
/// policies or 32 days, for series of unequal length, or if no policy trades.
pub fn overfitting(returns: &[Vec<f64>]) -> Option<Overfitting> {
    Overfitting::of(&returns.iter().map(|policy| Blocks::of(policy)).collect::<Vec<_>>())
}

/// All that cross-validation needs to know of one policy's returns, however many they are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Blocks {
    days: usize,
    sums: [BlockSums; 2 * HALF],
}

impl Blocks {
    /// BlockSums up each block of `returns`.
    pub fn of(returns: &[f64]) -> Self {
        let edge = |block: usize| block * returns.len() / (2 * HALF);
        let sums = std::array::from_fn(|block| {
            let days = &returns[edge(block)..edge(block + 1)];
            BlockSums { sum: days.iter().sum(), squares: days.iter().map(|r| r * r).sum() }
        });
        Self { days: returns.len(), sums }
    }
}

impl Overfitting {
    /// What [`overfitting`] gives, from each policy's returns summed up.
    #[doc(hidden)]
    pub fn of(policies: &[Blocks]) -> Option<Self> {
        let days = policies.first()?.days;
        if policies.len() < 2
            || days < 4 * HALF
            || policies.iter().any(|policy| policy.days != days)
        {
            return None;
        }
        let early = subset_sums(policies, 0);
        let late = subset_sums(policies, HALF);
        // A set of blocks is a number with a bit for each: the early ones are in its low byte.
        let scores = |blocks: u16| -> Vec<f64> {
            let [low, high] = blocks.to_le_bytes().map(usize::from);
            // Over the same days, sum·|sum| / squares orders policies as the Sharpe ratio does.
            let score = |(early, late): (&BlockSums, &BlockSums)| {
                let BlockSums { sum, squares } = early.plus(*late);
                sum * sum.abs() / squares
            };
            early[low].iter().zip(&late[high]).map(score).collect()
        };
        let (mut failures, mut splits) = (0.0, 0);
        // Each set of blocks that leaves out the last one, and its complement, take both roles.
        for blocks in (0..1_u16 << (2 * HALF - 1)).filter(|set| set.count_ones() as usize == HALF) {
            let (one, other) = (scores(blocks), scores(!blocks));
            for failure in [failure(&one, &other), failure(&other, &one)].into_iter().flatten() {
                failures += failure;
                splits += 1;
            }
        }
        let probability = failures / splits as f64;
        (splits > 0).then_some(Self { probability, splits, policies: policies.len() })
    }
}

/// The sum of some returns, and of their squares.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct BlockSums {
    sum: f64,
    squares: f64,
}

impl BlockSums {
    #[inline]
    fn plus(self, other: Self) -> Self {
        Self { sum: self.sum + other.sum, squares: self.squares + other.squares }
    }
}

/// Every policy's sums over each subset of the `HALF` blocks from `first_block` on.
fn subset_sums(policies: &[Blocks], first_block: usize) -> Vec<Vec<BlockSums>> {
    let mut subsets = vec![vec![BlockSums::default(); policies.len()]];
    for block in first_block..first_block + HALF {
        let sums: Vec<BlockSums> = policies.iter().map(|policy| policy.sums[block]).collect();
        for without in 0..subsets.len() {
            let with = subsets[without].iter().zip(&sums).map(|(a, b)| a.plus(*b));
            subsets.push(with.collect());
        }
    }
    subsets
}

/// 1 if the winner of `train` is below the median of `test`, 0 if above. NaN means no trades.
fn failure(train: &[f64], test: &[f64]) -> Option<f64> {
    let best = train.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let winner = train.iter().position(|score| *score == best)?;
    let or_zero = |score: f64| if score.is_nan() { 0.0 } else { score };
    let held_out = or_zero(test[winner]);
    let above = test.iter().filter(|score| or_zero(**score) > held_out).count();
    let below = test.iter().filter(|score| or_zero(**score) < held_out).count();
    Some(match above.cmp(&below) {
        Ordering::Greater => 1.0,
        Ordering::Equal => 0.5,
        Ordering::Less => 0.0,
    })
}
