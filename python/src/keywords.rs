//! Reads a call's keywords into the groups of options that the command line also has.

use pyo3::prelude::*;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use spreadline::engine::InvalidSetting;
use spreadline::strategies::settings;

use crate::errors::CallError;

/// The keywords that no group has taken yet.
pub struct Keywords(Map<String, Value>);

impl Keywords {
    /// Reads a JSON object.
    pub fn new(text: &str) -> PyResult<Self> {
        json(text).map(Self)
    }

    /// Takes out the keywords of the group `T`.
    pub fn take<T: DeserializeOwned>(&mut self) -> PyResult<T> {
        self.take_within("")
    }

    /// The same, for a group whose errors name a keyword as `parent.keyword`.
    pub fn take_within<T: DeserializeOwned>(&mut self, parent: &str) -> PyResult<T> {
        let mut group = Map::new();
        for name in names::<T>() {
            if let Some(value) = self.0.shift_remove(*name) {
                group.insert((*name).to_owned(), value);
            }
        }
        settings::parse(Value::Object(group)).map_err(settings::within(parent)).map_err(call_error)
    }

    /// Refuses a keyword that no group took, which would otherwise be ignored.
    pub fn finish(self) -> PyResult<()> {
        match self.0.keys().next() {
            Some(name) => Err(CallError::new_err(format!("`{name}` is not an option here"))),
            None => Ok(()),
        }
    }
}

/// The keywords of the group `T`.
pub fn names<T: DeserializeOwned>() -> &'static [&'static str] {
    settings::keys_of::<T>().unwrap_or_default()
}

/// Reads one table of settings, with errors that name the one at fault.
pub fn parse<T: DeserializeOwned>(text: &str) -> PyResult<T> {
    settings::parse(json(text)?).map_err(call_error)
}

pub fn json<T: DeserializeOwned>(text: &str) -> PyResult<T> {
    serde_json::from_str(text).map_err(|error| CallError::new_err(error.to_string()))
}

fn call_error(invalid: InvalidSetting) -> PyErr {
    CallError::new_err(invalid.to_string())
}
