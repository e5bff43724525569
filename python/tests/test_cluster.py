"""The driver against real Dask processes on loopback. `.ci/python` sets them up."""

import json
import math
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import pytest
from distributed import Client

from spreadline.cluster.job import find_binary

BINARY = find_binary("spreadline")
DRIVER = [sys.executable, "-m", "spreadline.cluster"]
PRICES = ["--prices", "prices.csv"]
DATES = ["--from", "2020-01-01", "--to", "2020-12-31", "--trade-from", "2021-01-01"]
RESULT_FILES = ["summary.json", "pairs.csv", "report.html"]


def write_prices(folder: Path, seed: int) -> None:
    """Thirty random walks, of which the last lists late and lacks one day after that."""
    generator, logs = random.Random(seed), [4.0] * 30
    lines = ["Date," + ",".join(f"S{number}" for number in range(len(logs)))]
    for day in range(600):
        logs = [log + generator.gauss(0, 0.01) for log in logs]
        cells = [f"{math.exp(log):.4f}" for log in logs]
        cells[-1] = cells[-1] if day >= 50 and day != 60 else ""
        lines.append(",".join([str(date(2020, 1, 1) + timedelta(day)), *cells]))
    (folder / "prices.csv").write_text("\n".join(lines))


@pytest.fixture
def home(tmp_path: Path) -> Path:
    """The driver's folder. Paths are relative to it, so no worker can find their files."""
    (tmp_path / "home").mkdir()
    write_prices(tmp_path / "home", seed=1)
    return tmp_path / "home"


def run(folder: Path, *command: str, status: int = 0) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == status, done.stderr
    return done


def on_one_machine(folder: Path, *options: str) -> str:
    return run(folder, BINARY, "screen", *PRICES, "--json", *options).stdout


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)


@dataclass
class Cluster:
    address: str
    workers: dict[int, subprocess.Popen[bytes]]


@pytest.fixture
def bare() -> str | None:
    """The process of the cluster that lacks this package, if any."""
    return None


@pytest.fixture
def cluster(tmp_path: Path, bare: str | None) -> Iterator[Cluster]:
    started: list[subprocess.Popen[bytes]] = []

    def start(name: str, program: str, *options: str) -> subprocess.Popen[bytes]:
        (tmp_path / name).mkdir()
        if name == bare:
            # A module of the same name, in the process's own folder, hides the package.
            (tmp_path / name / "spreadline.py").touch()
        loopback = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", program, *loopback, *options]
        started.append(subprocess.Popen(command, cwd=tmp_path / name))
        return started[-1]

    try:
        start("scheduler", "scheduler", "--port=0", "--scheduler-file=about.json")
        about = tmp_path / "scheduler" / "about.json"
        wait_until(lambda: about.exists() and about.read_text().endswith("}"))
        address = json.loads(about.read_text())["address"]
        options = [address, "--nthreads=1", "--no-nanny", "--local-directory=."]
        workers = [start(name, "worker", *options) for name in ("worker-1", "worker-2")]
        yield Cluster(address, {worker.pid: worker for worker in workers})
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_worker_that_is_killed_midway_changes_nothing(
    home: Path, cluster: Cluster, tmp_path: Path
) -> None:
    # The first try of one shard lasts as long as its worker, so the kill always lands in mid-task.
    log, stuck, wrapper = tmp_path / "log", tmp_path / "stuck", tmp_path / "wrapper"
    wrapper.write_text(f"""#!/bin/sh
case "$*" in screen*) echo "$PPID $(ls -i input-1/prices.csv)" >> '{log}';; esac
case "$*" in *"--shard 6/12"*)
    if mkdir '{stuck}' 2> /dev/null; then
        touch "{stuck}/$PPID"
        while kill -0 $PPID 2> /dev/null; do sleep 0.1; done
        exit 1
    fi;;
esac
exec '{BINARY}' "$@"
""")
    wrapper.chmod(0o755)
    options = ["--scheduler", cluster.address, "--binary", str(wrapper), "--shards", "12"]
    command = [*DRIVER, *PRICES, *DATES, *options, "--out", "many", "--json"]
    driver = subprocess.Popen(command, cwd=home, stdout=subprocess.PIPE, text=True)
    try:
        wait_until(lambda: list(stuck.glob("*")) and list(home.glob("many/shards/*/receipt")))
        victim = cluster.workers[int(next(stuck.iterdir()).name)]
        victim.kill()
        victim.wait()
        printed, _ = driver.communicate(timeout=120)
    finally:
        driver.kill()

    assert driver.returncode == 0
    assert printed == on_one_machine(home, *DATES, "--out", "one")
    assert json.loads(printed)["tested"] == 30 * 29
    for name in RESULT_FILES:
        assert (home / "many" / name).read_bytes() == (home / "one" / name).read_bytes()
    calls = log.read_text().splitlines()
    assert len(calls) > 12
    assert len(set(calls)) == 2, "each worker reads one copy of the prices, its own"


def test_a_rerun_does_only_the_shards_that_are_missing_damaged_or_stale(home: Path) -> None:
    def drive(finished: int, *options: str) -> None:
        done = run(home, *DRIVER, *PRICES, *DATES, *options, "--shards=4", "--out=out", "--json")
        assert f"{finished} of 4 shards are already finished" in done.stderr
        assert done.stderr.count("is done") == 4 - finished
        assert done.stderr.count("warning: S29") == (finished < 4), "once, however many shards ran"
        assert "shard.bin" not in done.stderr, "a worker's own paths are not passed on"
        assert done.stdout == on_one_machine(home, *DATES, *options)

    drive(0)
    drive(4)
    (home / "out/shards/1-of-4/shard.bin").unlink()
    damaged = home / "out/shards/3-of-4/shard.bin"
    damaged.write_bytes(damaged.read_bytes()[:-1])
    drive(2)
    drive(0, "--beta", "positive")
    write_prices(home, seed=2)
    drive(0, "--beta", "positive")


def test_the_next_command_has_the_users_own_paths(home: Path) -> None:
    (home / "prices.csv").rename(home / "my prices.csv")
    options = ["--prices", "my prices.csv", *DATES]
    command = run(home, *DRIVER, *options, "--shards=2", "--out=out").stdout.splitlines()[-1]
    assert command.startswith("  spreadline study --prices 'my prices.csv' ")
    assert command in run(home, BINARY, "screen", *options).stdout.splitlines()


def test_results_inside_the_prices_folder_are_no_input(home: Path) -> None:
    command = [*DRIVER, "--prices=.", *DATES, "--shards=2", "--json"]
    first, second = (run(home, *command, "--out=out") for _ in range(2))
    assert "2 of 2 shards are already finished" in second.stderr
    assert first.stdout == second.stdout
    assert "--out is the folder of the prices" in run(home, *command, "--out=.", status=2).stderr


@pytest.mark.parametrize("bare", ["scheduler", "worker-1"])
def test_a_machine_without_the_package_gets_a_message(home: Path, cluster: Cluster) -> None:
    with Client(cluster.address) as client:
        client.wait_for_workers(2)
    options = ["--scheduler", cluster.address, "--out=out"]
    done = run(home, *DRIVER, *PRICES, *DATES, *options, status=1)
    assert "install the same wheel on every machine" in done.stderr
    assert "Traceback" not in done.stderr


def test_many_windows_groups_and_a_scenario_reach_the_workers(home: Path) -> None:
    (home / "sectors.csv").write_text("".join(f"S{n},sector {n % 2}\n" for n in range(30)))
    (home / "mine.toml").write_text(run(home, BINARY, "scenarios", "pep-ko").stdout)
    windows = [
        ["2020-01-01", "2020-06-30", "2020-07-01", "2020-12-31"],
        ["2020-07-01", "2020-12-31", "2021-01-01", "2021-06-30"],
    ]
    shared = ["--groups", "sectors.csv", "--top", "50"]
    options = [word for window in windows for word in ("--window", *window)]
    options += ["--scenario", "mine.toml", "--shards=2", "--out=out", "--json"]
    results = json.loads(run(home, *DRIVER, *PRICES, *shared, *options).stdout)["windows"]
    for result, (first, last, start, end) in zip(results, windows, strict=True):
        dates = ["--from", first, "--to", last, "--trade-from", start, "--trade-to", end]
        assert result == json.loads(on_one_machine(home, "mine.toml", *shared, *dates))
        assert result["tested"] == 2 * 15 * 14


def test_a_wrong_call_is_reported_in_the_programs_own_words(home: Path) -> None:
    done = run(home, *DRIVER, *PRICES, *DATES, "--no-such-option", "--out=out", status=2)
    assert "--no-such-option" in done.stderr
    assert "Traceback" not in done.stderr
    done = run(home, *DRIVER, "--prices=absent.csv", *DATES, "--out=out", status=1)
    assert "there is no file or folder absent.csv" in done.stderr
