"""Trades every pair that passes a screen, with and without each guard, and prints the table.

python3 benches/guards.py --universe universe-500.csv.gz --pep-ko pep-ko/
"""

import argparse
import json
import subprocess
from typing import Any

WINDOWS = ["--from=2013-01-01", "--to=2017-12-31"]
WINDOWS += ["--trade-from=2018-01-01", "--trade-to=2022-12-31"]

KINDS = ["stop-loss", "time-stop", "cointegration"]
ROWS = {"none": [], **{f"`{kind}`": [kind] for kind in KINDS}, "all three": KINDS}

HEADERS = ["guard", "pairs", "mean P&L", "mean of the worst 5%", "mean drawdown", "mean trades"]
HEADERS += ["`breakdown` P&L", "its drawdown", "its trades"]


def money(amount: float) -> str:
    return f"{'−' if round(amount) < 0 else ''}${abs(amount):,.0f}"


def measure(options: argparse.Namespace, kinds: list[str]) -> list[str]:
    """The figures for the default strategy with these guards, each at its defaults."""

    def result(*arguments: str) -> dict[str, Any]:
        guards = [f"--set=guards.{kind}={{}}" for kind in kinds]
        command = [options.binary, *arguments, *guards, "--json"]
        done = subprocess.run(command, capture_output=True, encoding="utf-8")
        if done.returncode != 0:
            raise SystemExit(done.stderr)
        return dict(json.loads(done.stdout))

    pair = result("run", "breakdown", f"--prices={options.pep_ko}")
    market = result("screen", f"--prices={options.universe}", *WINDOWS)["later"]
    return [
        f"{market['replayed']:,}",
        money(market["mean_pnl"]),
        money(market["worst_5pct_mean_pnl"]),
        f"{market['mean_max_drawdown']:.1%}",
        f"{market['mean_trade_count']:.1f}",
        money(pair["net_pnl"]),
        f"{pair['max_drawdown']:.1%}",
        str(pair["trade_count"]),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--universe", required=True, help="a market's prices, 2013 to 2022")
    parser.add_argument("--pep-ko", required=True, help="PEP and KO, from 2013 to after 2023")
    parser.add_argument("--binary", default="target/release/spreadline")
    options = parser.parse_args()
    print("|", " | ".join(HEADERS), "|")
    print("|---" + "|--:" * (len(HEADERS) - 1) + "|")
    for name, kinds in ROWS.items():
        print("|", " | ".join([name, *measure(options, kinds)]), "|", flush=True)


if __name__ == "__main__":
    main()
