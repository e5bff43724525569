"""A result as plain data, which is what a pickle holds."""

import functools
import os
import zlib
from collections.abc import Callable

from spreadline import _native
from spreadline._tables import Columns


class Kept:
    """Stands in for the engine's findings, with all but the log of events."""

    def __init__(self, found: _native.Findings) -> None:
        self._json, self._text, self._failure = found.json(), found.text(), found.failure()
        self._title = found.title()
        self._columns = {name: found.columns(name) for name in found.names()}
        self._files = {name: zlib.compress(found.csv(name), 1) for name in found.names()}
        # The chart library is most of a report, and every copy of Spreadline has it.
        self._html = [zlib.compress(it.encode(), 1) for it in found.html().split(_plotly_js())]

    def json(self) -> str:
        return self._json

    def title(self) -> str:
        return self._title

    def text(self) -> str:
        return self._text

    def html(self) -> str:
        return _plotly_js().join(zlib.decompress(part).decode() for part in self._html)

    def failure(self) -> str | None:
        return self._failure

    def names(self) -> list[str]:
        return list(self._columns)

    def columns(self, name: str) -> Columns:
        return self._columns[name]

    def save(
        self, folder: str | os.PathLike[str], keywords: str, watch: Callable[..., object]
    ) -> None:
        files = [(f"{name}.csv", zlib.decompress(data)) for name, data in self._files.items()]
        files += [("summary.json", self._json.encode()), ("report.html", self.html().encode())]
        _native.save_files(folder, files)


_plotly_js = functools.cache(_native.plotly_js)
