"""The command line."""

import os
import signal
import sys
import threading
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from spreadline import _native
from spreadline._kinds import Kind, class_of

Kinds = Mapping[str, Any] | Iterable[Any]


def main(
    arguments: Sequence[str | os.PathLike[str]] | None = None,
    *,
    estimators: Kinds = (),
    signals: Kinds = (),
    guards: Kinds = (),
    sizers: Kinds = (),
    selectors: Kinds = (),
    risks: Kinds = (),
) -> NoReturn:
    """Runs the whole command line with your kinds added, and exits with its status.

    Each stage takes classes or objects: a list names them after their classes, and a dict by its
    keys. `arguments` are those of `sys.argv` unless given.

        if __name__ == "__main__":
            sl.main(signals={"band": Band})    # python mine.py run covid --set signal.kind=band
    """
    stages = {"estimator": estimators, "signal": signals, "guard": guards, "sizer": sizers}
    kinds = [
        Kind(stage, name, template)
        for stage, given in (stages | {"selector": selectors, "risk": risks}).items()
        for name, template in _named(given).items()
    ]
    program = Path(sys.argv[0]).name if arguments is None else "spreadline"
    line = [
        program.replace("__main__.py", "spreadline"),
        *(sys.argv[1:] if arguments is None else arguments),
    ]
    sys.stdout.flush()
    # Python's own handler only sets a flag, which the command would never look at.
    is_main = threading.current_thread() is threading.main_thread()
    replace = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if replace:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        sys.exit(_native.main([os.fspath(word) for word in line], kinds))
    finally:
        if replace:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _named(given: Kinds) -> Mapping[str, Any]:
    if isinstance(given, Mapping):
        return given
    return {class_of(it).__name__: it for it in (given if isinstance(given, Iterable) else [given])}
