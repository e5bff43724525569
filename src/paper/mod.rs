//! Paper trading: the pipeline of a replay, run on bars as they arrive. No real order is placed.
//!
//! An [`Account`] is a journal of the bars taken. Opening it replays them through fresh actors, so
//! an actor needs no code for saving its state, and an account that was killed equals one that
//! never was. It follows any [`Feed`](crate::engine::Feed):
//!
//! ```
//! use spreadline::feeds::live::LiveFeed;
//! use spreadline::paper::{Account, AccountSettings, Status};
//! use spreadline::prelude::*;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), BoxError> {
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("account.db");
//! let registry = Registry::default();
//! let scenario = Scenario::load("pep-ko", &[], &registry)?;
//! let settings = AccountSettings::of(&scenario).starting("2022-01-01".parse()?);
//! let feed = LiveFeed::new(["PEP", "KO"], Replay::new(sample::bars("PEP", "KO")?));
//!
//! let account = Account::open(&path, settings, registry)?;
//! account.follow(feed, |day| Ok(println!("{} {:.2}", day.date, day.equity))).await?;
//! assert_eq!(Status::read(&path)?.last_date, Some("2022-12-28".parse()?));
//! # Ok(()) }
//! ```
//!
//! A portfolio's account has [`AccountSettings::of_portfolio`], and follows a
//! [`MarketFeed`](crate::feeds::live::MarketFeed).

// Each of these uses only those above it:
//
//   error, settings/   why an account stops, and all that decides its trades
//   day, formed        a traded bar and a formation's fit, as they are stored and shown
//   order_list         the holdings and the next orders by symbol, worked out from such a bar
//   journal/           the SQLite file, and its lock
//   inputs/            exchange rates, funding rates and series, as they are first seen
//   rounds/            where spreads come from: a lone spread's one fit, or a portfolio's selector
//   desk/              those spreads on one book: plays a bar, or replays the journal
//   status/            where an account stands, read from its journal alone
//   view/              a bar's line, the status page, and the server of the live page
//   alerts/            from the journal to a webhook
//   account/           opens an account, runs it on a feed, and takes its owner's controls
mod account;
mod alerts;
mod day;
mod desk;
mod error;
mod formed;
mod inputs;
mod journal;
mod order_list;
mod rounds;
mod settings;
mod status;
pub(crate) mod view;

pub use account::{
    Account, LastKept, accept_held, change_settings, control, control_symbol, rewind, rewind_to,
};
pub use alerts::{Webhook, WebhookForm};
pub use day::{Deal, LegShares, NetOrder, PairState, PaperDay};
#[doc(hidden)]
pub use error::FORMAT;
pub use error::PaperError;
pub use formed::Formed;
pub use settings::{AccountSettings, PortfolioSettings, SettingChange};
pub(crate) use status::StatusQuery;
pub use status::{FeedStatus, HeldBar, Holding, PortfolioStatus, SettingsChanged, Status};
