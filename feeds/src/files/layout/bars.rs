//! Knows a bar's open, high, low and close by how their numbers behave.

/// A column's index, and its numbers in the rows studied.
pub type Sampled = (usize, Vec<f64>);

/// Whether the open and the close change places, as the prices of two symbols seldom do, and most
/// days' ranges meet the one before.
pub fn touches([open, high, low, close]: &[&Sampled; 4]) -> bool {
    let days = open.1.len();
    let rising = (0..days).filter(|day| close.1[*day] > open.1[*day]).count();
    let meets = |day: &usize| low.1[*day] <= high.1[day - 1] && high.1[*day] >= low.1[day - 1];
    (1..days).filter(meets).count() * 2 >= days && (days..=days * 4).contains(&(rising * 5))
}

/// Four columns as open, high, low and close, if one is always the highest and one the lowest.
pub fn bar(four: &[Sampled]) -> Option<[&Sampled; 4]> {
    let rows = four[0].1.len();
    let bounds = |column: usize, holds: fn(&f64, &f64) -> bool| {
        let bounded =
            |row: &usize| four.iter().all(|other| holds(&four[column].1[*row], &other.1[*row]));
        (0..rows).filter(bounded).count() * 10 >= rows * 9
    };
    // The orders in use. Where the open and the close are the other way round, that shows below.
    let orders = [[0, 1, 2, 3], [2, 1, 0, 3], [0, 2, 3, 1], [0, 2, 1, 3], [2, 0, 1, 3]];
    let order = orders
        .into_iter()
        .find(|[_, high, low, _]| bounds(*high, f64::ge) && bounds(*low, f64::le))?;
    let [open, high, low, close] = order.map(|column| &four[column]);
    // Four symbols may keep their ranks too, but not within a day's range of each other.
    let overlaps = |row: &usize| low.1[*row] <= high.1[row - 1] && high.1[*row] >= low.1[row - 1];
    let range = median((0..rows).map(|row| high.1[row] / low.1[row]))?;
    let moves = median(close.1.windows(2).map(|pair| (pair[1] / pair[0]).ln().abs()));
    let narrow = range < 1.08 || moves.is_some_and(|moves| range.ln() < 8.0 * moves);
    if !narrow || rows > 10 && (1..rows).filter(overlaps).count() == 0 && range > 1.08 {
        return None;
    }
    match open_follows_close(&open.1, &close.1) {
        Some(false) => Some([close, high, low, open]),
        Some(true) => Some([open, high, low, close]),
        None => (order == orders[0]).then_some([open, high, low, close]),
    }
}

/// Whether `column` is `close` times a factor that seldom changes.
pub fn tracks(column: &[f64], close: &[f64]) -> bool {
    let step = |series: &[f64], row: usize| (series[row] / series[row - 1]).ln();
    let moves = median((1..close.len()).map(|row| step(close, row).abs()));
    let slips = median((1..close.len()).map(|row| (step(column, row) - step(close, row)).abs()));
    column.iter().all(|value| *value > 0.0)
        && slips.zip(moves).is_some_and(|(slip, moves)| slip < moves / 8.0)
}

/// Whether `other` moves more than `close` does, so that it is the raw one of the two. Where the
/// evidence is weak it does not, since a second close is most often the adjusted one.
pub fn jumps_more(other: &[f64], close: &[f64]) -> bool {
    let moves = |prices: &[f64]| Vec::from_iter(prices.windows(2).map(|it| (it[1] / it[0]).ln()));
    let (other, close) = (moves(other), moves(close));
    let steps = other.iter().zip(&close).map(|(other, close)| (other - close, close));
    let size: f64 = steps.clone().map(|(step, _)| step * step).sum();
    // The share of the steps between the two that is in the close's own moves: 1 if it is raw, else 0.
    let share = -steps.map(|(step, close)| step * close).sum::<f64>() / size;
    let usual = median(close.iter().map(|it| it.abs())).unwrap_or(0.0);
    // Three standard errors, from the median move, which no jump sways.
    share < 0.5 && 1.0 - share > 3.0 * 1.5 * usual / size.sqrt()
}

/// Whether `ask` is never below `bid`, and always close above it.
pub fn are_quotes(bid: &[f64], ask: &[f64]) -> bool {
    let is_spread = |(bid, ask): (&f64, &f64)| (1.0..1.005).contains(&(ask / bid));
    bid.len() > 2 && bid != ask && bid.iter().zip(ask).all(is_spread)
}

/// Whole numbers that leap about from day to day.
pub fn is_volume(column: &[f64]) -> bool {
    let leaps = median(column.windows(2).map(|pair| (pair[1] / pair[0]).ln().abs()));
    let large = column.iter().any(|value| *value >= 1e5);
    column.iter().all(|value| value.fract() == 0.0)
        && (large || leaps.is_some_and(|leap| leap > 0.08))
}

pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// Whether each open lies near the close before it (true), or each close near the open before it
/// (false: the two are swapped). `None` if the prices, oldest first, do not clearly say.
pub fn open_follows_close(opens: &[f64], closes: &[f64]) -> Option<bool> {
    let (mut kept, mut swapped) = (0.0, 0.0);
    for (opens, closes) in opens.windows(2).zip(closes.windows(2)) {
        let (overnight, reversed) = ((opens[1] - closes[0]).abs(), (closes[1] - opens[0]).abs());
        kept += f64::from(u8::from(overnight < reversed));
        swapped += f64::from(u8::from(reversed < overnight));
    }
    // A sign test, at three standard deviations.
    let clear = f64::abs(kept - swapped) > 3.0 * f64::sqrt(kept + swapped);
    clear.then_some(kept > swapped)
}
