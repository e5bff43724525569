use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use spreadline_engine::book::Book;
use spreadline_engine::{Actor, Error, InvalidSetting, Pipeline, PipelineBuilder, Stage};

use crate::kinds::{Kinds, Made, SettingKeys};
use crate::selectors::{
    CointegrationSelector, DistanceSelector, FactorSelector, ListSelector, Selector,
};
use crate::settings::{keys_of, parse, table_of, within};
use crate::{
    ActorSpec, BreakGuard, CointegrationGuard, EndOfDay, FilterGuard, FixedSize, Kalman,
    RehedgeGuard, Residual, RiskBudget, RollingOls, StaticHedge, StopLoss, Strategy, TimeStop,
    VolatilityTarget, ZScore,
};

/// The actors and selectors that a scenario may name. The default has the built-in ones.
///
/// An actor is its own settings: derive `Serialize` and `Deserialize` for it, and mark the fields
/// that hold its state `#[serde(skip)]`. Registering a kind again replaces it.
#[derive(Debug, Clone)]
pub struct Registry {
    actors: BTreeMap<Stage, Kinds<dyn Actor>>,
    selectors: Kinds<dyn Selector>,
    /// The actors that were added by [`made_by`](Self::made_by).
    interpreted: BTreeSet<(Stage, &'static str)>,
}

impl Default for Registry {
    fn default() -> Self {
        let mut registry = Self {
            actors: BTreeMap::new(),
            selectors: Kinds::default(),
            interpreted: BTreeSet::new(),
        }
        .selector::<CointegrationSelector>(CointegrationSelector::KIND)
        .selector::<DistanceSelector>(DistanceSelector::KIND)
        .selector::<ListSelector>(ListSelector::KIND)
        .selector::<FactorSelector>(FactorSelector::KIND)
        .estimator::<StaticHedge>(StaticHedge::KIND)
        .estimator::<RollingOls>(RollingOls::KIND)
        .estimator::<Kalman>(Kalman::KIND)
        .estimator::<Residual>(Residual::KIND)
        .signal::<ZScore>(ZScore::KIND)
        .guard::<StopLoss>(StopLoss::KIND)
        .guard::<TimeStop>(TimeStop::KIND)
        .guard::<CointegrationGuard>(CointegrationGuard::KIND)
        .guard::<BreakGuard>(BreakGuard::KIND)
        .guard::<EndOfDay>(EndOfDay::KIND)
        .guard::<FilterGuard>(FilterGuard::KIND)
        .guard::<RehedgeGuard>(RehedgeGuard::KIND)
        .risk::<VolatilityTarget>(VolatilityTarget::KIND)
        .sizer::<RiskBudget>(RiskBudget::KIND)
        .sizer::<FixedSize>(FixedSize::KIND);
        for kinds in registry.actors.values_mut() {
            kinds.mark_built_in();
        }
        registry.selectors.mark_built_in();
        registry
    }
}

impl Registry {
    /// Adds an estimator under the name `kind`.
    pub fn estimator<A: Actor + Serialize + DeserializeOwned + 'static>(
        self,
        kind: &'static str,
    ) -> Self {
        self.add::<A>(Stage::Estimator, kind)
    }

    /// Adds a signal under the name `kind`.
    pub fn signal<A: Actor + Serialize + DeserializeOwned + 'static>(
        self,
        kind: &'static str,
    ) -> Self {
        self.add::<A>(Stage::Signal, kind)
    }

    /// Adds a guard under the name `kind`.
    pub fn guard<A: Actor + Serialize + DeserializeOwned + 'static>(
        self,
        kind: &'static str,
    ) -> Self {
        self.add::<A>(Stage::Guard, kind)
    }

    /// Adds a sizer under the name `kind`.
    pub fn sizer<A: Actor + Serialize + DeserializeOwned + 'static>(
        self,
        kind: &'static str,
    ) -> Self {
        self.add::<A>(Stage::Sizer, kind)
    }

    /// Adds a risk actor under the name `kind`.
    pub fn risk<A: Actor + Serialize + DeserializeOwned + 'static>(
        self,
        kind: &'static str,
    ) -> Self {
        self.add::<A>(Stage::Risk, kind)
    }

    fn add<A: Actor + Serialize + DeserializeOwned + 'static>(
        mut self,
        stage: Stage,
        name: &'static str,
    ) -> Self {
        let make = |settings| -> Made<dyn Actor> {
            let actor: A = parse(settings)?;
            actor.check()?;
            let settings = table_of(&actor);
            Ok((Box::new(actor), settings))
        };
        self.actors.entry(stage).or_default().add(name, keys_of::<A>(), Box::new(make));
        self.interpreted.remove(&(stage, name));
        self
    }

    /// Adds a kind that is known only at run time, such as a class of another language.
    ///
    /// `keys` are the names of its settings, if they can be listed. `make` gets the table of those
    /// that a scenario gave, and returns a fresh actor with the table of all its settings.
    #[doc(hidden)]
    pub fn made_by(
        mut self,
        stage: Stage,
        name: &'static str,
        keys: SettingKeys,
        make: impl Fn(Value) -> Made<dyn Actor> + Send + Sync + 'static,
    ) -> Self {
        self.actors.entry(stage).or_default().add(name, keys, Box::new(make));
        self.interpreted.insert((stage, name));
        self
    }

    /// Adds a selector under the name `kind`.
    pub fn selector<S: Selector + Serialize + DeserializeOwned + 'static>(
        self,
        kind: &'static str,
    ) -> Self {
        self.selector_made_by(kind, keys_of::<S>(), |settings| {
            let selector: S = parse(settings)?;
            selector.check()?;
            let settings = table_of(&selector);
            Ok((Box::new(selector), settings))
        })
    }

    /// Like [`made_by`](Self::made_by), for a selector.
    #[doc(hidden)]
    pub fn selector_made_by(
        mut self,
        name: &'static str,
        keys: SettingKeys,
        make: impl Fn(Value) -> Made<dyn Selector> + Send + Sync + 'static,
    ) -> Self {
        self.selectors.add(name, keys, Box::new(make));
        self
    }

    /// The names of the selectors.
    pub fn selector_kinds(&self) -> Vec<&'static str> {
        self.selectors.names()
    }

    /// Whether the selector `kind` may have a setting called `key`.
    #[doc(hidden)]
    pub fn selector_accepts(&self, kind: &str, key: &str) -> bool {
        self.selectors.accepts(kind, key)
    }

    /// A fresh selector, and `spec` with its default settings written out.
    ///
    /// # Errors
    /// An unknown kind or impossible setting, under its dotted key.
    #[doc(hidden)]
    pub fn make_selector(
        &self,
        spec: &ActorSpec,
    ) -> Result<(Box<dyn Selector>, ActorSpec), InvalidSetting> {
        let mut resolved = spec.clone();
        let (_, selector) = self.selectors.make(&mut resolved).map_err(within("selector"))?;
        Ok((selector, resolved))
    }

    /// The names of the actors for `stage`.
    pub fn kinds(&self, stage: Stage) -> Vec<&'static str> {
        self.actors[&stage].names()
    }

    /// Whether the actor `kind` is Spreadline's own, and not a user's.
    #[doc(hidden)]
    pub fn is_built_in(&self, stage: Stage, kind: &str) -> bool {
        self.actors[&stage].is_built_in(kind)
    }

    /// Whether the actor `kind` is of another language, and so far slower than one in Rust.
    #[doc(hidden)]
    pub fn is_interpreted(&self, stage: Stage, kind: &str) -> bool {
        self.interpreted.contains(&(stage, kind))
    }

    /// The settings that `kind` has in the scenario's `table`, such as `estimator`, `selector` or
    /// `guards.0`, if there is such a kind and they can be listed.
    #[doc(hidden)]
    pub fn setting_keys(&self, table: &str, kind: &str) -> SettingKeys {
        let stage = match table.split('.').next()? {
            "selector" => return self.selectors.keys(kind),
            "estimator" => Stage::Estimator,
            "signal" => Stage::Signal,
            "guards" => Stage::Guard,
            "sizer" => Stage::Sizer,
            "risk" => Stage::Risk,
            _ => return None,
        };
        self.actors[&stage].keys(kind)
    }

    /// Whether the actor `kind` may have a setting called `key`.
    #[doc(hidden)]
    pub fn accepts(&self, stage: Stage, kind: &str, key: &str) -> bool {
        self.actors[&stage].accepts(kind, key)
    }

    /// Checks `strategy`, and returns it with every actor's default settings written out.
    ///
    /// # Errors
    /// The first unknown kind or impossible setting, under its dotted key.
    pub fn resolve(&self, strategy: &Strategy) -> Result<Strategy, InvalidSetting> {
        self.assemble(strategy).map(|(_, resolved)| resolved)
    }

    /// A builder with fresh actors for `strategy`. Add the formation and the dates, then build.
    ///
    /// # Errors
    /// As for [`resolve`](Self::resolve).
    pub fn builder(&self, strategy: &Strategy) -> Result<PipelineBuilder, InvalidSetting> {
        self.assemble(strategy).map(|(builder, _)| builder)
    }

    /// The same for one spread of an account, whose risk actor is [made apart](Self::add_risk_actor).
    ///
    /// # Errors
    /// As for [`resolve`](Self::resolve).
    #[doc(hidden)]
    pub fn spread_builder(&self, strategy: &Strategy) -> Result<PipelineBuilder, InvalidSetting> {
        self.assemble_spread(strategy).map(|(builder, _)| builder)
    }

    /// Gives `book` a fresh risk actor, if `strategy` has one.
    ///
    /// # Errors
    /// If its kind is unknown, or a setting is impossible.
    #[doc(hidden)]
    pub fn add_risk_actor(&self, book: &mut Book, strategy: &Strategy) -> Result<(), Error> {
        let Some(mut spec) = strategy.risk.clone() else { return Ok(()) };
        let made = self.make_risk_actor(&mut spec);
        let (name, actor) =
            made.map_err(|invalid| Error::Setting { owner: "strategy", invalid })?;
        book.set_risk(name, actor)
    }

    fn make_risk_actor(
        &self,
        spec: &mut ActorSpec,
    ) -> Result<(&'static str, Box<dyn Actor>), InvalidSetting> {
        self.actors[&Stage::Risk].make(spec).map_err(within("risk"))
    }

    fn assemble(&self, strategy: &Strategy) -> Result<(PipelineBuilder, Strategy), InvalidSetting> {
        let (mut builder, mut resolved) = self.assemble_spread(strategy)?;
        if let Some(spec) = &mut resolved.risk {
            let (name, actor) = self.make_risk_actor(spec)?;
            builder = builder.actor(Stage::Risk, name, actor);
        }
        Ok((builder, resolved))
    }

    fn assemble_spread(
        &self,
        strategy: &Strategy,
    ) -> Result<(PipelineBuilder, Strategy), InvalidSetting> {
        let days = strategy.days_per_year;
        let broker = strategy.broker;
        let expected = "above 0, such as 252 or 365, and at most 1e6";
        InvalidSetting::unless(days > 0.0 && days <= 1e6, "days_per_year", days, expected)?;
        broker.check().map_err(within("broker"))?;
        let mut builder = Pipeline::builder().broker(broker).days_per_year(days);
        let mut resolved = strategy.clone();
        let Strategy { estimator, signal, guards, sizer, .. } = &mut resolved;
        let singles =
            [(Stage::Estimator, estimator), (Stage::Signal, signal), (Stage::Sizer, sizer)];
        let singles = singles.map(|(stage, spec)| (stage, stage.to_string(), spec));
        let guards = guards.iter_mut().enumerate();
        let guards = guards.map(|(n, spec)| (Stage::Guard, format!("guards.{n}"), spec));
        for (stage, path, spec) in singles.into_iter().chain(guards) {
            let (name, actor) = self.actors[&stage].make(spec).map_err(within(&path))?;
            builder = builder.actor(stage, name, actor);
        }
        Ok((builder, resolved))
    }
}
