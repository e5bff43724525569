use async_trait::async_trait;
use spreadline_engine::{Bar, Feed, Replay};

use super::*;

/// A feed of Y's closes on days of March, with X fixed at 20.
fn sending(closes: &[(u32, f64)]) -> LiveFeed {
    let bars: Vec<Bar> = closes.iter().map(|(day, y)| Bar::new(march(*day), *y, 20.0)).collect();
    LiveFeed::new(PAIR, Replay::new(bars))
}

fn closes(days: &[LiveBar]) -> Vec<f64> {
    days.iter().map(|day| day.bar.close.y).collect()
}

#[tokio::test]
async fn days_sent_again_count_once() {
    let stored = backlog(&mut sending(&[(17, 1.0), (18, 2.0)])).await;
    let sent = [(17, 1.0), (18, 2.0), (19, 3.0), (19, 3.0), (20, 4.0)];
    let days = backlog(&mut sending(&sent).resume(&stored)).await;
    assert_eq!(dates(&days), [march(19), march(20)]);
    assert_eq!(closes(&days), [3.0, 4.0]);
}

#[tokio::test]
async fn a_split_moves_nothing_and_its_scale_survives_a_restart() {
    let stored = backlog(&mut sending(&[(1, 100.0), (2, 102.0)])).await;
    let days = backlog(&mut sending(&[(1, 50.0), (2, 51.0), (3, 51.0)]).resume(&stored)).await;
    assert_eq!((closes(&days), days[0].quoted.y), (vec![102.0], 51.0));
    assert!(days[0].notes[0].starts_with("Y's past prices were restated by ×0.5"));

    let later = backlog(&mut sending(&[(4, 52.0)]).resume(&days)).await;
    assert_eq!((closes(&later), later[0].notes.len()), (vec![104.0], 0));
}

#[tokio::test]
async fn a_dividend_is_no_loss_even_if_the_source_applies_it_late() {
    let before = [(1, 50.0), (2, 50.0), (3, 50.0)];
    let after = [(1, 49.0), (2, 49.0), (3, 49.0), (4, 49.0), (5, 49.0)];
    let prompt = backlog(&mut sending(&[&before[..], &after].concat())).await;
    let late = backlog(&mut sending(&[&before[..], &[(4, 49.0)], &after].concat())).await;
    for (days, expected) in [(prompt, [50.0, 50.0]), (late, [49.0, 50.0])] {
        let errors = closes(&days[3..]).into_iter().zip(expected).map(|(got, it)| (got - it).abs());
        assert!(errors.fold(0.0, f64::max) < 1e-12, "{days:?}");
    }
}

#[tokio::test]
async fn a_corrected_close_and_rounding_noise_are_not_taken_for_a_split() {
    let first = [(1, 100.0), (2, 101.0), (3, 102.0)];
    let again = [(1, 100.00001), (2, 101.00001), (3, 102.5), (4, 103.0)];
    let days = backlog(&mut sending(&[&first[..], &again].concat())).await;
    assert_eq!(closes(&days), [100.0, 101.0, 102.0, 103.0]);
}

#[tokio::test]
async fn one_day_sent_again_at_another_price_restates_nothing() {
    let days = backlog(&mut sending(&[(1, 100.0), (2, 101.0), (2, 99.0), (3, 98.0)])).await;
    assert_eq!(closes(&days), [100.0, 101.0, 98.0]);
    assert!(days[2].notes[0].ends_with("with Y at 101 and then 99; the first stands"));
    let halved = sending(&[(1, 100.0), (2, 102.0), (2, 51.0), (3, 51.0)]);
    assert!(failure(halved).await.contains("send at least two old days again"));
}

#[tokio::test]
async fn a_day_that_comes_after_a_later_one_is_skipped_and_reported() {
    let days = backlog(&mut sending(&[(1, 11.0), (3, 13.0), (2, 12.0), (4, 14.0)])).await;
    assert_eq!(closes(&days), [11.0, 13.0, 14.0]);
    assert_eq!(days[2].notes, ["2022-03-02 was skipped: it came after a later day"]);
}

#[tokio::test]
async fn a_jump_and_a_long_gap_are_reported() {
    let days = backlog(&mut sending(&[(1, 100.0), (2, 25.0), (14, 26.0), (27, 27.0)])).await;
    assert!(days[1].notes[0].starts_with("Y's price moved ×0.25 in a day"));
    assert!(days[2].notes.is_empty());
    assert_eq!(days[3].notes, ["no bar came in the 13 days since 2022-03-14"]);
}

#[tokio::test]
async fn what_cannot_be_the_pairs_prices_is_refused() {
    let other = [(1, 1.0), (2, 1.0), (3, 1.0), (1, 5.0), (2, 6.0), (3, 7.0), (4, 8.0)];
    assert!(failure(sending(&other)).await.contains("recent prices of Y do not match"));
    assert!(failure(sending(&[(3, 1.0), (2, 1.0), (1, 1.0)])).await.contains("oldest first"));
    assert!(failure(sending(&[(1, 1.0), (1, f64::NAN)])).await.contains("2022-03-01"));
}

#[tokio::test]
async fn a_feed_that_panics_is_an_error_and_not_an_end() {
    struct Broken;

    #[async_trait]
    impl Feed for Broken {
        async fn next_bar(&mut self) -> Result<Option<Bar>, BoxError> {
            panic!("out of cheese")
        }
    }

    assert!(failure(LiveFeed::new(PAIR, Broken)).await.contains("out of cheese"));
}

#[tokio::test]
async fn a_leap_into_the_future_is_refused() {
    let stored = backlog(&mut sending(&[(1, 50.0), (2, 51.0)])).await;
    let mistyped = Replay::new([Bar::new("2991-03-03".parse().unwrap(), 52.0, 20.0)]);
    let mut feed = LiveFeed::new(PAIR, mistyped).resume(&stored);
    let error = update(&mut feed).await.unwrap_err().to_string();
    assert!(error.contains("2991-03-03 is in the future"), "{error}");
}
