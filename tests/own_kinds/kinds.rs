//! A user's actors, honest and not.

use std::collections::BTreeMap;
use std::sync::{LazyLock, Mutex};
use std::time::{SystemTime, UNIX_EPOCH};

use spreadline::prelude::*;

pub fn registry() -> Registry {
    Registry::default()
        .signal::<Band>("band")
        .sizer::<Stake>("stake")
        .guard::<Publisher>("publisher")
        .guard::<Faulty>("faulty")
        .guard::<Clock>("clock")
        .guard::<Hoarder>("hoarder")
        .signal::<Reader>("reader")
}

/// The z-score signal under other names, so that its results are known.
#[derive(Serialize, Deserialize)]
struct Band {
    width: f64,
    #[serde(default)]
    inner: f64,
}

#[async_trait]
impl Actor for Band {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        ZScore::new(self.width, self.inner).on_event(event, ctx).await
    }

    fn check(&self) -> Result<(), InvalidSetting> {
        InvalidSetting::unless(self.width > 0.0, "width", self.width, "above 0")
    }
}

#[derive(Serialize, Deserialize)]
struct Stake {
    lots: u32,
}

#[async_trait]
impl Actor for Stake {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        if event.is_entry() {
            ctx.order(1_000.0 * f64::from(self.lots));
        }
        Ok(())
    }
}

/// Publishes Y's close under `name`, except on Mondays.
#[derive(Serialize, Deserialize)]
struct Publisher {
    name: String,
}

#[async_trait]
impl Actor for Publisher {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        if let Event::Bar(bar) = event {
            let is_monday = bar.date.weekday().number_from_monday() == 1;
            ctx.publish(self.name.clone(), if is_monday { f64::NAN } else { bar.close.y });
        }
        Ok(())
    }
}

#[derive(Serialize, Deserialize)]
struct Faulty {
    on: Date,
    #[serde(default)]
    panics: bool,
}

#[async_trait]
impl Actor for Faulty {
    async fn on_event(&mut self, _: &Event, ctx: &mut Context) -> ActorResult {
        assert!(!self.panics || ctx.date() != self.on, "out of ideas");
        if ctx.date() == self.on { Err("out of ideas".into()) } else { Ok(()) }
    }
}

#[derive(Serialize, Deserialize)]
struct Clock;

#[async_trait]
impl Actor for Clock {
    async fn on_event(&mut self, _: &Event, ctx: &mut Context) -> ActorResult {
        ctx.publish("now", SystemTime::now().duration_since(UNIX_EPOCH)?.as_secs_f64());
        Ok(())
    }
}

/// Keeps Y's closes in a global, and refuses an entry before a fall that it has seen there.
#[derive(Serialize, Deserialize)]
struct Hoarder;

#[async_trait]
impl Actor for Hoarder {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        static CLOSES: Mutex<BTreeMap<Date, f64>> = Mutex::new(BTreeMap::new());
        let mut closes = CLOSES.lock().unwrap();
        if let Event::Bar(bar) = event {
            closes.insert(bar.date, bar.close.y);
        }
        let ahead: Vec<_> = closes.range(ctx.date()..).take(2).map(|(_, close)| close).collect();
        if event.is_entry() && matches!(ahead[..], [today, tomorrow] if tomorrow < today) {
            ctx.refuse("Y falls tomorrow");
        }
        Ok(())
    }
}

/// Reads the sample for itself, and buys before each rise.
#[derive(Serialize, Deserialize)]
struct Reader;

#[async_trait]
impl Actor for Reader {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        static BARS: LazyLock<Vec<Bar>> = LazyLock::new(|| sample::bars("PEP", "KO").unwrap());
        let Event::Bar(today) = event else { return Ok(()) };
        let tomorrow = BARS.get(BARS.partition_point(|bar| bar.date <= today.date));
        match ctx.position() {
            None if tomorrow.is_some_and(|bar| bar.close.y > today.close.y) => {
                ctx.enter(Side::Long)
            }
            Some(_) => ctx.exit("done"),
            None => {}
        }
        Ok(())
    }
}
