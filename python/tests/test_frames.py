"""Frames in: every shape gives the result of the same prices in a file."""

import datetime as dt
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import figures

import spreadline as sl


def long(closes: pd.DataFrame) -> pd.DataFrame:
    return closes.reset_index().melt("date", var_name="symbol", value_name="close")


def polars(frame: pd.DataFrame) -> pl.DataFrame:
    return pl.DataFrame({str(name): column.tolist() for name, column in frame.items()})


def yfinance(closes: pd.DataFrame) -> pd.DataFrame:
    fields = {"Adj Close": closes, "Close": closes * 1.25, "Volume": closes * 0 + 1_000}
    return pd.concat(fields, axis="columns", names=["Price", "Ticker"]).rename_axis("Date")


SHAPES: dict[str, Callable[[Any], Any]] = {
    "wide": lambda it: it,
    "an index with no name": lambda it: it.rename_axis(None),
    "dates in a column": lambda it: it.reset_index(),
    "dates in both": lambda it: it.reset_index().set_index("date", drop=False),
    "newest first": lambda it: it[::-1],
    "text dates": lambda it: it.set_axis(it.index.strftime("%Y-%m-%d")),
    "date objects": lambda it: it.set_axis(it.index.date),
    "periods": lambda it: it.to_period("D"),
    "New York": lambda it: it.tz_localize("America/New_York"),
    "Tokyo": lambda it: it.tz_localize("Asia/Tokyo"),
    "UTC": lambda it: it.tz_localize("UTC"),
    "an offset": lambda it: it.tz_localize(dt.timezone(dt.timedelta(hours=9))),
    "dateutil's zone": lambda it: it.tz_localize("dateutil/Asia/Tokyo"),
    "nullable": lambda it: it.astype("Float64"),
    "objects": lambda it: it.astype(object),
    "long": long,
    "long and filtered": lambda it: (
        long(it).query("symbol != 'XOM'").sample(frac=1, random_state=1)
    ),
    "long and indexed": lambda it: long(it).set_index(["symbol", "date"]),
    "long with categories": lambda it: long(it).astype({"symbol": "category"}),
    "a stacked series": lambda it: it.rename_axis(columns="ticker").stack(),
    "yfinance": yfinance,
    "yfinance by ticker": lambda it: (
        yfinance(it).swaplevel(axis="columns").sort_index(axis="columns")
    ),
    "a list of series": lambda it: [it["PEP"], it["KO"]],
    "a dict of frames": lambda it: {name: it[name].to_frame("Close") for name in it},
    "polars": lambda it: polars(it.reset_index()),
    "polars dates": lambda it: polars(it.reset_index()).cast({"date": pl.Date}),
    "polars long and lazy": lambda it: polars(long(it)).lazy(),
    "polars in Tokyo": lambda it: polars(it.reset_index()).with_columns(
        pl.col("date").dt.replace_time_zone("Asia/Tokyo")
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_frame_gives_what_the_file_does(shape: str, closes: pd.DataFrame) -> None:
    result = sl.run("covid", prices=SHAPES[shape](closes))
    assert figures(result.summary) == figures(sl.run("covid").summary)


def test_the_callers_frame_is_left_alone(closes: pd.DataFrame) -> None:
    before = closes.copy()
    sl.run("covid", prices=closes)
    pd.testing.assert_frame_equal(closes, before)


def test_paths(closes: pd.DataFrame, tmp_path: Path) -> None:
    closes.to_csv(tmp_path / "all.csv")
    closes["KO"].rename("Close").to_csv(tmp_path / "cola.txt")
    pd.testing.assert_frame_equal(sl.read_prices(tmp_path / "all.csv"), closes)
    assert sl.read_prices({"KO": tmp_path / "cola.txt"})["KO"].equals(closes["KO"])


def test_a_bad_price_is_refused_as_in_a_file(closes: pd.DataFrame) -> None:
    closes.loc["2015-03-02", "KO"] = -4.0
    with pytest.raises(sl.PricesError, match=r"frame.*-4"):
        sl.run("covid", prices=closes)


def test_two_prices_for_a_day_need_an_option(closes: pd.DataFrame) -> None:
    twice = pd.concat([closes, closes.iloc[[5]] * 1.01])
    with pytest.raises(sl.PricesError, match="2012-01-10"):
        sl.read_prices(twice)
    with pytest.warns(sl.SpreadlineWarning, match="the first was taken"):
        pd.testing.assert_frame_equal(sl.read_prices(twice, duplicates="first"), closes)


def test_a_long_frames_rows_and_symbols_can_be_named(closes: pd.DataFrame) -> None:
    rows = long(closes).rename(columns={"symbol": "line"})
    both = pd.concat([rows.assign(board="main"), rows.assign(board="odd", close=1.0)])
    read = sl.read_prices(both, symbol_column="line", where="board=main")
    pd.testing.assert_frame_equal(read, closes)


def test_a_warning_points_at_the_callers_line(closes: pd.DataFrame) -> None:
    closes.loc["2020-03-02", "KO"] = np.nan
    with pytest.warns(sl.SpreadlineWarning) as caught:
        result = sl.run("covid", prices=closes)
    assert [str(it.message) for it in caught] == result.summary["warnings"]
    assert {it.filename for it in caught} == {__file__}


@pytest.mark.parametrize("prices", [pd.DataFrame(), pd.DataFrame({"PEP": [1.5], "KO": [2.5]})])
def test_a_frame_with_no_dates_is_refused(prices: pd.DataFrame) -> None:
    with pytest.raises(sl.PricesError, match="frame"):
        sl.run("covid", prices=prices)


@pytest.mark.parametrize("prices", [np.ones((3, 2)), 5, [], {"PEP": [1.0, 2.0]}])
def test_what_is_no_frame_is_refused(prices: Any) -> None:
    with pytest.raises(sl.CallError, match="`prices`"):
        sl.run("covid", prices=prices)


@pytest.mark.filterwarnings("error:the frame's stamps")
def test_intraday_bars_keep_the_exchanges_clock() -> None:
    zone, seen = "America/New_York", []

    class Clock(sl.Actor):
        def on_bar(self, bar: sl.Bar, ctx: sl.Context) -> None:
            seen.append((bar.stamp, ctx.date, ctx.time))

    prices = sl.testing.synthetic_pair(2_400, seed=1)
    prices.index = pd.date_range("2024-01-01", periods=2_400, freq="h", tz=zone, name="date")
    options: dict[str, Any] = {"interval": "1h", "time_zone": zone}

    assert list(sl.read_prices(prices, **options).index) == list(prices.index)
    with pytest.warns(sl.SpreadlineWarning, match=f'counted in UTC; pass time_zone="{zone}"'):
        sl.read_prices(prices, interval="1h", session="09:00-16:00")

    windows: dict[str, Any] = {"formation": (None, "2024-01-31"), "set": {"days_per_year": 365}}
    result = sl.run(pair=("Y", "X"), prices=prices, guards=[Clock()], **windows, **options)
    assert list(result.daily.index) == list(prices.loc["2024-02-01":].index)
    assert str(result.trades["opened_at"].dt.tz) == zone
    assert result.trades["opened_at"][0].isoformat() == result.summary["trades"][0]["opened_at"]
    assert seen[-1] == (prices.index[-1], dt.date(2024, 4, 10), dt.time(0))
    assert len(result.returns) == 70
    assert np.prod(1 + result.returns.to_numpy()) - 1 == pytest.approx(
        result.summary["total_return"]
    )


@pytest.mark.parametrize(
    ("spelling", "hours"),
    [
        ("america/new_york", -5),
        ("America/New York", -5),
        ("US/Eastern", -5),
        ("GMT+2", 2),
        ("UTC-03:30", -3.5),
        ("+9", 9),
        ("Z", 0),
        (dt.timezone(dt.timedelta(hours=2)), 2),
    ],
)
def test_a_zone_is_spelt_as_on_the_command_line(spelling: Any, hours: float) -> None:
    stamps = pd.date_range("2024-01-08 15:00", periods=3, freq="30min", tz="UTC")
    frame = pd.DataFrame({"A": [50.0, 50.5, 51.0]}, stamps)
    read: Any = sl.read_prices(frame, interval="30m", time_zone=spelling)
    assert list(read.index) == list(stamps)
    assert read.index[0].utcoffset() == dt.timedelta(hours=hours)


def test_a_wrong_zone_is_refused_with_a_guess() -> None:
    with pytest.raises(sl.CallError, match="did you mean America/New_York"):
        sl.read_prices(time_zone="America/New_Yrok")


@pytest.mark.parametrize(
    "stored",
    [
        lambda it: it.astype("float32"),
        lambda it: it.astype("Float32"),
        lambda it: it.astype("float32").astype("category"),
        lambda it: it.astype(pd.SparseDtype("float32")),
        lambda it: polars(it.reset_index()).cast({"A": pl.Float32, "B": pl.Float32}),
    ],
)
def test_single_precision_gives_the_prices_of_the_file(stored: Callable[[Any], Any]) -> None:
    dates = pd.bdate_range("2024-01-08", periods=3, name="date")
    frame = pd.DataFrame({"A": [50.17, None, 50.33], "B": [61.55, 61.6, 61.71]}, dates)
    read = sl.read_prices(stored(frame))
    assert read["A"].dropna().tolist() == [50.17, 50.33]
    assert read["B"].tolist() == [61.55, 61.6, 61.71]
