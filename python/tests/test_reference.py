"""Holds docs/reference/python.md to the installed package, in both directions.

The page lists a name in one of two ways. A heading that is only a name, such as "### `run`", lists
that function or class. A table's row whose first cell is only code lists a member or an argument of
the heading above it. Under any other heading, such a row lists a name of the package itself.

A row is spelt as the code is: `top=10` with its default, and `enter(side, reason="signal")` with
its arguments.
"""

import inspect
import json
import re
from collections import Counter
from collections.abc import Iterator
from enum import Enum
from types import ModuleType
from typing import Any, NamedTuple

import pytest
from support import ROOT

import spreadline as sl
from spreadline import commands
from spreadline._request import Replaying

PAGE = "docs/reference/python.md"
PACKAGE = "the package"
SHARED = "Shared arguments"
SHARED_NAMES = {*Replaying.__annotations__, "scenario", "account"}
# These have the name of a shared argument, and another meaning.
NOT_SHARED = {("control", "pair"), ("control", "set"), ("fetch", "out"), ("paper", "feed")}


class Listing(NamedTuple):
    owner: str
    spelling: str

    def place(self) -> str:
        if self.owner == PACKAGE:
            return f"the heading or row `{self.spelling}`"
        heading = self.owner if self.owner == SHARED else f"`{self.owner}`"
        return f'the row | `{self.spelling}` | under "{heading}"'


def listed_on(page: str) -> Iterator[Listing]:
    owner = PACKAGE
    for line in page.splitlines():
        if named := re.fullmatch(r"#+ `([\w.]+)`", line):
            owner = named[1]
            yield Listing(PACKAGE, owner)
        elif line.startswith("## "):
            owner = SHARED if line == f"## {SHARED}" else PACKAGE
        elif row := re.match(r"\| `([^`]+)` \|", line):
            yield Listing(owner, row[1])


def public_in(module: ModuleType, prefix: str = "") -> Iterator[Listing]:
    for name in module.__all__:
        value, owner = getattr(module, name), prefix + name
        yield Listing(PACKAGE, owner)
        if inspect.ismodule(value):
            yield from public_in(value, f"{owner}.")
        elif inspect.isclass(value):
            yield from (Listing(owner, member) for member in members_of(value))
        elif callable(value):
            yield from arguments_of(owner, value)


def arguments_of(owner: str, function: Any) -> Iterator[Listing]:
    is_command = function.__module__ == commands.__name__
    for parameter in inspect.signature(function).parameters.values():
        name = parameter.name
        if is_command and parameter.kind is parameter.VAR_KEYWORD:
            yield from (Listing(SHARED, option) for option in Replaying.__annotations__)
        elif is_command and name in SHARED_NAMES and (owner, name) not in NOT_SHARED:
            yield Listing(SHARED, name)
        else:
            yield Listing(owner, spelling_of(parameter))


def members_of(cls: type) -> Iterator[str]:
    fields = getattr(cls, "_fields", ())
    # Users build these. Results and errors are built by the package.
    if fields or cls is sl.testing.Rig:
        yield from map(spelling_of, inspect.signature(cls).parameters.values())
    members = dict(vars(cls))
    if issubclass(cls, Enum):
        members |= cls.__members__
    for name, member in members.items():
        if not name.startswith("_") and name not in fields:
            yield call_of(name, member) if callable(member) else name

    # No class defines these, so the package declares them only in its docstrings.
    if cls is sl.Actor:
        yield from re.findall(r"^- `(\w+)`:", inspect.getdoc(cls), re.MULTILINE)
    if cls is sl.SpreadlineWarning:
        yield from vars(cls("any text"))
        yield from re.findall(r'"\w+"', inspect.getdoc(cls))


def call_of(name: str, method: Any) -> str:
    _self, *parameters = inspect.signature(method).parameters.values()
    words = []
    for parameter in parameters:
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        words.append(spelling_of(parameter))
    return f"{name}({', '.join(words)})"


def spelling_of(parameter: inspect.Parameter) -> str:
    name, default = parameter.name, parameter.default
    if parameter.kind is parameter.VAR_POSITIONAL:
        return f"*{name}"
    if default is parameter.empty:
        return name
    return f"{name}={json.dumps(default) if isinstance(default, str) else default}"


def edits_needed(page: str) -> list[str]:
    listed, public = Counter(listed_on(page)), set(public_in(sl))
    missing, extra = sorted(public - set(listed)), sorted(set(listed) - public)
    repeated = [listing for listing, count in listed.items() if count > 1]
    return [
        *(f"add {it.place()}" for it in missing),
        *(f"remove {it.place()}, which the package does not have" for it in extra),
        *(f"keep only one of {it.place()}" for it in repeated),
    ]


@pytest.fixture
def page() -> str:
    return (ROOT / PAGE).read_text("utf-8")


def test_the_reference_lists_every_public_name_once(page: str) -> None:
    edits = edits_needed(page)
    assert not edits, "\n".join([f"in {PAGE}:", *edits])


def test_no_public_name_is_left_out_of_all() -> None:
    """The page is held to `__all__`, so a name that is missing there would go unlisted."""
    names = {name for name, value in vars(sl).items() if not inspect.ismodule(value)}
    assert {name for name in names if not name.startswith("_")} <= set(sl.__all__)


@pytest.mark.parametrize(
    ("old", "new", "edit"),
    [
        ("| `entry_band` |", "| |", 'add the row | `entry_band` | under "`Actor`"'),
        ("| `sheet` |", "| |", 'add the row | `sheet` | under "Shared arguments"'),
        ('| `"feed"` |', "| |", 'add the row | `"feed"` | under "`SpreadlineWarning`"'),
        ("| `RunError` | |", "| | |", "add the heading or row `RunError`"),
        ("| `top=10` |", "| `top=5` |", 'add the row | `top=10` | under "`sweep`"'),
        ("| `rehedge()` |", "| `rehedge(beta)` |", "remove the row | `rehedge(beta)` |"),
        ("| `LONG` |", "| `LONG` |\n| `FLAT` |", 'remove the row | `FLAT` | under "`Side`"'),
        ("| `LONG` |", "| `LONG` |\n| `LONG` |", "keep only one of the row | `LONG` |"),
    ],
)
def test_a_wrong_page_is_told_which_row_to_mend(page: str, old: str, new: str, edit: str) -> None:
    assert any(it.startswith(edit) for it in edits_needed(page.replace(old, new)))


def test_a_new_member_asks_for_its_row(page: str, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(sl.Result, "plot", lambda self, width=80: None, raising=False)
    assert 'add the row | `plot(width=80)` | under "`Result`"' in edits_needed(page)
