//! Which spreads the account's owner means, and whose entries are paused.

use crate::{Control, Pair};

/// The spreads that a control is for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Scope {
    /// Every spread.
    All,
    /// One spread, either way round.
    Pair(Pair),
    /// Every spread that holds this symbol when it has a position, as the prices spell it.
    Symbol(String),
}

impl Scope {
    /// One `pair`, or else all.
    pub fn of(pair: Option<&Pair>) -> Self {
        pair.cloned().map_or(Self::All, Self::Pair)
    }

    /// Whether it includes the spread `pair`, which has these `symbols`.
    pub fn includes<'a>(&self, pair: &Pair, mut symbols: impl Iterator<Item = &'a str>) -> bool {
        match self {
            Self::All => true,
            Self::Pair(own) => own.has_legs_of(pair),
            Self::Symbol(own) => symbols.any(|symbol| symbol == own),
        }
    }
}

/// Which spreads' entries the account's owner has paused. It lasts from one round to the next.
#[derive(Debug, Default)]
pub struct Pauses {
    all: bool,
    /// Whether each pair or symbol that was named since is paused, oldest first.
    named: Vec<(Scope, bool)>,
}

impl Pauses {
    /// Takes in a `control`, if it is a pause or a resumption.
    pub fn follow(&mut self, control: Control, scope: &Scope) {
        let is_paused = match control {
            Control::Pause => true,
            Control::Resume => false,
            Control::Close => return,
        };
        if *scope == Scope::All {
            *self = Self { all: is_paused, named: Vec::new() };
        } else {
            self.named.retain(|(other, _)| other != scope);
            self.named.push((scope.clone(), is_paused));
        }
    }

    /// Whether every spread is paused that was not resumed by name.
    pub fn all(&self) -> bool {
        self.all
    }

    /// Whether it matters which symbols a spread has.
    pub fn names_a_symbol(&self) -> bool {
        self.named.iter().any(|(scope, _)| matches!(scope, Scope::Symbol(_)))
    }

    /// The symbols that are paused by name.
    pub fn symbols(&self) -> impl Iterator<Item = &str> {
        self.named.iter().filter_map(|named| match named {
            (Scope::Symbol(symbol), true) => Some(symbol.as_str()),
            _ => None,
        })
    }

    /// Whether the spread `pair`, which has these `symbols`, is paused. The latest word on it counts,
    /// except that resuming one symbol does not end the pause of another.
    pub fn include<'a>(&self, pair: &Pair, symbols: impl Iterator<Item = &'a str> + Clone) -> bool {
        let (mut as_a_whole, mut by_symbol) = (self.all, false);
        for (scope, is_paused) in &self.named {
            if !scope.includes(pair, symbols.clone()) {
                continue;
            }
            match scope {
                Scope::Symbol(_) if *is_paused => by_symbol = true,
                Scope::Symbol(_) => as_a_whole = false,
                _ => (as_a_whole, by_symbol) = (*is_paused, false),
            }
        }
        as_a_whole || by_symbol
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spread_stays_paused_until_each_of_its_paused_symbols_is_resumed() {
        let symbol = |name: &str| Scope::Symbol(name.into());
        let mut pauses = Pauses::default();
        let mut paused_after = |control, scope| {
            pauses.follow(control, &scope);
            [["A", "B"], ["B", "C"], ["C", "D"]]
                .map(|[y, x]| pauses.include(&Pair::new(y, x), [y, x].into_iter()))
        };
        assert_eq!(paused_after(Control::Pause, symbol("A")), [true, false, false]);
        assert_eq!(paused_after(Control::Pause, symbol("B")), [true, true, false]);
        assert_eq!(paused_after(Control::Resume, symbol("B")), [true, false, false]);
        assert_eq!(paused_after(Control::Resume, Scope::Pair(Pair::new("B", "A"))), [false; 3]);
        assert_eq!(paused_after(Control::Pause, Scope::All), [true; 3]);
        assert_eq!(paused_after(Control::Resume, symbol("C")), [true, false, false]);
    }
}
