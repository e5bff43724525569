"""The notebook and the manual's code, run as a reader would.

A page's `python` blocks run in order, as one script, in an empty folder. A block marked `py` needs
a network or a cluster, and is left out. A block marked `file=NAME` is written to that file first.

If the next block in the same section is marked `text`, it is what the code must print. As in the
manual's `console` blocks, a line of `...` stands for any lines, and `[..]` for any text in a line.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT

DOCS = ROOT / "docs"
BLOCK = re.compile(r"^```(?P<tag>[^\n]*)\n(?P<body>.*?)^```$", re.DOTALL | re.MULTILINE)
END_OF_EXAMPLE = "<end of example>"


class Example(NamedTuple):
    line: int
    code: str
    output: str | None


def examples_in(text: str) -> list[Example]:
    blocks = list(BLOCK.finditer(text))
    examples = []
    for block, following in zip(blocks, [*blocks[1:], None], strict=False):
        if block["tag"] != "python":
            continue
        has_output = (
            following is not None
            and following["tag"] == "text"
            and "\n#" not in text[block.end() : following.start()]
        )
        line = text.count("\n", 0, block.start("body")) + 1
        examples.append(Example(line, block["body"], following["body"] if has_output else None))
    return examples


def text_of(page: str) -> str:
    return (DOCS / page).read_text("utf-8")


def pages_with_examples() -> list[str]:
    pages = sorted(file.relative_to(DOCS).as_posix() for file in DOCS.rglob("*.md"))
    return [page for page in pages if examples_in(text_of(page))]


def write_files(text: str, folder: Path) -> None:
    for block in BLOCK.finditer(text):
        if name := re.search(r"file=(\S+)", block["tag"]):
            file = folder / name[1]
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(block["body"], "utf-8")


def fetch_sample(text: str, folder: Path) -> None:
    """Runs the page's commands that write the sample's prices, which its code may read."""
    for arguments in re.findall(r"^\$ spreadline (fetch .* --feed demo .*)$", text, re.MULTILINE):
        command = [sys.executable, "-m", "spreadline", *arguments.split()]
        subprocess.run(command, cwd=folder, check=True)


def run_examples(examples: list[Example], folder: Path) -> list[str]:
    """What each example prints. The script keeps the page's line numbers, for its tracebacks."""
    script = ""
    for example in examples:
        script += "\n" * (example.line - 1 - script.count("\n"))
        script += f"{example.code}print({END_OF_EXAMPLE!r})\n"
    (folder / "manual.py").write_text(script, "utf-8")
    ran = subprocess.run(
        [sys.executable, "manual.py"],
        cwd=folder,
        env=os.environ | {"PYTHONUTF8": "1"},
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=True,
    )
    return ran.stdout.split(f"{END_OF_EXAMPLE}\n")[:-1]


def is_as_shown(printed: str, shown: str) -> bool:
    def lines(text: str) -> list[str]:
        return [line.rstrip() for line in text.splitlines() if line.strip()]

    def pattern(line: str) -> str:
        if line.strip() == "...":
            return r"(?:.*\n)*?"
        return ".*".join(map(re.escape, line.split("[..]"))) + r"\n"

    whole = "".join(map(pattern, lines(shown)))
    return re.fullmatch(whole, "".join(f"{line}\n" for line in lines(printed))) is not None


def test_the_notebook_goes_from_the_sample_to_a_verdict(tmp_path: Path) -> None:
    notebook = nbformat.read(ROOT / "examples/tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    report = notebook.cells[-1].outputs[-1].data
    assert report["text/plain"].startswith("<Study of ")
    assert report["text/html"].startswith("<iframe")


@pytest.mark.parametrize("page", pages_with_examples())
def test_a_pages_code_prints_what_the_page_shows(tmp_path: Path, page: str) -> None:
    text = text_of(page)
    examples = examples_in(text)
    write_files(text, tmp_path)
    fetch_sample(text, tmp_path)
    differences = [
        f"docs/{page}:{example.line} shows:\n{example.output}but its code prints:\n{printed}"
        for example, printed in zip(examples, run_examples(examples, tmp_path), strict=True)
        if example.output is not None and not is_as_shown(printed, example.output)
    ]
    assert not differences, "\n".join(differences)


@pytest.mark.parametrize(
    ("page", "least"), [("python.md", 4), ("data.md", 2), ("positions.md", 2), ("baskets.md", 1)]
)
def test_a_guide_keeps_its_examples(page: str, least: int) -> None:
    assert len(examples_in(text_of(f"guides/{page}"))) >= least


def test_every_example_of_the_python_guide_shows_its_output() -> None:
    examples = examples_in(text_of("guides/python.md"))
    assert [example.line for example in examples if not example.output] == []


def test_the_examples_of_series_and_positions_are_short() -> None:
    reads_an_index, uses_it = (it.code for it in examples_in(text_of("guides/data.md")))
    of_positions = [it.code for it in examples_in(text_of("guides/positions.md"))]
    for code in [reads_an_index + uses_it, *of_positions]:
        assert len(code.splitlines()) <= 20


@pytest.mark.parametrize(
    ("shown", "is_right"),
    [
        ("profit 12\n9 trades\n", True),
        ("profit [..]\n\n...\n", True),
        ("profit 13\n9 trades\n", False),
        ("profit 12\n", False),
        ("...\n9 trades\nand more\n", False),
        ("", False),
    ],
)
def test_shown_output_must_account_for_every_printed_line(shown: str, is_right: bool) -> None:
    assert is_as_shown("profit 12\n9 trades\n", shown) == is_right
