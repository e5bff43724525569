//! What a feed sends to its channel of warnings.

use spreadline_engine::Feed;
use spreadline_feeds::files::PriceSource;
use spreadline_feeds::live::MarketFeed;

use super::*;

#[tokio::test]
async fn lines_warn_of_an_absent_column_and_of_a_last_line_without_a_price() {
    let text = "date,A,B\n2022-03-14,1,2\n2022-03-15,,\n";
    let (channel, heard) = listener();
    let feed = MarketFeed::lines(&["A", "B", "ZZ"], text.as_bytes(), Default::default());
    let mut feed = feed.warning_to(channel);
    while feed.next_update().await.unwrap().is_some() {}
    let expected = WarningKind::Feed.of_each([
        "standard input starts with no column for ZZ",
        "a line was skipped, since it lacks a price: 2022-03-15,,",
    ]);
    assert_eq!(*heard.lock().unwrap(), expected);
}

#[tokio::test]
async fn files_warn_of_their_prices_and_a_feed_of_bars_passes_on_each_bars_notes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("prices.csv");
    std::fs::write(&path, "date,Y,X\n2022-03-01,10,20\n2022-03-21,11,21\n").unwrap();
    let (channel, heard) = listener();
    let feed = LiveFeed::files(PAIR, vec![PriceSource::new(path)], Default::default());
    let mut feed = feed.once().warning_to(channel);
    while feed.next_bar().await.unwrap().is_some() {}
    let heard = heard.lock().unwrap();
    let kinds = Vec::from_iter(heard.iter().map(|warning| warning.kind));
    assert_eq!(kinds, [WarningKind::Prices, WarningKind::Prices, WarningKind::Feed]);
    assert!(heard[0].text.contains("1 long gap"), "{heard:?}");
    assert_eq!(heard[2].text, "no bar came in the 20 days since 2022-03-01");
}
