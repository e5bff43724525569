#!/usr/bin/env python3
"""Records what a release's program outputs, and holds today's program to that record.

    outputs.py check target/debug/spreadline
    outputs.py check target/debug/spreadline --exact --cases 'run-*' --keep /tmp/differences
    outputs.py accept target/debug/spreadline --cases study-pair --reason 'Why it is right now.'
    outputs.py record PROGRAM_OF_THE_RELEASE --release COMMIT

The calls are in cases.txt, and comparison.py says what may change. A release's record is never
rewritten: `accept` stores the changed outputs beside it, and their reason in accepted.txt.
"""

import argparse
import fnmatch
import itertools
import json
import lzma
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import comparison
import made_up

HERE = Path(__file__).resolve().parent
LATEST_RELEASE = "3e8289c"
DIFFERENCES_SHOWN = 3

# The text of each output of a case, by a name such as `2/stdout.json` or `2/out/daily.csv`, where
# the number is the call's. Among accepted outputs, None stands for one that is gone.
Outputs = dict[str, str]
Accepted = dict[str, str | None]

# What depends on the day of the run, and what stands in its place.
CLOCK_MASKS = [
    (re.compile(r'("stale_days": ?)\d+'), r"\g<1>0"),
    (re.compile(r'("(?:last_contact|next_check)": ?)"[^"]+"'), r'\1"<now>"'),
    (re.compile(r"(the last bar is )[\d,]+( days old)"), r"\1<some>\2"),
    (re.compile(r"(last heard )\d{4}-\d\d-\d\d \d\d:\d\d"), r"\1<now>"),
]


def read_cases() -> dict[str, list[str]]:
    cases: dict[str, list[str]] = {}
    calls: list[str] = []
    for line in (HERE / "cases.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("== "):
            calls = cases.setdefault(line.removeprefix("== "), [])
        elif line.startswith(" "):
            calls[-1] += " " + line.strip()
        elif line and not line.startswith("#"):
            calls.append(line)
    return cases


def without_plotly(page: str) -> str:
    start = page.find("<script>/**\n* plotly.js")
    if start < 0:
        return page
    return page[:start] + "<script>plotly.js" + page[page.index("</script>", start) :]


def masked(output: bytes, folder: Path) -> str:
    text = without_plotly(output.decode(errors="backslashreplace"))
    text = text.replace(str(folder), "<folder>")
    for pattern, mask in CLOCK_MASKS:
        text = pattern.sub(mask, text)
    return text


def stdout_name(arguments: list[str]) -> str:
    if "--json" in arguments:
        return "stdout.jsonl" if arguments[0] == "paper" else "stdout.json"
    if "--csv" in arguments or "--orders" in arguments:
        return "stdout.csv"
    return "stdout.txt"


def run_call(program: Path, call: str, folder: Path) -> Outputs:
    command, _, stdin = call.partition(" < ")
    arguments = shlex.split(command)
    done = subprocess.run(
        ["spreadline", *arguments],
        executable=program,
        input=(folder / stdin).read_bytes() if stdin else b"",
        capture_output=True,
        cwd=folder,
        # No variable of the caller's, such as RUST_LOG or SPREADLINE_NOTIFY, may have a say.
        env={"TZ": "UTC"},
        timeout=600,
    )
    outputs = {
        "status": f"{done.returncode}\n".encode(),
        "stderr.txt": done.stderr,
        stdout_name(arguments): done.stdout,
    }
    if "--out" in arguments:
        for file in sorted((folder / arguments[arguments.index("--out") + 1]).rglob("*")):
            if file.is_file():
                outputs[file.relative_to(folder).as_posix()] = file.read_bytes()
    return {name: masked(output, folder) for name, output in outputs.items()}


def run_cases(program: Path, cases: dict[str, list[str]]) -> dict[str, Outputs]:
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary).resolve()
        inputs = shutil.copytree(HERE / "inputs", scratch / "inputs")
        made_up.write(inputs)

        def run_case(case: str) -> Outputs:
            folder = shutil.copytree(inputs, scratch / "cases" / case)
            outputs = {}
            for number, call in enumerate(cases[case], start=1):
                for name, text in run_call(program, call, folder).items():
                    outputs[f"{number}/{name}"] = text
            shutil.rmtree(folder)
            return outputs

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return dict(zip(cases, pool.map(run_case, cases), strict=True))


def save(file: Path, value: object) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    text = json.dumps(value, ensure_ascii=False)
    file.write_bytes(lzma.compress(text.encode(), preset=9 | lzma.PRESET_EXTREME))


class Record:
    """A release's outputs, and the changes to them that were accepted since."""

    def __init__(self, release: str) -> None:
        self.folder = HERE / release
        self.file = self.folder / "outputs.json.xz"

    def accepted_file(self, case: str) -> Path:
        return self.folder / "accepted" / f"{case}.json.xz"

    def accepted(self, case: str) -> Accepted:
        file = self.accepted_file(case)
        return json.loads(lzma.decompress(file.read_bytes())) if file.exists() else {}

    def released(self) -> dict[str, Outputs]:
        cases: dict[str, Outputs] = json.loads(lzma.decompress(self.file.read_bytes()))
        return cases

    def expected(self) -> dict[str, Outputs]:
        expected = {}
        for case, released in self.released().items():
            outputs = released | self.accepted(case)
            expected[case] = {name: text for name, text in outputs.items() if text is not None}
        return expected

    def accept(self, case: str, outputs: Accepted, reason: str) -> None:
        save(self.accepted_file(case), self.accepted(case) | outputs)
        with (self.folder / "accepted.txt").open("a", encoding="utf-8") as reasons:
            reasons.write(f"{case} ({', '.join(outputs)}): {reason}\n")


def changes(then: Outputs, now: Outputs, exact: bool) -> dict[str, list[str]]:
    """The first few differences of each output that has any."""
    found = {}
    for name in then | now:
        if name not in now:
            found[name] = ["it is gone"]
        elif name not in then:
            if exact:
                found[name] = ["it is new"]
        elif then[name] != now[name]:
            if exact:
                differences = comparison.exact_differences(then[name], now[name])
            else:
                differences = comparison.differences(name, then[name], now[name])
            if first := list(itertools.islice(differences, DIFFERENCES_SHOWN)):
                found[name] = first
    return found


def show(case: str, calls: list[str], found: dict[str, list[str]]) -> None:
    print(f"\n== {case}")
    for number, call in enumerate(calls, start=1):
        names = [name for name in found if name.startswith(f"{number}/")]
        if names:
            print(f"$ spreadline {call}")
        for name in names:
            for difference in found[name]:
                print(f"{name}: {difference}")


def keep(folder: Path, outputs: Outputs) -> None:
    for name, text in outputs.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("action", choices=["check", "accept", "record"])
    parser.add_argument("program", type=Path, help="a spreadline binary")
    parser.add_argument("--release", default=LATEST_RELEASE, help="whose record to use")
    parser.add_argument("--cases", nargs="+", metavar="PATTERN", help="only these cases")
    parser.add_argument("--exact", action="store_true", help="compare byte for byte, pages too")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write DIR/then and DIR/now")
    parser.add_argument("--reason", help="for accept: why the outputs are right to change")
    options = parser.parse_args()
    if not options.program.is_file():
        parser.error(f"there is no program at {options.program}")
    if options.action == "accept" and not (options.cases and options.reason):
        parser.error("accept needs --cases and --reason")
    has_record = Record(options.release).file.exists()
    if options.action == "record" and (has_record or options.cases):
        parser.error("record takes every case, for a --release that has no record yet")
    if options.action != "record" and not has_record:
        parser.error(f"the release {options.release} has no record")
    return options


def main() -> int:
    options = parse_options()
    program, record, calls = options.program.resolve(), Record(options.release), read_cases()
    if options.action == "record":
        save(record.file, run_cases(program, calls))
        print(f"recorded {len(calls)} cases in {record.file}")
        return 0

    expected = record.expected()
    if lost := expected.keys() - calls.keys():
        sys.exit(f"error: cases.txt lacks recorded cases: {', '.join(sorted(lost))}")
    chosen: dict[str, list[str]] = {}
    for pattern in options.cases or ["*"]:
        matches = fnmatch.filter(expected, pattern)
        if not matches:
            sys.exit(f"error: no recorded case matches {pattern}")
        chosen |= {case: calls[case] for case in matches}

    changed = []
    for case, outputs in run_cases(program, chosen).items():
        if options.keep:
            keep(options.keep / "then" / case, expected[case])
            keep(options.keep / "now" / case, outputs)
        if found := changes(expected[case], outputs, options.exact):
            changed.append(case)
            show(case, calls[case], found)
            if options.action == "accept":
                record.accept(case, {name: outputs.get(name) for name in found}, options.reason)

    if not changed:
        print(f"all {len(chosen)} cases agree with the record of {options.release}")
        return 0
    print(f"\n{len(changed)} of {len(chosen)} cases differ: {' '.join(changed)}")
    if options.action == "accept":
        print(f"accepted them; commit {record.folder}")
        return 0
    print("Use --keep DIR to see whole files, and `accept` for a change that is meant.")
    return 1


if __name__ == "__main__":
    sys.exit(main())
