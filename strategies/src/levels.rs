use serde::{Deserialize, Serialize};

const MOST: usize = 16;

/// Up to sixteen levels of z. They are held in place, so that the signal's settings stay `Copy`.
///
/// ```
/// # use spreadline_strategies::{Levels, ZScore};
/// let ladder = ZScore::new(1.5, 0.5).adding_at(Levels::try_from(vec![2.25, 3.0])?);
/// assert_eq!(ladder.add_at.as_slice(), [2.25, 3.0]);
/// # Ok::<(), String>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>", into = "Vec<f64>")]
pub struct Levels {
    values: [f64; MOST],
    len: usize,
}

impl Levels {
    /// No level.
    pub const NONE: Self = Self { values: [0.0; MOST], len: 0 };

    /// The levels, in the order given.
    #[inline]
    pub fn as_slice(&self) -> &[f64] {
        &self.values[..self.len]
    }

    /// Whether there is none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}

impl TryFrom<Vec<f64>> for Levels {
    type Error = String;

    fn try_from(given: Vec<f64>) -> Result<Self, String> {
        let (mut values, len) = ([0.0; MOST], given.len());
        let too_many = || format!("it has {len} levels; give at most {MOST}");
        values.get_mut(..len).ok_or_else(too_many)?.copy_from_slice(&given);
        Ok(Self { values, len })
    }
}

impl From<Levels> for Vec<f64> {
    fn from(levels: Levels) -> Self {
        levels.as_slice().to_vec()
    }
}
