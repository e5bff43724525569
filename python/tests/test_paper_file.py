"""An account whose file is opened by the process that runs it."""

import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd
import pytest

import spreadline as sl

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="its locks are not a process's")

# Reads its account at the fifth bar, and is killed at the sixtieth, which it prints.
KILLED = """
import os, signal, sqlite3, sys
import spreadline as sl

account, bars = sys.argv[1], []

def on_bar(bar):
    bars.append(bar)
    if len(bars) == 5:
        db = sqlite3.connect(account)
        db.execute("SELECT count(*) FROM days").fetchall()
        db.close()
    if len(bars) == 60:
        print(bar["date"], flush=True)
        os.kill(os.getpid(), signal.SIGKILL)

sl.paper("covid", account=account, feed="demo", pace=0.01, start="2020-02-01", on_bar=on_bar)
"""


def count_days(account: Path) -> int:
    with closing(sqlite3.connect(account)) as db:
        return int(db.execute("SELECT count(*) FROM days").fetchone()[0])


def test_a_kill_loses_no_bar_after_sqlite3_has_read_the_account(tmp_path: Path) -> None:
    account = tmp_path / "a.db"
    ran = subprocess.run(
        [sys.executable, "-c", KILLED, account], capture_output=True, text=True, timeout=120
    )
    assert ran.returncode == -signal.SIGKILL, ran.stderr
    assert sl.status(account).summary["last_date"] >= ran.stdout.strip()
    assert count_days(account) >= 60


def test_controls_apply_after_sqlite3_has_read_the_account(
    closes: pd.DataFrame, tmp_path: Path
) -> None:
    account = tmp_path / "a.db"
    counts: list[int] = []

    def on_bar(_: dict[str, Any]) -> None:
        counts.append(count_days(account))
        if len(counts) == 2:
            command = [sys.executable, "-m", "spreadline", "control", "pause", "--account"]
            subprocess.run([*command, account], check=True, timeout=120)

    feed: dict[str, Any] = {"feed": "demo", "pace": 0.01, "start": "2020-02-01"}
    result = sl.paper(
        "covid", account=account, prices=closes.loc[:"2020-04"], on_bar=on_bar, **feed
    )
    # The position of the first bar closes, and the pause keeps the replay's second from opening.
    assert (len(result.trades), len(sl.run("covid").trades)) == (1, 2)
    assert result.summary["position"] is None
    assert all(count > shown for shown, count in enumerate(counts))
    assert counts[-1] == len(result.daily)


def test_an_actor_may_read_the_account_while_its_journal_is_replayed(
    closes: pd.DataFrame, tmp_path: Path
) -> None:
    account = tmp_path / "a.db"
    behind: list[int] = []

    class Reader(sl.Actor):
        def on_mark(self, mark: sl.Mark, ctx: sl.Context) -> None:
            count_days(account)

    def on_bar(bar: dict[str, Any]) -> None:
        behind.append(len(closes.loc["2020-02" : bar["date"]]) - count_days(account))

    feed: dict[str, Any] = {"feed": "demo", "pace": 0, "start": "2020-02-01", "on_bar": on_bar}
    for until in ["2020-02", "2020-03"]:
        sl.paper("covid", account=account, prices=closes.loc[:until], guards=[Reader()], **feed)
    assert len(behind) == len(closes.loc["2020-02":"2020-03"]) and max(behind) <= 0
