//! What each spread of a portfolio measured on each of its bars.

use crate::events::same_text;
use crate::{Pair, Side, Text, Value};

/// Each spread's z and published values, with a row for each bar that it had.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct SpreadTable {
    /// The number of each spread's round, and its symbols.
    spreads: Vec<(usize, Pair)>,
    rows: Vec<StoredRow>,
    columns: Vec<ValueColumn>,
}

/// One spread on one bar.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SpreadRow<'a> {
    /// The place of the bar among the outcome's days.
    pub bar: usize,
    /// The number of the round that chose the spread. A carried one keeps its own.
    pub round: usize,
    /// Its symbols.
    pub pair: &'a Pair,
    /// Its z-score with the bar's hedge, if defined.
    pub z: Option<f64>,
    /// The side that it held after the bar's fills.
    pub position: Option<Side>,
    /// That position's z by the hedge of its entry, to single precision.
    pub position_z: Option<f32>,
}

/// A number or none in eight bytes, since a large book has millions. Infinity stands for none.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Finite(f64);

#[derive(Debug, Clone, Copy, PartialEq)]
struct StoredRow {
    bar: u32,
    spread: u32,
    z: Finite,
    position: Option<Side>,
    /// It fits into the row's padding.
    position_z: f32,
}

/// The values that were published under one name. It ends at the last row that has one.
#[derive(Debug, Clone, PartialEq)]
struct ValueColumn {
    name: Text,
    values: Vec<Finite>,
}

impl Finite {
    const NONE: Self = Self(f64::INFINITY);

    fn get(self) -> Option<f64> {
        self.0.is_finite().then_some(self.0)
    }
}

impl SpreadTable {
    /// Notes the spread that has this `serial` number, if it is the next.
    #[doc(hidden)]
    #[inline]
    pub fn name_spread(&mut self, serial: usize, round: usize, pair: &Pair) {
        if serial == self.spreads.len() {
            self.spreads.push((round, pair.clone()));
        }
    }

    /// Adds a row, where `position` is the side that is held, and its z.
    #[doc(hidden)]
    #[inline]
    pub fn add_row(
        &mut self,
        bar: usize,
        serial: usize,
        z: Option<f64>,
        position: Option<(Side, f64)>,
        values: &[Value],
    ) {
        let (row, z) = (self.rows.len(), z.map_or(Finite::NONE, Finite));
        let (position, position_z) =
            position.map_or((None, 0.0), |(side, z)| (Some(side), z as f32));
        self.rows.push(StoredRow {
            bar: bar as u32,
            spread: serial as u32,
            z,
            position,
            position_z,
        });
        for Value { name, value } in values {
            let known = self.columns.iter().position(|column| same_text(&column.name, name));
            let place = known.unwrap_or_else(|| {
                self.columns.push(ValueColumn { name: name.clone(), values: Vec::new() });
                self.columns.len() - 1
            });
            // The last value that a bar has under a name is the one that counts.
            let column = &mut self.columns[place].values;
            column.resize(row, Finite::NONE);
            column.push(Finite(*value));
        }
    }

    /// The number of its rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The row at this `place`. They are in the order of their bars, and then of the spreads' ranks.
    ///
    /// # Panics
    /// Unless `place` is below [`len`](Self::len).
    pub fn row(&self, place: usize) -> SpreadRow<'_> {
        let StoredRow { bar, spread, z, position, position_z } = self.rows[place];
        let (round, pair) = &self.spreads[spread as usize];
        SpreadRow {
            bar: bar as usize,
            round: *round,
            pair,
            z: z.get(),
            position,
            position_z: position.map(|_| position_z),
        }
    }

    /// The names under which actors published, in the order of their first appearance.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| &*column.name)
    }

    /// What the row at this `place` has under each of those names.
    pub fn values(&self, place: usize) -> impl Iterator<Item = Option<f64>> {
        self.columns.iter().map(move |column| column.values.get(place)?.get())
    }
}
