//! Copies of the built-in actors' settings that another crate can take apart with no `..`.
//!
//! The real types are `#[non_exhaustive]` or have private fields, so a pattern in another crate
//! would pass over a new setting in silence. The sweep's kernel must not do that. A new field first
//! fails to compile at the end of its own file, where the copy is made. Add it to the copy if it is
//! a setting, and it then fails in `research/src/sweep/kernel/gate.rs`, where you decide what the
//! kernel does with it.
//!
//! Nothing here is promised to users: these types grow whenever the real ones do.

pub use crate::estimators::{
    KalmanFields, KalmanStartVariant, KalmanTimingVariant, RollingOlsFields, StaticHedgeFields,
};
pub use crate::guards::{
    BreakGuardFields, CointegrationGuardFields, EndOfDayFields, StopLossFields, TimeStopFields,
};
pub use crate::sizers::{FixedSizeFields, RiskBudgetFields};
pub use crate::strategy::{ActorSpecFields, StrategyFields};
pub use crate::z_score::ZScoreFields;
