//! One pair on an account of its own: the book, driven by a feed of bars.

mod builder;
mod feed_reader;
mod replay;

pub use builder::PipelineBuilder;
pub use replay::Pipeline;
