"""Warnings and logs, as Python hears them."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
import pytest
from support import PORTFOLIO

import spreadline as sl

DAYS = pd.bdate_range("2020-01-01", periods=4)
QUEUED = 1_000


class Mistaken(sl.Selector):
    """Names a symbol that no round has, which is a warning in each."""

    def rank(self, closes: pd.DataFrame) -> list[tuple[str, str]]:
        return [("NOPE", "KO"), ("PEP", "KO")]


def kinds(caught: pytest.WarningsRecorder) -> set[str]:
    return {it.message.kind for it in caught if isinstance(it.message, sl.SpreadlineWarning)}


def test_a_warning_has_its_kind() -> None:
    with pytest.warns(sl.SpreadlineWarning, match="no effect without a later window") as caught:
        sl.screen(formation=("2020-01-01", "2020-12-31"), set={"signal.entry": 3})
    assert kinds(caught) == {"settings"}
    assert pickle.loads(pickle.dumps(caught[0].message)).kind == "settings"
    with pytest.warns(sl.SpreadlineWarning) as caught:
        sl.read_prices(pd.DataFrame({"A": [10.0, 10.1, 99.0, 99.1]}, DAYS))
    assert kinds(caught) == {"prices"}
    with pytest.warns(sl.SpreadlineWarning, match="entry=50: no position was opened") as caught:
        sl.compare("covid", vary={"signal.entry": [2, 50]})
    assert len(kinds(caught)) == 1 and kinds(caught) != {"prices"}


@pytest.mark.parametrize("gives_up", [False, True])
def test_a_job_waits_for_a_listener_that_is_behind(gives_up: bool) -> None:
    rounds: list[None] = []
    is_stalled, is_full = threading.Event(), threading.Event()

    class Counted(Mistaken):
        def rank(self, closes: pd.DataFrame) -> list[tuple[str, str]]:
            assert is_stalled.wait(120)
            rounds.append(None)
            if len(rounds) > QUEUED:
                is_full.set()
            return super().rank(closes)

    def stall(done: float) -> None:
        is_stalled.set()
        assert is_full.wait(120), "the queue never filled"
        if gives_up:
            raise TimeoutError

    daily = PORTFOLIO | {
        "formation": {"lookback": "3 months", "every": "1 day"},
        "trading": {"from": "2016-01-01", "to": "2021-12-31"},
    }
    prices = sl.read_prices().loc["2015":, ["PEP", "KO"]]
    ending = pytest.raises(TimeoutError) if gives_up else contextlib.nullcontext()
    with warnings.catch_warnings(record=True) as caught, ending:
        warnings.simplefilter("always")
        sl.run(daily, prices=prices, selector=Counted(), progress=stall)
    heard = sum("NOPE" in str(it.message) for it in caught)
    if gives_up:
        assert (len(rounds), heard) == (QUEUED + 1, 0)
    else:
        assert heard == len(rounds) > QUEUED


def test_paper_warns_while_it_runs_and_remembers_nothing(tmp_path: Path) -> None:
    shown: list[tuple[str, str]] = []
    heard = threading.Event()

    def show(message: Any, category: Any, filename: str, *_: Any) -> None:
        if "NOPE" in str(message):
            shown.append((str(message), filename))
            heard.set()

    def on_bar(bar: dict[str, Any]) -> None:
        assert heard.wait(120), "the first round's warning has not come"

    demo: dict[str, Any] = {"feed": "demo", "pace": 0, "start": "2019-01-01", "on_bar": on_bar}
    prices = sl.read_prices().loc["2016":"2020-01", ["PEP", "KO", "XOM"]]
    with warnings.catch_warnings():
        warnings.simplefilter("default")
        warnings.showwarning = show  # type: ignore[assignment]
        sl.paper(PORTFOLIO, account=tmp_path / "a.db", prices=prices, selector=Mistaken(), **demo)
        remembered = str(globals().get("__warningregistry__"))
    assert len(shown) > 1 and set(shown) == {(shown[0][0], __file__)}
    assert "NOPE" not in remembered


def logs(rust_log: str) -> str:
    line = [sys.executable, "-c", "import spreadline; spreadline.run('covid')"]
    variables = os.environ | {"RUST_LOG": rust_log}
    return subprocess.run(line, env=variables, capture_output=True, text=True, check=True).stderr


def test_rust_log_writes_to_standard_error() -> None:
    assert 'DEBUG command{name="run" scenario="covid"}' in logs("spreadline=debug")
    assert "SpreadlineWarning: RUST_LOG=spreadline=loud is ignored" in logs("spreadline=loud")
    assert logs("") == ""
