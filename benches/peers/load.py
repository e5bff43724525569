"""Times `spreadline prices` beside `pandas.read_csv`, and prints a table with their peak memory.

The files are a universe, the same unpacked, and one with ten scaled copies of each symbol.
Spreadline is timed as a whole process, and pandas without its start and import.
"""

import argparse
import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

RUNS = 3
WITH_PANDAS = """
import json, sys, time, pandas
started = time.perf_counter()
table = pandas.read_csv(sys.argv[1], index_col=0, parse_dates=True)
seconds = time.perf_counter() - started
print(json.dumps({"seconds": seconds, "prices": int(table.count().sum())}))
"""


def measure(*command: str | Path) -> tuple[float, float, Any]:
    """The seconds and the peak megabytes of one process, and the JSON that it printed."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            raise RuntimeError(f"{command} failed")
        output.seek(0)
        return seconds, usage.ru_maxrss / 1000, json.load(output)


def widened(lines: Iterator[str], copies: int) -> Iterator[str]:
    """A line at a time, since a child's peak memory starts from its parent's."""
    date, *symbols = next(lines).strip().split(",")
    yield ",".join([date, *(f"{name}{n}" for n in range(copies) for name in symbols)]) + "\n"
    for line in lines:
        date, *cells = line.strip().split(",")
        scaled = (f"{float(cell) * (1 + n / 7):.6g}" for n in range(copies) for cell in cells)
        yield ",".join([date, *scaled]) + "\n"


def compare(binary: str, path: Path) -> str:
    """One row of the table: the best of a few runs of each."""
    peer = [measure(sys.executable, "-c", WITH_PANDAS, path) for _ in range(RUNS)]
    cells = [path.name, f"{path.stat().st_size / 1e6:.0f} MB"]
    cells.append(f"{min(run[2]['seconds'] for run in peer):.2f} s, {peer[0][1]:.0f} MB")
    for threads in ("--threads=1", f"--threads={os.cpu_count()}"):
        runs = [measure(binary, "prices", path, "--json", threads) for _ in range(RUNS)]
        if sum(series["rows"] for series in runs[0][2]["series"]) != peer[0][2]["prices"]:
            raise RuntimeError(f"the two read different numbers of prices from {path}")
        cells.append(f"{min(run[0] for run in runs):.2f} s, {runs[0][1]:.0f} MB")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=os.path.abspath, help="a release build of spreadline")
    parser.add_argument("universe", type=Path, help="a .csv.gz file with a column for each symbol")
    options = parser.parse_args()
    print("| file | size | pandas | Spreadline, one thread | all cores |\n|---|--:|--:|--:|--:|")
    print(compare(options.binary, options.universe))
    with tempfile.TemporaryDirectory() as folder:
        for name, copies in [("unpacked.csv", 1), ("tenfold.csv", 10)]:
            path = Path(folder, name)
            with gzip.open(options.universe, "rt") as lines, path.open("w") as file:
                file.writelines(widened(lines, copies) if copies > 1 else lines)
            print(compare(options.binary, path))


if __name__ == "__main__":
    main()
