mod volatility_target;

pub use volatility_target::VolatilityTarget;
