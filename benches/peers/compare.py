"""Times Spreadline beside its peers on one thread each, checks their answers, and prints a table.

Run it through `benches/compare`, which installs the peers.
"""

import argparse
import dataclasses
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import screen
import sweeps
import with_backtrader
import with_nautilus
from rules import Hedge, Replayed

HERE = Path(__file__).resolve().parent
LONG_DAYS = 60_000
SCENARIO = """\
pair = {pair}
prices = {prices}
formation = {{ from = {dates[0]}, to = {dates[1]} }}
trading = {{ from = {dates[2]}, to = {dates[3]} }}
broker.fill = "same-close"
"""


@dataclass(frozen=True)
class Row:
    """One job: the seconds that each side took, and the ratio aimed for."""

    job: str
    peer: str
    theirs: float
    ours: float
    target: int | None

    def __str__(self) -> str:
        ratio = self.theirs / self.ours
        target = ""
        if self.target:
            target = f"{self.target:,}×" + ("" if ratio >= self.target else ", missed")
        gain = f"{ratio:,.{int(ratio < 10)}f}×"
        cells = [self.job, self.peer, show(self.theirs), show(self.ours), gain, target]
        return f"| {' | '.join(cells)} |"


def show(seconds: float) -> str:
    units = [(1, "s"), (1e-3, "ms"), (1e-6, "µs")]
    scale, unit = next((it for it in units if seconds >= it[0]), (1e-9, "ns"))
    return f"{seconds / scale:.3g} {unit}"


def process(*command: str | Path, runs: int = 1) -> tuple[float, Any]:
    """The best time of a whole process, and the JSON that it printed."""
    seconds = math.inf
    for _ in range(runs):
        started = time.perf_counter()
        output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
        seconds = min(seconds, time.perf_counter() - started)
    return seconds, json.loads(output)


class Spreadline:
    """The release build, and its criterion benchmarks."""

    def __init__(self, folder: Path) -> None:
        build = ["cargo", "bench", "--bench=speed", "--no-run", "--message-format=json"]
        lines = subprocess.check_output(build, cwd=HERE).splitlines()
        built = [it for it in map(json.loads, lines) if it.get("executable")]
        programs = {it["target"]["name"]: Path(it["executable"]) for it in built}
        self.binary, self.benchmarks = programs["spreadline"], programs["speed"]
        self.folder = folder

    def scenario(self, pair: list[str], prices: Path, *dates: str) -> Path:
        text = SCENARIO.format(pair=json.dumps(pair), prices=json.dumps(str(prices)), dates=dates)
        path = self.folder / f"{pair[0]}.toml"
        path.write_text(text)
        return path

    def command(self, *arguments: str | Path, runs: int = 1) -> tuple[float, Any]:
        return process(self.binary, *arguments, "--threads=1", "--json", runs=runs)

    def hedge(self, scenario: Path) -> Hedge:
        fit = self.command("run", scenario)[1]["formation"]
        return Hedge(*(fit[field.name] for field in dataclasses.fields(Hedge)))

    def benchmark(self, name: str, scenario: Path) -> float:
        """The median seconds of one benchmark."""
        settings = {"SCENARIO": scenario, "CRITERION_HOME": self.folder, "RAYON_NUM_THREADS": 1}
        environment = os.environ | {key: str(value) for key, value in settings.items()}
        command = [str(self.benchmarks), "--bench", "--exact", name]
        subprocess.run(command, env=environment, capture_output=True, check=True)
        estimates = json.loads((self.folder / name / "new/estimates.json").read_text())
        return float(estimates["median"]["point_estimate"]) * 1e-9


def write_long_pair(path: Path) -> pd.DatetimeIndex:
    """A cointegrated pair whose level also reverts, so that centuries of it stay near 50."""
    days = pd.bdate_range("1972-01-03", periods=LONG_DAYS, name="Date")
    logs = np.random.default_rng(1).normal(0.0, [0.01, 0.008], (LONG_DAYS, 2))
    for day in range(1, LONG_DAYS):
        logs[day] += [0.999, 0.98] * logs[day - 1]
    level, spread = logs.T
    closes = {"Y": 80 * np.exp(1.2 * level + spread), "X": 50 * np.exp(level)}
    pd.DataFrame(closes, days).to_csv(path, float_format="%.4f")
    return days


def replays(spreadline: Spreadline, _: Path) -> Iterator[Row]:
    prices = spreadline.folder / "long.csv"
    dates = [str(day.date()) for day in write_long_pair(prices)[[0, 1199, 1200, -1]]]
    scenario = spreadline.scenario(["Y", "X"], prices, *dates)
    hedge = spreadline.hedge(scenario)
    whole, result = spreadline.command("run", scenario, runs=10)
    days = result["days"]
    ours = spreadline.benchmark("replay/static", scenario) / days

    def per_day(peer: Replayed) -> float:
        # NautilusTrader rounds its account to the cent at every fill.
        same_profit = math.isclose(peer.net_pnl, result["net_pnl"], rel_tol=1e-5)
        if peer.trade_count != result["trade_count"] or not same_profit:
            raise RuntimeError(f"{peer}, against a P&L of {result['net_pnl']} from Spreadline")
        return peer.seconds / float(days)

    nautilus = with_nautilus.replay(prices, dates[2], hedge)
    yield Row("replay, a day", "NautilusTrader", per_day(nautilus), ours, 100)
    arguments = (prices, dates[2], json.dumps(dataclasses.asdict(hedge)))
    theirs, replayed = process(sys.executable, HERE / "with_backtrader.py", *arguments)
    yield Row("replay, a day", "backtrader", per_day(Replayed(**replayed)), ours, 300)
    bare = with_backtrader.replay(prices, dates[2], hedge, observers=False)
    yield Row("replay, a day", "backtrader, observers off", per_day(bare), ours, None)
    yield Row(f"replay of {LONG_DAYS:,} days, whole process", "backtrader", theirs, whole, 150)


def grids(spreadline: Spreadline, data: Path) -> Iterator[Row]:
    pair, dates = ["PEP", "KO"], ["2013-01-01", "2017-12-31", "2018-01-01", "2022-12-31"]
    scenario = spreadline.scenario(pair, data / "pep-ko", *dates)
    hedge = spreadline.hedge(scenario)
    files = {symbol: data / f"pep-ko/{symbol}.csv" for symbol in pair}
    legs = [pd.read_csv(path, index_col=0, parse_dates=True)["Close"] for path in files.values()]
    days = sweeps.measure(pd.concat(legs, axis=1).loc[dates[0] : dates[3]], dates[2], hedge)

    def check(peer: Any, *options: str) -> tuple[float, int]:  # noqa: ANN401
        spreadline.command("sweep", scenario, "--out", spreadline.folder, *options)
        table = pd.read_csv(spreadline.folder / "sweep.csv")
        swept = peer(days, hedge.beta, np.ascontiguousarray(table[["entry", "exit"]]))
        np.testing.assert_allclose(swept.sharpes, table["sharpe"], rtol=0, atol=1e-6)
        print(f"{peer.__name__}: best Sharpe ratio {max(swept.sharpes):.6f}", file=sys.stderr)
        return swept.seconds, len(table)

    theirs, count = check(sweeps.with_vectorbt)
    ours = spreadline.benchmark("research/sweep", scenario)
    yield Row(f"sweep, {count} policies × {len(days):,} days", "vectorbt", theirs, ours, 1000)
    fine = "--set=grid.step=0.005"
    theirs, count = check(sweeps.with_numba, fine)
    ours = spreadline.command("sweep", scenario, fine, runs=10)[0]
    job = f"sweep of {count:,}, a policy, whole process"
    yield Row(job, "a fused numba loop", theirs / count, ours / count, 5)


def screens(spreadline: Spreadline, data: Path) -> Iterator[Row]:
    times = screen.compare(spreadline.binary, data / "universe-500.csv.gz")
    job = "screen, an ordered pair, whole process"
    yield Row(job, "statsmodels", times.statsmodels, times.spreadline, 3000)


def main() -> None:
    jobs = {"replay": replays, "sweep": grids, "screen": screens}
    parser = argparse.ArgumentParser(prog="benches/compare", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of pep-ko/ and universe-500.csv.gz")
    parser.add_argument("--only", choices=jobs, help="one job, in place of all three")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        spreadline = Spreadline(Path(folder))
        chosen = [jobs[options.only]] if options.only else list(jobs.values())
        rows = [row for job in chosen for row in job(spreadline, options.data.resolve())]
    print("| job | peer | its time | ours | ratio | target |\n|---|---|--:|--:|--:|--:|")
    print(*rows, sep="\n")


if __name__ == "__main__":
    main()
