//! An account with a user's own actors and feed.

use spreadline::feeds::live::LiveFeed;
use spreadline::paper::{Account, AccountSettings, PaperError, Status};

use super::*;

const SOUND: u8 = 0;
const FAILS: u8 = 1;
const PANICS: u8 = 2;
const REWRITTEN: u8 = 3;

/// Holds for seven days in every twenty, by a count that it never saves. Each `VERSION` stands
/// for one build of its author's program.
#[derive(Default, Serialize, Deserialize)]
#[serde(crate = "spreadline::serde")]
struct Rota<const VERSION: u8> {
    #[serde(skip)]
    days: u32,
}

#[async_trait]
impl<const VERSION: u8> Actor for Rota<VERSION> {
    async fn on_event(&mut self, event: &Event, ctx: &mut Context) -> ActorResult {
        if !matches!(event, Event::Spread(_)) || ctx.is_warming_up() {
            return Ok(());
        }
        tokio::task::yield_now().await;
        self.days += 1;
        ctx.publish("count", f64::from(self.days));
        match self.days % 20 {
            1 => ctx.enter(if VERSION == REWRITTEN { Side::Short } else { Side::Long }),
            8 => ctx.exit("the week is over"),
            _ => {}
        }
        match VERSION {
            FAILS if ctx.date() == date("2018-03-01") => Err("the model is down".into()),
            PANICS if ctx.date() == date("2018-03-01") => panic!("the model is down"),
            _ => Ok(()),
        }
    }
}

/// Sends its bars from the top, and then loses its connection.
struct Wire(std::vec::IntoIter<Bar>);

#[async_trait]
impl Feed for Wire {
    async fn next_bar(&mut self) -> Result<Option<Bar>, BoxError> {
        Ok(Some(self.0.next().ok_or("the wire was cut")?))
    }
}

fn setup<const VERSION: u8>() -> (Scenario, Registry) {
    let registry = Registry::default().signal::<Rota<VERSION>>("rota");
    let changes = ["signal.kind=rota".parse().unwrap()];
    (Scenario::load("pep-ko", &changes, &registry).unwrap(), registry)
}

/// Runs the desk's account on a wire that is cut after the day `to`. Returns why it stopped.
async fn follow<const VERSION: u8>(desk: &Desk, to: &str) -> PaperError {
    let (scenario, registry) = setup::<VERSION>();
    let settings = AccountSettings::of(&scenario).starting(date("2018-01-01"));
    let account = Account::open(desk.path("a.db"), settings, registry).unwrap();
    let feed = LiveFeed::new(["PEP", "KO"], Wire(sample_to(to).into_iter())).named("wire");
    tokio::spawn(account.follow(feed, |_| Ok(()))).await.unwrap().unwrap_err()
}

#[tokio::test]
async fn an_actor_with_state_survives_restarts_and_equals_its_replay() {
    let desk = Desk::new();
    for to in ["2018-01-04", "2018-02-14", "2018-06-28"] {
        assert_eq!(follow::<SOUND>(&desk, to).await.to_string(), "the wire was cut");
    }
    let (scenario, registry) = setup::<SOUND>();
    let prices = PairPrices::for_scenario(&scenario).unwrap();
    let replay = Experiment::new(scenario, prices, registry).unwrap().run().unwrap();
    let (status, outcome) = Status::read_with_outcome(desk.path("a.db"), None).unwrap();
    assert_eq!((&outcome.days[..], &status.trades[..]), (&replay.days[..124], &replay.trades[..6]));
    assert_eq!(outcome.values("count").unwrap()[123], Some(124.0));
    // The plain program knows no `rota`, and can still show the account.
    let expected =
        json!({ "trade_count": 6, "feed": { "name": "wire", "problem": "the wire was cut" } });
    assert_matches(&desk.json(STATUS), &expected, "status");
}

#[tokio::test]
async fn an_actor_that_fails_or_panics_keeps_every_earlier_day() {
    let (failed, panicked, sound) = (Desk::new(), Desk::new(), Desk::new());
    follow::<SOUND>(&sound, "2018-02-28").await;
    for (desk, error) in [
        (&failed, follow::<FAILS>(&failed, "2018-06-28").await),
        (&panicked, follow::<PANICS>(&panicked, "2018-06-28").await),
    ] {
        assert_says(&error.to_string(), &["`rota` failed on 2018-03-01", "the model is down"]);
        assert_same_account(desk, &sound);
    }
    for desk in [&sound, &failed, &panicked] {
        follow::<SOUND>(desk, "2018-06-28").await;
        assert_same_account(desk, &sound);
    }
}

#[tokio::test]
async fn an_actor_that_now_trades_otherwise_is_found_out() {
    let desk = Desk::new();
    follow::<SOUND>(&desk, "2018-02-28").await;
    let before = journal(&desk);
    let error = follow::<REWRITTEN>(&desk, "2018-06-28").await;
    assert!(matches!(error, PaperError::Diverged { date: day, .. } if day == date("2018-01-02")));
    assert!(journal(&desk) == before);
}
