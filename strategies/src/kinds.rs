//! The kinds that one table of a scenario may name, and how each is made from its settings.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use serde_json::{Map, Value};
use spreadline_engine::InvalidSetting;

use crate::settings::suggest;
use crate::strategy::ActorSpec;

/// An actor or a selector, and all its settings with the defaults filled in.
pub(crate) type Made<T> = Result<(Box<T>, Map<String, Value>), InvalidSetting>;

/// The names of a kind's settings, if they can be listed.
pub(crate) type SettingKeys = Option<&'static [&'static str]>;

type Make<T> = dyn Fn(Value) -> Made<T> + Send + Sync;

pub(crate) struct Kinds<T: ?Sized> {
    all: Vec<Arc<RegisteredKind<T>>>,
    built_in: Vec<&'static str>,
}

struct RegisteredKind<T: ?Sized> {
    name: &'static str,
    keys: SettingKeys,
    /// A pipeline reports an actor's panic, and uses nothing of that actor again.
    make: AssertUnwindSafe<Box<Make<T>>>,
}

impl<T: ?Sized> RegisteredKind<T> {
    fn accepts(&self, key: &str) -> bool {
        self.keys.is_none_or(|keys| keys.contains(&key))
    }
}

impl<T: ?Sized> Kinds<T> {
    pub fn add(&mut self, name: &'static str, keys: SettingKeys, make: Box<Make<T>>) {
        self.all.retain(|kind| kind.name != name);
        self.built_in.retain(|known| *known != name);
        self.all.push(Arc::new(RegisteredKind { name, keys, make: AssertUnwindSafe(make) }));
    }

    /// Marks those added so far as Spreadline's own.
    pub fn mark_built_in(&mut self) {
        self.built_in = self.names();
    }

    pub fn names(&self) -> Vec<&'static str> {
        self.all.iter().map(|kind| kind.name).collect()
    }

    pub fn is_built_in(&self, name: &str) -> bool {
        self.find(name).is_some_and(|kind| self.built_in.contains(&kind.name))
    }

    pub fn accepts(&self, name: &str, key: &str) -> bool {
        self.find(name).is_some_and(|kind| kind.accepts(key))
    }

    /// The settings of the kind `name`, if there is such a kind and they can be listed.
    pub fn keys(&self, name: &str) -> SettingKeys {
        self.find(name)?.keys
    }

    /// Makes what `spec` names, and writes its proper name and default settings into `spec`.
    pub fn make(&self, spec: &mut ActorSpec) -> Result<(&'static str, Box<T>), InvalidSetting> {
        let kind = self.find(&spec.kind).ok_or_else(|| {
            let advice = suggest(&spec.kind, &self.names());
            InvalidSetting::new("kind", format!("can't be \"{}\"; {advice}", spec.kind))
        })?;
        for key in spec.settings.keys().filter(|key| !kind.accepts(key)) {
            let owners = self.all.iter().filter(|other| other.keys.is_some() && other.accepts(key));
            let owners: Vec<_> = owners.map(|owner| owner.name).collect();
            if let Some((last, others)) = owners.split_last() {
                let others =
                    if others.is_empty() { String::new() } else { others.join("`, `") + "` and `" };
                let problem = format!(
                    "is a setting of `{others}{last}`, not of `{}`; remove it, or change the kind",
                    kind.name
                );
                return Err(InvalidSetting::new(key, problem));
            }
        }
        let (made, settings) = (kind.make.0)(Value::Object(spec.settings.clone()))?;
        spec.settings
            .extend(settings.into_iter().filter(|(key, it)| !it.is_null() && kind.accepts(key)));
        kind.name.clone_into(&mut spec.kind);
        Ok((kind.name, made))
    }

    fn find(&self, name: &str) -> Option<&Arc<RegisteredKind<T>>> {
        let exact = self.all.iter().find(|kind| kind.name == name);
        exact.or_else(|| self.all.iter().find(|kind| kind.name.eq_ignore_ascii_case(name)))
    }
}

impl<T: ?Sized> Default for Kinds<T> {
    fn default() -> Self {
        Self { all: Vec::new(), built_in: Vec::new() }
    }
}

impl<T: ?Sized> Clone for Kinds<T> {
    fn clone(&self) -> Self {
        Self { all: self.all.clone(), built_in: self.built_in.clone() }
    }
}

impl<T: ?Sized> fmt::Debug for Kinds<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.names().fmt(f)
    }
}
