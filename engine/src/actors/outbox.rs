//! What an actor asks for while it handles one event.

use std::collections::VecDeque;

use crate::{Hedge, Pair, Signal, Text, Value};

/// One thing that an actor asked for. Bars and fills are absent, so none can be forged.
#[derive(Debug)]
pub(super) enum Output {
    Hedge(Hedge),
    Signal { signal: Signal, may_stop: bool },
    Refuse(Text),
    Order(f64),
    Value(Value),
    Change(ChangeRequest),
    Risk(RiskRequest),
}

/// What a signal or a guard may ask of an open position.
#[derive(Debug, Clone, Copy)]
pub(super) enum ChangeRequest {
    Resize(f64),
    Rehedge,
}

/// What the risk actor may ask of the account.
#[derive(Debug)]
pub(crate) enum RiskRequest {
    SetScale(f64),
    /// Closes one pair, or else all, for this reason.
    Close(Option<Pair>, Text),
}

/// An actor's outputs, in the order in which it gave them.
#[derive(Debug, Default)]
pub(super) struct Outbox {
    pub contents: Contents,
    /// The outputs, if they are [`Contents::Listed`].
    list: VecDeque<Output>,
}

/// On most bars an actor gives nothing, one hedge or one value, and those are kept out of the list.
#[derive(Debug, Clone, Copy, Default)]
pub(super) enum Contents {
    #[default]
    Empty,
    OneHedge(Hedge),
    OneValue(&'static str, f64),
    Listed,
}

impl Outbox {
    #[inline]
    pub fn push_hedge(&mut self, hedge: Hedge) {
        match self.contents {
            Contents::Empty => self.contents = Contents::OneHedge(hedge),
            _ => self.push(Output::Hedge(hedge)),
        }
    }

    #[inline]
    pub fn push_value(&mut self, name: Text, value: f64) {
        match (self.contents, name) {
            (Contents::Empty, Text::Borrowed(name)) => {
                self.contents = Contents::OneValue(name, value)
            }
            (_, name) => self.push(Output::Value(Value { name, value })),
        }
    }

    pub fn push(&mut self, output: Output) {
        match self.contents {
            Contents::Empty | Contents::Listed => {}
            Contents::OneHedge(hedge) => self.list.push_back(Output::Hedge(hedge)),
            Contents::OneValue(name, value) => {
                self.list.push_back(Output::Value(Value { name: name.into(), value }));
            }
        }
        self.list.push_back(output);
        self.contents = Contents::Listed;
    }

    /// Takes the first output that is still in the list.
    pub fn next_listed(&mut self) -> Option<Output> {
        self.list.pop_front()
    }
}
