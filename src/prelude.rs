//! All that a strategy needs, for `use spreadline::prelude::*`.

pub use async_trait::async_trait;
pub use chrono::Datelike;
pub use serde::{Deserialize, Serialize};
pub use spreadline_engine::{
    Action, Actor, ActorResult, Bar, BoxError, BrokerSettings, Context, CostBasis, DataSeries,
    Date, Event, Feed, FillTiming, Formation, Hedge, InvalidSetting, Legs, Outcome, Pipeline,
    Position, Record, Replay, Side, Spread, Topics, Trade, Window,
};
pub use spreadline_research::block_on;
pub use spreadline_strategies::{
    BreakGuard, CointegrationGuard, FilterGuard, Kalman, KalmanStart, KalmanTiming, Registry,
    RehedgeGuard, RiskBudget, RollingOls, SpreadWindow, StaticHedge, StopLoss, TimeStop,
    VolatilityTarget, ZScore, fit_formation,
};

pub use crate::{Experiment, PairPrices, Scenario, sample};
