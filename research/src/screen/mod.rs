//! Tests every ordered pair of a universe for cointegration, and ranks them.
//!
//! [`Settings`] says what is tested, and `spreadline::jobs::screen` runs it. Beneath that, a `Screen`
//! runs on the current rayon pool. It can also be cut into shards that run anywhere and are then
//! merged. The ranking is the same either way.
//!
//! ```
//! use spreadline_engine::Window;
//! use spreadline_research::screen::{SymbolPrices, Screen, Settings};
//! use spreadline_strategies::synthetic::SyntheticPair;
//!
//! let bars = SyntheticPair::cointegrated(1).bars(500);
//! let dates: Vec<_> = bars.iter().map(|bar| bar.date).collect();
//! let (a, b): (Vec<_>, Vec<_>) = bars.iter().map(|bar| (bar.close.y, bar.close.x)).unzip();
//! let prices = [SymbolPrices::new("A", &dates, &a), SymbolPrices::new("B", &dates, &b)];
//!
//! let ranking = Screen::new(&prices, Settings::new(Window::new(dates[0], dates[499])))?.run(10)?;
//! assert_eq!((ranking.tested, ranking.discoveries), (2, 2));
//! # Ok::<(), spreadline_research::screen::Error>(())
//! ```

mod error;
mod later;
mod later_summary;
mod merge;
mod pair;
mod prices;
mod ranking;
mod settings;
mod shard;
mod shard_text;
mod share;
mod tested_pairs;
#[cfg(test)]
mod tests;
mod tiles;
mod universe;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use spreadline_strategies::Registry;
use tracing::debug_span;

pub use self::error::Error;
#[doc(hidden)]
pub use self::later_summary::{LaterSummary, Profits};
#[doc(hidden)]
pub use self::merge::Merge;
#[doc(hidden)]
pub use self::pair::ScreenedPair as Pair;
#[doc(hidden)]
pub use self::pair::{LEVEL, Later, NotReplayed, ScreenedPair};
#[doc(hidden)]
pub use self::prices::SymbolPrices;
#[doc(hidden)]
pub use self::prices::SymbolPrices as Prices;
#[doc(hidden)]
pub use self::ranking::ScreenRanking;
#[doc(hidden)]
pub use self::ranking::ScreenRanking as Ranking;
pub use self::settings::{Filter, LaterWindow, Settings, Sign};
#[doc(hidden)]
pub use self::shard::Shard;
#[doc(hidden)]
pub use self::share::Share;
use self::tested_pairs::TestedPairs;
use self::tiles::Tile;
use self::universe::Universe;
#[doc(hidden)]
pub use self::universe::{LeftOut, Scope};
use crate::Progress;

/// How many of the best pairs beyond the candidates all shards keep between them, so that a merge
/// can list more than its shards were asked for.
const KEPT_BY_SHARDS: usize = 250_000;

/// A universe that is ready to be screened.
#[doc(hidden)]
pub struct Screen<'a> {
    universe: Universe<'a>,
    registry: Registry,
    progress: Option<&'a Progress>,
}

impl<'a> Screen<'a> {
    /// Prepares the symbols that can be tested. Their order makes no difference.
    ///
    /// # Errors
    /// If a setting is impossible, the prices are malformed, or they make no pair.
    pub fn new(prices: &[SymbolPrices<'a>], settings: Settings) -> Result<Self, Error> {
        let _span =
            debug_span!("prepare_screen", symbols = prices.len(), window = %settings.window)
                .entered();
        settings.check()?;
        let universe = Universe::new(prices, settings)?;
        Ok(Self { universe, registry: Registry::default(), progress: None })
    }

    /// Lets the later window's strategy name these actors.
    pub fn with_registry(self, registry: Registry) -> Self {
        Self { registry, ..self }
    }

    /// Counts the ordered pairs in `progress`.
    pub fn with_progress(self, progress: &'a Progress) -> Self {
        Self { progress: Some(progress), ..self }
    }

    /// Has the result state where the prices came from, and what looks wrong in them.
    pub fn with_source(mut self, source: impl Into<String>, warnings: Vec<String>) -> Self {
        self.universe.scope.source = source.into();
        self.universe.scope.warnings = warnings;
        self
    }

    /// Has the result carry the options that give these prices and windows to another command.
    pub fn with_options(mut self, options: Vec<String>) -> Self {
        self.universe.scope.options = options;
        self
    }

    /// Screens every pair. The ranking lists every candidate, and at least the `top` best pairs.
    ///
    /// # Errors
    /// If the later window's strategy is impossible, or one of its actors fails.
    pub fn run(self, top: usize) -> Result<ScreenRanking, Error> {
        let (scope, tested) = self.work(Shard::WHOLE, top)?;
        Ok(ScreenRanking::new(scope, tested, top))
    }

    /// Screens one shard's pairs, for a [`Merge`] that will list at least the `top` best.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_shard(self, shard: Shard, top: usize) -> Result<Share, Error> {
        let prices = self.universe.fingerprint();
        let (scope, tested) =
            self.work(shard, top.max(KEPT_BY_SHARDS.div_ceil(shard.count()) + 2))?;
        Ok(Share::new(shard, prices, scope, tested))
    }

    fn work(mut self, shard: Shard, keep: usize) -> Result<(Scope, TestedPairs), Error> {
        if let Some(later) = &mut self.universe.scope.settings.later {
            later.strategy = self.registry.resolve(&later.strategy)?;
        }
        let tiles = tiles::cut(&self.universe.group_ends, shard);
        let total = tiles.iter().map(|tile| 2 * tile.len()).sum();
        let _span = debug_span!(
            "screen",
            symbols = self.universe.members.len(),
            pairs = total,
            window = %self.universe.scope.settings.window,
            %shard,
        )
        .entered();
        let unwatched = Progress::default();
        let progress = self.progress.unwrap_or(&unwatched);
        progress.expect(total);

        let all = Mutex::new(TestedPairs::with_capacity(total));
        let add_tile = |tile: &Tile| -> Result<(), Error> {
            let tested = self.screen_tile(tile, progress)?;
            all.lock().unwrap_or_else(PoisonError::into_inner).absorb(tested, keep);
            Ok(())
        };
        // The failure that is reported is the first in order, and not the first in time, so that
        // threads make no difference.
        let failure = tiles.par_iter().with_max_len(1).find_map_first(|tile| add_tile(tile).err());
        if let Some(error) = failure {
            return Err(error);
        }

        let mut all = all.into_inner().unwrap_or_else(PoisonError::into_inner);
        all.sort_and_trim(keep);
        Ok((self.universe.scope, all))
    }

    /// Tests the pairs of `tile`, and replays its candidates in the later window, if there is one.
    fn screen_tile(&self, tile: &Tile, progress: &Progress) -> Result<TestedPairs, Error> {
        if progress.is_cancelled() {
            return Err(Error::Cancelled);
        }
        let mut tested = self.universe.test(&tile.pairs().collect::<Vec<_>>());
        let Settings { window, later: Some(later), .. } = &self.universe.scope.settings else {
            progress.advance(2 * tile.len());
            return Ok(tested);
        };
        let replay = |pair: &mut ScreenedPair| -> Result<(), Error> {
            if progress.is_cancelled() {
                return Err(Error::Cancelled);
            }
            let y = &self.universe.members[pair.y as usize].prices;
            let x = &self.universe.members[pair.x as usize].prices;
            let outcome = later::replay(y, x, *window, later, &self.registry);
            progress.advance(1);
            pair.later = Some(Box::new(outcome?));
            Ok(())
        };
        let failure = tested.candidates.par_iter_mut().find_map_first(|pair| replay(pair).err());
        if let Some(error) = failure {
            return Err(error);
        }
        progress.advance(2 * tile.len() - tested.candidates.len());
        Ok(tested)
    }
}
