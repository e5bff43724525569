//! What differs between Binance's spot market and its futures, which speak one protocol.

use std::time::Duration;

/// One of Binance's markets.
#[derive(Clone, Copy)]
pub(super) struct Venue {
    pub name: &'static str,
    pub url: &'static str,
    /// The path before each REST endpoint's name.
    api: [&'static str; 2],
    /// The weight in one minute at which requests pause. Other programs may share the address, so
    /// it is less than the allowance.
    pub most_weight: i64,
    /// The rows that a request for klines may ask for, from the lightest request to the heaviest.
    page_sizes: &'static [i64],
    pub stream_url: &'static str,
    pub stream_path: &'static [&'static str],
    /// A stream that shows no life for this long is dead.
    pub silence: Duration,
    /// Whether any frame shows life, or only a kline.
    pub counts_pings: bool,
}

/// Its allowance is a weight of 6,000 a minute, and its stream pings every 20 seconds.
pub(super) const SPOT: Venue = Venue {
    name: "binance",
    url: "https://data-api.binance.vision",
    api: ["api", "v3"],
    most_weight: 5_000,
    page_sizes: &[1000],
    stream_url: "https://data-stream.binance.vision",
    stream_path: &["stream"],
    silence: Duration::from_secs(70),
    counts_pings: true,
};

/// Its allowance is a weight of 2,400 a minute. These pages weigh 1, 2 and 5, and a longer one 10.
/// Its klines change several times a second, and a stream has been known to accept a subscription
/// and then send only pings.
pub(super) const FUTURES: Venue = Venue {
    name: "binance-futures",
    url: "https://fapi.binance.com",
    api: ["fapi", "v1"],
    most_weight: 2_000,
    page_sizes: &[99, 499, 1000],
    stream_url: "https://fstream.binance.com",
    stream_path: &["market", "stream"],
    silence: Duration::from_secs(30),
    counts_pings: false,
};

impl Venue {
    /// The path of the REST endpoint called `name`.
    pub const fn path(&self, name: &'static str) -> [&'static str; 3] {
        [self.api[0], self.api[1], name]
    }

    /// The lightest page that holds so many rows, or else the longest.
    pub fn page_size(&self, rows: i64) -> i64 {
        let fitting = self.page_sizes.iter().find(|size| rows <= **size);
        fitting.or(self.page_sizes.last()).copied().unwrap_or(rows)
    }
}
