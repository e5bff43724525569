//! Where bars come from.

use async_trait::async_trait;
use tokio_stream::{Stream, StreamExt};

use crate::{Bar, BoxError};

/// A source of finished bars, oldest first, each once.
///
/// ```
/// use async_trait::async_trait;
/// use spreadline_engine::{Bar, BoxError, Date, Feed};
///
/// struct Flat(Date);
///
/// #[async_trait]
/// impl Feed for Flat {
///     async fn next_bar(&mut self) -> Result<Option<Bar>, BoxError> {
///         self.0 = self.0.succ_opt().ok_or("the calendar has ended")?;
///         Ok(Some(Bar::new(self.0, 100.0, 50.0)))
///     }
/// }
/// ```
#[async_trait]
pub trait Feed: Send {
    /// Waits for the next bar. `None` ends the feed.
    async fn next_bar(&mut self) -> Result<Option<Bar>, BoxError>;

    /// Takes the next bar if it is already in memory, which spares an allocation. A pipeline calls
    /// [`next_bar`](Self::next_bar) whenever this gives none.
    fn ready_bar(&mut self) -> Option<Bar> {
        None
    }

    /// How many bars are sure to come, so that a result can make room for them at once.
    fn bars_left(&self) -> usize {
        0
    }
}

#[async_trait]
impl Feed for Box<dyn Feed + '_> {
    async fn next_bar(&mut self) -> Result<Option<Bar>, BoxError> {
        (**self).next_bar().await
    }

    fn ready_bar(&mut self) -> Option<Bar> {
        (**self).ready_bar()
    }

    fn bars_left(&self) -> usize {
        (**self).bars_left()
    }
}

/// A feed of bars that are already in memory.
#[derive(Debug, Clone)]
pub struct Replay<I = std::vec::IntoIter<Bar>>(I);

/// Makes a feed of borrowed bars, which [`Replay::new`] would copy.
pub fn from_slice(bars: &[Bar]) -> impl Feed {
    Replay(bars.iter().copied())
}

impl Replay {
    /// Feeds `bars` in the order given.
    pub fn new(bars: impl Into<Vec<Bar>>) -> Self {
        Self(bars.into().into_iter())
    }
}

#[async_trait]
impl<I: ExactSizeIterator<Item = Bar> + Send> Feed for Replay<I> {
    async fn next_bar(&mut self) -> Result<Option<Bar>, BoxError> {
        Ok(self.0.next())
    }

    #[inline]
    fn ready_bar(&mut self) -> Option<Bar> {
        self.0.next()
    }

    fn bars_left(&self) -> usize {
        self.0.len()
    }
}

/// Makes a feed of a stream, such as the receiving end of a channel.
pub fn from_stream(stream: impl Stream<Item = Result<Bar, BoxError>> + Send) -> impl Feed {
    StreamFeed(Box::pin(stream))
}

/// Makes a stream of a feed. It ends after the feed's first error.
pub fn into_stream(feed: impl Feed) -> impl Stream<Item = Result<Bar, BoxError>> + Send {
    futures_util::stream::try_unfold(feed, |mut feed| async move {
        Ok(feed.next_bar().await?.map(|bar| (bar, feed)))
    })
}

struct StreamFeed<S>(S);

#[async_trait]
impl<S: Stream<Item = Result<Bar, BoxError>> + Send + Unpin> Feed for StreamFeed<S> {
    async fn next_bar(&mut self) -> Result<Option<Bar>, BoxError> {
        self.0.next().await.transpose()
    }
}
