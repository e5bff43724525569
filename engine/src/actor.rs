use std::fmt;

use async_trait::async_trait;

use crate::{BoxError, Context, Event, InvalidSetting};

/// What [`Actor::on_event`] returns. An error stops the run, and is reported with the actor's
/// name and the day.
pub type ActorResult = Result<(), BoxError>;

/// A step of a strategy. It gets one event at a time and answers through the [`Context`].
///
/// ```
/// use async_trait::async_trait;
/// use spreadline_engine::{Actor, ActorResult, Context, Event, Side};
///
/// struct BuyTheDip;
///
/// #[async_trait]
/// impl Actor for BuyTheDip {
///     async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
///         let Event::Spread(spread) = event else { return Ok(()) };
///         match ctx.position() {
///             None if spread.z < -2.0 => ctx.enter(Side::Long),
///             Some(position) if position.z > 0.0 => ctx.exit("recovered"),
///             _ => {}
///         }
///         Ok(())
///     }
/// }
/// ```
///
/// An actor's answers must depend on its events alone. That is what lets a paper account restore
/// it by replaying the journal.
#[async_trait]
pub trait Actor: Send {
    /// Handles one event.
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult;

    /// The name in logs and errors. By default, the type's.
    fn name(&self) -> &'static str {
        let path = std::any::type_name::<Self>();
        let path = path.split('<').next().unwrap_or(path);
        path.rsplit("::").next().unwrap_or(path)
    }

    /// The days that this actor must see before trading starts, once the stages before it are
    /// warm. The pipeline adds up all its actors' needs.
    fn warm_up(&self) -> usize {
        0
    }

    /// The events to send to this actor. Naming fewer only saves time.
    fn listens_to(&self) -> Topics {
        Topics::all()
    }

    /// Checks the actor's settings, before any event.
    ///
    /// # Errors
    /// The first setting that is impossible.
    fn check(&self) -> Result<(), InvalidSetting> {
        Ok(())
    }

    /// The |z| beyond which this signal enters. After a guard's stop, entries are refused until a
    /// day on which z is back inside it, and the signal asks for none.
    ///
    /// A signal that asks on every day outside its band need not say.
    fn entry_band(&self) -> Option<f64> {
        None
    }

    /// Whether this estimator publishes a day's hedge after seeing that day's bar. Unless it
    /// says so here, the pipeline accepts a hedge only in answer to [`Event::DayStart`].
    fn hedges_after_close(&self) -> bool {
        false
    }
}

/// An actor's place in the pipeline, which decides when it runs and what it may emit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// Publishes the hedge.
    Estimator,
    /// Decides when to enter and exit.
    Signal,
    /// Stops positions and refuses entries.
    Guard,
    /// Turns an entry into dollars.
    Sizer,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Estimator => "estimator",
            Self::Signal => "signal",
            Self::Guard => "guard",
            Self::Sizer => "sizer",
        })
    }
}

bitflags::bitflags! {
    /// A set of kinds of [`Event`], joined with `|`.
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub struct Topics: u32 {
        /// [`Event::Formation`].
        const FORMATION = 1;
        /// [`Event::DayStart`].
        const DAY_START = 1 << 1;
        /// [`Event::Hedge`].
        const HEDGE = 1 << 2;
        /// [`Event::Bar`].
        const BAR = 1 << 3;
        /// [`Event::Spread`].
        const SPREAD = 1 << 4;
        /// [`Event::Signal`].
        const SIGNAL = 1 << 5;
        /// Refusals, orders, fills, fees, trades and insolvency.
        const ACCOUNT = 1 << 6;
        /// [`Event::Mark`].
        const MARK = 1 << 7;
    }
}
