//! Feeds as streams, and streams as sources.

use futures_util::FutureExt;
use spreadline_engine::Bar;
use spreadline_feeds::PriceSeries;
use spreadline_feeds::live::{MarketFeed, MarketUpdate, Quote, Slice};
use tokio::sync::mpsc;
use tokio_stream::StreamExt;
use tokio_stream::wrappers::ReceiverStream;

use super::*;

fn bar(day: u32, y: f64) -> Bar {
    Bar::new(march(day), y, 20.0)
}

#[tokio::test]
async fn a_stream_of_bars_is_followed_through_a_split_and_up_to_its_error() {
    let sent = [bar(1, 100.0), bar(2, 102.0), bar(1, 50.0), bar(2, 51.0), bar(3, 51.0)].map(Ok);
    let sent = sent.into_iter().chain([Err("the line is down".into()), Ok(bar(4, 52.0))]);
    let seen = LiveFeed::from_stream(PAIR, tokio_stream::iter(sent)).filter_map(|it| match it {
        Ok(Update::Bar(day)) => Some(Ok(day.bar.close.y)),
        Ok(_) => None,
        Err(error) => Some(Err(error.to_string())),
    });
    let expected = [Ok(100.0), Ok(102.0), Ok(102.0), Err("the line is down".to_owned())];
    assert_eq!(seen.collect::<Vec<_>>().await, expected);
}

#[tokio::test]
async fn a_panic_in_a_stream_is_an_error() {
    let bars = tokio_stream::once(()).map(|()| panic!("no such ticker"));
    let error = failure(LiveFeed::from_stream(PAIR, bars)).await;
    assert!(error.contains("the feed failed") && error.contains("no such ticker"), "{error}");
}

#[tokio::test]
async fn a_silence_is_one_pause_and_an_ended_feed_stays_ended() {
    let (sender, receiver) = mpsc::channel(1);
    let mut feed = MarketFeed::from_stream(&["A"], ReceiverStream::new(receiver));
    let slice = Slice::new(march(1).into(), [("A".into(), Quote::new(10.0, None).unwrap())]);
    sender.send(Ok(slice.clone())).await.unwrap();
    assert_eq!(feed.try_next().await.unwrap(), Some(MarketUpdate::Bar(slice)));
    assert_eq!(feed.try_next().await.unwrap(), Some(MarketUpdate::Paused));
    drop(sender);
    assert_eq!(feed.try_next().await.unwrap(), None);
    assert_eq!(feed.next_update().await.unwrap(), None);
}

#[tokio::test]
async fn a_wait_that_is_dropped_again_and_again_loses_no_bar() {
    let bars = Vec::from_iter((1..=5).map(|day| bar(day, 100.0)));
    let demo = LiveFeed::demo(PAIR, bars.clone(), march(3), Duration::from_secs(60));
    let pushed = LiveFeed::from_stream(PAIR, tokio_stream::iter(bars.clone()).map(Ok));
    for feed in [demo, pushed] {
        let mut feed = feed.with_clock(FastClock::at("2030-01-01 00:00"));
        let (mut seen, mut dropped) = (Vec::new(), 0);
        loop {
            match feed.next_update().now_or_never().transpose().unwrap() {
                Some(Some(Update::Bar(day))) => seen.push(day.bar),
                Some(Some(_)) => {}
                Some(None) => break,
                None => dropped += 1,
            }
            assert!(dropped < 1000, "the feed hangs");
            tokio::task::yield_now().await;
        }
        assert_eq!(seen, bars);
        assert!(dropped > 0);
    }
}

#[tokio::test]
async fn a_wait_that_is_under_way_follows_a_change_of_plan() {
    let feed = LiveFeed::demo(PAIR, vec![bar(1, 100.0)], march(1), Duration::from_secs(86_400));
    let mut feed = MarketFeed::from(feed);
    assert_eq!(feed.next_update().await.unwrap(), Some(MarketUpdate::CaughtUp));
    assert!(feed.next_update().now_or_never().is_none());
    let update = feed.once().next_update().now_or_never();
    assert!(matches!(update, Some(Ok(Some(MarketUpdate::Bar(_))))), "{update:?}");
}

#[tokio::test]
async fn the_demo_puts_a_hand_made_series_in_order_and_reports_a_repeat() {
    let mut series = PriceSeries::new("A", "a test", "close");
    for (day, close) in [(3, 13.0), (1, 10.0), (2, f64::NAN), (1, 11.0)] {
        series.push(march(day), close, None);
    }
    let (channel, heard) = listener();
    let feed =
        MarketFeed::demo(&["A"], vec![series], Date::MAX, Duration::ZERO).warning_to(channel);
    let closes = feed.filter_map(|update| match update.unwrap() {
        MarketUpdate::Bar(slice) => Some((slice.stamp.date, slice.get("A")?.close)),
        _ => None,
    });
    assert_eq!(closes.collect::<Vec<_>>().await, [(march(1), 11.0), (march(3), 13.0)]);
    let text = "A has more than one price on 2022-03-01; the last was taken";
    assert_eq!(*heard.lock().unwrap(), [Warning::new(WarningKind::Prices, text)]);
}
