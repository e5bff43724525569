mod kalman;
mod moving;
mod residual;
mod rolling;
mod spread_window;
mod static_hedge;

pub use kalman::{
    Kalman, KalmanFields, KalmanStart, KalmanStartVariant, KalmanTiming, KalmanTimingVariant,
};
pub(crate) use moving::DEFAULT_WINDOW;
pub use moving::MovingHedge;
pub use residual::Residual;
pub use rolling::{RollingOls, RollingOlsFields};
pub use spread_window::SpreadWindow;
pub use static_hedge::{StaticHedge, StaticHedgeFields};
