"""Runs a job on made-up prices of several sizes, and prints its time and peak memory.

python3 benches/scale.py screen 500 1600 6000       # symbols over five years
python3 benches/scale.py portfolio 300 3000         # symbols over twenty years
python3 benches/scale.py account 300                # the same portfolio, in a real account
python3 benches/scale.py minutes 1000000 10000000   # one-minute bars of a pair
"""

import argparse
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path

FIRST_DAY = date(2000, 1, 3)
YEAR = 252
ACCOUNT = [
    "broker.order_in=shares",
    "broker.lot=1",
    "broker.netting=true",
    "broker.borrow_rate=0.005",
    "broker.interest_rate=0.02",
    "broker.initial_margin=0.5",
    "broker.maintenance_margin=0.3",
    "portfolio.max_net=0.5",
    "portfolio.max_holding=0.25",
]


def market(symbols: int, days: int, ragged: float) -> Iterator[str]:
    """Random walks with a common factor. The share `ragged` list on a day of the first half."""
    generator, logs = random.Random(0), [4.0] * symbols
    starts = [generator.randrange(days // 2) * (generator.random() < ragged) for _ in logs]
    yield ",".join(["Date", *(f"S{number}" for number in range(symbols))])
    for day in range(days):
        common = generator.gauss(0, 0.008)
        logs = [log + common + generator.gauss(0, 0.012) for log in logs]
        known = zip(logs, starts, strict=True)
        cells = (f"{math.exp(log):.4f}" if day >= start else "" for log, start in known)
        yield ",".join([str(FIRST_DAY + timedelta(day // 5 * 7 + day % 5)), *cells])


def minutes(bars: int) -> Iterator[str]:
    """A pair that trades all day, whose level and spread both revert."""
    generator, level, spread = random.Random(0), 0.0, 0.0
    start = datetime.fromisoformat(str(FIRST_DAY))
    yield "Time,Y,X"
    for bar in range(bars):
        level = 0.99999 * level + generator.gauss(0, 0.0005)
        spread = 0.998 * spread + generator.gauss(0, 0.0003)
        closes = 80 * math.exp(level + spread), 50 * math.exp(level)
        yield f"{start + timedelta(minutes=bar)},{closes[0]:.4f},{closes[1]:.4f}"


def job(name: str, size: int, ragged: float) -> tuple[Iterator[str], list[str]]:
    """The lines of its prices, and its command."""
    if name == "screen":
        return market(size, 5 * YEAR - 1, ragged), ["screen"]
    if name in ("portfolio", "account"):
        changes = ["--set=trading.from=2001-01-03", "--set=portfolio.size=20"]
        if name == "account":
            changes += [f"--set={term}" for term in ACCOUNT]
        return market(size, 20 * YEAR, ragged), ["run", "portfolio", *changes]
    changes = ["--interval=1m", "--to=2000-01-05", "--set=days_per_year=365"]
    return minutes(size), ["run", "--pair", "Y", "X", *changes]


def measure(command: list[str]) -> tuple[float, int]:
    """The whole process's seconds and peak bytes."""
    started, nowhere = time.perf_counter(), subprocess.DEVNULL
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=nowhere, stderr=nowhere).pid, 0)
    if status != 0:
        raise SystemExit(f"this failed: {' '.join(command)}")
    return time.perf_counter() - started, usage.ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("job", choices=["screen", "portfolio", "account", "minutes"])
    parser.add_argument("sizes", type=int, nargs="+", help="the symbols, or the bars")
    parser.add_argument("--ragged", type=float, default=0, help="the share that list late")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--binary", default="target/release/spreadline")
    options = parser.parse_args()
    print("| job | size | one thread | two threads | peak memory |\n|---|--:|--:|--:|--:|")
    for size in options.sizes:
        lines, arguments = job(options.job, size, options.ragged)
        cells, peak = [options.job, f"{size:,}"], 0
        with tempfile.TemporaryDirectory() as folder:
            prices = Path(folder, "prices.csv")
            with prices.open("w") as file:
                file.writelines(f"{line}\n" for line in lines)
            for threads in (1, 2):
                command = [options.binary, *arguments, f"--prices={prices}", f"--threads={threads}"]
                runs = [measure([*command, "--json"]) for _ in range(options.runs)]
                times, peak = sorted(run[0] for run in runs), max(peak, *(run[1] for run in runs))
                cells.append(f"{statistics.median(times):.2f} s ({times[0]:.2f}–{times[-1]:.2f})")
        print("|", " | ".join(cells), f"| {peak / 1e6:,.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
