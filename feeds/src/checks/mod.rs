//! The checks that all prices pass, whether they come from a file, a download or a live feed.
//!
//! What they find may be real, so they warn and never refuse.
//!
//! ```
//! use spreadline_feeds::{PriceSeries, checks};
//!
//! let mut series = PriceSeries::new("ACME", "a download", "close");
//! series.push("2024-07-01".parse()?, 100.0, None);
//! series.push("2024-07-02".parse()?, 25.0, None);
//! assert!(checks::warnings(&[series])[0].contains("jumps ÷4.00 on 2024-07-02"));
//! # Ok::<(), chrono::ParseError>(())
//! ```

mod clocks;
mod moves;
mod suspect_prices;
pub(crate) mod warning;

pub(crate) use clocks::Shift;
#[doc(hidden)]
pub use clocks::clock_warnings;
pub use suspect_prices::JUMP;
pub(crate) use suspect_prices::inspect;
#[doc(hidden)]
pub use suspect_prices::{LONG_GAP, is_jump};

use crate::series::PriceSeries;

/// Says which series jump, have long gaps or stand still, in few enough sentences to be read.
pub fn warnings(series: &[PriceSeries]) -> Vec<String> {
    let found: Vec<_> = series.iter().map(|one| inspect(one, None)).collect();
    warning::sentences(series.iter().zip(found.iter().map(Vec::as_slice)))
}
