use async_trait::async_trait;

use crate::{BoxError, Context, Event, InvalidSetting, Topics};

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
/// On bars shorter than a day, read "bar" wherever these pages count days.
///
/// An actor's answers must depend on its events alone. That is what lets a paper account restore
/// it by replaying the journal.
#[async_trait]
pub trait Actor: Send {
    /// Handles one event, and may await. Implement this or
    /// [`on_event_sync`](Self::on_event_sync).
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        self.on_event_sync(event, ctx)
    }

    /// Handles one event without awaiting, which spares an allocation for each. An actor that has
    /// this needs no `#[async_trait]`, and the pipeline never calls its `on_event`.
    ///
    /// ```
    /// # use spreadline_engine::{Actor, ActorResult, Context, Event};
    /// struct NoEntries;
    ///
    /// impl Actor for NoEntries {
    ///     fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
    ///         if event.is_entry() {
    ///             ctx.refuse("closed for business");
    ///         }
    ///         Ok(())
    ///     }
    /// }
    /// ```
    ///
    /// # Errors
    /// Any error stops the run.
    fn on_event_sync(&mut self, _event: &Event, ctx: &mut Context) -> ActorResult {
        ctx.unhandled = true;
        Ok(())
    }

    /// The name in logs and errors. By default, the type's.
    fn name(&self) -> &'static str {
        let path = std::any::type_name::<Self>();
        let path = path.split('<').next().unwrap_or(path);
        path.rsplit("::").next().unwrap_or(path)
    }

    /// The bars that this actor must see before trading starts, once the stages before it are
    /// warm. The pipeline adds up all its actors' needs.
    fn warm_up(&self) -> usize {
        0
    }

    /// The bars that this actor must see before trading starts, if it needs no earlier stage to be
    /// warm. It raises the pipeline's warm-up only where that is less.
    fn least_warm_up(&self) -> usize {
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
