"""The made-up prices that the recorded cases read.

They must be the same bytes on every platform and in every Python, so this has its own random
numbers and uses only the arithmetic that IEEE 754 rounds exactly: no `exp`, `log` or powers.
"""

import json
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple


class Row(NamedTuple):
    stamp: str
    symbol: str
    open: float
    close: float


class Shocks:
    """Roughly normal numbers, from Knuth's 64-bit linear congruential generator."""

    def __init__(self, seed: int) -> None:
        self.state = seed

    def next(self) -> float:
        total = 0
        for _ in range(12):
            self.state = (self.state * 6364136223846793005 + 1442695040888963407) % 2**64
            total += self.state >> 32
        return total / 2**32 - 6


def walk(shocks: Shocks, start: float, volatility: float, bars: int) -> list[float]:
    closes = [start]
    while len(closes) < bars:
        closes.append(closes[-1] * (1 + volatility * shocks.next()))
    return closes


def follower(shocks: Shocks, leader: list[float], ratio: float, volatility: float) -> list[float]:
    """A multiple of `leader`, plus a spread whose half-life is about two and a half bars."""
    spread = 0.0
    closes = []
    for close in leader:
        spread = 0.75 * spread + volatility * shocks.next()
        closes.append(close * ratio * (1 + spread))
    return closes


def rows_of(
    shocks: Shocks, stamps: list[str], closes: dict[str, list[float]], gap: float
) -> list[Row]:
    """Each bar opens near the close before it."""
    return [
        Row(stamp, symbol, series[max(bar - 1, 0)] * (1 + gap * shocks.next()), series[bar])
        for bar, stamp in enumerate(stamps)
        for symbol, series in closes.items()
    ]


def weekdays(first: date, last: date) -> list[date]:
    days = (first + timedelta(days=n) for n in range((last - first).days + 1))
    return [day for day in days if day.weekday() < 5]


def is_listed(row: Row) -> bool:
    """GAPS lacks single days and a run of three, STOP ends early, and LATE begins late."""
    if row.symbol == "GAPS":
        single = row.stamp[5:] in ("02-10", "05-12", "06-01", "07-14", "08-17", "10-06")
        return not single and not "2021-06-15" <= row.stamp <= "2021-06-17"
    if row.symbol == "STOP":
        return row.stamp <= "2021-06-22"
    if row.symbol == "LATE":
        return row.stamp >= "2021-03-15"
    return True


def daily() -> list[Row]:
    """The weekdays of 2021. BUST follows CCC until June, and then runs away from it."""
    shocks = Shocks(5)
    stamps = [day.isoformat() for day in weekdays(date(2021, 1, 4), date(2021, 12, 31))]
    closes = {}
    for leader, second, start in [("BBB", "AAA", 40), ("DDD", "CCC", 85), ("EEE", "STOP", 20)]:
        closes[leader] = walk(shocks, start, 0.015, len(stamps))
        closes[second] = follower(shocks, closes[leader], 1.5, 0.008)
    closes["GGG"] = walk(shocks, 60, 0.015, len(stamps))
    closes["GAPS"] = follower(shocks, closes["GGG"], 0.5, 0.008)
    closes["LATE"] = follower(shocks, closes["EEE"], 3, 0.008)
    closes["IDX"] = walk(shocks, 300, 0.008, len(stamps))
    closes["BUST"] = follower(shocks, closes["CCC"], 0.25, 0.008)
    drift = 1.0
    for bar in range(stamps.index("2021-06-01"), len(stamps)):
        drift *= 1.015
        closes["BUST"][bar] *= drift
    return [row for row in rows_of(shocks, stamps, closes, 0.003) if is_listed(row)]


def intraday() -> list[Row]:
    """New York's half hours, stamped in UTC, around the clock change of 14 March 2021.

    Each day has a row before the session. DDD lacks every 29th row.
    """
    shocks = Shocks(2)
    stamps = []
    for day in weekdays(date(2021, 2, 22), date(2021, 3, 26)):
        first = datetime(day.year, day.month, day.day, 14 if day < date(2021, 3, 14) else 13)
        stamps += [f"{first + timedelta(minutes=30 * n):%Y-%m-%dT%H:%M:%SZ}" for n in range(14)]
    closes = {}
    for leader, second, start in [("BBB", "AAA", 140), ("DDD", "CCC", 185)]:
        closes[leader] = walk(shocks, start, 0.004, len(stamps))
        closes[second] = follower(shocks, closes[leader], 1.5, 0.002)
    lacking = {(stamp, "DDD") for stamp in stamps[28::29]}
    return [row for row in rows_of(shocks, stamps, closes, 0.0005) if row[:2] not in lacking]


def long_table(rows: Iterable[Row]) -> str:
    lines = (f"{row.stamp},{row.symbol},{row.open:.2f},{row.close:.2f}\n" for row in rows)
    return "date,symbol,open,close\n" + "".join(lines)


def by_stamp(rows: Iterable[Row]) -> dict[str, dict[str, str]]:
    closes: dict[str, dict[str, str]] = {}
    for row in rows:
        closes.setdefault(row.stamp, {})[row.symbol] = f"{row.close:.2f}"
    return closes


def wide_table(rows: list[Row]) -> str:
    symbols = sorted({row.symbol for row in rows})
    lines = [["date", *symbols]]
    for stamp, closes in by_stamp(rows).items():
        lines.append([stamp, *(closes.get(symbol, "") for symbol in symbols)])
    return "".join(",".join(line) + "\n" for line in lines)


def json_lines(rows: list[Row]) -> str:
    return "".join(
        json.dumps({"date": stamp} | {symbol: float(close) for symbol, close in closes.items()})
        + "\n"
        for stamp, closes in by_stamp(rows).items()
    )


def scaled(rows: list[Row], factor: float, chosen: Callable[[Row], bool]) -> list[Row]:
    return [
        row._replace(open=row.open * factor, close=row.close * factor) if chosen(row) else row
        for row in rows
    ]


def until(rows: list[Row], end: str) -> list[Row]:
    return [row for row in rows if row.stamp < end]


def write(folder: Path) -> None:
    """Writes every price file. A `before-` file is what a live feed had by then."""
    days, bars = daily(), intraday()
    summer = until(days, "2021-08-01")
    pair = [row for row in summer if row.symbol in ("AAA", "BBB")]
    files = {
        "daily.csv": long_table(days),
        "closes.csv": wide_table(summer),
        "closes.jsonl": json_lines(pair),
        "before-06-10.csv": long_table(until(days, "2021-06-10")),
        "before-06-30.csv": long_table(until(days, "2021-06-30")),
        "before-07-15.csv": long_table(until(days, "2021-07-15")),
        "before-08-01.csv": long_table(summer),
        "split.csv": long_table(scaled(summer, 0.5, lambda row: row.symbol == "AAA")),
        "spike.csv": long_table(scaled(summer, 3, lambda row: row[:2] == ("2021-07-07", "AAA"))),
        "intraday.csv": long_table(bars),
        "intraday-closes.csv": wide_table(bars),
        "before-03-19.csv": long_table(until(bars, "2021-03-19")),
    }
    for name, text in files.items():
        (folder / name).write_bytes(text.encode())
