"""Threads, Ctrl-C, progress, and the package as Python's tools see it."""

import doctest
import inspect
import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
import time
from typing import Any

import pytest
from support import PORTFOLIO, Nearest

import spreadline as sl

LONG_SWEEP = {"grid.step": 0.01, "guards": ["stop-loss"]}


def test_other_threads_run_while_a_job_does() -> None:
    class Enough(Exception):
        pass

    shares: list[float] = []
    ticks: list[None] = []

    def count() -> None:
        for _ in range(20):
            time.sleep(0.001)
            ticks.append(None)

    def watch(done: float) -> None:
        shares.append(done)
        if len(shares) == 1:
            threading.Thread(target=count).start()
        if len(ticks) == 20 and done > 0:
            raise Enough

    with pytest.raises(Enough):
        sl.sweep("pep-ko", set=LONG_SWEEP, progress=watch)
    assert shares == sorted(shares)
    assert shares[-1] < 1


@pytest.mark.parametrize(
    "job",
    [
        f"sl.sweep('pep-ko', set={LONG_SWEEP}, progress=ready)",
        "sl.run('covid', signal=Stuck())",
        "sl.paper('covid', account='account.db', feed='demo', pace=60, progress=ready)",
    ],
)
def test_ctrl_c_stops_a_job_and_leaves_python_working(job: str, tmp_path: Any) -> None:
    script = f"""
import functools, signal, threading, spreadline as sl
signal.signal(signal.SIGINT, signal.default_int_handler)
say = functools.cache(lambda: print("ready", flush=True))
def ready(done): say()
class Stuck(sl.Actor):
    def on_bar(self, bar, ctx):
        say()
        threading.Event().wait()
try:
    {job}
except KeyboardInterrupt:
    print("stopped", sl.run("covid").summary["trade_count"])
"""
    line = [sys.executable, "-c", script]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True, cwd=tmp_path) as child:
        assert child.stdout is not None and child.stdout.readline() == "ready\n"
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=120)[0] == "stopped 2\n"
        assert child.returncode == 0


def test_a_bar_is_drawn_and_cleared(capsys: pytest.CaptureFixture[str], monkeypatch: Any) -> None:
    monkeypatch.setattr("spreadline._watch.QUIET_SECONDS", 0)
    sl.sweep("covid", progress=True)
    drawn = capsys.readouterr().err
    assert "sweep " in drawn and "█ 100%" in drawn and drawn.endswith(" \r")
    sl.sweep("covid")
    assert capsys.readouterr().err == ""


def policies(scenario: str) -> Any:
    return sl.sweep(scenario).summary["policies"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::RuntimeWarning")
def test_a_process_can_fork_after_a_job() -> None:
    own = policies("covid")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(policies, ["covid"]).get(timeout=120) == own


def test_errors_pickle() -> None:
    with pytest.raises(sl.SpreadlineError) as caught:
        sl.run("covdi")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy)) == (sl.ScenarioError, str(caught.value))


def test_every_public_name_has_a_docstring() -> None:
    for module in (sl, sl.testing):
        for name in set(module.__all__) - {"__version__"}:
            thing = getattr(module, name)
            members = vars(thing).items() if inspect.isclass(thing) else []
            public = [it for key, it in members if not key.startswith("_")]
            assert all(it.__doc__ for it in [thing, *public]), name


@pytest.mark.parametrize("module", [sl, sl.testing])
def test_the_docstrings_examples(module: Any) -> None:
    failed, tried = doctest.testmod(module)
    assert tried and not failed


def test_importing_it_leaves_pandas_for_later() -> None:
    script = (
        "import spreadline, sys; spreadline.run('covid').summary; sys.exit('pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_progress_never_falls_while_pairs_are_chosen_and_tested() -> None:
    shares: list[float] = []
    grid = {"vary": {"formation": {"lookback": ["12 months", "24 months"]}}}
    changes = {"grid": grid, "study.surrogates": 19, "study.draws": 19}
    sl.study(PORTFOLIO, selector=Nearest(), set=changes, progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1
    # It is told after each of the six rounds that the selector ranks.
    assert len({share for share in shares if 0 < share < 1}) >= 3
