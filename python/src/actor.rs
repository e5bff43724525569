//! A Python object as an [`Actor`].

use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use spreadline::engine::{self, Action, Actor, ActorResult, Event, Pair, Signal, Topics};

use crate::call_state::CallState;
use crate::context::PythonContext;
use crate::events;
use crate::workers::call_user_code;

/// A fresh copy of a user's actor: `spreadline._kinds._handlers`. A handler that its class does not
/// define is absent.
#[derive(FromPyObject)]
pub struct Handlers {
    on_start: Option<Py<PyAny>>,
    on_bar: Option<Py<PyAny>>,
    on_spread: Option<Py<PyAny>>,
    on_entry: Option<Py<PyAny>>,
    on_increase: Option<Py<PyAny>>,
    on_order: Option<Py<PyAny>>,
    on_fill: Option<Py<PyAny>>,
    on_change_fill: Option<Py<PyAny>>,
    on_trade: Option<Py<PyAny>>,
    on_mark: Option<Py<PyAny>>,
    warm_up: usize,
    entry_band: Option<f64>,
    hedges_after_close: bool,
}

pub struct PythonActor {
    name: &'static str,
    handlers: Handlers,
    state: Arc<CallState>,
    /// The pair of its last event, as the engine and as Python have it. Only a risk actor's changes.
    pair: Option<(Option<Pair>, Py<PyAny>)>,
}

impl PythonActor {
    pub fn new(name: &'static str, handlers: Handlers, state: Arc<CallState>) -> Self {
        Self { name, handlers, state, pair: None }
    }
}

impl Handlers {
    fn handler(&self, event: &Event) -> Option<&Py<PyAny>> {
        match event {
            Event::DayStart => self.on_start.as_ref(),
            Event::Bar(_) => self.on_bar.as_ref(),
            Event::Spread(_) => self.on_spread.as_ref(),
            Event::Signal(_) if event.is_entry() => self.on_entry.as_ref(),
            Event::ChangeSignal(_) if event.is_increase() => self.on_increase.as_ref(),
            Event::Order(_) | Event::ChangeOrder(_) => self.on_order.as_ref(),
            Event::Fill(_) => self.on_fill.as_ref(),
            Event::ChangeFill(_) => self.on_change_fill.as_ref(),
            Event::Trade(_) => self.on_trade.as_ref(),
            Event::Mark(_) => self.on_mark.as_ref(),
            _ => None,
        }
    }
}

/// What a handler gets before the context.
fn argument<'py>(py: Python<'py>, event: &Event) -> PyResult<Option<Bound<'py, PyAny>>> {
    Ok(Some(match event {
        Event::Bar(bar) => events::bar(py, *bar)?,
        Event::Spread(spread) => events::spread(py, *spread)?,
        Event::Signal(Signal { action: Action::Enter(side), reason, .. }) => {
            events::entry(py, *side, reason)?
        }
        Event::ChangeSignal(signal) => events::increase(py, signal.size)?,
        Event::Order(order) | Event::ChangeOrder(order) => events::order(py, order)?,
        Event::Fill(fill) | Event::ChangeFill(fill) => events::fill(py, *fill)?,
        Event::Trade(trade) => events::trade(py, trade)?,
        Event::Mark(mark) => events::mark(py, *mark)?,
        _ => return Ok(None),
    }))
}

impl Actor for PythonActor {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut engine::Context) -> ActorResult {
        let Some(handler) = self.handlers.handler(event) else { return Ok(()) };
        self.state.proceed()?;
        let mut call = |py: Python| {
            let (_, pair) = match &self.pair {
                Some(known) if known.0.as_ref() == ctx.pair() => known,
                _ => {
                    let symbols = ctx.pair().map(|pair| (pair.y(), pair.x())).into_py_any(py)?;
                    self.pair.insert((ctx.pair().cloned(), symbols))
                }
            };
            let context = Bound::new(py, PythonContext::open(ctx, pair.clone_ref(py)))?;
            let handled = match argument(py, event)? {
                Some(argument) => call_user_code(handler.bind(py), (argument, &context)),
                None => call_user_code(handler.bind(py), (&context,)),
            };
            context.try_borrow_mut()?.finish(ctx);
            handled.map(drop)
        };
        Python::attach(|py| call(py).map_err(|exception| self.state.keep(exception)))
    }

    fn name(&self) -> &'static str {
        self.name
    }

    fn warm_up(&self) -> usize {
        self.handlers.warm_up
    }

    fn listens_to(&self) -> Topics {
        let handlers = &self.handlers;
        let topics = [
            (&handlers.on_start, Topics::DAY_START),
            (&handlers.on_bar, Topics::BAR),
            (&handlers.on_spread, Topics::SPREAD),
            (&handlers.on_entry, Topics::SIGNAL),
            (&handlers.on_increase, Topics::SIGNAL),
            (&handlers.on_order, Topics::ACCOUNT),
            (&handlers.on_fill, Topics::ACCOUNT),
            (&handlers.on_change_fill, Topics::ACCOUNT),
            (&handlers.on_trade, Topics::ACCOUNT),
            (&handlers.on_mark, Topics::MARK),
        ];
        topics.into_iter().filter(|(handler, _)| handler.is_some()).map(|(_, it)| it).collect()
    }

    fn entry_band(&self) -> Option<f64> {
        self.handlers.entry_band
    }

    fn hedges_after_close(&self) -> bool {
        self.handlers.hedges_after_close
    }
}
