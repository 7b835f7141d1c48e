"""A result folder while a job works in it: the claim, finished blocks, and checkpoints."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from composer.jobs.block import BlockOutput
from composer.jobs.errors import warn
from composer.results import Folder, Manifest
from composer.results.files import PARTIAL_SUFFIX, read_archive, write_archive
from composer.upgrade import upgrade

# The workers of a job that was just killed take a moment to follow it.
LOCK_SECONDS = 1.0


class Store(Folder):
    """Adds `unfinished/NAME/` to a folder, with `1.npz` for a finished block and `2.pt` for one under way."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        super().__init__(Path(path).absolute())  # An objective may change the working directory.
        self.name = str(path)
        """The path as it was given, for messages."""

    def block_path(self, problem: str, index: int) -> Path:
        return self.unfinished_path(problem) / f"{index + 1}.npz"

    def checkpoint_path(self, problem: str, index: int) -> Path:
        return self.unfinished_path(problem) / f"{index + 1}.pt"

    def write_block(self, problem: str, index: int, output: BlockOutput) -> None:
        write_archive(self.block_path(problem, index), {"seconds": output.seconds}, output.arrays)
        self.checkpoint_path(problem, index).unlink(missing_ok=True)

    def read_block(self, problem: str, index: int) -> BlockOutput:
        header, arrays = read_archive(self.block_path(problem, index))
        return BlockOutput(upgrade(arrays, "BlockOutput"), header["seconds"])

    def drop_blocks(self, problem: str | None = None) -> None:
        shutil.rmtree(self.unfinished_path(problem) if problem else self.path / "unfinished", ignore_errors=True)

    @contextmanager
    def claim(self, wanted: Manifest, *, wait: bool = False) -> Iterator[Manifest]:
        """Lock the folder, and give the manifest to go on with: the folder's own if it has one."""
        lock = FileLock(self.path / ".lock")
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=LOCK_SECONDS)
        except Timeout:
            if not wait:
                raise ValueError(
                    f"another process is working in {self.name}: wait for it, or choose another out"
                ) from None
            warn(f"waiting for another process that is working in {self.name}")
            lock.acquire()
        except OSError as error:
            reason = "it is a file" if self.path.is_file() else error.strerror
            raise ValueError(f"out={self.name} cannot be written: {reason}") from None
        try:
            manifest = self.manifest() if self.manifest_path.exists() else self._first_job(wanted)
            for pattern in ("", "problems/", "plots/"):
                for leftover in self.path.glob(f"{pattern}.*{PARTIAL_SUFFIX}"):
                    leftover.unlink()
            yield manifest
        finally:
            lock.release()

    def _first_job(self, wanted: Manifest) -> Manifest:
        for name in ("scores.csv", "problems", "unfinished", "plots"):
            if (self.path / name).exists():
                raise ValueError(f"{self.name} holds {name}, which this job would overwrite: choose another out")
        return wanted
