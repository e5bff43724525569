//! Gives each error its Python class. The message is the command's.

use pyo3::{PyErr, import_exception};
use spreadline::research::{self, screen};
use spreadline::{Error, engine};

import_exception!(spreadline.errors, ActorError);
import_exception!(spreadline.errors, CallError);
import_exception!(spreadline.errors, FileError);
import_exception!(spreadline.errors, PricesError);
import_exception!(spreadline.errors, ProviderError);
import_exception!(spreadline.errors, RunError);
import_exception!(spreadline.errors, ScenarioError);

/// Makes an exception of one class.
type Class = fn(String) -> PyErr;

pub fn to_python(error: Error) -> PyErr {
    let class: Class = match &error {
        Error::Call(_) => CallError::new_err,
        Error::Scenario(_) => ScenarioError::new_err,
        Error::Coverage(_) | Error::Prices(_) => PricesError::new_err,
        Error::Unrepeatable(_) => ActorError::new_err,
        Error::File(_) => FileError::new_err,
        Error::Provider(_) => ProviderError::new_err,
        Error::Research(error) => of_research(error),
        Error::Screen(error) => of_screen(error),
        _ => RunError::new_err,
    };
    class(error.to_string())
}

fn of_screen(error: &screen::Error) -> Class {
    use screen::Error::*;
    match error {
        Setting(_) | LookAhead { .. } => ScenarioError::new_err,
        Prices { .. } | EmptyWindow { .. } | NoPairs { .. } => PricesError::new_err,
        Replay { cause, .. } => of_research(cause),
        _ => RunError::new_err,
    }
}

fn of_research(error: &research::Error) -> Class {
    use research::Error::*;
    match error {
        Setting(_) => ScenarioError::new_err,
        Fit(..) | NoHistory { .. } => PricesError::new_err,
        Selector { .. } => ActorError::new_err,
        Replay(error) => of_replay(error),
        _ => RunError::new_err,
    }
}

fn of_replay(error: &engine::Error) -> Class {
    use engine::Error::*;
    match error {
        Setting { .. } | LookAhead { .. } => ScenarioError::new_err,
        BadPrice(_) | NoOpen(_) | NoTradingDays | OutOfOrder { .. } => PricesError::new_err,
        _ if error.is_short_history() => PricesError::new_err,
        Actor { .. } => ActorError::new_err,
        InPair { cause, .. } => of_replay(cause),
        _ => RunError::new_err,
    }
}
