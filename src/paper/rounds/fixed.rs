//! The one round of a lone pair or basket, made from its formation's fit.

use std::collections::BTreeSet;

use spreadline_engine::book::BookKind;
use spreadline_engine::market::{History, Market, Symbol};
use spreadline_engine::{Bar, Date, InvalidSetting, Pair, Stamp, WarningKind, Window};
use spreadline_feeds::live::{MarketFeed, Slice};
use spreadline_research::basket::LoneBasket;
use spreadline_strategies::{FormationFit, StaticHedge, fit_formation_with};

use super::plan::AccountPlan;
use super::source::{DueRound, Live, NewRound, RoundSource};
use super::spreads::{ChosenSpread, RoundHistory};
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::formed::Formed;
use crate::paper::journal::{Journal, bar_key};
use crate::paper::settings::AccountSettings;

pub struct FixedRound<'a> {
    pub plan: &'a AccountPlan,
}

/// Fits a pair or a basket on the journal's history. The inner error says why the prices don't allow that.
pub fn fit_lone_spread(
    journal: &Journal,
    settings: &AccountSettings,
) -> PaperResult<Result<(ChosenSpread, FormationFit), spreadline_research::Error>> {
    let (window, strategy) = (settings.formation, &settings.strategy);
    let mut slices = Vec::new();
    journal.each_in(window, |slice| slices.push(slice.clone()))?;
    let market = market_of(settings.symbols(), &slices);
    let fitted = if settings.is_lone_basket() {
        let basket = LoneBasket::fit(market.into(), window, strategy.fit_method);
        basket.map(|basket| (basket.fit.name(), Some(basket.blend.legs), basket.fit.fit))
    } else {
        let bars: Vec<Bar> = market.bars([0, 1], 0..market.stamps().len()).collect();
        let fit = fit_formation_with(&bars, strategy.fixed_beta);
        let fit = fit.map_err(|cause| spreadline_research::Error::Fit(window, cause));
        fit.map(|fit| (pair_of(settings), None, fit))
    };
    Ok(fitted.map(|(pair, blend, fit)| {
        (ChosenSpread { pair, blend, formation: Some(fit.formation()) }, fit)
    }))
}

fn pair_of(AccountSettings { pair: [y, x], .. }: &AccountSettings) -> Pair {
    Pair::new(y, x)
}

/// A column for each of `legs`, in that order.
fn market_of(legs: &[String], slices: &[Slice]) -> Market {
    let history = |symbol: &String| {
        let quotes = slices.iter().filter_map(|slice| Some((slice.stamp, *slice.get(symbol)?)));
        let (stamps, quotes): (Vec<_>, Vec<_>) = quotes.unzip();
        History::new(symbol, stamps, quotes.iter().map(|it| it.close).collect())
            .with_opens(quotes.iter().map(|it| it.open).collect())
    };
    Market::in_order(Vec::from_iter(legs.iter().map(history)).iter())
}

impl FixedRound<'_> {
    /// The spread, with its fit. Only a pair whose hedge is not static can do without that.
    fn fit(&self, journal: &Journal) -> PaperResult<(ChosenSpread, Option<FormationFit>)> {
        let settings = &self.plan.settings;
        let needs_fit =
            settings.is_lone_basket() || settings.strategy.estimator.kind == StaticHedge::KIND;
        match fit_lone_spread(journal, settings)? {
            Ok((spread, fit)) => {
                if !fit.window.covers(settings.formation) {
                    let text = format!(
                        "the formation window is {}, but the feed covered only {} of it",
                        settings.formation, fit.window
                    );
                    self.plan.warnings.warn(WarningKind::Coverage, text);
                }
                Ok((spread, Some(fit)))
            }
            Err(_) if !needs_fit => {
                Ok((ChosenSpread { pair: pair_of(settings), blend: None, formation: None }, None))
            }
            Err(error) => Err(PaperError::History(format!(
                "{error}; a new account needs a feed that starts with the formation's days"
            ))),
        }
    }
}

impl RoundSource for FixedRound<'_> {
    fn book_kind(&self) -> BookKind {
        BookKind::LonePair
    }

    fn check_feed(&self, feed: &MarketFeed) -> PaperResult<()> {
        let (ours, theirs) = (self.plan.settings.symbols(), feed.symbols());
        let has_our_legs =
            ours.iter().map(Symbol::new).eq(theirs.iter().map(|it| Symbol::new(&**it)));
        if feed.is_pair() && has_our_legs {
            return Ok(());
        }
        let problem = format!(
            "is {} in the account, and the feed is not that pair's, but has {}",
            ours.join(" against "),
            theirs.join(" against ")
        );
        Err(InvalidSetting::new("pair", problem).into())
    }

    fn history_from(&self) -> Option<Date> {
        Some(self.plan.with_warm_up(self.plan.settings.formation).from)
    }

    fn history_before(&self, _start: Date) -> Window {
        self.plan.with_warm_up(self.plan.settings.formation)
    }

    /// Its feed gives every leg in every bar, and needs no telling.
    fn request_symbols(&self, _: &mut MarketFeed, _: Option<usize>, _: &[&str]) {}

    fn explain_no_prices(&self) -> Option<String> {
        None
    }

    fn check_history(&self, journal: &Journal, _start: Date, _is_all: bool) -> PaperResult<()> {
        self.fit(journal)?;
        Ok(())
    }

    fn starts_on_first_bar(&self) -> bool {
        false
    }

    /// Making the round says better what the history lacks.
    fn check_first_bar(&self, _: &Journal, _: Stamp) -> PaperResult<()> {
        Ok(())
    }

    fn has_opens(&self, first: &Slice) -> bool {
        first.quotes().iter().all(|(_, quote)| quote.open.is_some())
    }

    /// The feed skips a bar that a leg lacks, so only an edit of the file can bring one about.
    fn check_prices(&self, slice: &Slice) -> PaperResult<()> {
        if self.plan.settings.symbols().iter().all(|symbol| slice.get(symbol).is_some()) {
            return Ok(());
        }
        Err(PaperError::diverged(slice.stamp.date, "a leg's price is missing"))
    }

    fn round_due(&self, current: Option<usize>, stamp: Stamp) -> Option<DueRound> {
        match current {
            None => {
                Some(DueRound { number: 0, start: stamp.date, first_bar: stamp, is_first: true })
            }
            Some(_) => None,
        }
    }

    fn make_round(
        &self,
        due: DueRound,
        journal: &Journal,
        _: Option<Live>,
    ) -> PaperResult<NewRound> {
        let (spread, fit) = self.fit(journal)?;
        let history = self.history(due, &BTreeSet::new(), due.first_bar, journal)?;
        self.plan.check_warm_up(history.start)?;
        let fits = fit.iter().map(Formed::from).collect();
        Ok(NewRound { spreads: vec![spread], history, fits, ..NewRound::empty(due) })
    }

    fn history(
        &self,
        round: DueRound,
        _: &BTreeSet<&str>,
        before: Stamp,
        journal: &Journal,
    ) -> PaperResult<RoundHistory> {
        let mut slices = journal.slices_before(bar_key(round.first_bar), self.plan.warm_up)?;
        let start = slices.len();
        if round.first_bar < before {
            journal.each_in(Window::new(round.start, before.date), |slice| {
                if (round.first_bar..before).contains(&slice.stamp) {
                    slices.push(slice.clone());
                }
            })?;
        }
        Ok(RoundHistory { market: market_of(self.plan.settings.symbols(), &slices), start })
    }
}
