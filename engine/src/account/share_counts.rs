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

    /// Whether `instruction` raises the position's size. At a smaller scale, it may still sell.
    pub fn raises_size(&self, instruction: &Instruction) -> bool {
        let size = self.position.as_ref().map_or(1.0, |position| position.size);
        matches!(instruction, Instruction::Change(change) if change.target.size > size)
    }

    /// Each leg's shares in `entry`. Unless it has its own, they are counted at the latest prices,
    /// and there are none if a leg is less than a lot.
    pub(super) fn shares_to_enter(
        &self,
        entry: &Entry,
        holdings: &Holdings,
        now: Stamp,
    ) -> Option<Vec<f64>> {
        let mut shares = match &entry.shares {
            Some(counted) => counted.clone(),
            None => {
                self.shares_for(self.spread_legs.dollars_of_each(entry.dollars()), holdings, now)?
            }
        };
        self.keep_unpriced_legs(&mut shares);
        Some(shares)
    }

    /// The shares that so many `dollars` buy of each leg.
    fn shares_for(&self, dollars: Vec<f64>, holdings: &Holdings, now: Stamp) -> Option<Vec<f64>> {
        let mut shares = dollars;
        for (place, (leg, slot)) in self.legs().zip(&mut shares).enumerate() {
            let bought = leg.amount_for(*slot, leg.price, holdings, now);
            *slot = self.or_left_out(place, bought.map(|amount| amount.shares))?;
        }
        Some(shares)
    }

    /// The `shares` of the leg at `place`. If it came to less than a lot, it is left out where it may be.
    #[inline]
    fn or_left_out(&self, place: usize, shares: Option<f64>) -> Option<f64> {
        shares.or(self.spread_legs.can_leave_out(place).then_some(0.0))
    }

    /// A factor leg with no price is not traded: its `shares` stay those that it holds.
    fn keep_unpriced_legs(&self, shares: &mut [f64]) {
        for &place in self.unpriced.iter().filter(|it| self.spread_legs.can_leave_out(**it)) {
            shares[place] = self.shares[place];
        }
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
        let mut shares = self.shares.clone();
        if factor != 1.0 {
            for (place, leg) in self.legs().enumerate() {
                let cut = leg.cut_to_lots(leg.shares * factor, holdings, now);
                shares[place] = self.or_left_out(place, cut)?;
            }
        }
        if let Some(beta) = target.beta {
            let (legs, y) = (&self.spread_legs, self.spread_legs.y());
            let (kept, of_y) = (shares[y], self.leg(y).value_of(shares[y], self.prices[y]));
            // Where Y is in its own blend, what is held of it is net of that part.
            let notional =
                Some(of_y / (1.0 - beta * legs.weights()[y])).filter(|it| it.is_finite())?;
            let dollars = legs.dollars_of_each(Legs::new(notional, -beta * notional));
            shares = self.shares_for(dollars, holdings, now)?;
            shares[y] = kept;
        }
        self.keep_unpriced_legs(&mut shares);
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
            let mut shares = change.shares.clone();
            self.keep_unpriced_legs(&mut shares);
            return Some(shares);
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
            Instruction::Exit { .. } => Some(self.shares.iter().map(|held| -held).collect()),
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
            | Instruction::Change(Change { shares, .. }) => self.values_of(shares).collect(),
            Instruction::Enter(entry) => self.spread_legs.dollars_of_each(entry.dollars()),
            Instruction::Exit { .. } => vec![0.0; self.shares.len()],
        }
    }

    /// The sum of those values' absolute amounts.
    pub(super) fn gross_after(&self, instruction: &Instruction) -> f64 {
        match instruction {
            Instruction::Enter(entry) if entry.shares.is_none() => {
                entry.gross(self.spread_legs.weights()[self.spread_legs.y()])
            }
            _ => self.values_after(instruction).into_iter().map(f64::abs).sum(),
        }
    }
}
