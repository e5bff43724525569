#!/usr/bin/env python3
"""Runs the Python programs of release 3e8289c, unedited, against the installed package.

They are its tests, its manual's code and its notebook. `.ci/python` calls this, in the environment
that has today's wheel. The release before it had only the Dask driver, whose tests these include.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from release import ROOT, figure_differences, is_unchanged, unpack

RELEASE = "3e8289c"
MANUAL = "docs/python.md"
NOTEBOOK = "examples/tour.ipynb"
# What any test may depend on, besides its own file.
TEST_SUPPORT = ["python/tests/conftest.py", "python/tests/support.py", "scenarios/sample"]

# The released test that is right to fail now. It expects a warning of the days before a listing.
OUTDATED_TEST = "test_a_rerun_does_only_the_shards_that_are_missing_damaged_or_stale"

# The manual's code keeps few of its results, so this keeps whatever it prints. How pandas lays out
# a frame is not ours to pin.
MANUAL_DRIVER = """
import json, pathlib, runpy

printed = []
keep = lambda *values: printed.extend(values)
names = runpy.run_path("manual.py", {"print": keep}, "__main__")
_, _, sweep, portfolio = printed
figures = {
    "run": names["result"].summary,
    "sweep": sweep["sharpe"].tolist(),
    "portfolio": portfolio.summary,
}
pathlib.Path("figures.json").write_text(json.dumps(figures))
"""

# A cell to run after the notebook's own. Out[6] is the table of its comparison.
NOTEBOOK_CELL = """
import json, pathlib

figures = {
    "screen": screen.summary,
    "best": screen.summary["pairs"][0],
    "portfolio": built_in.summary,
    "compare": Out[6][["sharpe", "net_pnl", "trade_count"]].to_dict("records"),
    "study": study.summary,
}
pathlib.Path("figures.json").write_text(json.dumps(figures))
"""


def run_manual(tree: Path, folder: Path) -> None:
    blocks = re.findall(r"```python\n(.*?)```", (tree / MANUAL).read_text("utf-8"), re.DOTALL)
    (folder / "manual.py").write_text("\n".join(blocks), "utf-8")
    subprocess.run([sys.executable, "-c", MANUAL_DRIVER], cwd=folder, check=True)


def run_notebook(tree: Path, folder: Path) -> None:
    notebook = nbformat.read(tree / NOTEBOOK, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(NOTEBOOK_CELL))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()


def changed_tests(tree: Path) -> list[Path]:
    """The release's test files, less those that today's pytest runs with the same bytes."""
    changed = []
    for file in sorted(tree.glob("python/tests/test_*.py")):
        sources = [file.relative_to(tree).as_posix(), *TEST_SUPPORT]
        if file.name == "test_manual.py":
            sources += [MANUAL, NOTEBOOK]
        if not is_unchanged(tree, ROOT, sources):
            changed.append(file)
    return changed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeat", action="store_true", help="run even what today's pytest runs")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        tree = unpack(RELEASE, scratch)
        (scratch / "shared").symlink_to(ROOT.parent / "shared")

        differences = []
        for name, run in [("manual", run_manual), ("notebook", run_notebook)]:
            folder = scratch / name
            folder.mkdir()
            run(tree, folder)
            figures = (folder / "figures.json").read_text("utf-8")
            differences += figure_differences(RELEASE, f"{name}.json", figures)
        print("\n".join(differences) or "the manual and the notebook give the same figures")

        tests = (
            sorted(tree.glob("python/tests/test_*.py")) if options.repeat else changed_tests(tree)
        )
        print(f"test files to run: {' '.join(file.name for file in tests) or 'none'}", flush=True)
        status = 0
        if tests:
            # From the scratch folder, the release's own package is not on the path.
            pytest = [sys.executable, "-m", "pytest", "--quiet", "-p", "no:cacheprovider"]
            pytest += ["-k", f"not {OUTDATED_TEST}"]
            status = subprocess.run([*pytest, *tests], cwd=scratch).returncode
    return 1 if differences else status


if __name__ == "__main__":
    sys.exit(main())
