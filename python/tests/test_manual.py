"""The notebook and the manual's code, run as a reader would."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT


def test_the_notebook_goes_from_the_sample_to_a_verdict(tmp_path: Path) -> None:
    notebook = nbformat.read(ROOT / "examples/tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    report = notebook.cells[-1].outputs[-1].data
    assert report["text/plain"].startswith("<Study of ")
    assert report["text/html"].startswith("<iframe")


def blocks_of(page: str) -> list[str]:
    """A block marked `py` needs a network or a cluster, and is left out."""
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs/guides" / page).read_text("utf-8"), re.S)


@pytest.mark.parametrize(
    ("page", "least"), [("python.md", 4), ("data.md", 2), ("positions.md", 2), ("baskets.md", 1)]
)
def test_the_manuals_code(tmp_path: Path, page: str, least: int) -> None:
    blocks = blocks_of(page)
    assert len(blocks) >= least
    (tmp_path / "manual.py").write_text("\n".join(blocks), "utf-8")
    subprocess.run([sys.executable, "manual.py"], cwd=tmp_path, check=True)


def test_the_examples_of_series_and_positions_are_short() -> None:
    reads_an_index, uses_it = blocks_of("data.md")
    for example in [reads_an_index + uses_it, *blocks_of("positions.md")]:
        assert len(example.splitlines()) <= 20
