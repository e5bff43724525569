//! A pair's one round, made from its formation's fit.

use spreadline_engine::book::{BookKind, PriceKey};
use spreadline_engine::market::Symbol;
use spreadline_engine::{Bar, Date, InvalidSetting, Limits, Pair, Stamp, WarningKind, Window};
use spreadline_feeds::live::{MarketFeed, Slice};
use spreadline_strategies::{FormationFit, StaticHedge, fit_formation_with};

use super::plan::AccountPlan;
use super::source::{DueRound, NewRound, PriceColumns, RoundSource};
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::formed::Formed;
use crate::paper::journal::{Journal, bar_key};
use crate::paper::settings::AccountSettings;

pub struct FixedRound<'a> {
    pub plan: &'a AccountPlan,
}

/// Fits a pair on the journal's history. The inner error says why the prices don't allow that.
pub fn fit_pair(
    journal: &Journal,
    settings: &AccountSettings,
) -> PaperResult<Result<FormationFit, spreadline_research::Error>> {
    let [y, x] = &settings.pair;
    let mut bars: Vec<Bar> = Vec::new();
    journal.each_in(settings.formation, |slice| bars.extend(slice.bar(y, x)))?;
    let fit = fit_formation_with(&bars, settings.strategy.fixed_beta);
    Ok(fit.map_err(|cause| spreadline_research::Error::Fit(settings.formation, cause)))
}

impl FixedRound<'_> {
    /// The pair's fit. Only a static hedge cannot do without it.
    fn fit(&self, journal: &Journal) -> PaperResult<Option<FormationFit>> {
        let settings = &self.plan.settings;
        match fit_pair(journal, settings)? {
            Ok(fit) => {
                if !fit.window.covers(settings.formation) {
                    let text = format!(
                        "the formation window is {}, but the feed covered only {} of it",
                        settings.formation, fit.window
                    );
                    self.plan.warnings.warn(WarningKind::Coverage, text);
                }
                Ok(Some(fit))
            }
            Err(_) if settings.strategy.estimator.kind != StaticHedge::KIND => Ok(None),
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

    fn limits(&self) -> Limits {
        Limits::default()
    }

    fn check_feed(&self, feed: &MarketFeed) -> PaperResult<()> {
        let (ours, theirs) = (&self.plan.settings.pair, feed.symbols());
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

    /// A pair's feed gives both legs in every bar, and needs no telling.
    fn request_symbols(&self, _: &mut MarketFeed, _: Option<usize>, _: &[Pair]) {}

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
        if self.plan.settings.pair.iter().all(|symbol| slice.get(symbol).is_some()) {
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
        _: Option<&MarketFeed>,
        columns: &mut PriceColumns,
    ) -> PaperResult<NewRound> {
        let AccountPlan { settings, registry, warm_up, .. } = self.plan;
        let fit = self.fit(journal)?;
        let mut actors = registry.builder(&settings.strategy)?;
        if let Some(fit) = &fit {
            actors = actors.formation(fit.formation());
        }

        let [y, x] = &settings.pair;
        let slices = journal.slices_before(bar_key(due.first_bar), *warm_up)?;
        let history: Vec<Bar> = slices.iter().filter_map(|slice| slice.bar(y, x)).collect();
        self.plan.check_warm_up(history.len())?;
        let keys = [y, x].map(|symbol| PriceKey { round: 0, column: columns.add(symbol) });
        let trader = actors.build_trader()?.trading(Pair::new(y, x), keys);
        Ok(NewRound {
            number: due.number,
            traders: vec![trader.with_history(&history, due.first_bar)?],
            fits: fit.iter().map(Formed::from).collect(),
            inputs: None,
            opening_note: None,
            feed_note: None,
        })
    }
}
