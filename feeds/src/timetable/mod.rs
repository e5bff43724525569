//! Which bar a moment belongs to: the bars' length, the exchange's zone, and its session.
//!
//! ```
//! use spreadline_feeds::{Session, Timetable};
//!
//! let session = Session::new("09:30".parse()?, "16:00".parse()?)?;
//! let hourly = Timetable::new("1h".parse()?, Some("America/New_York".parse()?), Some(session));
//! let bar = hourly.bar_at("2024-07-01T19:45:00Z".parse()?).unwrap();
//! assert_eq!(bar.to_rfc3339(), "2024-07-01T15:30:00-04:00");
//! assert_eq!(hourly.end_of(bar).to_rfc3339(), "2024-07-01T20:00:00+00:00");
//! assert_eq!(hourly.bar_at("2024-07-01T20:00:00Z".parse()?), None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod end_stamps;
mod gather;
mod interval;
mod published;
mod session;
mod spacing;
mod steps;
mod text;
mod zone;

#[doc(hidden)]
pub use gather::{GatherError, Gathered};
pub use interval::Interval;
#[doc(hidden)]
pub use published::Published;
pub use session::{ClockTime, Session};
pub(crate) use spacing::Spacing;
pub use steps::Timetable;
pub use text::ParseError;
#[doc(hidden)]
pub use zone::WallClock;
pub use zone::Zone;
pub(crate) use zone::{offset, seconds};
