mod kalman;
mod moving;
mod rolling;
mod spread_window;
mod static_hedge;

pub use kalman::{
    Kalman, KalmanFields, KalmanStart, KalmanStartVariant, KalmanTiming, KalmanTimingVariant,
};
pub(crate) use moving::DEFAULT_WINDOW;
pub use moving::MovingHedge;
pub use rolling::{RollingOls, RollingOlsFields};
pub use spread_window::SpreadWindow;
pub use static_hedge::{StaticHedge, StaticHedgeFields};
