"""The account's keys, given as frames."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pytest

import spreadline as sl

PAIR: dict[str, Any] = {
    "pair": ("XOM", "CVX"),
    "formation": ("2015-01-01", "2017-12-31"),
    "trading": ("2018-01-01", "2019-12-31"),
}
TIMES = pd.date_range("2017-12-01", "2020-01-31", freq="8h", tz="UTC")
RATES = pd.Series(1e-4 * np.cos(np.arange(len(TIMES)) / 50), TIMES)
FUNDING = pd.DataFrame({"time": TIMES, "symbol": "XOM", "rate": RATES.to_numpy()})
FED = pd.Series(2.0, pd.date_range("2017-12-01", "2020-01-31"))
TERMS = {"XOM": {"lot": 10}, "CVX": {"kind": "cash", "cost_per_share": 0.01}}


@pytest.mark.filterwarnings("error")
def test_frames_give_what_files_do(tmp_path: Path) -> None:
    FUNDING.to_csv(tmp_path / "funding.csv", index=False)
    FED.to_csv(tmp_path / "fed.csv")
    broker = {"broker.interest_rate": "fed", "signal.entry": 1.0}
    expected = sl.run(
        **PAIR,
        set=broker,
        instruments=TERMS,
        funding=tmp_path / "funding.csv",
        data={"fed": {"file": tmp_path / "fed.csv", "scale": 0.01}},
    ).summary
    assert expected["costs"]["funding"] != 0
    assert expected["costs"]["interest"] != 0

    terms = pd.DataFrame.from_dict(TERMS, orient="index")
    wide = pl.DataFrame({"time": list(TIMES.to_pydatetime()), "XOM": RATES.to_numpy()})
    for funding in [FUNDING, {"XOM": RATES}, RATES.rename("XOM"), wide]:
        found = sl.run(
            **PAIR, set=broker, instruments=terms, funding=funding, data={"fed": FED / 100}
        )
        assert found.summary["trades"] == expected["trades"]


def test_fills_and_holdings_are_tables() -> None:
    result = sl.run("portfolio", set={"broker.netting": True, "trading.to": "2003-12-31"})
    assert result.fills["commission"].sum() == pytest.approx(result.summary["costs"]["commission"])
    held = result.holdings.groupby("date")["value"].sum()
    daily = result.daily
    assert np.allclose(daily["cash"].add(held, fill_value=0), daily["equity"])


def test_a_comparison_varies_a_frame() -> None:
    with pytest.warns(sl.SpreadlineWarning, match="no funding was charged on CVX"):
        runs = sl.compare(**PAIR, vary={"funding": [None, FUNDING]}).summary["runs"]
    assert [run["costs"]["funding"] != 0 for run in runs] == [False, True]


def test_a_bad_frame_names_its_key_and_line() -> None:
    twice = pd.concat([FUNDING[:2], FUNDING[:1].assign(rate=0.5)])
    with pytest.raises(sl.PricesError, match=r"of funding.*line 2.*line 4"):
        sl.run(**PAIR, funding=twice)
