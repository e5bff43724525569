"""Actors written in Python."""

import datetime as dt
import threading
import traceback
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pytest
from support import Band, figures

import spreadline as sl


class Frozen(sl.Actor):
    def on_start(self, ctx: sl.Context) -> None:
        assert ctx.formation is not None
        ctx.set_hedge(ctx.formation.hedge)


@dataclass(frozen=True)
class Patience(sl.Actor):
    days: int = 10

    def on_bar(self, bar: sl.Bar, ctx: sl.Context) -> None:
        assert type(self.days) is int
        if ctx.position is not None and ctx.position.days >= self.days:
            ctx.exit("time stop")


class Tenth(sl.Actor):
    def on_entry(self, entry: sl.Entry, ctx: sl.Context) -> None:
        ctx.order(0.1 * ctx.equity)


@dataclass
class Counter(sl.Actor):
    seen: list[float] = field(default_factory=list)

    def on_mark(self, mark: sl.Mark, ctx: sl.Context) -> None:
        self.seen.append(mark.equity)
        ctx.publish("count", len(self.seen))


def test_every_stage_in_python_gives_the_built_in_trades() -> None:
    ours = sl.run("pep-ko", estimator=Frozen(), signal=Band(), guards=[Patience(30)], sizer=Tenth)
    built_in = sl.run(
        "pep-ko",
        guards=[{"kind": "time-stop", "days": 30}],
        sizer={"kind": "fixed", "exposure": 0.1},
    )
    assert figures(ours.summary) == figures(built_in.summary)
    assert "time stop" in set(ours.trades["reason"])


def test_handlers_get_the_events_in_order() -> None:
    heard: list[Any] = []

    class Listener(sl.Actor):
        def on_start(self, ctx: sl.Context) -> None:
            heard.append(ctx.date)

        def on_bar(self, event: Any, ctx: sl.Context) -> None:
            heard.append(event)

        on_spread = on_entry = on_fill = on_trade = on_mark = on_bar  # type: ignore[assignment]

    sl.testing.Rig(guards=[Listener()]).z_scores([2.5, 0.0])
    kinds = "date Bar Spread Entry Fill Mark date Bar Spread Fill Trade Mark"
    assert " ".join(type(event).__name__ for event in heard) == kinds
    day, bar, spread, entry, fill, mark = heard[:6]
    assert day == bar.date == dt.date(2000, 1, 3)
    assert (spread.z, bar.logs.y - bar.logs.x) == pytest.approx((2.5, spread.value))
    assert entry.side is mark.position is sl.Side.SHORT
    assert (fill.action, fill.prices) == ("enter short", bar.close)
    assert heard[-2].net_pnl == pytest.approx(heard[-1].equity - 100_000)


def test_each_replay_and_each_seat_gets_a_fresh_copy() -> None:
    counter = Counter()
    for _ in range(2):
        daily = sl.run("covid", guards=[counter, counter]).daily
        assert list(daily["count"]) == list(daily["count_2"]) == list(range(1, len(daily) + 1))
    assert counter.seen == []


def test_two_objects_of_a_class_keep_their_own_state() -> None:
    class Tag(sl.Actor):
        def __init__(self, name: str) -> None:
            self.name = name

        def on_bar(self, bar: sl.Bar, ctx: sl.Context) -> None:
            ctx.publish(self.name, 1)

    assert {"a", "b"} < set(sl.run("covid", guards=[Tag("a"), Tag("b")]).daily)


def test_settings_are_stated_and_can_be_set() -> None:
    ways: list[dict[str, Any]] = [{"signal.entry": 1.5}, {"signal": {"entry": 1.5}}]
    for changes in ways:
        result = sl.run("pep-ko", signal=Band(exit=0.25), set=changes)
        assert result.summary["settings"]["signal"] == {"kind": "Band", "entry": 1.5, "exit": 0.25}
        assert figures(result.summary) == figures(sl.run("pep-ko", signal=Band(1.5, 0.25)).summary)
    with pytest.raises(sl.ScenarioError, match=r"`signal\.entyr` .* did you mean `entry`"):
        sl.run("covid", signal=Band(), set={"signal.entyr": 2})
    with pytest.raises(sl.ScenarioError, match=r"days` must be a whole number, not 2\.5"):
        sl.run("covid", guards=[Patience()], set={"guards.Patience.days": 2.5})


@pytest.mark.parametrize("threads", [None, 3])
def test_fields_are_swept_as_the_built_in_settings_are(threads: int | None) -> None:
    def swept(**actors: Any) -> list[list[float]]:
        vary = {"signal": {"entry": [1.5, 2.0, 2.5]}, "guards.0.days": [5, 40]}
        changes = {"grid": {"vary": vary}, "study.surrogates": 19}
        result = sl.sweep("pep-ko", set=changes, threads=threads, **actors)
        return [*result.sweep.to_numpy().tolist(), [result.summary["luck"]["p_value"]]]

    ours = swept(signal=Band(), guards=[Patience()])
    assert len({row[2] for row in ours[:-1]}) == 6
    assert ours == swept(guards=[{"kind": "time-stop", "days": 10}])


def test_a_grid_varies_switches_and_kinds() -> None:
    @dataclass
    class Switched(Band):
        trades: bool = True

        def on_spread(self, spread: sl.Spread, ctx: sl.Context) -> None:
            if self.trades:
                super().on_spread(spread, ctx)

    vary = {"signal.kind": ["Switched", "z-score"], "signal.trades": [False, True]}
    changes = {"grid": {"vary": vary}, "study.surrogates": 0}
    swept = sl.sweep("pep-ko", signal=Switched(), set=changes).sweep
    assert list(swept["signal.kind"]) == ["Switched", "Switched", "z-score"]
    assert list(swept["signal.trades"].fillna("")) == ["false", "true", ""]
    assert list(swept["sharpe"].isna()) == [True, False, False]
    assert swept["sharpe"][1] == swept["sharpe"][2]


def test_a_sweep_skips_refused_settings_but_hides_no_fault() -> None:
    @dataclass
    class Picky(Band):
        fault: type[Exception] = ValueError

        def __post_init__(self) -> None:
            if self.entry == 2:
                raise self.fault("not two")

    grid = {"grid": {"vary": {"signal.entry": [1, 2, 3]}}, "study.surrogates": 0}
    assert list(sl.sweep("covid", signal=Picky(), set=grid).sweep["entry"]) == [1, 3]
    with pytest.raises(sl.ScenarioError, match="refused by Picky: not two"):
        sl.run("covid", signal=Picky(), set={"signal.entry": 2})
    with pytest.raises(KeyError, match="not two"):
        sl.sweep("covid", signal=Picky(fault=KeyError), set=grid)


def test_a_warm_up_is_played_before_trading() -> None:
    class Patient(Counter):
        @property
        def warm_up(self) -> int:
            return 7

        def on_bar(self, bar: sl.Bar, ctx: sl.Context) -> None:
            ctx.publish("warming", ctx.is_warming_up)

    played = sl.testing.Rig(guards=[Patient()]).z_scores([0] * 9)
    assert [value for _, value in played.values("warming")] == [1] * 7 + [0] * 2


@pytest.mark.parametrize("use", [lambda ctx: ctx.equity, lambda ctx: ctx.enter(sl.Side.LONG)])
def test_a_context_kept_past_its_event_is_dead(use: Any) -> None:
    class Hoarder(sl.Actor):
        kept: sl.Context | None = None

        def on_spread(self, spread: sl.Spread, ctx: sl.Context) -> None:
            self.kept = self.kept or ctx
            use(self.kept)

    with pytest.raises(sl.ActorError, match="kept past its event"):
        sl.run("covid", signal=Hoarder())


@pytest.mark.parametrize("job", [sl.run, sl.sweep, sl.study, sl.audit])
def test_an_actors_exception_keeps_its_traceback(job: Any) -> None:
    class Broken(Band):
        def on_mark(self, mark: sl.Mark, ctx: sl.Context) -> None:
            ctx.publish("ratio", 1 / (ctx.date.day - 12))

    with pytest.raises(ZeroDivisionError) as caught:
        job("covid", signal=Broken(), set={"grid.step": 0.5})
    assert traceback.extract_tb(caught.tb)[-1].name == "on_mark"
    note = ["the signal `Broken` failed on 2020-02-12"]
    assert not hasattr(caught.value, "add_note") or vars(caught.value)["__notes__"] == note


def test_another_stages_verb_stops_the_run() -> None:
    with pytest.raises(sl.ActorError, match=r"the guard `Band` failed on .*only the signal may"):
        sl.run("covid", guards=[Band()])


def test_an_actor_that_could_never_work_is_refused() -> None:
    class Typo(Counter):
        def on_sprad(self, spread: sl.Spread, ctx: sl.Context) -> None: ...

    class Awaits(sl.Actor):
        async def on_bar(self, bar: sl.Bar, ctx: sl.Context) -> None: ...  # type: ignore[override]

    locked: Any = Band()
    locked.lock = threading.Lock()
    faults = [
        (Typo(), "`on_spread`"),
        (Awaits(), "no async"),
        (len, "defines one of"),
        (locked, "a copy"),
    ]
    for actor, message in faults:
        with pytest.raises(sl.CallError, match=message):
            sl.run("covid", signal=actor)


def test_an_audit_catches_an_actor_that_peeks(closes: pd.DataFrame) -> None:
    ratio = closes["PEP"] / closes["KO"]
    rises = dict(zip(pd.DatetimeIndex(closes.index).date, ratio.shift(-1) > ratio, strict=True))

    class Peeker(sl.Actor):
        def on_bar(self, bar: sl.Bar, ctx: sl.Context) -> None:
            if ctx.position is not None:
                ctx.exit()
            elif rises.get(bar.date):
                ctx.enter(sl.Side.LONG)

    caught = sl.audit("covid", prices=closes, signal=Peeker(), days=5)
    assert not caught.passed
    assert caught.summary["difference"]["actor"] == "Peeker"
    assert sl.audit("covid", prices=closes, signal=Band(), guards=[Counter()], days=5).passed


def test_the_rig_takes_a_broker_a_formation_and_a_frame() -> None:
    pair = sl.testing.synthetic_pair(600, seed=7, beta=1.5)
    fit = sl.engle_granger(*(np.log(pair[leg][:300]) for leg in "YX"))
    assert fit.beta == pytest.approx(1.5, abs=0.2)
    formation = sl.Formation(sl.Hedge(fit.alpha, fit.beta, fit.equilibrium, fit.sigma))
    rig = sl.testing.Rig(signal=Band(1.0), formation=formation, broker={"cost": 0.001})
    played = rig.closes(pair[300:])
    assert len(played.trades) > 3
    assert all(trade.costs > 0 and trade.beta == fit.beta for _, trade in played.trades)
    bar, trade = played.trades[0]
    assert trade.closed == pair.index[300 + bar].date()
