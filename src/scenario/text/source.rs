//! From a scenario's name to its tree of settings.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde_json::Value;
use spreadline_engine::InvalidSetting;
use spreadline_feeds::files::read_text;
use spreadline_strategies::Registry;
use spreadline_strategies::settings::suggest;

use super::built_in::{built_in, built_in_names};
use super::document::Document;
use super::overrides::{self, Override};
use crate::Error;

/// What results and errors call the scenario when none was named.
pub(crate) const DEFAULTS: &str = "default settings";

/// A scenario before it is read.
pub(crate) struct ScenarioText {
    /// The built-in name, or the file's path.
    pub name: String,
    text: String,
    /// The folder that its paths start from, if it is a file.
    pub folder: Option<PathBuf>,
}

impl ScenarioText {
    /// A scenario that a program holds as `text`.
    pub fn new(name: &str, text: &str) -> Self {
        Self { name: name.to_owned(), text: text.to_owned(), folder: None }
    }

    /// The file at `name`, or else the built-in scenario of that name. With none, the defaults.
    pub fn find(name: Option<&str>) -> Result<Self, Error> {
        let Some(name) = name else { return Ok(Self::new(DEFAULTS, "")) };
        let path = Path::new(name);
        if let Some(text) = built_in(name).filter(|_| !path.is_file()) {
            return Ok(Self::new(name, text));
        }
        let text = read_again(path).map_err(|cause| {
            let advice = suggest(name, &built_in_names());
            Error::Scenario(format!(
                "`{name}` is not a built-in scenario, and can't be read as a file ({cause}); check the path, or {advice}"
            ))
        })?;
        Ok(Self { name: name.to_owned(), text, folder: path.parent().map(Path::to_owned) })
    }

    /// Whether it has a selector, once changed by `overrides`.
    pub fn has_selector(&self, overrides: &[Override], registry: &Registry) -> Result<bool, Error> {
        self.interpret(overrides, registry, |tree| Ok(tree.get("selector").is_some()))
    }

    /// Applies `overrides`, and blames what `read` refuses on the line or the override at fault.
    pub fn interpret<T>(
        &self,
        overrides: &[Override],
        registry: &Registry,
        read: impl FnOnce(&Value) -> Result<T, InvalidSetting>,
    ) -> Result<T, Error> {
        let document = Document { name: &self.name, text: &self.text };
        let file = document.tree()?;
        let blame = |change: &Override, invalid| Error::Scenario(format!("{change}: {invalid}"));
        let mut tree = file.clone();
        for change in overrides {
            change.apply(&mut tree).map_err(|invalid| blame(change, invalid))?;
        }
        overrides::settle_kinds(&mut tree, &file, registry);
        overrides::drop_borrowed_description(&mut tree, &file);
        read(&tree).map_err(|invalid| {
            match overrides.iter().rfind(|change| change.touches(&invalid.key, &tree)) {
                Some(change) => blame(change, invalid),
                None => document.blame(&invalid),
            }
        })
    }
}

/// A job looks at its scenario more than once, and a pipe gives its text only the first time.
fn read_again(path: &Path) -> std::io::Result<String> {
    static PIPED: Mutex<BTreeMap<PathBuf, String>> = Mutex::new(BTreeMap::new());
    if path.is_file() {
        return read_text(path);
    }
    let mut piped = PIPED.lock().unwrap_or_else(PoisonError::into_inner);
    if !piped.contains_key(path) {
        piped.insert(path.to_owned(), read_text(path)?);
    }
    Ok(piped[path].clone())
}
