mod cointegration;
mod stop_loss;
mod time_stop;

pub use cointegration::CointegrationGuard;
pub use stop_loss::StopLoss;
pub use time_stop::TimeStop;

use spreadline_engine::InvalidSetting;

/// Checks a limit that may be left out.
fn check_limit(key: &str, limit: Option<f64>) -> Result<(), InvalidSetting> {
    limit.map_or(Ok(()), |limit| InvalidSetting::unless(limit > 0.0, key, limit, "above 0"))
}
