//! What the owner has asked of an account: its controls, and the changes to its settings.

use serde::{Deserialize, Serialize};
use spreadline_engine::book::Scope;
use spreadline_engine::{Control, Pair, Stamp};
use spreadline_feeds::live::{Clock, SystemClock};
use spreadline_strategies::Registry;

use super::file::Journal;
use super::keys::SETTINGS;
use super::rows::{bar_key, damaged, from_json, stamp, to_json};
use crate::paper::error::{PaperError, PaperResult};
use crate::paper::settings::{AccountSettings, SettingChange};

const NAMES: [(Control, &str); 3] =
    [(Control::Close, "close"), (Control::Pause, "pause"), (Control::Resume, "resume")];

/// A control, and the spreads that it is for.
#[derive(Debug, Clone)]
pub struct StoredControl {
    pub control: Control,
    pub scope: Scope,
    /// The key of the bar that it preceded, once there is one.
    pub at: Option<i64>,
}

/// Some settings that are changed together.
#[derive(Debug, Clone)]
pub struct StoredChange {
    pub id: i64,
    pub changes: Vec<SettingChange>,
    /// The bar that it preceded, once there is one.
    pub from: Option<Stamp>,
    /// All the settings from that bar on, unless the account could not make the change.
    pub settings: Option<AccountSettings>,
}

/// A scope other than all, as its column has it.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum NamedScope {
    Pair(Pair),
    Symbol { symbol: String },
}

impl Journal {
    pub fn add_control(&self, control: Control, scope: &Scope) -> PaperResult<()> {
        let name = NAMES.iter().find(|(known, _)| *known == control).map(|(_, name)| name);
        let named = match scope.clone() {
            Scope::All => None,
            Scope::Pair(pair) => Some(NamedScope::Pair(pair)),
            Scope::Symbol(symbol) => Some(NamedScope::Symbol { symbol }),
        };
        let row = (name, named.as_ref().map(to_json), SystemClock.now().to_rfc3339());
        self.run("INSERT INTO controls (action, pair, asked) VALUES (?, ?, ?)", row)
    }

    /// Every control, oldest first.
    pub fn controls(&self) -> PaperResult<Vec<StoredControl>> {
        self.all("SELECT action, pair, at FROM controls ORDER BY id", [], control_of_row)
    }

    /// The controls that wait for the next bar.
    pub fn waiting_controls(&self) -> PaperResult<Vec<StoredControl>> {
        let sql = "SELECT action, pair, at FROM controls WHERE at IS NULL ORDER BY id";
        self.all(sql, [], control_of_row)
    }

    pub fn add_change(&self, changes: &[SettingChange]) -> PaperResult<()> {
        let row = (to_json(&changes), SystemClock.now().to_rfc3339());
        self.run("INSERT INTO changes (changes, asked) VALUES (?, ?)", row)
    }

    /// Every change, oldest first.
    pub fn changes(&self) -> PaperResult<Vec<StoredChange>> {
        let sql = "SELECT id, changes, stamp, settings FROM changes LEFT JOIN bars USING (at) ORDER BY id";
        self.all(sql, [], change_of_row)
    }

    /// The changes that wait for the next bar.
    pub fn waiting_changes(&self) -> PaperResult<Vec<StoredChange>> {
        let sql = "SELECT id, changes, NULL, settings FROM changes WHERE at IS NULL ORDER BY id";
        self.all(sql, [], change_of_row)
    }

    /// Records that the change `id` preceded the bar of `from`, and the `settings` that it gave, if any.
    pub fn settle_change(
        &self,
        id: i64,
        from: Stamp,
        settings: Option<&AccountSettings>,
    ) -> PaperResult<()> {
        let row = (bar_key(from), settings.map(to_json), id);
        self.run("UPDATE changes SET at = ?, settings = ? WHERE id = ?", row)
    }

    /// The settings that the account began with.
    pub fn first_settings(&self) -> PaperResult<AccountSettings> {
        Ok(self.get::<AccountSettings>(SETTINGS)?.ok_or(PaperError::NotAnAccount)?.completed())
    }

    /// Those, and then the settings after each change, the waiting ones included as far as `registry`
    /// can tell.
    pub fn settings_versions(&self, registry: &Registry) -> PaperResult<Vec<AccountSettings>> {
        let mut versions = vec![self.first_settings()?];
        for change in self.changes()? {
            let latest = &versions[versions.len() - 1];
            versions.extend(match change.from {
                Some(_) => change.settings,
                None => latest.changed(&change.changes, registry).ok(),
            });
        }
        Ok(versions)
    }

    /// The last of them: the settings of the next bar.
    pub fn next_settings(&self, registry: &Registry) -> PaperResult<AccountSettings> {
        self.settings_versions(registry)?.pop().ok_or(PaperError::NotAnAccount)
    }
}

fn control_of_row(row: &rusqlite::Row) -> rusqlite::Result<StoredControl> {
    let name = row.get_ref(0)?.as_str()?;
    let known = NAMES.iter().find(|(_, known)| *known == name);
    let (control, _) = *known.ok_or_else(|| damaged(0, format!("`{name}` is no control")))?;
    let scope = match from_json(row, 1)? {
        None => Scope::All,
        Some(NamedScope::Pair(pair)) => Scope::Pair(pair),
        Some(NamedScope::Symbol { symbol }) => Scope::Symbol(symbol),
    };
    Ok(StoredControl { control, scope, at: row.get(2)? })
}

fn change_of_row(row: &rusqlite::Row) -> rusqlite::Result<StoredChange> {
    let has_bar = row.get_ref(2)?.as_str_or_null()?.is_some();
    Ok(StoredChange {
        id: row.get(0)?,
        changes: from_json(row, 1)?,
        from: has_bar.then(|| stamp(row, 2)).transpose()?,
        settings: from_json::<Option<AccountSettings>>(row, 3)?.map(AccountSettings::completed),
    })
}
