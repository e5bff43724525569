//! A signal that waits for a wide spread to turn back before betting on it, and doubles the bet
//! if the spread then widens again.

use spreadline::prelude::*;

/// Its fields are its settings in a scenario, except those marked `skip`, which are its state.
#[derive(Serialize, Deserialize)]
#[serde(crate = "spreadline::serde")]
pub struct Turn {
    entry: f64,
    exit: f64,
    #[serde(skip)]
    last_z: f64,
}

#[async_trait]
impl Actor for Turn {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        let Event::Spread(Spread { z, .. }) = *event else { return Ok(()) };
        let change = z - std::mem::replace(&mut self.last_z, z);
        ctx.publish("z_change", change);
        match ctx.position() {
            None if z > self.entry && change < 0.0 => ctx.enter(Side::Short),
            None if z < -self.entry && change > 0.0 => ctx.enter(Side::Long),
            Some(held) if held.side.sign() * held.z > -self.exit => ctx.exit("reverted"),
            Some(held) if -held.side.sign() * held.z > self.entry + 1.0 => ctx.resize(2.0),
            _ => {}
        }
        Ok(())
    }

    /// After a guard's stop, no entry is taken until z has come back inside this.
    fn entry_band(&self) -> Option<f64> {
        Some(self.entry)
    }
}

#[cfg(test)]
mod tests {
    use spreadline::testing::Rig;

    use super::*;

    #[test]
    fn it_enters_once_z_turns_adds_if_it_widens_and_exits_near_the_mean() -> Result<(), BoxError> {
        let turn = Turn { entry: 2.0, exit: 0.5, last_z: 0.0 };
        let played = Rig::new().signal(turn).z_scores(&[0.0, 2.5, 3.0, 2.8, 3.4, 0.2])?;
        let expected = [(3, Action::Enter(Side::Short)), (4, Action::Increase), (5, Action::Exit)];
        assert_eq!(played.signals(), expected);
        assert_eq!(played.resizes(), [(4, 2.0)]);
        Ok(())
    }
}
