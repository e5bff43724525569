//! Other series, positions that change or are carried, and the risk actor.

mod commands;
mod data;
mod stamps;

use crate::support::made_up_pair::*;
use crate::support::*;
