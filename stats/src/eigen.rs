//! The eigenvalues and eigenvectors of a symmetric matrix: all of them, or only the largest.

use nalgebra::{DMatrix, DVector};

use crate::regression::dot;

/// An eigenvalue, and its unit vector.
pub(crate) type Eigenpair = (f64, DVector<f64>);

/// Every eigenpair of a `symmetric` matrix, from the largest value down.
pub(crate) fn all_eigenpairs(symmetric: DMatrix<f64>) -> Vec<Eigenpair> {
    let eigen = symmetric.symmetric_eigen();
    let vectors = eigen.eigenvectors.column_iter().map(|vector| vector.into_owned());
    let mut all = Vec::from_iter(eigen.eigenvalues.iter().copied().zip(vectors));
    all.sort_by(|one, other| other.0.total_cmp(&one.0));
    all
}

/// The first `count` of those, for a matrix that has no negative value. A few of hundreds are found several
/// times sooner by Lanczos's method, and whatever that can't settle is solved whole.
pub(crate) fn leading_eigenpairs(symmetric: DMatrix<f64>, count: usize) -> Vec<Eigenpair> {
    if let Some(found) = lanczos(&symmetric, count).filter(|it| are_largest(&symmetric, it)) {
        return found;
    }
    all_eigenpairs(symmetric).into_iter().take(count).collect()
}

/// Solves `matrix` in the span of a vector and its repeated products with it, which soon holds the leading
/// eigenvectors. It gives up at half the matrix's size, beyond which it would save nothing.
fn lanczos(matrix: &DMatrix<f64>, count: usize) -> Option<Vec<Eigenpair>> {
    /// What may be left of Av − λv, as a share of the largest λ: a few roundings.
    const TOLERANCE: f64 = 1e-14;
    const STEPS_BETWEEN_TESTS: usize = 10;

    let size = matrix.nrows();
    // Any start will do that has some part of each eigenvector, as one with no pattern has.
    let mut next = DVector::from_fn(size, |row, _| ((row + 1) as f64).powi(2).sin()).normalize();
    let mut basis: Vec<DVector<f64>> = Vec::new();
    // The matrix in that basis, which is tridiagonal.
    let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
    let mut tested_at = 4 * count + STEPS_BETWEEN_TESTS;
    while tested_at <= size / 2 {
        let columns = matrix.as_slice().chunks(size);
        let mut product =
            DVector::from_iterator(size, columns.map(|column| dot(column, next.as_slice())));
        diagonal.push(product.dot(&next));
        basis.push(next);
        // Rounding leaves a little of the earlier vectors after one pass, and none after two.
        for earlier in basis.iter().rev().chain(basis.iter().rev()) {
            product.axpy(-product.dot(earlier), earlier, 1.0);
        }
        let length = product.norm();
        if length <= TOLERANCE * diagonal[0] {
            return None;
        }
        if basis.len() == tested_at {
            let small =
                DMatrix::from_fn(tested_at, tested_at, |row, column| match row.abs_diff(column) {
                    0 => diagonal[row],
                    1 => beside[row.min(column)],
                    _ => 0.0,
                });
            let found = &all_eigenpairs(small)[..count];
            let is_settled = |(_, vector): &Eigenpair| {
                length * vector[tested_at - 1].abs() <= TOLERANCE * found[0].0
            };
            if found.iter().all(is_settled) {
                let basis = DMatrix::from_columns(&basis);
                return Some(
                    found.iter().map(|(value, vector)| (*value, &basis * vector)).collect(),
                );
            }
            tested_at += STEPS_BETWEEN_TESTS;
        }
        beside.push(length);
        next = product / length;
    }
    None
}

/// Whether no other eigenvalue of `matrix` is as large as the last that was `found`. Lanczos's method misses
/// the second of two equal values.
fn are_largest(matrix: &DMatrix<f64>, found: &[Eigenpair]) -> bool {
    let Some((least, _)) = found.last() else { return true };
    let mut rest = -matrix;
    for (value, vector) in found {
        // Like the factorisation, this works on the lower half alone.
        rest.syger(*value, vector, vector, 1.0);
    }
    for place in 0..rest.nrows() {
        rest[(place, place)] += least;
    }
    // Its eigenvalues are now `least` less each of the others, and it has this factor only if all are positive.
    rest.cholesky().is_some()
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn random(seed: u64, rows: usize, columns: usize) -> DMatrix<f64> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        DMatrix::from_fn(rows, columns, |_, _| random.random::<f64>() - 0.5)
    }

    fn with_values(seed: u64, value: impl Fn(usize) -> f64) -> DMatrix<f64> {
        let turned = random(seed, 160, 160).qr().q();
        &turned
            * DMatrix::from_diagonal(&DVector::from_fn(160, |n, _| value(n)))
            * turned.transpose()
    }

    #[test]
    fn the_leading_pairs_are_those_of_the_whole_solution() {
        for seed in 0..8 {
            let matrix = with_values(seed, |n| 50.0 / (1 + n) as f64);
            let count = 1 + seed as usize;
            let quick = lanczos(&matrix, count).unwrap();
            assert!(are_largest(&matrix, &quick));
            for (quick, whole) in quick.iter().zip(all_eigenpairs(matrix)) {
                assert!((quick.0 - whole.0).abs() < 1e-11);
                let sign = quick.1.dot(&whole.1).signum();
                assert!((&quick.1 * sign - whole.1).norm() < 1e-10);
            }
        }
    }

    #[test]
    fn a_value_that_comes_twice_is_found_twice() {
        let matrix = with_values(1, |n| [9.0, 9.0, 8.9].get(n).copied().unwrap_or(8.0 / n as f64));
        let whole = all_eigenpairs(matrix.clone());
        assert!(!are_largest(&matrix, &[whole[0].clone(), whole[2].clone()]));
        let found = leading_eigenpairs(matrix, 2);
        assert!(found.iter().all(|(value, _)| (value - 9.0).abs() < 1e-11));
    }

    #[test]
    fn a_matrix_of_low_rank_has_its_zeros() {
        let factors = random(2, 160, 3);
        let found = leading_eigenpairs(&factors * factors.transpose(), 5);
        assert!(found[2].0 > 1.0 && found[3].0.abs() < 1e-12 && found.len() == 5);
    }
}
