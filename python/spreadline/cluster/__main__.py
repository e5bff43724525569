"""The command line of the Dask driver."""

import argparse
import json
import subprocess
import sys
from concurrent.futures import CancelledError
from datetime import date
from pathlib import Path

from .job import Inputs, JobError, Shard, cut, find_binary

try:
    from .remote import connect, run_shards, tell
except ModuleNotFoundError as missing:
    sys.exit(f"error: {missing}; install Dask with: pip install distributed")

WINDOW_OPTIONS = ("--from", "--to", "--trade-from", "--trade-to")

EXAMPLE = """\
Any other option goes to `spreadline screen`. Example:

  python -m spreadline.cluster --prices universe.csv --from 2013-01-01 --to 2017-12-31 --out result
"""


def parse(words: list[str]) -> tuple[argparse.Namespace, list[str]]:
    """The driver's own options, and those that it passes on."""
    parser = argparse.ArgumentParser(
        prog="python -m spreadline.cluster",
        description="Runs `spreadline screen` in shards on a Dask cluster, and merges them.",
        epilog=EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--prices", action="append", required=True, metavar="PATH", help="a file or a folder")
    add("--out", type=Path, required=True, metavar="DIR", help="for the shards and the result")
    add("--scheduler", metavar="ADDRESS", help="default: a new cluster on this machine")
    add("--shards", type=int, default=32, metavar="N", help="for each window; default: 32")
    add(
        "--window",
        action="append",
        nargs="+",
        type=date.fromisoformat,
        metavar="DATE",
        help="FROM TO [TRADE_FROM [TRADE_TO]]; repeat it to screen many windows",
    )
    add("--groups", type=Path, metavar="FILE", help="a symbol-to-sector file")
    add("--scenario", help="a file or a built-in name, for the later window's strategy")
    add("--top", metavar="N", help="the pairs to list")
    add("--json", action="store_true", help="print one JSON object")
    add("--binary", default="spreadline", help="the program, here and on every worker")
    options, passed = parser.parse_known_args(words)

    if options.shards < 1:
        parser.error("--shards must be at least 1")
    windows = options.window or []
    if any(len(window) not in (2, 3, 4) for window in windows):
        parser.error("--window takes FROM TO, and then perhaps TRADE_FROM and TRADE_TO")
    if len({tuple(window) for window in windows}) < len(windows):
        parser.error("a --window is given twice")
    for option in {word.partition("=")[0] for word in passed} & {"--shard", "--threads"}:
        parser.error(f"the driver sets {option} itself")
    return options, passed


def plan(
    options: argparse.Namespace, passed: list[str], inputs: Inputs, version: str
) -> dict[Path, list[Shard]]:
    """Gathers the files into `inputs`, and returns each window's shards by its result's folder."""
    arguments = [f"--prices={inputs.add_prices(source)}" for source in options.prices]
    if options.groups:
        arguments.append(f"--groups={inputs.add(options.groups)}")
    if options.scenario:
        file = Path(options.scenario)
        arguments.append(inputs.add(file) if file.is_file() else options.scenario)
    if options.top:
        arguments.append(f"--top={options.top}")
    source = version + inputs.digest()

    screens = {}
    for window in options.window or [[]]:
        name = "_".join(map(str, window))
        dates = [f"{option}={day}" for option, day in zip(WINDOW_OPTIONS, window, strict=False)]
        out, label = options.out / name, name and f" of {name}"
        screens[out] = cut(label, [*arguments, *dates, *passed], options.shards, out, source)
    return screens


def output_of(command: list[str]) -> str:
    """Runs the program on this machine. Its own errors go straight to the user."""
    done = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8")
    if done.returncode != 0:
        raise JobError(f"`{Path(command[0]).name} {command[1]}` failed", max(done.returncode, 1))
    return done.stdout


def screen(options: argparse.Namespace, passed: list[str]) -> None:
    """Runs the shards that are not yet finished, merges each window's, and prints the results."""
    binary, inputs = find_binary(options.binary), Inputs(options.out)
    screens = plan(options, passed, inputs, output_of([binary, "--version"]))
    shards = [shard for shards in screens.values() for shard in shards]
    unfinished = [shard for shard in shards if not shard.is_finished()]
    tell(f"{len(shards) - len(unfinished)} of {len(shards)} shards are already finished")
    if unfinished:
        options.out.mkdir(parents=True, exist_ok=True)
        # A path means the same to a worker only if it does not depend on the folder.
        remote_binary = binary if Path(options.binary).name != options.binary else options.binary
        with connect(options.scheduler) as client:
            run_shards(client, inputs, remote_binary, unfinished)

    flags = ["--json"] * options.json + [f"--top={options.top}"] * bool(options.top)
    for of_worker, typed in inputs.typed.items():
        flags += ["--replace-path", of_worker, typed]
    results = [
        output_of([binary, "merge", f"--out={out}", *flags, "--", *(str(s.folder) for s in shards)])
        for out, shards in screens.items()
    ]
    if options.json and options.window:
        print(json.dumps({"windows": [json.loads(result) for result in results]}, indent=2))
    else:
        print("\n".join(results), end="")


def main() -> int:
    """Returns the exit status: 0 for success, 1 for a failed run, 2 for a wrong call."""
    try:
        screen(*parse(sys.argv[1:]))
    except JobError as error:
        tell(f"error: {error.message}")
        return error.status
    except OSError as error:
        tell(f"error: {error}")
        return 1
    except CancelledError:
        tell("error: the scheduler went away; run the same command again to go on")
        return 1
    except KeyboardInterrupt:
        tell("stopped; run the same command again to go on")
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
