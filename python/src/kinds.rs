//! Puts a user's classes in a [`Registry`].

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::import_exception;
use pyo3::prelude::*;
use pyo3::types::PyWeakrefReference;
use serde_json::{Map, Value};
use spreadline::engine::{InvalidSetting, Stage};
use spreadline::strategies::Registry;
use spreadline::strategies::settings::unknown_key;

use crate::actor::PythonActor;
use crate::call_state::CallState;
use crate::errors::CallError;
use crate::selector::PythonSelector;
use crate::workers::call_user_code;

import_exception!(spreadline._settings, Refused);

type KindSettings = Map<String, Value>;

/// A user's class under a name: `spreadline._kinds.Kind`.
pub struct PythonKind {
    /// Weak, since Python can't see a reference that the registry holds, and would never collect an
    /// actor that holds its own result. The call or its result has the strong one.
    object: Py<PyWeakrefReference>,
    /// None for a selector.
    pub stage: Option<Stage>,
    name: &'static str,
    keys: &'static [&'static str],
    state: Arc<CallState>,
}

impl PythonKind {
    /// The caller keeps `objects` for as long as actors are made from them.
    pub fn all(objects: &[Bound<PyAny>], state: &Arc<CallState>) -> PyResult<Vec<Self>> {
        objects.iter().map(|object| Self::new(object, state.clone())).collect()
    }

    fn new(object: &Bound<PyAny>, state: Arc<CallState>) -> PyResult<Self> {
        let stage = match object.getattr("stage")?.extract()? {
            "estimator" => Some(Stage::Estimator),
            "signal" => Some(Stage::Signal),
            "guard" => Some(Stage::Guard),
            "sizer" => Some(Stage::Sizer),
            "risk" => Some(Stage::Risk),
            "selector" => None,
            other => return Err(CallError::new_err(format!("there is no stage `{other}`"))),
        };
        let name = intern(&[object.getattr("name")?.extract()?])[0];
        let keys = intern(&object.getattr("keys")?.extract::<Vec<String>>()?);
        Ok(Self { object: PyWeakrefReference::new(object)?.unbind(), stage, name, keys, state })
    }

    /// A fresh actor with the settings `given`, and all its settings.
    pub fn actor(&self, given: &Value) -> Result<(PythonActor, KindSettings), InvalidSetting> {
        let (handlers, settings) = self.make(given)?;
        Ok((PythonActor::new(self.name, handlers, self.state.clone()), settings))
    }

    fn make<T>(&self, given: &Value) -> Result<(T, KindSettings), InvalidSetting>
    where
        T: for<'a, 'py> FromPyObject<'a, 'py>,
    {
        let mut keys = given.as_object().into_iter().flat_map(Map::keys);
        if let Some(key) = keys.find(|key| !self.keys.contains(&key.as_str())) {
            return Err(unknown_key(key, key, self.keys));
        }
        let failed = |cause| InvalidSetting::new("", format!("can't be made: {cause}"));
        self.state.proceed().map_err(failed)?;
        Python::attach(|py| {
            let kind =
                self.object.bind(py).upgrade().ok_or_else(|| failed("its job has ended".into()))?;
            let made =
                kind.getattr("make").and_then(|make| call_user_code(&make, (given.to_string(),)));
            match made.and_then(|made| made.extract::<(T, String)>()) {
                Ok((made, all)) => Ok((made, serde_json::from_str(&all).unwrap_or_default())),
                // A sweep skips a refused setting, but must not hide a fault in the class.
                Err(exception) => {
                    Err(refusal(py, &exception)
                        .unwrap_or_else(|| failed(self.state.abort(exception))))
                }
            }
        })
    }
}

fn refusal(py: Python, exception: &PyErr) -> Option<InvalidSetting> {
    let refused = exception.is_instance_of::<Refused>(py).then(|| exception.value(py))?;
    let (key, problem): (String, String) = refused.getattr("args").ok()?.extract().ok()?;
    Some(InvalidSetting::new(key, problem))
}

/// The built-in kinds, and `kinds`.
pub fn registry(kinds: Vec<PythonKind>) -> Registry {
    kinds.into_iter().fold(Registry::default(), |registry, kind| match kind.stage {
        Some(stage) => registry.made_by(stage, kind.name, Some(kind.keys), move |given| {
            let (actor, settings) = kind.actor(&given)?;
            Ok((Box::new(actor), settings))
        }),
        None => registry.selector_made_by(kind.name, Some(kind.keys), move |given| {
            let ((rank, reads_data), settings) = kind.make(&given)?;
            let (name, state) = (kind.name, kind.state.clone());
            Ok((Box::new(PythonSelector { name, rank, reads_data, state }), settings))
        }),
    })
}

/// The engine's names last as long as the program, so each distinct list is kept once.
fn intern(names: &[String]) -> &'static [&'static str] {
    static KEPT: Mutex<BTreeSet<&[&str]>> = Mutex::new(BTreeSet::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    kept.iter().copied().find(|it| *it == names).unwrap_or_else(|| {
        let list = &*Vec::from_iter(names.iter().map(|name| &*name.clone().leak())).leak();
        kept.insert(list);
        list
    })
}
