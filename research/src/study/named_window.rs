//! A window that a study leaves out, with the name that the user gave it.

use std::fmt;

use serde::{Deserialize, Serialize};
use spreadline_engine::{Date, Window};

/// A window with a name for people, such as "COVID", if it was given one.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct NamedWindow {
    /// Its name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The first day.
    pub from: Date,
    /// The last day.
    pub to: Date,
}

/// The name of each window that has one.
pub type WindowNames = Vec<(Window, String)>;

impl NamedWindow {
    /// Its days.
    pub fn window(&self) -> Window {
        Window::new(self.from, self.to)
    }

    /// Gives each of `windows` its name, if it has one among `names`.
    pub(crate) fn join(windows: &[Window], names: &WindowNames) -> Vec<Self> {
        let with_name = |window: &Window| {
            let name = names.iter().find(|(named, _)| named == window).map(|it| it.1.clone());
            Self { name, from: window.from, to: window.to }
        };
        windows.iter().map(with_name).collect()
    }

    /// The way back. A blank name is no name.
    pub(crate) fn split(all: Vec<Self>) -> (Vec<Window>, WindowNames) {
        let windows = Vec::from_iter(all.iter().map(Self::window));
        let names = all.into_iter().filter_map(|it| Some((it.window(), it.name?)));
        (windows, names.filter(|(_, name)| !name.trim().is_empty()).collect())
    }
}

impl fmt::Display for NamedWindow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => write!(f, "{name} ({})", self.window()),
            None => self.window().fmt(f),
        }
    }
}
