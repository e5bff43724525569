"""Screens generated markets on one thread and on two, and prints the time and the peak memory.

python3 benches/screen_scale.py 500 1600 6000
"""

import argparse
import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

DAYS = 1259


def write_market(path: Path, symbols: int, ragged: float) -> None:
    """Random walks with a common factor. The share `ragged` list on a day of the first half."""
    generator, logs = random.Random(0), [4.0] * symbols
    starts = [generator.randrange(DAYS // 2) * (generator.random() < ragged) for _ in logs]
    with path.open("w") as file:
        print("Date", *(f"S{number}" for number in range(symbols)), sep=",", file=file)
        for day in range(DAYS):
            market = generator.gauss(0, 0.008)
            logs = [log + market + generator.gauss(0, 0.012) for log in logs]
            known = zip(logs, starts, strict=True)
            cells = (f"{math.exp(log):.4f}" if day >= start else "" for log, start in known)
            print(date(2020, 1, 1) + timedelta(day), ",".join(cells), sep=",", file=file)


def screen(binary: str, prices: Path, threads: int) -> tuple[float, int, int]:
    """The whole process's seconds and peak bytes, and the ordered pairs that it tested."""
    command = [binary, "screen", f"--prices={prices}", f"--threads={threads}", "--json"]
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=output).pid, 0)
        seconds = time.perf_counter() - started
        if status != 0:
            raise SystemExit("the screen failed")
        output.seek(0)
        unit = 1 if sys.platform == "darwin" else 1024
        return seconds, usage.ru_maxrss * unit, json.load(output)["tested"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("symbols", type=int, nargs="+", help="the size of each market")
    parser.add_argument("--ragged", type=float, default=0, help="the share that list late")
    parser.add_argument("--runs", type=int, default=3, help="the fastest of these counts")
    parser.add_argument("--binary", default="target/release/spreadline")
    options = parser.parse_args()
    print("| symbols | ordered pairs | one thread | a pair | two threads | gain | peak memory |")
    print("|--:" * 7 + "|")
    for symbols in options.symbols:
        with tempfile.TemporaryDirectory() as folder:
            prices = Path(folder, "market.csv")
            write_market(prices, symbols, options.ragged)
            (one, _, tested), (two, peak, _) = (
                min(screen(options.binary, prices, threads) for _ in range(options.runs))
                for threads in (1, 2)
            )
        cells = [f"{symbols:,}", f"{tested:,}", f"{one:.2f} s", f"{one / tested * 1e6:.2f} µs"]
        cells += [f"{two:.2f} s", f"{one / two:.2f}×", f"{peak / 1e6:.0f} MB"]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
