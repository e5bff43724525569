//! Many pairs on one account: the book's face for a program that chooses its own pairs.

mod member;
mod rounds;

pub use member::Member;
pub use rounds::Portfolio;
