"""Other series, positions that change, and the risk actor."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import polars as pl
import pytest

import spreadline as sl
from spreadline.testing import Rig

CLOSES = sl.read_prices()
SHORT_BOOK = {"trading.to": "2005-12-31"}


@dataclass
class Reader(sl.Actor):
    name: str
    leg: Any = None

    def on_start(self, ctx):
        ctx.publish("before", ctx.data(self.name, self.leg))

    def on_bar(self, bar, ctx):
        ctx.publish("after", ctx.data(self.name, self.leg))


class Adds(sl.Actor):
    def on_bar(self, bar, ctx):
        if ctx.position is not None:
            ctx.resize(ctx.position.size + 1)
            ctx.rehedge()


@pytest.mark.parametrize("leg", ["x", "X", 1, "KO", "ko", sl.Leg("KO", 0.0)])
def test_a_frame_by_symbol_gives_a_legs_value_once_it_is_known(leg):
    daily = sl.run("covid", guards=[Reader("level", leg)], data={"level": -CLOSES}).daily
    assert daily["after"].tolist() == (-CLOSES["KO"])[daily.index].tolist()
    assert daily["before"].tolist() == (-CLOSES["KO"]).shift()[daily.index].tolist()


def test_a_column_of_the_prices_comes_from_their_frame():
    long = CLOSES[["PEP", "KO"]].stack().rename_axis(["date", "symbol"]).rename("close")
    long = long.reset_index().assign(volume=lambda rows: rows.index)
    expected = long[long["symbol"] == "PEP"].set_index("date")["volume"]
    by_symbol = {name: rows.drop(columns="symbol") for name, rows in long.groupby("symbol")}
    for prices in [long, pl.DataFrame(long.astype({"date": str}).to_dict("list")), by_symbol]:
        data = {"volume": {"column": "volume"}}
        daily = sl.run("covid", prices=prices, guards=[Reader("volume", "y")], data=data).daily
        assert daily["after"].tolist() == expected[daily.index].tolist()


@pytest.mark.parametrize(
    ("reader", "phrase"),
    [
        (Reader("levl"), "did you mean `level`"),
        (Reader("level"), "name the leg"),
        (Reader("level", "MSFT"), "which this spread lacks"),
        (Reader("level", 2), "legs are 0 to 1"),
    ],
)
def test_a_wrong_question_names_the_series(reader, phrase):
    with pytest.raises(sl.ActorError, match=phrase) as caught:
        sl.run("covid", guards=[reader], data={"level": CLOSES})
    assert "Reader" in str(caught.value) + "".join(getattr(caught.value, "__notes__", []))


def test_a_selector_gets_the_formations_part_of_each_series():
    class Checks(sl.Selector):
        def rank(self, closes, data):
            pd.testing.assert_frame_equal(data["double"], 2 * closes)
            assert data["cola"].tolist() == closes["KO"].tolist()
            return [("PEP", "KO")]

    data = {"double": 2 * CLOSES, "cola": {"symbol": "KO"}}
    result = sl.run("portfolio", selector=Checks(), data=data, set=SHORT_BOOK)
    assert set(result.spreads["y"]) == {"PEP"}


def test_the_rig_shows_changes_and_an_older_actor_hears_none():
    heard = []

    class Older(sl.Actor):
        def on_entry(self, entry, ctx):
            heard.append("entry")

        def on_fill(self, fill, ctx):
            heard.append(fill.action)

    class Caps(sl.Actor):
        def on_increase(self, increase, ctx):
            if increase.size > ctx.data("most"):
                ctx.refuse("large enough")

        def on_change_fill(self, fill, ctx):
            ctx.publish("held", ctx.holdings["Y"] / ctx.legs[0].shares)

    played = Rig(guards=[Older(), Adds(), Caps()], data={"most": [2, None, None]}).z_scores(
        [2.5] * 3
    )
    assert played.resizes == [(1, 2), (2, 3)]
    assert [fill.action for _, fill in played.fills] == ["enter short", "increase", "rehedge"]
    assert (2, "large enough") in played.refusals
    assert played.values("held") == [(1, 1), (2, 1)]
    assert heard == ["entry", "enter short"]


def test_a_risk_actor_sees_every_spread_and_may_refuse_and_close():
    class OneAtATime(sl.Actor):
        fills = 0

        def on_order(self, order, ctx):
            assert len(ctx.pair) == 2 and order.action.startswith("enter")
            if ctx.positions:
                ctx.refuse("one is open")

        def on_fill(self, fill, ctx):
            self.fills += 1

        def on_mark(self, mark, ctx):
            assert ctx.pair is None
            ctx.publish("fills", self.fills)
            ctx.publish("net", sum(sum(held.values) for held in ctx.positions))
            for held in ctx.positions:
                assert held.position.shares.y == pytest.approx(ctx.holdings[held.pair[0]])
                if held.position.days == 3:
                    ctx.close(held.pair, "too old")

    changes = {**SHORT_BOOK, "broker.fill": "same-close"}
    result = sl.run("portfolio", risk=OneAtATime(), set=changes)
    assert result.daily["positions"].max() == 1 and result.trades["days"].max() == 4
    assert result.daily["fills"].iloc[-1] == 2 * len(result.trades)
    assert result.daily["net"].tolist() == pytest.approx(result.daily["net_exposure"].tolist())
    assert "one is open" in [refused["reason"] for refused in result.summary["refused"]]


def test_a_risk_actors_settings_are_swept_and_its_unheard_handlers_refused():
    @dataclass
    class Scales(sl.Actor):
        scale: float = 1.0

        def on_mark(self, mark, ctx):
            ctx.set_scale(self.scale)

    changes = {"grid": {"vary": {"risk.scale": [0.5, 1.0]}}, "study.surrogates": 0}
    rows = sl.sweep("portfolio", risk=Scales(), set={**SHORT_BOOK, **changes}).sweep
    assert rows["sharpe"].iloc[1] == pytest.approx(
        sl.run("portfolio", set=SHORT_BOOK).summary["sharpe"]
    )
    assert rows["sharpe"].iloc[0] != rows["sharpe"].iloc[1]

    class Wrong(Scales):
        def on_bar(self, bar, ctx):
            pass

    with pytest.raises(sl.CallError, match="on_bar is never called"):
        sl.run("covid", risk=Wrong())


def test_what_actors_publish_in_a_portfolio_is_in_spreads(tmp_path: Path):
    data = {"level": CLOSES}
    result = sl.run("portfolio", guards=[Reader("level", "y")], data=data, set=SHORT_BOOK)
    spreads = result.spreads
    expected = [CLOSES.at[date, y] for date, y in spreads["y"].items()]
    assert spreads["after"].tolist() == expected and spreads["z"].notna().all()
    result.save(tmp_path, events="none")
    assert len(pd.read_csv(tmp_path / "spreads.csv")) == len(spreads)


def test_true_is_one_and_a_periods_value_comes_at_its_end():
    months = pd.Series([1.0, 2.0, 3.0, 4.0], pd.period_range("2020-01", periods=4, freq="M"))
    daily = sl.run("covid", guards=[Reader("month")], data={"month": months}).daily
    assert daily.loc[["2020-03-30", "2020-03-31"], "after"].tolist() == [2, 3]

    is_high = (CLOSES["KO"] > 45).rename("Volume")
    daily = sl.run("covid", guards=[Reader("high")], data={"high": is_high}).daily
    assert daily["after"].tolist() == is_high[daily.index].tolist() and set(daily["after"]) == {
        0,
        1,
    }
    with pytest.raises(sl.CallError, match="a series with no dates"):
        sl.run("covid", data={"high": is_high.reset_index(drop=True)})
