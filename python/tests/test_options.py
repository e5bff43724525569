"""The command line and Python have the same options."""

import inspect
import re
import subprocess
import sys
from collections.abc import Callable
from typing import Any

import pytest

import spreadline as sl
from spreadline import _native, _request

# Each command's function, and the type hints of its `**options`.
FUNCTIONS: dict[str, tuple[Callable[..., Any], Any]] = {
    "run": (sl.run, _request.Replaying),
    "sweep": (sl.sweep, _request.Replaying),
    "study": (sl.study, _request.Replaying),
    "compare": (sl.compare, _request.Replaying),
    "audit": (sl.audit, _request.Replaying),
    "screen": (sl.screen, _request.Replaying),
    "paper": (sl.paper, _request.Options),
    "prices": (sl.read_prices, _request.Reading),
    "fetch": (sl.fetch, None),
    "status": (sl.status, None),
    "control": (sl.control, None),
    "scenarios": (sl.scenario, None),
}

# The flags that Python spells in another way.
WINDOWS = {"from": "formation", "to": "formation", "trade_from": "trading", "trade_to": "trading"}
SPELLINGS = {"fetch": {"from": "start", "to": "end"}, "control": {}}

# What a result is in Python, or what only a process has, needs no keyword.
PRINTING = {"help", "json", "verbose"}
ONLY_FLAGS = {
    "screen": {"shard"},
    "prices": {"csv", "threads"},
    "fetch": {"threads"},
    "status": {"orders", "out", "threads"},
    "control": {"threads"},
    "scenarios": {"threads"},
}

# A command line can't hold an object or a function. It has `--set` for a stage's kind.
OBJECTS = {"estimator", "signal", "guards", "sizer", "risk", "selector", "progress", "on_bar"}
# Nor can it hold a frame. It has `--set` for the account's keys, with files in their place.
OBJECTS |= {"currency", "instruments", "funding", "data"}
ONLY_KEYWORDS = {
    "screen": {"pair", "legs", "feed", "feed_url"},
    "paper": {"formation", "trading", "out"},
    # On the command line these are the words after the action.
    "control": {"set"},
}
POSITIONAL = {"scenario", "scenarios", "symbols", "action", "name"}


def help_of(*command: str) -> str:
    line = [sys.executable, "-m", "spreadline", *command, "--help"]
    return subprocess.run(line, capture_output=True, text=True, check=True).stdout


def flags(command: str) -> set[str]:
    """A command's flags, as Python spells them."""
    found = re.findall(r"^ {2}(?:-\w, | {4})--([\w-]+)", help_of(command), re.M)
    names = [flag.replace("-", "_") for flag in found]
    return {SPELLINGS.get(command, WINDOWS).get(name, name) for name in names}


def keywords(command: str) -> set[str]:
    """The keywords that a type checker lets a function take."""
    function, hints = FUNCTIONS[command]
    parameters = inspect.signature(function).parameters.values()
    named = {it.name for it in parameters if it.kind not in (it.VAR_POSITIONAL, it.VAR_KEYWORD)}
    return named | set(hints.__annotations__ if hints else ())


def test_every_command_has_a_function() -> None:
    listed = help_of().partition("Commands:")[2].partition("Options:")[0]
    commands = set(re.findall(r"^ {2}(\w+)", listed, re.M))
    assert commands - set(FUNCTIONS) == {"merge", "new", "completions", "help"}


@pytest.mark.parametrize("command", FUNCTIONS)
def test_an_option_reaches_both_fronts(command: str) -> None:
    on_the_line, in_python = flags(command), keywords(command)
    assert on_the_line - in_python - PRINTING == ONLY_FLAGS.get(command, set())
    assert in_python - on_the_line - OBJECTS - POSITIONAL == ONLY_KEYWORDS.get(command, set())


@pytest.mark.parametrize("command", sorted(set(FUNCTIONS) - {"control", "scenarios"}))
def test_every_hinted_keyword_is_read(command: str) -> None:
    converted_in_python = {"prices", "pair", "legs", "formation", "trading"}
    converted_in_python |= {"set", "out", "threads"}
    hinted = keywords(command) - converted_in_python - OBJECTS - POSITIONAL
    assert hinted == set(_native.keywords(command)) - converted_in_python - POSITIONAL


def test_an_option_needs_no_python_code(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.delitem(_request.Replaying.__annotations__, "decimal")
    with pytest.raises(sl.CallError, match="--decimal must be point"):
        sl.run("covid", decimal="?")


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"pace": -1}, "`pace` must be a number, 0 or more"),
        ({"poll": 0}, "`poll` must be above 0"),
        ({"patience": "long"}, "`patience` must be a number, not"),
        ({"where": 5}, "`where` must be text in quotes, not"),
    ],
)
def test_a_wrong_value_names_its_keyword(option: Any, message: str, tmp_path: Any) -> None:
    with pytest.raises(sl.CallError, match=message):
        sl.paper("covid", account=tmp_path / "a.db", feed="demo", **option)
