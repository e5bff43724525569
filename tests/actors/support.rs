//! What the tests of actors share.

use spreadline::prelude::*;

/// An actor that is a closure.
pub struct Script<F>(F);

pub fn script<F: FnMut(&Event, &mut Context) + Send>(act: F) -> Script<F> {
    Script(act)
}

#[async_trait]
impl<F: FnMut(&Event, &mut Context) + Send> Actor for Script<F> {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        (self.0)(event, ctx);
        Ok(())
    }
}
