//! The key `instruments`: a table of each symbol's own terms, or a file of them.

use std::collections::BTreeMap;

use serde_json::{Map, Value};
use spreadline_engine::{BrokerSettings, Instrument, InvalidSetting};
use spreadline_feeds::files::TableSource;
use spreadline_feeds::lists::read_instruments;
use spreadline_strategies::settings::{keys_of, parse, within};

use crate::Error;

/// Each symbol's instrument, under the scenario's spelling of it.
pub(crate) type Instruments = BTreeMap<String, Instrument>;

/// Reads the tables under `instruments`.
pub(super) fn from_table(table: Map<String, Value>) -> Result<Instruments, InvalidSetting> {
    let mut by_symbol = BTreeMap::new();
    for (symbol, keys) in table {
        gather(&symbol, keys, &mut by_symbol)?;
    }
    let read = |(symbol, keys): (String, Map<_, _>)| {
        let instrument = parse(keys.into()).map_err(within(&format!("instruments.{symbol}")))?;
        Ok((symbol, instrument))
    };
    by_symbol.into_iter().map(read).collect()
}

/// Adds the `keys` of `symbol` to `all`. TOML and `--set` both read the dot of `RY.TO` as a table
/// inside a table, so an inner table's name is the rest of a symbol.
fn gather(
    symbol: &str,
    keys: Value,
    all: &mut BTreeMap<String, Map<String, Value>>,
) -> Result<(), InvalidSetting> {
    let name = symbol.trim_matches(['"', '\'', ' ']);
    let Value::Object(keys) = keys else {
        let problem = "must be a table of that symbol's terms, as in { lot = 100 }";
        return Err(InvalidSetting::new(format!("instruments.{name}"), problem));
    };
    let known = keys_of::<Instrument>().unwrap_or_default();
    for (key, value) in keys {
        if value.is_object() && !known.contains(&key.as_str()) {
            gather(&format!("{symbol}.{key}"), value, all)?;
        } else {
            all.entry(name.to_owned()).or_default().insert(key, value);
        }
    }
    Ok(())
}

/// Checks each instrument, with the terms that it takes from `broker`.
pub(super) fn check(
    instruments: &Instruments,
    broker: &BrokerSettings,
) -> Result<(), InvalidSetting> {
    instruments.iter().try_for_each(|(symbol, instrument)| {
        instrument.check(broker).map_err(within(&format!("instruments.{symbol}")))
    })
}

/// Reads a file of instruments, and checks them likewise.
pub(super) fn from_file(
    source: &TableSource,
    broker: &BrokerSettings,
) -> Result<Instruments, Error> {
    let mut instruments = Instruments::new();
    for row in read_instruments(source, keys_of::<Instrument>().unwrap_or_default())? {
        let checked = |instrument: Instrument| instrument.check(broker).map(|()| instrument);
        let instrument = parse(row.keys.into()).and_then(checked).map_err(|invalid| {
            Error::File(format!(
                "{}, line {}: for {}, {invalid}",
                source.name(),
                row.line,
                row.symbol
            ))
        })?;
        instruments.insert(row.symbol, instrument);
    }
    Ok(instruments)
}
