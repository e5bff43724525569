"""Vendors' habits are read from a frame as they are from a file."""

import pandas as pd
import pytest

import spreadline as sl


def test_rows_stamped_at_their_end_make_the_bars_in_which_they_lie() -> None:
    ends = pd.date_range("2024-07-01 09:45", periods=4, freq="15min")
    frame = pd.DataFrame({"A": [60.5, 61.5, 62.5, 63.5]}, ends)
    with pytest.warns(sl.SpreadlineWarning, match="stamped at their end"):
        sl.read_prices(frame, interval="30m")
    read = sl.read_prices(frame, interval="30m", session=("09:30", "10:30"), stamped="end")
    assert [(f"{at:%H:%M}", close) for at, close in read["A"].items()] == [
        ("09:30", 61.5),
        ("10:00", 63.5),
    ]


def test_prices_in_billionths_can_be_scaled() -> None:
    frame = pd.DataFrame(
        {"A": [62_030_000_000, 61_940_000_000]}, pd.bdate_range("2024-07-01", periods=2)
    )
    assert list(sl.read_prices(frame, scale=1e-9)["A"]) == [62.03, 61.94]


def test_a_frame_that_was_filled_forward_loses_its_weekends() -> None:
    weekdays = pd.bdate_range("2024-07-01", periods=15)
    frame = pd.DataFrame({"A": [60 + day / 4 for day in range(15)]}, weekdays)
    with pytest.warns(sl.SpreadlineWarning, match="left out 4 days"):
        read = sl.read_prices(frame.asfreq("D").ffill())
    assert list(read.index) == list(weekdays)


def test_columns_that_differ_in_case_are_two_symbols() -> None:
    days = pd.bdate_range("2024-07-01", periods=2)
    read = sl.read_prices(pd.DataFrame({"QXPB": [150.5, 151.5], "QXpB": [21.5, 22.5]}, days))
    assert read.to_dict("list") == {"QXPB": [150.5, 151.5], "QXpB": [21.5, 22.5]}


def test_a_named_zone_dates_the_rows_of_another() -> None:
    stamps = pd.DatetimeIndex(["2024-07-02 03:30", "2024-07-03 03:30"], tz="Asia/Shanghai")
    read = sl.read_prices(pd.DataFrame({"A": [60.5, 61.5]}, stamps), time_zone="America/New_York")
    assert [f"{day:%F}" for day in read.index] == ["2024-07-01", "2024-07-02"]
