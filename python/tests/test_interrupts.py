"""Ctrl-C while a user's code runs: an ordinary KeyboardInterrupt, after which no work goes on."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import PORTFOLIO

PRELUDE = f"""
import os, signal, sys, threading, time
import spreadline as sl
signal.signal(signal.SIGINT, signal.default_int_handler)
PORTFOLIO = {PORTFOLIO}

def busy():
    print("ready", flush=True)
    while True:
        sum(range(100))

def asleep():
    print("ready", flush=True)
    while True:
        time.sleep(0.01)

def selector(wait):
    class Slow(sl.Selector):
        def rank(self, closes):
            try:
                wait()
            finally:
                print("left", flush=True)
    return Slow()

class Busy(sl.Actor):
    def on_bar(self, bar, ctx):
        try:
            busy()
        finally:
            print("left", flush=True)
"""


def interrupted(script: str, folder: Path) -> tuple[int, str, str]:
    """The exit status and the later output of `script`, which gets Ctrl-C once it is ready."""
    line, pipe = [sys.executable, "-c", PRELUDE + script], subprocess.PIPE
    with subprocess.Popen(line, stdout=pipe, stderr=pipe, text=True, cwd=folder) as child:
        try:
            assert child.stdout is not None and child.stdout.readline() == "ready\n"
            child.send_signal(signal.SIGINT)
            output, errors = child.communicate(timeout=120)
        finally:
            child.kill()
        return child.returncode, output, errors


@pytest.mark.parametrize(
    "job",
    [
        "sl.run(PORTFOLIO, selector=selector(busy))",
        "sl.run(PORTFOLIO, selector=selector(asleep), out='out')",
        "sl.study(PORTFOLIO, selector=selector(asleep))",
        "sl.compare(PORTFOLIO, selector=selector(busy), vary={'portfolio.size': [1, 2]})",
        "sl.compare('covid', signal=Busy(), vary={'broker.cost': [0, 0.001]}, out='out')",
    ],
)
def test_ctrl_c_ends_a_users_code_and_then_the_program(job: str, tmp_path: Path) -> None:
    status, output, errors = interrupted(job, tmp_path)
    assert (status, output) == (-signal.SIGINT, "left\n")
    assert errors.count("Traceback") == 1 and "\nKeyboardInterrupt\n" in errors
    assert not list(tmp_path.glob("out/*"))


@pytest.mark.parametrize(
    "job", ["sl.run('covid', signal=Blocked())", "sl.run(PORTFOLIO, selector=selector(blocked))"]
)
def test_code_that_was_left_behind_may_wake_while_python_ends(job: str, tmp_path: Path) -> None:
    script = f"""
held = threading.Lock()
held.acquire()

def blocked():
    print("ready", flush=True)
    held.acquire()

class Blocked(sl.Actor):
    def on_bar(self, bar, ctx):
        blocked()

class Waker:
    def __del__(self, release=held.release, sleep=time.sleep, write=os.write):
        release()
        sleep(0.5)
        write(1, b"woken")

sys.modules["waker"] = Waker()
try:
    {job}
except KeyboardInterrupt:
    pass
"""
    assert interrupted(script, tmp_path) == (0, "woken", "")
