//! Many pairs on one account: the book, driven by a program that chooses its own pairs.

mod member;
mod rounds;

pub use member::Member;
pub use rounds::Portfolio;
