"""What is to be screened, and which of its shards are already on disk."""

import hashlib
import os
import shutil
import sysconfig
from dataclasses import dataclass, field
from pathlib import Path

SHARD_FILE = "shard.bin"
RECEIPT_FILE = "receipt"


class JobError(Exception):
    """A failure to tell the user of, with the exit status that goes with it."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message, status)
        self.message = message
        self.status = status


def find_binary(name: str) -> str:
    """Finds the program beside this Python, where its wheel puts it, or else on the PATH."""
    folders = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    found = shutil.which(name, path=folders)
    if found is None:
        raise JobError(f"there is no program `{name}`; install the wheel, or pass --binary")
    return str(Path(found).absolute())


@dataclass
class Inputs:
    """The files that a screen reads, by the relative paths that they have on a worker."""

    out: Path
    """The results' folder. It is no input, even inside a folder that is."""
    files: dict[str, bytes] = field(default_factory=dict)
    typed: dict[str, str] = field(default_factory=dict)
    """What the user typed for each argument that a worker gets."""

    def add(self, path: Path) -> str:
        """Takes in a file or a folder, under its own name since that may be a symbol."""
        if not path.exists():
            raise JobError(f"there is no file or folder {path}")
        place = Path(f"input-{len(self.files) + 1}", path.absolute().name)
        out = self.out.resolve()
        if path.resolve() == out:
            raise JobError(f"--out is the folder of the prices, {path}; name another", status=2)
        found = [file for file in path.rglob("*") if file.is_file()]
        if not path.resolve().is_relative_to(out):
            found = [file for file in found if not file.parent.resolve().is_relative_to(out)]
        inside = [file.relative_to(path) for file in found]
        for name in sorted(inside) if path.is_dir() else [Path()]:
            if not any(part.startswith(".") for part in name.parts):
                self.files[(place / name).as_posix()] = (path / name).read_bytes()
        self.typed[place.as_posix()] = str(path)
        return place.as_posix()

    def add_prices(self, source: str) -> str:
        """Takes in the value of a --prices option: PATH or SYMBOL=PATH."""
        symbol, equals, path = source.partition("=")
        if equals and not Path(source).exists():
            argument = f"{symbol}={self.add(Path(path))}"
            self.typed[argument] = source
            return argument
        return self.add(Path(source))

    def digest(self) -> str:
        """Changes with any file's name or content."""
        hashes = [(name, hashlib.sha256(data).digest()) for name, data in self.files.items()]
        return hashlib.sha256(repr(hashes).encode()).hexdigest()


@dataclass(frozen=True)
class Shard:
    """One call of `spreadline screen --shard`, and the folder for its result."""

    name: str
    arguments: tuple[str, ...]
    folder: Path
    source: str
    """Identifies the input files and the program's version."""

    def is_finished(self) -> bool:
        """Whether the folder holds a whole result of this very call."""
        try:
            receipt = self._receipt((self.folder / SHARD_FILE).read_bytes())
            return (self.folder / RECEIPT_FILE).read_bytes() == receipt
        except FileNotFoundError:
            return False

    def save(self, result: bytes) -> None:
        """Writes the result. If that is cut short, the receipt will not match."""
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / SHARD_FILE).write_bytes(result)
        (self.folder / RECEIPT_FILE).write_bytes(self._receipt(result))

    def _receipt(self, result: bytes) -> bytes:
        call = repr((self.source, self.arguments)).encode()
        return hashlib.sha256(call + result).hexdigest().encode()


def cut(label: str, arguments: list[str], count: int, out: Path, source: str) -> list[Shard]:
    """The `count` shards of the screen that `arguments` describe."""
    return [
        Shard(
            name=f"shard {number}/{count}{label}",
            arguments=(*arguments, "--shard", f"{number}/{count}"),
            folder=out / "shards" / f"{number}-of-{count}",
            source=source,
        )
        for number in range(1, count + 1)
    ]
