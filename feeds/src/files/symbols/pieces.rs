//! Joins the pieces of one symbol, as from a file a year.

use spreadline_engine::Stamp;

use crate::checks::warning::Topic;
use crate::files::error::{ReadError, ReadResult};
use crate::files::limits;
use crate::files::options::{Keep, ReadSettings};
use crate::files::series::{Hint, TableSeries};
use crate::series::PriceSeries;
use crate::wording::{list, option};

/// A row's stamp, its piece, and its place there.
type PieceRow = (Stamp, u32, u32);

/// Where pieces overlap they must agree, unless an option says which to take.
pub fn join(mut pieces: Vec<TableSeries>, settings: &ReadSettings) -> ReadResult<TableSeries> {
    if pieces.len() == 1 {
        return Ok(pieces.swap_remove(0));
    }
    let all = || pieces.iter().map(|piece| &piece.series);
    if let Some((daily, timed)) =
        all().find(|it| it.times.is_empty()).zip(all().find(|it| !it.times.is_empty()))
    {
        return Err(ReadError::new(format!(
            "{} has daily prices in {} and shorter bars in {}; name only one of them",
            daily.symbol, daily.source, timed.source
        )));
    }
    let rows = rows(&pieces, settings)?;
    let first = &pieces[0].series;
    let mut found = TableSeries::new(PriceSeries::new(
        &first.symbol,
        list(all().map(|it| &it.source), 2),
        &first.column,
    ));
    for (stamp, piece, at) in &rows {
        let (piece, at) = (&pieces[*piece as usize].series, *at as usize);
        found.series.push_at(*stamp, piece.closes[at], piece.open(at));
    }
    found.series.shrink_to_fit();
    found.series.had_times = all().any(|it| it.had_times);
    for Hint { role, heading, .. } in pieces.iter().flat_map(|piece| &piece.hints) {
        if found.hints.iter().all(|hint| hint.heading != *heading) {
            let value = |(_, piece, at): &PieceRow| {
                let hint =
                    pieces[*piece as usize].hints.iter().find(|hint| hint.heading == *heading);
                hint.map_or(f64::NAN, |hint| hint.values[*at as usize])
            };
            found.hints.push(Hint {
                role: *role,
                heading: heading.clone(),
                values: rows.iter().map(value).collect(),
            });
        }
    }
    found.zero_days = pieces.iter().flat_map(|piece| piece.zero_days.iter().copied()).collect();
    found.clocks = [0, 1].map(|kind| pieces.iter().any(|piece| piece.clocks[kind]));
    let text = format!("joined from {} pieces; check that all are adjusted alike", pieces.len());
    found.warnings.extend(pieces.into_iter().flat_map(|piece| piece.warnings));
    found.warn(Topic::Joined, text);
    Ok(found)
}

/// The rows of all pieces in order of time, each stamp once.
fn rows(pieces: &[TableSeries], settings: &ReadSettings) -> ReadResult<Vec<PieceRow>> {
    let count = pieces.iter().map(|piece| piece.series.dates.len()).sum();
    limits::check_room(count * 80)?;
    let mut rows: Vec<PieceRow> = Vec::with_capacity(count);
    for (found, piece) in pieces.iter().zip(0..) {
        rows.extend(found.series.stamps().zip(0..).map(|(stamp, at)| (stamp, piece, at)));
    }
    rows.sort_by_key(|(stamp, ..)| *stamp);
    let counts = |[a, b]: &[PieceRow; 2]| {
        // Trades of one piece may share a second.
        a.0 == b.0 && a.1 != b.1 && settings.duplicates.is_none() && settings.uses(a.0.date)
    };
    for pair in rows.windows(2).map(|pair| [pair[0], pair[1]]).filter(counts) {
        let [(one, a), (other, b)] = pair.map(|(_, piece, at)| {
            let series = &pieces[piece as usize].series;
            (series, series.closes[at as usize])
        });
        // Two formats may keep different numbers of digits.
        if (a / b - 1.0).abs() > 1e-6 {
            return Err(ReadError::new(format!(
                "{} has two prices on {}: {a} in {} (column {}) and {b} in {} (column {}); keep only one of them, or take the first or last with {}",
                one.symbol,
                pair[0].0,
                one.source,
                one.column,
                other.source,
                other.column,
                option("duplicates")
            )));
        }
    }
    rows.dedup_by(|later, kept| {
        let is_overlap = later.0 == kept.0 && later.1 != kept.1;
        if is_overlap && settings.duplicates == Some(Keep::Last) {
            *kept = *later;
        }
        is_overlap
    });
    Ok(rows)
}
