//! The shares and the values of a spread's orders.

use super::holdings::Holdings;
use super::ledger::Ledger;
use super::order::{Change, Entry, Instruction, Target, WaitingOrder};
use crate::{Legs, Stamp};

impl Ledger {
    /// What the position is now, if there is one.
    pub fn current_target(&self) -> Option<Target> {
        Some(Target { size: self.position.as_ref()?.size, scale: self.scale, beta: None })
    }

    /// What `target` multiplies the position by.
    fn factor_of(&self, target: Target) -> f64 {
        let factor = |now: Target| (target.size / now.size) * (target.scale / now.scale);
        self.current_target().map_or(1.0, factor)
    }

    /// Whether `instruction` opens a position or enlarges one. Limits stop only those.
    pub fn adds_exposure(&self, instruction: &Instruction) -> bool {
        match instruction {
            Instruction::Enter(_) => true,
            Instruction::Change(change) => self.factor_of(change.target) > 1.0,
            Instruction::Exit { .. } => false,
        }
    }

    /// Each leg's shares in `entry`. Unless it has its own, they are counted at the latest prices,
    /// and there are none if a leg is less than a lot.
    pub(super) fn shares_to_enter(
        &self,
        entry: &Entry,
        holdings: &Holdings,
        now: Stamp,
    ) -> Option<Vec<f64>> {
        if entry.shares.is_some() {
            return entry.shares.clone();
        }
        let legs = self.legs.iter().zip(self.spread_legs.dollars_of_each(entry.dollars()));
        legs.map(|(leg, dollars)| Some(leg.amount_for(dollars, leg.price, holdings, now)?.shares))
            .collect()
    }

    /// The shares that each leg has at `target`, at the latest prices. There are none if a leg is
    /// less than a lot.
    pub(super) fn shares_at(
        &self,
        target: Target,
        holdings: &Holdings,
        now: Stamp,
    ) -> Option<Vec<f64>> {
        let factor = self.factor_of(target);
        let mut shares = Vec::from_iter(self.shares());
        if factor != 1.0 {
            for (shares, leg) in shares.iter_mut().zip(&self.legs) {
                *shares = leg.cut_to_lots(*shares * factor, holdings, now)?;
            }
        }
        if let Some(beta) = target.beta {
            let of_y = self.legs[0].value_of(shares[0], self.legs[0].price);
            let dollars = self.spread_legs.dollars_of_each(Legs::new(of_y, -beta * of_y));
            for (place, leg) in self.legs.iter().enumerate().skip(1) {
                shares[place] = leg.amount_for(dollars[place], leg.price, holdings, now)?.shares;
            }
        }
        Some(shares)
    }

    /// The shares that each leg has once `change` is filled at the latest prices. Only a re-hedge's
    /// depend on those.
    pub(super) fn shares_after(
        &self,
        change: &Change,
        holdings: &Holdings,
        now: Stamp,
    ) -> Option<Vec<f64>> {
        if change.target.beta.is_none() || self.orders_in_shares() {
            return Some(change.shares.clone());
        }
        self.shares_at(change.target, holdings, now)
    }

    /// What each leg must buy to have `shares`; negative sells.
    pub fn shares_to_reach(&self, shares: &[f64]) -> Vec<f64> {
        shares.iter().zip(self.shares()).map(|(wanted, held)| wanted - held).collect()
    }

    /// What each leg buys if the waiting order fills at the latest prices. There are no shares if
    /// there is no order, or a leg is less than a lot.
    pub(super) fn shares_to_buy(&self, holdings: &Holdings, now: Stamp) -> Option<Vec<f64>> {
        match self.waiting()? {
            Instruction::Enter(entry) => self.shares_to_enter(entry, holdings, now),
            Instruction::Change(change) => {
                Some(self.shares_to_reach(&self.shares_after(change, holdings, now)?))
            }
            Instruction::Exit { .. } => Some(self.shares().map(|held| -held).collect()),
        }
    }

    pub(super) fn waiting_order(&self, holdings: &Holdings, now: Stamp) -> Option<WaitingOrder> {
        let order = self.order.as_ref()?;
        let shares = self.shares_to_buy(holdings, now);
        Some(WaitingOrder {
            action: order.instruction.action(),
            shares: shares.map(|shares| self.shares_of_y_and_x(&shares)).unwrap_or_default(),
            prices: self.prices(),
            due_in: order.due_in,
        })
    }

    /// Each leg's value once `instruction` is filled: an entry's dollars, or the shares at the latest prices.
    pub(super) fn values_after(&self, instruction: &Instruction) -> Vec<f64> {
        match instruction {
            Instruction::Enter(Entry { shares: Some(shares), .. })
            | Instruction::Change(Change { shares, .. }) => {
                let legs = self.legs.iter().zip(shares);
                legs.map(|(leg, shares)| leg.value_of(*shares, leg.price)).collect()
            }
            Instruction::Enter(entry) => self.spread_legs.dollars_of_each(entry.dollars()),
            Instruction::Exit { .. } => vec![0.0; self.legs.len()],
        }
    }

    /// The sum of those values' absolute amounts.
    pub(super) fn gross_after(&self, instruction: &Instruction) -> f64 {
        match instruction {
            Instruction::Enter(entry) if entry.shares.is_none() => entry.gross(),
            _ => self.values_after(instruction).into_iter().map(f64::abs).sum(),
        }
    }
}
