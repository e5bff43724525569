//! What actors are shown of the whole account.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::state::Account;
use crate::market::Symbol;
use crate::{Legs, Pair, Position};

/// One spread's open position, as the risk actor sees it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SpreadPosition {
    /// The spread's symbols.
    pub pair: Pair,
    /// Its position.
    pub position: Position,
    /// What Y and X are worth at the spread's last closes; negative is short.
    pub values: Legs,
    /// The account's scale that its shares reflect. That is an earlier one until a rescale is filled.
    pub scale: f64,
    /// Whether it was carried over from the round before.
    pub is_carried: bool,
}

/// The account's holdings and scale, which all actors share so that none needs a copy on each bar.
///
/// The account writes a fill here only once every spread's closes are released, since the shares
/// that an order bought would give its price away.
#[derive(Clone, Default)]
pub(crate) struct AccountView(Arc<Mutex<Shown>>);

struct Shown {
    /// Each symbol's net shares, at its place among the account's holdings.
    holdings: Vec<(Symbol, f64)>,
    scale: f64,
}

impl Default for Shown {
    fn default() -> Self {
        Self { holdings: Vec::new(), scale: 1.0 }
    }
}

impl AccountView {
    fn lock(&self) -> MutexGuard<'_, Shown> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Each symbol that is held, with its net shares, in the order of their names.
    pub fn holdings(&self) -> Vec<(Symbol, f64)> {
        let shown = self.lock();
        let mut held = Vec::from_iter(shown.holdings.iter().filter(|it| it.1 != 0.0).cloned());
        held.sort_by(|one, other| one.0.cmp(&other.0));
        held
    }

    pub fn scale(&self) -> f64 {
        self.lock().scale
    }
}

impl fmt::Debug for AccountView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.holdings()).finish()
    }
}

impl Account {
    pub fn view(&self) -> &AccountView {
        &self.view
    }

    /// Shows actors the holdings as they now are.
    #[inline]
    pub fn show_holdings(&mut self) {
        if self.holdings.has_unshown() {
            self.show_traded_holdings();
        }
    }

    fn show_traded_holdings(&mut self) {
        let shown = &mut self.view.lock().holdings;
        shown.extend(self.holdings.symbols().skip(shown.len()).map(|symbol| (symbol.clone(), 0.0)));
        while let Some((id, shares)) = self.holdings.next_unshown() {
            shown[id.index()].1 = shares;
        }
    }

    /// The factor on every new entry.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// Sets that factor. Open positions follow only by orders of their own.
    pub fn set_scale(&mut self, scale: f64) {
        self.scale = scale;
        self.view.lock().scale = scale;
    }

    /// Every open position, in the order in which the spreads decide.
    pub fn positions(&self) -> impl Iterator<Item = SpreadPosition> {
        self.ledgers.iter().filter_map(|ledger| {
            let position = ledger.position?;
            Some(SpreadPosition {
                pair: ledger.pair.clone(),
                position,
                values: ledger.dollars_of(ledger.shares_of_y_and_x(ledger.shares())),
                scale: ledger.scale,
                is_carried: ledger.is_carried,
            })
        })
    }
}
