//! The account: instruments, currencies, funding, interest, limits, margin and netting.

mod commands;
mod currencies;
mod funding;
mod instruments;

use serde_json::Value;
use spreadline::prelude::Bar;

use crate::support::made_up_pair::*;
use crate::support::*;
