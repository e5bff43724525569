//! All that an account takes besides its bars: exchange rates, funding rates and the series under `[data]`.
//!
//! An [`Intake`] finds what is new with each bar, in the feed and in the scenario's files. The journal
//! keeps that, and [`KnownInputs`] holds it for the engine. A restart reads only the journal, so a file
//! that is revised later changes nothing that was traded.

mod currency;
mod files;
mod intake;
mod known;

pub(super) use currency::{ConvertedBar, CurrencyConverter};
pub(super) use intake::Intake;
pub(super) use known::KnownInputs;
