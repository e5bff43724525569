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
        called = self._ranker(made) if self.stage == "selector" else _handlers(made)
        return called, json.dumps(_settings.stated(made))

    def _ranker(self, selector: Any) -> Callable[[_tables.Columns], list[tuple[str, str]]]:
        def rank(closes: _tables.Columns) -> list[tuple[str, str]]:
            ranked = selector.rank(_tables.closes(closes, "UTC"))
            if ranked is None:
                raise ActorError("rank returned None; return (Y, X) pairs, best first")
            return [
                _pair(pair) for pair in (ranked.values if hasattr(ranked, "columns") else ranked)
            ]

        return rank


def class_of(template: Any) -> type:
    """The class that `template` is, or is of."""
    return template if isinstance(template, type) else type(template)


def _pair(pair: Any) -> tuple[str, str]:
    symbols = [] if isinstance(pair, str) or not hasattr(pair, "__iter__") else list(pair)
    if len(symbols) != 2 or not all(isinstance(symbol, str) for symbol in symbols):
        raise ActorError(f"rank must return (Y, X) pairs of symbols, not {pair!r}")
    return symbols[0], symbols[1]


def _defined(made_of: type) -> list[str]:
    return [it for it in HANDLERS if getattr(made_of, it, None) not in (None, vars(Actor)[it])]


def _check_handlers(stage: str, made_of: type) -> None:
    """Refuses a class whose handlers would never run, and so give a quiet run with no trade."""
    name = made_of.__name__
    for method in dir(made_of):
        meant = difflib.get_close_matches(method, HANDLERS, 1, 0.85) if method[:2] == "on" else []
        if meant and meant[0] not in _defined(made_of) and method not in HANDLERS:
            raise CallError(f"{name}.{method} is never called; did you mean `{meant[0]}`?")
    if not _defined(made_of):
        raise CallError(
            f"`{name}` can't be the {stage}: give an sl.Actor that defines one of "
            + ", ".join(HANDLERS)
        )
    for handler in _defined(made_of):
        method = getattr(made_of, handler)
        tests = inspect.iscoroutinefunction, inspect.isgeneratorfunction, inspect.isasyncgenfunction
        if any(test(method) for test in tests):
            raise CallError(f"{name}.{handler} must be a plain method, with no async or yield")


def _handlers(actor: Any) -> SimpleNamespace:
    """The handlers that the actor's class defines, and what the pipeline asks before it starts."""

    def fact(name: str, default: Any) -> Any:
        # getattr's own default would hide a mistake inside a property.
        value = getattr(actor, name) if name in dir(actor) else default
        return value() if callable(value) else value

    handlers = dict.fromkeys(HANDLERS) | {it: getattr(actor, it) for it in _defined(type(actor))}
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
