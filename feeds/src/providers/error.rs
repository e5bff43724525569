use std::time::Duration;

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
    /// The provider rejected the keys.
    #[error("{provider} rejected the keys ({said}); check {variables}")]
    Keys { provider: &'static str, variables: &'static str, said: String },
    /// The request was turned down, and would be again.
    #[error("{provider} refused the request for {symbol} ({said}); {advice}")]
    Refused { provider: &'static str, symbol: String, said: String, advice: &'static str },
    /// Every attempt failed in a way that may pass.
    #[error("{provider} failed {attempts} {} for {symbol}: {cause}; try again later", if *.attempts == 1 { "request" } else { "requests in a row" })]
    Unavailable {
        provider: &'static str,
        symbol: String,
        attempts: u32,
        cause: String,
        /// How long the provider asked to be left alone.
        retry_after: Option<Duration>,
    },
}
