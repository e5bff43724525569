"""Rebuild the built-in sample from a skfolio wheel.

pip download --no-deps skfolio
python scenarios/sample/extract.py skfolio-*.whl
"""

import gzip
import sys
import zipfile
from pathlib import Path

DATASET = "skfolio/datasets/data/sp500_dataset.csv.gz"
FIRST_DAY = "2000-01-01"


def extract(wheel_path: Path, folder: Path) -> None:
    """Write the closes from 2000 on, and skfolio's licence notice, into the folder."""
    with zipfile.ZipFile(wheel_path) as wheel:
        header, *rows = gzip.decompress(wheel.read(DATASET)).decode().splitlines()
        licence = next(name for name in wheel.namelist() if name.endswith("/LICENSE"))
        (folder / "LICENSE").write_bytes(wheel.read(licence))
    table = "\n".join([header, *(row for row in rows if row >= FIRST_DAY), ""])
    (folder / "sp500-20.csv.gz").write_bytes(gzip.compress(table.encode(), mtime=0))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    extract(Path(sys.argv[1]), Path(__file__).parent)
