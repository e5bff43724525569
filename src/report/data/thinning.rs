//! Thins a line that would make a report too large, and keeps its peaks, troughs and gaps.

/// Lines up to this long are kept whole. That is a year of a stock's minutes.
const WHOLE: usize = 100_000;
const STRETCHES: usize = 20_000;

/// The positions to draw, in order: both ends, and each stretch's lowest, highest and first gap.
pub fn kept(values: &[Option<f64>]) -> Vec<usize> {
    if values.len() <= WHOLE {
        return (0..values.len()).collect();
    }
    let length = values.len().div_ceil(STRETCHES);
    let mut kept = vec![0, values.len() - 1];
    for (start, stretch) in (0..).step_by(length).zip(values.chunks(length)) {
        let known = || (start..).zip(stretch).filter_map(|(at, value)| Some((at, (*value)?)));
        let order = |a: &(usize, f64), b: &(usize, f64)| a.1.total_cmp(&b.1);
        let extremes = [known().min_by(order), known().max_by(order)];
        kept.extend(extremes.into_iter().flatten().map(|(at, _)| at));
        kept.extend(stretch.iter().position(Option::is_none).map(|at| start + at));
    }
    kept.sort_unstable();
    kept.dedup();
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_keeps_its_ends_extremes_and_gaps() {
        let mut values: Vec<_> = (0..1_000_000).map(|n| Some(f64::from(n).sin())).collect();
        (values[31_337], values[31_338], values[77_777]) = (Some(9.0), Some(-9.0), None);
        let kept = kept(&values);
        assert!(kept.len() < 40_010 && kept.is_sorted());
        assert!([0, 31_337, 31_338, 77_777, 999_999].iter().all(|at| kept.contains(at)));
    }
}
