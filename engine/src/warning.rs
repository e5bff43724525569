//! What a user should know, although the work goes on.

use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};

/// Something that a user should know, although it stops nothing. In JSON it is its text.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// What happened and what to do about it, with no capital or full stop of its own.
    pub text: String,
}

/// What a [`Warning`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// Prices, or a list of symbols, look wrong or were partly left out.
    Prices,
    /// The prices cover less than the scenario asks for.
    Coverage,
    /// A setting does not suit the prices or the other settings.
    Settings,
    /// A result may mislead.
    Result,
    /// A live feed or a provider is failing, late, or held a bar back.
    Feed,
    /// Something happened to a paper account, or to its alerts.
    Account,
    /// The output is not quite what was asked for, or is open to others.
    Output,
}

impl Warning {
    /// A warning about `kind`.
    pub fn new(kind: WarningKind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into() }
    }
}

impl WarningKind {
    /// A warning of this kind for each of `texts`.
    #[doc(hidden)]
    pub fn of_each(self, texts: impl IntoIterator<Item = impl Into<String>>) -> Vec<Warning> {
        texts.into_iter().map(|text| Warning::new(self, text)).collect()
    }

    /// Its name in logs and in Python, such as `prices`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Prices => "prices",
            Self::Coverage => "coverage",
            Self::Settings => "settings",
            Self::Result => "result",
            Self::Feed => "feed",
            Self::Account => "account",
            Self::Output => "output",
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Serialize for Warning {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

type Listener = dyn Fn(&Warning) + Send + Sync;

/// The way from whatever finds a [`Warning`] to whoever shows it. It is cheap to clone.
///
/// The default channel has no listener, and writes each warning to `tracing`, so that none is lost.
///
/// ```
/// # use spreadline_engine::{Warning, WarningChannel, WarningKind};
/// let (sender, heard) = std::sync::mpsc::channel();
/// let channel = WarningChannel::to(move |warning| sender.send(warning.kind).unwrap());
/// channel.send(&Warning::new(WarningKind::Feed, "the provider is slow to answer"));
/// assert_eq!(heard.try_recv(), Ok(WarningKind::Feed));
/// ```
#[derive(Clone, Default)]
pub struct WarningChannel(Option<Arc<Listener>>);

impl WarningChannel {
    /// A channel that calls `listener` with each warning, on the thread that found it.
    pub fn to(listener: impl Fn(&Warning) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(listener)))
    }

    /// A channel that drops every warning, for work whose warnings are told in another way.
    pub fn silent() -> Self {
        Self::to(|_| {})
    }

    /// Passes `warning` on.
    pub fn send(&self, warning: &Warning) {
        match &self.0 {
            Some(listener) => listener(warning),
            None => tracing::warn!(target: "spreadline", kind = warning.kind.name(), "{warning}"),
        }
    }

    /// Passes on a new warning about `kind`.
    pub fn warn(&self, kind: WarningKind, text: impl Into<String>) {
        self.send(&Warning::new(kind, text));
    }
}

impl fmt::Debug for WarningChannel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WarningChannel").field("has_listener", &self.0.is_some()).finish()
    }
}
