"""A dataclass's fields as a scenario's settings."""

import copy
import dataclasses
import datetime as dt
import json
import math
import os
import re
from collections.abc import Mapping
from enum import Enum
from typing import Any

Json = Any

# A longer list is data, which would bury the settings that results state.
LONGEST_LIST = 100


class Refused(Exception):
    """An impossible setting. Its arguments are the key, and the words that follow the key."""


def plain(value: Any) -> Json:
    """`value` as a scenario holds it. Raises TypeError if no scenario could."""
    if isinstance(value, Enum):
        return plain(value.value)
    if isinstance(value, float) and not math.isfinite(value):
        raise TypeError(f"must be a finite number, not {value}")
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, dt.date | dt.time):
        return re.sub(r"T00:00:00([+-]\d\d:\d\d)?$", "", value.isoformat())
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, dt.tzinfo):
        return str(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        is_time = getattr(getattr(value, "dtype", None), "kind", None) == "M"
        is_numpy = type(value).__module__ == "numpy"
        return plain((value.astype("datetime64[s]") if is_time and is_numpy else value).tolist())
    raise TypeError(f"can't be a {type(value).__name__}")


def fields(template: Any) -> dict[str, dataclasses.Field[Any]]:
    """The fields that a scenario may set. `kind` is a scenario's own key."""
    found = dataclasses.fields(template) if dataclasses.is_dataclass(template) else ()
    return {it.name: it for it in found if it.init and it.name != "kind" and it.name[0] != "_"}


def stated(made: Any) -> dict[str, Json]:
    """The settings of an object that results and accounts can state."""
    found = {}
    for name in fields(made):
        value = getattr(made, name)
        try:
            is_sized = isinstance(value, list | tuple | dict) or bool(getattr(value, "shape", ()))
            if not is_sized or len(value) <= LONGEST_LIST:
                found[name] = plain(value)
        except TypeError:
            continue
    return found


def fresh(template: Any, given: dict[str, Json]) -> Any:
    """A new object of a class, or a deep copy of an object, with the settings `given`."""
    known = fields(template)
    if isinstance(template, type):
        for name, field in known.items():
            if name not in given and field.default is field.default_factory is dataclasses.MISSING:
                raise Refused(name, "is missing; add it")
        return template(**{key: _typed(known[key], value) for key, value in given.items()})

    made, own = copy.deepcopy(template), stated(template)
    changes = {
        key: _typed(known[key], value)
        for key, value in given.items()
        if key not in own or not _same(value, own[key])
    }
    if not changes:
        return made
    changed = dataclasses.replace(made, **changes)
    # What was assigned after construction stays; what a cached property derived does not.
    for name, value in getattr(made, "__dict__", {}).items():
        if not hasattr(type(made), name):
            vars(changed).setdefault(name, value)
    return changed


def _same(one: Json, other: Json) -> bool:
    return bool(one == other) and isinstance(one, bool) == isinstance(other, bool)


def _typed(field: dataclasses.Field[Any], value: Json) -> Any:
    """`value` as the field's type. A grid's numbers are floats, and dates are text."""
    annotation = field.type.__name__ if type(field.type) is type else str(field.type)
    types = {name.strip().rpartition(".")[2] for name in re.split(r"[|\[\]]", annotation)}
    types -= {"", "None", "Optional"}
    is_number = isinstance(value, int | float) and not isinstance(value, bool)

    def require(holds: bool, wanted: str) -> None:
        if not holds:
            raise Refused(field.name, f"must be {wanted}, not {json.dumps(value)}")

    if isinstance(field.default, Enum):
        choices = [member.value for member in type(field.default)]
        require(value in choices, f"one of {choices}")
        return type(field.default)(value)
    if types == {"int"}:
        require(is_number and value == int(value), "a whole number")
        return int(value)
    if types in ({"float"}, {"float", "int"}):
        require(is_number, "a number")
        return int(value) if "int" in types and value == int(value) else float(value)
    if types == {"bool"}:
        require(isinstance(value, bool), "true or false")
    if types == {"str"}:
        require(isinstance(value, str), "text in quotes")
    if types in ({"date"}, {"time"}):
        require(isinstance(value, str), "text in ISO 8601")
        return (dt.date if "date" in types else dt.time).fromisoformat(value)
    return value
