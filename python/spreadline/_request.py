"""A call's arguments, as the engine takes them.

The options are declared in Rust, once for the command line and for Python. The typed dicts here are
their type hints. Only what a command line can't hold is converted here: frames, objects and dicts.
"""

import difflib
import json
import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypedDict

from spreadline import _frames, _native
from spreadline._kinds import Kind, class_of
from spreadline._paths import Path, path
from spreadline._settings import Json, plain
from spreadline._watch import Progress
from spreadline.errors import CallError, ScenarioError

Scenario = Path | Mapping[str, Any] | None
Events = Literal["all", "decisions", "none"] | None

STAGES = ["estimator", "signal", "sizer", "risk", "selector"]


class Reading(TypedDict, total=False):
    """The options that say how prices are read."""

    interval: str | None
    time_zone: Any
    session: Any
    stamp_zone: Any
    stamped: str | None
    scale: float | None
    date_format: str | None
    price_column: str | None
    symbol_column: str | None
    where: str | None
    adjust: str | None
    decimal: str | None
    sheet: str | None
    duplicates: str | None


class Options(Reading, total=False):
    """The options that the commands share. `run` describes them."""

    prices: Any
    pair: Iterable[str] | None
    legs: Iterable[str] | None
    formation: Any
    trading: Any
    estimator: Any
    signal: Any
    guards: Any
    sizer: Any
    risk: Any
    selector: Any
    currency: str | None
    instruments: Any
    funding: Any
    data: Mapping[str, Any] | None
    set: Mapping[str, Any] | None
    feed_url: str | None
    out: Path | None
    threads: int | None
    progress: Progress


class Replaying(Options, total=False):
    """The same, for a command that can download its prices."""

    feed: str | None


# These keys of the scenario take frames where they take files.
_TABLE_KEYS = ["instruments", "funding", "data"]
# These keywords are keys of the scenario, and take whatever a scenario's dict could hold there.
_SCENARIO_KEYS = ["pair", "legs", "formation", "trading", "interval", "session", "guards"]
_SCENARIO_KEYS += [*STAGES, "currency", *_TABLE_KEYS]


class Request:
    """A command's scenario, the changes to it, its prices and the user's kinds."""

    def __init__(
        self,
        command: str,
        scenario: Scenario,
        options: Mapping[str, Any],
        kinds: list[Kind] | None = None,
    ) -> None:
        check_names(command, options, Replaying.__annotations__)
        self.command = command
        given = {name: value for name, value in options.items() if value is not None}
        self.overrides: list[tuple[str, str]] = []
        self.paths: list[str] = []
        self.frames: list[_frames.Frame] = []
        self.tables: list[tuple[str, _frames.Frame]] = []
        self.kinds = [] if kinds is None else kinds
        self._object_kinds: dict[str, dict[str, str]] = {}
        declared = [name for name in _native.keywords(command) if name not in _SCENARIO_KEYS]
        self.keywords = {name: given[name] for name in declared if name in given}
        self.out = path("out", given["out"]) if "out" in given else None
        self.progress = given.get("progress")
        self.threads = _threads(given.get("threads"))
        if given.get("feed") and "prices" in given:
            raise CallError("give `prices` or `feed`, not both")
        if given.get("feed_url") and not given.get("feed"):
            raise CallError("`feed_url` needs a `feed`")

        self.scenario = None if isinstance(scenario, Mapping) else scenario_name(scenario)
        if isinstance(scenario, Mapping):
            for key, value in scenario.items():
                self._change(key, value)
        for key in ["prices", *_SCENARIO_KEYS]:
            if key in given:
                self._change(key, given[key])
        for key, value in _mapping("set", given.get("set", {})).items():
            if key in given and not (self._object_kinds.get(key) and _has_no_kind(value)):
                raise CallError(f"`{key}` is given twice: as an argument, and in `set`")
            self._change(key, value)

    def _change(self, key: str, value: Any) -> None:
        if not isinstance(key, str) or not all(key.split(".")):
            raise ScenarioError(f"{key!r} is not a scenario's key, such as 'signal.entry'")
        if key == "prices":
            self.paths, self.frames = _frames.sources(value)
        elif key in ("formation", "trading") and isinstance(value, tuple | list):
            if len(value) != 2:
                raise ScenarioError(f"`{key}` must be (first day, last day), not {value!r}")
            self._change(f"{key}.from", value[0])
            self._change(f"{key}.to", value[1])
        else:
            table = self.table(key, value)
            if key in STAGES and not _has_no_kind(value):
                is_object = value is not None and not isinstance(value, str | Mapping)
                self._object_kinds[key] = {"kind": table["kind"]} if is_object else {}
            self.overrides.append((key, json.dumps(table)))

    def table(self, key: str, value: Any) -> Json:
        """A scenario's value for `key`. A user's object is registered, and named by its kind."""
        if key in STAGES and _has_no_kind(value):
            # Settings alone are those of the user's object, and don't replace it.
            value = {**self._object_kinds.get(key, {}), **value}
        elif key in STAGES and value is not None:
            value = self._name(key, value)
        elif key == "guards" and value is not None:
            guards = value if isinstance(value, list | tuple) else [value]
            value = [self._name("guard", guard) for guard in guards]
        elif key == "session":
            value = hours(value)
        elif key.partition(".")[0] in _TABLE_KEYS:
            value = _frames.with_names(key, value, self.tables)
        try:
            return plain(value)
        except TypeError as error:
            raise ScenarioError(f"`{key}` {error}") from None

    def _name(self, stage: str, value: Any) -> Mapping[str, Any]:
        if isinstance(value, str | Mapping):
            return {"kind": value} if isinstance(value, str) else value
        for kind in self.kinds:
            if kind.stage == stage and kind.source is value:
                return {"kind": kind.name}
        name = class_of(value).__name__
        alike = sum(it.stage == stage and it.name.partition("-")[0] == name for it in self.kinds)
        self.kinds.append(Kind(stage, f"{name}-{alike + 1}" if alike else name, value))
        return {"kind": self.kinds[-1].name}


def variations(requests: list[Request], vary: Mapping[str, Any]) -> list[tuple[str, list[Json]]]:
    """Each key that a comparison varies, with its values as a scenario holds them."""
    found = []
    for key, values in _mapping("vary", vary).items():
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise CallError(f"`vary` needs a list of values for `{key}`, not {values!r}")
        known = len(requests[0].tables)
        tables = [requests[0].table(key, value) for value in values]
        if len(requests[0].tables) > known:
            # Each run sets the key anew. Until then, removing it carries the frames.
            for request in requests:
                request.tables = requests[0].tables
                request.overrides.append((key, "null"))
        if key in STAGES and all(table and list(table) == ["kind"] for table in tables):
            # The same runs, labelled by the kind alone.
            for request in requests:
                request.overrides.append((key, "{}"))
            key, tables = f"{key}.kind", [table["kind"] for table in tables]
        found.append((key, tables))
    return found


def scenario_name(scenario: Any) -> str | None:
    """A built-in name or a path, as text."""
    if scenario is not None and not isinstance(scenario, str | os.PathLike):
        raise CallError(
            f"a scenario is a name, a path or a dict, not a {type(scenario).__name__}; "
            "give prices as `prices=`"
        )
    return None if scenario is None else path("scenario", scenario)


def hours(session: Any) -> Any:
    """A session that is given as (from, to) or as "from-to", as its table."""
    if isinstance(session, str) and session.count("-") == 1:
        session = session.split("-")
    is_pair = isinstance(session, tuple | list) and len(session) == 2
    return {"from": session[0], "to": session[1]} if is_pair else session


def encode(options: Mapping[str, Any]) -> str:
    """Keywords as a JSON object."""
    found = {}
    for name, value in options.items():
        try:
            found[name] = plain(value)
        except TypeError as error:
            raise CallError(f"`{name}` {error}") from None
    return json.dumps(found)


def check_names(command: str, options: Iterable[str], hinted: Iterable[str]) -> None:
    """Refuses an option that is neither declared for `command` nor `hinted`."""
    declared, hinted = _native.keywords(command), list(hinted)
    for name in options:
        if name in declared or name in hinted:
            continue
        close = difflib.get_close_matches(name, hinted, 1)
        advice = f"did you mean `{close[0]}`?" if close else "a scenario's keys go in `set`"
        raise CallError(f"`{name}` is not an option here; {advice}")


def _mapping(name: str, value: Any) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise CallError(f"`{name}` must be a dict, as in {{'signal.entry': 2}}")
    return value


def _has_no_kind(value: Any) -> bool:
    return isinstance(value, Mapping) and "kind" not in value


def _threads(count: Any) -> int | None:
    if count is not None and not (hasattr(count, "__index__") and 1 <= count <= 1024):
        raise CallError(f"`threads` must be a whole number from 1 to 1024, not {count!r}")
    return None if count is None else operator.index(count)
