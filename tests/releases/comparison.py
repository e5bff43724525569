"""What a later release may change in an output, and what it may not.

Each function yields the ways in which `now` breaks the promise made by `then`.
"""

import csv
import difflib
import io
import json
import math
import re
from collections.abc import Iterator
from pathlib import PurePosixPath

# Processors and maths libraries round differently. It is relative, and absolute near zero.
TOLERANCE = 1e-9

NUMBER = re.compile(r"(\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?)")
# The rules of tables and the bars of the terminal's charts.
DRAWING = re.compile("[\u2500-\u259f]")


def differences(name: str, then: str, now: str) -> Iterator[str]:
    """Compares one output by the rule for its format."""
    if then == now:
        return
    suffix = PurePosixPath(name).suffix
    if suffix == ".html":
        if "</html>" not in now:
            yield "it is not a whole page"
    elif suffix == ".csv":
        yield from table_differences(then, now)
    elif suffix in (".json", ".jsonl"):
        try:
            yield from json_differences("", parse_json(suffix, then), parse_json(suffix, now))
        except json.JSONDecodeError as error:
            yield f"it is not JSON: {error}"
    elif suffix == ".txt":
        yield from text_differences(then, now)
    else:
        yield from exact_differences(then, now)


def exact_differences(then: str, now: str) -> Iterator[str]:
    """Shows each run of changed lines around its first changed character."""
    old, new = then.splitlines(keepends=True), now.splitlines(keepends=True)
    for tag, start, end, new_start, new_end in difflib.SequenceMatcher(a=old, b=new).get_opcodes():
        if tag == "equal":
            continue
        was, became = "".join(old[start:end]), "".join(new[new_start:new_end])
        same = 0
        while same < min(len(was), len(became)) and was[same] == became[same]:
            same += 1
        shown = slice(max(same - 60, 0), same + 100)
        yield f"line {start + 1}:\n  - {was[shown]!r}\n  + {became[shown]!r}"


def parse_json(suffix: str, text: str) -> object:
    if suffix == ".jsonl":
        return [json.loads(line) for line in text.splitlines()]
    return json.loads(text)


def is_close(then: float, now: float) -> bool:
    if isinstance(then, int) and isinstance(now, int):
        return then == now
    return math.isclose(then, now, rel_tol=TOLERANCE, abs_tol=TOLERANCE)


def json_differences(path: str, then: object, now: object) -> Iterator[str]:
    """An object may gain keys. A list keeps its length and its order."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key not in now:
                yield f"{path}.{key} is gone"
            elif key != "version":
                yield from json_differences(f"{path}.{key}", value, now[key])
    elif isinstance(then, list) and isinstance(now, list):
        if len(then) != len(now):
            yield f"{path or 'it'} had {len(then)} items, and has {len(now)}"
        for index, (old, new) in enumerate(zip(then, now, strict=False)):
            yield from json_differences(f"{path}[{index}]", old, new)
    elif not is_same_value(then, now):
        yield f"{path} was {json.dumps(then)}, and is {json.dumps(now)}"


def is_same_value(then: object, now: object) -> bool:
    if isinstance(then, bool) or isinstance(now, bool):
        return then is now
    if isinstance(then, int | float) and isinstance(now, int | float):
        return is_close(then, now)
    return then == now


def table_differences(then: str, now: str) -> Iterator[str]:
    """A table may gain columns. Its rows keep their number and their order."""
    old_header, *old_rows = list(csv.reader(io.StringIO(then))) or [[]]
    new_header, *new_rows = list(csv.reader(io.StringIO(now))) or [[]]
    if len(old_rows) != len(new_rows):
        yield f"it had {len(old_rows)} rows, and has {len(new_rows)}"
    if any(len(row) != len(new_header) for row in new_rows):
        yield "a row is not as wide as the header"
        return
    places = {}
    for place, column in enumerate(old_header):
        if column in new_header:
            places[place] = new_header.index(column)
        else:
            yield f"the column {column} is gone"
    for line, (old, new) in enumerate(zip(old_rows, new_rows, strict=False), start=2):
        for place, new_place in places.items():
            was, became = old[place], new[new_place]
            if not is_same_cell(was, became):
                yield f"line {line}: {old_header[place]} was {was!r}, and is {became!r}"


def is_same_cell(then: str, now: str) -> bool:
    try:
        return then == now or is_close(float(then), float(now))
    except ValueError:
        return False


def text_differences(then: str, now: str) -> Iterator[str]:
    """Text for people may gain lines and change its spacing. Its own lines stay, in order."""
    old, new = plain_lines(then), plain_lines(now)
    start = 0
    for line in old:
        matches = (n for n in range(start, len(new)) if is_same_line(line, new[n]))
        found = next(matches, None)
        if found is None:
            nearest = difflib.get_close_matches(line, new[start:], n=1)
            yield f"a line is gone:\n  - {line}" + "".join(f"\n  + {it}" for it in nearest)
        else:
            start = found + 1


def plain_lines(text: str) -> list[str]:
    lines = (" ".join(line.split()) for line in DRAWING.sub(" ", text).splitlines())
    return [line for line in lines if line]


def is_same_line(then: str, now: str) -> bool:
    # Splitting leaves the words at the even places, and the numbers at the odd ones.
    old, new = NUMBER.split(then), NUMBER.split(now)
    return old[::2] == new[::2] and all(map(is_same_printed, old[1::2], new[1::2]))


def is_same_printed(then: str, now: str) -> bool:
    return is_same_cell(then.replace(",", ""), now.replace(",", ""))
