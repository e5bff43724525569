use std::time::Duration;

use spreadline_engine::Date;

/// How the cause of a failure starts when that is a rate limit.
pub(super) const THROTTLED: &str = "too many requests";

/// Why a provider gave no prices. No message holds a key or a URL's password.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its fields")]
pub enum ProviderError {
    /// A name, a URL or a key was missing or malformed, before any request.
    #[error("{0}")]
    Setup(String),
    /// The provider does not know the symbol.
    #[error("{provider} does not know the symbol {symbol} ({said}); check how it spells it")]
    UnknownSymbol { provider: &'static str, symbol: String, said: String },
    /// The provider has no finished day in the range asked for.
    #[error("{provider} has no prices for {symbol} {range}; check the symbol and the dates")]
    NoPrices { provider: &'static str, symbol: String, range: String },
    /// The provider no longer has the first of the bars that are needed.
    #[error("{symbol} is needed from {from}, but {limit}")]
    NotKept { symbol: String, from: Date, limit: String },
    /// The provider rejected the keys.
    #[error("{provider} rejected the keys ({said}); check {variables}")]
    Keys { provider: &'static str, variables: &'static str, said: String },
    /// The request was turned down, and would be again.
    #[error("{provider} refused the request for {symbol} ({said}); {advice}")]
    Refused { provider: &'static str, symbol: String, said: String, advice: &'static str },
    /// Every attempt failed in a way that may pass.
    #[error("{provider} failed {attempts} {} for {symbol}: {cause}; {}", if *.attempts == 1 { "request" } else { "requests in a row" }, advice(.provider, .cause))]
    Unavailable {
        provider: &'static str,
        symbol: String,
        attempts: u32,
        cause: String,
        /// How long the provider asked to be left alone.
        retry_after: Option<Duration>,
    },
}

impl ProviderError {
    /// Whether the provider answered, and has no such prices.
    #[doc(hidden)]
    pub fn is_about_the_symbol(&self) -> bool {
        matches!(self, Self::UnknownSymbol { .. } | Self::NoPrices { .. } | Self::NotKept { .. })
    }

    /// Whether the same request may succeed later.
    pub fn may_pass(&self) -> bool {
        matches!(self, Self::Unavailable { .. })
    }

    /// Whether a request for any other symbol would fail too.
    #[doc(hidden)]
    pub fn is_general(&self) -> bool {
        match self {
            Self::Unavailable { cause, .. } => cause.starts_with(THROTTLED),
            _ => matches!(self, Self::Setup(_) | Self::Keys { .. }),
        }
    }
}

/// Yahoo has no stated quota, and answers 429 from the first request to clients that it turns away.
fn advice(provider: &str, cause: &str) -> &'static str {
    if provider == "yahoo" && cause.starts_with(THROTTLED) {
        "it may be blocking this client, and then waiting won't help: use price files (--prices), or another provider"
    } else {
        "try again later"
    }
}
