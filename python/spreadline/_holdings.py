"""A user's own holdings, as a file for the reader of brokers' exports."""

import contextlib
import csv
import os
import pathlib
import tempfile
from collections.abc import Iterator
from typing import Any

from spreadline._paths import path
from spreadline.errors import CallError


@contextlib.contextmanager
def holdings_file(holdings: Any) -> Iterator[str | None]:
    """The path that was given, or that of a temporary file with each symbol's shares."""
    if holdings is None or isinstance(holdings, str | os.PathLike):
        yield None if holdings is None else path("holdings", holdings)
        return
    if not hasattr(holdings, "items") or hasattr(holdings, "columns"):
        raise CallError("`holdings` must be a path, or a dict or a Series of shares by symbol")
    with tempfile.TemporaryDirectory() as folder:
        file = pathlib.Path(folder, "holdings.csv")
        with file.open("w", newline="", encoding="utf-8") as text:
            rows = [(symbol, _shares(symbol, shares)) for symbol, shares in holdings.items()]
            csv.writer(text).writerows([("symbol", "shares"), *rows])
        yield str(file)


def _shares(symbol: object, shares: Any) -> str:
    """With more than three decimals, so that no point can be taken for a thousands mark."""
    try:
        return f"{float(shares):.12f}"
    except (TypeError, ValueError):
        raise CallError(f"`holdings` has {shares!r} for {symbol}, and needs a number") from None
