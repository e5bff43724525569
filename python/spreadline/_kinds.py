"""A user's actor or selector as a kind that a scenario can name."""

import copy
import difflib
import inspect
import json
import operator
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from spreadline import _settings, _tables
from spreadline.actors import Actor
from spreadline.errors import ActorError, CallError

HANDLERS = [name for name in vars(Actor) if name.startswith("on_")]
RISK_HANDLERS = ["on_order", "on_fill", "on_change_fill", "on_trade", "on_mark"]
SPREAD_HANDLERS = [name for name in HANDLERS if name != "on_order"]

# A series' name, whether it has a column for each symbol, and its columns.
DataColumns = tuple[str, bool, _tables.Columns]
Ranker = Callable[[_tables.Columns, list[DataColumns]], list[list[str]]]

_MOST_LEGS = 12


class Kind:
    """Makes fresh objects for the engine, from a class or from one that the user made."""

    def __init__(self, stage: str, name: str, template: Any) -> None:
        made_of = class_of(template)
        if stage != "selector":
            _check_handlers(stage, made_of)
        elif not callable(getattr(made_of, "rank", None)):
            raise CallError(f"a selector needs a method rank(closes), which {name} lacks")
        self.stage, self.name, self.keys = stage, name, list(_settings.fields(template))
        self.source = template
        try:
            # A result can replay again, and must not see what its caller has changed since.
            self._template = copy.deepcopy(template)
        except TypeError as error:
            raise CallError(
                f"each replay needs a copy of {name}, which can't be made ({error}); "
                "open files and connections in a handler, or keep them outside the object"
            ) from error

    def make(self, settings: str) -> tuple[Any, str]:
        """What the engine calls, and all its settings. Both sets of settings are JSON."""
        try:
            made = _settings.fresh(self._template, json.loads(settings))
        except ValueError as error:
            raise _settings.Refused("", f"is refused by {self.name}: {error}") from error
        called = self._ranker(made) if self.stage == "selector" else _handlers(self.stage, made)
        return called, json.dumps(_settings.stated(made))

    def _ranker(self, selector: Any) -> tuple[Ranker, bool]:
        """What ranks pairs, and whether that wants the other series."""
        parameters = list(inspect.signature(selector.rank).parameters)
        reads_data = "data" in parameters[1:]

        def rank(closes: _tables.Columns, data: list[DataColumns]) -> list[list[str]]:
            others = {"data": dict(map(_series, data))} if reads_data else {}
            ranked = selector.rank(_tables.closes(closes, "UTC"), **others)
            if ranked is None:
                raise ActorError("rank returned None; return (Y, X) pairs, best first")
            spreads = ranked.values if hasattr(ranked, "columns") else ranked
            return [_legs(spread) for spread in spreads]

        return rank, reads_data


def _series(data: DataColumns) -> tuple[str, Any]:
    name, is_by_symbol, columns = data
    frame = _tables.closes(columns, "UTC")
    return name, frame if is_by_symbol else frame.iloc[:, 0]


def class_of(template: Any) -> type:
    """The class that `template` is, or is of."""
    return template if isinstance(template, type) else type(template)


def _legs(spread: Any) -> list[str]:
    symbols = [] if isinstance(spread, str) or not hasattr(spread, "__iter__") else list(spread)
    if not 2 <= len(symbols) <= _MOST_LEGS or not all(isinstance(it, str) for it in symbols):
        raise ActorError(
            f"rank must return (Y, X) pairs of symbols, or baskets of up to {_MOST_LEGS}, "
            f"not {spread!r}"
        )
    return symbols


def _defined(made_of: type, among: list[str]) -> list[str]:
    return [it for it in among if getattr(made_of, it, None) not in (None, vars(Actor)[it])]


def _handlers_of(stage: str) -> list[str]:
    return RISK_HANDLERS if stage == "risk" else SPREAD_HANDLERS


def _check_handlers(stage: str, made_of: type) -> None:
    """Refuses a class whose handlers would never run, and so give a quiet run with no trade."""
    name, heard = made_of.__name__, _handlers_of(stage)
    defined = _defined(made_of, heard)
    for method in dir(made_of):
        meant = difflib.get_close_matches(method, heard, 1, 0.85) if method[:2] == "on" else []
        if meant and meant[0] not in defined and method not in HANDLERS:
            raise CallError(f"{name}.{method} is never called; did you mean `{meant[0]}`?")
    if not defined:
        role = "risk actor" if stage == "risk" else stage
        raise CallError(
            f"`{name}` can't be the {role}: give an sl.Actor that defines one of "
            + ", ".join(heard)
        )
    if stage == "risk" and (
        unheard := [it for it in _defined(made_of, HANDLERS) if it not in heard]
    ):
        raise CallError(
            f"{name}.{unheard[0]} is never called: a risk actor has " + ", ".join(heard)
        )
    for handler in defined:
        method = getattr(made_of, handler)
        tests = inspect.iscoroutinefunction, inspect.isgeneratorfunction, inspect.isasyncgenfunction
        if any(test(method) for test in tests):
            raise CallError(f"{name}.{handler} must be a plain method, with no async or yield")


def _handlers(stage: str, actor: Any) -> SimpleNamespace:
    """The handlers that the actor's class defines, and what the pipeline asks before it starts."""

    def fact(name: str, default: Any) -> Any:
        # getattr's own default would hide a mistake inside a property.
        value = getattr(actor, name) if name in dir(actor) else default
        return value() if callable(value) else value

    defined = _defined(type(actor), _handlers_of(stage))
    handlers = dict.fromkeys(HANDLERS) | {it: getattr(actor, it) for it in defined}
    if stage == "risk" and handlers["on_change_fill"] is None:
        handlers["on_change_fill"] = handlers["on_fill"]
    on_start = handlers["on_start"]
    if on_start is not None and len(inspect.signature(on_start).parameters) == 2:
        handlers["on_start"] = lambda ctx: on_start(ctx.stamp, ctx)
    warm_up = fact("warm_up", 0)
    if not hasattr(warm_up, "__index__") or warm_up < 0:
        raise _settings.Refused("warm_up", f"must be a whole number of 0 or more, not {warm_up!r}")
    return SimpleNamespace(
        **handlers,
        warm_up=operator.index(warm_up),
        entry_band=fact("entry_band", None),
        hedges_after_close=bool(fact("hedges_after_close", False)),
    )
