"""The folders of YAML files: ours, and the user's."""

import os
from collections.abc import Iterable
from pathlib import Path

SLOTS = ("population", "source", "transfer", "variation", "mutation", "selection")

_PACKAGE = Path(__file__).resolve().parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"


def is_shipped_suite(name: object) -> bool:
    return any(path.stem == name for path in (CONF / "suite").iterdir())


def user_folders(folders: Iterable[str | os.PathLike[str]]) -> tuple[str, ...]:
    """Absolute paths of folders that exist."""
    paths = [Path(folder).expanduser().resolve() for folder in folders]
    for path in paths:
        if not path.is_dir():
            raise ValueError(f"the config folder {path} does not exist")
    return tuple(str(path) for path in paths if path != CONF)
