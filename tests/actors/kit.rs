//! The test kit's made-up pairs are what they claim to be.

use spreadline::prelude::*;
use spreadline::testing::{Rig, SyntheticPair};

use crate::support::*;

#[test]
fn the_rig_gives_the_z_scores_asked_for() {
    let z_scores = [0.0, -3.5, 12.0];
    let spreads = Rig::new().z_scores(&z_scores).unwrap().spreads();
    assert_eq!(days(&spreads), [0, 1, 2]);
    spreads.iter().for_each(|(day, spread)| assert_near(spread.z, z_scores[*day], 1e-9));
}

#[test]
fn a_seed_gives_the_same_pair_and_a_break_changes_no_earlier_day() {
    let whole = SyntheticPair::cointegrated(1).bars(100);
    assert_eq!(whole[..50], SyntheticPair::cointegrated(1).bars(50));
    assert_ne!(whole, SyntheticPair::cointegrated(2).bars(100));
    let broken = SyntheticPair::cointegrated(1).breaking_on(60).bars(100);
    assert_eq!(whole.iter().zip(&broken).position(|(a, b)| a != b), Some(60));
}

#[test]
fn cointegrated_pairs_pass_the_test_and_unrelated_or_broken_ones_seldom_do() {
    let passing = |pair: fn(u64) -> SyntheticPair| {
        let fits = (0..40).map(|seed| fit_formation(&pair(seed).bars(1_500)[500..]).unwrap());
        fits.filter(|fit| fit.test.p_value < 0.05).count()
    };
    assert_eq!(passing(SyntheticPair::cointegrated), 40);
    assert!(passing(SyntheticPair::unrelated) <= 6);
    assert!(passing(|seed| SyntheticPair::cointegrated(seed).breaking_on(500)) <= 6);
}
