use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use spreadline_engine::{Actor, InvalidSetting, Pipeline, PipelineBuilder, Stage};

use crate::settings::{keys_of, parse, suggest, table_of, within};
use crate::{
    ActorSpec, CointegrationGuard, Kalman, RiskBudget, RollingOls, StaticHedge, StopLoss, Strategy,
    TimeStop, ZScore,
};

/// The actors that a scenario may name. The default has the built-in ones.
///
/// An actor is its own settings: derive `Serialize` and `Deserialize` for it, and mark the fields
/// that hold its state `#[serde(skip)]`. Registering a kind again replaces it.
#[derive(Debug, Clone)]
pub struct Registry {
    kinds: Vec<Kind>,
}

/// An actor, and all its settings with the defaults filled in.
type Made = (Box<dyn Actor>, Map<String, Value>);

#[derive(Debug, Clone)]
struct Kind {
    stage: Stage,
    name: &'static str,
    built_in: bool,
    keys: Option<&'static [&'static str]>,
    make: fn(Value) -> Result<Made, InvalidSetting>,
}

impl Default for Registry {
    fn default() -> Self {
        let mut registry = Self { kinds: Vec::new() }
            .estimator::<StaticHedge>(StaticHedge::KIND)
            .estimator::<RollingOls>(RollingOls::KIND)
            .estimator::<Kalman>(Kalman::KIND)
            .signal::<ZScore>(ZScore::KIND)
            .guard::<StopLoss>(StopLoss::KIND)
            .guard::<TimeStop>(TimeStop::KIND)
            .guard::<CointegrationGuard>(CointegrationGuard::KIND)
            .sizer::<RiskBudget>(RiskBudget::KIND);
        registry.kinds.iter_mut().for_each(|kind| kind.built_in = true);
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

    fn add<A: Actor + Serialize + DeserializeOwned + 'static>(
        mut self,
        stage: Stage,
        name: &'static str,
    ) -> Self {
        let make = |settings| -> Result<Made, InvalidSetting> {
            let actor: A = parse(settings)?;
            actor.check()?;
            let settings = table_of(&actor);
            Ok((Box::new(actor), settings))
        };
        self.kinds.retain(|kind| (kind.stage, kind.name) != (stage, name));
        self.kinds.push(Kind { stage, name, built_in: false, keys: keys_of::<A>(), make });
        self
    }

    /// The names of the actors for `stage`.
    pub fn kinds(&self, stage: Stage) -> Vec<&'static str> {
        self.kinds.iter().filter(|kind| kind.stage == stage).map(|kind| kind.name).collect()
    }

    /// Whether the actor `kind` is Spreadline's own, and not a user's.
    pub fn is_built_in(&self, stage: Stage, kind: &str) -> bool {
        self.find(stage, kind).is_some_and(|kind| kind.built_in)
    }

    /// Whether the actor `kind` may have a setting called `key`.
    pub fn accepts(&self, stage: Stage, kind: &str, key: &str) -> bool {
        self.find(stage, kind).is_some_and(|kind| kind.keys.is_none_or(|keys| keys.contains(&key)))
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

    fn assemble(&self, strategy: &Strategy) -> Result<(PipelineBuilder, Strategy), InvalidSetting> {
        let (days, broker) = (strategy.days_per_year, strategy.broker);
        InvalidSetting::unless(days > 0.0, "days_per_year", days, "above 0, such as 252 or 365")?;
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
            let (name, actor) = self.make(stage, spec).map_err(within(&path))?;
            builder = builder.actor(stage, name, actor);
        }
        Ok((builder, resolved))
    }

    /// Makes the actor, and writes its default settings into `spec`.
    fn make(
        &self,
        stage: Stage,
        spec: &mut ActorSpec,
    ) -> Result<(&'static str, Box<dyn Actor>), InvalidSetting> {
        let kind = self.find(stage, &spec.kind).ok_or_else(|| {
            let advice = suggest(&spec.kind, &self.kinds(stage));
            InvalidSetting::new("kind", format!("can't be \"{}\"; {advice}", spec.kind))
        })?;
        for key in spec.settings.keys().filter(|key| !self.accepts(stage, &spec.kind, key)) {
            let mut owners = self.kinds(stage);
            owners.retain(|other| {
                self.find(stage, other)
                    .and_then(|it| it.keys)
                    .is_some_and(|keys| keys.contains(&key.as_str()))
            });
            if !owners.is_empty() {
                let problem = format!(
                    "is a setting of `{}`, not of `{}`; remove it, or change the kind",
                    owners.join("` and `"),
                    spec.kind
                );
                return Err(InvalidSetting::new(key, problem));
            }
        }
        let (actor, settings) = (kind.make)(Value::Object(spec.settings.clone()))?;
        let readable = |key: &str| kind.keys.is_none_or(|keys| keys.contains(&key));
        let set = settings.into_iter().filter(|(key, value)| !value.is_null() && readable(key));
        spec.settings.extend(set);
        Ok((kind.name, actor))
    }

    fn find(&self, stage: Stage, name: &str) -> Option<&Kind> {
        self.kinds.iter().find(|kind| kind.stage == stage && kind.name == name)
    }
}
