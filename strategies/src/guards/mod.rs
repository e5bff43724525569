mod breaks;
mod cointegration;
mod end_of_day;
mod filter;
mod rehedge;
mod stop_loss;
mod time_stop;

pub use breaks::{BreakGuard, BreakGuardFields};
pub use cointegration::{CointegrationGuard, CointegrationGuardFields};
pub use end_of_day::{EndOfDay, EndOfDayFields};
pub use filter::FilterGuard;
pub use rehedge::RehedgeGuard;
pub use stop_loss::{StopLoss, StopLossFields};
pub use time_stop::{TimeStop, TimeStopFields};
