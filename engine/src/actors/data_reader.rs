//! Moves each series' values into a context as they become known.

use std::sync::Arc;

use super::context::Context;
use super::details::LatestValues;
use crate::Stamp;
use crate::market::{DataSeries, DataSet, KnownValues};

/// The whole series, which stay out of the context and so out of an actor's reach.
#[derive(Default)]
pub(crate) struct DataReader {
    /// One for each value that the context shows, in the same order.
    cursors: Vec<Cursor>,
}

struct Cursor {
    values: Option<Arc<KnownValues>>,
    dates_are_closes: bool,
    /// How many of the values are known so far.
    known: usize,
}

impl DataReader {
    /// A reader of `data` for the legs of `ctx`, whose first bar will be `first`.
    pub fn new(data: &DataSet, ctx: &mut Context, first: Stamp) -> Self {
        let mut reader = Self::at_start(data, ctx);
        reader.show(ctx, first, |known_from| known_from < first);
        reader
    }

    /// A reader for a `ctx` that has had its latest bar.
    pub fn continuing(data: &DataSet, ctx: &mut Context) -> Self {
        let mut reader = Self::at_start(data, ctx);
        reader.release(ctx);
        reader
    }

    fn at_start(data: &DataSet, ctx: &mut Context) -> Self {
        let (details, mut cursors) = (ctx.details_mut(), Vec::new());
        details.data.clear();
        for (name, series) in data {
            let lists = match series.market() {
                Some(values) => vec![Some(values)],
                None => {
                    details.legs().iter().map(|it| series.of_symbol(it.symbol.as_str())).collect()
                }
            };
            details.data.push(LatestValues {
                name: name.clone(),
                is_by_symbol: series.market().is_none(),
                values: vec![None; lists.len()],
            });
            cursors.extend(lists.into_iter().map(|values| Cursor::new(series, values)));
        }
        Self { cursors }
    }

    /// Shows `ctx` what is known at the close of its bar.
    #[inline]
    pub fn release(&mut self, ctx: &mut Context) {
        if !self.cursors.is_empty() {
            let now = ctx.now;
            self.show(ctx, now, |known_from| known_from <= now);
        }
    }

    #[inline(never)]
    fn show(&mut self, ctx: &mut Context, now: Stamp, has_come: impl Fn(Stamp) -> bool) {
        let shown = ctx.details_mut().data.iter_mut().flat_map(|series| &mut series.values);
        for (shown, cursor) in shown.zip(&mut self.cursors) {
            let Some(values) = &cursor.values else { continue };
            let waits_for_close = |stamp: Stamp| {
                cursor.dates_are_closes && now.time.is_some() && stamp == now.date.into()
            };
            let is_known = |stamp| has_come(stamp) && !waits_for_close(stamp);
            *shown = values.advance_while(is_known, &mut cursor.known);
        }
    }
}

impl Cursor {
    fn new(series: &DataSeries, values: Option<&Arc<KnownValues>>) -> Self {
        Self { values: values.cloned(), dates_are_closes: series.dates_are_closes(), known: 0 }
    }
}
