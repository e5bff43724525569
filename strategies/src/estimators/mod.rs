mod kalman;
mod rolling;
mod spread_window;
mod static_hedge;

pub use kalman::{Kalman, KalmanTiming};
pub use rolling::RollingOls;
pub use spread_window::SpreadWindow;
pub use static_hedge::StaticHedge;

/// Two years of trading days: the paper's M.
pub(crate) const DEFAULT_WINDOW: usize = 504;
