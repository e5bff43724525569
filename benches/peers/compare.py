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
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import factors
import numpy as np
import pandas as pd
import ranking
import screen
import sweeps
import with_nautilus
from long_pair import long_pair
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
DISTANCE = """\
formation = { lookback = "12 months", every = "6 months", beta = 1.0 }
trading = { from = 2000-01-01, to = 2019-12-31 }
selector.kind = "distance"
signal = { entry = 2.0, exit = 0.0, exit_on_cross = true }
sizer = { kind = "fixed", exposure = 0.05 }
broker.cost = 0
"""
FACTORS = """\
formation = { lookback = "12 months", every = "3 months" }
trading = { from = 1997-01-01, to = 2007-12-31 }
selector = { kind = "factors", components = 15 }
estimator.kind = "residual"
signal = { entry = 1.25, exit_on_cross = true, frozen = false }
sizer = { kind = "fixed", exposure = 0.015 }
broker = { fill = "same-close", netting = true, cost = 0.0005 }
"""


@dataclass(frozen=True)
class Row:
    """One job: the seconds that each side took."""

    job: str
    peer: str
    theirs: float
    ours: float


def summary(runs: Sequence[Row]) -> str:
    """The medians of one job's runs, and the range of their ratios."""
    ratios = sorted(run.theirs / run.ours for run in runs)
    low, middle, high = (
        f"{it:,.{int(it < 20)}f}" for it in (ratios[0], median(ratios), ratios[-1])
    )
    times = [show(median(run.theirs for run in runs)), show(median(run.ours for run in runs))]
    cells = [runs[0].job, runs[0].peer, *times, f"{middle}×", f"{low}–{high}"]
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
        peer = ["--manifest-path", str(HERE.parent / "barter/Cargo.toml")]
        place = self.binary.parent.parent / "barter"
        subprocess.run(["cargo", "build", "--release", *peer, f"--target-dir={place}"], check=True)
        self.barter = place / "release/with-barter"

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


def replays(spreadline: Spreadline, _: Path) -> Iterator[Row]:
    prices = spreadline.folder / "long.csv"
    closes = long_pair(LONG_DAYS)
    closes.to_csv(prices, float_format="%.4f")
    dates = [str(day.date()) for day in closes.index[[0, 1199, 1200, -1]]]
    scenario = spreadline.scenario(["Y", "X"], prices, *dates)
    hedge = spreadline.hedge(scenario)
    whole, result = spreadline.command("run", scenario, runs=10)
    days = result["days"]
    barter = process(spreadline.barter, prices)[1]
    ours = spreadline.benchmark("replay/static", scenario) / days

    yield Row("replay, a bar", "barter, with no strategy", barter["backtest"], ours)
    yield Row("replay, a bar", "barter's engine alone, in a loop", barter["engine"], ours)

    def per_day(peer: Replayed) -> float:
        # NautilusTrader rounds its account to the cent at every fill.
        same_profit = math.isclose(peer.net_pnl, result["net_pnl"], rel_tol=1e-5)
        if peer.trade_count != result["trade_count"] or not same_profit:
            raise RuntimeError(f"{peer}, against a P&L of {result['net_pnl']} from Spreadline")
        return peer.seconds / float(days)

    nautilus = with_nautilus.replay(prices, dates[2], hedge)
    yield Row("replay, a bar", "NautilusTrader", per_day(nautilus), ours)
    arguments = (prices, dates[2], json.dumps(dataclasses.asdict(hedge)))
    theirs, replayed = process(sys.executable, HERE / "with_backtrader.py", *arguments)
    peer = "backtrader, observers off"
    yield Row("replay, a bar", peer, per_day(Replayed(**replayed)), ours)
    yield Row(f"replay of {LONG_DAYS:,} days, whole process", peer, theirs, whole)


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
    yield Row(f"sweep, {count} policies × {len(days):,} days", "vectorbt", theirs, ours)
    fine = ["--set=grid.step=0.005", "--set=study.surrogates=0"]  # The peer makes no luck test.
    theirs, count = check(sweeps.with_numba, *fine)
    ours = spreadline.command("sweep", scenario, *fine, runs=10)[0]
    job = f"sweep of {count:,}, a policy, whole process"
    yield Row(job, "a fused numba loop", theirs / count, ours / count)


def screens(spreadline: Spreadline, data: Path) -> Iterator[Row]:
    times = screen.compare(spreadline.binary, data / "universe-500.csv.gz")
    job = "screen, an ordered pair, whole process"
    yield Row(job, "statsmodels", times.statsmodels, times.spreadline)


def portfolios(spreadline: Spreadline, data: Path) -> Iterator[Row]:
    prices, scenario = data / "sp500-1990-2019.csv.gz", spreadline.folder / "distance.toml"
    scenario.write_text(DISTANCE)
    members = f"--set=portfolio.members={json.dumps(str(data / 'sp500-members.csv'))}"
    ours, result = spreadline.command("run", scenario, f"--prices={prices}", members, runs=5)
    starts = [it["start"] for it in result["rounds"]]
    theirs, ranked = min(ranking.closest_pairs(prices, starts) for _ in range(3))
    # The peer knows no members, and takes no symbol with a gap.
    everyone = spreadline.command("run", scenario, f"--prices={prices}")[1]["rounds"]
    for chosen, closest in zip(everyone, ranked, strict=True):
        shared = [pair for it in chosen["pairs"] if (pair := (it["y"], it["x"])) in closest]
        if len(shared) < 15 or shared != sorted(shared, key=closest.index):
            raise RuntimeError(f"the two rank the round of {chosen['start']} differently")
    yield Row("a distance portfolio, whole process", "pandas and SciPy, ranking only", theirs, ours)


def factor_books(spreadline: Spreadline, data: Path) -> Iterator[Row]:
    prices, members = data / "sp500-1990-2019.csv.gz", data / "sp500-members.csv"
    scenario = spreadline.folder / "factors.toml"
    scenario.write_text(FACTORS)
    files = [f"--prices={prices}", f"--set=portfolio.members={json.dumps(str(members))}"]
    ours, result = spreadline.command("run", scenario, *files, runs=5)
    starts = [it["start"] for it in result["rounds"]]
    runs = (factors.factor_scores(prices, members, starts, "2008-01-01") for _ in range(5))
    theirs, rounds = min(runs, key=lambda run: run[0])
    scores = pd.concat(rounds)
    # The peer fills in the bars that a spread skips, and the prices have many such before 2000.
    trades = pd.DataFrame(result["trades"]).query("opened >= '2000'")
    rows = scores.index.get_indexer(pd.DatetimeIndex(trades["opened"]))
    found = scores.to_numpy()[rows, scores.columns.get_indexer(pd.Index(trades["y"]))]
    agreed = np.isclose(found, trades["entry_z"], rtol=0, atol=1e-6).mean()
    print(f"factors: {agreed:.2%} of the entries have the peer's s-score", file=sys.stderr)
    if agreed < 0.99:
        raise RuntimeError("the two give different s-scores")
    yield Row("a factor book, whole process", "NumPy, factors and s-scores only", theirs, ours)


def main() -> None:
    jobs = {"replay": replays, "sweep": grids, "screen": screens, "portfolio": portfolios}
    jobs["factors"] = factor_books
    parser = argparse.ArgumentParser(prog="benches/compare", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of prices that docs/speed.md lists")
    parser.add_argument("--only", choices=jobs, help="one job, in place of all")
    parser.add_argument("--runs", type=int, default=3, help="how often each job is done")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        spreadline = Spreadline(Path(folder))
        chosen = [jobs[options.only]] if options.only else list(jobs.values())
        data = options.data.resolve()
        runs = [
            [row for job in chosen for row in job(spreadline, data)] for _ in range(options.runs)
        ]
    print("| job | peer | its time | ours | ratio | range |\n|---|---|--:|--:|--:|--:|")
    print(*map(summary, zip(*runs, strict=True)), sep="\n")


if __name__ == "__main__":
    main()
