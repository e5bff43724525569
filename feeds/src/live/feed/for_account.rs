//! What a paper account tells its feed, and what it takes from it besides bars.

use spreadline_engine::Date;
use spreadline_engine::market::Symbol;

use super::market::{MarketFeed, names};
use crate::PriceSeries;
use crate::exchange_rates::CurrencyPair;
use crate::live::health::Health;
use crate::live::perpetuals::Perpetuals;
use crate::live::plan::Survey;
use crate::live::slice::{Held, Slice, SymbolName, spellings};

impl MarketFeed {
    /// Carries on after a bar taken earlier. Give them oldest first. The last
    /// [`OVERLAP`](crate::live::OVERLAP) are enough.
    #[doc(hidden)]
    pub fn resume(&mut self, taken: Slice) {
        self.sequence.keep_scales(&taken);
        self.sequence.remember(taken);
    }

    /// Carries on with the scales of each symbol's `latest` quote, which the last bars may lack.
    #[doc(hidden)]
    pub fn resume_scales(&mut self, latest: &Slice) {
        self.sequence.keep_scales(latest);
    }

    /// Carries on waiting for the fate of a bar that was held earlier.
    #[doc(hidden)]
    pub fn resume_holding(&mut self, held: Held) {
        self.sequence.resume_holding(held);
    }

    /// Carries on with a bar that was [queued](MarketUpdate::Queued) earlier. Give them oldest
    /// first, after the held one.
    #[doc(hidden)]
    pub fn resume_queued(&mut self, bar: Slice) {
        self.sequence.resume_queued(bar);
    }

    /// Carries on waiting for the symbols that were failing or late when its health was `earlier`.
    #[doc(hidden)]
    pub fn resume_failures(&mut self, earlier: &Health) {
        self.plan.monitor.edit_failing(|all| all.clone_from(&earlier.failing));
        self.plan.monitor.set_first_seen(earlier.first_seen.clone());
        self.plan_mut().earlier_contact = earlier.last_contact;
    }

    /// From `date` on, holds back a bar in which a watched symbol moves past the jump limit.
    #[doc(hidden)]
    pub fn hold_from(&mut self, date: Date) {
        self.plan_mut().hold_from = Some(date);
    }

    /// Trades the bar that is `held` as it stands, if that is still the one that is held.
    #[doc(hidden)]
    pub fn accept_held(&mut self, held: &Held) {
        self.sequence.accept_held(held);
    }

    /// Makes a bar count only if every symbol has a price in it, as a lone pair or basket needs.
    #[doc(hidden)]
    pub fn of_one_spread(mut self) -> Self {
        self.plan_mut().is_one_spread = true;
        self
    }

    /// Reads these `exchange_rates` and the closes of `symbols` too. None of them is in any bar.
    #[doc(hidden)]
    pub fn read_references(&mut self, symbols: Vec<Symbol>, exchange_rates: Vec<CurrencyPair>) {
        let plan = self.plan_mut();
        plan.references.is_of_whole_source = plan.symbols.is_empty();
        plan.references.symbols = symbols;
        plan.references.exchange_rates = exchange_rates;
    }

    /// Takes what has come of those since the last call. It may repeat bars, and run past the last one.
    #[doc(hidden)]
    pub fn take_references(&mut self) -> Vec<PriceSeries> {
        self.plan.references.take_arrived()
    }

    /// Spells the symbols as in `names`, where they differ only in case. Call it before all else.
    #[doc(hidden)]
    pub fn spell_as(&mut self, names: &[impl AsRef<str>]) {
        let names = Vec::from_iter(names.iter().map(|name| SymbolName::from(name.as_ref())));
        let (mut wanted, own) = (spellings(&names), spellings(&self.plan.symbols));
        wanted.retain(|symbol, _| own.contains_key(symbol));
        let spelled = |own: &SymbolName| wanted.get(&Symbol::new(&**own)).unwrap_or(own).clone();
        let symbols = Vec::from_iter(self.plan.symbols.iter().map(spelled));
        if symbols != self.plan.symbols {
            self.respelled = Some(spellings(&symbols));
            self.plan_mut().symbols = symbols;
        }
    }

    /// Names the symbols that are being traded. Only they are waited for and doubted, and a
    /// provider is asked for no others until a [survey](Self::plan_survey) is due.
    #[doc(hidden)]
    pub fn watch(&mut self, symbols: &[impl AsRef<str>]) {
        let mut watched = names(symbols);
        watched.sort();
        watched.dedup();
        self.plan_mut().watched = watched;
    }

    /// Says that the first bar on or after `due` needs every symbol, with its history `from` a day.
    #[doc(hidden)]
    pub fn plan_survey(&mut self, from_and_due: Option<(Date, Date)>) {
        self.plan_mut().survey = from_and_due.map(|(from, due)| Survey { from, due });
    }

    /// That history, up to but not including the day `before`, on the bars' scale. `None` from a
    /// source whose bars have held every symbol all along.
    #[doc(hidden)]
    pub fn survey(&self, from: Date, before: Date) -> Option<Vec<PriceSeries>> {
        let mut all = self.backlog.closes(self.source.survey_name?, from, before);
        for series in &mut all {
            let scale = self.sequence.scale(&series.symbol);
            for close in &mut series.closes {
                *close *= scale;
            }
        }
        Some(all)
    }

    /// Whether its bars have every price that the source holds at the time, watched or not.
    #[doc(hidden)]
    pub fn sends_all(&self) -> bool {
        self.source.sends_all
    }

    /// Takes the funding rates and lot sizes that the source has downloaded since the last call.
    /// Those of a poll are here before its first bar is handed out. Most feeds have none.
    #[doc(hidden)]
    pub fn take_perpetuals(&mut self) -> Perpetuals {
        self.source.perpetuals.take()
    }
}
