/// Turns the p-values of all the tests that were made, in ascending order, into
/// Benjamini–Hochberg q-values: the least false discovery rate at which each test is a discovery.
///
/// It works in place, since a screen has tens of millions.
///
/// ```
/// let mut values = [0.01, 0.25, 0.3, 1.0];
/// spreadline_stats::benjamini_hochberg(&mut values);
/// assert_eq!(values.map(|q| (q * 100.0).round()), [4.0, 40.0, 40.0, 100.0]);
/// ```
///
/// # Panics
/// If the values are not in ascending order.
pub fn benjamini_hochberg(values: &mut [f64]) {
    assert!(values.is_sorted(), "the p-values must be in ascending order");
    let (tests, mut least) = (values.len() as f64, 1.0_f64);
    for (index, value) in values.iter_mut().enumerate().rev() {
        least = least.min(*value * (tests / (index + 1) as f64));
        *value = least;
    }
}
