"""Files that spare a process what an earlier one has worked out: compiled loops and composed configs.

They only save time, so no fault in reading or writing one is an error.
"""

import hashlib
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_CHECKSUM_BYTES = 32


@dataclass(frozen=True)
class Cache:
    """The files that belong to the source folder `home`. All folders are read, and the first that allows it is written.

    A file's name has three parts: a `subject`, a `version` of it, and one of its `case`s. The last two are digests of
    all that the content depends on, so a file is never out of date. Writing one version removes the others.
    """

    home: Path

    def folders(self) -> Iterator[Path]:
        own = f"{self.home.name}-{digest(str(self.home))}"
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            yield Path(chosen, own)
        yield self.home / "__pycache__"

        from platformdirs import user_cache_path

        with suppress(OSError, RuntimeError):  # A container's user may have no home.
            yield user_cache_path("emt-composer", appauthor=False) / own
        if (private := _private_temporary_folder()) is not None:
            yield private / own

    def writable_folder(self) -> Path | None:
        for folder in self.folders():
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        return None

    def read(self, subject: str, version: str, case: str) -> bytes | None:
        """Return what was written under this name, or None. A file that does not match its checksum is passed over."""
        for folder in self.folders():
            with suppress(OSError):
                stored = (folder / f"{subject}.{version}.{case}.cached").read_bytes()
                if hashlib.sha256(content := stored[_CHECKSUM_BYTES:]).digest() == stored[:_CHECKSUM_BYTES]:
                    return content
        return None

    def write(self, subject: str, version: str, case: str, content: bytes) -> None:
        if (folder := self.writable_folder()) is None:
            return
        partial = folder / f"{subject}.{os.urandom(8).hex()}.partial"
        with suppress(OSError):
            partial.write_bytes(hashlib.sha256(content).digest() + content)
            partial.replace(folder / f"{subject}.{version}.{case}.cached")
            for path in folder.glob(f"{subject}.*.cached"):
                if not path.name.startswith(f"{subject}.{version}."):
                    path.unlink()
        with suppress(OSError):
            partial.unlink(missing_ok=True)


def digest(*parts: Any) -> str:
    """A short hash of values whose `repr` is the same in every process."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _private_temporary_folder() -> Path | None:
    """Loading a compiled loop runs its code, so a folder that another user owns or can write is never used."""
    if not hasattr(os, "getuid"):
        return None
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"emt-composer-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o077:
            return folder
    return None
