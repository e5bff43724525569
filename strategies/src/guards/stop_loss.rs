use serde::{Deserialize, Serialize};
use spreadline_engine::{
    Action, Actor, ActorResult, Context, Event, InvalidSetting, Position, Side, Signal, Topics,
};

use crate::settings::check_limit;

/// Ten days of the default risk budget: about twice what a healthy spread swings in a month.
const DEFAULT_LOSS: f64 = 0.05;
const BEYOND_THE_STOP: &str = "z is already beyond the stop";

/// The `stop-loss` guard: closes a position that has lost too much, or whose z has run too far.
///
/// The first limit reached closes it. With none set, the limit is a loss of 5% of equity.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct StopLoss {
    loss: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    position_loss: Option<f64>,
    dollars: Option<f64>,
    z: Option<f64>,
    #[serde(skip)]
    todays_z: f64,
}

impl StopLoss {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "stop-loss";

    /// Stops at a loss of this fraction of the equity before the entry.
    pub fn with_loss(self, fraction: f64) -> Self {
        Self { loss: Some(fraction), ..self }
    }

    /// Stops at a loss of this fraction of the position: the value of both legs at its entry.
    pub fn with_position_loss(self, fraction: f64) -> Self {
        Self { position_loss: Some(fraction), ..self }
    }

    /// Stops at a loss of this many dollars.
    pub fn with_dollars(self, dollars: f64) -> Self {
        Self { dollars: Some(dollars), ..self }
    }

    /// Stops when z is this far from the mean on the losing side, and refuses entries and increases
    /// beyond it.
    pub fn with_z(self, z: f64) -> Self {
        Self { z: Some(z), ..self }
    }

    /// The loss that stops, as a fraction of the equity before the entry.
    pub fn loss(&self) -> Option<f64> {
        let has_other_limit =
            self.position_loss.is_some() || self.dollars.is_some() || self.z.is_some();
        if has_other_limit { self.loss } else { self.loss.or(Some(DEFAULT_LOSS)) }
    }

    /// The loss that stops, as a fraction of the value of both legs at the entry.
    pub fn position_loss(&self) -> Option<f64> {
        self.position_loss
    }

    /// The loss that stops, in dollars.
    pub fn dollars(&self) -> Option<f64> {
        self.dollars
    }

    /// The z on the losing side that stops.
    pub fn z(&self) -> Option<f64> {
        self.z
    }

    fn has_lost_too_much(&self, held: &Position, ctx: &Context) -> bool {
        let equity_at_entry = match ctx.equity_at_entry() {
            Some(equity) if !ctx.follows_earlier_rules() => equity,
            // For a lone pair this is the same.
            _ => ctx.equity() - held.net_pnl,
        };
        let value_at_entry = held.values_at_entry().map(f64::abs).sum();
        let limits = [
            self.loss().map(|fraction| fraction * equity_at_entry),
            self.position_loss.map(|fraction| fraction * value_at_entry),
            self.dollars,
        ];
        limits.into_iter().flatten().any(|limit| -held.net_pnl >= limit)
    }

    fn is_beyond(&self, side: Side, z: f64) -> bool {
        self.z.is_some_and(|limit| -side.sign() * z >= limit)
    }
}

impl Actor for StopLoss {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        match (event, ctx.position()) {
            (Event::Bar(_), Some(held)) if self.has_lost_too_much(held, ctx) => {
                ctx.exit("stop-loss")
            }
            (Event::Bar(_), Some(held)) if self.is_beyond(held.side, held.z) => ctx.exit("z stop"),
            (Event::Spread(spread), _) => self.todays_z = spread.z,
            (Event::Signal(Signal { action: Action::Enter(side), .. }), None)
                if self.is_beyond(*side, self.todays_z) =>
            {
                ctx.refuse(BEYOND_THE_STOP);
            }
            (_, Some(held)) if event.is_increase() && self.is_beyond(held.side, self.todays_z) => {
                ctx.refuse(BEYOND_THE_STOP);
            }
            _ => {}
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn listens_to(&self) -> Topics {
        Topics::BAR | Topics::SPREAD | Topics::SIGNAL
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        let loss = self.loss.unwrap_or(DEFAULT_LOSS);
        let expected = "a fraction of equity between 0 and 1 (for an amount, set `dollars`)";
        InvalidSetting::unless(loss > 0.0 && loss < 1.0, "loss", loss, expected)?;
        if let Some(share) = self.position_loss {
            let expected = "a fraction of the position between 0 and 1, such as 0.05 for 5%";
            InvalidSetting::unless(share > 0.0 && share < 1.0, "position_loss", share, expected)?;
        }
        check_limit("dollars", self.dollars)?;
        check_limit("z", self.z)
    }
}

/// Every setting of a [`StopLoss`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct StopLossFields {
    pub loss: Option<f64>,
    pub position_loss: Option<f64>,
    pub dollars: Option<f64>,
    pub z: Option<f64>,
}

impl From<&StopLoss> for StopLossFields {
    fn from(actor: &StopLoss) -> Self {
        // The field that is left out holds state, and is no setting.
        let StopLoss { loss, position_loss, dollars, z, todays_z: _ } = *actor;
        Self { loss, position_loss, dollars, z }
    }
}
