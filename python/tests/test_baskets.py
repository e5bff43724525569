"""Baskets and factor books, and Johansen's test."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import SHARED, Band, figures

import spreadline as sl

pytestmark = pytest.mark.filterwarnings("ignore::spreadline.SpreadlineWarning")

LEGS = ["PEP", "KO", "PG"]
BOOK = {"trading.to": "2002-12-31"}


def test_johansen_on_log_prices_is_the_test_of_a_run():
    logs = np.log(sl.read_prices()[LEGS].loc["2005":"2009"])
    test, of_run = sl.johansen(logs), sl.run("basket").summary["formation"]
    assert test.columns == LEGS
    assert test.trace == pytest.approx(of_run["johansen"]["trace"])
    weights = dict(zip(LEGS, test.vectors[0], strict=True))
    of_y = weights.pop(of_run["y"])
    assert {leg: -it / of_y for leg, it in weights.items()} == pytest.approx(of_run["weights"])
    assert sl.johansen(pl.DataFrame(logs.to_dict("list"))) == test
    assert sl.johansen(logs.to_numpy()).trace == test.trace


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda it: it.assign(SUM=it.PEP + it.KO), "the column SUM is a copy"),
        (lambda it: it.assign(FLAT=1.0), "the column FLAT is constant"),
        (lambda it: it.assign(KO=it.KO.shift()), "the column KO lacks some values"),
        (lambda it: it.assign(NAME="text"), "must hold numbers"),
        (lambda it: it[["PEP"]], "from 2 to 12"),
        (lambda it: it.PEP, "a column for each series"),
        (lambda it: it.head(10), "at least 21"),
    ],
)
def test_johansen_refuses_what_it_cannot_test(change, said):
    with pytest.raises(sl.PricesError, match=said):
        sl.johansen(change(sl.read_prices()[LEGS]))


@pytest.mark.shared
def test_johansen_gives_the_figures_of_chans_book():
    test = sl.johansen(pd.read_csv(SHARED / "data/chan-etf.csv.gz")[["EWC", "EWA", "IGE"]])
    assert np.round(test.trace, 3).tolist() == [34.429, 17.532, 4.471]
    assert np.round(test.vectors[0], 4).tolist() == [1.0460, -0.7600, -0.2233]


def test_a_signal_written_for_a_pair_trades_a_basket_and_can_see_its_legs():
    seen = []

    class Curious(Band):
        def on_fill(self, fill, ctx):
            seen.append(ctx.legs)

    ours, built_in = sl.run("pep-ko", legs=LEGS, signal=Curious()), sl.run("pep-ko", legs=LEGS)
    assert figures(ours.summary) == figures(built_in.summary)
    first = ours.summary["trades"][0]["legs"]
    assert [(leg.symbol, leg.shares) for leg in seen[0]] == [
        (leg["symbol"], leg["shares"]) for leg in first
    ]
    assert sum(abs(leg.weight) for leg in seen[0]) == pytest.approx(1)


def test_a_selector_may_return_baskets():
    @dataclass
    class Staples(sl.Selector):
        legs: int = 3

        def rank(self, closes):
            return [list(closes.columns[: self.legs]), LEGS, ("XOM", "CVX"), ["KO", "KO", "PG"]]

    listed = [["AAPL", "AMD", "BAC"], LEGS, ["XOM", "CVX"]]
    settings = {**BOOK, "formation.beta": None}
    ours = sl.run("portfolio", selector=Staples(), set=settings)
    built_in = sl.run("portfolio", selector={"kind": "list", "pairs": listed}, set=settings)
    assert figures(ours.summary) == figures(built_in.summary)
    twice = {"spread": "[KO, KO, PG]", "reason": "it has a leg twice"}
    assert twice in ours.summary["rounds"][0]["passed_over"]
    with pytest.raises(sl.ActorError, match="baskets of up to 12"):
        sl.run("portfolio", selector=Staples(legs=13), set=settings)


def test_a_factor_book_takes_a_frame_and_a_python_guard_and_reports_later():
    class Watcher(sl.Actor):
        def on_entry(self, signal, ctx):
            assert ctx.legs[0].symbol == ctx.pair[0]

    ours = sl.run("factors", prices=sl.read_prices(), guards=[Watcher()], set=BOOK)
    assert figures(ours.summary) == figures(sl.run("factors", set=BOOK).summary)
    assert "2 days later" in ours.html
    held = ours.fills.groupby("symbol")["shares"].sum()
    assert held.abs().max() < 1e-6
