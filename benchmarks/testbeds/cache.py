"""The peers' results on disk, so that each is computed once."""

import hashlib
import json
import os
from importlib.metadata import version
from pathlib import Path
from typing import Any


class Cache:
    """One JSON file for each run of a peer.

    A file's name is a hash of the run's description and of the versions of the packages that made it, so a new
    version of a peer is run afresh.
    """

    def __init__(self, folder: Path, *packages: str) -> None:
        self.folder = folder
        self.versions = [f"{package}=={version(package)}" for package in packages]

    def get(self, *run: object) -> Any:
        """What was stored for this run, or None."""
        path = self._path(run)
        return json.loads(path.read_text()) if path.exists() else None

    def put(self, value: Any, *run: object) -> Any:
        """Store a run's result, whole or not at all, and return it."""
        path = self._path(run)
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps(value))
        draft.replace(path)
        return value

    def _path(self, run: tuple[object, ...]) -> Path:
        return self.folder / f"{hashlib.sha256(repr((self.versions, run)).encode()).hexdigest()[:24]}.json"
