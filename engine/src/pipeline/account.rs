use std::sync::Arc;

use crate::account::AccountData;
use crate::{Limits, Pair};

/// What a lone pair's account knows besides its broker's terms.
#[derive(Debug, Clone, PartialEq)]
pub struct PairAccount {
    /// The symbols by which `data` knows the legs.
    pub pair: Pair,
    /// How much it may hold.
    pub limits: Limits,
    /// The legs' instruments and rates.
    pub data: Arc<AccountData>,
}

impl Default for PairAccount {
    fn default() -> Self {
        Self { pair: Pair::new("Y", "X"), limits: Limits::default(), data: Arc::default() }
    }
}
