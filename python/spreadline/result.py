"""What a command gives back."""

from __future__ import annotations

import html
import json
from functools import cached_property
from typing import TYPE_CHECKING, Any

from spreadline import _native, _tables
from spreadline._kept import Kept
from spreadline._paths import Path, path
from spreadline._request import Events, encode
from spreadline._watch import Progress, Watch

if TYPE_CHECKING:
    import pandas as pd

# What `repr` shows, of the keys that a summary has.
_HEADLINE = [
    "passed",
    "policies",
    "tested",
    "discoveries",
    "sharpe",
    "equity",
    "net_pnl",
    "trade_count",
]


class Result:
    """A summary, tables and a report.

    Each table is an attribute, such as `daily`, `trades`, `sweep` or `pairs`. `print` gives the
    command's text, and a notebook shows the report.
    """

    def __init__(self, found: _native.Findings | Kept) -> None:
        self._found = found
        self._tables: dict[str, pd.DataFrame] = {}

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints, as a dict."""
        summary: dict[str, Any] = json.loads(self._found.json())
        return summary

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table that `--out` writes, by its file's name less `.csv`."""
        return {name: self._table(name) for name in self._found.names()}

    @property
    def returns(self) -> pd.Series[float]:
        """The account's return on each date, as quantstats takes it."""
        import pandas as pd

        equity = self.daily["equity"]
        dates = pd.DatetimeIndex(self.daily.get("date", equity.index), name="date")
        closes_a_date = ~dates.duplicated(keep="last")
        capital = self._settings["broker"]["capital"]
        returns = _native.returns(capital, equity[closes_a_date].tolist())
        return pd.Series(returns, dates[closes_a_date], float, "returns")

    @property
    def passed(self) -> bool:
        """False where the command would exit with status 1, as after a failed audit."""
        return self._found.failure() is None

    @property
    def html(self) -> str:
        """The report: one page that needs no network."""
        return self._found.html()

    def save(self, folder: Path, *, events: Events = None, progress: Progress = None) -> None:
        """Writes what `--out` writes. The files appear only once all are whole.

        `events.jsonl` takes a second replay, so a result that was pickled leaves it out. If that
        replay differs, as with an actor that uses `random`, it raises ActorError and saves nothing.
        `events` and `progress` are as for `run`, whose `events` is the default.
        """
        with Watch("save", progress) as watch:
            self._found.save(path("folder", folder), encode({"events": events}), watch)
            watch.finish()

    @property
    def _own_keys(self) -> dict[str, Any]:
        """The summary, unless it is a comparison's, which may be huge and has all in its `runs`."""
        return {} if "runs" in self._found.names() else self.summary

    @property
    def _settings(self) -> dict[str, Any]:
        settings = self._own_keys.get("settings", {})
        return {**settings, **settings.get("strategy", {})}

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            columns = self._found.columns(name)
            is_intraday = any(kind == "instant" for _, (kind, _) in columns)
            zone = self._settings.get("time_zone") if is_intraday else None
            self._tables[name] = _tables.frame(columns, zone)
        return self._tables[name]

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_"):
            raise AttributeError(name)
        names = {table.replace("-", "_"): table for table in self._found.names()}
        if name not in names:
            has = f"its tables are {', '.join(names)}" if names else "it has no tables"
            raise AttributeError(
                f"this result has no `{name}`; {has}, and `summary` has its figures"
            )
        return self._table(names[name])

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *(name.replace("-", "_") for name in self._found.names())]

    def __reduce__(self) -> tuple[type[Result], tuple[Kept]]:
        return Result, (self._found if isinstance(self._found, Kept) else Kept(self._found),)

    def __str__(self) -> str:
        return self._found.text()

    def __repr__(self) -> str:
        def show(value: object) -> str:
            if isinstance(value, float):
                return f"{value:,.2f}"
            return "n/a" if value is None else str(value)

        keys = self._own_keys
        facts = [f"{key} {show(keys[key])}" for key in _HEADLINE if key in keys]
        if verdict := keys.get("verdict"):
            facts = [verdict["judgement"]]
        return f"<{self._found.title()}{': ' if facts else ''}{', '.join(facts)}>"

    def _repr_html_(self) -> str:
        # In a frame, so that the report's styles and scripts stay apart from the notebook's.
        return (
            '<iframe sandbox="allow-scripts allow-downloads" title="Spreadline report" '
            f'style="width: 100%; height: 720px; border: 0" srcdoc="{html.escape(self.html)}">'
            "</iframe>"
        )
