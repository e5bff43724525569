use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::spreads::best_lag;
use super::windows::Windows;
use super::*;

/// Every instruction set that this machine has, the plainest first.
fn instruction_sets() -> Vec<Arch> {
    #[cfg(target_arch = "x86_64")]
    let wider = [pulp::x86::V3::try_new().map(Arch::V3), pulp::x86::V4::try_new().map(Arch::V4)];
    #[cfg(not(target_arch = "x86_64"))]
    let wider = [Some(Arch::new())];
    std::iter::once(Arch::Scalar).chain(wider.into_iter().flatten()).collect()
}

/// A log price whose changes echo those of `echo` days before, so that long lags get chosen.
fn walk(seed: u64, days: usize, rho: f64, echo: usize) -> Vec<f64> {
    let noise = ChaCha8Rng::seed_from_u64(seed).sample_iter(StandardNormal);
    let mut shocks: Vec<f64> = noise.take(days).collect();
    for day in (echo..days).filter(|_| echo > 0) {
        shocks[day] += 0.5 * shocks[day - echo];
    }
    let step = |level: &mut f64, shock: &f64| {
        *level = rho * *level + 0.01 * shock;
        Some(4.0 + *level)
    };
    shocks.iter().scan(0.0, step).collect()
}

prop_compose! {
    /// From unrelated walks to near twins, some with a crash or with weeks of a stale price.
    fn pair()(
        seed in 0..u64::MAX - 1,
        days in prop_oneof![15..60_usize, 60..400_usize, 1250..1270_usize],
        beta in prop_oneof![Just(0.0), -3.0..3.0],
        rho in prop_oneof![Just(1.0), -0.5..1.0],
        echo in 0..20_usize,
        closeness in prop_oneof![3 => Just(0.0), 1 => -2.0..7.0_f64],
        crash in prop::option::weighted(0.2, 0..30_usize),
        stale in prop::option::weighted(0.2, 0.0..1.0),
    ) -> (Vec<f64>, Vec<f64>) {
        let (mut x, own) = (walk(seed, days, 1.0, 0), walk(seed + 1, days, rho, echo));
        x.iter_mut().take(crash.unwrap_or(0)).for_each(|log| *log += 5.0);
        let scale = 10_f64.powf(-closeness);
        let mut y: Vec<f64> = x.iter().zip(own).map(|(x, own)| beta * x + scale * own).collect();
        if let Some(share) = stale {
            let from = (share * days as f64) as usize;
            let price = y[from];
            y[from..].fill(price);
        }
        (y, x)
    }
}

fn estimate_on(arch: Arch, pairs: &[(Vec<f64>, Vec<f64>)]) -> Vec<[Option<Estimate>; 2]> {
    let legs: Vec<_> = pairs.iter().map(|(y, x)| (Leg::on(arch, y), Leg::on(arch, x))).collect();
    estimate(arch, &legs.iter().map(|(y, x)| (y, x)).collect::<Vec<_>>())
}

fn assert_plain(found: Result<Estimate, Error>, y: &[f64], x: &[f64]) {
    let plain = engle_granger(y, x);
    assert_eq!(found.map(|test| test.lags), plain.map(|test| test.lags));
    if let (Ok(found), Ok(plain)) = (found, plain) {
        for (found, plain) in
            [(found.statistic, plain.statistic), (found.beta, plain.beta), (found.rho, plain.rho)]
        {
            assert!((found - plain).abs() < 1e-8 * plain.abs().max(1.0), "{found} ≠ {plain}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_instruction_set_gives_the_plain_answer(pairs in prop::collection::vec(pair(), 1..6)) {
        let plainest = estimate_on(Arch::Scalar, &pairs);
        for arch in instruction_sets() {
            prop_assert_eq!(&estimate_on(arch, &pairs), &plainest, "on {:?}", arch);
        }
        for ((y, x), [forward, backward]) in pairs.iter().zip(plainest) {
            forward.into_iter().for_each(|found| assert_plain(Ok(found), y, x));
            backward.into_iter().for_each(|found| assert_plain(Ok(found), x, y));
        }
    }

    #[test]
    fn windows_get_the_plain_answer_on_every_instruction_set((y, x) in pair(), every in 1..8_usize) {
        let days = y.len() / 2;
        let starts: Vec<usize> = (0..=y.len() - days).step_by(every).take(11).collect();
        let on = |arch: Arch| arch.dispatch(Windows { y: &y, x: &x, starts: &starts, days });
        let plainest = on(Arch::Scalar);
        for arch in instruction_sets() {
            prop_assert_eq!(&on(arch), &plainest, "on {:?}", arch);
        }
        for (&start, found) in starts.iter().zip(plainest) {
            let (y, x) = (&y[start..][..days], &x[start..][..days]);
            found.into_iter().for_each(|found| assert_plain(Ok(found), y, x));
        }
    }

    #[test]
    fn a_result_does_not_depend_on_its_company(pairs in prop::collection::vec(pair(), 2..12)) {
        let mut pairs = pairs;
        pairs.sort_by_key(|(y, _)| y.len());
        let alone = pairs.chunks(1).flat_map(|pair| estimate_on(Arch::new(), pair));
        prop_assert_eq!(alone.collect::<Vec<_>>(), estimate_on(Arch::new(), &pairs));
    }
}

#[test]
fn the_kernel_itself_answers_for_ordinary_prices_at_every_lag() {
    let pairs: Vec<_> = (0..=23)
        .map(|echo| (walk(echo as u64, 1259, 1.0, echo), walk(99, 1259, 1.0, echo)))
        .collect();
    for arch in instruction_sets() {
        for (echo, [found, _]) in estimate_on(arch, &pairs).into_iter().enumerate() {
            let found = found.expect("the kernel is sure");
            assert!(found.lags >= echo);
            assert_plain(Ok(found), &pairs[echo].0, &pairs[echo].1);
        }
    }
}

#[test]
fn the_kernel_itself_answers_for_every_window_of_ordinary_prices() {
    let (y, x) = (walk(1, 700, 1.0, 3), walk(2, 700, 1.0, 0));
    let starts: Vec<usize> = (0..=196).step_by(7).collect();
    let found = Arch::new().dispatch(Windows { y: &y, x: &x, starts: &starts, days: 504 });
    assert_eq!(found.iter().flatten().count(), 29);
    for (&start, p_value) in starts.iter().zip(p_values_of_windows(&y, &x, &starts, 504)) {
        let plain = engle_granger(&y[start..][..504], &x[start..][..504]).unwrap();
        assert!((p_value.unwrap() - plain.p_value).abs() < 1e-10);
    }
}

#[test]
fn what_cannot_be_tested_fails_as_on_the_plain_path() {
    let x = walk(1, 100, 1.0, 0);
    let tripled: Vec<f64> = x.iter().map(|log| log + 3_f64.ln()).collect();
    let line: Vec<f64> = (0..100).map(f64::from).collect();
    let zigzag: Vec<f64> = (0..100).map(|day| f64::from(day % 2)).collect();
    let cases: [(&[f64], &[f64], Error); 8] = [
        (&x, &x, Error::Collinear),
        (&tripled, &x, Error::Collinear),
        (&[0.1; 100], &x, Error::Constant),
        (&x, &[0.1; 100], Error::Constant),
        (&[f64::NAN; 100], &x, Error::NotFinite),
        (&line, &zigzag, Error::Deterministic),
        (&x[..99], &x, Error::Lengths),
        (&[], &[], Error::TooShort { needed: MIN_OBSERVATIONS, found: 0 }),
    ];
    for (y, x, error) in cases {
        assert_eq!(test_both_ways(&[(&Leg::new(y), &Leg::new(x))]), [[Err(error); 2]]);
        if y.len() == x.len() {
            assert_eq!(p_values_of_windows(y, x, &[0], y.len()), [Err(error)]);
        }
    }
}

#[test]
fn a_tie_between_lags_is_left_to_the_plain_path() {
    let tied = (-2.0_f64 / 100.0).exp();
    assert_eq!(best_lag([1.0, tied, tied].into_iter(), 100), None);
    assert_eq!(best_lag([1.0, 0.999 * tied, 0.999 * tied].into_iter(), 100), Some(1));
}
