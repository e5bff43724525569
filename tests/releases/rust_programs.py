#!/usr/bin/env python3
"""Builds the releases' Rust programs, unedited, against today's libraries, and runs them.

`.ci/release` calls this, with the messages of `cargo test --no-run --message-format json`.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from release import HERE, ROOT, figure_differences, is_unchanged, unpack

# The other people's crates that the releases' programs use, at the versions that they asked for.
DEPENDENCIES = {
    "async_trait": "0.1",
    "chrono": "0.4",
    "chrono_tz": "0.10",
    "csv": "1",
    "encoding_rs": "0.8",
    "flate2": "1",
    "futures_util": "0.3",
    "libtest_mimic": "0.8",
    "proptest": "1",
    "rand": "0.9",
    "rand_chacha": "0.9",
    "rand_distr": "0.5",
    "rayon": "1",
    "reqwest": "0.12",
    "rusqlite": "0.44",
    "serde": "1",
    "serde_json": "1",
    "tempfile": "3",
    "tokio": "1",
    "tokio_stream": "0.1",
    "tokio_tungstenite": "0.28",
    "toml": "0.9",
    "tracing": "0.1",
    "zstd": "0.14",
}
FEATURES = ["cli", "html", "paper", "parquet", "providers", "report", "xlsx"]
TEMPLATE = "src/cli/new/template"


@dataclass
class Suite:
    """One of a release's test programs."""

    main: str
    # Every file that it is built from or reads, or a folder that holds it.
    sources: list[str]
    package: str = "."
    has_harness: bool = True
    # Only the tests whose names contain one of these are run; by default, all are.
    filters: tuple[str, ...] = ()


SUITES = [
    # All of it must compile. The tests that are not run here are of the command line's wording and
    # pages, which may change; the recorded outputs hold the command line to its results.
    Suite(
        "tests/e2e/main.rs",
        ["tests/e2e", "tests/accounts", "feeds/tests/feeds/live", "docs/install.md"],
        filters=(
            "intraday::flags_do_what_the_keys_do",
            "paper::formats::",
            "paper::library::",
            "paper::universe::",
            "portfolio::the_settings_in_a_result_give_that_result_again",
            "run::a_pair_of_another_length",
        ),
    ),
    Suite(
        "research/tests/research/main.rs",
        ["research/tests", "research/benches/verdict/worlds.rs"],
        package="research",
    ),
    Suite("feeds/tests/feeds/main.rs", ["feeds/tests"], package="feeds"),
    Suite("tests/actors/main.rs", ["tests/actors"]),
    Suite("tests/own_kinds/main.rs", ["tests/own_kinds", "tests/e2e/support"], has_harness=False),
    Suite("stats/tests/known_answers.rs", ["stats/tests"], package="stats"),
]

# The released tests that are right to fail now, each with its reason.
# It expects a table of bids and asks to be refused. The bid is now read.
REFUSES_QUOTES = "files::layouts::brokers"
# It expects a grid to be thinned whose luck test takes seconds. Only one of ten minutes now is.
THINS_EARLY = "luck::dear_surrogates_are_fewer_on_a_thinned_grid_and_the_result_says_so"
# It expects every kind of guard that there is to need no setting, and to be on the sweep's kernel.
# `filter` and `rehedge` take the plain path. Today's test holds the other kinds to the kernel.
ALL_ON_KERNEL = "kernel::every_built_in_guard_and_sizer_is_on_the_kernel"
OUTDATED_TESTS = {
    "75d98b2": [
        # Its mock of Alpaca knows one symbol a request. Several are now asked for at once.
        "alpaca::every_page_is_read_and_todays_bar_waits_for_the_close",
        REFUSES_QUOTES,
    ],
    "3e8289c": [
        REFUSES_QUOTES,
        THINS_EARLY,
        ALL_ON_KERNEL,
        # Its last line expects a migrated account to have format 2. Today's copy expects 3.
        "paper::formats::an_account_of_format_1_is_read_unchanged_and_carries_on",
    ],
}


class CheckError(Exception):
    """A program did not build, failed, or printed other figures than its release did."""


class Build:
    """What `cargo test` built from today's code."""

    def __init__(self, messages: Path) -> None:
        lines = map(json.loads, messages.read_text(encoding="utf-8").splitlines())
        artifacts = [line for line in lines if line["reason"] == "compiler-artifact"]
        tests = [it for it in artifacts if it["profile"]["test"]]
        others = [it for it in artifacts if not it["profile"]["test"]]
        self.test_mains = {Path(it["target"]["src_path"]).resolve() for it in tests}

        program = next(it for it in others if it["target"]["kind"] == ["bin"])
        self.program = Path(program["executable"])
        self.version = version_of(program["package_id"])

        libraries = {}
        # A crate that a build script uses too is built twice. The tests' copy has at least as many
        # features, so it comes last.
        for artifact in sorted(others, key=lambda it: len(it["features"])):
            name = artifact["target"]["name"]
            is_library = artifact["target"]["kind"] in (["lib"], ["proc-macro"])
            if is_library and is_wanted(name, version_of(artifact["package_id"])):
                libraries[name] = Path(artifact["filenames"][0])
        self.links = [f"--extern={name}={file}" for name, file in libraries.items()]
        self.links += sorted({f"-Ldependency={file.parent}" for file in libraries.values()})


def version_of(package_id: str) -> str:
    """An id ends in `#name@1.2.3`, or in `#1.2.3` where the folder has the package's name."""
    return re.split("[#@]", package_id)[-1]


def is_wanted(crate: str, version: str) -> bool:
    if crate in DEPENDENCIES:
        return version.startswith(DEPENDENCIES[crate] + ".")
    return crate.startswith("spreadline")


def run(command: list[str | Path], folder: Path, variables: dict[str, str] | None = None) -> str:
    """Returns what the command prints on standard output."""
    done = subprocess.run(
        command,
        cwd=folder,
        env=os.environ | (variables or {}),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode != 0:
        name = Path(command[0]).name
        raise CheckError(f"{name} ended with status {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def compile_program(build: Build, main: Path, package: Path, *flags: str) -> Path:
    program = main.with_suffix(".test" if "--test" in flags else ".program")
    features = [f'--cfg=feature="{feature}"' for feature in FEATURES]
    options = ["--edition=2024", "--cap-lints=allow", *flags, *features, *build.links]
    variables = {
        "CARGO_BIN_EXE_spreadline": str(build.program),
        "CARGO_MANIFEST_DIR": str(package),
        "CARGO_PKG_VERSION": build.version,
    }
    # From the root, rustup picks the toolchain that built the libraries.
    run(["rustc", *options, main, "-o", program], ROOT, variables)
    return program


def passed_tests(output: str) -> str:
    count = sum(map(int, re.findall(r"^test result: ok\. (\d+) passed", output, re.MULTILINE)))
    if count == 0:
        raise CheckError(f"no test ran\n{output}")
    return f"{count} passed"


def expect_figures(release: str, name: str, printed: str) -> None:
    if differences := figure_differences(release, name, printed):
        raise CheckError("\n".join(differences))


def check_suite(build: Build, tree: Path, suite: Suite) -> str:
    package = tree / suite.package
    flags = ["--test"] if suite.has_harness else []
    program = compile_program(build, tree / suite.main, package, *flags)
    skips = [f"--skip={test}" for test in OUTDATED_TESTS.get(tree.name, [])]
    return passed_tests(run([program, *suite.filters, *skips], package))


def check_example(build: Build, tree: Path, example: Path) -> str:
    printed = run([compile_program(build, example, tree)], tree)
    expect_figures(tree.name, f"{example.stem}.txt", printed)
    return "the same figures"


def check_template(build: Build, tree: Path) -> str:
    """The crate that `new` wrote: its test, and a replay of each of its scenarios."""
    crate = tree / TEMPLATE
    tests = passed_tests(run([compile_program(build, crate / "main.rs", crate, "--test")], crate))
    program = compile_program(build, crate / "main.rs", crate)
    for scenario in crate.glob("*.toml"):
        printed = run([program, "run", scenario.name, "--json"], crate)
        expect_figures(tree.name, f"new-{scenario.stem}.json", printed)
    return f"{tests}, and the same figures"


def documented_code(tree: Path) -> dict[str, str]:
    """Each block of Rust in the guide, the README and the doc comments, with its file."""
    blocks = {}
    guide = next(tree.glob("docs/guides/actors.md"), tree / "docs/actors.md")
    for file in [guide, tree / "README.md", *sorted(tree.glob("**/src/**/*.rs"))]:
        text = file.read_text(encoding="utf-8")
        kinds = ["rust", "rust,no_run"]
        if file.suffix == ".rs":
            text = "\n".join(re.findall(r"^ *//[/!] ?(.*)$", text, re.MULTILINE))
            kinds += ["", "no_run"]
        for block in re.finditer(r"^```(.*)\n(?s:.*?)^```$", text, re.MULTILINE):
            if block[1] in kinds:
                blocks[block[0]] = file.relative_to(tree).as_posix()
    return blocks


def check_documented_code(build: Build, tree: Path, blocks: dict[str, str]) -> str:
    page = tree / "documented.md"
    sections = (f"# {file}\n\n{block}\n\n" for block, file in blocks.items())
    page.write_text("".join(sections), encoding="utf-8")
    return passed_tests(run(["rustdoc", "--test", "--edition=2024", *build.links, page], ROOT))


def check_outputs(build: Build, release: str) -> str:
    script = HERE / "outputs.py"
    return run([sys.executable, script, "check", build.program, "--release", release], ROOT).strip()


def checks_of(
    build: Build, tree: Path, newer: list[Path], repeat: bool
) -> Iterator[tuple[str, Callable[[], str]]]:
    """Leaves out what a newer release has unchanged and, unless `repeat`, what `cargo test` has."""
    today = [] if repeat else [ROOT]

    def is_in_any(others: list[Path], paths: list[str]) -> bool:
        return any(is_unchanged(tree, other, paths) for other in others)

    for suite in SUITES:
        others = newer + today if ROOT / suite.main in build.test_mains else newer
        if not is_in_any(others, suite.sources):
            yield suite.main, partial(check_suite, build, tree, suite)

    known = {block for other in newer + today for block in documented_code(other)}
    if blocks := {it: file for it, file in documented_code(tree).items() if it not in known}:
        yield "the code in the docs", partial(check_documented_code, build, tree, blocks)

    # Nothing else asserts the figures of these, so today's copies don't count.
    if (HERE / tree.name / "outputs.json.xz").exists():
        yield "the recorded outputs", partial(check_outputs, build, tree.name)
    if not is_in_any(newer, [TEMPLATE]):
        yield TEMPLATE, partial(check_template, build, tree)
    for example in sorted(tree.glob("examples/*.rs")):
        name = f"examples/{example.name}"
        if not is_in_any(newer, [name]):
            yield name, partial(check_example, build, tree, example)


def report(name: str, check: Callable[[], str]) -> bool:
    start = time.monotonic()
    try:
        outcome = check()
    except CheckError as error:
        print(f"FAILED {name}: {error}\n", flush=True)
        return False
    print(f"ok     {name}: {outcome} ({time.monotonic() - start:.0f} s)", flush=True)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("messages", type=Path, help="a file of cargo's messages")
    parser.add_argument("releases", nargs="+", help="the released commits, newest first")
    parser.add_argument("--repeat", action="store_true", help="run even what `cargo test` runs")
    parser.add_argument("--only", default="", help="only the checks whose names contain this")
    options = parser.parse_args()

    build = Build(options.messages)
    with tempfile.TemporaryDirectory() as scratch:
        checks = {}
        trees: list[Path] = []
        for release in options.releases:
            tree = unpack(release, Path(scratch))
            for name, check in checks_of(build, tree, trees, options.repeat):
                if options.only in f"{release} {name}":
                    checks[f"{release} {name}"] = check
            trees.append(tree)
        if not checks:
            parser.error(f"no check's name contains {options.only}")
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            passed = list(pool.map(report, checks, checks.values()))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
