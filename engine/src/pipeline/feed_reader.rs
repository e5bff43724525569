use crate::{Bar, Date, Error, Feed};

/// Reads one bar ahead, only to learn which is the last. No actor can reach that bar.
pub(super) struct FeedReader<F> {
    feed: F,
    to: Option<Date>,
    ahead: Option<Bar>,
    ended: bool,
}

impl<F: Feed> FeedReader<F> {
    pub fn new(feed: F, to: Option<Date>) -> Self {
        Self { feed, to, ahead: None, ended: false }
    }

    /// The next bar, and whether it is the last.
    pub async fn next(&mut self) -> Result<Option<(Bar, bool)>, Error> {
        while !self.ended {
            let read = match self.feed.ready_bar() {
                None => self.feed.next_bar().await.map_err(Error::Feed)?,
                ready => ready,
            };
            if let Some(next) = self.advance(read) {
                return Ok(Some(next));
            }
        }
        Ok(None)
    }

    /// The same, if it needs no waiting. None says nothing of the feed's end.
    #[inline]
    pub fn ready(&mut self) -> Option<(Bar, bool)> {
        let read = if self.ended { None } else { self.feed.ready_bar() }?;
        self.advance(Some(read))
    }

    #[inline]
    fn advance(&mut self, read: Option<Bar>) -> Option<(Bar, bool)> {
        let read = read.filter(|bar| self.to.is_none_or(|to| bar.date <= to));
        self.ended = read.is_none();
        std::mem::replace(&mut self.ahead, read).map(|bar| (bar, self.ended))
    }
}
