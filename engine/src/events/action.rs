//! What can be done with a position, and on which side.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A side of the spread.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    /// Buy Y and sell β times as much X: gains when the spread rises.
    Long,
    /// The reverse.
    Short,
}

impl Side {
    /// 1 for long, −1 for short.
    pub const fn sign(self) -> f64 {
        match self {
            Self::Long => 1.0,
            Self::Short => -1.0,
        }
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Long => "long",
            Self::Short => "short",
        })
    }
}

/// Opening a position, changing it, or closing it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Action {
    /// Open a position on this side.
    Enter(Side),
    /// Close the position.
    Exit,
    /// Resize it to a larger size.
    Increase,
    /// Resize it to a smaller one.
    Reduce,
    /// Keep Y's shares, and bring X to the latest hedge ratio.
    Rehedge,
    /// Multiply it by a change in the account's scale, and leave its size alone.
    Rescale,
}

impl Action {
    /// Whether it changes a position that is open, and stays so.
    pub fn is_change(self) -> bool {
        !matches!(self, Self::Enter(_) | Self::Exit)
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Enter(side) => write!(f, "enter {side}"),
            Self::Exit => f.write_str("exit"),
            Self::Increase => f.write_str("increase"),
            Self::Reduce => f.write_str("reduce"),
            Self::Rehedge => f.write_str("rehedge"),
            Self::Rescale => f.write_str("rescale"),
        }
    }
}
