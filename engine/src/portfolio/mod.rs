//! Many pairs' pipelines, stepped together against one account.

mod account;
mod log;
mod member;

pub use account::Portfolio;
pub use member::Member;
