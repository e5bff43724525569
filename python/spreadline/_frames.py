"""Takes data frames apart into typed columns, for the reader that also reads files."""

import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from spreadline._paths import path
from spreadline.errors import CallError


class Column(NamedTuple):
    """A heading for each level, and texts, or the bytes of float64s, float32s or milliseconds."""

    headings: list[str]
    texts: list[str] | None = None
    numbers: bytes | None = None
    singles: bytes | None = None
    times: bytes | None = None
    zone: str | None = None


class Frame(NamedTuple):
    """A table, and the symbol that the caller gave it."""

    symbol: str | None
    columns: list[Column]


def sources(prices: Any) -> tuple[list[str], list[Frame]]:
    """`prices` as values of `--prices`, or as frames."""
    paths, frames = [], []
    for symbol, source in _flatten(None, prices):
        if isinstance(source, str | os.PathLike):
            file = path("prices", source)
            paths.append(file if symbol is None else f"{symbol}={file}")
        else:
            frames.append(Frame(symbol, _columns(source)))
    if paths and frames:
        raise CallError("`prices` has both paths and frames; read the paths with read_prices first")
    if not paths and not frames:
        raise CallError("`prices` is empty; give a frame or a path")
    return paths, frames


def with_names(key: str, value: Any, tables: list[tuple[str, Frame]]) -> Any:
    """The `value` of a scenario's `key`, with a name in place of each frame, as if it were a file.

    The frames are added to `tables`, under those names.
    """
    if key == "funding" and isinstance(value, Mapping) and "file" not in value:
        value = [{"file": source, "symbol": str(symbol)} for symbol, source in value.items()]
    if isinstance(value, Mapping):
        return {name: with_names(f"{key}.{name}", it, tables) for name, it in value.items()}
    if isinstance(value, list | tuple):
        return [with_names(f"{key}.{place}", it, tables) for place, it in enumerate(value)]
    if not _is_frame(value):
        return value
    name = f"frame {len(tables) + 1} (of {key.partition('.')[0]})"
    is_data = key.partition(".")[0] == "data"
    tables.append((name, Frame(None, _columns(_as_values(key, value) if is_data else value))))
    return name


def _as_values(key: str, native: Any) -> Any:
    """A pandas series or frame for `[data]`: true is 1, and a period's value comes at its end."""
    from narwhals.dependencies import is_pandas_dataframe, is_pandas_series

    if is_pandas_series(native):
        if native.index.dtype.kind in "iu":
            raise CallError(f"`{key}` is a series with no dates; give it an index of dates")
        native = native.to_frame("Value" if native.name is None else native.name)
    if not is_pandas_dataframe(native):
        return native
    import pandas as pd

    if isinstance(native.index, pd.PeriodIndex):
        starts, ends = native.index.start_time, native.index.end_time
        are_days = bool((ends - starts >= pd.Timedelta(hours=23)).all())
        native = native.set_axis(ends.floor("D" if are_days else "s"))
    switches = native.select_dtypes(["bool", "boolean"]).columns
    return native.astype(dict.fromkeys(switches, "float64"))


def _is_frame(value: Any) -> bool:
    if value is None or isinstance(value, str | int | float | os.PathLike):
        return False
    import narwhals.stable.v2 as nw
    from narwhals.dependencies import is_pandas_series

    frame = nw.from_native(value, pass_through=True)
    return is_pandas_series(value) or isinstance(frame, nw.DataFrame | nw.LazyFrame)


def _flatten(symbol: str | None, prices: Any) -> Iterator[tuple[str | None, Any]]:
    if isinstance(prices, Mapping):
        for name, source in prices.items():
            yield from _flatten(str(name), source)
    elif isinstance(prices, list | tuple | Iterator):
        for source in prices:
            yield from _flatten(symbol, source)
    else:
        yield symbol, prices


def _columns(native: Any) -> list[Column]:
    import narwhals.stable.v2 as nw
    from narwhals.dependencies import is_pandas_dataframe, is_pandas_series

    headings = None
    if is_pandas_series(native):
        native = native.to_frame("Close" if native.name is None else native.name)
    if is_pandas_dataframe(native):
        headings, native = _without_index(native)
    frame = nw.from_native(native, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        raise CallError(f"`prices` must be frames or paths, not a {type(native).__name__}")

    def column(heading: list[str], series: Any) -> Column:
        kind = series.dtype
        if kind == nw.Float32:
            singles = series.to_numpy().astype("float32", copy=False)
            return Column(heading, singles=singles.tobytes())
        if kind.is_numeric():
            numbers = series.cast(nw.Float64).to_numpy().astype("float64", copy=False)
            return Column(heading, numbers=numbers.tobytes())
        if isinstance(kind, nw.Datetime | nw.Date):
            times = series.to_numpy().astype("datetime64[ms]").tobytes()
            return Column(heading, times=times, zone=getattr(kind, "time_zone", None))
        cells = zip(series.to_list(), series.is_null().to_list(), strict=True)
        return Column(heading, texts=["" if is_null else str(cell) for cell, is_null in cells])

    headings = headings or [[name] for name in frame.columns]
    return list(map(column, headings, frame.iter_columns()))


def _without_index(frame: Any) -> tuple[list[list[str]], Any]:
    """The headings, and a frame of plain columns, which starts with the levels of the index."""
    import pandas as pd

    index, blanks = frame.index, [""] * (frame.columns.nlevels - 1)
    headings, columns = [], []
    for level, name in enumerate(index.names):
        values = index.get_level_values(level)
        is_row_number = name is None and pd.api.types.is_integer_dtype(values.dtype)
        if not is_row_number and (name is None or name not in frame.columns):
            headings.append(["" if name is None else str(name), *blanks])
            columns.append(pd.Series(values))
    for name, values in frame.reset_index(drop=True).items():
        headings.append([str(part) for part in name] if blanks else [str(name)])
        columns.append(values)
    return headings, pd.DataFrame({str(n): _plain(it) for n, it in enumerate(columns)}, copy=False)


def _plain(column: Any) -> Any:
    """Replaces the kinds of column that only pandas has."""
    import pandas as pd

    if isinstance(column.dtype, pd.PeriodDtype):
        return column.dt.to_timestamp()
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    if isinstance(column.dtype, pd.CategoricalDtype):
        kind = column.dtype.categories.dtype
        column = column.astype(kind if kind == "float32" else object)
    if column.dtype == object:
        column = column.infer_objects()
    zone = getattr(column.dtype, "tz", None)
    if (
        zone is not None
        and str(zone) != "UTC"
        and not getattr(zone, "key", getattr(zone, "zone", ""))
    ):
        # A zone with no name is only known by each stamp's offset.
        return column.astype(object).map(str, na_action="ignore")
    return column
