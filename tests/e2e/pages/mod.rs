//! The reports, in a browser on a desktop and on a phone. The live page's tests are in `paper`.

mod answers;
mod charts;
mod portfolio;
mod reports;
mod tables;
