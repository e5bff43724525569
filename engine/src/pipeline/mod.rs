//! One pair on an account of its own: the book, driven by a feed of bars.

mod account;
mod builder;
mod feed_reader;
mod replay;

pub use account::PairAccount;
pub use builder::PipelineBuilder;
pub use replay::Pipeline;
