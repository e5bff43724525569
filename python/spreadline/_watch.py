"""Shows a job's warnings and progress while it works, and passes Ctrl-C on to its threads."""

import sys
import time
import warnings
from collections.abc import Callable

from spreadline.errors import SpreadlineWarning

Progress = bool | Callable[[float], object] | None

QUIET_SECONDS = 1.0
BAR_WIDTH = 30


class Watch:
    """The engine calls it with the share of the work that is done, its stage, and any new warnings.

    Each warning is its kind and its text. A job that `is_endless` can run for months.
    """

    def __init__(self, label: str, progress: Progress, *, is_endless: bool = False) -> None:
        self._is_endless = is_endless
        self._label, self._started, self._line = label, time.monotonic(), ""
        if progress is None:
            progress = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        self._progress = progress

    def __call__(self, done: float, stage: str | None, new_warnings: list[tuple[str, str]]) -> None:
        for kind, text in new_warnings:
            self._draw("")
            self._warn(SpreadlineWarning(text, kind=kind))
        if callable(self._progress):
            self._progress(done)
        elif (
            self._progress
            and stage
            and not self._is_endless
            and time.monotonic() - self._started > QUIET_SECONDS
        ):
            bar = "█" * int(done * BAR_WIDTH)
            self._draw(f"{self._label} {bar:░<{BAR_WIDTH}} {done:.0%} {stage}")

    def finish(self) -> None:
        """Shows that the work is done."""
        self(1.0, "done", [])

    def __enter__(self) -> "Watch":
        return self

    def __exit__(self, *_: object) -> None:
        self._draw("")

    def _warn(self, warning: SpreadlineWarning) -> None:
        level = _callers_level()
        if not self._is_endless:
            warnings.warn(warning, stacklevel=level)
            return
        # `warn` keeps every text that it has shown, and shows none twice. That record would grow
        # without end, and would hide a feed's second outage.
        caller = sys._getframe(level - 1)
        module = caller.f_globals.get("__name__", "<string>")
        file, line = caller.f_code.co_filename, caller.f_lineno
        warnings.warn_explicit(warning, SpreadlineWarning, file, line, module, registry=None)

    def _draw(self, line: str) -> None:
        if line != self._line:
            print(
                f"\r{line:{len(self._line)}}", end="" if line else "\r", file=sys.stderr, flush=True
            )
            self._line = line


def interrupt(threads: list[int]) -> None:
    """Raises KeyboardInterrupt in each of `threads`, as soon as it runs Python code."""
    import ctypes

    for thread in threads:
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(thread), ctypes.py_object(KeyboardInterrupt)
        )


def _callers_level() -> int:
    """The `stacklevel` of the first frame outside this package."""
    frame, level = sys._getframe(1), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == "spreadline":
        frame, level = frame.f_back, level + 1
    return level
