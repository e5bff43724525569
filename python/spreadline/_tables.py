"""The engine's columns as pandas frames. pandas is imported only when a frame is wanted."""

from __future__ import annotations

import datetime as dt
from typing import TYPE_CHECKING, Any

from spreadline import _native

if TYPE_CHECKING:
    import pandas as pd

# Each column's heading, with its kind and either its texts or the bytes of its array.
Columns = list[tuple[str, tuple[str, Any]]]

# A table with no rows has no cell to tell its columns' kinds by.
_EMPTY = {"date": "date", "opened": "date", "closed": "date", "days": "count"}
_EMPTY |= dict.fromkeys(["side", "reason", "y", "x", "position"], "text")


def frame(columns: Columns, time_zone: str | None) -> pd.DataFrame:
    """A table. One that starts with `date` is indexed by it, or by each bar's start, `at`."""
    import pandas as pd

    headings = [heading for heading, _ in columns]
    if headings[0] != "date":
        return _frame(columns, time_zone)
    place = 1 if headings[1:2] == ["at"] and columns[1][1][0] == "instant" else 0
    made = _frame([*columns[:place], *columns[place + 1 :]], time_zone)
    made.index = pd.DatetimeIndex(_array(*columns[place], time_zone), name=headings[place])
    return made


def closes(columns: Columns, time_zone: str | None) -> pd.DataFrame:
    """Prices: the first column is the stamps, and each other one a symbol."""
    return frame([("date", columns[0][1]), *columns[1:]], time_zone)


def fetched(files: dict[str, str], time_zone: str | None) -> pd.DataFrame:
    """The closes in each symbol's file from `fetch`.

    The reader would gather their bars a second time, and maybe on another clock.
    """
    import pandas as pd

    def read(file: str) -> pd.Series[float]:
        table = pd.read_csv(file, index_col=0, converters={"close": float})
        stamps = pd.to_datetime(table.index, utc=True)
        zone = None if table.index.name == "date" else _zone(time_zone)
        return table["close"].set_axis(stamps.tz_convert(zone))

    series = {symbol: read(file) for symbol, file in files.items()}
    return pd.concat(series, axis="columns", sort=True).rename_axis("date")


def _frame(columns: Columns, time_zone: str | None) -> pd.DataFrame:
    import pandas as pd

    # By position, since headings can repeat.
    made = pd.DataFrame({n: _array(*column, time_zone) for n, column in enumerate(columns)})
    return made.set_axis([heading for heading, _ in columns], axis="columns")


def _array(heading: str, column: tuple[str, Any], time_zone: str | None) -> Any:
    import numpy as np
    import pandas as pd

    kind, data = column
    if not data:
        kind = _EMPTY.get(heading, "number")
    if kind == "text":
        return pd.Series(data or [], dtype=None if data else object)
    if kind in ("number", "count"):
        return np.frombuffer(data, np.float64 if kind == "number" else np.int64)
    # In the unit that this pandas gives to the dates that its user parses.
    unit = pd.to_datetime(["2000-01-03"]).unit
    stamps = pd.DatetimeIndex(np.frombuffer(data, "datetime64[s]")).as_unit(unit)
    return stamps if kind == "date" else stamps.tz_localize("UTC").tz_convert(_zone(time_zone))


def _zone(spelling: str | None) -> dt.tzinfo | str | None:
    """A zone as pandas takes it. pandas knows fewer spellings, and reads some with another sign."""
    name = _native.zone_name(spelling or "UTC")
    return dt.datetime.strptime(name, "%z").tzinfo if name.startswith(("+", "-")) else name
