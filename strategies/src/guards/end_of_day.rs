use chrono::{NaiveTime, Timelike};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use spreadline_engine::{Actor, ActorResult, Context, Event, Topics};

/// The `end-of-day` guard: from `time` on, it closes the position and refuses entries until the
/// next date.
///
/// Its exit is no stop, so the next morning may enter at once. A position still stays open
/// overnight if no bar starts that late, or its fill comes only the next day.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EndOfDay {
    /// The time on the exchange's clock.
    #[serde(serialize_with = "write_time", deserialize_with = "read_time")]
    pub time: NaiveTime,
}

impl EndOfDay {
    /// Its name in a scenario.
    #[doc(hidden)]
    pub const KIND: &str = "end-of-day";
    /// The reason that its exits have.
    pub const REASON: &str = "end of day";

    /// Closes at the first bar that starts at or after `time`.
    pub const fn new(time: NaiveTime) -> Self {
        Self { time }
    }
}

impl Actor for EndOfDay {
    fn on_event_sync(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        let now = ctx
            .time()
            .ok_or("daily bars have no time of day; set `interval`, or remove this guard")?;
        match event {
            _ if now < self.time => {}
            Event::Bar(_) if ctx.position().is_some() => ctx.flatten(Self::REASON),
            _ if event.is_entry() => ctx.refuse("the day is ending"),
            _ => {}
        }
        Ok(())
    }

    fn name(&self) -> &'static str {
        Self::KIND
    }

    fn listens_to(&self) -> Topics {
        Topics::BAR | Topics::SIGNAL
    }
}

fn write_time<S: Serializer>(time: &NaiveTime, serializer: S) -> Result<S::Ok, S::Error> {
    match time.second() {
        0 => serializer.collect_str(&format_args!("{:02}:{:02}", time.hour(), time.minute())),
        _ => serializer.collect_str(time),
    }
}

fn read_time<'de, D: Deserializer<'de>>(deserializer: D) -> Result<NaiveTime, D::Error> {
    let text = String::deserialize(deserializer)?;
    let read = |format| NaiveTime::parse_from_str(text.trim(), format).ok();
    ["%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M%p"].into_iter().find_map(read).ok_or_else(|| {
        let found = serde::de::Unexpected::Str(&text);
        serde::de::Error::invalid_value(found, &"a time of day such as \"15:55\"")
    })
}

/// Every setting of a [`EndOfDay`]. See [`exhaustive`](crate::exhaustive).
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct EndOfDayFields {
    pub time: NaiveTime,
}

impl From<&EndOfDay> for EndOfDayFields {
    fn from(actor: &EndOfDay) -> Self {
        let EndOfDay { time } = *actor;
        Self { time }
    }
}
