//! How the account writes its holdings into its statement.

use super::state::Account;
use crate::results::statement::{HeldSymbol, Peaks, Statement};

impl Account {
    /// Keeps a statement from now on.
    pub fn keep_statement(&mut self) {
        self.statement = Some(Box::default());
    }

    /// The statement so far, if one was kept. No more is written to it.
    pub fn take_statement(&mut self) -> Option<Statement> {
        let symbols = self.holdings.symbols().cloned().collect();
        Some(Statement { symbols, ..*self.statement.take()? })
    }

    /// Ends a traded bar, after its last fill.
    #[inline]
    pub fn close_bar(&mut self) {
        if self.is_netted || self.statement.is_some() {
            self.value_holdings();
            self.state_holdings();
        }
    }

    fn state_holdings(&mut self) {
        let Some(statement) = &mut self.statement else { return };
        self.pooled.write_into(statement, &self.holdings);
        statement.add_bar(
            self.holdings.open().map(|(id, held)| HeldSymbol {
                symbol: id.index(),
                shares: held.shares,
                value: held.value.net,
            }),
            self.margin_to_spare.take(),
        );
        self.raise_peaks();
    }

    /// Counts the holdings, as they were last valued, in the statement's peaks.
    pub(super) fn raise_peaks(&mut self) {
        let Some(mut statement) = self.statement.take() else { return };
        let equity = self.equity();
        if equity > 0.0 && self.holdings.open().next().is_some() {
            statement.peaks.raise_to(self.measures(), equity);
        }
        self.statement = Some(statement);
    }

    /// What each limit measures, in money, as the holdings were last valued.
    fn measures(&self) -> Peaks {
        let (mut net, mut holding) = (0.0, 0.0);
        for (_, held) in self.holdings.open() {
            net += held.value.net;
            holding = held.value.net.abs().max(holding);
        }
        let groups = self.net_by_group(self.holdings.open().map(|(id, held)| (id, held.value)));
        Peaks {
            gross: self.weighted_gross(|_| 1.0),
            net: f64::abs(net),
            holding,
            group: groups.into_iter().map(f64::abs).reduce(f64::max),
            initial_margin: self
                .has_initial_margin
                .then(|| self.weighted_gross(|it| it.initial_margin)),
        }
    }
}
