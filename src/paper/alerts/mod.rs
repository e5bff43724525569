//! Tells an account's owner what it does, through a webhook.

mod outbox;
mod silence;
mod webhook;

pub(super) use outbox::Outbox;
pub(super) use silence::newly_silent;
pub use webhook::{Webhook, WebhookForm};
