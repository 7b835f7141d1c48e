"""Names for new folders."""

import itertools
import re
import time
from pathlib import Path

LONGEST_NAME = 100


def slug(text: str) -> str:
    """Text as part of a folder's name that a shell and Hydra's command line take without quotes."""
    return re.sub(r"[^A-Za-z0-9_.-]+", "_", text.replace("=", "-")).strip("_.-")[:LONGEST_NAME]


def new_folder(parent: Path, name: str = "") -> Path:
    """Make a folder that is named by the time and that no other process has made."""
    stem = time.strftime("%Y-%m-%d_%H-%M-%S") + (f"_{name}" if name else "")
    try:
        parent.mkdir(parents=True, exist_ok=True)
        for number in itertools.count(1):
            path = parent / (stem if number == 1 else f"{stem}_{number}")
            try:
                path.mkdir()
            except FileExistsError:
                continue
            break
    except OSError as error:
        raise ValueError(f"cannot make a result folder in {parent}: {error.strerror}; choose one with out=") from None
    return path
