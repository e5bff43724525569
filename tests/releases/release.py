"""A release's files, as git has them, and the figures that its programs printed."""

import subprocess
from pathlib import Path

import comparison

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def unpack(release: str, folder: Path) -> Path:
    """Writes the release's tree into the new folder `folder / release`, and returns that."""
    tree = folder / release
    tree.mkdir()
    archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", tree], input=archive, check=True)
    return tree


def is_unchanged(tree: Path, other: Path, paths: list[str]) -> bool:
    """Whether `other` has, with the same bytes, every file that `tree` has at or under `paths`."""
    for path in paths:
        for file in [tree / path, *(tree / path).rglob("*")]:
            twin = other / file.relative_to(tree)
            if file.is_file() and not (twin.is_file() and twin.read_bytes() == file.read_bytes()):
                return False
    return True


def figure_differences(release: str, name: str, printed: str) -> list[str]:
    """How `printed` departs from the file `name` in the release's folder printed/."""
    expected = HERE / release / "printed" / name
    if not expected.exists():
        return [f"{expected} is missing; it must hold what the release printed"]
    differences = comparison.differences(name, expected.read_text(encoding="utf-8"), printed)
    return [f"{release}/printed/{name}: {difference}" for difference in differences]
